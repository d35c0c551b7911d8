"""What a file says of the broken pieces."""

from typing import NamedTuple

from calibrate.coupons.dimensions import SECTION, any_size, in_lines, in_rows, section_area
from calibrate.tables.table import Table
from calibrate.tables.vocabulary import meanings

# %. Less is a machine's placeholder, a copy of the original sizes. No steel draws down further.
REDUCTIONS = (3.0, 95.0)


class Pieces(NamedTuple):
    reduction: float | None = None  # of area, %
    area: float | None = None  # mm2

    def reduction_from(self, original: float) -> float | None:
        """In %, whether or not it can be believed."""
        if self.reduction or not self.area:
            return self.reduction
        return 100 * (1 - self.area / original)


def read_pieces(table: Table) -> Pieces:
    """Lines above one of several tests could be its neighbour's, so there only rows of sizes count."""
    entries = list(in_rows(table))
    if table.place[1] == 1:
        entries += in_lines(table.layout.preamble, table)
    reduction, sizes = None, {}
    for name, value, unit in entries:
        words = meanings(name)
        if "reduction" in words and unit == "%":
            reduction = value
        elif "final" in words and (size := any_size(name, value, unit)) and size.name in SECTION:
            sizes[size.name] = size.value
    return Pieces(reduction, sizes.get("area") or section_area(sizes))

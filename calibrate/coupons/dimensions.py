"""A specimen's dimensions, from the lines above its table or from columns of their own."""

import re
from collections.abc import Iterable, Iterator

import numpy as np

from calibrate.tables.numbers import decimal_mark, parse_number
from calibrate.tables.table import Table
from calibrate.tables.units import factor_to, split_unit
from calibrate.tables.vocabulary import meanings

_DIMENSIONS = ("diameter", "width", "thickness", "gauge_length")
_GAP = r"""[\s"',;:=：|]"""
_ENTRY = re.compile(
    rf"(?P<name>.+?){_GAP}+(?P<value>\d+(?:[.,]\d+)?)(?![\d.]){_GAP}*[\[(<]?(?P<unit>[^\W\d][\w/^]*)?"
)

Size = tuple[str, float]  # which dimension, in mm


def read_dimensions(table: Table) -> dict[str, float]:
    """The original dimensions in mm. A test below another has that one's, unless it has its own."""
    own = [*_in_lines(table.layout.preamble), *size_columns(table).values()]
    if table.first_preamble is None:
        return _agreed(own)
    # If the first test has none above it, those between the tests may belong to the one before.
    first = _agreed(_in_lines(table.first_preamble))
    return _agreed(own) or first if first else _agreed(size_columns(table).values())


def size_columns(table: Table) -> dict[int, Size]:
    """The columns that name a dimension and hold one value."""
    found = {}
    for index, values in table.values.items():
        header = table.headers[index]
        size = _size(header.name, float(np.fmax.reduce(values)), header.unit)
        if size and np.fmax.reduce(values) == np.fmin.reduce(values):
            found[index] = size
    return found


def _in_lines(lines: Iterable[str]) -> Iterator[Size]:
    """Where a line gives a name, a number and a unit."""
    for entry in (entry for line in lines for entry in _ENTRY.finditer(line[:500])):
        name, unit = split_unit(entry["name"].strip(" \t\"',;"))
        mark = decimal_mark([entry["value"]]) or ("," if "," in entry["value"] else ".")
        if size := _size(name, parse_number(entry["value"], mark), unit or entry["unit"] or ""):
            yield size


def _size(name: str, value: float, unit: str) -> Size | None:
    words, factor = meanings(name), factor_to("displacement", unit)
    found = [dimension for dimension in _DIMENSIONS if dimension in words]
    if found and factor and value > 0 and "not_original" not in words:
        return found[0], value * factor
    return None


def _agreed(sizes: Iterable[Size]) -> dict[str, float]:
    """Without a dimension that has two values, or a section that is neither round nor flat."""
    seen: dict[str, set[float]] = {}
    for name, value in sizes:
        seen.setdefault(name, set()).add(value)
    dimensions = {name: values.pop() for name, values in seen.items() if len(values) == 1}
    flat = {"width", "thickness"} & dimensions.keys()
    if len(flat) == 1 or (flat and "diameter" in dimensions):
        unsure = flat | ({"diameter"} if len(flat) == 2 else set())
        return {name: value for name, value in dimensions.items() if name not in unsure}
    return dimensions

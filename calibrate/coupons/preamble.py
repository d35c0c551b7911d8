"""A specimen's dimensions, from the lines above its table."""

import re

from calibrate.tables.layout import Layout
from calibrate.tables.numbers import decimal_mark, parse_number
from calibrate.tables.units import parse_unit, split_unit
from calibrate.tables.vocabulary import meanings

_DIMENSIONS = ("diameter", "width", "thickness", "gauge_length")
_GAP = r"""[\s"',;:=：|]"""
_ENTRY = re.compile(
    rf"(?P<name>.+?){_GAP}+(?P<value>\d+(?:[.,]\d+)?)(?![\d.]){_GAP}*[\[(]?(?P<unit>[^\W\d][\w/^]*)?"
)


def read_dimensions(layout: Layout) -> dict[str, float]:
    """The original dimensions in mm, where a line gives a name, a number and a unit.

    A dimension that is given twice with different values is left out.
    """
    seen: dict[str, set[float]] = {}
    for line in layout.preamble:
        for entry in _ENTRY.finditer(line[:500]):
            name, unit_in_name = split_unit(entry["name"].strip(" \t\"',;"))
            unit = parse_unit(unit_in_name or entry["unit"] or "")
            words = meanings(name)
            found = [dimension for dimension in _DIMENSIONS if dimension in words]
            if not found or "not_original" in words or not unit or unit.quantity != "displacement":
                continue
            mark = decimal_mark([entry["value"]]) or ("," if "," in entry["value"] else ".")
            value = parse_number(entry["value"], mark) * unit.factor
            if value > 0:
                seen.setdefault(found[0], set()).add(value)
    dimensions = {name: values.pop() for name, values in seen.items() if len(values) == 1}
    flat = {"width", "thickness"} & dimensions.keys()
    if len(flat) == 1 or (flat and "diameter" in dimensions):
        unsure = flat | ({"diameter"} if len(flat) == 2 else set())
        return {name: value for name, value in dimensions.items() if name not in unsure}
    return dimensions

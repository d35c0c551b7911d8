"""A specimen's dimensions, from the lines above its table or from columns of their own."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from calibrate.runtime.notes import Note
from calibrate.tables.headers import is_unit_row, split_cells
from calibrate.tables.numbers import decimal_mark, is_number, parse_number
from calibrate.tables.table import Table
from calibrate.tables.units import factor_to, normal, split_unit
from calibrate.tables.vocabulary import meanings

_DIMENSIONS = ("diameter", "width", "thickness", "gauge_length")
_GAP = r"""[\s"',;:=：|]"""
_ENTRY = re.compile(
    rf"(?P<name>.+?){_GAP}+(?P<value>\d+(?:[.,]\d+)?)(?![\d.]){_GAP}*[\[(<]?(?P<unit>%|[^\W\d][\w/^]*)?"
)

_SIZES = (*_DIMENSIONS, "area")
SECTION = {"diameter", "width", "thickness", "area"}

Entry = tuple[str, float, str]  # a name, a number and a unit


class Size(NamedTuple):
    name: str
    value: float  # mm, or mm2
    rank: int


def section_area(sizes: Mapping[str, float | None]) -> float | None:
    """In mm2, from a width and thickness, or else a diameter."""
    diameter, width, thickness = map(sizes.get, ("diameter", "width", "thickness"))
    if width and thickness:
        return width * thickness
    return math.pi * diameter**2 / 4 if diameter else None


def read_dimensions(table: Table) -> tuple[dict[str, float], float | None, list[Note]]:
    """The original dimensions and `area` in mm, and the section in mm2 if it is the first test's."""
    in_columns = list(size_columns(table).values())
    own = [*_sizes(in_lines(table.layout.preamble, table)), *in_columns]
    shared = _sizes(in_lines(table.first_preamble or [], table))
    if table.first_preamble is not None and not shared:
        own = in_columns  # those between the tests may be of the one before
    own = own + _sizes(in_rows(table)) if not own or table.first_preamble is None else own
    section = any(size.name in SECTION for size in own)
    shared = [size for size in shared if not (section and size.name in SECTION)]
    sizes, notes = _agreed([*own, *(size._replace(rank=size.rank - 10) for size in shared)])
    borrowed = not section or _has_one_section_for_all(table)
    area = section_area(sizes) or sizes.get("area")
    return sizes, area if borrowed else None, notes


def _has_one_section_for_all(table: Table) -> bool:
    """Whether a test stands beside the first, under a line with a single size of section."""
    if table.place[0] == 1 or table.first_preamble is not None:
        return False
    written = [re.findall(r"\d+", line) for line in table.top]
    common = [line for line in table.layout.preamble if re.findall(r"\d+", line) in written]
    return any(size.name in SECTION for size in _sizes(in_lines(common, table)))


def size_columns(table: Table) -> dict[int, Size]:
    """The columns that name a dimension and hold one value."""
    found = {}
    for index, values in table.values.items():
        header = table.headers[index]
        size = _size(header.name, float(np.fmax.reduce(values)), header.unit)
        if size and np.fmax.reduce(values) == np.fmin.reduce(values):
            found[index] = size
    return found


def in_lines(lines: Iterable[str], table: Table) -> Iterator[Entry]:
    """Where a line gives a name, a number and a unit. The header is no such line."""
    names = [header.name for header in table.headers if header.named]
    for line in lines:
        if len(names) > 1 and all(name in normal(line) for name in names):
            continue
        for entry in _ENTRY.finditer(normal(line[:500])):
            name, unit = split_unit(entry["name"].strip(" \t\"',;"))
            yield name, _number(entry["value"]), unit or entry["unit"] or ""


def in_rows(table: Table) -> Iterator[Entry]:
    """Where a small table above the readings has a row of sizes for each test, or one for all."""
    rows = [split_cells(line, table.layout.separator) for line in table.top[:200]]
    for place, names in enumerate(rows):
        if any(map(is_number, names)) or not any(meanings(name) & {*_SIZES} for name in names):
            continue
        below = [row + [""] * len(names) for row in rows[place + 1 :]]
        units = below.pop(0) if below and is_unit_row(below[0][1:]) else [""] * len(names)
        for column, label in enumerate(names):
            cells = list(takewhile(is_number, (row[column] for row in below)))
            name, unit = split_unit(label)
            number, count = table.place
            if len(cells) in (1, count):
                value = _number(cells[min(number, len(cells)) - 1])
                yield name, value, unit or units[column]


def _number(cell: str) -> float:
    return parse_number(cell, decimal_mark([cell]) or ("," if "," in cell else "."))


def _sizes(entries: Iterable[Entry]) -> list[Size]:
    return list(filter(None, (_size(*entry) for entry in entries)))


def _size(name: str, value: float, unit: str) -> Size | None:
    return None if "final" in meanings(name) else any_size(name, value, unit)


def any_size(name: str, value: float, unit: str) -> Size | None:
    """A size of the test section, before the test or after it."""
    words = meanings(name)
    names = [each for each in _SIZES if each in words]
    if "parallel_length" in words or "parallel" in words:
        is_length = "parallel_length" in words or names == ["gauge_length"]
        names = ["parallel_length"] if is_length else []
    for found in [] if "elsewhere" in words else names:
        factor = factor_to("area" if found == "area" else "displacement", unit)
        if factor and value > 0:
            # What was measured goes before a nominal size, and the extensometer's length before another.
            return Size(found, value * factor, ("extensometer" in words) - ("engineering" in words))
    return None


def _agreed(sizes: list[Size]) -> tuple[dict[str, float], list[Note]]:
    """Without a dimension that has two values, or a section that is neither round nor flat."""
    dimensions, notes = {}, []
    for name in dict.fromkeys(size.name for size in sizes):
        best = max(size.rank for size in sizes if size.name == name)
        values = sorted({size.value for size in sizes if (size.name, size.rank) == (name, best)})
        if len(values) == 1:
            dimensions[name] = values[0]
        else:
            both = f"{values[0]:g} and {values[-1]:g}"
            notes.append(
                Note(
                    f"The file gives the {name.replace('_', ' ')} as both {both}. Neither was used."
                )
            )
    flat = {"width", "thickness"} & dimensions.keys()
    if len(flat) == 1 or (flat and "diameter" in dimensions):
        unsure = flat | ({"diameter"} if len(flat) == 2 else set())
        dimensions = {name: value for name, value in dimensions.items() if name not in unsure}
    return dimensions, notes

"""The names and units of a table's columns, from the lines above its numbers."""

import csv
import re
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from calibrate.tables.numbers import is_missing, is_number, parse_number
from calibrate.tables.units import looks_like_unit, parse_unit, split_unit
from calibrate.tables.vocabulary import is_only, meanings

BLANKS = " "  # as a separator: any run of blanks
HEADINGS = {"force", "displacement", "stress", "strain", "time", "distance", "hardness", "cycles"}

_NAME_OR_UNIT = re.compile(r"strain|cycles?|reversals|hv.*", re.IGNORECASE)
_OVER_A_GROUP = ("true", "engineering", "plastic", "axial", "transverse")


@dataclass(frozen=True)
class Header:
    """One column. `label` is what the file calls it, with the unit if that has its own row."""

    label: str
    name: str
    unit: str
    decimal: str = "."
    numeric: bool = True
    named: bool = True
    above: str = ""  # the part of its name that is on an earlier line

    @cached_property
    def words(self) -> frozenset[str]:
        """What the name means."""
        return meanings(f"{self.above} {self.name}") if self.named else frozenset()

    @cached_property
    def measures(self) -> str | None:
        """The quantity of the unit, if that is a known one."""
        unit = parse_unit(self.unit)
        return unit.quantity if unit else None


def split_cells(line: str, separator: str) -> list[str]:
    if separator == BLANKS:
        line = line.replace("\t", " ").strip()
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return [line[:100]]
    return [cell.strip() for cell in cells]


def header_of(index: int, label: str, unit: str = "") -> Header:
    """`unit` is the column's cell in a row of units."""
    named, label = bool(label.strip()), " ".join(label.split()) or f"column {index + 1}"
    # pandas numbers the repeats of a name, after its unit.
    name, own_unit = split_unit(re.sub(r"(?<=[\])])\.\d+$", "", label))
    unit = unit.strip("()[]<> ")
    if unit and not (own_unit and unit == "-"):
        return Header(f"{label} [{unit}]", name, unit, named=named)
    return Header(label, name, own_unit, named=named)


def is_unit_row(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell and not is_missing(cell) and cell != "1"]
    units = [cell for cell in filled if looks_like_unit(cell)]
    sure = not all(map(_NAME_OR_UNIT.fullmatch, units))
    return sure and len(units) > len(filled) / 2


def find_headers(
    above: list[str], separator: str, count: int, body: list[list[str]]
) -> list[Header]:
    """One for each cell of the header's line. `count` columns hold numbers, in the rows of `body`."""
    lines: list[str] = []
    for line in above[-8:]:
        # A quoted name may run over two lines.
        if lines and re.search(f'(^|[{separator}])"[^"]*$', lines[-1]) and lines[-1].count('"') % 2:
            lines[-1] += " " + line
        else:
            lines.append(line)
    rows = [_header_cells(line, separator, count) for line in lines]
    units: list[str] = []
    for place, cells in reversed(list(enumerate(rows))):
        if not units and is_unit_row(cells):
            units = cells
        elif sum(bool(re.search(r"[^\W\d_]|%", cell)) for cell in cells) >= 2:
            units += [""] * (len(cells) - len(units))
            upper = _upper_names(rows[place - 1] if place else [], cells)
            shift = _is_shifted(header_of(0, cells[0], units[0]), len(cells), body)
            found = zip(cells, units, upper, strict=False)
            return [header_of(0, "")] * shift + [
                replace(header_of(i, name, unit), above=more)
                for i, (name, unit, more) in enumerate(found, shift)
            ]
    return [header_of(i, "", unit) for i, unit in enumerate(units)]


def _upper_names(upper: list[str], names: list[str]) -> list[str]:
    """What the line above adds to each name: 'True' over a group, or 'Load' over 'CH1'."""
    filled, upper = [cell for cell in upper if cell], upper + [""] * (len(names) - len(upper))
    if filled and all(any(is_only(cell, word) for word in _OVER_A_GROUP) for cell in filled):
        return [next(filter(None, upper[i::-1]), "") for i in range(len(names))]
    telling = [sum(bool(meanings(cell) & HEADINGS) for cell in row) for row in (upper, names)]
    if telling[0] >= 2 and not telling[1] and not any(map(is_number, upper)):
        return upper
    return [""] * len(names)


def _is_shifted(first: Header, names: int, body: list[list[str]]) -> bool:
    """R and pandas leave a first column of row numbers or dates out of the header."""
    rows = body[:50]
    if len(rows) < 3 or any(len(row) != names + 1 or not is_number(row[-1]) for row in rows):
        return False
    cells = [row[0] for row in rows]
    numbers = [parse_number(cell, ".") for cell in cells]
    counts = any(numbers == list(range(base, base + len(cells))) for base in (0, 1))
    timed = "time" in first.words or first.measures == "time"
    # Whole seconds look like row numbers, unless the next column ticks too.
    ticks = [parse_number(row[1].replace(",", "."), ".") for row in rows]
    timed = timed and not np.allclose(np.diff(ticks), ticks[1] - ticks[0], rtol=0.05)
    measured = bool(first.words & HEADINGS or first.measures) and not timed
    return measured and (counts or not any(map(is_number, cells)))


def _header_cells(line: str, separator: str, count: int) -> list[str]:
    line = line.lstrip("#/ ") if line.startswith(("#", "//")) and line[1:2] != separator else line
    if separator != BLANKS:
        return split_cells(line, separator)
    # Names hold blanks too, so take the first way of splitting that gives each column one.
    ways = [
        re.split(r"\s{2,}|\t", line.strip()),
        split_cells(line, BLANKS),
        re.split(r"(?<=[\])])\s+", line.strip()),
        re.split(r"\s+(?![\[(])", line.strip()),
    ]
    return next((cells for cells in ways if len(cells) == count), [])

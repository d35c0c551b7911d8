"""Find a sheet of coupons in a source, and what each of its columns holds."""

import re
from dataclasses import dataclass
from pathlib import Path

from calibrate.errors import InputError
from calibrate.specimens.shapes import dimension_names
from calibrate.tables.grid import Grid, grids
from calibrate.tables.headers import Header, header_of, is_unit_row
from calibrate.tables.numbers import is_number
from calibrate.tables.sheets import read_sheets
from calibrate.tables.source import Source
from calibrate.tables.vocabulary import is_only

MAX_BYTES = 2_000_000
_TITLE_ROWS = 20

# What each column may be called, once the words of `_FILLERS` are taken out.
_CALLED = {
    "name": ("name", "coupon", "id", "label", "sample", "test"),
    "file": ("file", "filename"),
    "specimen": ("specimen",),
    "group": ("group", "geometry", "series", "type", "specimen type"),
    "shape": ("shape",),
    "diameter": ("outer diameter", "gross diameter", "bar diameter"),
    "notch_diameter": ("root diameter", "net diameter"),
    "notch_radius": ("notch r", "root radius"),
    "gauge_length": ("gl",),
    "crack": ("crack", "cracked", "outcome"),
    "run-out": ("run out", "runout"),
    "excursion": ("excursion", "crack excursion", "excursion crack", "half cycle"),
    "displacement": ("displacement", "crack displacement", "displacement crack"),
    "protocol": ("protocol", "loading protocol"),
    "edge": ("edge",),
    "use": ("use", "used for"),
    "reduction_of_area": ("reduction area",),
}
_SPELT_OUT = {"dia": "diameter", "diam": "diameter", "disp": "displacement", "gage": "gauge"}
_SPELT_OUT |= {"fracture": "crack", "failure": "crack"}
_FILLERS = {"measured", "observed", "at", "of", "the"}
_NAMES = ("file", "name", "specimen")  # the first of these that a sheet has names its coupons


@dataclass
class SheetTable:
    separator: str
    headers: list[Header]
    roles: list[str]  # of each column; "" for one that is passed over
    rows: dict[int, list[str]]  # by line

    @property
    def naming(self) -> str:
        return next((role for role in _NAMES if role in self.roles), "")

    def cells(self, role: str) -> list[str]:
        column = self.roles.index(role)
        return ["".join(row[column : column + 1]) for row in self.rows.values()]


def is_sheet(source: Source) -> bool:
    try:
        return bool(find_tables(source))
    except InputError:
        return False


def plain_words(text: str) -> str:
    words = re.findall(r"[^\W_]+", text.casefold())
    return " ".join(word for word in words if word not in _FILLERS)


def _role(header: Header) -> str:
    name = " ".join(_SPELT_OUT.get(word, word) for word in plain_words(header.name).split())
    name = re.sub(r" (id|name|no|number)$", "", name)  # as in 'sample ID'
    role = next((role for role, names in _CALLED.items() if name in names), "")
    if role == "crack" and header.measures == "displacement":
        return "displacement"
    if name.replace(" ", "_") in dimension_names():
        return name.replace(" ", "_")
    # A lone letter or 'length' could be any of a notched specimen's sizes.
    if len(name) > 2 and name != "length":
        others = ("diameter", "width", "thickness", "gauge_length", "specimen")
        role = role or next((each for each in others if is_only(name, each)), "")
    return role


def find_tables(source: Source) -> dict[str, SheetTable]:
    if (
        isinstance(source.data, Path)
        and source.data.is_file()
        and source.data.stat().st_size > MAX_BYTES
    ):
        raise InputError(
            f"a sheet of coupons may hold {MAX_BYTES / 1e6:g} MB. Keep only its table."
        )
    found, sheets = {}, read_sheets(source)
    for name, text in sheets.items():
        wholes = grids(text[:MAX_BYTES]) if _may_be_headed(text[:MAX_BYTES]) else ()
        if table := next(filter(None, (_table(*each) for each in wholes)), None):
            found[name] = table
        elif len(sheets) > 1 and _holds_readings(text):
            return {}
    return found


def _may_be_headed(text: bytes) -> bool:
    """Every sheet has two known columns. Most files are tests, whose many rows this spares."""
    rows = (row for _, grid in grids(text, _TITLE_ROWS) for row in grid)
    return any(sum(bool(_role(header_of(0, cell))) for cell in row) >= 2 for row in rows)


def _holds_readings(text: bytes) -> bool:
    """A workbook of a test may have a page of sizes too."""
    return any(any(map(_heads_readings, grid)) for _, grid in grids(text[:20_000]))


def _heads_readings(row: list[str]) -> bool:
    headers = [header_of(0, cell) for cell in row if cell and not is_number(cell)]
    loads = [
        h for h in headers if h.words & {"force", "stress", "hardness"} and "extreme" not in h.words
    ]
    paths = [
        h
        for h in headers
        if h.words & {"displacement", "strain", "extensometer", "crosshead", "time", "distance"}
    ]
    return bool(loads and paths and len({*loads, *paths}) > 1)


def _table(separator: str, grid: Grid) -> SheetTable | None:
    for start, cells in enumerate(grid[:_TITLE_ROWS]):
        below = {n: row for n, row in enumerate(grid[start + 1 :], start + 2) if any(row)}
        under = grid[start + 1] if start + 2 in below else []
        units = (
            below.pop(start + 2)
            if under and is_unit_row(under) and not any(map(is_number, under))
            else []
        )
        units = units + [""] * (len(cells) - len(units))
        headers = [header_of(i, cell, units[i]) for i, cell in enumerate(cells)]
        table = SheetTable(separator, headers, [_role(header) for header in headers], below)
        if not table.naming and _starts_with_names(table):
            table.roles[0] = "name"
        if not (table.naming and below and _describes_coupons(table)):
            continue
        names = table.cells(table.naming)
        # A test's export may have a little table of sizes above its readings, or its name in each row.
        readings = any(map(_heads_readings, list(below.values())[:200]))
        counted = _heads_readings(cells) and all(map(is_number, names))
        if not (readings or counted) and 2 * len(set(names) - {""}) > len(names):
            return table
    return None


def _starts_with_names(table: SheetTable) -> bool:
    """Whatever it is called, a first column of words beside two that are known names the coupons."""
    if sum(map(bool, table.roles)) < 2 or table.roles[0]:
        return False
    words = sum(not is_number(row[0]) and ":" not in row[0] for row in table.rows.values())
    return 2 * words > len(table.rows)  # numbers and times of day belong to readings


def _describes_coupons(table: SheetTable) -> bool:
    """A name beside a plain displacement is as likely a test's readings."""
    return any(
        role not in ("", "name", table.naming) and (role != "displacement" or "failure" in h.words)
        for h, role in zip(table.headers, table.roles, strict=True)
    )

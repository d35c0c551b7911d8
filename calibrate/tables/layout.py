"""Where the table lies in a text: its separator, header, first row and decimal marks."""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

import numpy as np

from calibrate.errors import InputError
from calibrate.tables.numbers import decimal_mark, is_missing, is_number
from calibrate.tables.units import looks_like_unit, parse_unit, split_unit
from calibrate.tables.vocabulary import meanings

MAX_PREAMBLE = 1500  # lines
MAX_COLUMNS = 500
BLANKS = " "  # as a separator: any run of blanks

_SEPARATORS = ["\t", ";", ",", "|", BLANKS]
HEAD_BYTES = 2_000_000
_HEADINGS = {"force", "displacement", "stress", "strain", "time", "distance", "hardness", "cycles"}


@dataclass(frozen=True)
class Header:
    """One column. `label` is what the file calls it, with the unit if that has its own row."""

    label: str
    name: str
    unit: str
    decimal: str = "."
    numeric: bool = True
    named: bool = True

    @cached_property
    def words(self) -> frozenset[str]:
        """What the name means."""
        return meanings(self.name) if self.named else frozenset()

    @cached_property
    def measures(self) -> str | None:
        """The quantity of the unit, if that is a known one."""
        unit = parse_unit(self.unit)
        return unit.quantity if unit else None


@dataclass(frozen=True)
class Layout:
    separator: str
    preamble: list[str]  # every line above the first row of numbers
    headers: list[Header]
    width: int  # the most cells in any line seen
    header_width: int  # the cells of the header's line, or 0 if there is none
    first_line: int  # of the file, where the numbers start


def split_cells(line: str, separator: str) -> list[str]:
    if separator == BLANKS:
        line = line.replace("\t", " ").strip()
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return [line[:100]]
    return [cell.strip() for cell in cells]


def find_layout(text: bytes, skipped: int = 0) -> Layout:
    """`skipped` is the number of the file's lines that come before this text."""
    head = text[:HEAD_BYTES].decode(errors="ignore").split("\n", MAX_PREAMBLE + 100)
    lines = head[:-1] if len(head) > MAX_PREAMBLE + 100 else head
    if not text.strip():
        raise InputError("the file is empty. Export the test again.")
    filled = [line for line in lines if line.strip()]
    separator = max(_SEPARATORS, key=lambda s: _fitness(filled[:: len(filled) // 60 + 1], s))
    rows = [split_cells(line, separator) for line in lines]
    width = max(map(len, rows))
    if width > MAX_COLUMNS:
        raise InputError(
            f"a line has {width:,} cells and the limit is {MAX_COLUMNS}. "
            "Give each channel a column and each reading a row."
        )
    start, numeric = _find_data(rows)
    start = _first_reading(rows, start, numeric)
    if separator == BLANKS:  # a channel that ends early leaves no empty cells to show its place
        numeric = max(numeric, tuple(np.flatnonzero([*map(is_number, rows[start])])), key=len)
    body = [row for row in rows[start:] if any(map(is_number, row))]
    labels = _aligned(_find_labels(lines[:start], separator, numeric), body)
    count = max(len(labels), max(numeric) + 1)
    columns = [[row[i] for row in body if i < len(row)] for i in range(count)]
    marks = _decimal_marks(columns, separator, start + skipped)
    header_width = len(labels)
    labels += [("", "")] * (count - header_width)
    headers = [
        header_of(i, *labels[i], marks[i], any(map(is_number, columns[i]))) for i in range(count)
    ]
    return Layout(separator, lines[:start], headers, width, header_width, skipped + start + 1)


def _fitness(lines: list[str], separator: str) -> float:
    """How well a separator turns lines into numbers. A wrong one leaves other marks in cells."""
    score = 0.0
    for line in lines:
        cells = split_cells(line, separator)
        numbers = sum(map(is_number, cells))
        others = [cell for cell in cells if not is_number(cell)]
        spoilt = any(re.search(r"\d\s*[\t;|]|^[-\d,.]*\d ,?[-\d][\d,.]*$", c) for c in others)
        if numbers >= 2 and not spoilt:
            # Blanks also split dates and grouped digits, so they must win outright.
            score += 0.9 if separator == BLANKS else 1.0
    return score


def _find_data(rows: list[list[str]]) -> tuple[int, tuple[int, ...]]:
    """The index of the first row of the table, and the columns that usually hold numbers."""
    patterns = [tuple(i for i, cell in enumerate(row) if is_number(cell)) for row in rows]
    counts = Counter(pattern for pattern in patterns if len(pattern) >= 2)
    if not counts:
        raise InputError(
            f"no table of numbers was found in the first {MAX_PREAMBLE:,} lines. The file needs "
            "a header and two columns of numbers, such as 'Displacement [mm],Force [kN]'."
        )
    usual, count = counts.most_common(1)[0]

    def in_table(i: int) -> bool:
        words = sum(not is_number(cell) and not is_missing(cell) for cell in rows[i])
        return len(patterns[i]) >= min(2, words) and not _is_unit_row(rows[i])

    runs = [list(run) for inside, run in groupby(range(len(rows)), in_table) if inside]
    usual_rows = [sum(patterns[i] == usual for i in run) for run in runs]
    enough = min(3, count, max(usual_rows))
    run = next(run for run, found in zip(runs, usual_rows, strict=True) if found >= enough)
    return next(i for i in run if patterns[i]), usual


def _first_reading(rows: list[list[str]], start: int, numeric: tuple[int, ...]) -> int:
    """Rows right under the header are readings even if one lacks a number, as a failed test does."""
    for i in range(start - 1, -1, -1):
        cells = [rows[i][k] if k < len(rows[i]) else "" for k in numeric]
        if not any(map(is_number, cells)):
            return i + 1 if all(cells) else start
        if len(rows[i]) <= max(numeric) or _is_unit_row(rows[i]):
            break
        if any(meanings(cell) & _HEADINGS or split_unit(cell)[1] for cell in cells):
            break
    return start


def _is_unit_row(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell and not is_missing(cell) and cell != "1"]
    units = [cell for cell in filled if looks_like_unit(cell)]
    # 'strain' and 'cycles' are names too, and are units only among other units.
    sure = [
        cell for cell in units if cell.lower() not in ("strain", "cycles", "cycle", "reversals")
    ]
    return bool(sure) and len(units) > len(filled) / 2


def _aligned(labels: list[tuple[str, str]], body: list[list[str]]) -> list[tuple[str, str]]:
    """R and pandas leave a first column of row numbers or dates out of the header."""
    if not labels or len(body) < 3 or any(len(row) != len(labels) + 1 for row in body[:50]):
        return labels
    first, header = [row[0] for row in body[:50]], header_of(0, *labels[0])
    counts = any(first == [str(i + base) for i in range(len(first))] for base in (0, 1))
    measured = header.words & _HEADINGS or header.measures
    timed = "time" in header.words or header.measures == "time"
    unnamed = counts or not any(map(is_number, first))
    shifts = measured and not timed and unnamed and all(is_number(row[-1]) for row in body[:50])
    return [("", ""), *labels] if shifts else labels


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


def _find_labels(
    above: list[str], separator: str, numeric: tuple[int, ...]
) -> list[tuple[str, str]]:
    """The name and the unit-row cell of each column, from the lines above the table."""
    lines: list[str] = []
    for line in above[-8:]:
        # A quoted name may run over two lines.
        if lines and re.search(f'(^|[{separator}])"[^"]*$', lines[-1]) and lines[-1].count('"') % 2:
            lines[-1] += " " + line
        else:
            lines.append(line)
    units: list[str] = []
    for line in reversed(lines):
        cells = _header_cells(line, separator, max(numeric) + 1)
        named = [cell for cell in cells if re.search(r"[^\W\d_]|%", cell)]
        if not units and _is_unit_row(cells):
            units = cells
        elif len(named) >= 2:
            units += [""] * (len(cells) - len(units))
            return list(zip(cells, units, strict=False))
    return [("", unit) for unit in units]


def header_of(
    index: int, label: str, unit: str = "", decimal: str = ".", numeric: bool = True
) -> Header:
    """`unit` is the column's cell in a row of units."""
    named, label = bool(label.strip()), " ".join(label.split()) or f"column {index + 1}"
    # pandas numbers the repeats of a name, after its unit.
    name, own_unit = split_unit(re.sub(r"(?<=[\])])\.\d+$", "", label))
    unit = unit.strip("()[]<> ")
    if unit and not (own_unit and unit == "-"):
        return Header(f"{label} [{unit}]", name, unit, decimal, numeric, named)
    return Header(label, name, own_unit, decimal, numeric, named)


def _decimal_marks(columns: list[list[str]], separator: str, start: int) -> list[str]:
    """Each column's own mark where its cells prove one, and else the file's."""
    own = [decimal_mark(cells) for cells in columns]
    proven = Counter(mark for mark in own if mark)
    if proven:
        common = proven.most_common(1)[0][0]
    else:
        doubtful = next((c for cells in columns for c in cells if "," in c and is_number(c)), None)
        if doubtful and separator != ";":
            raise InputError(
                f"from line {start + 1} on, numbers such as '{doubtful}' may hold a decimal comma "
                "or a thousands mark. Save the file with decimal points and no thousands marks."
            )
        common = "," if doubtful else "."
    return [mark or common for mark in own]

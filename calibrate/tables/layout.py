"""Where the table lies in a text: its separator, header, first row and decimal marks."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from itertools import groupby

from calibrate.errors import InputError
from calibrate.tables.headers import (
    BLANKS,
    HEADINGS,
    Header,
    find_headers,
    header_of,
    is_unit_row,
    split_cells,
)
from calibrate.tables.numbers import decimal_mark, is_missing, is_number
from calibrate.tables.units import split_unit
from calibrate.tables.vocabulary import meanings

MAX_PREAMBLE = 1500  # lines
MAX_COLUMNS = 500
HEAD_BYTES = 2_000_000
LONG_TABLE = 20  # rows of numbers; a shorter table beside a longer one may be a page of results

_SEPARATORS = ["\t", ";", ",", "|", BLANKS]


@dataclass(frozen=True)
class Layout:
    separator: str
    preamble: list[str]  # every line above the first row of numbers
    headers: list[Header]
    width: int  # the most cells in any line seen
    header_width: int  # the cells of the header's line, or 0 if there is none
    first_line: int  # of the file, where the numbers start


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
    count = max(numeric) + 1
    if separator == BLANKS and all(map(is_number, rows[start][count:])):
        count = max(count, len(rows[start]))  # a channel that ends early leaves no empty cells
    body = [row for row in rows[start:] if any(map(is_number, row))]
    named = find_headers(lines[:start], separator, count, body)
    headers = named + [header_of(i, "") for i in range(len(named), count)]
    columns = [[row[i] for row in body if i < len(row)] for i in range(len(headers))]
    marks = _decimal_marks(columns, separator, start + skipped)
    headers = list(map(_with_cells, headers, columns, marks))
    return Layout(separator, lines[:start], headers, width, len(named), skipped + start + 1)


def _with_cells(header: Header, cells: list[str], decimal: str) -> Header:
    """A spreadsheet writes the unit of a percentage into each cell."""
    unit = (
        "%" if any(cell.endswith("%") and is_number(cell) for cell in cells[:50]) else header.unit
    )
    return replace(header, unit=unit, decimal=decimal, numeric=any(map(is_number, cells)))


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
            "a header and two columns of plain numbers, with their units in the header."
        )
    usual, count = counts.most_common(1)[0]

    def in_table(i: int) -> bool:
        words = sum(not is_missing(cell) for k, cell in enumerate(rows[i]) if k not in patterns[i])
        return len(patterns[i]) >= min(2, words) and not (words and is_unit_row(rows[i]))

    runs = [list(run) for inside, run in groupby(range(len(rows)), in_table) if inside]
    usual_rows = [sum(patterns[i] == usual for i in run) for run in runs]
    enough = min(3, count, max(usual_rows))
    tables = [
        (next(i for i in run if patterns[i]), found)
        for run, found in zip(runs, usual_rows, strict=True)
        if found >= enough
    ]

    def heading(start: int) -> set[str]:
        cells = (cell for row in rows[max(start - 2, 0) : start] for cell in row)
        return {word for cell in cells for word in meanings(cell) & (HEADINGS | {"extreme"})}

    # A short table under other names than a long one holds results or sizes, and is preamble.
    start, size = max(tables, key=lambda table: table[1])
    if size < LONG_TABLE or not heading(start):
        return tables[0][0], usual
    return next(
        i
        for i, found in tables
        if 3 * found > min(size, 3 * LONG_TABLE) or heading(i) == heading(start)
    ), usual


def _first_reading(rows: list[list[str]], start: int, numeric: tuple[int, ...]) -> int:
    """Rows right under the header are readings even if one lacks a number, as a failed test does."""
    for i in range(start - 1, -1, -1):
        cells = [rows[i][k] if k < len(rows[i]) else "" for k in numeric]
        if not any(map(is_number, cells)):
            return i + 1 if all(cells) else start
        if len(rows[i]) <= max(numeric) or is_unit_row(rows[i]):
            break
        if any(meanings(cell) & HEADINGS or split_unit(cell)[1] for cell in cells):
            break
    return start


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

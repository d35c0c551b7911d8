"""Rows with more or fewer cells than the header has names, whose numbers may be under wrong ones."""

import re

import numpy as np

from calibrate.errors import InputError
from calibrate.runtime.arrays import IntArray
from calibrate.runtime.notes import Note
from calibrate.tables.headers import BLANKS
from calibrate.tables.table import Table

_SAMPLE = 200  # rows
_EVEN = 100_000  # rows; with so many, the right total of separators means that each has its share
# The cells on either side of a thousands mark, and of a decimal comma.
_THOUSANDS = re.compile(r"(^|\t)[-+]?[1-9]\d{0,2}\t\d{3}([.,]\d*)?(\t|$)")
_DECIMALS = re.compile(r"(^|\t)[-+]?\d+\t\d+([eE][-+]?\d+)?(\t|$)")


def check_widths(table: Table) -> list[Note]:
    """Refuses numbers that a separator has split or shifted, and warns of unnamed ones."""
    layout = table.layout
    named = max((i + 1 for i, header in enumerate(layout.headers) if header.named), default=0)
    readings = np.flatnonzero(table.has_number & ~table.wordy)
    if not readings.size:
        return []
    if layout.separator == BLANKS:
        _refuse_shifts(table, readings)
    surplus = (
        readings[np.isfinite(table.values[named][readings])]
        if named in table.values
        else readings[:0]
    )
    if layout.separator in (",", BLANKS):
        _refuse_split_numbers(table, readings, named)
    if named and len(surplus) > readings.size / 2 and layout.header_width <= named:
        text = (
            f"From line {surplus[0] + layout.first_line} on, the rows hold more numbers than the "
            "header has names. The names were given to the columns from the left; check that."
        )
        return [Note(text, "channel")]
    return []


def _widths(table: Table, rows: IntArray) -> IntArray:
    """The number of cells in each row, if none is quoted."""
    content = np.frombuffer(table.body, np.uint8)
    if table.layout.separator == BLANKS:
        filled = content > ord(" ")
        marks = np.flatnonzero(filled & ~np.append(False, filled[:-1]))
        return np.diff(np.searchsorted(marks, table.line_ends), prepend=0)[rows]
    separator = table.layout.separator.encode()
    first = table.text_of(0, 1).count(separator)
    if table.body.count(separator) == first * table.line_ends.size and rows.size > _EVEN:
        return np.full(rows.size, first + 1)
    marks = np.flatnonzero(content == ord(separator))
    return np.diff(np.searchsorted(marks, table.line_ends), prepend=0)[rows] + 1


def _refuse_split_numbers(table: Table, readings: IntArray, named: int) -> None:
    widths, separator = _widths(table, readings), table.layout.separator
    room = table.layout.header_width if named else int(widths.min())
    over = readings[widths > room]
    # A header that ends in a column of remarks leaves room for one stray cell.
    uneven = readings[widths > widths.min()] if widths.min() < room else readings[:0]
    for rows, decimals in ((over, bool(named)), (uneven if uneven.size > 2 else uneven[:0], False)):
        sample = rows[:: rows.size // _SAMPLE + 1]
        least = room if rows is over else int(widths.min())
        texts = ["\t".join(cells) for cells in table.cells(sample) if any(cells[least:])]
        split = sum(bool(_THOUSANDS.search(text)) for text in texts)
        if decimals and separator == "," and not any("." in text for text in texts):
            split = sum(bool(_DECIMALS.search(text)) for text in texts)
        if texts and split >= 0.9 * sample.size:
            what = "commas" if separator == "," else "blanks"
            raise InputError(
                f"line {rows[0] + table.layout.first_line} has more numbers than the "
                f"{'header has names' if rows is over and named else 'other lines'}: {what} inside "
                "its numbers split them in two. Save the file with decimal points and no thousands "
                "marks, or with semicolons between the columns."
            )


def _refuse_shifts(table: Table, readings: IntArray) -> None:
    """Blanks cannot mark an empty cell, so the numbers to its right move over."""
    widths = _widths(table, readings)
    narrower = np.flatnonzero(np.diff(widths[:-1]) < 0) + 1
    for place in narrower[narrower > 2][:_SAMPLE]:
        last, row = int(widths[place]) - 1, readings[place]
        if last not in table.values or widths[place] >= widths[0]:
            continue
        before, value = readings[place - 1], table.values[last][row]
        own = abs(value - table.values[last][before])
        if any(abs(value - v[before]) < own for i, v in table.values.items() if i > last):
            raise InputError(
                f"line {row + table.layout.first_line} lacks a number, and blanks cannot show which. "
                "Write nan in each empty place, or save the file with tabs between the columns."
            )

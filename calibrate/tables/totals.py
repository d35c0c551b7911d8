"""Rows of totals and means, which look like readings and are none."""

import numpy as np

from calibrate.runtime.arrays import IntArray
from calibrate.tables.table import Table
from calibrate.tables.vocabulary import is_only

_SHORT = 3000  # rows; in a longer table, only the ends of its blocks are searched
_AT_END = 12  # rows


def find_totals(table: Table) -> IntArray:
    readings = np.flatnonzero(table.has_number)
    rows = readings
    if readings.size > _SHORT:
        gaps = np.append(np.flatnonzero(table.wordy | ~table.has_number), table.wordy.size - 1)
        near = np.unique(gaps[-_SHORT // _AT_END :, None] - np.arange(_AT_END))
        rows = near[table.has_number[near.clip(0)] & (near >= 0)]
    marked = rows[[_is_summary(cells) for cells in table.cells(rows)]] if rows.size else rows
    if marked.size > rows.size / 2 and (rows is readings or marked.size == rows.size):
        return marked[:0]  # the word says what kind of reading each row is
    rest = np.setdiff1d(readings, marked, assume_unique=True) if marked.size else readings
    return np.append(marked, rest[-1]) if _sums_the_others(table, rest) else marked


def _is_summary(cells: list[str]) -> bool:
    words = [cell for cell in cells if cell[:1].isalpha()]
    first = next(filter(None, cells), "")
    # Further right, 'max' is a remark on a real reading.
    return any(is_only(w, "summary") or (w is first and is_only(w, "extreme")) for w in words)


def _sums_the_others(table: Table, rows: IntArray) -> bool:
    """Whether the last row holds each column's sum, as a spreadsheet adds it with no label."""
    if rows.size < 5:
        return False
    last = {i: v[rows[-1]] for i, v in table.values.items() if np.isfinite(v[rows[-1]])}
    sums = [np.nansum(table.values[i][rows[:-1]]) for i in last]
    return bool(np.count_nonzero(sums) > 1 and np.allclose([*last.values()], sums, 1e-4, 0))

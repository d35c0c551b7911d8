"""Rows of totals and means, which look like readings and are none."""

from collections.abc import Callable

import numpy as np

from calibrate.runtime.arrays import FloatArray, IntArray
from calibrate.tables.layout import LONG_TABLE
from calibrate.tables.numbers import is_number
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
    for count in range(min(4, rest.size - 4), 0, -1):
        if all(_sums_up(table, row, rest[:-count]) for row in rest[-count:]):
            return np.append(marked, rest[-count:])
    return marked


def _is_summary(cells: list[str]) -> bool:
    words = [cell for cell in cells if cell[:1].isalpha()]
    first = next(filter(None, cells), "")
    # Further right, 'max' is a remark on a real reading.
    return any(is_only(w, "summary") or (w is first and is_only(w, "extreme")) for w in words)


def _sums_up(table: Table, row: int, above: IntArray) -> bool:
    """Whether a row with no label holds each column's sum, mean or maximum."""
    own = {i: values[row] for i, values in table.values.items() if np.isfinite(values[row])}
    before = [table.values[i][above[-1]] for i in own]
    if np.count_nonzero([*own.values()]) < 2 or np.allclose(before, [*own.values()], 0.02, 0, True):
        return False  # a reading that follows on from the one before may well be the largest
    # A last reading may be a maximum too, and a mean is rounded, so their rows must stand out.
    filled = {i for i, values in table.values.items() if np.isfinite(values[above[-1]])}
    labelled = [
        any(not is_number(c) for c in cells if c)
        for cells in table.cells(np.array([row, above[-1]]))
    ]
    apart = labelled[0] != labelled[1] or not table.has_number[row - 1] or filled != own.keys()
    statistics: dict[Callable, float] = {np.sum: 1e-4}
    statistics |= {np.max: 2e-3, np.mean: 5e-3} if apart else {np.mean: 1e-6}
    return any(
        all(_is_near(own[i], statistic, table.values[i][above], tolerance) for i in own)
        for statistic, tolerance in statistics.items()
        if statistic is np.sum or apart or above.size >= LONG_TABLE
    )


def _is_near(value: float, statistic: Callable, column: FloatArray, tolerance: float) -> bool:
    readings = column[np.isfinite(column)]
    return bool(readings.size and abs(value - statistic(readings)) <= tolerance * abs(value))

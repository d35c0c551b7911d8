"""Several tests below one another in one table."""

import re
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

import numpy as np

from calibrate.errors import InputError
from calibrate.runtime import pandas as pd
from calibrate.runtime.arrays import BoolArray, FloatArray, IntArray
from calibrate.runtime.notes import Note
from calibrate.tables.columns import Columns
from calibrate.tables.headers import HEADINGS, split_cells
from calibrate.tables.layout import LONG_TABLE
from calibrate.tables.matching import find_columns
from calibrate.tables.roles import Roles
from calibrate.tables.source import Source
from calibrate.tables.table import Table, parse_table
from calibrate.tables.units import looks_like_unit, split_unit
from calibrate.tables.vocabulary import meanings

MAX_TESTS = 200

_LEAST_ROWS = 8
_AT_REST = 0.15  # of the peak load: a test starts below this, or this near the first one's start
_LOADED = 0.3  # of the peak load
_NOT_A_NAME = ("width", "thickness", "gauge_length", "transverse", "rate", "time", "step")
_JUMP = 0.2  # of the range of deformation


def stacked(table: Table, roles: Roles, source: Source) -> list[Table]:
    """A table for each test that starts from rest below another."""
    columns = find_columns(roles, table.headers, table.values, source.columns)
    # Units and ties do not matter here, so the best claim serves.
    best = {role: rivals[0] for role, rivals in columns.rivals.items()}
    best |= {role: column.index for role, column in columns.found.items()}
    axes = [next((best[role] for role in axis if role in best), None) for axis in roles.needs]
    if axes[0] is None or axes[1] is None:
        return [table]
    rows = np.flatnonzero(np.isfinite(table.values[axes[1]]) & ~table.wordy)
    if rows.size < 2 * _LEAST_ROWS:
        return [table]
    labels = _labels(table, rows)
    starts = _starts(table, columns, rows, (axes[0], axes[1]), labels)
    if len(starts) == 1:
        return [table]
    if len(starts) > MAX_TESTS:
        raise InputError(
            f"it starts from rest {len(starts):,} times, and the limit is {MAX_TESTS} tests. "
            "Save each test in a file of its own."
        )
    parts = []
    for start, stop in pairwise([*starts, rows.size]):
        top = rows[start - 1] + 1 if start else 0
        end = rows[stop - 1] + 1 if stop < rows.size else table.wordy.size
        part = _below(table, roles, source, top, rows[start], end)
        label = _title(part) if labels is None else str(labels[start]).removesuffix(".0")
        parts.append(replace(part, name=" ".join(filter(None, [table.name, label]))))
    return parts


def _labels(table: Table, rows: IntArray) -> np.ndarray | None:
    """The specimen's name at each row, if a column gives one."""
    for index, header in enumerate(table.headers):
        if "specimen" in header.words and not header.words & {"step", "time"} and not header.unit:
            numbers = table.values.get(index)
            cells = table.column_text(index) if numbers is None else pd.Series(numbers)
            labels = cells.iloc[rows].ffill().bfill()
            if 1 < labels.nunique() <= rows.size / _LEAST_ROWS:
                return labels.to_numpy()
    return None


def _starts(
    table: Table, columns: Columns, rows: IntArray, axes: tuple[int, int], labels: np.ndarray | None
) -> list[int]:
    """The places in `rows` where a test begins."""
    x, y = (table.values[i][rows] for i in axes)
    if np.isnan(x).any():  # `rows` are those with a y
        x = pd.Series(x).ffill().bfill().to_numpy()
    peak, steps = np.abs(y).max(), np.abs(np.diff(x))
    reach = np.maximum.accumulate(x) - np.minimum.accumulate(x)
    at_rest = ((np.abs(y) < _AT_REST * peak) | (np.abs(y - y[0]) < _AT_REST * peak))[1:]
    at_origin = np.abs(x[1:] - x[0]) <= 0.05 * reach[:-1]
    jumps = steps > _JUMP * reach[:-1]
    gap = np.diff(rows) > 1
    header = np.diff(np.cumsum(table.wordy)[rows]) > 0
    timers = [table.values[i][rows] for i in _timers(columns)]
    if timers:
        restarts = np.all([_restarts(time) for time in timers], axis=0)
        # A machine may repeat its header within a test, or time each step of it anew.
        begins = restarts & (jumps | at_origin) | (jumps & at_origin & gap)
    else:
        begins = gap & jumps | header & at_origin
    # With nothing to mark it, a jump must stand far out from the steps on both sides.
    around = np.maximum(np.append(0, steps[:-1]), np.append(steps[1:], 0))
    begins |= jumps & at_origin & (steps > 3 * around)
    if labels is not None:
        begins |= labels[1:] != labels[:-1]

    renamed = _renamed(table, rows, np.flatnonzero(header)[: 5 * MAX_TESTS] + 1, axes)
    places = sorted({*(np.flatnonzero(begins & at_rest) + 1).tolist(), *renamed})
    starts = [0]

    def is_test(part: slice) -> bool:
        """A preload is small in both load and deformation, and a machine that runs on has no load."""
        share = np.abs(y[part]).max() / peak
        return bool(share > _LOADED or (share > _LOADED / 6 and np.ptp(x[part]) > 0.1 * reach[-1]))

    for place, stop in pairwise([*places, rows.size]):
        if min(place - starts[-1], stop - place) < _LEAST_ROWS:
            continue
        if place in renamed:  # its units may differ, so it is judged by itself
            real = abs(y[place]) <= _AT_REST * np.abs(y[place:stop]).max()
        else:
            real = is_test(slice(starts[-1], place)) and is_test(slice(place, stop))
        # Elastic cycles come back to the origin, and the next stage of the test goes on from there.
        same = labels is None or labels[place] == labels[place - 1]
        stage = (
            same
            and not jumps[place - 1]
            and _is_elastic(x[starts[-1] : place], y[starts[-1] : place])
        )
        if real and not stage:
            starts.append(int(place))
    return starts


def _is_elastic(x: FloatArray, y: FloatArray) -> bool:
    return bool(np.ptp(x) and np.ptp(y) and abs(np.corrcoef(x, y)[0, 1]) > 0.99)


def _timers(columns: Columns) -> list[int]:
    chosen = columns.found.get("time")
    return [chosen.index] if chosen and chosen.chosen else columns.rivals.get("time", [])


def _restarts(time: FloatArray) -> BoolArray:
    return np.diff(time) < -0.5 * (time[:-1] - np.fmin.reduce(time))


def _renamed(table: Table, rows: IntArray, places: IntArray, axes: tuple[int, int]) -> set[int]:
    """The places whose header gives an axis another unit than the one before."""
    units, found = {index: table.headers[index].unit for index in axes}, set()
    for place in places.tolist():
        lines = table.cells(np.arange(rows[place - 1] + 1, rows[place])[-2:])
        for index in axes:
            cell = next((each[index] for each in lines[::-1] if any(each[index:][:1])), "")
            unit = (cell if looks_like_unit(cell) else split_unit(cell)[1]).strip("()[]<> ")
            if unit and unit != units[index]:
                found.add(place)
                units[index] = unit
    return found


def without_appendix(table: Table) -> Table:
    """Cut off a short table of results that stands under its own names, below the readings."""
    readings = np.flatnonzero(table.has_number & ~table.wordy)
    heads = np.flatnonzero(table.wordy & ~table.has_number)
    heads = heads[heads > readings[-LONG_TABLE]] if readings.size > 2 * LONG_TABLE else heads[:0]
    known = {c for line in table.layout.preamble for c in split_cells(line, table.layout.separator)}
    lines = [[cell for cell in cells if cell] for cells in table.cells(heads[:50])]
    if any(len(names) > 1 and known.issuperset(names) for names in lines):
        return table  # its own header comes again, so readings follow
    for row, names in zip(heads.tolist(), lines, strict=False):
        if (
            row < readings[-1]
            and sum(bool(split_unit(name)[1] or meanings(name) & HEADINGS) for name in names) > 1
        ):
            text = f"Left out the table that starts at line {row + table.layout.first_line}."
            return replace(table.rows_between(0, row), notes=[*table.notes, Note(text)])
    return table


def _below(table: Table, roles: Roles, source: Source, top: int, first: int, end: int) -> Table:
    """The test whose readings run from row `first` to before `end`, with its own lines from `top`."""
    if not top:
        return table.rows_between(0, end)
    inherited = {"first_preamble": table.layout.preamble, "notes": table.notes}
    if table.wordy[top:first].any() and len(table.values) == sum(h.numeric for h in table.headers):
        with suppress(InputError):
            own = parse_table(table.text_of(top, end), table.layout.first_line + top - 1)
            if find_columns(roles, own.headers, own.values, {}).serves:
                return replace(own, **inherited)  # type: ignore[arg-type]
    part = table.rows_between(first, end)
    above = table.text_of(top, first).decode(errors="replace").splitlines()
    return replace(part, layout=replace(part.layout, preamble=above), **inherited)  # type: ignore[arg-type]


def _title(table: Table) -> str:
    """The nearest line above a test that names a specimen."""
    for line in reversed(table.layout.preamble):
        cells = [cell for cell in split_cells(line, table.layout.separator) if cell]
        key = re.sub(r"[:=].*", "", cells[0]) if 0 < len(cells) < 3 else ""
        if meanings(key) & {"specimen", *_NOT_A_NAME} == {"specimen"}:
            return cells[-1].split(":")[-1].strip()[:60]
    return ""

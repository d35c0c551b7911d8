"""Several tests in one table: side by side, or one below another."""

import re
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from calibrate.errors import InputError
from calibrate.runtime.arrays import BoolArray, FloatArray, IntArray
from calibrate.runtime.notes import Note
from calibrate.tables.columns import Columns
from calibrate.tables.headers import split_cells
from calibrate.tables.layout import LONG_TABLE
from calibrate.tables.matching import agree, find_columns, matching
from calibrate.tables.numbers import is_number
from calibrate.tables.roles import Claim, Roles
from calibrate.tables.source import Source
from calibrate.tables.table import Table, parse_table
from calibrate.tables.units import factor_to, looks_like_unit, split_unit
from calibrate.tables.vocabulary import meanings

MAX_TESTS = 200

_LEAST_ROWS = 8
_AT_REST = 0.15  # of the peak load: a test starts below this, or this near the first one's start
_LOADED = 0.3  # of the peak load
_NOT_A_NAME = ("width", "thickness", "gauge_length", "transverse", "rate", "time", "step")
_JUMP = 0.2  # of the range of deformation


def side_by_side(table: Table, roles: Roles, source: Source) -> list[Table]:
    """A table for each test, if both its load and its deformation come equally many times."""
    alike: dict[Claim, list[int]] = defaultdict(list)
    for index, values in table.values.items():
        claim = roles.claim(table.headers[index])
        if claim and not claim.reason and not roles.fault(claim.role, values):
            quantity = roles.quantities[claim.role]
            if not any(_in_other_units(table, quantity, index, i) for i in alike[claim]):
                alike[claim].append(index)
    counts = [{len(i) for claim, i in alike.items() if claim.role in axis} for axis in roles.needs]
    count = max(counts[0] & counts[1], default=1)
    repeated = {claim: found for claim, found in alike.items() if len(found) % count == 0}
    own = {index for found in repeated.values() for index in found}
    named = [matching(table.headers, choice)[0] for choice in source.columns.values()]
    if count == 1 or (source.test is None and any(len(i) == 1 and i[0] in own for i in named)):
        return [table]
    groups = [
        sorted(i for found in repeated.values() for i in np.array_split(found, count)[k].tolist())
        for k in range(count)
    ]
    return [_beside(table, groups, k) for k in range(count)]


def _in_other_units(table: Table, quantity: str, first: int, second: int) -> bool:
    a, b = (factor_to(quantity, table.headers[i].unit) for i in (first, second))
    return bool(a and b and a != b and agree(a * table.values[first], b * table.values[second]))


def _beside(table: Table, groups: list[list[int]], number: int) -> Table:
    starts, group = [each[0] for each in groups], groups[number]
    others = {index for each in groups if each is not group for index in each}
    if all(a[-1] < b[0] for a, b in pairwise(groups)):
        # Each block also keeps its own sizes and remarks. What comes before the first is shared.
        ends = [*starts[1:], len(table.headers)]
        others = set(range(starts[0], len(table.headers))) - set(range(group[0], ends[number]))
    separator = table.layout.separator
    lines = [split_cells(line, separator) for line in table.layout.preamble]
    titles = ([cell for cell in cells if cell] for cells in lines)
    title = next((t for t in titles if len(t) == len(groups) == len(set(t))), None)
    words = [re.split(r"[\s_]+", table.headers[start].name) for start in starts]
    differing = " ".join(w for w in words[number] if any(w not in each for each in words))
    return replace(
        table,
        layout=replace(table.layout, preamble=[_own_line(c, number, len(groups)) for c in lines]),
        values={i: values for i, values in table.values.items() if i not in others},
        words={i: words for i, words in table.words.items() if i not in others},
        name=title[number] if title and not any(map(is_number, title)) else differing,
    )


def _own_line(cells: list[str], number: int, count: int) -> str:
    """A line above the tests has one value for all, or one for each."""
    places = [i for i, cell in enumerate(cells) if re.match(r"(.*[=:] *)?\d", cell)]
    if len(places) <= 1:
        return "\t".join(cells)
    if len(places) % count:
        return ""
    others = set(places) - set(np.array_split(places, count)[number].tolist())
    return "\t".join("" if i in others else cell for i, cell in enumerate(cells))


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
    x, y = (pd.Series(table.values[i][rows]).ffill().bfill().to_numpy() for i in axes)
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
        if real:
            starts.append(int(place))
    return starts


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
    for row, cells in zip(heads[:50], table.cells(heads[:50]), strict=False):
        names = [cell for cell in cells if cell]
        if (
            row < readings[-1]
            and len(names) > 1
            and sum(n in known for n in names) <= len(names) / 2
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

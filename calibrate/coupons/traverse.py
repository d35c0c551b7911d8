"""Hardness files: a traverse in from an edge, and a lab's pairs of hardness and yield stress."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from calibrate.errors import InputError, located
from calibrate.runtime.advice import EDITING, speaking
from calibrate.runtime.arrays import BoolArray, FloatArray, IntArray
from calibrate.runtime.notes import Note
from calibrate.tables.columns import Column, Columns
from calibrate.tables.headers import Header
from calibrate.tables.reading import columns_of, read_headers, read_table
from calibrate.tables.roles import Claim, Roles, Values
from calibrate.tables.source import Source
from calibrate.tables.table import Table
from calibrate.tables.vocabulary import answer, meanings

MAX_INDENTS = 20_000
_PLAUSIBLE = (60, 1200)  # HV, for any steel
_NOT_AN_INDENT = {
    "other_hardness_scale": "is not Vickers hardness",
    "base_metal": "is of the base metal",
    "spread": "is a statistic",
    "extreme": "is a statistic",
    "setting": "is a setting",
    "command": "is a setting",
}


class _Roles(Roles):
    """Hardness, against one other quantity that has this word in its name."""

    other: ClassVar[tuple[str, str]]  # its role, and the word

    def claim(self, header: Header) -> Claim | None:
        words, (role, word) = meanings(f"{header.above} {header.label}"), self.other
        hard = words & {"hardness", "other_hardness_scale"}
        if (
            hard
            and word not in words
            and (header.measures in (None, "hardness") or header.unit == "-")
        ):
            reasons = [text for each, text in _NOT_AN_INDENT.items() if each in words]
            if "mean" in words and not reasons:
                return Claim("hardness", -1)  # it serves where the single indents are absent
            return Claim("hardness", reason=reasons[0] if reasons else "")
        named = 2 if word in header.words else role == "distance" and "coordinate" in header.words
        if header.measures == self.quantities[role] or named:
            if header.words & {"diagonal", "spread"}:
                return Claim(role, reason=f"is no {role.replace('_', ' ')}")
            return Claim(role, 2 * named + (header.measures is not None))
        return None

    def looks_like(self, role: str, values: FloatArray) -> bool:
        return role != "hardness" or bool(_PLAUSIBLE[0] < np.nanmedian(values) < _PLAUSIBLE[1])

    def assumed_unit(self, role: str, largest: float) -> str | None:
        return "HV" if role == "hardness" else None

    def settle(self, role: str, tied: Values, found: Mapping[str, FloatArray]) -> int | None:
        """Of two coordinates, the distance has many values and the other one for each line."""
        counts = sorted((np.unique(values).size, index) for index, values in tied.items())
        return counts[-1][1] if role == "distance" and counts[-1][0] > 2 * counts[-2][0] else None


class TraverseRoles(_Roles):
    quantities: ClassVar = {"hardness": "hardness", "distance": "displacement"}
    needs = (("distance",), ("hardness",))
    other = "distance", "distance"


class PairRoles(_Roles):
    quantities: ClassVar = {"hardness": "hardness", "yield_stress": "stress"}
    needs = (("yield_stress",), ("hardness",))
    other = "yield_stress", "yield"


@dataclass(frozen=True)
class Traverse:
    """Every indent of every line. A failed one may have NaN for its hardness."""

    distance: FloatArray  # mm from the edge
    vickers: FloatArray
    failed: BoolArray
    lines: IntArray  # of the file
    notes: list[Note]


def is_traverse(source: Source) -> bool:
    """Whether a file has a column of hardness, whatever else is wrong with it."""
    with located(source.place):
        headers = read_headers(source, TraverseRoles())
    words = frozenset().union(*(meanings(header.label) for header in headers if header.numeric))
    return "hardness" in words and not words & {"strain", "stress"}


def read_traverse(source: Source) -> Traverse:
    """Repeated lines may stand below one another, or side by side in several hardness columns."""
    with located(source.place):
        table = read_table(source, TraverseRoles())
        if table.wordy.size > MAX_INDENTS:
            raise InputError(f"it has {table.wordy.size:,} rows and the limit is {MAX_INDENTS:,}.")
        columns = columns_of(table, TraverseRoles(), source)
        pairs = _lines(columns)
        _refuse_other_scales(table)
        distance, vickers, failed, lines = (
            np.concatenate(part) for part in zip(*(_line(table, *p) for p in pairs), strict=True)
        )
        if distance.min() < 0 < distance.max():
            raise InputError("the distances change sign. Measure them from the cut face.")
        if np.abs(distance).min() > np.abs(distance).max() / 2:
            raise InputError(
                f"the distances start at {np.abs(distance).min():g} mm. Measure them from the cut face."
            )
        implausible = ~((vickers >= _PLAUSIBLE[0]) & (vickers <= _PLAUSIBLE[1]))
        if implausible.mean() > 0.5:
            raise InputError("most readings are not from 60 to 1,200 HV. Give Vickers hardness.")
    notes = table.notes + columns.notes([column.index for pair in pairs for column in pair])
    sound = ~failed & ~implausible
    if sound.any() and failed.sum() > 1 and vickers[failed].min() > vickers[sound].max():
        failed = np.zeros_like(failed)
        notes.append(
            Note(
                "The hardest indents are marked as failed, and were kept: that judges the steel.",
                "hardness",
            )
        )
    return Traverse(np.abs(distance), vickers, failed | implausible, lines, notes)


def _lines(columns: Columns) -> list[tuple[Column, Column]]:
    """The distance and the hardness of each line. Lines share a distance, or each has its own."""

    def each(role: str) -> list[Column]:
        return [Column(i, columns.factor(role, i)) for i in columns.tied[role]]

    several = len(columns.tied.get("hardness", ())) > 1
    hardness = each("hardness") if several else [columns.found[columns.require("hardness")]]
    if several and len(columns.tied.get("distance", ())) == len(hardness):
        pairs = list(zip(each("distance"), hardness, strict=True))
        order = [column.index for pair in pairs for column in pair]
        if order == sorted(order):
            return pairs
    return [(columns.found[columns.require("distance")], column) for column in hardness]


def _refuse_other_scales(table: Table) -> None:
    """A tester may name its method in each row."""
    methods = [i for i, header in enumerate(table.headers) if "setting" in header.words]
    rows = np.flatnonzero(table.has_number)[: 200 if methods else 0]
    for row, cells in zip(rows, table.cells(rows), strict=True):
        for cell in (cell for i, cell in enumerate(cells) if i in methods):
            if "other_hardness_scale" in meanings(cell):
                line = row + table.layout.first_line
                raise InputError(f"line {line} is measured in {cell[:20]}. Give Vickers hardness.")


def _line(table: Table, distance: Column, hardness: Column) -> tuple[np.ndarray, ...]:
    rows = table.rows_of([distance.index])
    _refuse_gaps(table, rows, hardness.index, distance.index)
    readings = (table.values[each.index][rows] * each.factor for each in (distance, hardness))
    return *readings, _flagged(table, rows), rows + table.layout.first_line


def read_pairs(source: Source) -> tuple[FloatArray, FloatArray]:
    """Hardness in HV and yield stress in MPa."""
    with located(source.place), speaking(EDITING):
        table = read_table(source, PairRoles())
        columns = columns_of(table, PairRoles(), source)
        first, second = (columns.found[columns.require(r)].index for r in PairRoles.quantities)
        rows = table.rows_of([first, second])
        _refuse_gaps(table, rows, first, second)
        _refuse_gaps(table, rows, second, first)
    return columns.readings("hardness")[rows], columns.readings("yield_stress")[rows]


def _refuse_gaps(table: Table, rows: IntArray, given: int, needed: int) -> None:
    """Every reading counts in a short table, so one without its partner is not passed over."""
    lone = np.isfinite(table.values[given]) & np.isnan(table.values[needed])
    lone[rows.max(initial=0) + 1 :] = False
    if lone.any():
        line, label = lone.argmax() + table.layout.first_line, table.layout.headers[needed].label
        raise InputError(
            f"line {line} has no number for '{label}'. Fill it in, or delete the line."
        )


def _flagged(table: Table, rows: IntArray) -> BoolArray:
    """Rows with a word such as 'failed', a no under 'valid', or a yes under 'failed'."""
    titles = [header.words for header in table.headers]

    def is_bad(title: frozenset[str], cell: str) -> bool:
        denied = "good" in title and answer(cell) is False
        return denied or ("bad" in title and answer(cell) is True) or "bad" in meanings(cell)

    return np.array([any(map(is_bad, titles, cells)) for cells in table.cells(rows)], dtype=bool)

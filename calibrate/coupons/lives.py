"""A table of fatigue tests: amplitude, life, and whether each is a run-out."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import ClassVar, NamedTuple

import numpy as np

from calibrate.errors import InputError, located
from calibrate.runtime.advice import advise
from calibrate.runtime.arrays import BoolArray, FloatArray, IntArray
from calibrate.runtime.notes import Note
from calibrate.tables.columns import Claim, Columns, Roles
from calibrate.tables.layout import Header
from calibrate.tables.numbers import is_missing, is_number, parse_number
from calibrate.tables.reading import columns_of, read_table
from calibrate.tables.source import Source
from calibrate.tables.table import Table
from calibrate.tables.units import normal
from calibrate.tables.vocabulary import is_only, meanings

MAX_TESTS = 20_000

_HALVED = re.compile(r"[/÷⁄]\s*2(?!\d)|over[ _](2|two)|0[.,]5\s*[*x×·]|[*x×·]\s*0[.,]5", re.I)
_MARKED = re.compile(r"([>≥]=?)?\s*([\d.,' ]*\d(?:[eE]\+?\d+)?)\s*(.*)")
_MULTIPLES = {"thousands": 1e3, "millions": 1e6}


class Lives(NamedTuple):
    amplitude: FloatArray
    life: FloatArray  # in full cycles, unless its role is another
    run_out: BoolArray
    lines: IntArray
    columns: Columns
    notes: list[Note]


class LifeRoles(Roles):
    """A range is twice an amplitude, and two reversals make a cycle."""

    quantities: ClassVar = {
        **dict.fromkeys(("amplitude", "range"), "strain"),
        **dict.fromkeys(("cycles", "reversals"), "count"),
        **dict.fromkeys(("run_out", "failed"), ""),
    }
    families: ClassVar = ({"amplitude", "range"}, {"cycles", "reversals"})
    needs: ClassVar[Sequence[Sequence[str]]] = (("amplitude", "range"), ("cycles", "reversals"))

    def claim(self, header: Header) -> Claim | None:
        words = header.words
        counted = header.measures == "count" or header.unit.lower() == "k"
        if words & {"amplitude", "range"} and not counted:
            return self._size(header)
        if header.measures in (None, "count") or header.unit == "-":
            if "reversals" in words or header.unit.lower() == "reversals":
                return Claim("reversals", "failure" in words)
            if "strain" not in words and "stress" not in words and (counted or "cycles" in words):
                return Claim("cycles", "failure" in words)
        if "strain" in words and not words & {"rate", "extreme", "mean"}:
            return Claim("amplitude", reason="does not say whether it is an amplitude or a range")
        return None

    def _size(self, header: Header) -> Claim:
        words = header.words
        halved = _HALVED.search(normal(header.label)) or words & {"half", "criterion"} == {"half"}
        role = (
            "range" if "range" in words and not halved and "amplitude" not in words else "amplitude"
        )
        if words & {"stress", "force", "moment"} or header.measures in (
            "stress",
            "force",
            "moment",
        ):
            return Claim(role, reason="is of the load")
        for word, reason in (
            ("elastic", "is the elastic part alone"),
            ("transverse", "is not along the axis"),
        ):
            if word in words:
                return Claim(role, reason=reason)
        return Claim(role, ("strain" in words) - 2 * ("plastic" in words))

    def assumed_unit(self, role: str, largest: float) -> str | None:
        return "-" if self.quantities[role] != "strain" or largest < 0.5 else None

    def fault(self, role: str, values: FloatArray) -> str:
        return ""  # the fit says what it lacks


def read_lives(source: Source, roles: LifeRoles) -> Lives:
    """A range and reversals are halved. Each amplitude and life is positive."""
    with located(source.place):
        table = read_table(source, roles)
        if table.wordy.size > MAX_TESTS:
            raise InputError(f"it has {table.wordy.size:,} rows and the limit is {MAX_TESTS:,}.")
        columns = columns_of(table, roles, source)
        size, count = _size_role(columns), columns.require(*roles.needs[1])
        table, marked = _without_marks(table, columns.found[count].index)
        columns = replace(columns, values=table.values)
        rows = table.rows_of([columns.found[role].index for role in (size, count)])
        lines = rows + table.layout.first_line
        amplitude = columns.readings(size)[rows] / (2 if size == "range" else 1)
        life = columns.readings(count)[rows] * _multiple(columns, count)
        if (wrong := ~((amplitude > 0) & (life > 0))).any():
            raise InputError(
                f"line {lines[wrong][0]} needs a positive amplitude and life. Mend or delete it."
            )
        run_out = marked[rows] | _run_outs(table, columns, rows)
    others = [
        (r, c) for r, c in columns.found.items() if r not in (size, count) and roles.quantities[r]
    ]
    for role, column in others:
        del columns.found[role]
        columns.passed[column.index] = Claim(role, reason="is not needed")
    notes = [*table.notes, *columns.notes()]
    for role in (role for role in (size, count) if role in ("range", "reversals")):
        notes.append(Note(f"Halved '{columns.label(role)}'."))
    if "plastic" in columns.headers[columns.found[size].index].words:
        notes.append(Note("The amplitudes are of plastic strain, and so is the curve.", "channel"))
    if (
        breaks := np.flatnonzero(
            table.wordy[rows[0] : rows[-1]] & ~table.has_number[rows[0] : rows[-1]]
        )
    ).size:
        line = breaks[0] + lines[0]
        text = f"The tests above and below the heading at line {line} were fitted as one series."
        notes.append(Note(text, "channel"))
    return Lives(amplitude, life, run_out, lines, columns, notes)


def _size_role(columns: Columns) -> str:
    """Total strain goes before plastic, and then an amplitude before a range."""
    found = [role for role in ("amplitude", "range") if role in columns.found]
    plastic = {r: "plastic" in columns.headers[columns.found[r].index].words for r in found}
    if found and not (all(plastic.values()) and columns.problems.keys() & {"amplitude", "range"}):
        return min(found, key=plastic.__getitem__)
    bare = [
        i
        for i, claim in columns.passed.items()
        if claim.role == "amplitude" and not columns.headers[i].words & {"amplitude", "range"}
    ]
    if bare and not columns.problems.keys() & {"amplitude", "range"}:
        one, other = (
            advise(columns={role: columns.pick(bare[0])}) for role in ("amplitude", "range")
        )
        raise InputError(
            f"is '{columns.headers[bare[0]].label}' an amplitude or range? "
            f"If it is the amplitude, {one}. If it is the range, {other}."
        )
    raise InputError(columns.why_missing("amplitude", "range"))


def _multiple(columns: Columns, role: str) -> float:
    """To full cycles, beyond the column's unit: 'kilocycles' may be a name, too."""
    column = columns.found[role]
    words = columns.headers[column.index].words if column.factor == 1 else frozenset()
    named = next((factor for word, factor in _MULTIPLES.items() if word in words), 1.0)
    return named / (2 if role == "reversals" else 1)


def _without_marks(table: Table, column: int) -> tuple[Table, BoolArray]:
    """Read the lives that are written as '>50000', '50000+' or '50000 (run-out)'."""
    values, words = table.values[column].copy(), table.words[column].copy()
    marked, rows = np.zeros(values.size, dtype=bool), np.flatnonzero(words)
    for row, cells in zip(rows, table.cells(rows), strict=True):
        found = _MARKED.fullmatch(normal(cells[column]))
        if found and (found[3] in ("+", "→") or _says(found[3]) or (found[1] and not found[3])):
            values[row] = parse_number(found[2], table.headers[column].decimal)
            marked[row], words[row] = True, np.isnan(values[row])
    changed = replace(
        table, values=table.values | {column: values}, words=table.words | {column: words}
    )
    return changed, marked


def _says(text: str) -> bool | None:
    """True for words that say run-out, False for those that say cracked, and else None."""
    words = meanings(text)
    denied = "negation" in words
    if "run_out" in words:
        # 'Stopped, no crack' and 'not a run-out' both deny something. 'Stopped at a crack' is unclear.
        return (True if denied else None) if "failure" in words else not denied
    return denied if "failure" in words else None


def _run_outs(table: Table, columns: Columns, rows: IntArray) -> BoolArray:
    """From a column of yes and no under a telling name, and from words in any column."""
    chosen = {
        c.index: role == "run_out"
        for role, c in columns.found.items()
        if role in ("run_out", "failed")
    }
    measured = {c.index for c in columns.found.values()} - chosen.keys()
    texts = table.cells(rows)
    run_out = np.zeros(rows.size, dtype=bool)
    for index in (i for i in range(max(map(len, texts))) if i not in measured):
        header = table.headers[index] if index < len(table.headers) else None
        cells = ["".join(each[index : index + 1]) for each in texts]
        answers = all(is_missing(c) or is_only(c, "yes") or is_only(c, "no") for c in cells)
        title = chosen.get(index, _says(header.name) if header else None)
        if (
            index not in chosen
            and not answers
            and all(is_missing(c) or is_number(c) for c in cells)
        ):
            continue  # a measure, such as the cycles to a first crack
        said = [_outcome(cell, title) for cell in cells]
        tells = title is True or index in chosen or (header and "outcome" in header.words)
        tells = tells or (title is False and is_only(header.name if header else "", "failure"))
        unclear = [
            k
            for k, cell in enumerate(cells)
            if said[k] is None and ((tells and not is_missing(cell)) or "run_out" in meanings(cell))
        ]
        if unclear and not (chosen and index not in chosen):
            line = rows[unclear[0]] + table.layout.first_line
            mend = "Write 'run-out' or 'failed' there."
            if answers:
                one, other = (
                    advise(columns={r: columns.pick(index)}) for r in ("run_out", "failed")
                )
                mend = f"If 1 or yes is a run-out, {one}. If it is a crack, {other}."
            raise InputError(
                f"line {line}: '{cells[unclear[0]][:40]}' does not say if it is a run-out. {mend}"
            )
        if title is False and answers and not any(is_only(cell, "no") for cell in cells):
            # Only the cracks are ticked.
            said = [is_missing(cell) for cell in cells] if any(cells) else said
        run_out |= np.array([each is True for each in said])
    return run_out


def _outcome(cell: str, title: bool | None) -> bool | None:
    """`title` is what a yes in this column says."""
    if title is not None and (is_only(cell, "yes") or is_only(cell, "no")):
        return is_only(cell, "yes") == title
    return _says(cell)

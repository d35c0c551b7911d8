"""A table of fatigue tests: amplitude, life, and whether each is a run-out."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import ClassVar, NamedTuple

import numpy as np

from calibrate.coupons.run_outs import doubts, find_run_outs, without_marks
from calibrate.errors import InputError, located
from calibrate.runtime.advice import advise
from calibrate.runtime.arrays import BoolArray, FloatArray, IntArray
from calibrate.runtime.notes import Note
from calibrate.tables.columns import Columns
from calibrate.tables.headers import Header
from calibrate.tables.reading import columns_of, read_table
from calibrate.tables.roles import Claim, Roles
from calibrate.tables.source import Source
from calibrate.tables.units import normal
from calibrate.tables.vocabulary import meanings

MAX_TESTS = 20_000

_HALVED = re.compile(r"[/÷⁄]\s*2(?!\d)|over[ _](2|two)|0[.,]5\s*[*x×·]|[*x×·]\s*0[.,]5", re.I)
_DOUBLED = re.compile(r"(?<![\w/.,^])2(?:\s*[*x×·]\s*[^\W\d]|\s*[εθ]|e[atp]| ?Nf|N\b)")
_IN_THOUSANDS = re.compile(r"/\s*(1,?000|10\^3)(?![\d,])")
_MULTIPLES = {"thousands": 1e3, "millions": 1e6}

_LOADS = {"stress", "force", "moment"}
_NOT_THE_STRAIN = {"elastic": "is the elastic part alone", "transverse": "is not along the axis"}
_EITHER = "may be an amplitude or a range"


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
        if words & {"amplitude", "range", "doubled"} and not counted:
            return self._size(header)
        if words & {"strain", "stress"}:
            bare = "strain" in words and not words & {"rate", "extreme", "mean"}
            return Claim("amplitude", reason=_EITHER) if bare else None
        if not (counted or words & {"cycles", "reversals"}) or not (
            counted or header.measures is None or header.unit == "-"
        ):
            return None
        twice = "reversals" in meanings(header.label) or _DOUBLED.search(header.label)
        reason = "is a logarithm" if "logarithm" in words else ""
        rank = ("failure" in words) - ("criterion" in words)
        return Claim("reversals" if twice else "cycles", rank, reason)

    def _size(self, header: Header) -> Claim:
        words, label = header.words, normal(header.label)
        halved = bool(_HALVED.search(label)) or "half" in words
        doubled = bool(_DOUBLED.search(label)) or "doubled" in words
        role = "range" if (doubled or "range" in words) and not halved else "amplitude"
        if words & _LOADS or header.measures in _LOADS:
            return Claim(role, reason="is of the load")
        for word, reason in _NOT_THE_STRAIN.items():
            if word in words:
                return Claim(role, reason=reason, doubtful=True)
        if {"amplitude", "range"} <= words and not (halved or doubled):
            return Claim("amplitude", reason=_EITHER)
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
        table, marked = without_marks(table, columns.found[count].index)
        columns = replace(columns, values=table.values)
        rows = table.rows_of([columns.found[role].index for role in (size, count)])
        void = np.array(
            [any("void" in meanings(c) for c in cells) for cells in table.cells(rows)], dtype=bool
        )
        rows, left_out = rows[~void], rows[void] + table.layout.first_line
        if not rows.size:
            raise InputError("no row holds a valid test. Give each an amplitude and a life.")
        lines = rows + table.layout.first_line
        amplitude = columns.readings(size)[rows] / (2 if size == "range" else 1)
        life = columns.readings(count)[rows] * _multiple(columns, count)
        if (wrong := ~((amplitude > 0) & (life > 0))).any():
            raise InputError(
                f"line {lines[wrong][0]} needs a positive amplitude and life. Mend or delete it."
            )
        run_out, remarked = find_run_outs(table, columns, rows)
        run_out |= marked[rows]
        warnings = doubts(table, rows, life, run_out, remarked & ~run_out)
    if left_out.size:
        text = (
            f"Left out the tests marked as invalid, at line {', '.join(map(str, left_out[:10]))}."
        )
        warnings.append(Note(text, "other"))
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
    return Lives(amplitude, life, run_out, lines, columns, notes + warnings)


def _size_role(columns: Columns) -> str:
    """Total strain goes before plastic, and then an amplitude before a range."""
    found = [role for role in ("amplitude", "range") if role in columns.found]
    plastic = {r: "plastic" in columns.headers[columns.found[r].index].words for r in found}
    if found and not (all(plastic.values()) and columns.problems.keys() & {"amplitude", "range"}):
        return min(found, key=plastic.__getitem__)
    bare = [i for i, claim in columns.passed.items() if claim.reason is _EITHER]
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
    header = columns.headers[column.index]
    words = (
        header.words | {"thousands"} if _IN_THOUSANDS.search(normal(header.label)) else header.words
    )
    words = words if column.factor == 1 else frozenset()
    named = next((factor for word, factor in _MULTIPLES.items() if word in words), 1.0)
    return named / (2 if role == "reversals" else 1)

"""A coupon's file, understood: its channels in N, mm and MPa, before any cleaning."""

from dataclasses import dataclass, replace

import numpy as np

from calibrate.coupons.channels import LOADS, CouponRoles, why_unnamed
from calibrate.coupons.dimensions import read_dimensions, size_columns
from calibrate.coupons.machine import includes_machine
from calibrate.coupons.pieces import Pieces, read_pieces
from calibrate.errors import InputError, located
from calibrate.runtime.advice import Pick
from calibrate.runtime.arrays import FloatArray, IntArray
from calibrate.runtime.notes import Note
from calibrate.tables.columns import Columns
from calibrate.tables.reading import columns_of, pick_test, read_tests
from calibrate.tables.roles import Roles
from calibrate.tables.source import Source
from calibrate.tables.table import Table

ROLES = CouponRoles()


@dataclass(frozen=True)
class Channel:
    pick: Pick
    values: FloatArray  # NaN where the cell is empty
    meanings: frozenset[str]
    role: str
    factor: float  # that its readings were multiplied by

    @property
    def column(self) -> str:
        return self.pick.label


@dataclass(frozen=True)
class Record:
    """Channels by role. 'stress' and 'strain' are engineering values unless named 'true_'."""

    source: Source
    lines: IntArray  # the line of the file that each row came from
    channels: dict[str, Channel]
    dimensions: dict[str, float]  # mm, as the file gives them
    area: float | None  # mm2, likewise
    borrowed_area: float | None  # mm2, the first test's section where this one gives none
    pieces: Pieces
    problems: dict[str, str]  # why a column that claims a role cannot be used
    absent: dict[str, tuple[int, str]]  # the same for the other roles, after how likely each is
    notes: list[Note]

    @property
    def place(self) -> str:
        return self.source.place + (f", test {self.source.test}" if self.source.test else "")

    @property
    def has_only_crosshead(self) -> bool:
        """Then its stretch is that of the whole parallel length."""
        travel = self.channels.get("displacement")
        strained = self.channels.keys() & {"strain", "true_strain", "plastic_strain"}
        return bool(travel and "crosshead" in travel.meanings and not strained)

    def require(self, role: str) -> Channel:
        if role in self.channels:
            return self.channels[role]
        raise InputError(self.why_missing(role))

    def why_missing(self, *roles: str) -> str:
        """The reason and the mend for the first of these roles that was tried and failed."""
        failed = [self.problems[role] for role in roles if role in self.problems]
        absent = [self.absent[role] for role in roles if role in self.absent]
        return failed[0] if failed else max(absent, key=lambda each: each[0])[1]


class Reader:
    """Reads a file of several tests once for all of them. It remembers the last `keep` files."""

    def __init__(self, keep: int) -> None:
        self._keep, self._known = keep, dict[tuple, list[Table]]()

    def tests(self, source: Source, whole: bool = False) -> list[Table]:
        """With `whole`, tests below one another are not parted."""
        by_columns = bool(source.columns) and source.test is None
        key = source.place, source.sheet, tuple(source.columns.items()), by_columns, whole
        if key not in self._known:
            if len(self._known) >= self._keep:
                del self._known[next(iter(self._known))]
            with located(source.place):
                self._known[key] = read_tests(source, ROLES, whole)
        return self._known[key]


def read_record(source: Source, tests: list[Table] | None = None, roles: Roles = ROLES) -> Record:
    """The test that `source` names, out of `tests` if they have been found already."""
    with located(source.place):
        table = pick_test(tests or read_tests(source, roles), source.test, joinable=bool(tests))
        columns = columns_of(table, roles, source)
        measured = [column.index for role, column in columns.found.items() if role != "time"]
        rows = table.rows_of(measured) if measured else np.arange(0)
    channels = {role: _channel(columns, role, rows) for role in columns.found}
    empty = {
        role: f"column '{channel.column}' holds no readings. Export the test again."
        for role, channel in channels.items()
        if not np.isfinite(channel.values).any()
    }
    channels = {role: channel for role, channel in channels.items() if role not in empty}
    _find_crosshead(channels, columns, rows)
    found_true = _find_true_values(channels)
    unnamed = why_unnamed(columns) if roles is ROLES else None
    missing = roles.quantities.keys() - columns.found.keys() - {"time", "crosshead"}
    problems = {role: text for role, text in (columns.problems | empty).items() if role != "time"}
    sizes, borrowed_area, doubts = read_dimensions(table)
    return Record(
        source=source,
        lines=rows + table.layout.first_line,
        channels=channels,
        dimensions={name: size for name, size in sizes.items() if name != "area"},
        area=sizes.get("area"),
        borrowed_area=borrowed_area,
        pieces=read_pieces(table),
        problems=problems,
        absent={r: (columns.promise(r), unnamed or columns.why_missing(r)) for r in missing},
        notes=table.notes + columns.notes(list(size_columns(table))) + doubts + found_true,
    )


def _channel(columns: Columns, role: str, rows: IntArray) -> Channel:
    column = columns.found[role]
    words = columns.headers[column.index].words
    if column.chosen:
        words = words - {"crosshead"} | {"chosen", "engineering"}
    return Channel(
        columns.pick(column.index), columns.readings(role)[rows], words, role, column.factor
    )


def _find_crosshead(channels: dict[str, Channel], columns: Columns, rows: IntArray) -> None:
    """Mark the displacement if it is the crosshead's, and add a channel for one that is beside it."""
    load = next((channels[role].values for role in LOADS if role in channels), None)
    if load is None or "displacement" not in channels or columns.values is None:
        return
    own = channels["displacement"]
    strain = channels.get("strain") or channels.get("true_strain")
    unsure = not own.meanings & {"chosen", "crosshead"}
    if strain and unsure and includes_machine(own.values, strain.values, load):
        channels["displacement"] = replace(own, meanings=own.meanings | {"crosshead"})
    for index in columns.rivals.get("displacement", ()) if "crosshead" not in channels else ():
        header = columns.headers[index]
        if index == columns.found["displacement"].index or header.measures != "displacement":
            continue
        factor = columns.factor("crosshead", index)
        values = columns.values[index][rows] * factor
        if "crosshead" in header.words or includes_machine(values, own.values, load):
            channels["crosshead"] = Channel(
                columns.pick(index), values, header.words, "crosshead", factor
            )
            return


def ratio_of(over: FloatArray, under: FloatArray) -> float | None:
    """The size that the file divided one channel by to get another, if it did."""
    a, b = (values[:: over.size // 2000 + 1] for values in (over, under))
    a, b = a[np.isfinite(a + b)], b[np.isfinite(a + b)]
    if not b @ b:
        return None
    ratio = a @ b / (b @ b)
    return abs(float(ratio)) if np.abs(a - ratio * b).max() < 0.003 * np.ptp(a) else None


def _find_true_values(channels: dict[str, Channel]) -> list[Note]:
    """A stress that is the force over a shrinking area is a true one, whatever its name."""
    if not channels.keys() >= {"force", "stress", "strain"} or "true_stress" in channels:
        return []
    force, stress, strain = (channels[role] for role in ("force", "stress", "strain"))
    if "engineering" in stress.meanings or ratio_of(force.values, stress.values):
        return []
    stretch = np.clip(strain.values, -0.9, 9)
    for kind, ratio in (("true", np.exp(stretch)), ("engineering", 1 + stretch)):
        if ratio_of(force.values * ratio, stress.values):
            del channels["stress"], channels["strain"]
            channels["true_stress"] = replace(stress, meanings=stress.meanings | {"true"})
            role = "true_strain" if kind == "true" else "strain"
            channels[role] = replace(strain, meanings=strain.meanings | {kind})
            return [Note(f"Beside the force, '{stress.column}' shows itself as a true stress.")]
    return []

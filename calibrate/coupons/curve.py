"""A load against a deformation, taken from a record's channels."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from calibrate.coupons.loading import excursion_ends
from calibrate.coupons.record import Channel, Record
from calibrate.errors import InputError
from calibrate.runtime.arrays import FloatArray, IntArray

Kind = Literal["force", "engineering", "true"]

MIN_ROWS = 8


class Note(NamedTuple):
    """Something that was done or found. One with a code is a warning, which the user should check."""

    text: str
    code: str = ""

    @property
    def warning(self) -> bool:
        return bool(self.code)


@dataclass(frozen=True)
class Curve:
    """Force in N against displacement in mm, or stress in MPa against strain."""

    kind: Kind
    deformation: FloatArray
    load: FloatArray
    lines: IntArray  # of the file

    def __len__(self) -> int:
        return self.load.size

    def __getitem__(self, rows: slice | np.ndarray) -> "Curve":
        return Curve(self.kind, self.deformation[rows], self.load[rows], self.lines[rows])

    @cached_property
    def peak(self) -> float:
        return float(np.abs(self.load).max())

    @cached_property
    def excursions(self) -> list[slice]:
        """The rows of each excursion. Neighbours share the row of their reversal."""
        ends = excursion_ends(self.deformation, self.load).tolist()
        starts = [0, *ends[:-1]]
        return [slice(a, b + 1) for a, b in zip(starts, [*ends[:-1], len(self) - 1], strict=True)]

    @cached_property
    def targets(self) -> tuple[float, ...]:
        """The extreme deformation of each excursion."""
        return tuple(self.deformation[excursion_ends(self.deformation, self.load)].tolist())

    @property
    def names(self) -> tuple[str, str]:
        """What the deformation and the load are called."""
        return ("displacement", "force") if self.kind == "force" else ("strain", "stress")

    @property
    def units(self) -> tuple[str, str]:
        """Suffixes for a deformation and a load in a sentence."""
        return (" mm", " N") if self.kind == "force" else ("", " MPa")

    def as_true(self) -> "Curve":
        """sigma = s (1 + e) and eps = ln(1 + e), which hold until the coupon necks."""
        if self.kind != "engineering":
            return self
        if self.deformation.min() <= -1:
            raise InputError("the strain falls below -100 %. Check its unit and the gauge length.")
        stress = self.load * (1 + self.deformation)
        return Curve("true", np.log1p(self.deformation), stress, self.lines)

    def as_engineering(self) -> "Curve":
        if self.kind != "true":
            return self
        stress = self.load * np.exp(-self.deformation)
        return Curve("engineering", np.expm1(self.deformation), stress, self.lines)


def force_curve(record: Record) -> tuple[Curve, list[Note]]:
    displacement, force = record.require("displacement"), record.require("force")
    curve, notes = _pair("force", record, displacement, force)
    return curve, notes + _source_notes(displacement, "displacement")


def stress_curve(
    record: Record, area: float | None, gauge_length: float | None, prefer_true: bool = True
) -> tuple[Curve, list[Note]]:
    """Stress against strain. The file's own are used before any made from the dimensions."""
    channels, notes = dict(record.channels), [Note(text) for text in record.notes]
    for role, source, size in (("stress", "force", area), ("strain", "displacement", gauge_length)):
        if channels.keys() & {role, f"true_{role}"}:
            continue
        if source in channels and size and role not in record.problems:
            raw = channels[source]
            words = raw.meanings | {"engineering"}
            channels[role] = replace(raw, values=raw.values / size, meanings=words)
            unit = "mm2" if role == "stress" else "mm"
            notes.append(Note(f"The {role} is '{raw.column}' over {size:.5g} {unit}."))
        elif source in channels and role not in record.problems:
            needs = "diameter, or width and thickness" if role == "stress" else "gauge_length"
            raise InputError(
                f"the file gives {source} and no {role}, so the specimen needs its {needs}. "
                "Describe it in a campaign file; 'calibrate init FOLDER' starts one."
            )
        else:
            raise InputError(record.why_missing(role, f"true_{role}", source))

    strain_role, stress_role = _matching_roles(channels, prefer_true)
    strain, stress = channels[strain_role], channels[stress_role]
    kind: Kind = "true" if "true_" in strain_role + stress_role else "engineering"
    unmarked = [c.column for c in (strain, stress) if not c.meanings & {"true", "engineering"}]
    if strain_role == "strain" and kind == "true" and "engineering" in strain.meanings:
        strain = replace(strain, values=np.log1p(np.maximum(strain.values, -0.999)))
    if stress_role == "stress" and kind == "true" and "engineering" in stress.meanings:
        stress = replace(stress, values=stress.values * np.exp(np.minimum(strain.values, 9)))
    if unmarked:
        other = "stress = ..., strain" if kind == "true" else "true_stress = ..., true_strain"
        text = (
            f"{' and '.join(map(repr, unmarked))} read as {kind} values. "
            f"If that is wrong, set columns = {{ {other} = ... }}."
        )
        doubtful = kind == "true" or "force" not in channels
        notes.append(Note(text, "true-or-engineering" if doubtful else ""))
    curve, gaps = _pair(kind, record, strain, stress)
    return curve, notes + gaps + _source_notes(strain, "strain")


def _matching_roles(channels: Mapping[str, Channel], prefer_true: bool) -> tuple[str, str]:
    pairs = [("true_strain", "true_stress"), ("strain", "stress")][:: 1 if prefer_true else -1]
    pairs += [("true_strain", "stress"), ("strain", "true_stress")]
    return next(pair for pair in pairs if channels.keys() >= set(pair))


def _pair(kind: Kind, record: Record, x: Channel, y: Channel) -> tuple[Curve, list[Note]]:
    complete = np.isfinite(x.values) & np.isfinite(y.values)
    if complete.sum() < MIN_ROWS:
        raise InputError(
            f"only {complete.sum()} rows hold both '{x.column}' and '{y.column}', "
            f"and a curve needs {MIN_ROWS}. Export the whole test."
        )
    curve = Curve(kind, x.values, y.values, record.lines)[complete]
    notes = []
    if not complete.all():
        first = record.lines[~complete][0]
        notes.append(Note(f"Left out {(~complete).sum():,} rows with a gap, from line {first}."))
    if "time" in record.channels:
        time = record.channels["time"].values[complete]
        span = np.fmax.reduce(time) - np.fmin.reduce(time)
        back = np.flatnonzero(np.diff(time) < -0.1 * span)
        if time[-1] < time[0] and np.all(np.diff(time) <= 0):
            return curve[::-1], [*notes, Note("The rows run backwards in time, and were turned.")]
        if back.size:
            text = (
                f"The time starts again at line {curve.lines[back[0] + 1]}. If another test "
                "begins there, keep one with clean = { lines = [first, last] }."
            )
            notes.append(Note(text, "time-restarts"))
    return curve, notes


def _source_notes(channel: Channel, quantity: str) -> list[Note]:
    if "crosshead" in channel.meanings:
        fault = "is the machine's travel, which includes the stretch of the machine and the grips"
    elif not channel.meanings & {"displacement", "strain", "extensometer", "chosen"}:
        fault = "was picked for its unit alone"
    else:
        return []
    mend = f"If another column is the extensometer, name it with columns = {{ {quantity} = ... }}."
    return [Note(f"'{channel.column}' {fault}. {mend}", "channel")]

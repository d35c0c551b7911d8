"""From a record's channels to one load against one deformation."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from calibrate.coupons.curve import MIN_ROWS, Curve, Kind
from calibrate.coupons.record import Channel, Record, ratio_of
from calibrate.errors import InputError
from calibrate.runtime.advice import advise
from calibrate.runtime.arrays import FloatArray
from calibrate.runtime.notes import Note

_STRAINS = ("strain", "true_strain", "plastic_strain")


@dataclass(frozen=True)
class Logged:
    """A curve as the file has it, with what cleaning may need beside it."""

    curve: Curve
    notes: list[Note]
    channels: tuple[Channel, Channel]  # of the deformation and the load
    # Each row with a load, which is nominal here, against the crosshead's travel in mm or NaN.
    load_cell: Curve
    crosshead: str = ""  # its column, if that is not the deformation's own
    gauge_length: float | None = None  # mm for each unit of deformation
    area: float | None = None  # N for each unit of load
    plastic: bool = False  # the strain is named as plastic


def force_curve(record: Record) -> Logged:
    displacement, force = record.require("displacement"), record.require("force")
    logged = pair("force", record, displacement, force)
    notes = logged.notes + _source_notes(displacement, "displacement")
    return replace(logged, notes=notes, gauge_length=1.0, area=1.0)


def pulled_curve(record: Record, area: float, gauge_length: float) -> Logged:
    """Engineering values, with the stress over this area whatever the file divided by."""
    logged = stress_curve(record, area, gauge_length, prefer_true=False)
    if logged.curve.kind != "engineering" or logged.plastic:
        raise InputError(
            "it gives true or plastic values, which do not hold past the neck. Export force and "
            'elongation, or engineering values. Or give it the shape "smooth".'
        )
    factor = (logged.area or area) / area
    curve, cell = (replace(c, load=factor * c.load) for c in (logged.curve, logged.load_cell))
    return replace(logged, curve=curve, load_cell=cell, area=area)


def stress_curve(
    record: Record, area: float | None, gauge_length: float | None, prefer_true: bool = True
) -> Logged:
    """Stress against strain. The file's own are used before any made from the dimensions."""
    area = area or record.area
    channels, notes = _with_sizes(record, area, gauge_length)
    if "strain" in channels and np.isnan(channels["strain"].values[-MIN_ROWS:]).all():
        prefer_true = False  # true values end with the extensometer, and the nominal stress goes on
    strain_role, stress_role = _matching_roles(channels, prefer_true)
    strain, stress = channels[strain_role], channels[stress_role]
    plastic = strain_role == "plastic_strain"
    if plastic:  # such a table is for a solver, and so is in true values unless it says otherwise
        nominal = stress_role == "stress" and "engineering" in stress.meanings
        strain_role = "strain" if nominal and "true" not in strain.meanings else "true_strain"
    kind: Kind = "true" if "true_" in strain_role + stress_role else "engineering"
    unmarked = [c.column for c in (strain, stress) if not c.meanings & {"true", "engineering"}]
    if strain_role == "strain" and kind == "true" and "engineering" in strain.meanings:
        strain = replace(strain, values=np.log1p(np.maximum(strain.values, -0.999)))
    if stress_role == "stress" and kind == "true" and "engineering" in stress.meanings:
        stress = replace(stress, values=stress.values * np.exp(np.minimum(strain.values, 9)))
    if unmarked:
        text = f"{' and '.join(map(repr, unmarked))} read as {kind} values."
        doubtful = not plastic and (
            kind == "true"
            or not ("force" in channels and ratio_of(channels["force"].values, stress.values))
        )
        other, prefix = ("engineering", "") if kind == "true" else ("true", "true_")
        own = {"stress": stress, "strain": strain}
        picks = {prefix + role: c.pick for role, c in own.items() if c.column in unmarked}
        if not plastic:
            text += f" If they are {other} values, {advise(columns=picks)}."
        notes.append(Note(text, "true-or-engineering" if doubtful else ""))
    logged = pair(kind, record, strain, stress)
    return replace(
        logged,
        notes=notes + logged.notes + _source_notes(strain, "strain"),
        gauge_length=own_size(record, "displacement", "strain") or gauge_length,
        area=own_size(record, "force", "stress") or area,
        plastic=plastic,
    )


def _with_sizes(
    record: Record, area: float | None, gauge_length: float | None
) -> tuple[dict[str, Channel], list[Note]]:
    """The record's channels, and a stress or a strain made from the dimensions where it has none."""
    channels, notes, lacking = dict(record.channels), [], []
    axes = (("stress", "true_stress"), "force", area), (_STRAINS, "displacement", gauge_length)
    for roles, source, size in axes:
        if channels.keys() & set(roles):
            continue
        if source not in channels or record.problems.keys() & set(roles):
            raise InputError(record.why_missing(*roles, source))
        if not size:
            lacking.append((source, roles[0]))
            continue
        raw, unit = channels[source], "mm2" if source == "force" else "mm"
        words = raw.meanings | {"engineering"}
        channels[roles[0]] = replace(raw, values=raw.values / size, meanings=words)
        notes.append(Note(f"The {roles[0]} is '{raw.column}' over {size:.5g} {unit}."))
        if source == "force" and np.isclose(size, record.borrowed_area or 0):
            text = (
                "This test gives no section of its own, so the first one's was used. If its size "
                f"differs, {advise(dimensions={'diameter': ...})}, or its width and thickness."
            )
            notes.append(Note(text, "shared-section"))
    if lacking:
        gives, needs = zip(*lacking, strict=True)
        length = {"gauge_length": ...} if "strain" in needs else {}
        mend = f"With it in mm, {advise(dimensions=length)}."
        if "stress" in needs:
            flat = advise(dimensions={"width": ..., "thickness": ...} | length)
            mend = f"In mm, {advise(dimensions={'diameter': ...} | length)}. If it is flat, {flat}."
        what = "dimensions are" if "stress" in needs else "gauge length is"
        raise InputError(
            f"the file gives {' and '.join(gives)} and no {' or '.join(needs)}, so the specimen's "
            f"{what} needed. {mend}"
        )
    return channels, notes


def _matching_roles(channels: Mapping[str, Channel], prefer_true: bool) -> tuple[str, str]:
    pairs = [("true_strain", "true_stress"), ("strain", "stress")][:: 1 if prefer_true else -1]
    pairs += [("true_strain", "stress"), ("strain", "true_stress")]
    pairs += [("plastic_strain", "true_stress"), ("plastic_strain", "stress")]
    return next(each for each in pairs if channels.keys() >= set(each))


def own_size(record: Record, over: str, under: str) -> float | None:
    """The size that the file made one channel from another with, if it did."""
    if not record.channels.keys() >= {over, under}:
        return None
    return ratio_of(record.channels[over].values, record.channels[under].values)


def pair(kind: Kind, record: Record, x: Channel, y: Channel) -> Logged:
    loaded = np.isfinite(y.values)
    complete = loaded & np.isfinite(x.values)
    if complete.sum() < MIN_ROWS:
        raise InputError(
            f"only {complete.sum()} rows hold both '{x.column}' and '{y.column}', "
            f"and a curve needs {MIN_ROWS}. Export the whole test."
        )
    curve = Curve(kind, x.values, y.values, record.lines)[complete]
    crosshead = record.channels.get("crosshead") or record.channels.get("displacement")
    if crosshead and (
        crosshead.column == x.column or (kind != "force" and _is_strain(record, crosshead))
    ):
        crosshead = None
    travel = crosshead.values if crosshead else np.full(loaded.size, np.nan)
    nominal = y.values * np.exp(-np.clip(x.values, -9, 9)) if kind == "true" else y.values
    load_cell = Curve("force", travel, nominal, record.lines)[np.isfinite(nominal)]

    notes = list(record.notes)
    inside = slice(complete.size - int(complete[::-1].argmax()))  # what follows is for cleaning
    if gaps := int((~complete[inside]).sum() + (~loaded[inside.stop :]).sum()):
        first = record.lines[~complete][0]
        notes.append(Note(f"Left out {gaps:,} rows with a gap, from line {first}."))
    time = record.channels["time"].values[complete] if "time" in record.channels else np.zeros(1)
    if time[-1] < time[0] and np.all(np.diff(time) <= 0):
        curve, load_cell = curve[::-1], load_cell[::-1]
        notes.append(Note("The rows run backwards in time, and were turned."))
    else:
        notes += _restart_notes(time, curve)
    return Logged(curve, notes, (x, y), load_cell, crosshead.column if crosshead else "")


def _is_strain(record: Record, channel: Channel) -> bool:
    """Whether a channel is the one that the file made its strain from, and so ends with it."""
    strain = record.channels.get("strain")
    if strain is None or np.isfinite(channel.values).sum() > np.isfinite(strain.values).sum():
        return False
    return channel is record.channels.get("displacement") and bool(
        own_size(record, "displacement", "strain")
    )


def _restart_notes(time: FloatArray, curve: Curve) -> list[Note]:
    back = np.flatnonzero(np.diff(time) < -0.1 * (np.fmax.reduce(time) - np.fmin.reduce(time)))
    if not back.size:
        return []
    lines = [int(curve.lines[0]), int(curve.lines[back[0]])]
    text = (
        f"The time starts again at line {curve.lines[back[0] + 1]}, where the curve goes on. If "
        f"another test begins there, {advise(clean={'lines': lines})} to keep the first."
    )
    return [Note(text, "time-restarts")]


def _source_notes(channel: Channel, quantity: str) -> list[Note]:
    mend = f"If another column is the extensometer, choose it as the {quantity}."
    if "crosshead" in channel.meanings:
        fault = "is the machine's travel, which includes the stretch of the machine and the grips"
        mend += f" Or, with the machine's stiffness in N/mm, {advise(clean={'machine_stiffness': ...})}."
        return [Note(f"'{channel.column}' {fault}. {mend}", "crosshead")]
    if channel.meanings & {"displacement", "strain", "extensometer", "chosen", "axial"}:
        return []
    return [Note(f"'{channel.column}' was picked for its unit alone. {mend}", "channel")]

"""From a curve as logged to one that starts at zero and ends with the test. Each step says so."""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, FiniteFloat

from calibrate.coupons.curve import MIN_ROWS, Curve, Note
from calibrate.coupons.elastic import elastic_line
from calibrate.coupons.ending import find_break, find_removal
from calibrate.errors import InputError
from calibrate.runtime.arrays import FloatArray, IntArray


class CleanSettings(BaseModel):
    """A coupon's `clean` table. What is left out is decided from the data."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    lines: tuple[int, int] | None = None
    flip: Literal["none", "load", "deformation", "both"] | None = None
    load_zero: FiniteFloat | None = None
    deformation_zero: FiniteFloat | None = None
    toe: bool = True
    spikes: bool = True
    trim: bool = True
    thin: bool = True


@dataclass
class Cleaned:
    """A clean curve. Its deformation is `sign` times the file's, less `offset`."""

    raw: Curve
    curve: Curve
    notes: list[Note] = field(default_factory=list)
    sign: float = 1.0
    offset: float = 0.0
    broke: bool = False  # the load fell away in tension
    lost_gauge: bool = False  # the extensometer came off before the end

    def deformation_at(self, lines: IntArray) -> FloatArray:
        """The clean path at lines of the file. It bridges those left out, and rests at its ends."""
        order = np.argsort(self.curve.lines)
        return np.interp(lines, self.curve.lines[order], self.curve.deformation[order])


def clean(raw: Curve, settings: CleanSettings, notes: list[Note]) -> Cleaned:
    result = Cleaned(raw, raw, list(notes))
    for step in (_keep_lines, _remove_spikes, _mend_signs, _zero_load, _trim, _zero_deformation):
        step(result, settings)
        curve = result.curve
        if len(curve) < MIN_ROWS or not np.ptp(curve.load) or not np.ptp(curve.deformation):
            done = " ".join(note.text for note in result.notes)
            raise InputError(f"too little of the curve is left to use. {done} Check its columns.")
    return result


def _keep_lines(result: Cleaned, settings: CleanSettings) -> None:
    if settings.lines:
        first, last = settings.lines
        result.curve = result.curve[(result.curve.lines >= first) & (result.curve.lines <= last)]
        result.notes.append(Note(f"Kept lines {first} to {last}, as clean.lines asks."))


def _remove_spikes(result: Cleaned, settings: CleanSettings) -> None:
    """A spike is one row far from both neighbours, where the rows around it are calm."""
    curve = result.curve
    spike = np.zeros(len(curve), dtype=bool)
    for values in (curve.deformation, curve.load):
        step = np.diff(values)
        height = np.minimum(np.abs(step[1:-2]), np.abs(step[2:-1]))
        around = np.abs([step[:-3], step[3:], step[1:-2] + step[2:-1]]).max(axis=0)
        usual = np.ptp(np.percentile(values, [2, 98], method="nearest"))
        spike[2:-2] |= (height > 0.15 * usual) & (around < 0.15 * height)
    if settings.spikes and spike.any():
        result.curve = curve[~spike]
        lines = ", ".join(map(str, curve.lines[spike][:5])) + (", ..." if spike.sum() > 5 else "")
        text = f"Left out single-row spikes at line {lines} (clean.spikes)."
        result.notes.append(Note(text, "spikes"))


def _mend_signs(result: Cleaned, settings: CleanSettings) -> None:
    curve, flip = result.curve, settings.flip
    cyclic = min(curve.load.max(), -curve.load.min()) > 0.3 * curve.peak
    if flip is None:
        pulls = curve.load[np.argmax(np.abs(curve.load) > 0.4 * curve.peak)] > 0
        if elastic_line(curve).slope < 0:
            flip = "deformation" if pulls else "load"
        elif not pulls and not cyclic:
            # Only tension makes the load fall while the deformation goes on.
            at_end = curve.load[curve.deformation.argmin()]
            flip = "both" if at_end > 0.97 * curve.load.min() else "none"
            if flip == "none":
                text = (
                    'Read as a compression test. If it is tension, set clean = { flip = "both" }.'
                )
                result.notes.append(Note(text, "sign"))
    if flip in (None, "none"):
        return
    result.sign = 1.0 if flip == "load" else -1.0
    load = curve.load if flip == "deformation" else -curve.load
    result.curve = replace(curve, deformation=result.sign * curve.deformation, load=load)
    what = {
        "deformation": curve.names[0],
        "load": curve.names[1],
        "both": " and ".join(curve.names),
    }
    guessed = bool(cyclic) and settings.flip is None
    why = ", taking the first excursion to be tension" if guessed else ""
    text = f"Reversed the sign of the {what[flip]}{why} (clean.flip)."
    result.notes.append(Note(text, "sign" if guessed else ""))


def _zero_load(result: Cleaned, settings: CleanSettings) -> None:
    """A first reading may be a real preload. Only the same reading after the break proves not."""
    curve, zero = result.curve, settings.load_zero
    first, tail, unit = curve.load[0], curve.load[-5:], curve.units[1]
    if zero is None and 0.005 * curve.peak < abs(first) < 0.25 * curve.peak:
        if np.abs(tail - first).max() < 0.5 * abs(first):
            zero = float(np.median(tail))
        elif abs(first) > 0.02 * curve.peak and abs(curve.load[1] - first) < 0.5 * abs(first):
            text = (
                f"The {curve.names[1]} starts at {first:.4g}{unit}, which was taken as a preload. "
                f"If it is an offset, set clean = {{ load_zero = {first:.4g} }}."
            )
            result.notes.append(Note(text, "preload"))
    if zero:
        result.curve = replace(curve, load=curve.load - zero)
        result.notes.append(
            Note(f"Took {zero:.4g}{unit} as zero {curve.names[1]} (clean.load_zero).")
        )


def _trim(result: Cleaned, settings: CleanSettings) -> None:
    if not settings.trim:
        return
    curve = result.curve
    stiffness = abs(elastic_line(curve).slope)
    last = find_removal(curve, stiffness)
    if last is not None:
        result.lost_gauge, result.curve = True, curve[: last + 1]
        text = (
            f"The extensometer stops following the coupon after line {curve.lines[last]}, at "
            f"{curve.deformation[last]:.4g}{curve.units[0]}. Later rows were left out (clean.trim)."
        )
        result.notes.append(Note(text, "gauge-lost"))
    elif (last := find_break(curve, stiffness)) is not None:
        result.broke, result.curve = True, curve[: last + 1]
        text = f"Left out the rows after the break at line {curve.lines[last]} (clean.trim)."
        result.notes.append(Note(text))


def _zero_deformation(result: Cleaned, settings: CleanSettings) -> None:
    """Move the elastic line through the origin, and put the rows of a toe on it."""
    curve, zero = result.curve, settings.deformation_zero
    line = elastic_line(curve)
    slight = 0.1 * curve.peak / abs(line.slope)
    at_start = curve.deformation[0] - curve.load[0] / line.slope
    has_toe = (line.offset - at_start) * np.sign(curve.load[line.first_row]) > slight
    toe = has_toe and settings.toe
    if zero is None:
        first_rows = slice(1 if has_toe else max(line.first_row, 1))
        unloaded = curve.deformation[first_rows] - curve.load[first_rows] / line.slope
        zero = line.offset if toe else float(np.median(unloaded))
        zero = zero if abs(zero) > slight else 0.0
    result.offset, deformation = float(zero), curve.deformation - zero
    if zero:
        text = f"Took {zero:.5g}{curve.units[0]} as zero {curve.names[0]} (clean.deformation_zero)."
        result.notes.append(Note(text))
    if toe and settings.deformation_zero is None:
        deformation[: line.first_row] = curve.load[: line.first_row] / line.slope
        text = f"Put the toe, before line {curve.lines[line.first_row]}, on the elastic line"
        result.notes.append(Note(f"{text} (clean.toe)."))
    result.curve = replace(curve, deformation=deformation)

"""From a curve as logged to one that starts at zero and ends with the test. Each step says so."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Annotated, Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, FiniteFloat

from calibrate.coupons.curve import MIN_ROWS, Curve
from calibrate.coupons.elastic import ElasticLine, elastic_line, loading_start, stiffness
from calibrate.coupons.ending import find_break, find_recoil
from calibrate.coupons.flow import starts_at_yield
from calibrate.coupons.gauge import follow_gauge, without_machine
from calibrate.coupons.loading import find_spikes, noise
from calibrate.coupons.pairing import Logged
from calibrate.coupons.removal import find_slips
from calibrate.errors import InputError
from calibrate.runtime.advice import advise
from calibrate.runtime.arrays import FloatArray, IntArray
from calibrate.runtime.notes import Note


class CleanSettings(BaseModel):
    """A coupon's `clean` table. What is left out is decided from the data."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    lines: tuple[int, int] | None = None
    flip: Literal["none", "load", "deformation", "both"] | None = None
    load_zero: FiniteFloat | None = None
    deformation_zero: FiniteFloat | None = None
    plastic: bool | None = None
    slips: bool | None = None
    machine_stiffness: Annotated[FiniteFloat, Field(ge=1)] | None = None  # N/mm
    carry_on: bool = True
    toe: bool = True
    spikes: bool = True
    trim: bool = True
    thin: bool = True


@dataclass
class Cleaned:
    """A clean curve. Its deformation is the file's with tension positive, less `offset`."""

    logged: Logged
    curve: Curve
    load_cell: Curve | None  # as in `logged`, with its load cleaned as the curve's is
    modulus: float | None  # steel's in MPa, if the curve is a coupon's
    notes: list[Note] = field(default_factory=list)
    offset: float = 0.0
    flow: bool = False  # the file gave plastic strain, and the elastic part is from `modulus`
    corrected: bool = False  # for a machine of stated stiffness
    broke: bool = False  # the load fell away in tension
    lost_gauge: bool = False  # the curve ends early, where the extensometer did
    later_load: FloatArray = field(default_factory=lambda: np.zeros(0))  # nominal, after that
    unsure: tuple[str, ...] = ()  # the elongations that it cannot give, being from the crosshead

    @property
    def raw(self) -> Curve:
        return self.logged.curve

    @cached_property
    def elastic(self) -> ElasticLine:
        """The line behind every property, check and message."""
        if self.flow and self.modulus:
            return ElasticLine(self.modulus, 0.0, 0, rough=True)
        return stiffness(self.curve)

    def deformation_at(self, lines: IntArray) -> FloatArray:
        """The clean path at lines of the file. It bridges those left out, and rests at its ends."""
        order = np.argsort(self.curve.lines)
        return np.interp(lines, self.curve.lines[order], self.curve.deformation[order])

    def set_load(self, sign: float = 1.0, zero: float = 0.0) -> None:
        self.curve = replace(self.curve, load=sign * self.curve.load - zero)
        if self.load_cell is not None:
            self.load_cell = replace(self.load_cell, load=sign * self.load_cell.load - zero)


def clean(logged: Logged, settings: CleanSettings, modulus: float | None = None) -> Cleaned:
    result = Cleaned(logged, logged.curve, logged.load_cell, modulus, list(logged.notes))
    for step in _STEPS:
        if not result.flow:  # a table for a solver has no faults of a measurement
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
        if (cell := result.load_cell) is not None:
            result.load_cell = cell[(cell.lines >= first) & (cell.lines <= last)]
        result.notes.append(Note(f"Kept lines {first} to {last}, as clean.lines asks."))


def _remove_spikes(result: Cleaned, settings: CleanSettings) -> None:
    curve, cell = result.curve, result.load_cell
    spike = find_spikes(curve.deformation) | find_spikes(curve.load)
    if settings.spikes and cell is not None and len(cell) > len(curve):
        result.load_cell = cell[~find_spikes(cell.load)]
    if settings.spikes and spike.any():
        result.curve = curve[~spike]
        if (cell := result.load_cell) is not None:
            result.load_cell = cell[~np.isin(cell.lines, curve.lines[spike])]
        lines = ", ".join(map(str, curve.lines[spike][:5])) + (", ..." if spike.sum() > 5 else "")
        text = f"Left out single-row spikes at line {lines} (clean.spikes)."
        result.notes.append(Note(text, "spikes"))


def _add_elastic_strain(result: Cleaned, settings: CleanSettings) -> None:
    """A flow curve's total strain is its plastic strain and stress / E."""
    curve, modulus, plastic = result.curve, result.modulus, settings.plastic
    if curve.kind == "force" or modulus is None or plastic is False:
        return
    guessed = not (plastic or result.logged.plastic)
    if guessed and not starts_at_yield(curve, modulus):
        return
    result.flow = True
    result.curve = replace(curve, deformation=curve.deformation + curve.load / modulus)
    text = (
        f"Read as a flow curve of plastic strain, to which stress / {modulus:,.0f} MPa was added."
    )
    if guessed:
        text = (
            f"It has a high stress at no strain, and no elastic line. {text} "
            f"If that is wrong, {advise(clean={'plastic': False})}."
        )
    result.notes.append(Note(text, "flow-curve" if guessed else ""))


def _drop_drift(result: Cleaned, settings: CleanSettings) -> None:
    """Before loading, heat or handling may move the gauge backwards. Slack forwards is a toe."""
    curve, start = result.curve, loading_start(result.curve)
    if not start or not settings.trim:
        return
    x, y = curve.deformation, curve.load
    end = int(np.argmax(np.abs(y - y[0]) > 0.4 * curve.peak))
    rise = x[end] - x[start]
    if end and ((x[:start] - x[start]) * np.sign(rise)).max() > 0.5 * abs(rise) + 8 * noise(
        x[:end]
    ):
        result.curve = curve[start:]
        text = (
            f"Left out the drift before loading begins at line {curve.lines[start]} (clean.trim)."
        )
        result.notes.append(Note(text))


def _mend_signs(result: Cleaned, settings: CleanSettings) -> None:
    curve, flip = result.curve, settings.flip
    cyclic = min(curve.load.max(), -curve.load.min()) > 0.3 * curve.peak
    if flip is None:
        pulls = curve.load[np.argmax(np.abs(curve.load) > 0.4 * curve.peak)] > 0
        if elastic_line(curve).slope < 0:
            flip = "deformation" if pulls else "load"
        elif not pulls and not cyclic:
            # Only tension makes the load fall while the deformation goes on.
            load = curve.load[: curve.deformation.argmin() + 1]
            if result.load_cell is not None and result.load_cell.lines[-1] != curve.lines[-1]:
                load = result.load_cell.load  # the extensometer ends before the test
            flip = "both" if load[-1] > 0.97 * load.min() else "none"
            if flip == "none":
                text = f"Read as a compression test. If it is tension, {advise(clean={'flip': 'both'})}."
                result.notes.append(Note(text, "sign"))
    if flip in (None, "none"):
        return
    if flip != "load":
        result.curve = replace(curve, deformation=-curve.deformation)
    if flip != "deformation":
        result.set_load(sign=-1.0)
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
    tail = tail[-max(int(np.argmin(np.append(np.abs(tail[::-1]) < 0.25 * curve.peak, False))), 2) :]
    if zero is None and 0.005 * curve.peak < abs(first) < 0.25 * curve.peak:
        if np.abs(tail - first).max() < 0.5 * abs(first):
            zero = float(np.median(tail))
        elif abs(first) > 0.02 * curve.peak and abs(curve.load[1] - first) < 0.5 * abs(first):
            text = (
                f"The {curve.names[1]} starts at {first:.4g}{unit}, which was taken as a preload. "
                f"If it is an offset, {advise(clean={'load_zero': float(first)})}."
            )
            result.notes.append(Note(text, "preload"))
    if zero:
        result.set_load(zero=zero)
        result.notes.append(
            Note(f"Took {zero:.4g}{unit} as zero {curve.names[1]} (clean.load_zero).")
        )


def _mend_slips(result: Cleaned, settings: CleanSettings) -> None:
    curve = result.curve
    slips = find_slips(curve, abs(elastic_line(curve).slope))
    if not slips.size or not settings.trim or settings.slips is False:
        return
    steps, jumps = np.diff(curve.deformation), np.zeros(len(curve))
    jumps[slips + 1] = steps[slips] - (steps[slips - 1] + steps[slips + 1]) / 2
    text = (
        f"The {curve.names[0]} jumps by {jumps[slips[0] + 1]:.3g}{curve.units[0]} at line "
        f"{curve.lines[slips[0] + 1]}"
    )
    if settings.slips:
        result.curve = replace(curve, deformation=curve.deformation - np.cumsum(jumps))
        result.notes.append(Note(f"{text}, which was taken out (clean.slips)."))
    else:
        text += f". If the extensometer slipped there, {advise(clean={'slips': True})} to take that out."
        result.notes.append(Note(text, "gauge-lost"))


def _follow_gauge(result: Cleaned, settings: CleanSettings) -> None:
    if not settings.trim or result.load_cell is None:
        return
    if found := follow_gauge(result.curve, result.load_cell, result.logged, settings.carry_on):
        result.curve, result.later_load, result.unsure, note = found
        result.lost_gauge = bool(result.later_load.size)
        result.notes.append(note)


def _remove_machine(result: Cleaned, settings: CleanSettings) -> None:
    if settings.machine_stiffness:
        result.curve, note = without_machine(
            result.curve, result.logged, settings.machine_stiffness
        )
        result.corrected = True
        result.notes = [each for each in result.notes if each.code != "crosshead"]
        result.notes.append(note)


def _trim(result: Cleaned, settings: CleanSettings) -> None:
    if not settings.trim or result.lost_gauge:
        return
    curve = result.curve
    slope = abs(elastic_line(curve).slope)
    if (last := find_break(curve, slope)) is not None:
        text = f"Left out the rows after the break at line {curve.lines[last]} (clean.trim)."
        result.broke, result.curve = True, curve[: last + 1]
        result.notes.append(Note(text))
    curve = result.curve
    if len(curve) >= MIN_ROWS and (row := find_recoil(curve, slope, result.broke)) is not None:
        held = np.append(curve.deformation[:row], np.maximum.accumulate(curve.deformation[row:]))
        result.curve = replace(curve, deformation=held)
        text = f"Took out the recoil at the break, from line {curve.lines[row]} (clean.trim)."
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


_STEPS = (
    _keep_lines,
    _remove_spikes,
    _add_elastic_strain,
    _drop_drift,
    _mend_signs,
    _zero_load,
    _mend_slips,
    _follow_gauge,
    _remove_machine,
    _trim,
    _zero_deformation,
)

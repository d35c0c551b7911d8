"""From a curve as logged to one that starts at zero and ends with the test. Each step says so."""

from dataclasses import replace

import numpy as np

from calibrate.coupons.cleaned import Cleaned, CleanSettings
from calibrate.coupons.curve import MIN_ROWS
from calibrate.coupons.elastic import elastic_line
from calibrate.coupons.ending import find_break, find_recoil
from calibrate.coupons.flow import starts_at_yield
from calibrate.coupons.gauge import follow_gauge, without_machine
from calibrate.coupons.loading import find_spikes
from calibrate.coupons.pairing import Logged
from calibrate.coupons.removal import find_slips
from calibrate.coupons.zeroing import drop_drift, mend_signs, zero_deformation, zero_load
from calibrate.errors import InputError
from calibrate.runtime.advice import advise, cleaning
from calibrate.runtime.notes import Note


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
        result.curve, result.load_cell = (
            each[(each.lines >= first) & (each.lines <= last)]
            for each in (result.curve, result.load_cell)
        )
        result.notes.append(Note(f"Kept lines {first} to {last}, as {cleaning('lines')} asks."))


def _remove_spikes(result: Cleaned, settings: CleanSettings) -> None:
    if not settings.spikes:
        return
    curve, cell = result.curve, result.load_cell
    spike = find_spikes(curve.deformation) | find_spikes(curve.load)
    if len(cell) > len(curve):
        cell = cell[~find_spikes(cell.load)]
    result.load_cell = cell[~np.isin(cell.lines, curve.lines[spike])]
    if spike.any():
        result.curve = curve[~spike]
        lines = ", ".join(map(str, curve.lines[spike][:5])) + (", ..." if spike.sum() > 5 else "")
        text = f"Left out single-row spikes at line {lines} ({cleaning('spikes')})."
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


def _mend_slips(result: Cleaned, settings: CleanSettings) -> None:
    if not settings.trim or settings.slips is False:
        return
    curve = result.curve
    slips = find_slips(curve, abs(elastic_line(curve).slope))
    if not slips.size:
        return
    steps, jumps = np.diff(curve.deformation), np.zeros(len(curve))
    jumps[slips + 1] = steps[slips] - (steps[slips - 1] + steps[slips + 1]) / 2
    text = (
        f"The {curve.names[0]} jumps by {jumps[slips[0] + 1]:.3g}{curve.units[0]} at line "
        f"{curve.lines[slips[0] + 1]}"
    )
    if settings.slips:
        result.curve = replace(curve, deformation=curve.deformation - np.cumsum(jumps))
        result.notes.append(Note(f"{text}, which was taken out ({cleaning('slips')})."))
    else:
        text += f". If the extensometer slipped there, {advise(clean={'slips': True})} to take that out."
        result.notes.append(Note(text, "gauge-lost"))


def _follow_gauge(result: Cleaned, settings: CleanSettings) -> None:
    if not settings.trim:
        return
    if found := follow_gauge(result.curve, result.load_cell, result.logged, settings):
        result.curve, result.later_load, result.unsure, note, result.carried = found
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
        text = (
            f"Left out the rows after the break at line {curve.lines[last]} ({cleaning('trim')})."
        )
        result.broke, result.curve = True, curve[: last + 1]
        result.notes.append(Note(text))
    curve = result.curve
    if len(curve) >= MIN_ROWS and (row := find_recoil(curve, slope, result.broke)) is not None:
        held = np.append(curve.deformation[:row], np.maximum.accumulate(curve.deformation[row:]))
        result.curve = replace(curve, deformation=held)
        text = (
            f"Took out the recoil at the break, from line {curve.lines[row]} ({cleaning('trim')})."
        )
        result.notes.append(Note(text))


_STEPS = (
    _keep_lines,
    _remove_spikes,
    _add_elastic_strain,
    drop_drift,
    mend_signs,
    zero_load,
    _mend_slips,
    _follow_gauge,
    _remove_machine,
    _trim,
    zero_deformation,
)

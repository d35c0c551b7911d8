"""The steps of cleaning that find a curve's origin, and which way is tension."""

from dataclasses import replace

import numpy as np

from calibrate.coupons.cleaned import Cleaned, CleanSettings
from calibrate.coupons.elastic import elastic_line, loading_start
from calibrate.coupons.loading import noise
from calibrate.runtime.advice import advise, cleaning
from calibrate.runtime.notes import Note


def drop_drift(result: Cleaned, settings: CleanSettings) -> None:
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
        text = f"Left out the drift before loading begins at line {curve.lines[start]}"
        result.notes.append(Note(f"{text} ({cleaning('trim')})."))


def mend_signs(result: Cleaned, settings: CleanSettings) -> None:
    curve, flip = result.curve, settings.flip
    cyclic = min(curve.load.max(), -curve.load.min()) > 0.3 * curve.peak
    if flip is None:
        pulls = curve.load[np.argmax(np.abs(curve.load) > 0.4 * curve.peak)] > 0
        if elastic_line(curve).slope < 0:
            flip = "deformation" if pulls else "load"
        elif not pulls and not cyclic:
            # Only tension makes the load fall while the deformation goes on.
            load = curve.load[: curve.deformation.argmin() + 1]
            if result.load_cell.lines[-1] != curve.lines[-1]:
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
    text = f"Reversed the sign of the {what[flip]}{why} ({cleaning('flip')})."
    result.notes.append(Note(text, "sign" if guessed else ""))


def zero_load(result: Cleaned, settings: CleanSettings) -> None:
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
            Note(f"Took {zero:.4g}{unit} as zero {curve.names[1]} ({cleaning('load_zero')}).")
        )


def zero_deformation(result: Cleaned, settings: CleanSettings) -> None:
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
        text = f"Took {zero:.5g}{curve.units[0]} as zero {curve.names[0]} ({cleaning('deformation_zero')})."
        result.notes.append(Note(text))
    if toe and settings.deformation_zero is None:
        deformation[: line.first_row] = curve.load[: line.first_row] / line.slope
        text = f"Put the toe, before line {curve.lines[line.first_row]}, on the elastic line"
        result.notes.append(Note(f"{text} ({cleaning('toe')})."))
    result.curve = replace(curve, deformation=deformation)

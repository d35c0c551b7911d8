"""The elastic line of a curve."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from calibrate.coupons.curve import Curve

# Measured over expected stiffness, either way: what draws a warning, and what cannot be steel.
ODD, IMPOSSIBLE = 1.25, 3.0

# Shares of the peak load. The first is the usual one; the others serve early yield and long toes.
_WINDOWS = [(0.1, 0.4), (0.02, 0.2), (0.25, 0.5), (0.4, 0.65)]
_FLAT = 0.04  # of the peak: a load that stays this near its first reading has not begun to rise
_FEW = 12  # rows below a window: with so few, it may lie past yield with no sign of that


class ElasticLine(NamedTuple):
    """load = slope (deformation - offset)."""

    slope: float
    offset: float
    first_row: int
    rough: bool  # too few rows lie in the elastic range, so the slope may be far too low
    error: float = 0.0  # the slope's standard error, as a share of it


def loading_start(curve: Curve) -> int:
    """The last row before the load begins to rise, where it rests for some rows first."""
    row = int(np.argmax(np.abs(curve.load - curve.load[0]) > _FLAT * curve.peak)) - 1
    return row if row > 2 and abs(curve.load[0]) < 0.25 * curve.peak else 0


def elastic_line(curve: Curve) -> ElasticLine:
    """Of the first loading. The deformation is fitted against the load, since it is the noisier."""
    x, y = curve.deformation, curve.load
    best, secant, past_yield = None, _secant(curve), math.inf
    for low, high in _WINDOWS:
        end = int(np.argmax(np.abs(y) > high * curve.peak))
        below = np.flatnonzero(y[:end] * np.sign(y[end]) < low * curve.peak)
        start = int(below[-1]) + 1 if below.size else 0
        if end - start < 3 or np.ptp(y[start:end]) < 0.3 * (high - low) * curve.peak:
            continue
        compliance, offset = np.polyfit(y[start:end], x[start:end], 1)
        scatter = np.std(x[start:end] - compliance * y[start:end])
        error = scatter / (np.std(y[start:end]) * np.sqrt(end - start - 2))
        clear = abs(compliance) > max(5 * error, 1e-9 * np.ptp(x) / curve.peak)
        # A window that is softer than one past yield is past yield too, however many rows precede it.
        suspect = start - secant.first_row < _FEW or abs(compliance) > past_yield
        yielded = suspect and abs(compliance * secant.slope) > ODD
        if yielded:
            past_yield = min(past_yield, abs(compliance))
        # A later window must be clearly steeper, or noise would always pick the steepest.
        margin = 0.98 if best and high < _WINDOWS[0][1] and _yields_early(curve, best) else 0.9
        steeper = best is None or abs(compliance) + 2 * error < margin / abs(best.slope)
        if clear and steeper and not yielded:
            share = float(error / abs(compliance))
            best = ElasticLine(float(1 / compliance), float(offset), start, False, share)
    return best or secant


def _yields_early(curve: Curve, line: ElasticLine) -> bool:
    """Well off the line by half its peak, as stainless steel is. The usual window then holds a bend."""
    row = int(np.argmax(np.abs(curve.load) > 0.5 * curve.peak))
    return bool((curve.deformation[row] - line.offset) * line.slope / curve.load[row] > ODD)


def _secant(curve: Curve) -> ElasticLine:
    """To the first row well under load. It is sound if another row lies on it too."""
    start = loading_start(curve)
    x, y = curve.deformation[start:], curve.load[start:]
    if abs(y[0]) > 0.25 * curve.peak and abs(x[0]) > 1e-3 * np.ptp(x):
        return ElasticLine(float(y[0] / x[0]), 0.0, 0, rough=True)  # it starts at yield
    far = (np.abs(y - y[0]) > 0.2 * curve.peak) & (x != x[0])
    end = int(np.argmax(far)) if far.any() else int(np.abs(x - x[0]).argmax())
    slope = (y[end] - y[0]) / (x[end] - x[0]) if end else 0.0
    slope = slope or curve.peak / np.ptp(curve.deformation)
    rise, run = y[1 : end + 2] - y[0], x[1 : end + 2] - x[0]
    on_it = (np.abs(rise - slope * run) < 0.03 * np.abs(rise)) & (np.abs(rise) > 0.05 * curve.peak)
    rough = np.unique(rise[on_it]).size < 2 or end > _FEW
    return ElasticLine(float(slope), float(x[0] - y[0] / slope), start, bool(rough))


def stiffness(curve: Curve) -> ElasticLine:
    """The one elastic line of a test. Cycles give a second chance at it, in their first unloading."""
    line = elastic_line(curve)
    if len(curve.excursions) < 2 or ((curve.is_pull or curve.has_loops) and not line.rough):
        return line
    back = curve[curve.excursions[1]]
    moved = replace(
        back, deformation=back.deformation - back.deformation[0], load=back.load - back.load[0]
    )
    unloading = elastic_line(moved) if moved.peak and np.ptp(moved.deformation) else line
    if unloading.rough or unloading.slope < line.slope:
        return line
    return unloading._replace(offset=line.offset, first_row=line.first_row)

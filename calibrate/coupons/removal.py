"""Where an extensometer stops following its coupon, or slips on it."""

from itertools import pairwise

import numpy as np

from calibrate.coupons.curve import Curve
from calibrate.coupons.ending import UNDER_LOAD
from calibrate.coupons.loading import noise, trace
from calibrate.runtime.arrays import FloatArray, IntArray

_SAME_STRAIN = 5e-5  # more than a file rounds by
_WILD = 10  # times the steps around it, or the noise: a jump that no coupon makes


def find_removal(curve: Curve, stiffness: float, travel: FloatArray) -> int | None:
    """The last row before the deformation jumps or freezes while the coupon stays loaded.

    `travel` is the crosshead's at each row, or NaN.
    """
    ends = [_before_overrange(curve)]
    sound = curve[: ends[0] + 1] if ends[0] else curve
    ends += [
        _before_clipping(sound),
        _before_jump_back(sound, stiffness),
        _before_freezing(sound, travel[: len(sound)]),
    ]
    return min((row for row in ends if row is not None), default=None)


def _before_overrange(curve: Curve) -> int | None:
    """A gauge out of range reads a wild value. No strain jumps by 10 % and then stands still."""
    x, y = curve.deformation, curve.load
    steps, reach = np.abs(np.diff(x)), np.maximum.accumulate(np.abs(x - x[0]))[:-1]
    least = np.inf if curve.kind == "force" else 0.1
    for row in np.flatnonzero((steps > reach) & (steps > least))[:20].tolist():
        around = max(steps[max(row - 3, 0) : row].max(initial=0), np.median(steps[row:][:7]))
        held = np.abs(y[row : row + 4]).min() > UNDER_LOAD * curve.peak
        if row >= 3 and held and steps[row] > _WILD * around:
            return row
    return None


def _before_jump_back(curve: Curve, stiffness: float) -> int | None:
    x, y = curve.deformation - curve.deformation[0], curve.load
    loading, travel = trace(x)
    turns = np.searchsorted(np.maximum.accumulate(travel), loading.ends * (1 - 1e-12))
    for start, end in pairwise(np.minimum(turns, len(curve) - 1).tolist()):
        # The deformation may stay down to the break, so the load counts only until it has gone.
        gone = x[start] - x[start : end + 1] > max(2 * curve.peak / stiffness, 0.05 * np.ptp(x))
        stop = start + int(gone.argmax()) + 4
        if gone.any() and y[start:stop].min() > max(0.4 * curve.peak, 0.7 * y[start]):
            return start
    return None


def _before_freezing(curve: Curve, travel: FloatArray) -> int | None:
    x, y = curve.deformation - curve.deformation[0], curve.load
    jitter = min(max(noise(x), noise(x[-max(len(x) // 10, 20) :])), 1e-3 * np.ptp(x))
    still = np.abs(x - np.median(x[-3:])) <= max(8 * jitter, 1e-4 * np.ptp(x))
    start = len(curve) - int(np.argmin(still[::-1]))
    # Jitter goes both ways. Small steps in one direction are a coupon that is nearly elastic.
    if start >= len(curve) - 1 or abs(np.sign(np.diff(x[start:])).mean()) > 0.5:
        return None
    loaded = y[start:] > 0.5 * curve.peak
    held, moved = y[start:][loaded], travel[start:][loaded]
    # A hold only relaxes, and a break lasts a few rows.
    rise = held[3:].max() - held[:3].mean() if held.size > 4 else 0.0
    goes_on = rise > 0.01 * curve.peak + 5 * noise(y)
    # Near Rm the load has little left to rise, and then falls in the neck.
    goes_on |= rise > 0.001 * curve.peak + 5 * noise(y) and held[-1] < 0.95 * held.max()
    lingers = held.size > max(20, 0.05 * len(curve)) and np.ptp(held) > 0.2 * curve.peak
    stroke = np.fmax.reduce(travel) - np.fmin.reduce(travel)
    driven = held.size > 3 and abs(moved[-2] - moved[0]) > 0.05 * stroke
    if not (goes_on or lingers or driven):
        return None
    return max(start - 1, 0)  # the first still row may be part of the way there, or a jump


def _before_clipping(curve: Curve) -> int | None:
    """At the end of its range a gauge reads one value, while the load goes on in that direction."""
    x, y, rows = curve.deformation, curve.load, []
    for sign in (1, -1):
        edges = np.flatnonzero(np.diff(sign * x == (sign * x).max(), prepend=False, append=False))
        for start, stop in edges.reshape(-1, 2)[:100].tolist():
            load = sign * y[start:stop]
            if start and load.size > 3 and load[0] > UNDER_LOAD * curve.peak and stop < len(curve):
                gain = load.max() - load[:2].mean()
                rows += [start - 1] if gain > 0.01 * curve.peak + 5 * noise(y) else []
    return min(rows, default=None)


def find_slips(curve: Curve, stiffness: float) -> IntArray:
    """The steps in which the gauge jumps back at a steady load, and then goes on as before."""
    steps, y = np.diff(curve.deformation), curve.load
    least = max(0.25 * curve.peak / stiffness, _WILD * noise(curve.deformation))
    steady = (np.abs(np.diff(y)) < 0.03 * curve.peak) & (np.abs(y[1:]) > UNDER_LOAD * curve.peak)
    slips = []
    for row in np.flatnonzero(steady & (steps * np.sign(y[1:]) < -least))[:100].tolist():
        count = min(row, steps.size - row - 1, 30)
        if count >= 5:
            before, after = steps[row - count : row], steps[row + 1 : row + 1 + count]
            calm = np.abs([*before[-3:], *after[:3]]).max() < abs(steps[row]) / 2
            onward = before.sum() * steps[row] < 0 and 0.3 < after.sum() / before.sum() < 3
            slips += [row] if calm and onward else []
    return np.array(slips, dtype=np.int64)


def find_splice(curve: Curve, travel: FloatArray, gauge_length: float) -> int | None:
    """The row from which a machine's software has added the crosshead's travel / gauge length.

    Some do so once the extensometer is off. The length that stretches is longer than the gauge.
    """
    x, y = curve.deformation, curve.load
    if not np.isfinite(travel).all():
        return None
    rest = x - np.abs(travel - travel[0]) / gauge_length
    apart = np.flatnonzero(np.abs(rest - np.median(rest[-9:])) > _SAME_STRAIN)
    apart = apart[apart < len(x) - 3]
    row = int(apart[-1]) if apart.size else 0
    if x[row] < 0.01 or x[-1] < 2 * x[row] or y[row:].max() < 1.02 * y[row]:
        return None
    before = int(np.argmax(x > x[row] / 2))
    return row if rest[before] - rest[row] > 0.15 * (x[row] - x[before]) else None

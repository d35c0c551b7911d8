"""Where a record stops describing the coupon: the extensometer's removal, the break, the neck."""

from itertools import pairwise

import numpy as np

from calibrate.coupons.curve import Curve
from calibrate.coupons.loading import noise, trace
from calibrate.runtime.arrays import FloatArray

UNDER_LOAD = 0.25  # of the peak: below this a coupon counts as unloaded, or broken
UNLOADING = 0.3  # of the elastic deformation: a falling load that gives back more is an unloading
_SUDDEN = 2  # rows; no machine unloads in so few, if it took ten times as many to load
_WILD = 10  # times the steps around it: a jump that no coupon makes
_SPRUNG = 5  # times the elastic deformation: a gauge that gives back more has been thrown off


def find_removal(curve: Curve, stiffness: float, travel: FloatArray) -> int | None:
    """The last row before the deformation jumps or freezes while the coupon stays loaded.

    `travel` is the crosshead's at each row, or NaN.
    """
    ends = [_before_overrange(curve)]
    sound = curve[: ends[0] + 1] if ends[0] else curve
    ends += [_before_jump_back(sound, stiffness), _before_freezing(sound, travel[: len(sound)])]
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
    still = np.abs(x - x[-1]) <= max(5 * min(noise(x), 1e-3 * np.ptp(x)), 1e-4 * np.ptp(x))
    start = len(curve) - int(np.argmin(still[::-1]))
    if start >= len(curve):
        return None
    loaded = y[start:] > 0.5 * curve.peak
    held, moved = y[start:][loaded], travel[start:][loaded]
    # A hold only relaxes, and a break lasts a few rows.
    rise = held.max(initial=0) - held[:3].mean() if held.size > 4 else 0.0
    goes_on = rise > 0.01 * curve.peak + 5 * noise(y)
    lingers = held.size > max(20, 0.05 * len(curve)) and np.ptp(held) > 0.2 * curve.peak
    driven = held.size > 3 and abs(moved[-2] - moved[0]) > 0.05 * abs(moved[0] - travel[0])
    if not (goes_on or lingers or driven):
        return None
    steps = np.abs(np.diff(x[max(start - 4, 0) : start + 1]))
    return start - 1 if steps.size > 1 and steps[-1] > 3 * steps[:-1].max() else start


def find_break(curve: Curve, stiffness: float) -> int | None:
    """The last row under load, if the load then falls away in tension and not by unloading."""
    x, y = curve.deformation, curve.load
    loaded = np.flatnonzero(np.abs(y) > UNDER_LOAD * curve.peak)
    last, pulled = int(loaded[-1]), loaded[y[loaded] > 0]
    # The load cell may ring for a few rows after the break of a pull.
    falls = np.flatnonzero(np.diff(pulled, append=len(y) + 1) > 1)
    if falls.size and 0 < np.sum(loaded > pulled[falls[0]]) <= 3 < falls[0] / 5:
        last = int(pulled[falls[0]]) if last < len(y) - 1 else last
    if last == len(curve) - 1 or y[last] < 0:
        return None
    unloaded = np.flatnonzero(y[:last] < 0.2 * curve.peak)
    start = int(unloaded[-1]) if unloaded.size else 0
    top = start + int(x[start : last + 2].argmax())
    rising = np.argmax(y[start:] > y[top] / 2) - np.argmax(y[start:] > y[top] / 5)
    sudden = 0 < last + 1 - top <= _SUDDEN and rising >= 5 * _SUDDEN
    return last if sudden or not _unloads(curve[top : last + 2], stiffness) else None


def find_recoil(curve: Curve, stiffness: float, broke: bool) -> int | None:
    """The row from which the gauge springs back as the load goes, and so feigns an excursion."""
    for rows in curve.excursions[1:][-2:]:
        fall, later = curve[rows], curve.load[rows.stop - 1 :]
        backward = fall.deformation[-1] < fall.deformation[0] or rows.stop == len(curve)
        pulled = fall.load[0] > UNDER_LOAD * curve.peak and fall.load.min() > -0.1 * curve.peak
        lost = later.max() < fall.load[-1] + 0.1 * curve.peak and fall.load[-1] < fall.load[0]
        if backward and pulled and lost and (broke or not _unloads(fall, stiffness)):
            return int(rows.start)
    return None


def _unloads(fall: Curve, stiffness: float) -> bool:
    """Unloading gives the elastic deformation back as the load goes. A break does not keep step."""
    x, y = fall.deformation, fall.load
    recovered, released = x[0] - x, y[0] - y
    shares = recovered * stiffness / np.maximum(released, 1e-9 * fall.peak + 1e-300)
    on_the_way = shares[:-1][released[:-1] > 0.15 * y[0]]
    if on_the_way.size:
        return bool(UNLOADING < np.median(on_the_way) < _SPRUNG)
    return bool(0.5 < shares[-1] < 2)


def find_neck(curve: Curve) -> int | None:
    """The row of the largest force in a smooth coupon's last excursion, if the force then falls.

    True values that go on rising are taken to be corrected for necking, and are kept.
    """
    rows = curve.excursions[-1]
    if curve.is_pull:
        rows = curve.excursions[0]  # a tensile test that was unloaded
    part = curve[rows]
    force = part.as_engineering().load
    top = int(force.argmax())
    if part.deformation[top] - part.deformation[0] < 0.02:
        return None  # compression, or an upper yield point
    falling = part.load if curve.kind == "true" or len(curve.excursions) > 2 else force
    fallen = falling[top:].max() - falling[-1] > 0.01 * curve.peak + 4 * noise(part.load)
    return rows.start + top if fallen else None

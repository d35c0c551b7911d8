"""Where a record stops describing the coupon: the break, and the neck."""

import numpy as np

from calibrate.coupons.curve import Curve
from calibrate.coupons.loading import noise
from calibrate.runtime.arrays import FloatArray

UNDER_LOAD = 0.25  # of the peak: below this a coupon counts as unloaded, or broken
UNLOADING = 0.3  # of the elastic deformation: a falling load that gives back more is an unloading
BROKEN_BY = 0.4  # of the peak: a neck breaks above this, and an unloading goes on below it
_TEARING = 0.35  # of the stretch for 2 % of load, against the 2 % before. A neck keeps over 0.6.
_STAYS = 7  # % of the load, over which a crack keeps steep
_CALM = 3e-4  # of the peak: noise that no longer moves a neck
_SPREAD = 2.25  # a running parabola's variance, over that of a mean of as many rows
_WIDEST = 1025  # rows of a window, whose cost grows with it
_SUDDEN = 2  # rows; no machine unloads in so few, if it took ten times as many to load
_FLOWN = 5  # times the steps before it: a last step that is the gap between the halves
_SPRUNG = 5  # times the elastic deformation: a gauge that gives back more has been thrown off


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
    if not sudden and _unloads(curve[top : last + 2], stiffness):
        return None
    # The halves fly apart, and the load cell may be a row or two behind the gauge.
    steps = np.diff(x[max(last - 12, start) : last + 1])
    if steps.size >= 8:
        least = max(_FLOWN * np.abs(steps[:-3]).max(), 0.01 * np.ptp(x[: last + 1]))
        flown = np.flatnonzero(steps[-3:] > least)
        return last - 3 + int(flown[0]) if flown.size else last
    return last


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


def top_of_pull(plastic: FloatArray, load: FloatArray) -> int:
    """The row of Rm. An upper yield point may be higher, so the load's last hump comes first."""
    first = int(np.argmax(plastic >= 0.2 * plastic.max()))
    top = first + int(load[first:].argmax())
    return top if load[top] > 1.01 * load[first] else int(load.argmax())


def before_drop(load: FloatArray) -> int:
    """The last row of a falling load before it goes at once, as at a break."""
    steps, least = -np.diff(load) / load[0], 0.05 + 6 * noise(load) / load[0]
    usual = np.maximum.accumulate(np.append(0, steps[:-1]))[: steps.size]
    gone = (steps > np.maximum(3 * usual, least)) | (load[1:] < UNDER_LOAD * load[0])
    return int(gone.argmax()) if gone.any() else load.size - 1


def calmed(deformation: FloatArray, load: FloatArray) -> FloatArray:
    """A pull's load with the noise averaged out of its peak and its neck, by running parabolas.

    A neck is measured by its fall from the peak, and the highest of many noisy rows is too high. Each
    row takes the widest window that agrees with the narrower ones, so that a tear stays sharp.
    """
    top = top_of_pull(deformation, load)
    high = (load > 0.9 * load[top]) & (deformation >= 0.3 * deformation[top])
    end = top + before_drop(load[top:]) + 1
    rows = slice(int(high.argmax()), end)
    size = noise(load[rows])
    widest = min(_SPREAD * (size / (_CALM * load[top])) ** 2, (end - rows.start) / 6, _WIDEST)
    if widest < 5:
        return load
    from scipy.signal import savgol_filter  # slow to load, and seldom needed

    calm, smooth, error, window = load.copy(), np.ones(end - rows.start, dtype=bool), size, 5
    while window <= widest:
        wider = savgol_filter(load[rows], window, 2)
        smooth &= np.abs(wider - calm[rows]) < 5 * error
        calm[rows][smooth] = wider[smooth]
        error, window = size * np.sqrt(_SPREAD / window), 2 * window - 1
    return calm


def end_of_neck(deformation: FloatArray, load: FloatArray) -> int:
    """The last row of a tensile test before it tears: a neck steepens gradually, and a crack at once."""
    load = calmed(deformation, load)
    top = top_of_pull(deformation, load)
    end = top + before_drop(load[top:])
    x, y = deformation[top : end + 1], load[top : end + 1] / load[top]
    falling, levels = np.maximum.accumulate(y[::-1]), np.arange(0.99, max(y[-1], BROKEN_BY), -0.01)
    along = np.interp(levels, falling, x[::-1])
    steps = along[2:] - along[:-2]
    # A crack stays steep. After a serration, or a change of speed, the neck goes on as before.
    later = np.array([np.median(steps[k : k + _STAYS]) for k in range(2, steps.size)])
    kinks = np.flatnonzero(np.maximum(steps[2:], later) < _TEARING * steps[:-2])
    if not kinks.size:
        return top + int(np.flatnonzero(y >= max(y[-1], BROKEN_BY))[-1])
    kink = kinks[0] + int(np.argmin((steps[2:] / (steps[:-2] + 1e-300))[kinks[0] :][:3]))
    return top + int(np.flatnonzero(y >= levels[kink + 2] - 0.005)[-1])

"""Where a record stops describing the coupon: the extensometer's removal, the break, the neck."""

from itertools import pairwise

import numpy as np

from calibrate.coupons.curve import Curve
from calibrate.coupons.loading import noise, trace

UNDER_LOAD = 0.25  # of the peak: below this a coupon counts as unloaded, or broken
UNLOADING = 0.3  # of the elastic deformation: a falling load that gives back more is an unloading


def find_removal(curve: Curve, stiffness: float) -> int | None:
    """The last row before the deformation jumps back or freezes while the coupon stays loaded."""
    x, y = curve.deformation - curve.deformation[0], curve.load
    loading, travel = trace(x)
    turns = np.searchsorted(np.maximum.accumulate(travel), loading.ends * (1 - 1e-12))
    for start, end in pairwise(np.minimum(turns, len(curve) - 1).tolist()):
        far = x[start] - x[end] > max(2 * curve.peak / stiffness, 0.05 * np.ptp(x))
        if far and y[start : end + 1].min() > 0.4 * curve.peak:
            return start

    still = np.abs(x - x[-1]) <= max(5 * min(noise(x), 1e-3 * np.ptp(x)), 1e-4 * np.ptp(x))
    start = len(curve) - int(np.argmin(still[::-1]))
    if start >= len(curve):
        return None
    held = y[start:][y[start:] > 0.5 * curve.peak]
    # A hold only relaxes, and a break lasts a few rows.
    goes_on = held.size > 10 and held.max() - held[:3].mean() > 0.01 * curve.peak + 5 * noise(y)
    lingers = held.size > max(20, 0.05 * len(curve)) and np.ptp(held) > 0.2 * curve.peak
    return start if goes_on or lingers else None


def find_break(curve: Curve, stiffness: float) -> int | None:
    """The last row under load, if the load then falls away in tension and not by unloading."""
    x, y = curve.deformation, curve.load
    last = int(np.flatnonzero(np.abs(y) > UNDER_LOAD * curve.peak)[-1])
    if last == len(curve) - 1 or y[last] < 0:
        return None
    unloaded = np.flatnonzero(y[:last] < 0.2 * curve.peak)
    start = int(unloaded[-1]) if unloaded.size else 0
    top = start + int(x[start : last + 2].argmax())
    # Unloading gives the elastic deformation back as the load goes. A break may recoil, but at once.
    recovered, released = x[top] - x[top : last + 2], y[top] - y[top : last + 2]
    shares = recovered * stiffness / np.maximum(released, 1e-9 * curve.peak)
    on_the_way = shares[:-1][released[:-1] > 0.15 * y[top]]
    unloads = np.median(on_the_way) > UNLOADING if on_the_way.size else 0.5 < shares[-1] < 2
    return None if unloads else last


def find_neck(curve: Curve) -> int | None:
    """The row of the largest force in a smooth coupon's last excursion, if the force then falls.

    True values that go on rising are taken to be corrected for necking, and are kept.
    """
    rows = curve.excursions[-1]
    if len(curve.excursions) == 2 and curve.load.min() > -0.2 * curve.peak:
        rows = curve.excursions[0]  # a tensile test that was unloaded
    part = curve[rows]
    force = part.as_engineering().load
    top = int(force.argmax())
    if part.deformation[top] - part.deformation[0] < 0.02:
        return None  # compression, or an upper yield point
    falling = part.load if curve.kind == "true" or len(curve.excursions) > 2 else force
    fallen = falling[top:].max() - falling[-1] > 0.01 * curve.peak + 4 * noise(part.load)
    return rows.start + top if fallen else None

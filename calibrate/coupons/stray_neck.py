"""A neck that forms outside the extensometer, which then sees the coupon unload as it goes on."""

import numpy as np

from calibrate.coupons.curve import MIN_ROWS, Curve
from calibrate.coupons.ending import BROKEN_BY, before_drop, top_of_pull
from calibrate.coupons.pairing import Logged
from calibrate.runtime.arrays import FloatArray

_FALLEN = 0.95  # of the peak: with less of a neck, the two channels cannot be compared
_SEEN = 0.7  # of the neck's stretch. A gauge of two diameters around it still sees more.
_STALLED = 0.01  # of the uniform elongation


def find_stray_neck(
    curve: Curve, stiffness: float, travel: FloatArray, logged: Logged, stated: str | None
) -> int | None:
    """The row of the largest load, if the gauge misses the later half of the fall from it.

    `travel` is the crosshead's at each row, or NaN.
    """
    x, y = curve.deformation, curve.load
    if curve.kind != "engineering" or stated == "inside" or y.min() < -0.2 * curve.peak:
        return None
    top = top_of_pull(np.maximum.accumulate(x) - y / stiffness, y)
    end = top + before_drop(y[top:])
    if top < MIN_ROWS or y[end] > _FALLEN * y[top]:
        return None
    if stated == "outside":
        return top
    half = top + int(np.flatnonzero(y[top:end] >= (y[top] + y[end]) / 2)[-1])
    if end - half < 3 or not _is_level(x[: top + 1], y[: top + 1]):
        return None
    plastic, stroke = x - y / stiffness, travel[top] - travel[0]
    # The machine relaxes meanwhile, so the neck stretches by this much at the least.
    moved = (travel[end] - travel[half]) * np.sign(stroke)
    if not np.isfinite(moved):
        stalled = (
            x[half : end + 1].max() - x[half] < _STALLED * x[top] and y[end] > BROKEN_BY * y[top]
        )
        return top if stalled else None
    seen = plastic[half : end + 1].max() - plastic[half]
    least = moved / (logged.gauge_length or abs(stroke / x[top]))
    return top if least > _STALLED * x[top] and seen < _SEEN * least else None


def _is_level(x: FloatArray, y: FloatArray) -> bool:
    """A neck starts where the load has stopped rising. A test can be unloaded anywhere."""
    return bool(y[int(np.argmax(x > 0.85 * x[-1]))] > 0.99 * y[-1])

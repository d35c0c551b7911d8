"""Flow curves: tables of stress against plastic strain, which start at yield."""

import numpy as np

from calibrate.coupons.curve import Curve
from calibrate.coupons.loading import noise

_LEAST_YIELD = 100.0  # MPa
_SOFTEST = 15_000.0  # MPa: an elastic slope is steeper, even with the machine's stretch in it
_BENT = 0.12  # of the strain: an elastic line is straighter


def starts_at_yield(curve: Curve, modulus: float) -> bool:
    """Whether a high stress at no strain is a yield stress. A preload has an elastic line after it."""
    x, y = curve.deformation, curve.load
    first = max(int(np.argmax(x != 0)) - 1, 0)
    x, y = x[first:], y[first:]
    high = y[0] > max(_LEAST_YIELD, 0.1 * curve.peak)
    if not high or abs(x[0]) > 0.1 * y[0] / modulus or y.min() < 0 or x.argmin() > x.size / 10:
        return False
    if y.max() < 1.5 * y[0]:
        return True
    end = int(np.argmax(y >= 1.5 * y[0]))
    rising = np.maximum.accumulate(y[: end + 1])
    halfway, whole = np.interp([1.25 * y[0], 1.5 * y[0]], rising, x[: end + 1] - x[0])
    doubt = 6 * noise(x[:end]) if end > 20 else 0.0
    return bool(0.5 * y[0] < _SOFTEST * whole or whole - 2 * halfway > _BENT * whole + doubt)

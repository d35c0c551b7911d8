"""The likelihood of replicates that share an error, with that error integrated out.

A coupon cracks at ln M = model_error v + scatter e, where v is its kind's and e its own, and both
are standard normal. For the windows (a, b) in ln M of one kind, with weights w:

    L = integral of phi(v) prod [Phi((b - model_error v) / scatter) - Phi((a - ...) / scatter)]^w dv

The integrand's logarithm is concave, and bends by at most 1 + sum(w) (model_error / scatter)^2.
The trapezoid rule with steps of one over the root of that is good to 1e-8, however small the
scatter. A fixed Gauss-Hermite rule would step over the peak.
"""

import math

import numpy as np

from calibrate.runtime.arrays import FloatArray, IntArray
from calibrate.runtime.kernel import inlined, kernel

_NEGLIGIBLE = 22.0  # below the peak of the integrand's logarithm
_FAR_TAIL = -30.0  # erfc underflows soon after
_LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)


@inlined
def _log_phi(z: float) -> float:
    """ln Phi(z)."""
    if z > _FAR_TAIL:
        return math.log(0.5 * math.erfc(-z / math.sqrt(2.0)))
    return -0.5 * z * z - math.log(-z) - _LOG_ROOT_TWO_PI + math.log1p((3 / (z * z) - 1) / (z * z))


@inlined
def _log_between(low: float, high: float) -> float:
    """ln(Phi(high) - Phi(low)), accurate in both tails."""
    if low > 0:
        low, high = -high, -low
    upper = _log_phi(high)
    return upper + math.log(-math.expm1(min(_log_phi(low) - upper, -1e-300)))


@inlined
def _log_integral(low: FloatArray, high: FloatArray, weights: FloatArray, ratio: float) -> float:
    """One kind's ln L, from windows in units of the scatter. `ratio` is model_error / scatter."""
    bend, pull = 1.0, 0.0
    for i in range(low.size):
        bend += weights[i] * ratio * ratio
        pull += weights[i] * ratio * min(max(0.0, low[i]), high[i])
    step, near_peak = 1 / math.sqrt(bend), pull / bend
    top, total = -1e300, 0.0
    for direction in (1, -1):
        node = 0 if direction == 1 else -1
        while True:
            v = near_peak + node * step
            height = -0.5 * v * v
            for i in range(low.size):
                height += weights[i] * _log_between(low[i] - ratio * v, high[i] - ratio * v)
            if height > top:
                top, total = height, total * math.exp(top - height)
            total += math.exp(height - top)
            if height < top - _NEGLIGIBLE:
                break
            node += direction
    return top + math.log(total * step) - _LOG_ROOT_TWO_PI


@kernel
def _log_integrals(
    low: FloatArray, high: FloatArray, weights: FloatArray, borders: IntArray, ratio: float
) -> FloatArray:
    logs = np.empty(borders.size - 1)
    for kind in range(logs.size):
        first, last = borders[kind], borders[kind + 1]
        logs[kind] = _log_integral(low[first:last], high[first:last], weights[first:last], ratio)
    return logs


def log_likelihoods(
    windows: FloatArray, weights: FloatArray, borders: IntArray, scatter: float, model_error: float
) -> FloatArray:
    """ln L of each kind. Kind k has the rows from borders[k] to borders[k + 1]."""
    # The kernel would never end on a NaN, and a run-out's infinite end must be a number.
    low, high = np.nan_to_num(windows / scatter, nan=1e6, posinf=1e9).T.copy()
    return _log_integrals(low, high, weights, borders, model_error / scatter)

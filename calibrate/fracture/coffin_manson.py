"""The Coffin-Manson curve, fitted by maximum likelihood with run-outs.

    amplitude = coefficient (2 N)^exponent

Life N is lognormal about that curve, with `dispersion` the standard deviation of ln N.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import stats

from calibrate.errors import InputError
from calibrate.fracture.estimator import Estimator, location_cuts, spread_cuts
from calibrate.fracture.models import Constant, Values
from calibrate.runtime.arrays import BoolArray, FloatArray

_CONSTANTS = {
    "coefficient": Constant(math.nan, 1e-5, 1e3),
    "exponent": Constant(math.nan, -5.0, -0.02),
    "dispersion": Constant(math.nan, 1e-3, 5.0),
}


def _log_life(values: Values, amplitude: FloatArray) -> FloatArray:
    return np.log(amplitude / values["coefficient"]) / values["exponent"] - math.log(2)


@dataclass(frozen=True)
class FatigueCurve:
    amplitude: FloatArray
    cycles: FloatArray
    run_out: BoolArray
    values: dict[str, float]
    intervals: dict[str, tuple[float, float]]

    def life(self, amplitude: FloatArray, probability: float) -> FloatArray:
        """The cycles by which this share of coupons has cracked."""
        shift = self.values["dispersion"] * stats.norm.ppf(probability)
        return np.asarray(np.exp(_log_life(self.values, amplitude) + shift))


def fit_coffin_manson(
    amplitude: FloatArray, cycles: FloatArray, run_out: BoolArray
) -> FatigueCurve:
    cracked = ~run_out
    if cracked.sum() < 3 or not np.ptp(amplitude[cracked]):
        raise InputError("a curve needs three cracks or more, at two amplitudes or more.")
    x, y = np.log(amplitude[cracked]), np.log(2 * cycles[cracked])
    slope, intercept = np.polyfit(x, y, 1)
    if not -50 < slope < -0.2:
        raise InputError("life does not fall with amplitude as steel's does. Check the columns.")

    def each(values: Values) -> FloatArray:
        z = (np.log(cycles) - _log_life(values, amplitude)) / values["dispersion"]
        return np.where(
            run_out, stats.norm.logsf(z), stats.norm.logpdf(z) - math.log(values["dispersion"])
        )

    start = {
        "coefficient": math.exp(-intercept / slope),
        "exponent": 1 / slope,
        "dispersion": max(float(np.std(y - intercept - slope * x)), 0.05),
    }
    estimator, names = Estimator(each, _CONSTANTS), list(_CONSTANTS)
    values = estimator.maximise(start, names, thorough=True)
    errors = estimator.standard_errors(values, names)
    count, intervals = int(cracked.sum()), {}
    for name in names:
        cuts = (spread_cuts if name == "dispersion" else location_cuts)(count, count - 2)
        intervals[name] = estimator.interval(values, names, name, cuts, errors.get(name, 0.05))
    return FatigueCurve(amplitude, cycles, run_out, values, intervals)

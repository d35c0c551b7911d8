"""How sure the fracture constants are, and how far a predicted crack may be off.

The kinds of test are the observations of the model, so Student's t has as many degrees of freedom
as there are kinds beyond the constants.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np
from scipy.special import chdtri, stdtrit

from calibrate.fracture.estimator import spread_cuts
from calibrate.fracture.evidence import Evidence, base_weights
from calibrate.fracture.fit import STAGE, FractureFit, estimator_of
from calibrate.fracture.models import LAYER_C, SPREADS, Values
from calibrate.fracture.policy import usual_values
from calibrate.runtime.arrays import FloatArray
from calibrate.runtime.level import LEVEL
from calibrate.runtime.work import Work

# An assumed standard deviation is no surer than the campaign that it comes from.
_ASSUMED_FREEDOM = 9
_KNOWN = 1e9  # degrees of freedom of a fixed one
_STEP = 1e-3  # of a constant as it is searched, for slopes


def _freedom(fit: FractureFit, name: str) -> float:
    """The degrees of freedom of the scatter or of the model's error."""
    evidence = fit.evidence
    if name not in fit.spreads:
        return _ASSUMED_FREEDOM if name in fit.held else _KNOWN
    return evidence.cracks - evidence.kinds if name == "scatter" else evidence.kinds - fit.spent


def _quantile(
    fit: FractureFit, doubt: FloatArray, coupons: float, level: float = LEVEL
) -> FloatArray:
    """Student's t for doubt + the variance of the mean of `coupons` replicates (Satterthwaite)."""
    evidence, scatter = fit.evidence, fit.values["scatter"] ** 2
    # The spread of the kinds' means is what is measured, and it holds some of the scatter.
    measured = scatter * evidence.share_of_scatter if "model_error" in fit.spreads else 0.0
    between = fit.values["model_error"] ** 2 + measured + doubt
    within = max(scatter / coupons - measured, 0.0)
    noise = between**2 / _freedom(fit, "model_error") + within**2 / _freedom(fit, "scatter")
    return np.asarray(stdtrit((between + within) ** 2 / noise, (1 + level) / 2))


def _cut(fit: FractureFit) -> float:
    """The deviance at the end of a constant's interval, with the spreads held."""
    return float(_quantile(fit, np.zeros(()), 1 / fit.evidence.share_of_scatter)) ** 2


def add_intervals(fit: FractureFit, work: Work) -> None:
    """Profile intervals. Each spans every peak of the likelihood that the data allow."""
    plain, restricted = estimator_of(fit.evidence), estimator_of(fit.evidence, fit.spent)
    names, peaks = [*fit.free, *fit.spreads], _allowed_peaks(fit)
    # The corrected spreads move the peak a little.
    top = plain.maximise(fit.values, fit.free, thorough=True)
    for done, name in enumerate(names):
        work.report(STAGE, 0.3 + 0.6 * done / len(names))
        size = plain.constants[name].unit_at(fit.values[name])
        error = fit.errors.get(name, 0.2 * size) / size
        if name in fit.free:
            ends = plain.interval(top, fit.free, name, [_cut(fit)] * 2, error, [fit.values, *peaks])
        else:
            cuts = spread_cuts(_freedom(fit, name), _freedom(fit, name))
            estimator = restricted if "model_error" in fit.spreads else plain
            ends = estimator.interval(fit.values, fit.spreads, name, cuts, error)
        fit.intervals[name] = ends
    if fit.spreads:
        fit.intervals["dispersion"] = _dispersion_interval(fit)
    # At a kink, where the crack's site moves, the curvature makes a constant look far too sure.
    for name, (low, high) in fit.intervals.items():
        implied = (high - low) / (2 * math.sqrt(_cut(fit)))
        fit.errors[name] = max(fit.errors.get(name, 0.0), implied)


def _allowed_peaks(fit: FractureFit) -> list[dict[str, float]]:
    """The ends of the searches that lie inside the intervals, the likeliest first."""
    estimator = estimator_of(fit.evidence)
    peaks = [fit.values | {name: peak[name] for name in fit.free} for peak in fit.peaks]
    least = estimator.total(fit.values) - _cut(fit) / 2
    return sorted((p for p in peaks if estimator.total(p) > least), key=estimator.total)[::-1]


def _dispersion_interval(fit: FractureFit) -> tuple[float, float]:
    """The two variances' distances to their ends add in quadrature (Graybill and Wang)."""
    distances = []
    for name in SPREADS:
        variance, freedom = fit.values[name] ** 2, _freedom(fit, name)
        if name in fit.spreads:
            ends = np.square(fit.intervals[name])
        else:
            # An assumed value that a few kinds have raised may still be as low as before.
            least = usual_values(fit.evidence)[name] ** 2 if name in fit.held else variance
            quantiles = chdtri(freedom, [(1 - LEVEL) / 2, (1 + LEVEL) / 2])
            ends = np.array([least, variance]) * freedom / quantiles
        distances.append(ends - variance)
    below, above = np.hypot(*distances)
    total = fit.values["dispersion"] ** 2
    low, high = math.sqrt(total - below), math.sqrt(total + above)
    dispersion = fit.evidence.likelihood.model.settable["dispersion"]
    return (dispersion.clipped(low), dispersion.clipped(high)) if dispersion.bounds else (low, high)


def add_layer(fit: FractureFit) -> None:
    """Fit the gas-cut layer's C with the other constants held. Some such coupon must have cracked.

    Its interval comes from all coupons together, so that it carries the doubt in the others,
    and spans every peak that they allow.
    """
    likelihood = fit.evidence.likelihood
    everyone = np.array([each.weight for each in likelihood.observations])
    own = estimator_of(Evidence(likelihood, everyone - base_weights(likelihood)))
    joint = estimator_of(Evidence(likelihood, everyone))

    def with_layer(base: Values) -> dict[str, float]:
        starts = [{**base, LAYER_C: base["C"] * r} for r in np.geomspace(0.1, 100, 61)]
        return own.maximise(max(starts, key=own.total), [LAYER_C], thorough=True)

    values, free, cut = with_layer(fit.values), [*fit.free, LAYER_C], _cut(fit)
    starts = [values, *map(with_layer, _allowed_peaks(fit))]
    peaks = [joint.maximise(start, free, thorough=True) for start in starts]
    together = max(peaks, key=joint.total)
    peaks = [peak for peak in peaks if joint.total(peak) > joint.total(together) - cut / 2]
    error = joint.standard_errors(together, free).get(LAYER_C, math.inf)
    low, high = joint.interval(together, free, LAYER_C, [cut] * 2, error, peaks)
    fit.values, found = values, values[LAYER_C]
    fit.intervals[LAYER_C] = min(low, found), max(high, found)
    if math.isfinite(error):
        fit.errors[LAYER_C] = error * found
    if joint.at_bound(LAYER_C, low):
        fit.at_bound.append(LAYER_C)


def precision(values: Values, replicates: FloatArray) -> FloatArray:
    """One over the variance of a kind's mean ln D."""
    return replicates / (values["scatter"] ** 2 + replicates * values["model_error"] ** 2)


class Doubt:
    """How far ln M at a crack may be from 0, in a kind of test that the fit has not seen.

    Its variance is scatter^2 + model_error^2 + g^T V g, where g holds the slopes of ln M with
    the fitted constants. V is their covariance, from each kind's mean slopes at its cracks.
    """

    def __init__(self, fit: FractureFit, held: Sequence[str] = ()) -> None:
        """With `held`, those constants are in doubt too."""
        self._fit, likelihood, evidence = fit, fit.evidence.likelihood, fit.evidence
        self.names = [*fit.free, *held]
        if LAYER_C in fit.values:
            self.names.append(LAYER_C)
            evidence = Evidence(likelihood, np.array([o.weight for o in likelihood.observations]))
        self._constants = estimator_of(evidence).constants
        slopes = self.slopes(lambda v: evidence.mean_over_cracks(likelihood.log_peaks(v)[:, 1]))
        precisions = evidence.kind_weights * precision(fit.values, evidence.replicates)
        spans = np.array([self._constants[name].span for name in self.names])
        # Even where the tests say nothing of a constant, it lies among what steels have.
        self.information = slopes * precisions @ slopes.T + np.diag(1 / spans**2)

    def margins(
        self, log_peaks: Callable[[Values], FloatArray], coupons: float = 1.0, level: float = LEVEL
    ) -> FloatArray:
        """The range of ln M either side of 0, for the mean of this many replicates.

        `log_peaks` gives ln M at the moments in question, for any constants.
        """
        values, slopes = self._fit.values, self.slopes(log_peaks)
        doubts = (slopes * np.linalg.solve(self.information, slopes)).sum(axis=0)
        variances = values["scatter"] ** 2 / coupons + values["model_error"] ** 2 + doubts
        return np.asarray(_quantile(self._fit, doubts, coupons, level) * np.sqrt(variances))

    def slopes(self, function: Callable[[Values], FloatArray]) -> FloatArray:
        """Of a function of the constants, with a row for each that is in doubt."""
        values = self._fit.values
        here = np.atleast_1d(function(values))
        slopes = np.zeros((len(self.names), here.size))
        for row, name in enumerate(self.names):
            constant, value = self._constants[name], values[name]
            unit = constant.unit_at(value)
            step = _STEP if value + _STEP * unit <= constant.high else -_STEP
            slopes[row] = (function(values | {name: value + step * unit}) - here) / step
        return slopes

"""Fit a damage model to cracks: its constants, the replicates' scatter and the model's error."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from calibrate.fracture import policy
from calibrate.fracture.estimator import Estimator
from calibrate.fracture.evidence import Evidence
from calibrate.fracture.likelihood import Likelihood
from calibrate.fracture.models import LAYER_C, SCALE, SPREADS, Values, trial_values
from calibrate.runtime.arrays import FloatArray

STAGE = "Fracture: maximum likelihood"
_ONE_PEAK = 0.03  # searches end about this far apart on the same peak


@dataclass
class FractureFit:
    evidence: Evidence
    values: dict[str, float]
    free: list[str]  # C and the model's constants, as far as they are fitted
    spreads: list[str]  # those of the scatter and the model's error that are fitted
    held: dict[str, str]  # and why
    peaks: list[dict[str, float]]  # where the searches ended, each place once
    log_likelihood: float  # at its maximum
    errors: dict[str, float] = field(default_factory=dict)  # standard errors of the constants
    intervals: dict[str, tuple[float, float]] = field(default_factory=dict)
    at_bound: list[str] = field(default_factory=list)

    @property
    def spent(self) -> int:
        """The degrees of freedom that the constants took. One on a bound took none."""
        estimator = estimator_of(self.evidence)
        return sum(not estimator.at_bound(name, self.values[name]) for name in self.free)


def estimator_of(evidence: Evidence, spent: int = 0) -> Estimator:
    """With `spent`, the restricted likelihood, which adds spent / 2 ln(variance of a kind).

    Fitted constants take up part of the model's error, so the plain likelihood finds too little.
    """

    def each(values: Values) -> FloatArray:
        logs = evidence.each(values)
        return logs + spent / 2 * math.log(evidence.variance_of_a_kind(values)) / logs.size

    constants = {LAYER_C: SCALE, **evidence.likelihood.model.settable}
    return Estimator(each if spent else evidence.each, constants)


def fit_fracture(
    likelihood: Likelihood, fixed: Values, weights: FloatArray, near: Values | None = None
) -> FractureFit:
    """The base metal's constants, from the coupons with a weight. Some must have cracked.

    The search starts from all over the range of steels, or else from `near` alone.
    """
    if "dispersion" in fixed:
        return _fit_with_dispersion(likelihood, fixed, weights)
    fit = _fit(likelihood, fixed, weights, near)
    if "dispersion" not in likelihood.model.bounds:
        return fit
    # It is not searched itself, so past a bound it is fixed there.
    total = likelihood.model.settable["dispersion"].clipped(fit.values["dispersion"])
    if total != fit.values["dispersion"]:
        fit = _fit_with_dispersion(likelihood, {**fixed, "dispersion": total}, weights)
        fit.at_bound.append("dispersion")
    return fit


def _fit(
    likelihood: Likelihood, fixed: Values, weights: FloatArray, near: Values | None = None
) -> FractureFit:
    evidence = Evidence(likelihood, weights)
    estimator = estimator_of(evidence)
    defaults = {"C": SCALE.held, **policy.usual_values(evidence), **fixed}
    held = policy.held_by_design(evidence, defaults, fixed)
    fit = _search(evidence, defaults, fixed, held, near)
    while simpler := _without_a_vague_constant(fit, defaults, fixed):
        fit = simpler
    _fit_model_error(fit, fixed)

    names = [*fit.free, *fit.spreads]
    fit.values["dispersion"] = math.hypot(*(fit.values[name] for name in SPREADS))
    fit.at_bound = [name for name in names if estimator.at_bound(name, fit.values[name])]
    errors = estimator.standard_errors(fit.values, fit.free)
    errors |= estimator_of(evidence, fit.spent).standard_errors(fit.values, fit.spreads)
    fit.errors = {
        name: error * estimator.constants[name].unit_at(fit.values[name])
        for name, error in errors.items()
        if math.isfinite(error)
    }
    return fit


def _search(
    evidence: Evidence,
    defaults: Values,
    fixed: Values,
    held: dict[str, str],
    near: Values | None = None,
) -> FractureFit:
    """The highest peak of the likelihood, with the model's error at its assumed size."""
    likelihood, estimator = evidence.likelihood, estimator_of(evidence)
    free = [n for n in ("C", *likelihood.model.constants) if n not in fixed and n not in held]
    assumed = policy.assumed_spreads(evidence, len(free), fixed)
    spreads = [name for name in SPREADS if name not in fixed and name not in assumed]
    searched = [*free, *(name for name in spreads if name == "scatter")]
    # What acts through the Lode parameter alone cannot give several peaks.
    varied = [n for n, c in likelihood.model.constants.items() if n in free and c.needs != "lode"]
    starts: list[dict[str, float]] = []
    for trial in [near] if near else [{}, *trial_values(likelihood.model)]:
        start = {**defaults, **{name: value for name, value in trial.items() if name in varied}}
        if "C" in free:
            used = likelihood.cracked & (evidence.weights > 0)
            ends = likelihood.log_peaks(start | {"C": 1.0})[used, 1]
            start["C"] = estimator.constants["C"].clipped(float(np.exp(-np.median(ends))))
        if start not in starts:
            starts.append(start)
    peaks = [estimator.maximise(start, searched) for start in starts]
    values = _polish(estimator, likelihood, max(peaks, key=estimator.total), searched)
    peaks = _distinct(estimator, peaks, free)
    return FractureFit(
        evidence, values, free, spreads, held | assumed, peaks, estimator.total(values)
    )


def _distinct(
    estimator: Estimator, ends: list[dict[str, float]], names: list[str]
) -> list[dict[str, float]]:
    """Of the searches that ended on one peak, the likeliest."""
    kept: list[dict[str, float]] = []
    for end in sorted(ends, key=estimator.total, reverse=True):
        if all(estimator.distance(end, other, names) > _ONE_PEAK for other in kept):
            kept.append(end)
    return kept


def _polish(
    estimator: Estimator, likelihood: Likelihood, start: Values, names: list[str]
) -> dict[str, float]:
    values = estimator.maximise(start, names, thorough=True)
    while likelihood.admit([values]):
        values = estimator.maximise(values, names, thorough=True)
    return values


def _without_a_vague_constant(
    fit: FractureFit, defaults: Values, fixed: Values
) -> FractureFit | None:
    """The fit with its vaguest constant held, unless the data object to that."""
    constants = fit.evidence.likelihood.model.constants
    errors = estimator_of(fit.evidence).standard_errors(fit.values, fit.free)
    doubts = {
        name: math.inf if math.isclose(fit.values[name], each.high) else errors.get(name, 0.0)
        for name, each in constants.items()
        if name in fit.free
    }
    held = {name: why for name, why in fit.held.items() if name in constants}
    for name in sorted(doubts, key=doubts.__getitem__, reverse=True):
        if doubts[name] > policy.VAGUE:
            why = {name: "the cracks hardly depend on it"}
            simpler = _search(fit.evidence, defaults, fixed, held | why)
            if simpler.log_likelihood > fit.log_likelihood - policy.OBJECTION:
                return simpler
    return None


def _fit_model_error(fit: FractureFit, fixed: Values) -> None:
    """Maximise the likelihood with it free, and then correct the spreads for the fitted constants.

    The constants stay put in that step, since the restricted likelihood would reward them for
    stretching ln D. An assumed error is raised if the few kinds show a larger one.
    """
    evidence, plain = fit.evidence, estimator_of(fit.evidence)
    if "model_error" in fit.spreads:
        # With the error free, another peak may be the highest.
        names = [*fit.free, *fit.spreads]
        ends = [plain.maximise(peak, names) for peak in [fit.values, *fit.peaks[1:]]]
        fit.values = _polish(plain, evidence.likelihood, max(ends, key=plain.total), names)
        fit.log_likelihood = plain.total(fit.values)
    if "model_error" in fixed or evidence.kinds <= fit.spent:
        return
    start = fit.values | {"model_error": policy.usual_values(evidence)["model_error"]}
    spreads = [name for name in SPREADS if name in fit.spreads or name == "model_error"]
    found = estimator_of(evidence, fit.spent).maximise(start, spreads, thorough=True)
    if "model_error" in fit.spreads:
        fit.values = found
    elif found["model_error"] > start["model_error"]:
        fit.values = found
        fit.held["model_error"] += "; the cracks show more than the usual, so it was raised"


def _fit_with_dispersion(likelihood: Likelihood, fixed: Values, weights: FloatArray) -> FractureFit:
    """A fixed dispersion leaves one part to follow the other, or is shared as the data share it."""
    total = fixed["dispersion"]
    others = {name: value for name, value in fixed.items() if name != "dispersion"}
    given = [fixed[name] for name in SPREADS if name in fixed]
    if given:
        parts = dict.fromkeys(SPREADS, math.sqrt(total**2 - given[0] ** 2))
    else:
        found = _fit(likelihood, others, weights).values
        parts = {name: found[name] * total / found["dispersion"] for name in SPREADS}
    fit = _fit(likelihood, parts | others, weights)
    return replace(fit, values=fit.values | {"dispersion": total})

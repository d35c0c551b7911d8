"""Fit a damage model to cracks, holding the constants that they cannot identify."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from calibrate.fracture.damage import LAYER_C, trial_values
from calibrate.fracture.estimator import Estimator
from calibrate.fracture.likelihood import LEAST_WIDTH, Likelihood
from calibrate.fracture.models import DISPERSION, SCALE, Model, Values
from calibrate.fracture.observation import Observation
from calibrate.runtime.arrays import FloatArray
from calibrate.runtime.work import Work
from calibrate.specimens.shapes import NotchedRound

STAGE = "Fracture: maximum likelihood"

_LODE_SPREAD = 0.3  # of the cracks' mean |xi|, to tell kappa from C
_VAGUE = 1.0  # a standard error, of the logarithm for a positive constant
_UNLIKE = 0.3  # in ln C, between two peaks
_TIE = 2.3  # of log-likelihood: the 90 % region of two constants
_SPARE_CRACKS = 2  # beyond the number of constants


@dataclass
class FractureFit:
    values: dict[str, float]
    free: list[str]
    held: dict[str, str]  # and why
    log_likelihood: float
    rivals: list[dict[str, float]]  # separate peaks of the likelihood that are about as high
    at_bound: list[str] = field(default_factory=list)
    errors: dict[str, float] = field(default_factory=dict)  # standard errors of the constants
    intervals: dict[str, tuple[float, float]] = field(default_factory=dict)
    impossible: list[int] = field(default_factory=list)  # coupons whose damage stands still


def base_weights(likelihood: Likelihood) -> FloatArray:
    """Gas-cut coupons stay out of the base metal's fit."""
    return np.array([each.weight * (not each.gas_cut) for each in likelihood.observations])


def estimator_of(likelihood: Likelihood, weights: FloatArray) -> Estimator:
    constants = {"C": SCALE, LAYER_C: SCALE, "dispersion": DISPERSION, **likelihood.model.constants}
    return Estimator(lambda values: weights * likelihood.each(values), constants)


def fit_fracture(likelihood: Likelihood, fixed: Values, weights: FloatArray) -> FractureFit:
    """The base metal's constants, from the coupons with a weight. Some must have cracked."""
    model, estimator = likelihood.model, estimator_of(likelihood, weights)
    used = likelihood.cracked & (weights > 0)
    cracks = [each for each, use in zip(likelihood.observations, used, strict=True) if use]
    defaults = {name: estimator.constants[name].held for name in model.names} | dict(fixed)
    lodes = likelihood.crack_lodes(defaults | {"C": 1.0})[used] if cracks else np.zeros(1)
    held = _unidentifiable(likelihood, cracks, float(np.ptp(lodes)), fixed)

    def best_with(held: dict[str, str]) -> FractureFit:
        free = [name for name in model.names if name not in fixed and name not in held]
        starts = []
        for trial in [{}, *trial_values(model)]:
            start = defaults | {name: value for name, value in trial.items() if name in free}
            if "C" in free:
                ends = likelihood.log_peaks(start | {"C": 1.0})[used, 1]
                start["C"] = float(np.clip(np.exp(-np.median(ends)), SCALE.low, SCALE.high))
            starts += [start] if start not in starts else []
        peaks = [estimator.maximise(start, free) for start in starts]
        values, rivals = _choose_peak(estimator, peaks, likelihood.model)
        values = estimator.maximise(values, free, thorough=True)
        while likelihood.admit([values]):
            values = estimator.maximise(values, free, thorough=True)
        return FractureFit(values, free, held, estimator.total(values), rivals)

    fit = best_with(held)
    while True:
        errors = estimator.standard_errors(fit.values, fit.free)
        doubts = {name: errors.get(name, 0.0) for name in fit.free if name in model.constants}
        doubts |= {n: math.inf for n in doubts if fit.values[n] > 0.999 * model.constants[n].high}
        vague = sorted((n for n in doubts if doubts[n] > _VAGUE), key=doubts.__getitem__)
        simpler = (best_with(fit.held | {n: "the cracks hardly depend on it"}) for n in vague[::-1])
        # Hold a constant only if the data do not object.
        agreed = next((s for s in simpler if s.log_likelihood > fit.log_likelihood - 1.35), None)
        if agreed is None:
            break
        fit = agreed
    start, end = likelihood.log_peaks(fit.values).T
    fit.impossible = np.flatnonzero(used & (end - start < LEAST_WIDTH)).tolist()
    fit.at_bound = [name for name in fit.free if estimator.at_bound(name, fit.values[name])]
    fit.errors = {
        name: error * (fit.values[name] if estimator.constants[name].logarithmic else 1)
        for name, error in errors.items()
        if math.isfinite(error)
    }
    return fit


def _choose_peak(
    estimator: Estimator, peaks: list[dict[str, float]], model: Model
) -> tuple[dict[str, float], list[dict[str, float]]]:
    """The highest peak, or of several that the data cannot tell apart, the most usual one.

    Cyclic cracks can be explained by voids that grow from cycle to cycle (a high beta), or by a
    capacity that fades (a high lambda). C is far apart between the two.
    """

    def separate(a: Values, b: Values) -> bool:
        halfway = {name: (a[name] + b[name]) / 2 for name in model.constants}
        ridge = estimator.maximise({**a, **halfway}, ["C"])
        unlike = abs(math.log(a["C"] / b["C"])) > _UNLIKE
        return unlike and estimator.total(ridge) < min(map(estimator.total, (a, b))) - 0.5

    def strangeness(values: Values) -> float:
        pairs = ((values[name], constant) for name, constant in model.constants.items())
        return sum((math.log(v / c.held) if c.logarithmic else v - c.held) ** 2 for v, c in pairs)

    best, *others = sorted(peaks, key=estimator.total, reverse=True)
    tied = [best]
    for peak in others:
        close = estimator.total(peak) > estimator.total(best) - _TIE
        tied += [peak] if close and all(separate(peak, other) for other in tied) else []
    usual, *rivals = sorted(tied, key=strangeness)
    return usual, rivals


def _unidentifiable(
    likelihood: Likelihood, cracks: Sequence[Observation], lode_spread: float, fixed: Values
) -> dict[str, str]:
    held, constants = {}, likelihood.model.constants
    for name, constant in constants.items():
        if constant.needs == "cycles" and not any(each.cyclic for each in cracks):
            held[name] = "no coupon cracked under cyclic loading"
        elif constant.needs == "lode" and all(isinstance(c.shape, NotchedRound) for c in cracks):
            held[name] = "round bars alone cannot separate it from C; add plates"
        elif constant.needs == "lode" and lode_spread < _LODE_SPREAD:
            held[name] = "every crack began at much the same Lode parameter"
    # Replicates pin one number between them, however many there are. The last constant goes first.
    kinds = len(
        {(c.shape, c.loading.targets[: c.crack.excursion - 1][:2]) for c in cracks if c.crack}
    )
    for name in [*reversed(constants), "dispersion"]:
        free = [n for n in likelihood.model.names if n not in held and n not in fixed]
        if name in free and len(cracks) < len(free) + _SPARE_CRACKS - (name == "dispersion"):
            held[name] = "there are too few cracks"
        elif name in free and name in constants and kinds < len(set(free) - {"dispersion"}):
            held[name] = "there are too few kinds of test"
    return {name: why for name, why in held.items() if name not in fixed}


def add_intervals(likelihood: Likelihood, fit: FractureFit, work: Work) -> None:
    weights = base_weights(likelihood)
    estimator = estimator_of(likelihood, weights)
    count = int((likelihood.cracked & (weights > 0)).sum())
    for done, name in enumerate(fit.free):
        work.report(STAGE, 0.3 + 0.6 * done / len(fit.free))
        size = fit.values[name] if estimator.constants[name].logarithmic else 1.0
        error = fit.errors.get(name, 0.05 * size) / size
        ends = estimator.interval(fit.values, fit.free, name, count, error)
        spanned = [*ends, *(rival[name] for rival in fit.rivals)]
        fit.intervals[name] = min(spanned), max(spanned)


def add_layer(likelihood: Likelihood, fit: FractureFit) -> None:
    """Fit the gas-cut layer's C with the other constants held. Some such coupon must have cracked.

    Its interval comes from all coupons together, so that it carries the doubt in the others.
    """
    everyone = np.array([each.weight for each in likelihood.observations])
    own = everyone - base_weights(likelihood)
    estimator, joint = estimator_of(likelihood, own), estimator_of(likelihood, everyone)
    starts = [fit.values | {LAYER_C: fit.values["C"] * r} for r in np.geomspace(0.1, 100, 61)]
    values = estimator.maximise(max(starts, key=estimator.total), [LAYER_C], thorough=True)
    free, count = [*fit.free, LAYER_C], int(likelihood.cracked.sum())
    together = joint.maximise(values, free, thorough=True)
    error = joint.standard_errors(together, free).get(LAYER_C, math.inf)
    low, high = joint.interval(together, free, LAYER_C, count, error)
    fit.values, found = values, values[LAYER_C]
    fit.intervals[LAYER_C] = min(low, found), max(high, found)
    fit.errors |= {LAYER_C: error * found} if math.isfinite(error) else {}
    fit.at_bound += [LAYER_C] if joint.at_bound(LAYER_C, low) else []
    start, end = likelihood.log_peaks(values).T
    fit.impossible += np.flatnonzero(
        likelihood.cracked & (own > 0) & (end - start < LEAST_WIDTH)
    ).tolist()

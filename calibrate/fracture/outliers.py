"""Coupons that crack far from their replicates, and kinds of test far from the other kinds."""

import math

import numpy as np

from calibrate.fracture.estimator import student
from calibrate.fracture.evidence import Evidence
from calibrate.fracture.fit import FractureFit, estimator_of, fit_fracture
from calibrate.fracture.intervals import Doubt
from calibrate.fracture.models import Values
from calibrate.runtime.arrays import FloatArray

FALSE_ALARMS = 0.02  # the share of sound campaigns in which each test may name something
WORTH_NAMING = 0.25  # in ln D: a smaller departure does little to the constants
_LEAST_REPLICATES = 3  # of two that disagree, either may be the odd one
_SUSPECT_KINDS = 2  # each costs a fit


def odd_coupons(fit: FractureFit) -> dict[int, float]:
    """ln D at the crack less that of its replicates, by the index of each coupon that stands out.

    The scatter is fitted without the suspects, so that they cannot hide one another.
    """
    likelihood, weights = fit.evidence.likelihood, fit.evidence.weights
    windows = likelihood.windows(fit.values)
    departures = np.zeros(weights.size)
    for kind in fit.evidence.numbers:
        members = (likelihood.kind == kind) & (weights > 0)
        cracked = windows[members & likelihood.cracked]
        if len(cracked) >= _LEAST_REPLICATES and 2 * len(cracked) > members.sum():
            centre = math.log(np.median(np.exp(cracked).mean(axis=1)))
            departures[members] = np.clip(centre, *windows[members].T) - centre
    sizes = np.abs(departures)
    suspects = np.sort(sizes[sizes > WORTH_NAMING])[::-1][: max(fit.evidence.cracks // 4, 1)]
    for least in np.unique(suspects):
        others = Evidence(likelihood, weights * (sizes < least))
        freedom = others.cracks - others.kinds
        scatter = estimator_of(others).maximise(fit.values, ["scatter"])["scatter"]
        if freedom > 0 and least > scatter * student(
            freedom, 1 - FALSE_ALARMS / fit.evidence.cracks
        ):
            return {int(i): float(departures[i]) for i in np.flatnonzero(sizes >= least)}
    return {}


def odd_kinds(fit: FractureFit, fixed: Values) -> dict[int, float]:
    """ln D at the cracks, by the other kinds' constants, for each kind that stands out."""
    evidence, likelihood = fit.evidence, fit.evidence.likelihood

    def offsets(values: Values) -> FloatArray:
        return evidence.mean_over_cracks(np.clip(0.0, *likelihood.windows(values).T))

    def at_cracks(values: Values) -> FloatArray:
        return evidence.mean_over_cracks(likelihood.log_peaks(values)[:, 1])

    if evidence.kinds < len(fit.free) + 2:
        return {}  # without a kind, the rest would fit anything
    for row in np.argsort(-np.abs(offsets(fit.values)))[:_SUSPECT_KINDS].tolist():
        kind = int(evidence.numbers[row])
        others = evidence.weights * (likelihood.kind != kind)
        without = fit_fracture(likelihood, fixed, others, fit.values)
        offset = float(offsets(without.values)[row])
        if without.free != fit.free or abs(offset) < WORTH_NAMING:
            continue
        level = 1 - FALSE_ALARMS / evidence.kinds
        if abs(offset) > Doubt(without).margins(at_cracks, evidence.replicates[row], level)[row]:
            return {kind: offset}
    return {}

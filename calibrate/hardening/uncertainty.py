"""How sure the hardening constants are.

Residuals along a curve are strongly correlated, so each coupon counts as one observation. The
covariance is the cluster sandwich with Bell and McCaffrey's correction for leverage:

    V = sum over coupons of s s^T,   s = (J^T J)^(-1/2) (I - G)^(-1/2) Q^T r

with Q a coupon's rows of J (J^T J)^(-1/2), G = Q^T Q and r its residual. Intervals use Student's
t with their degrees of freedom: one fewer than there are coupons if all tell equally of a constant,
and fewer where a few of them decide it.
"""

from dataclasses import dataclass, field

import numpy as np
from scipy.special import stdtrit

from calibrate.hardening.fit import HardeningFit
from calibrate.hardening.problem import differences
from calibrate.plasticity.form import Form
from calibrate.plasticity.law import Law
from calibrate.runtime.arrays import FloatArray
from calibrate.runtime.level import LEVEL

MIN_COUPONS = 3
NOT_IDENTIFIED, ON_BOUND = "not identified", "on a bound"
IDLE = "idle: the curves do not need this term"

_UNSEEN = 0.02  # % of error, from changing a constant e-fold and refitting the others
_VAGUE = np.log(10)  # half-width of an interval of a logarithm
_ONE_COUPON = 100  # the growth of a variance, without the coupon that it rests on


@dataclass
class Uncertainty:
    """By the names of the search. A constant without a status was simply fitted."""

    status: dict[str, str] = field(default_factory=dict)
    intervals: dict[str, tuple[float, float]] = field(default_factory=dict)
    errors: dict[str, float] = field(default_factory=dict)
    correlations: dict[str, dict[str, float]] = field(default_factory=dict)


def _idle(form: Form, law: Law) -> list[str]:
    """The constants of each term whose size is zero."""
    terms = [(each.rate_of, name) for name, each in form.constants.items() if each.rate_of]
    terms += [(f"C{k + 1}", f"gamma{k + 1}") for k in range(len(law.C))]
    values = form.values(law)
    return [name for size, rate in terms if values[size] == 0 for name in (size, rate)]


def _freedom(own: FloatArray, shared: FloatArray) -> FloatArray:
    """Satterthwaite's (trace M)^2 / trace M^2 for each constant, M being the scores' covariance.

    `own` is by coupon and constant, and `shared` has a further axis for the fitted directions.
    """
    matrices = -np.einsum("gcp,hcp->cgh", shared, shared)
    coupons = np.arange(len(own))
    matrices[:, coupons, coupons] += own.T
    squares = (matrices**2).sum(axis=(1, 2)) + 1e-300
    return np.clip(np.trace(matrices, axis1=1, axis2=2) ** 2 / squares, 1, len(own) - 1)


def assess_uncertainty(fit: HardeningFit) -> Uncertainty:
    space, targets = fit.problem.space, fit.problem.targets
    form = space.settings.form
    result = Uncertainty(dict.fromkeys(space.settings.fixed, "fixed"))
    result.status |= {
        n: ON_BOUND for n, x in zip(space.free, fit.point, strict=True) if x in (0, 1)
    }
    result.status |= {name: IDLE for name in _idle(form, fit.law) if name in space.free}
    names = [name for name in space.free if name not in result.status]
    # One on a bound still varies here: holding it would make the others look surer than they are.
    if not names:
        return result

    def constants(points: FloatArray) -> FloatArray:
        return np.array([[form.values(space.law(p))[n] for n in names] for p in points])

    values = constants(fit.point[None])[0]
    # Q may be of either sign, so it is measured against sigma0. The others are logarithms.
    linear = np.array([name == "Q" for name in names])
    sizes = np.where(linear, fit.law.sigma0, np.maximum(values, 1e-12))
    to_constants = differences(constants, fit.point, 1e-6) / sizes[:, None]
    left, singular, right = np.linalg.svd(fit.jacobian, full_matrices=False)
    contrasts = to_constants @ right.T / np.maximum(singular, 1e-9)
    variances = (contrasts**2).sum(axis=1)
    unseen = variances > _UNSEEN**-2
    result.status |= dict.fromkeys(np.array(names)[unseen].tolist(), NOT_IDENTIFIED)
    if len(fit.measured) < MIN_COUPONS:
        return result

    residual = fit.problem.residual(fit.simulated)
    residual -= left @ (left.T @ residual)  # what is left of the last Gauss-Newton step
    # A guide's rows go with those of its coupon.
    owners = {target.name: i for i, target in enumerate(targets) if not target.guide}
    owner = [owners.get(t.name, -1) if t.guide else i for i, t in enumerate(targets)]
    by_row = np.repeat(owner, [len(target.curve) for target in targets])
    scores, own_parts, shared_parts = [], [], []
    for index in sorted(set(owner) - {-1}):
        target, rows, own = targets[index], left[by_row == index], residual[by_row == index]
        shares, axes = np.linalg.eigh(np.eye(singular.size) - rows.T @ rows)
        corrected = contrasts @ axes / np.sqrt(np.maximum(shares, 1e-12))
        influence = corrected @ axes.T @ rows.T
        scores.append(influence @ own)
        own_parts.append((influence**2).sum(axis=1))
        shared_parts.append(influence @ rows)
        for name in np.array(names)[(corrected**2).sum(axis=1) > _ONE_COUPON * variances].tolist():
            result.status.setdefault(name, f"rests on one coupon, {target.name}")
    covariance = np.transpose(scores) @ np.array(scores)
    errors = np.sqrt(np.diag(covariance)) + 1e-15
    halves = errors * stdtrit(
        _freedom(np.array(own_parts), np.array(shared_parts)), (1 + LEVEL) / 2
    )
    for i, name in enumerate(names):
        if halves[i] > _VAGUE:
            result.status.setdefault(name, NOT_IDENTIFIED)
        if name not in result.status:
            spread = np.array([-halves[i], halves[i]])
            ends = values[i] + spread * sizes[i] if linear[i] else values[i] * np.exp(spread)
            result.intervals[name] = tuple(ends.tolist())
            result.errors[name] = float(errors[i] * sizes[i])
    correlation = covariance / np.outer(errors, errors)
    known = {name: names.index(name) for name in result.intervals}
    result.correlations = {
        name: {other: round(float(correlation[i, k]), 4) for other, k in known.items()}
        for name, i in known.items()
    }
    return result

"""Maximum likelihood within bounds, standard errors and profile intervals, for any model."""

import math
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize
from scipy.special import chdtri, stdtrit

from calibrate.fracture.models import Constant, Values
from calibrate.runtime.arrays import FloatArray
from calibrate.runtime.level import LEVEL
from calibrate.runtime.work import check_stop

_ON_BOUND = 1e-4
_WIDE_STEP = 2e-3  # for curvatures, since the maximum over points puts small kinks in the surface


def student(freedom: float, level: float = LEVEL) -> float:
    """The half-width of an interval, in standard errors."""
    return float(stdtrit(freedom, (1 + level) / 2))


def location_cuts(count: float, spare: float) -> list[float]:
    """The deviances that are exact for a coefficient of a normal linear model with a fitted spread.

    It has `count` observations, `spare` beyond its coefficients. Chi-squared would be too tight.
    """
    return [count * math.log1p(student(spare) ** 2 / spare)] * 2


def spread_cuts(count: float, spare: float) -> list[float]:
    """The same for its standard deviation. A restricted likelihood has only `spare` observations."""
    ratios = chdtri(spare, [(1 - LEVEL) / 2, (1 + LEVEL) / 2]) / count
    ratios[0] = max(ratios[0], 1.0)
    return list(count * (ratios - 1 - np.log(ratios)))


def _hessian(function: Callable[[FloatArray], float], x: FloatArray) -> FloatArray:
    """By central differences. statsmodels has the same, but loading it takes as long as a fit."""
    steps, hessian = _WIDE_STEP * np.eye(x.size), np.empty((x.size, x.size))
    for i, j in zip(*np.triu_indices(x.size), strict=True):
        ahead, behind = (
            function(at + steps[j]) - function(at - steps[j]) for at in (x + steps[i], x - steps[i])
        )
        hessian[i, j] = hessian[j, i] = (ahead - behind) / (2 * _WIDE_STEP) ** 2
    return hessian


@dataclass(frozen=True)
class Estimator:
    """Positive constants are searched as logarithms. Names left out of `free` stay as given."""

    each: Callable[[Values], FloatArray]  # the weighted log-likelihood of each independent test
    constants: Mapping[str, Constant]

    def total(self, values: Values) -> float:
        return float(self.each(values).sum())

    def maximise(
        self, start: Values, free: Sequence[str], thorough: bool = False
    ) -> dict[str, float]:
        """A `thorough` search ends with a simplex, which gets past kinks where the site moves."""
        if not free:
            return dict(start)
        check_stop()
        bounds = [self._bounds(name) for name in free]

        def cost(x: FloatArray) -> float:
            return -self.total(self._values(start, free, x))

        x = np.clip([self._encode(name, start[name]) for name in free], *np.transpose(bounds))
        scale = max(abs(cost(x)), 1.0)
        options = {"ftol": (1e-6 if thorough else 1e-4) / scale, "maxiter": 100, "eps": 1e-6}
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Values in x were outside bounds")
            found = minimize(
                lambda x: cost(x) / scale, x, method="SLSQP", bounds=bounds, options=options
            ).x
        x = found if cost(found) < cost(x) else x
        if thorough:
            simplex = np.vstack([x, x + 0.03 * np.eye(x.size)])
            polish = {"initial_simplex": simplex, "fatol": 1e-3, "xatol": 2e-3}
            x = minimize(cost, x, method="Nelder-Mead", bounds=bounds, options=polish).x
            for ends in np.transpose(bounds):
                x = np.where(np.abs(x - ends) < _ON_BOUND, ends, x)
        return self._inside(start, free, x)

    def distance(self, one: Values, other: Values, names: Sequence[str]) -> float:
        """The largest difference in any of these constants, as they are searched."""
        gaps = (self._encode(name, one[name]) - self._encode(name, other[name]) for name in names)
        return max(map(abs, gaps), default=0.0)

    def at_bound(self, name: str, value: float) -> bool:
        return bool(
            np.abs(np.subtract(self._bounds(name), self._encode(name, value))).min() < _ON_BOUND
        )

    def standard_errors(self, best: Values, free: Sequence[str]) -> dict[str, float]:
        """From the curvature, of the logarithm where that is searched. Infinite if it is flat."""
        inner = [name for name in free if not self.at_bound(name, best[name])]
        x = np.array([self._encode(name, best[name]) for name in inner])
        information = -_hessian(lambda x: self.total(self._values(best, inner, x)), x)
        if not np.isfinite(information).all() or (np.linalg.eigvalsh(information) <= 0).any():
            return dict.fromkeys(inner, math.inf)
        errors = np.sqrt(np.diag(np.linalg.inv(information)))
        return dict(zip(inner, errors.tolist(), strict=True))

    def interval(
        self,
        best: Values,
        free: Sequence[str],
        name: str,
        cuts: Sequence[float],
        error: float,
        peaks: Sequence[Values] = (),
    ) -> tuple[float, float]:
        """The profile-likelihood interval, out to a deviance of `cuts` below and above.

        `error` sizes the first step. Each end is sought from the outermost of the other `peaks`,
        which must lie inside the cuts, since a profile cannot cross the valley before one.
        """
        step, top = min(error, 0.5), self.total(best)
        lowest, *_, highest = sorted([best, best, *peaks], key=lambda values: values[name])
        return (
            self._profile(lowest, top, free, name, -step, math.sqrt(cuts[0])),
            self._profile(highest, top, free, name, step, math.sqrt(cuts[1])),
        )

    def _profile(
        self, best: Values, top: float, free: Sequence[str], name: str, step: float, goal: float
    ) -> float:
        """Where the root of the deviance reaches `goal`. That root is nearly linear in a constant."""
        centre = self._encode(name, best[name])
        others = [other for other in free if other != name]
        room = abs(self._bounds(name)[step > 0] - centre)
        inside = 0.0, math.sqrt(2 * max(top - self.total(best), 0.0))
        outside, values = None, dict(best)
        distance = min(abs(step) * goal, room)
        for _ in range(14):
            if distance < 1e-9:
                break
            moved = self._values(values, [name], np.array([centre + math.copysign(distance, step)]))
            found = self.maximise(moved, others)
            root = math.sqrt(2 * max(top - self.total(found), 0.0))
            if root < goal:
                inside, values = (distance, root), found
            else:
                outside = distance, root
            if outside:
                share = (goal - inside[1]) / (outside[1] - inside[1])
                distance = inside[0] + min(max(share, 0.02), 0.98) * (outside[0] - inside[0])
            elif distance == room:
                break
            else:
                distance = min(distance * min(goal / max(root, 1e-9), 3.0), room)
            if abs(root - goal) < 0.03 * goal:
                break
        return self._inside(best, [name], np.array([centre + math.copysign(distance, step)]))[name]

    def _encode(self, name: str, value: float) -> float:
        constant = self.constants[name]
        return math.log(value) if constant.logarithmic else value / constant.size

    def _decode(self, name: str, x: float) -> float:
        constant = self.constants[name]
        return math.exp(x) if constant.logarithmic else x * constant.size

    def _bounds(self, name: str) -> tuple[float, float]:
        low, high = self.constants[name].ends
        return self._encode(name, low), self._encode(name, high)

    def _inside(self, start: Values, names: Sequence[str], x: FloatArray) -> dict[str, float]:
        """As `_values`, but one on a bound is that bound, whatever its logarithm was rounded to."""
        values = self._values(start, names, x)
        for name in names:
            ends = (end for end in self.constants[name].ends if math.isclose(end, values[name]))
            values[name] = next(ends, values[name])
        return values

    def _values(self, start: Values, names: Sequence[str], x: FloatArray) -> dict[str, float]:
        changed = {
            name: self._decode(name, value) for name, value in zip(names, x.tolist(), strict=True)
        }
        return {**start, **changed}

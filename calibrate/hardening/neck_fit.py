"""Fit the flow curve's extension to the necks of tensile coupons.

Replicates begin to neck at different strains, and a mean of their steep ends would be gentler than any.
So each neck is moved along the strain to start with the others, and only its fall is compared.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.optimize import least_squares

from calibrate.hardening import extension
from calibrate.hardening.measured_flow import MeasuredFlow
from calibrate.hardening.neck import Drawn, Neck
from calibrate.runtime.arrays import FloatArray
from calibrate.runtime.work import Work
from calibrate.specimens.replicates import same_specimen
from calibrate.specimens.shape import ROUGH, STANDARD

STAGE = "Flow curve: fitting through the neck"
# Points of reduction of area. Sound tests and their simulations differ by up to about 5.
DISPUTED = 10.0

# In % of error in the force, for a point of reduction of area, and for a unit of roughness.
_PER_POINT, _PER_ROUGHNESS = 0.04, 0.02
_NUDGE = 1e-5
_STIFFER = 0.6  # of the usual exponents, to start from: too soft a neck is drawn to a point


class _Necks:
    def __init__(self, measured: MeasuredFlow, necks: Sequence[Neck], work: Work):
        self.measured, self.necks, self.work = measured, list(necks), work
        self._law = partial(extension.extended, measured)
        self._usual, self._solved = extension.usual(measured), dict[tuple, list[Drawn]]()
        weights = np.array([neck.weight for neck in necks])
        self._shares = weights / weights.sum()
        shapes = [neck.shape for neck in necks]
        self._leaders = [next(s for s in shapes if same_specimen(s, own)) for own in shapes]

    def drawn(self, point: FloatArray, fineness: float) -> list[Drawn]:
        """For each neck. Replicates share one, and the rough mesh carries the nudged laws too."""
        key = point.tobytes(), fineness
        if key not in self._solved:
            self.work.report(STAGE, 1 - 0.85 ** len(self._solved))
            nudged = point + _NUDGE * np.eye(point.size if fineness == ROUGH else 0, point.size)
            laws = [self._law(each) for each in (point, *nudged)]

            def draw(shape: object) -> Drawn:
                own = [n for n, s in zip(self.necks, self._leaders, strict=True) if s == shape]
                drawn = Drawn(own[0].shape, laws, fineness)
                for neck in own:
                    alone = neck.followed and len(self.necks) == 1
                    drawn.go(neck.strain(self.measured.E)[-1], 1.0 if alone else neck.fall)
                return drawn

            shapes = list(dict.fromkeys(self._leaders))
            found = dict(zip(shapes, self.work.map(draw, shapes), strict=True))
            self._solved[key] = [found[shape] for shape in self._leaders]
        return self._solved[key]

    def residuals(self, point: FloatArray, fineness: float) -> FloatArray:
        """A column for each law of the simulations."""
        all_drawn, E = self.drawn(point, fineness), self.measured.E
        lags = np.array([d.lag(n, E) for d, n in zip(all_drawn, self.necks, strict=True)])
        followed = self._shares * [neck.followed for neck in self.necks]
        lags -= followed @ lags / (followed.sum() or 1)
        rows = [
            np.sqrt(share) * self._misfit(neck, drawn, lag)
            for neck, drawn, lag, share in zip(
                self.necks, all_drawn, lags, self._shares, strict=True
            )
        ]
        points = np.vstack([point, point + _NUDGE * np.eye(point.size)])[: rows[0].shape[1]]
        rough = np.column_stack([extension.roughness(each, self._usual) for each in points])
        return np.vstack([*rows, _PER_ROUGHNESS * rough])

    def _misfit(self, neck: Neck, drawn: Drawn, lag: float) -> FloatArray:
        """The fall from the peak, so that a coupon's own strength does not bend the curve."""
        strain, laws = neck.strain(self.measured.E), range(drawn.stress.shape[1])
        rows = np.zeros((0, len(laws)))
        if neck.followed:
            stations, seen = neck.fall_from(np.expm1(self.measured.peeq[-1]), self.measured.E)
            strength = self._shares @ [each.pull.strength for each in self.necks]
            misfit = drawn.stress_at(stations + lag) / strength - seen[:, None]
            rows = 100 * misfit / np.sqrt(stations.size)
        if neck.reduction is None:
            return rows
        ends = [
            strain[-1] + lag if neck.followed else float(drawn.strain_at(np.array(neck.fall), law))
            for law in laws
        ]
        reductions = np.array([drawn.reduction_at(*pair) for pair in zip(ends, laws, strict=True)])
        return np.vstack([rows, _PER_POINT * (reductions - neck.reduction)])

    def descend(self, start: FloatArray, fineness: float, evaluations: int) -> FloatArray:
        def slopes(offset: FloatArray) -> FloatArray:
            columns = self.residuals(start + offset, ROUGH)
            return (columns[:, 1:] - columns[:, :1]) / _NUDGE

        start = np.clip(start, extension.LOWEST + 1e-6, extension.HIGHEST - 1e-6)
        found = least_squares(
            lambda offset: self.residuals(start + offset, fineness)[:, 0],
            np.zeros(start.size),
            slopes,
            bounds=(extension.LOWEST - start, extension.HIGHEST - start),
            x_scale=0.2,
            ftol=0.01,
            xtol=1e-3,
            max_nfev=evaluations,
        )
        return np.asarray(start + found.x)


def fit_extension(measured: MeasuredFlow, necks: Sequence[Neck], work: Work) -> FloatArray:
    """The extension's coefficients. A reduction of area counts once the curve has borne it out."""
    point = extension.usual(measured)
    if blind := [replace(neck, reduction=None) for neck in necks if neck.followed]:
        problem = _Necks(measured, blind, work)
        point = problem.descend(_STIFFER * point, ROUGH, 25)
        drawn = iter(problem.drawn(point, ROUGH))
        necks = [_if_borne_out(n, next(drawn), measured.E) if n.followed else n for n in necks]
    if telling := [neck for neck in necks if neck.followed or neck.reduction]:
        point = _Necks(measured, telling, work).descend(point, STANDARD, 6 if blind else 12)
    work.report(STAGE, 1.0)
    return point


def _if_borne_out(neck: Neck, drawn: Drawn, modulus: float) -> Neck:
    simulated = drawn.reduction_at(neck.strain(modulus)[-1] + drawn.lag(neck, modulus))
    disputed = neck.reduction and abs(neck.reduction - simulated) > DISPUTED
    return replace(neck, reduction=None) if disputed else neck

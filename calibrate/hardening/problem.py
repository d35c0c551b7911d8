"""The residuals of a hardening fit, from the frozen model and from the real solver."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from calibrate.hardening.frozen import Frozen
from calibrate.hardening.misfit import Target, residual_scales
from calibrate.hardening.space import Space
from calibrate.plasticity.law import Law
from calibrate.runtime.arrays import FloatArray
from calibrate.runtime.work import Work
from calibrate.specimens.shape import ROUGH

# The loads at each row of one coupon, for each of several laws.
Model = Callable[[Sequence[Law]], FloatArray]

_FEW_ROWS = 5000  # of smooth coupons, which take less time than handing them to threads


class Problem:
    """Points lie in the unit box of `space`. The length of a residual is the error in %."""

    def __init__(self, targets: Sequence[Target], space: Space, work: Work) -> None:
        self.targets, self.space, self.work = targets, space, work
        self.scales = residual_scales(targets)
        self.notched = any(target.shape for target in targets)
        few = not self.notched and sum(len(target.curve) for target in targets) < _FEW_ROWS
        self._busy = replace(work, pool=None) if few else work

    def freeze(self, point: FloatArray) -> list[Model]:
        law = self.space.law(point)
        return self.work.map(
            lambda t: Frozen(t, law).forces if t.shape else t.stresses, self.targets
        )

    def quick(self, models: Sequence[Model], points: FloatArray) -> FloatArray:
        """A row of residuals for each point."""
        laws = [self.space.law(point) for point in points]
        return self.residual(self._busy.map(lambda model: model(laws), models))

    def simulate(self, point: FloatArray) -> list[FloatArray]:
        law = self.space.law(point)
        return self.work.map(lambda target: target.simulate(law), self.targets)

    def residual(self, loads: Sequence[FloatArray]) -> FloatArray:
        coupons = zip(self.scales, loads, self.targets, strict=True)
        return np.hstack([scale * (load - t.curve.load) for scale, load, t in coupons])

    def jacobian(self, point: FloatArray) -> FloatArray:
        """Slopes of the real solver's residual. A rough mesh gives them well enough."""
        return differences(lambda points: self.quick(self._nearby(), points), point, 1e-6)

    def _nearby(self) -> list[Model]:
        def together(target: Target) -> Model:
            def forces(laws: Sequence[Law]) -> FloatArray:
                simulation = target.solve(laws, ROUGH)
                return simulation.history().sample(simulation.forces, target.path[1]).T

            return forces

        return [together(target) if target.shape else target.stresses for target in self.targets]


def differences(
    residuals: Callable[[FloatArray], FloatArray], point: FloatArray, step: float
) -> FloatArray:
    """Forward differences from one batch of points, stepping towards the middle of the box."""
    steps = np.where(point > 0.5, -step, step)
    rows = residuals(np.vstack([point, point + np.diag(steps)]))
    return (rows[1:] - rows[0]).T / steps

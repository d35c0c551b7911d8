"""Measured curves to fit, and an error measure that does not depend on their sampling rate."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from calibrate.coupons.curve import Curve
from calibrate.coupons.loading import Loading, trace
from calibrate.errors import located
from calibrate.plasticity.law import Law, pack
from calibrate.plasticity.uniaxial import uniaxial
from calibrate.runtime.arrays import FloatArray
from calibrate.solver.history import History
from calibrate.solver.simulation import Kept, Simulation
from calibrate.specimens.replicates import same_path, same_specimen
from calibrate.specimens.shape import STANDARD, Meshed, mesh_of


@dataclass(frozen=True, eq=False)
class Target:
    """A coupon's curve up to its crack: true stress if `shape` is None, and else force."""

    name: str = field(compare=False)
    curve: Curve
    shape: Meshed | None = None
    weight: float = 1.0
    guide: bool = False  # it was not measured, and belongs to the coupon of its name, if any

    @cached_property
    def row_weights(self) -> FloatArray:
        """w: the trapezoid weights of |deformation increment|, which sum to 1."""
        steps = np.abs(np.diff(self.curve.deformation))
        return (np.append(steps, 0) + np.append(0, steps)) / (2 * steps.sum())

    @cached_property
    def mean_square(self) -> float:
        return float(self.row_weights @ self.curve.load**2)

    @cached_property
    def path(self) -> tuple[Loading, FloatArray]:
        """The reversals, and the travel at each row."""
        return trace(self.curve.deformation)

    def is_replicate(self, other: "Target") -> bool:
        """Smooth coupons never count as such, since they cost next to nothing."""
        if not (self.shape and other.shape and same_specimen(self.shape, other.shape)):
            return False
        return same_path(self.curve.targets, other.curve.targets, len(self.curve.targets))

    def error_percent(self, simulated: FloatArray) -> float:
        """100 sqrt(sum w r^2 / sum w F^2), with r the misfit and F the measured load."""
        misfit = self.row_weights @ (simulated - self.curve.load) ** 2
        return 100 * float(np.sqrt(misfit / self.mean_square))

    def load_ratio(self, simulated: FloatArray) -> float:
        """The size of the measured load over that of the simulated one."""
        return float(np.sqrt(self.mean_square / (self.row_weights @ simulated**2)))

    def solve(self, laws: Sequence[Law], fineness: float, keeps: Kept = "force") -> Simulation:
        """Any laws after the first are its neighbours."""
        assert self.shape is not None
        with located(f"coupon '{self.name}'"):
            mesh, neighbours = mesh_of(self.shape, fineness), [[law] for law in laws[1:]]
            simulation = Simulation(mesh, laws[:1], keeps=keeps, neighbours=neighbours)
            simulation.follow(self.path[0].targets)
        return simulation

    def force_in(self, history: History) -> FloatArray:
        return history.sample(history.force, self.path[1])

    def stresses(self, laws: Sequence[Law]) -> FloatArray:
        """A smooth coupon's stress at each row, for each law."""
        return uniaxial(pack(*laws), np.ascontiguousarray(self.curve.deformation))[0]

    def simulate(self, law: Law) -> FloatArray:
        """The simulated load at each row."""
        if self.shape is None:
            return self.stresses([law])[0]
        return self.force_in(self.solve([law], STANDARD).history())


def residual_scales(targets: Sequence[Target]) -> list[FloatArray]:
    """Factors on each row's misfit, such that the root sum of all squares is the error in %.

    Smooth coupons alone are pooled, as RESSPyLab does. Otherwise the error is the root mean
    square of the coupons' own errors.
    """
    weights = np.array([target.weight for target in targets])
    squares = np.array([target.mean_square for target in targets])
    if all(target.shape is None for target in targets):
        shares = weights / (weights @ squares)
    else:
        shares = weights / weights.sum() / squares
    return [100 * np.sqrt(s * t.row_weights) for s, t in zip(shares, targets, strict=True)]

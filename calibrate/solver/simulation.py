"""Drive a meshed specimen along a displacement path, in steps chosen from its response."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from calibrate.errors import SolverError
from calibrate.plasticity.law import Law, pack
from calibrate.runtime.arrays import FloatArray
from calibrate.runtime.work import check_stop
from calibrate.solver.elements import cell_averages, new_scratch, virgin_body
from calibrate.solver.history import History
from calibrate.solver.mesh import Mesh
from calibrate.solver.newton import equilibrate

_MAX_FLOW = 0.035  # plastic strain in a step
_MAX_BEND = 0.025  # departure of the force from a straight line in a step, over the largest force
_RESIDUAL = 0.015  # over the length of the nodal forces on the notched section at yield
_MAX_CUTS = 10
# Beyond this stretch of a cell in one direction the mesh no longer follows the neck.
_MAX_LEG_FLOW = 4.0


class Step(NamedTuple):
    """One converged step, kept so that it can be replayed."""

    change: float  # of the gauge length, mm
    increment: FloatArray  # (node, 3), mm
    strain: FloatArray  # (cell, 5): the deviatoric increment, in the turning frame


class Simulation:
    """A specimen under displacement control. `laws` has one law for each material of the mesh.

    `refinement` divides the size of the steps. With `keep_steps` they are kept in `steps`.
    """

    def __init__(
        self, mesh: Mesh, laws: Sequence[Law], refinement: float = 1.0, keep_steps: bool = False
    ) -> None:
        self.mesh = mesh
        self.steps: list[Step] = []
        self._laws = pack(*laws)
        self._refinement = refinement
        self._keep_steps = keep_steps
        self._body, self._trial = virgin_body(mesh), virgin_body(mesh)
        self._scratch = new_scratch(mesh)
        self._band = np.empty((mesh.equations.max() + 1, mesh.bandwidth + 1))
        self._travel, self._displacement, self._force = [0.0], [0.0], [0.0]
        self._fields = [np.zeros((3, len(mesh.cells)))]
        self._peak = 0.0
        self._probe_elasticity(laws[0])
        self._start_leg(0.0)

    @property
    def travel(self) -> float:
        """The sum of |displacement increment| so far, in mm."""
        return self._travel[-1]

    def history(self) -> History:
        fields = np.stack(self._fields, axis=1)
        path = np.array(self._travel), np.array(self._displacement), np.array(self._force)
        return History(*path, *fields)

    def follow(self, targets: Sequence[float], until: float = math.inf) -> History:
        """Go through the displacement `targets` in mm, or until the travel has passed `until`.

        A later call with the same targets carries on, with the steps that one call would take.
        """
        ends = np.cumsum(np.abs(np.diff(targets, prepend=0.0)))
        for target, end in zip(targets, ends, strict=True):
            while self.travel < min(end * (1 - 1e-10), until):
                self._step_towards(target)
        return self.history()

    def replay(self, steps: Sequence[Step]) -> History:
        """Take the steps of a simulation with nearly the same constants, from its answers."""
        for step in steps:
            increment = step.increment.copy()
            force = self._solve(step.change, increment)
            if force is not None:
                self._accept(step.change, increment, force)
                continue
            target = self._displacement[-1] + step.change
            self._start_leg(0.0)
            while abs(target - self._displacement[-1]) > 1e-9 * abs(step.change):
                self._step_towards(target)
        return self.history()

    def _probe_elasticity(self, law: Law) -> None:
        """Find the elastic displacement field and the first yield, from a tiny pull."""
        half_gauge = self.mesh.nodes[:, 1].max()
        change = 1e-3 * half_gauge * law.sigma0 / law.E
        increment = self.mesh.nodes * [0.0, change / 2 / half_gauge, 0.0]
        self._tolerance = math.inf
        if not self._equilibrate(increment):
            raise SolverError("the specimen could not be meshed. Check its dimensions.")
        mises = np.linalg.norm(self._trial.states["stress"], axis=2)
        self._elastic_field = increment / change
        self.stiffness = self._reaction() / change
        self._first_yield = change * law.sigma0 / mises.max()
        self._yield_force = self.stiffness * change * law.sigma0 / mises[0].mean()
        on_section = np.count_nonzero(self.mesh.nodes[:, 1] == 0)
        self._tolerance = _RESIDUAL * self._yield_force / math.sqrt(on_section)

    def _start_leg(self, direction: float) -> None:
        self._direction = direction
        self._allowed_bend = _MAX_BEND * (1.0 if self.travel else 0.5)  # first yield is sharpest
        self._size = self._first_yield * (1.2 if self.travel else 0.8) / self._refinement
        self._rate, self._slope = self._elastic_field, self.stiffness
        self._curvature, self._last_size = np.zeros_like(self._rate), 0.0
        self._peeq_at_reversal = self._fields[-1][2]

    def _step_towards(self, target: float) -> None:
        remaining = target - self._displacement[-1]
        if math.copysign(1.0, remaining) != self._direction:
            self._start_leg(math.copysign(1.0, remaining))
        for attempt in range(_MAX_CUTS):
            # Share out what is left, so that the leg does not end on a sliver of a step.
            change = remaining / max(math.ceil(abs(remaining) / self._size - 1e-9), 1)
            size = abs(change)
            rate = self._rate + self._curvature * min((size + self._last_size) / 2, self._last_size)
            increment = change * rate
            force = self._solve(change, increment)
            if force is None:
                self._size, self._curvature = size / 3, np.zeros_like(rate)
                continue
            slope = (force - self._force[-1]) / change
            bend = abs(slope - self._slope) * size / max(self._peak, self._yield_force)
            smoothness = math.sqrt(self._allowed_bend / (bend + 1e-12)) / self._refinement
            if smoothness < 0.7 and attempt < 2:
                self._size = size * max(smoothness, 0.3)
                continue
            self._accept(change, increment, force)
            self._plan_next(size, increment / change, slope, smoothness)
            return
        raise SolverError(self._failure("found no equilibrium"))

    def _plan_next(self, size: float, rate: FloatArray, slope: float, smoothness: float) -> None:
        peeq = self._fields[-1][2]
        if (peeq - self._peeq_at_reversal).max() > _MAX_LEG_FLOW:
            raise SolverError(self._failure("stopped with its neck drawn to a point"))
        if self._last_size:
            self._curvature = (rate - self._rate) / ((size + self._last_size) / 2)
        flow = (peeq - self._fields[-2][2]).max() * self._refinement
        growth = min(smoothness, _MAX_FLOW / (flow + 1e-12), 1 + 0.8 / self._refinement)
        self._size = size * max(growth, 0.5)
        self._rate, self._slope, self._last_size = rate, slope, size

    def _solve(self, change: float, increment: FloatArray) -> float | None:
        """Correct a guess of a step's increment. Returns the force in N, if it converges."""
        increment[self.mesh.driven, 1] = change / 2
        if not self._equilibrate(increment):
            return None
        # By virtual work on the step's own field, the residual hardly enters the force.
        return float(np.vdot(self._scratch.forces, increment)) / change

    def _accept(self, change: float, increment: FloatArray, force: float) -> None:
        self._body, self._trial = self._trial, self._body
        self._travel.append(self.travel + abs(change))
        self._displacement.append(self._displacement[-1] + change)
        self._force.append(force)
        self._peak = max(self._peak, abs(force))
        self._fields.append(
            cell_averages(self.mesh.volumes, self._body.states, self._scratch.cells)
        )
        if self._keep_steps:
            self.steps.append(Step(change, increment, self._scratch.points["strain"].mean(axis=1)))

    def _equilibrate(self, increment: FloatArray) -> bool:
        check_stop()
        bodies = self._body, self._trial
        iterations = equilibrate(
            self.mesh, self._laws, increment, *bodies, self._scratch, self._band, self._tolerance
        )
        if iterations and math.isfinite(self._scratch.forces.sum()):
            return True
        self._trial.states["flow"] = 0.0  # a failed attempt leaves wild first guesses
        return False

    def _reaction(self) -> float:
        return float(self._scratch.forces[self.mesh.driven, 1].sum()) / 2

    def _failure(self, what: str) -> str:
        return (
            f"the solver {what} at a displacement of {self._displacement[-1]:.4g} mm, where the "
            f"plastic strain had reached {self._fields[-1][2].max():.3g}. Check the displacements "
            "and their unit against the dimensions, and that the constants do not soften."
        )

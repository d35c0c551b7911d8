"""Drive a meshed specimen along a displacement path."""

import math
from collections.abc import Sequence
from typing import Literal

import numpy as np

from calibrate.errors import SolverError
from calibrate.plasticity.law import Law, pack
from calibrate.runtime.arrays import FloatArray, StructArray, from_lanes, packed, to_lanes, zeros
from calibrate.runtime.work import check_stop
from calibrate.solver.forces import POINT
from calibrate.solver.history import History
from calibrate.solver.mesh import Mesh
from calibrate.solver.model import model_of
from calibrate.solver.newton import room_for
from calibrate.solver.sites import sites_of
from calibrate.solver.steps import GOING, NO_EQUILIBRIUM, PACE, READING, Body, Log, advance

Kept = Literal["state", "strain", "shape", "force"]

# The plastic strain in a step, at first and later, and the share of the flow stress that a node may be
# out of balance by. A slender specimen's neck grows from a few parts in a thousand, which larger ones
# would swamp. In a strong steel it starts within a few % of strain.
_LIMITS, _SLENDER_LIMITS = (0.035, 0.035, 0.002), (0.003, 0.012, 0.0001)
# The force hardly feels an imbalance, but the triaxiality at a site errs by up to ten times it.
_STATE_IMBALANCE = 0.001
_MAX_THINNING = 0.85  # past this, a sheet's face can cross its mid-plane between Gauss points
_CELL_STEPS = 2000  # in one call of the kernel, which cannot be interrupted
_STATE = ("mean_stress", "mises", "lode", "peeq")


class Simulation:
    """A specimen under displacement control. `laws` has one law for each material of the mesh.

    `refinement` divides the size of the steps. Besides the force, it `keeps` the state at the
    mesh's sites, the strain increments of its Gauss points, its shape, or nothing. Each of the `neighbours`
    is a set of laws very near `laws`, whose force is found too, at a fraction of the cost.
    """

    def __init__(
        self,
        mesh: Mesh,
        laws: Sequence[Law],
        refinement: float = 1.0,
        keeps: Kept = "state",
        neighbours: Sequence[Sequence[Law]] = (),
    ) -> None:
        self.mesh, self._model, self._keeps = mesh, model_of(mesh), keeps
        self._room = room_for(self._model)
        packs = np.array([to_lanes(pack(*each)[mesh.material]) for each in (laws, *neighbours)])
        shape = self._model.volumes.shape[:2]
        points = zeros((len(packs), 2, *shape), POINT)
        self._body = Body(packs, points, *np.zeros((5, *mesh.nodes.shape)))
        steps = _CELL_STEPS // len(mesh.cells) + 1
        readings = np.empty((steps, *shape), READING)
        moves = np.zeros((steps, len(packs), *mesh.nodes.shape))
        self._log = Log(np.empty((steps, 3)), np.empty((steps, len(packs))), readings, moves)
        self._path, self._forces = [np.zeros((1, 3))], [np.zeros((1, len(packs)))]
        self._kept: list[FloatArray] = []
        self._probe_elasticity(laws)
        *flows, share = _SLENDER_LIMITS if mesh.slender else _LIMITS
        share /= refinement**2  # as the bend of the force in a step, which it must not pass for
        if keeps == "state":
            share = min(share, _STATE_IMBALANCE / refinement)
        tolerance = share * float(laws[0].flow_stress(np.array(0.02)))
        self._rest(refinement, flows, tolerance)

    @property
    def forces(self) -> FloatArray:
        """By step: the specimen's force in N, and each neighbour's."""
        return np.vstack(self._forces)

    @property
    def strains(self) -> FloatArray:
        """The deviatoric increments in the turning frame, by Gauss point, step and component."""
        return np.concatenate(self._kept, axis=1)

    @property
    def positions(self) -> FloatArray:
        """Of the nodes in mm, by step, specimen, node and axis."""
        rest = np.broadcast_to(self.mesh.nodes, (1, *self._log.moves.shape[1:]))
        return np.concatenate([rest, *self._kept]).cumsum(axis=0)

    def history(self) -> History:
        travel, displacement, contraction = np.vstack(self._path).T
        state = np.zeros((3, travel.size, 0))
        if self._keeps == "state":
            rest = np.zeros((3, 1, len(sites_of(self.mesh).material)))
            state = np.concatenate([rest, *self._kept], axis=1)
            if travel.size > 1:
                state[:2, 0] = state[:2, 1]  # the elastic state holds from the first touch of load
            # Ahead of a plastic zone, a line through the Gauss points falls as they start to flow.
            state[2] = np.diff(state[2], axis=0, prepend=0).clip(0).cumsum(axis=0)
        return History(travel, displacement, self.forces[:, 0], contraction, *state)

    def follow(self, targets: Sequence[float], until: float = math.inf) -> History:
        """Go through the displacement `targets` in mm, or until the travel has passed `until`.

        A later call with the same targets carries on, with the steps that one call would take.
        """
        log = self._log
        while count := self._advance(targets, until):
            self._path.append(log.path[:count].copy())
            self._forces.append(log.forces[:count].copy())
            if self._keeps == "state":
                readings = np.array([self._by_point(log.readings[:count], n) for n in _STATE])
                self._kept.append(sites_of(self.mesh).state(readings))
            elif self._keeps == "strain":
                strains = self._by_point(log.readings[:count], "strain")
                self._kept.append(strains.reshape(-1, count, strains.shape[-1]))
            elif self._keeps == "shape":
                self._kept.append(log.moves[:count].copy())
            if count < len(log.path):
                break
        if self._paces["status"][0] != GOING:
            raise self._failure()
        return self.history()

    def _advance(self, targets: Sequence[float], until: float) -> int:
        check_stop()
        if self._paces["status"][0] != GOING:
            return 0
        path = np.array(targets, dtype=float)
        count = advance(self._model, self._body, self._room, self._paces, path, until, self._log)
        # Kernels cannot test for NaN.
        sound = np.isfinite(self._log.forces[:count]).all(axis=1)
        if not sound.all():
            self._paces["status"], count = NO_EQUILIBRIUM, int(sound.argmin())
        return count

    def _by_point(self, readings: StructArray, name: str) -> FloatArray:
        """By cell, Gauss point, step and any component."""
        return from_lanes(np.moveaxis(readings[name], 0, 2), len(self.mesh.cells))

    def _rest(self, refinement: float, flows: Sequence[float], tolerance: float) -> None:
        """Put the specimen into its virgin state."""
        points, packs = self._body.points[:, 0], packed(len(self.mesh.cells))
        points.view(np.float64).fill(0.0)
        points["jacobian"] = np.moveaxis(self.mesh.jacobians[packs], 1, -1)
        points["rotation"] = np.eye(3)[..., None]
        self._paces = paces = np.zeros(1, PACE)
        paces["stiffness"], paces["first_yield"] = self.stiffness, self._first_yield
        paces["peak"] = self.stiffness * self._first_yield
        paces["refinement"], paces["tolerance"] = refinement, tolerance
        paces["first_flow"], paces["max_flow"] = flows
        paces["max_contraction"] = _MAX_THINNING * -np.vdot(self._model.calliper, self.mesh.nodes)

    def _probe_elasticity(self, laws: Sequence[Law]) -> None:
        """Find the elastic displacement field and the first yield, from a tiny pull."""
        body, length = self._body, float(np.ptp(self.mesh.nodes[:, 1]))
        change = 1e-4 * length * laws[0].sigma0 / laws[0].E
        # The first guess is a uniform stretch, and the scales are those that take it in one step.
        body.elastic[:, 1] = (self.mesh.nodes[:, 1] - self.mesh.nodes[:, 1].min()) / length
        body.elastic[self._model.equations < 0] = 0.0
        body.elastic[self.mesh.driven, 1] = 1.0
        body.elastic[:] /= np.vdot(self._model.extensometer, body.elastic)
        self.stiffness, self._first_yield = 1.0, 2 * change
        self._rest(1.0, (1.0, 1.0), 1e-6 * laws[0].E * change / length)
        self._paces["peak"] = 1e30
        if not self._advance([change], math.inf):
            raise SolverError("the specimen is free to move. Check its dimensions and supports.")
        body.elastic[:] = body.rate
        self.stiffness = float(self._log.forces[0, 0]) / change
        mises = self._log.readings[0]["mises"]
        self._first_yield = change * float((body.laws[0]["sigma0"][:, None] / mises).min())

    def _failure(self) -> SolverError:
        pace = self._paces[0]
        lost = pace["status"] == NO_EQUILIBRIUM
        what = "found no equilibrium" if lost else "stopped with its neck drawn to a point"
        peeq = self._body.points["peeq"][0, pace["accepted"] % 2].max()
        return SolverError(
            f"the solver {what} at a displacement of {pace['displacement']:.4g} mm, where the "
            f"plastic strain had reached {peeq:.3g}. Check the displacements and their unit "
            "against the dimensions, and that the constants do not soften."
        )

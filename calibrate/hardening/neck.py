"""A tensile coupon's neck, as measured and as simulated."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from calibrate.coupons.pull import NECKED, Pull
from calibrate.errors import SolverError
from calibrate.plasticity.law import Law
from calibrate.runtime.arrays import FloatArray
from calibrate.solver.simulation import Simulation
from calibrate.specimens.shape import mesh_of
from calibrate.specimens.tensile import Tensile

_STATIONS = 200
_ONWARD = 1.02  # the strain's growth between two looks at whether a simulation has gone far enough


@dataclass(frozen=True, eq=False)
class Neck:
    """A pull that goes on past its peak. Without `followed`, its strain ends there or before."""

    name: str = field(compare=False)
    shape: Tensile
    pull: Pull
    reduction: float | None  # of area, in %, measured on the broken pieces
    weight: float = 1.0
    broke: bool = False  # the record shows the break, and does not just stop

    @property
    def followed(self) -> bool:
        return not self.pull.later.size

    @property
    def fall(self) -> float:
        """The last load over the largest."""
        return self.pull.last_stress / self.pull.strength

    def strain(self, modulus: float) -> FloatArray:
        """With the steel's elastic strain in place of the measured, which may hold the machine's."""
        return np.maximum(self.pull.plastic + self.pull.stress / modulus, 0.0)

    def fall_from(self, first: float, modulus: float) -> tuple[FloatArray, FloatArray]:
        """Even strains from `first` or the peak to the end, and the load at each over the largest."""
        strain = np.maximum.accumulate(self.strain(modulus))
        stations = np.linspace(min(first, strain[self.pull.top]), strain[-1], _STATIONS)
        return stations, np.interp(stations, strain, self.pull.stress) / self.pull.strength


class Drawn:
    """One simulation in engineering values. Arrays are by step, and then by law."""

    def __init__(self, shape: Tensile, laws: Sequence[Law], fineness: float) -> None:
        self.shape, self.mesh, self._stopped = shape, mesh_of(shape, fineness), False
        neighbours = [[law] for law in laws[1:]]
        self._simulation = Simulation(self.mesh, laws[:1], keeps="shape", neighbours=neighbours)

    def go(self, strain: float, fall: float = 1.0, reduction: float = 0.0) -> "Drawn":
        """Pull until all three are reached, or the neck is drawn to a point."""
        gauge = self.shape.gauge_length
        while not self._stopped:
            self._stopped = True
            with suppress(SolverError):
                # The first target is that of a pull's observation, so that both take the same steps.
                self._simulation.follow([gauge, 2 * gauge], strain * gauge)
                self._stopped = strain >= 2
            self._read()
            if self.stress[-1, 0] <= fall * self.strength and self.reduction[-1, 0] >= reduction:
                break
            strain = _ONWARD * self.strain[-1]
        return self

    def _read(self) -> None:
        self._history, self.positions = self._simulation.history(), self._simulation.positions
        self.strain = self._history.displacement / self.shape.gauge_length
        areas = self.shape.neck_area(self.mesh.nodes, self.positions)
        self.reduction = 100 * (1 - areas / areas[0])
        self.stress = self._simulation.forces / self.shape.area
        self.strength = float(self.stress[:, 0].max())

    def stress_at(self, strain: FloatArray) -> FloatArray:
        """By strain and law. Past a neck that is drawn to a point, it stays."""
        return self._history.sample(self.stress, strain * self.shape.gauge_length)

    def strain_at(self, falls: FloatArray, law: int = 0) -> FloatArray:
        return strain_at(self.strain, self.stress[:, law], falls)

    def reduction_at(self, strain: float, law: int = 0) -> float:
        return float(np.interp(strain, self.strain, self.reduction[:, law]))

    def outline(self, strain: float) -> FloatArray:
        """Along the middle of the face that thins: y and the half size, at rest and at a strain."""
        nodes = self.mesh.nodes
        step = min(int(np.searchsorted(self.strain, strain)), self.strain.size - 1)
        share = np.interp(strain, self.strain[step - 1 : step + 1], [0, 1])
        moved = (1 - share) * self.positions[step - 1, 0] + share * self.positions[step, 0]
        thinning = 0 if self.mesh.dimension == 2 else 2
        line = np.flatnonzero((nodes[:, 0] == 0) | (thinning == 0))
        line = line[nodes[line, 1] <= vars(self.shape)["parallel_length"] / 2 * (1 + 1e-9)]
        line = line[nodes[line, thinning] > 0.99 * nodes[line, thinning].max()]
        line = line[nodes[line, 1].argsort()]
        return np.hstack([each[line][:, [1, thinning]] for each in (nodes, moved)])

    def lag(self, neck: Neck, modulus: float) -> float:
        """The strain by which this neck is behind a measured one, at the same fall of the load."""
        if not neck.followed or neck.fall > NECKED:
            return 0.0
        falls, top = np.linspace(neck.fall, NECKED, 12)[1:], neck.pull.top
        measured = strain_at(neck.strain(modulus)[top:], neck.pull.stress[top:], falls)
        return float(np.mean(self.strain_at(falls) - measured))


def strain_at(strain: FloatArray, stress: FloatArray, falls: FloatArray) -> FloatArray:
    """Where the stress has fallen to these shares of its peak, for the last time."""
    top = int(stress.argmax())
    fallen = np.maximum.accumulate(stress[top:][::-1])
    return np.asarray(np.interp(falls * stress[top], fallen, strain[top:][::-1]))

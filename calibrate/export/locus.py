"""The fracture locus: the plastic strain e_f at which D reaches 1 in a steady stress state.

While damage only grows, D is the integral of dp / e_f(T, xi), which solvers can sum from a table.
T is the triaxiality, positive in tension, and xi = 27 J3 / (2 Mises^3) the Lode parameter.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from calibrate.errors import InputError
from calibrate.fracture.flow import MAX_TRIAXIALITY, Flow
from calibrate.fracture.models import Model, Values
from calibrate.runtime.arrays import FloatArray

# Stands for "never", past the pole. A larger one would swamp its neighbours in a solver's table.
LARGEST_STRAIN = 100.0
TOLERANCE = 0.01  # of the damage: far below the scatter of any steel

# Even steps come through a solver's resampling. These reach TOLERANCE from 0.1 above the pole.
_STEP = 0.02
_LODE_TOLERANCE = TOLERANCE / 10
_MOST_LODE_STEPS = 32  # from 0 to 1, which the largest kappa needs
_PROBE = 1e-9  # a plastic strain too small for the capacity to fade


@dataclass(frozen=True)
class Locus:
    model: Model
    values: Values
    scale: float  # C
    lode_free: bool = False  # every state counts as having the most harmful xi

    def __post_init__(self) -> None:
        once, twice = (self._damage(MAX_TRIAXIALITY, 1.0, k * _PROBE) for k in (1, 2))
        if not math.isclose(twice, 2 * once, rel_tol=1e-6):
            raise InputError(
                f"the damage of {self.model.name} is not a sum of plastic strain over a fracture "
                "strain, so this card cannot hold it. Use 'calibrate assess' on the solver's "
                'output, or fit again with model = "swdm".'
            )

    def _damage(self, triaxiality: ArrayLike, lode: ArrayLike, dp: float) -> FloatArray:
        held = np.clip(triaxiality, -MAX_TRIAXIALITY, MAX_TRIAXIALITY)
        states = np.broadcast_arrays(dp, held, lode)
        flow = Flow(*(state.reshape(1, -1) for state in states))
        return self.scale * self.model.unit_damage(flow, self.values).reshape(states[0].shape)

    def rate(self, triaxiality: ArrayLike, lode: ArrayLike) -> FloatArray:
        """dD/dp, or 0 where damage does not grow."""
        if self.lode_free:
            lode = np.full(np.shape(lode), self.worst_lode)
        return self._damage(triaxiality, lode, _PROBE) / _PROBE

    def strain(self, triaxiality: ArrayLike, lode: ArrayLike) -> FloatArray:
        """e_f, up to LARGEST_STRAIN."""
        return 1 / np.maximum(self.rate(triaxiality, lode), 1 / LARGEST_STRAIN)

    @cached_property
    def _by_lode(self) -> FloatArray:
        """The damage in plane strain and in axisymmetry. Every model lies between the two."""
        return self._damage(MAX_TRIAXIALITY, [0.0, 1.0], _PROBE)

    @property
    def worst_lode(self) -> float:
        return float(self._by_lode[1] >= self._by_lode[0])

    @property
    def lode_excess(self) -> float:
        """The share by which the most harmful xi overstates the damage of the least harmful."""
        return float(self._by_lode.max() / self._by_lode.min() - 1)

    @cached_property
    def triaxialities(self) -> FloatArray:
        """A table's T. It is level at both ends, for solvers that extrapolate."""
        count = round(MAX_TRIAXIALITY / _STEP) + 1
        nodes = np.arange(-count, count + 1, dtype=np.float64) * _STEP
        first = np.argmax(self.rate(nodes, self.worst_lode) > 1 / LARGEST_STRAIN)
        return nodes[max(first - 2, 0) :]

    @cached_property
    def lodes(self) -> FloatArray:
        """A table's xi, with one at the kink at 0. There is one alone if xi does not count."""
        if self.lode_free or not self.lode_excess:
            return np.array([self.worst_lode])
        steps = 1
        while steps < _MOST_LODE_STEPS:
            strain = 1 / self.rate(MAX_TRIAXIALITY, np.linspace(0, 1, 2 * steps + 1))
            if np.abs(_halfway(strain[::2]) / strain[1::2] - 1).max() < _LODE_TOLERANCE:
                break
            steps *= 2
        return np.linspace(-1, 1, 2 * steps + 1)

    @cached_property
    def table(self) -> FloatArray:
        """e_f, with a row for each xi and a column for each T."""
        return self.strain(self.triaxialities, self.lodes[:, None])

    def accuracy(self) -> str:
        """The error of interpolating in the table, as sentences."""
        nodes, lodes, table = self.triaxialities, self.lodes, self.table
        lodes, table = np.append(lodes, _halfway(lodes)), np.vstack([table, _halfway(table)])
        fine = np.linspace(nodes[0], nodes[-1], 20 * (nodes.size - 1) + 1)
        exact = self.rate(fine, lodes[:, None])
        miss = np.abs([1 / np.interp(fine, nodes, row) for row in table] - exact)
        poor = fine[(miss > TOLERANCE * exact).any(axis=0)]
        within = f"Interpolation is within {100 * TOLERANCE:g} % of the damage"
        if not poor.size:
            return f"{within}."
        start = rounded_up(poor[-1] + _STEP / 20, 2)
        return (
            f"{within} from T = {start:g} up. Below that it is off by at most "
            f"{rounded_up(miss[:, fine < start].max(), 2):g} per unit of plastic strain. A fracture "
            f"strain of {LARGEST_STRAIN:g} stands for none."
        )


def _halfway(nodes: FloatArray) -> FloatArray:
    return (nodes[:-1] + nodes[1:]) / 2


def rounded_up(value: float, decimals: int = 0) -> float:
    """A stated bound must not be rounded to less than it is."""
    return math.ceil(round(value * 10**decimals, 6)) / 10**decimals

"""The radii of the surfaces, read from a tension test and from tests with one reversal.

The tension test is the virgin radius against plastic strain. A test that turns at the plastic
strain r gives the radii for the history r. It has dragged the surfaces with e <= r, and no others,
so from the turn it meets surface e after these ranges of plastic strain and of stress:

    e + min(e, r),    kappa(e) + kappa(min(e, r))
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import isotonic_regression

from calibrate.errors import InputError
from calibrate.plasticity.multi_surface import MAX_SURFACES, MINAGAWA, MultiSurface
from calibrate.runtime.arrays import FloatArray

MAX_REVERSALS = 24
_OFFSET = 2e-5  # the plastic strain that counts as the start of flow


class Branch(NamedTuple):
    """The range of stress in MPa against that of plastic strain, from rest or from a turn."""

    plastic: FloatArray
    stress: FloatArray
    prestrain: float

    @classmethod
    def of(cls, strain: FloatArray, stress: FloatArray, modulus: float, turn: int = 0) -> "Branch":
        """The rows from `turn` on. Neither range may fall, which levels an upper yield point."""
        plastic, prestrain = strain - stress / modulus, 0.0
        if turn:
            prestrain = float(plastic[turn])
            plastic, stress = prestrain - plastic[turn:], stress[turn] - stress[turn:]
        return cls(isotonic_regression(plastic).x, isotonic_regression(stress).x, prestrain)

    @property
    def reach(self) -> float:
        """The plastic strain e of the last surface that it meets."""
        return float(max(self.plastic[-1] / 2, self.plastic[-1] - self.prestrain))

    def radii(self, strains: FloatArray) -> FloatArray:
        def stress_range(e: FloatArray) -> FloatArray:
            flow = np.maximum(e + np.minimum(e, self.prestrain), _OFFSET)
            return np.interp(flow, self.plastic, self.stress)

        if not self.prestrain:
            return stress_range(strains)
        return stress_range(strains) - stress_range(np.minimum(strains, self.prestrain)) / 2


def identify(
    model: str, modulus: float, tension: Branch, reversals: Sequence[Branch]
) -> MultiSurface:
    """Beyond the reach of a reversal test, its radii run parallel to the virgin ones.

    Petersson and Popov's model has two rows of radii. The most prestrained test is the second.
    """
    if not 1 <= len(reversals) <= MAX_REVERSALS:
        raise InputError(f"give from 1 to {MAX_REVERSALS} tests with one reversal.")
    ordered = sorted(reversals, key=lambda branch: branch.prestrain)
    branches = [tension, *(ordered if model == MINAGAWA else ordered[-1:])]
    histories = np.array([branch.prestrain for branch in branches])
    if (close := histories[1:] < 1.02 * histories[:-1]).any():
        raise InputError(
            f"two tests turn at a plastic strain of about {histories[1:][close][0]:.3g}. Keep one."
        )
    reach = max(branch.reach for branch in branches)
    grid = np.geomspace(2 * _OFFSET, reach, MAX_SURFACES - MAX_REVERSALS - 1)
    strains = np.unique([*histories[histories < reach], *grid])
    rows = []
    for branch in branches:
        met = np.minimum(strains, branch.reach)
        rows.append(branch.radii(met) + tension.radii(strains) - tension.radii(met))
    return MultiSurface(model, modulus, strains, histories, np.array(rows))

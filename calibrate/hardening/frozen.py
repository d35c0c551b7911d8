"""A notched coupon's force for other constants, from a strain field that is held fixed.

Under displacement control the strain field depends only weakly on the constants. With the
strain increments de of one solution, virtual work gives the force with no linear solve:

    F = sum over points of V s . de / dU

A few points with fitted volumes stand for all. The result is shifted to equal the solver's at
the constants where it was frozen.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import nnls
from scipy.sparse import coo_array

from calibrate.hardening.misfit import Target
from calibrate.plasticity.deviator import dot, load
from calibrate.plasticity.law import Law, pack
from calibrate.plasticity.update import STATE, radial_return
from calibrate.runtime.arrays import WIDTH, FloatArray, StructArray, from_lanes, to_lanes, zeros
from calibrate.runtime.kernel import kernel
from calibrate.runtime.lanes import get, put, spread
from calibrate.specimens.shape import ROUGH

_MAX_POINTS = 14
_TOLERANCE = 0.003


@kernel
def _add_work(
    laws: StructArray,
    strain: FloatArray,
    volumes: FloatArray,
    states: StructArray,
    work: FloatArray,
) -> None:
    for step in range(strain.shape[1]):
        for point in range(len(strain)):
            e = strain[point, step]
            change = spread(e[0]), spread(e[1]), spread(e[2]), spread(e[3]), spread(e[4])
            for n in range(laws.size):
                law, state, total = laws[n], states[n, point], work[n, point % work.shape[1], step]
                radial_return(law, 3.0 * get(law.shear), change, state, state)
                put(get(total) + volumes[point] * dot(load(state.stress), change), total)


def _work(laws: StructArray, strain: FloatArray, volumes: FloatArray | None = None) -> FloatArray:
    """s . de in MPa by law, point and step. `strain` is (point, step, 5).

    With `volumes` it is their sum of V s . de in N mm, as if from one point.
    """
    packs, count = to_lanes(laws), len(strain)
    work = zeros((packs.size, count if volumes is None else 1, strain.shape[1], WIDTH))
    weights = np.ones(count) if volumes is None else volumes
    _add_work(packs, strain, weights, zeros((packs.size, count), STATE), work)
    return from_lanes(work, laws.size)


class Frozen:
    def __init__(self, target: Target, law: Law) -> None:
        simulation = target.solve([law], ROUGH, keeps="strain")
        history = simulation.history()
        self.force = target.force_in(history)
        changes, strain = np.diff(history.displacement), np.ascontiguousarray(simulation.strains)
        volumes = simulation.mesh.volumes.ravel()
        chosen, self._volumes = _choose_points(law, strain, volumes, changes)
        self._strain = strain[chosen]

        # Linear interpolation from the steps to the rows, and from work to force.
        position = np.interp(target.path[1], history.travel, np.arange(history.travel.size))
        below = np.minimum(position.astype(int), changes.size - 1)
        rows, share = np.arange(position.size), position - below
        where = np.tile(rows, 2), np.append(below, below + 1)
        between = coo_array((np.append(1 - share, share), where), (rows.size, changes.size + 1))
        self._to_rows = between.tocsr()[:, 1:].multiply(1 / changes).tocsr()
        self._own_work = _work(pack(law), self._strain, self._volumes)

    def forces(self, laws: Sequence[Law]) -> FloatArray:
        """The force in N at each row of the record, for each law."""
        extra = _work(pack(*laws), self._strain, self._volumes) - self._own_work
        return self.force + (self._to_rows @ extra[:, 0].T).T


def _choose_points(
    law: Law, strain: FloatArray, volumes: FloatArray, changes: FloatArray
) -> tuple[list[int], FloatArray]:
    """Add points one at a time, with non-negative volumes, until they give the whole force."""
    size = float(law.flow_stress(np.array(0.1)))
    isotropic = replace(law, sigma0=0.6 * size, Q=0.7 * size, b=4.0, C=(), gamma=(), D=0.0)
    kinematic = replace(
        isotropic, sigma0=0.4 * size, Q=0.0, C=(90 * size, 3 * size), gamma=(200.0, 8.0)
    )
    laws, scale = pack(law, isotropic, kinematic), np.sqrt(np.abs(changes)) / changes
    basis = (_work(laws, strain) * scale).swapaxes(1, 2).reshape(-1, len(strain))
    total, norms = basis @ volumes, np.linalg.norm(basis, axis=0) + 1e-300
    chosen: list[int] = []
    weights, missing = np.zeros(0), total
    for _ in range(2 * _MAX_POINTS):
        chosen.append(int((missing @ basis / norms).argmax()))
        weights = nnls(basis[:, chosen] / norms[chosen], total, maxiter=1000)[0] / norms[chosen]
        missing = total - basis[:, chosen] @ weights
        chosen, weights = np.array(chosen)[weights > 0].tolist(), weights[weights > 0]
        if len(chosen) == _MAX_POINTS or missing @ missing < _TOLERANCE**2 * (total @ total):
            break
    return chosen, weights

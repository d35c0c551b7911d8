"""Where damage is read: at each cell, or as the least over a characteristic length."""

from dataclasses import dataclass

import numpy as np

from calibrate.errors import InputError
from calibrate.runtime.arrays import FloatArray, IntArray
from calibrate.solver.mesh import Mesh


@dataclass(frozen=True)
class Probes:
    """Each probe reads the lesser of its ends, and each end is a weighted sum over cells."""

    cells: IntArray  # (probe, end, term)
    weights: FloatArray
    material: IntArray  # (probe,)

    def __getitem__(self, chosen: np.ndarray) -> "Probes":
        return Probes(self.cells[chosen], self.weights[chosen], self.material[chosen])

    def read(self, field: FloatArray) -> FloatArray:
        """From (step, cell) to (step, probe)."""
        if self.cells.shape[1] == 1:
            return field[:, self.cells[:, 0, 0]]
        return (field[:, self.cells] * self.weights).sum(axis=3).min(axis=2)


def probes_of(mesh: Mesh, length: float) -> Probes:
    """Segments `length` mm long in the undeformed mesh, towards the notch and in one material."""
    count = len(mesh.cells)
    if not length:
        return Probes(np.arange(count).reshape(-1, 1, 1), np.ones((count, 1, 1)), mesh.material)
    corners = mesh.nodes[mesh.cells[:, :4]]
    widths = np.linalg.norm(corners[:, [1, 2]].mean(1) - corners[:, [0, 3]].mean(1), axis=1)
    breaks = np.flatnonzero((np.diff(mesh.chain) != 0) | (np.diff(mesh.material) != 0)) + 1
    positions = []
    for cells in np.split(np.arange(count), breaks):
        centres, total = np.cumsum(widths[cells]) - widths[cells] / 2, widths[cells].sum()
        # The base metal goes on beyond the centre line, as its own mirror image.
        lowest = 0.0 if mesh.material[cells[0]] else -length / 2
        if total - length < lowest - 1e-9:
            if corners[cells[0], 0, 1] == 0:
                raise InputError(
                    f"fracture.length ({length:g} mm) does not fit into the "
                    f"{'gas-cut layer' if lowest == 0 else 'ligament'}. Give a shorter one."
                )
            continue
        starts = np.unique(np.clip([lowest, *centres, total], lowest, max(total - length, lowest)))
        positions.append(np.interp(np.abs(starts[:, None] + [0, length]), centres, cells))
    position = np.vstack(positions)
    below = position.astype(np.int64)
    share = position - below
    pairs = np.stack([below, below + (share > 0)], axis=2)
    return Probes(pairs, np.stack([1 - share, share], axis=2), mesh.material[below[:, 0]])

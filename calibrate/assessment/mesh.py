"""Another solver's mesh, as far as damage needs it: where each point is, and what it stands for."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from calibrate.runtime.arrays import BoolArray, FloatArray, IntArray

# Corners, dimension, and the size of a cell whose corners have a covariance of determinant 1.
_SHAPES = {
    "line": (2, 1, 2.0),
    "triangle": (3, 2, 27**0.5 / 2),
    "quad": (4, 2, 4.0),
    "tetra": (4, 3, 8 / 3),
    "pyramid": (5, 3, 25 / 6),
    "wedge": (6, 3, 27**0.5),
    "hexahedron": (8, 3, 8.0),
}


@dataclass(frozen=True, eq=False)
class Mesh:
    """Cells are counted through the blocks. Their types and nodes are as meshio has them."""

    nodes: FloatArray  # (node, 3)
    blocks: list[tuple[str, IntArray]]
    numbers: IntArray  # the solver's, of each cell
    owners: IntArray | None = None  # the cell of each point, unless the points are the nodes

    def by_block(self, by_cell: np.ndarray) -> list[np.ndarray]:
        return np.split(by_cell, np.cumsum([len(cells) for _, cells in self.blocks])[:-1])

    def corners(self) -> Iterator[FloatArray]:
        """For each block, by cell, corner and axis."""
        for kind, cells in self.blocks:
            yield self.nodes[cells[:, : _shape(kind, cells)[0]]]

    def positions(self) -> FloatArray:
        if self.owners is None:
            return self.nodes
        return np.vstack([corners.mean(axis=1) for corners in self.corners()])[self.owners]

    def points_of(self, cells: BoolArray) -> IntArray:
        if self.owners is not None:
            return np.flatnonzero(cells[self.owners])
        chosen = zip(self.blocks, self.by_block(cells), strict=True)
        return np.unique(np.concatenate([nodes[part].ravel() for (_, nodes), part in chosen]))

    def largest(self, values: FloatArray) -> FloatArray:
        """Of each cell's points, or NaN."""
        if self.owners is None:
            return np.hstack([np.fmax.reduce(values[cells], axis=1) for _, cells in self.blocks])
        found = np.full(self.numbers.size, np.nan)
        np.fmax.at(found, self.owners, values)
        return found

    def volumes(self) -> FloatArray:
        """Each point's share of its cells' volume or area. It is exact for undistorted cells."""
        sizes = []
        for (kind, cells), corners in zip(self.blocks, self.corners(), strict=True):
            count, dimension, factor = _shape(kind, cells)
            offsets = corners - corners.mean(axis=1, keepdims=True)
            spans = np.linalg.svd(offsets, compute_uv=False)[:, :dimension] / count**0.5
            sizes.append(factor * spans.prod(axis=1))
        if self.owners is not None:
            return np.hstack(sizes)[self.owners] / np.bincount(self.owners)[self.owners]
        shares = np.zeros(len(self.nodes))
        for (_, cells), size in zip(self.blocks, sizes, strict=True):
            np.add.at(shares, cells, size[:, None] / cells.shape[1])
        return shares


def _shape(kind: str, cells: IntArray) -> tuple[int, int, float]:
    return _SHAPES.get(re.sub(r"\d", "", kind), (cells.shape[1], 0, 1.0))


def in_space(positions: FloatArray) -> FloatArray:
    """With zeros for the axes that a plane model lacks."""
    return np.pad(np.asarray(positions, dtype=float), [(0, 0), (0, 3 - positions.shape[1])])

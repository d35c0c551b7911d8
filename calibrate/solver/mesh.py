"""A finite-element mesh, in the form that the kernels read.

Axis 0 runs from the centre towards the notch, and axis 1 along the load. Axis 2 is the hoop
direction of a round bar, or the third direction of a solid.
"""

from typing import NamedTuple

import numpy as np

from calibrate.runtime.arrays import BoolArray, FloatArray, IntArray

_SQUARE = [(-1, -1), (1, -1), (1, 1), (-1, 1)]
_CORNERS = {2: _SQUARE, 3: [(*corner, side) for side in (-1, 1) for corner in _SQUARE]}


class Mesh(NamedTuple):
    """Four-node rings or eight-node bricks, with a Gauss point for each node. Lengths in mm."""

    axes: tuple[int, ...]  # its length is part of the type, so each dimension compiles apart
    nodes: FloatArray  # (node, 3)
    cells: IntArray  # (cell, corner)
    material: IntArray  # (cell,): 0 for the base metal, 1 for a gas-cut layer
    chain: IntArray  # (cell,): shared by consecutive cells that run outwards along their first edge
    equations: IntArray  # (node, 3): the unknown's number, or -1 where it is prescribed
    driven: IntArray  # the nodes at the end of the gauge length
    bandwidth: int
    shape: FloatArray  # (point, corner): N
    shape_slopes: FloatArray  # (point, corner, 3): dN / d(natural coordinate)
    volumes: FloatArray  # (cell, point): undeformed, in mm3, mirror images included


def build_mesh(points: FloatArray, cells: IntArray, material: IntArray, chain: IntArray) -> Mesh:
    """A mesh with a plane of symmetry where each coordinate is zero, pulled along axis 1."""
    dimension = points.shape[1]
    nodes = np.zeros((len(points), 3))
    nodes[:, :dimension] = points
    driven = np.isclose(nodes[:, 1], nodes[:, 1].max(), rtol=1e-12, atol=0)
    free = np.abs(nodes) > 1e-12 * nodes.max()
    free[driven, 1] = False
    equations, bandwidth = _number_equations(cells, free)

    shape, slopes = _shape_functions(dimension)
    jacobians = np.einsum("cai,qaj->cqij", points[cells], slopes[:, :, :dimension])
    volumes = np.linalg.det(jacobians)
    volumes *= 4 * np.pi * nodes[cells, 0] @ shape.T if dimension == 2 else 8
    return Mesh(
        axes=tuple(range(dimension)),
        nodes=nodes,
        cells=np.ascontiguousarray(cells, dtype=np.int64),
        material=material.astype(np.int64),
        chain=chain.astype(np.int64),
        equations=equations,
        driven=np.flatnonzero(driven).astype(np.int64),
        bandwidth=bandwidth,
        shape=shape,
        shape_slopes=slopes,
        volumes=np.ascontiguousarray(volumes),
    )


def _shape_functions(dimension: int) -> tuple[FloatArray, FloatArray]:
    corners = np.array(_CORNERS[dimension], dtype=float)
    factors = (1 + corners[:, None] * corners[None] / np.sqrt(3)) / 2
    shape = factors.prod(axis=2)
    slopes = np.zeros((*shape.shape, 3))
    slopes[:, :, :dimension] = shape[:, :, None] / factors * corners / 2
    return shape, slopes


def _number_equations(cells: IntArray, free: BoolArray) -> tuple[IntArray, int]:
    """Number the unknowns in the order of the nodes, and find the width of their band."""
    equations = np.where(free, np.cumsum(free).reshape(-1, 3) - 1, -1).astype(np.int64)
    by_cell = np.ma.masked_less(equations[cells].reshape(len(cells), -1), 0)
    return equations, int((by_cell.max(axis=1) - by_cell.min(axis=1)).max())

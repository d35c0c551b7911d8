"""From grids of points to a mesh: a section turned about the axis of a bar, or drawn into a plate.

A section is a quarter of the specimen. Axis 0 runs across it and axis 1 along the load.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from calibrate.runtime.arrays import FloatArray, IntArray
from calibrate.solver.element import NODES
from calibrate.solver.mesh import Mesh

_FINE = np.linspace(0, 1, 501) ** 2  # stations to count cells on


class Patch(NamedTuple):
    """A grid of cells of one material, with the nodes between their corners."""

    points: FloatArray  # (2 rows + 1, 2 columns + 1, 2). Rows run along axis 0, more or less.
    material: int = 0
    first_row: float = 0  # cells are numbered by row, which keeps the stiffness' band narrow


class Section(NamedTuple):
    points: FloatArray
    cells: IntArray
    material: IntArray


def graded(first: float, growth: float, fineness: float, largest: float = 1.0) -> FloatArray:
    """Stations from 0 to 1, for cells whose size is `first` + `growth` x, up to `largest`.

    Every other station is the middle of a cell. Twice the fineness halves the cells.
    """
    density = 1 / np.minimum(first + growth * (_FINE[1:] + _FINE[:-1]) / 2, largest)
    count = np.concatenate([[0], np.cumsum(density * (_FINE[1:] - _FINE[:-1]))])
    cells = max(round(max(round(count[-1]), 1) * fineness + 1e-6), 1)
    corners = np.interp(np.arange(cells + 1) / cells, count / count[-1], _FINE)
    return np.interp(np.arange(2 * cells + 1) / 2, np.arange(cells + 1), corners)


def joined(patches: Sequence[Patch]) -> Section:
    """One section. Patches are joined where they have the very same points."""
    places, material, rows = [], [], []
    across, along = NODES[2].T
    for points, number, first_row in patches:
        row, column = np.mgrid[1 : points.shape[0] : 2, 1 : points.shape[1] : 2].reshape(2, -1, 1)
        places.append(points[row + along, column + across] @ [1, 1j])
        material.append(np.full(row.size, number))
        rows.append(first_row + row[:, 0] // 2)
    order = np.argsort(np.concatenate(rows), kind="stable")
    unique, cells = np.unique(np.vstack(places)[order], return_inverse=True)
    points = np.column_stack([unique.real, unique.imag])
    return Section(points, cells.reshape(-1, 8), np.concatenate(material)[order])


def revolve(section: Section) -> Mesh:
    return Mesh(*section, driven=_far_end(section.points), mirrors=(1,))


def extrude(section: Section, levels: FloatArray) -> Mesh:
    """Bricks between copies of a section at `levels`, which are stations in mm from the mid-plane."""
    below, above = NODES[3][:, None, :2], NODES[3][:, 2]
    in_section = (below == NODES[2]).all(axis=2).argmax(axis=1)
    level = np.arange(1, levels.size, 2)[:, None] + above
    keys = section.cells[:, None, in_section] * levels.size + level
    used, cells = np.unique(keys, return_inverse=True)
    nodes = np.column_stack([section.points[used // levels.size], levels[used % levels.size]])
    material = np.repeat(section.material, len(level))
    return Mesh(nodes, cells.reshape(-1, 20), material, _far_end(nodes), mirrors=(0, 1, 2))


def _far_end(nodes: FloatArray) -> IntArray:
    return np.flatnonzero(nodes[:, 1] > (1 - 1e-12) * nodes[:, 1].max())


def with_gauges(
    mesh: Mesh, thinning: int, gauge_length: float, lines: tuple[float, float] = (0.0, 0.0)
) -> Mesh:
    """Fit gauges to the surface that faces the axis `thinning`. The calliper is at mid-length.

    The extensometer is needed only if the mesh is longer than the gauge length. On a plate, `lines`
    says where the calliper and the extensometer sit along the other axis of the section.
    """
    nodes, tolerance = mesh.nodes, 1e-9 * mesh.nodes.max()
    edges = mesh.cells[:, _edges(mesh.dimension)].reshape(-1, 3)
    edges = np.take_along_axis(edges, nodes[edges, 1].argsort(axis=1), axis=1)

    def gauge(line: float, y: float, axis: int) -> FloatArray:
        low, high = nodes[edges[:, [0, 2]], 1].T
        crossing = edges[(low <= y + tolerance) & (y < high)]
        if mesh.dimension == 3:
            away = np.abs(nodes[crossing, 2 - thinning] - line).min(axis=1)
            crossing = crossing[away < away.min() + tolerance]
        edge = crossing[nodes[crossing, thinning].mean(axis=1).argmax()]
        weights = np.zeros(nodes.shape)
        # Twice, for the mirror image. These are Lagrange's weights of the edge's three nodes.
        weights[edge, axis] = 2 * np.linalg.inv(np.vander(nodes[edge, 1] - y))[-1]
        return weights

    inside = gauge_length / 2 < nodes[:, 1].max() - tolerance
    extensometer = gauge(lines[1], gauge_length / 2, 1) if inside else None
    return replace(mesh, extensometer=extensometer, calliper=-gauge(lines[0], 0.0, thinning))


@cache
def _edges(dimension: int) -> IntArray:
    """The nodes of each edge of a cell that runs along its second direction, in their order."""
    nodes = NODES[dimension]
    others = np.delete(nodes, 1, axis=1)
    on_edge = np.flatnonzero(others.all(axis=1))
    return on_edge[np.lexsort([nodes[on_edge, 1], *others[on_edge].T])].reshape(-1, 3)


def mirrored(section: Section, width: float) -> Section:
    """The section with x measured back from `width`. Its rows still start where they did."""
    flipped = (NODES[2][:, None] * [1, -1] == NODES[2]).all(axis=2).argmax(axis=1)
    points = np.array([width, 0]) + section.points * [-1, 1]
    return Section(points, section.cells[:, flipped], section.material)

"""Quadrilaterals over a quarter of the section through a notch.

The section is a core, whose rows fan out from the notch root to the centre line, and, where the
notch is steep, a shoulder beside it. Cells at the notched section start flat, because necking
stretches them to several times their height. A gas-cut layer is a strip along the notch face.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import laplacian, reverse_cuthill_mckee

from calibrate.runtime.arrays import FloatArray, IntArray
from calibrate.specimens.shapes import Notch

_COLUMNS = 8  # across the net half-width, at a fineness of 1
_STEEP = math.radians(56)  # rows that met a steeper face would be slivers


class Section(NamedTuple):
    """The arguments of `build_mesh`. Cells are anticlockwise, and cell 0 is at the centre."""

    points: FloatArray
    cells: IntArray
    material: IntArray
    chain: IntArray


def graded(first: float, growth: float, fineness: float, largest: float = 1.0) -> FloatArray:
    """Stations from 0 to 1, whose spacing starts at `first` and grows by `growth` a cell."""
    x = np.linspace(0, 1, 2001)
    density = 1 / np.minimum(first + growth * (x[1:] + x[:-1]) / 2, largest)
    count = np.concatenate([[0], np.cumsum(density * np.diff(x))])
    cells = max(round(count[-1] * fineness), 1)
    return np.interp(np.linspace(0, count[-1], cells + 1), count, x)


def section_of(notch: Notch, fineness: float, depth: float = 0.0) -> Section:
    """Mesh a section with a layer `depth` mm deep. Twice the fineness halves the cells."""
    core = notch.beneath(depth)
    at_root = min(notch.inner / _COLUMNS, 0.3 * notch.radius)
    rows, along_face, knee = _rows(core, at_root, fineness)
    starts = np.cumsum([0] + [len(row) for row in rows])
    ids = [np.arange(start, end) for start, end in pairwise(starts)]
    points = np.vstack(rows)
    # Each chain is a pair of lines of nodes, with the number of its base-metal cells.
    chains = [(low, high[: low.size], low.size - 1) for low, high in pairwise(ids)]

    if depth:
        inside = np.concatenate([[row[-1] for row in ids[:knee]], ids[knee][ids[0].size - 1 :]])
        arcs = [[0, n.radius * n.angle, n.radius * n.angle + n.flank] for n in (core, notch)]
        surface = _face(notch, np.interp(along_face, arcs[0], arcs[1]))
        inwards = graded(min(0.35 * at_root / depth, 0.25), 0.3, fineness)[-2::-1]
        strip = surface[:, None] + inwards[:, None] * (points[inside] - surface)[:, None]
        outwards = len(points) + np.arange(strip.size // 2).reshape(strip.shape[:2])
        points = np.vstack([points, strip.reshape(-1, 2)])
        for k, (low, high) in enumerate(pairwise(outwards)):
            lines = chains[k][:2] if k < knee else (inside[k : k + 1], inside[k + 1 : k + 2])
            chain = np.append(lines[0], low), np.append(lines[1], high), lines[0].size - 1
            if k < knee:
                chains[k] = chain
            else:
                chains.append(chain)

    cells = np.vstack([np.column_stack([a[:-1], a[1:], b[1:], b[:-1]]) for a, b, _ in chains])
    material = np.concatenate([np.arange(a.size - 1) >= base for a, _, base in chains])
    numbers = np.repeat(np.arange(len(chains)), [a.size - 1 for a, _, _ in chains])
    order = _narrow_order(cells) if depth else np.arange(len(points))
    return Section(points[order], np.argsort(order)[cells], material.astype(np.int64), numbers)


def _face(notch: Notch, distance: FloatArray) -> FloatArray:
    """Points on the notch face, at distances along it from the root."""
    angle = np.minimum(distance / notch.radius, math.pi / 2)
    flank = distance - notch.radius * angle
    x = notch.inner + notch.radius * (1 - np.cos(angle)) + flank
    return np.column_stack([x, notch.radius * np.sin(angle)])


def _rows(
    notch: Notch, at_root: float, fineness: float
) -> tuple[list[FloatArray], FloatArray, int]:
    """Rows of nodes, the distance along the face of each node on it, and the row at the knee."""
    steep = notch.angle > _STEEP
    arc = notch.radius * notch.angle * (0.6 if steep else 1.0)
    across = 1 - graded(0.5 * at_root / notch.inner, 0.3, fineness, 1.1 / _COLUMNS)[::-1]
    stations = arc * graded(0.15 * at_root / arc, 0.13, fineness)
    edge = _face(notch, stations)
    knee, last = edge[-1], stations[-1] - stations[-2]
    room = notch.half_gauge - knee[1]
    # A sharp notch yields a zone that is much taller at the centre line than at the root.
    lift = min(max(0.55 * notch.inner - knee[1], 0.25 * knee[1] * notch.angle), 0.5 * room)
    bow = lift * (1 - across**2)
    rows = [
        np.column_stack([x * across, y + bow * distance / arc])
        for (x, y), distance in zip(edge, stations, strict=True)
    ]

    if steep:
        rest = notch.radius * notch.angle + notch.flank - arc
        shoulder = arc + rest * graded(last * fineness / rest, 0.5, fineness)[1:]
        rows[-1] = np.vstack([rows[-1], _face(notch, shoulder)])
        stations = np.append(stations, shoulder)
    base = rows[-1]
    top = base * [1, 0] + [0, notch.half_gauge]
    first = last * fineness * math.sqrt(1 + lift / arc) / room
    rows += [base + up * (top - base) for up in graded(first, 0.42, fineness)[1:]]
    return rows, stations, len(edge) - 1


def _narrow_order(cells: IntArray) -> IntArray:
    """The order of nodes with the narrowest band: their own, Cuthill-McKee's or the spectral."""
    pairs = np.repeat(cells, 4, axis=1).ravel(), np.tile(cells, 4).ravel()
    graph = (coo_array((np.ones(pairs[0].size), pairs)).tocsr() > 0).astype(float)
    orders = [np.arange(cells.max() + 1), reverse_cuthill_mckee(graph, symmetric_mode=True)]
    if cells.max() < 500:
        fiedler = np.linalg.eigh(laplacian(graph).toarray())[1][:, 1]
        orders.append(np.argsort(fiedler.round(9), kind="stable"))
    return min(orders, key=lambda order: np.ptp(np.argsort(order)[cells], axis=1).max())

"""Internal forces of mean-dilatation elements at finite strain.

The mean stress of a cell is K ln(v / V), so plastic flow does not lock it. The deviator is
updated at each Gauss point, in a frame that turns with the Hughes-Winget rotation.
"""

import math
from typing import NamedTuple

import numpy as np

from calibrate.plasticity import deviator
from calibrate.plasticity.update import STATE, radial_return
from calibrate.runtime.arrays import FloatArray, Struct, StructArray
from calibrate.runtime.kernel import inlined, kernel
from calibrate.solver import tensors as t
from calibrate.solver.mesh import Mesh

# What the latest trial displacement gave at a Gauss point, in the fixed axes unless noted.
POINT = np.dtype(
    [
        ("volume", "f8"),
        ("across", "f8"),  # stiffness across the flow direction
        ("along", "f8"),
        ("strain", "f8", 5),  # the increment, in the turning frame
        ("stress", "f8", (3, 3)),  # the deviator
        ("direction", "f8", (3, 3)),
        ("hoop", "f8", 4),  # N / r of each corner
        ("gradient", "f8", (8, 3)),  # dN / dx of each corner
    ],
    align=True,
)
CELL = np.dtype(
    [("mean_stress", "f8"), ("volume", "f8"), ("swelling", "f8"), ("divergence", "f8", (8, 3))],
    align=True,
)


class Body(NamedTuple):
    """The state of a specimen."""

    position: FloatArray  # (node, 3), mm
    states: StructArray  # (cell, point) of STATE
    rotations: FloatArray  # (cell, point, 3, 3)


class Scratch(NamedTuple):
    """What the forces leave behind for the stiffness and the output."""

    points: StructArray  # (cell, point) of POINT
    cells: StructArray  # (cell,) of CELL
    forces: FloatArray  # (node, 3), N, mirror images included


def virgin_body(mesh: Mesh) -> Body:
    shape = mesh.volumes.shape
    return Body(mesh.nodes.copy(), np.zeros(shape, STATE), np.tile(np.eye(3), (*shape, 1, 1)))


def new_scratch(mesh: Mesh) -> Scratch:
    points, cells = np.zeros(mesh.volumes.shape, POINT), np.zeros(len(mesh.cells), CELL)
    return Scratch(points, cells, np.zeros_like(mesh.nodes))


@inlined
def _measure(mesh: Mesh, c: int, q: int, position: FloatArray, point: Struct) -> None:
    """The volume and the shape-function gradients of a point in the deformed cell."""
    solid, corners = len(mesh.axes) == 3, 1 << len(mesh.axes)
    jacobian: t.Tensor = t.ZERO if solid else (t.ZERO[0], t.ZERO[1], t.IDENTITY[2])
    radius = 0.0
    for a in range(corners):
        x = t.load_vector(position[mesh.cells[c, a]], solid)
        jacobian = t.add_outer(jacobian, x, t.load_vector(mesh.shape_slopes[q, a], solid))
        radius += mesh.shape[q, a] * x[0]
    point.volume = t.determinant(jacobian) * (8.0 if solid else 4.0 * math.pi * max(radius, 0.0))
    inverse = t.inverse_t(jacobian)
    for a in range(corners):
        slopes = t.load_vector(mesh.shape_slopes[q, a], solid)
        t.store_vector(t.apply(inverse, slopes), point.gradient[a])
        if not solid:
            point.hoop[a] = mesh.shape[q, a] / radius


@inlined
def _midpoint_gradient(mesh: Mesh, c: int, increment: FloatArray, point: Struct) -> t.Tensor:
    """The gradient of the increment halfway through it: G (I - G/2)^-1, with G that at the end."""
    solid = len(mesh.axes) == 3
    end: t.Tensor = t.ZERO
    for a in range(1 << len(mesh.axes)):
        u = t.load_vector(increment[mesh.cells[c, a]], solid)
        end = t.add_outer(end, u, t.load_vector(point.gradient[a], solid))
        if not solid:
            end = (end[0], end[1], (0.0, 0.0, end[2][2] + u[0] * point.hoop[a]))
    return t.product_t(end, t.inverse_t(t.combine(t.IDENTITY, -0.5, end)))


@inlined
def traction(tensor: t.Tensor, point: Struct, a: int, solid: bool) -> t.Vector:
    """The force on corner `a` from a stress `tensor` at a point, per unit volume."""
    force = t.apply(tensor, t.load_vector(point.gradient[a], solid))
    return force if solid else (force[0] + tensor[2][2] * point.hoop[a], force[1], 0.0)


@inlined
def _accumulate(into: FloatArray, k: float, v: t.Vector) -> None:
    t.store_vector(t.add(t.load_vector(into, True), k, v), into)


@kernel
def internal_forces(
    mesh: Mesh, laws: StructArray, increment: FloatArray, old: Body, new: Body, scratch: Scratch
) -> bool:
    """Move `old` by `increment` into `new`, and fill `scratch`. False if a cell turns over."""
    solid, corners = len(mesh.axes) == 3, 1 << len(mesh.axes)
    for n in range(len(increment)):
        for i in range(3):
            new.position[n, i] = old.position[n, i] + increment[n, i]
            scratch.forces[n, i] = 0.0

    for c in range(len(mesh.cells)):
        law, cell = laws[mesh.material[c]], scratch.cells[c]
        cell.volume = undeformed = 0.0
        for a in range(corners):
            t.store_vector(t.ZERO[0], cell.divergence[a])
        for q in range(corners):
            point = scratch.points[c, q]
            _measure(mesh, c, q, new.position, point)
            if point.volume <= 0.0:
                return False
            cell.volume += point.volume
            undeformed += mesh.volumes[c, q]
            for a in range(corners):
                _accumulate(cell.divergence[a], point.volume, traction(t.IDENTITY, point, a, solid))
        cell.swelling = cell.volume / undeformed
        cell.mean_stress = law.bulk * math.log(cell.swelling)

        for q in range(corners):
            point, state = scratch.points[c, q], new.states[c, q]
            gradient = _midpoint_gradient(mesh, c, increment, point)
            before = t.load_tensor(old.rotations[c, q], solid)
            rotation = t.product_t(t.spin_rotation(gradient), t.transpose(before))
            t.store_tensor(rotation, new.rotations[c, q])
            strain = t.strain_deviator(t.rotated(gradient, t.transpose(rotation)))
            deviator.store(strain, point.strain)
            direction, point.across, point.along = radial_return(
                law, 3.0 * law.shear, strain, old.states[c, q], state
            )
            stress = t.rotated(t.stress_tensor(deviator.load(state.stress)), rotation)
            t.store_tensor(stress, point.stress)
            t.store_tensor(t.rotated(t.stress_tensor(direction), rotation), point.direction)

        for a in range(corners):
            force = t.times(cell.mean_stress, t.load_vector(cell.divergence[a], solid))
            for q in range(corners):
                point = scratch.points[c, q]
                on_corner = traction(t.load_tensor(point.stress, solid), point, a, solid)
                force = t.add(force, mesh.volumes[c, q] * cell.swelling, on_corner)
            _accumulate(scratch.forces[mesh.cells[c, a]], 1.0, force)
    return True


@kernel
def cell_averages(volumes: FloatArray, states: StructArray, cells: StructArray) -> FloatArray:
    """Rows of triaxiality, Lode parameter and equivalent plastic strain, a column for each cell.

    T = mean stress / von Mises stress, and xi = 27 J3 / (2 von Mises^3). Both are 0 at rest.
    """
    averages = np.zeros((3, len(cells)))
    for c in range(len(cells)):
        stress, peeq, volume = (0.0, 0.0, 0.0, 0.0, 0.0), 0.0, 0.0
        for q in range(volumes.shape[1]):
            stress = deviator.plus(stress, volumes[c, q], deviator.load(states[c, q].stress))
            peeq += volumes[c, q] * states[c, q].peeq
            volume += volumes[c, q]
        size = math.sqrt(deviator.dot(stress, stress))
        averages[2, c] = peeq / volume
        if size > 1e-9 * volume:
            averages[0, c] = cells[c].mean_stress * volume / size
            lode = 13.5 * t.determinant(t.stress_tensor(deviator.scaled(1.0 / size, stress)))
            averages[1, c] = min(max(lode, -1.0), 1.0)
    return averages

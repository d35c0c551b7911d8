"""The internal forces at finite strain, for eight cells at a time.

The mean stress at a Gauss point is K ln(v / V). The deviator is updated in a frame that turns
with the Hughes-Winget rotation. Gradients are taken along the natural coordinates, where the
shape functions' slopes are the same for every cell.
"""

import numpy as np

from calibrate.plasticity import deviator
from calibrate.plasticity.update import STATE_FIELDS, radial_return
from calibrate.runtime.arrays import WIDTH, FloatArray, Struct, StructArray, in_lanes
from calibrate.runtime.kernel import inlined, subroutine
from calibrate.runtime.lanes import Lanes, any_of, get, put, spread
from calibrate.solver import tensors as t
from calibrate.solver.model import Model

POINT = in_lanes(
    np.dtype(
        [
            *STATE_FIELDS,
            ("jacobian", "f8", (3, 3)),  # dx / d(natural coordinate), mm
            ("inverse", "f8", (3, 3)),  # its inverse, transposed
            ("rotation", "f8", (3, 3)),
            ("dilation", "f8"),  # ln(v / V)
            ("mean_stress", "f8"),
            ("volume", "f8"),  # as the mean stress has swollen it, mm3
            ("strain", "f8", 5),  # the latest increment, in the turning frame
            ("direction", "f8", 5),  # of the flow, in the same frame
            ("across", "f8"),  # the stiffness across that direction
            ("along", "f8"),
            ("traction", "f8", (3, 3)),  # volume stress J^-T: the force for each slope, N
        ]
    )
)


@inlined
def _log(ratio: Lanes) -> Lanes:
    """ln of a ratio near 1, as 2 atanh(z). It is good to 1e-12 within 5 %."""
    z = (ratio - 1.0) / (ratio + 1.0)
    return z * (2.0 + z * z * (2 / 3 + z * z * (2 / 5)))


@inlined
def slopes_at(slopes: FloatArray, q: int, a: int) -> t.Vector:
    return spread(slopes[q, a, 0]), spread(slopes[q, a, 1]), spread(slopes[q, a, 2])


@inlined
def on_node(force: t.Vector, solid: bool) -> t.Vector:
    """A ring's hoop direction is worked on by the radial displacement."""
    return force if solid else (force[0] + force[2], force[1], spread(0.0))


@inlined
def _natural_gradient(slopes: FloatArray, q: int, nodal: FloatArray, solid: bool) -> t.Tensor:
    total = t.diagonal(spread(0.0))
    for a in range(len(nodal)):
        u, (first, second, third) = t.load_vector(nodal[a], solid), slopes_at(slopes, q, a)
        if solid:
            total = t.add_outer(total, u, (first, second, third))
        else:
            total = t.add_outer(total, u, (first, second, spread(0.0)))
            total = total[0], total[1], t.diagonal(total[2][2] + u[0] * third)[2]
    return total


@inlined
def _update(law: Struct, change: t.Tensor, old: Struct, new: Struct, solid: bool) -> t.Tensor:
    """Strain a point by a change of its Jacobian. Returns the stress deviator in the fixed axes."""
    before = t.load_tensor(old.jacobian, solid)
    t.store_tensor(t.combine(before, spread(1.0), change), new.jacobian)
    gradient = t.product_t(change, t.inverse_t(t.combine(before, spread(0.5), change)))
    turned = t.transpose(t.load_tensor(old.rotation, solid))
    rotation = t.product_t(t.spin_rotation(gradient), turned)
    t.store_tensor(rotation, new.rotation)
    strain = t.strain_deviator(t.rotated(gradient, t.transpose(rotation)))
    deviator.store(strain, new.strain)
    direction, across, along = radial_return(law, 3.0 * get(law.shear), strain, old, new)
    deviator.store(direction, new.direction)
    put(across, new.across)
    put(along, new.along)
    return t.rotated(t.stress_tensor(deviator.load(new.stress)), rotation)


@subroutine
def internal_forces(
    model: Model,
    laws: StructArray,
    increment: FloatArray,
    old: StructArray,
    new: StructArray,
    nodal: FloatArray,
    forces: FloatArray,
) -> bool:
    """Move the points `old` by `increment` into `new`, and fill `forces` in N.

    False if a cell turns over. `nodal` is room for a vector at each node of a pack.
    """
    dimension, cells, slopes = len(model.axes), model.cells, model.slopes
    solid = dimension == 3
    forces[:] = 0.0
    for pack in range(len(laws)):
        law, first = laws[pack], pack * WIDTH
        for lane in range(WIDTH):
            cell = min(first + lane, len(cells) - 1)
            for a in range(len(nodal)):
                for i in range(dimension):
                    nodal[a, i, lane] = increment[cells[cell, a], i]

        for q in range(1 << dimension):
            point, change = new[pack, q], _natural_gradient(slopes, q, nodal, solid)
            t.store_tensor(_update(law, change, old[pack, q], point, solid), point.traction)
            jacobian = t.load_tensor(point.jacobian, solid)
            swelling = model.copies * t.determinant(jacobian) / get(model.volumes[pack], q)
            if any_of(spread(0.0) > swelling):
                return False
            put(_log(swelling), point.dilation)
            t.store_tensor(t.inverse_t(jacobian), point.inverse)

        for q in range(1 << dimension):
            point, dilation = new[pack, q], spread(0.0)
            for r in range(1 << dimension):
                dilation = dilation + get(model.smoothing[pack, q], r) * get(new[pack, r].dilation)
            mean, volume = get(law.bulk) * dilation, get(model.volumes[pack], q) * (1.0 + dilation)
            put(mean, point.mean_stress)
            put(volume, point.volume)
            stress = t.combine(
                t.diagonal(volume * mean), volume, t.load_tensor(point.traction, solid)
            )
            inverse = t.transpose(t.load_tensor(point.inverse, solid))
            t.store_tensor(t.product_t(stress, inverse), point.traction)

        for a in range(len(nodal)):
            force = t.diagonal(spread(0.0))[0]
            for q in range(1 << dimension):
                traction = t.load_tensor(new[pack, q].traction, solid)
                force = t.add(force, spread(1.0), t.apply(traction, slopes_at(slopes, q, a)))
            t.store_vector(on_node(force, solid), nodal[a])
        for lane in range(min(WIDTH, len(cells) - first)):
            for a in range(len(nodal)):
                for i in range(dimension):
                    forces[cells[first + lane, a], i] += nodal[a, i, lane]
    return True

"""The tangent stiffness of the elements, assembled into a symmetric band."""

import numpy as np

from calibrate.runtime.arrays import FloatArray, Struct, StructArray
from calibrate.runtime.kernel import inlined, kernel
from calibrate.solver import tensors as t
from calibrate.solver.elements import Scratch, traction
from calibrate.solver.mesh import Mesh


@inlined
def _add_point(
    axes: tuple[int, ...],
    point: Struct,
    volume: float,
    mean_stress: float,
    cautious: bool,
    blocks: FloatArray,
) -> None:
    """Add one Gauss point to the 3 x 3 blocks that couple each pair of corners.

    With d and l the rate of deformation and the velocity gradient, s the deviator, m the mean
    stress and n the flow direction, the virtual power is

        2 mu dev d' : dev d - (across - along) (n : d') (n : d)      material, mu = across / 3
        + s : (l'^T l - 2 d' d) + m (tr l' tr l - l' : l^T)          geometric
    """
    solid = len(axes) == 3
    direction = t.load_tensor(point.direction, solid)
    geometric = 0.0 if cautious else 0.5 * volume
    half_stress = t.combine(t.ZERO, geometric, t.load_tensor(point.stress, solid))
    mean = 0.0 if cautious else mean_stress * point.volume
    mu = volume * point.across / 3.0
    along = max(point.along, 0.01 * point.across) if cautious else point.along
    softening = volume * (point.across - along)
    shear = t.combine(t.combine(t.ZERO, mu, t.IDENTITY), -1.0, half_stress)

    for a in range(1 << len(axes)):
        g_a = t.load_vector(point.gradient[a], solid)
        sg_a = t.apply(half_stress, g_a)
        swap_a = t.add(t.times(mu - mean, g_a), -1.0, sg_a)
        div_a = t.times(mean - 2.0 / 3.0 * mu, traction(t.IDENTITY, point, a, solid))
        flow_a = t.times(-softening, traction(direction, point, a, solid))
        for b in range(a + 1):
            g_b = t.load_vector(point.gradient[b], solid)
            block = t.combine(t.load_tensor(blocks[a, b], solid), t.inner(g_a, g_b), shear)
            block = t.combine(block, t.inner(sg_a, g_b), t.IDENTITY)
            block = t.add_outer(block, g_b, swap_a)
            block = t.add_outer(block, t.apply(half_stress, g_b), t.times(-1.0, g_a))
            block = t.add_outer(block, div_a, traction(t.IDENTITY, point, b, solid))
            block = t.add_outer(block, flow_a, traction(direction, point, b, solid))
            t.store_tensor(block, blocks[a, b])
            if not solid:
                blocks[a, b, 0, 0] += point.hoop[a] * point.hoop[b] * (2.0 * shear[2][2] - mean)


@kernel
def assemble(
    mesh: Mesh, laws: StructArray, scratch: Scratch, cautious: bool, band: FloatArray
) -> None:
    """Fill band[j, i - j] with K[i, j] for i >= j, in N/mm, from the latest internal forces.

    A `cautious` stiffness has no geometric or softening terms, and so is positive definite.
    """
    dimension, corners = len(mesh.axes), 1 << len(mesh.axes)
    band.fill(0.0)
    blocks = np.empty((corners, corners, 3, 3))
    for c in range(len(mesh.cells)):
        cell = scratch.cells[c]
        bulk = laws[mesh.material[c]].bulk / cell.volume
        for a in range(corners):
            div_a = t.times(bulk, t.load_vector(cell.divergence[a], True))
            for b in range(a + 1):
                div_b = t.load_vector(cell.divergence[b], True)
                t.store_tensor(t.add_outer(t.ZERO, div_a, div_b), blocks[a, b])
        for q in range(corners):
            volume = mesh.volumes[c, q] * cell.swelling
            _add_point(mesh.axes, scratch.points[c, q], volume, cell.mean_stress, cautious, blocks)

        for a in range(corners):
            for b in range(a + 1):
                for i in range(dimension):
                    row = mesh.equations[mesh.cells[c, a], i]
                    for k in range(dimension if b < a else i + 1):
                        column = mesh.equations[mesh.cells[c, b], k]
                        if row >= 0 and column >= 0:
                            band[min(row, column), abs(row - column)] += blocks[a, b, i, k]

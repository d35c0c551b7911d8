"""The tangent stiffness, assembled into a symmetric band.

With s the slopes of the shape functions, the block that couples the nodes a and b is

    K[a, b] = sum over points and natural directions j, l of  s[a, j] A[j, l] s[b, l]

and it is formed as two matrix products, for eight cells at a time.
"""

from calibrate.plasticity import deviator
from calibrate.runtime.arrays import WIDTH, FloatArray, Struct, StructArray
from calibrate.runtime.kernel import inlined, subroutine
from calibrate.runtime.lanes import get, larger, spread
from calibrate.solver import tensors as t
from calibrate.solver.forces import on_node, slopes_at
from calibrate.solver.model import Model


@inlined
def _hoop_as_radial(block: t.Tensor) -> t.Tensor:
    """A ring's third direction is worked on by the radial displacement."""
    zero = t.diagonal(spread(0.0))[0]
    return block[2], zero, zero


@inlined
def _moduli(point: Struct, cautious: bool, solid: bool, into: FloatArray) -> None:
    """The 3 x 3 blocks A[j, l] of a Gauss point.

    With d and l the rate of deformation and the velocity gradient, s the deviator, m the mean
    stress and n the flow direction, the virtual power is

        K tr d' tr d + 2 mu dev d' : dev d - (across - along) (n : d') (n : d)     mu = across / 3
        + s : (l'^T l - 2 d' d) + m (tr l' tr l - l' : l^T)                        geometric
    """
    volume, rotation = get(point.volume), t.load_tensor(point.rotation, solid)
    gradients = t.transpose(t.load_tensor(point.inverse, solid))
    geometric = (0.0 if cautious else 1.0) * volume
    direction = t.rotated(t.stress_tensor(deviator.load(point.direction)), rotation)
    stress = t.rotated(t.stress_tensor(deviator.load(point.stress)), rotation)
    half_stress, mean = t.scaled(0.5 * geometric, stress), geometric * get(point.mean_stress)
    across, along = get(point.across), get(point.along)
    softening = volume * (across - (larger(along, 0.01 * across) if cautious else along))
    mu = volume * across / 3.0
    shear = t.combine(t.diagonal(mu), spread(-1.0), half_stress)
    swelling = mean - 2.0 / 3.0 * mu

    for j in range(3):
        g_j = gradients[j]
        sg_j = t.apply(half_stress, g_j)
        swap_j = t.add(t.times(mu - mean, g_j), spread(-1.0), sg_j)
        flow_j = t.times(-softening, t.apply(direction, g_j))
        for l in range(j + 1):  # noqa: E741
            g_l = gradients[l]
            block = t.combine(t.diagonal(t.inner(sg_j, g_l)), t.inner(g_j, g_l), shear)
            block = t.add_outer(block, g_l, swap_j)
            block = t.add_outer(block, t.apply(half_stress, g_l), t.times(spread(-1.0), g_j))
            block = t.add_outer(block, t.times(swelling, g_j), g_l)
            block = t.add_outer(block, flow_j, t.apply(direction, g_l))
            if not solid and j == 2:
                block = _hoop_as_radial(block)
                block = t.transpose(_hoop_as_radial(t.transpose(block))) if l == 2 else block
            t.store_tensor(t.transpose(block), into[l, j])
            t.store_tensor(block, into[j, l])


@subroutine
def assemble(
    model: Model,
    laws: StructArray,
    points: StructArray,
    cautious: bool,
    blocks: FloatArray,
    band: FloatArray,
) -> None:
    """Fill band[j, i - j] with K[i, j] for i >= j, in N/mm, from the latest internal forces.

    A `cautious` stiffness has no geometric or softening terms, and so is positive definite.
    `blocks` is room for (point, j, l) tensors, with two more l for the products.
    """
    cells, slopes, equations = model.cells, model.slopes, model.equations
    dimension = len(model.axes)
    solid, count, nothing = dimension == 3, 1 << dimension, t.diagonal(spread(0.0))
    block = blocks[0, 0, 4]
    band[:] = 0.0
    for pack in range(len(laws)):
        for q in range(count):
            _moduli(points[pack, q], cautious, solid, blocks[q])
        for b in range(cells.shape[1]):
            for q in range(count):
                inverse = t.load_tensor(points[pack, q].inverse, solid)
                t.store_vector(
                    on_node(t.apply(inverse, slopes_at(slopes, q, b)), solid), blocks[q, 1, 4]
                )
            for q in range(count):
                point, swelling = points[pack, q], nothing[0]
                for r in range(count):
                    share = get(model.smoothing[pack, q], r)
                    swelling = t.add(swelling, share, t.load_vector(blocks[r, 1, 4], solid))
                swelling = t.times(get(laws[pack].bulk) * get(model.volumes[pack], q), swelling)
                gradients = t.transpose(t.load_tensor(point.inverse, solid))
                for j in range(3):
                    total = t.add_outer(nothing, on_node(gradients[j], solid), swelling)
                    for l in range(3):  # noqa: E741
                        moduli = t.load_tensor(blocks[q, j, l], solid)
                        total = t.combine(total, spread(slopes[q, b, l]), moduli)
                    t.store_tensor(total, blocks[q, j, 3])
            for a in range(b, cells.shape[1]):
                total = nothing
                for q in range(count):
                    for j in range(3):
                        half = t.load_tensor(blocks[q, j, 3], solid)
                        total = t.combine(total, spread(slopes[q, a, j]), half)
                t.store_tensor(total, block)

                for lane in range(min(WIDTH, len(cells) - pack * WIDTH)):
                    node_a, node_b = cells[pack * WIDTH + lane, a], cells[pack * WIDTH + lane, b]
                    for i in range(dimension):
                        row = equations[node_a, i]
                        for k in range(dimension):
                            column = equations[node_b, k]
                            low, high = min(row, column), max(row, column)
                            if low >= 0 and (a > b or k <= i):
                                band[low, high - low] += block[i, k, lane]

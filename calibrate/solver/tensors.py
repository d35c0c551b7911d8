"""Vectors and 3 x 3 tensors as tuples of lanes, which compile to registers and allocate nothing."""

import math

from calibrate.plasticity.deviator import Deviator
from calibrate.runtime.arrays import FloatArray
from calibrate.runtime.kernel import inlined
from calibrate.runtime.lanes import Lanes, get, put, spread

Vector = tuple[Lanes, Lanes, Lanes]
Tensor = tuple[Vector, Vector, Vector]

_ROOT_THIRD = math.sqrt(1 / 3)


@inlined
def diagonal(k: Lanes) -> Tensor:
    """k I."""
    zero = spread(0.0)
    return (k, zero, zero), (zero, k, zero), (zero, zero, k)


@inlined
def inner(a: Vector, b: Vector) -> Lanes:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inlined
def times(k: Lanes, a: Vector) -> Vector:
    return k * a[0], k * a[1], k * a[2]


@inlined
def add(a: Vector, k: Lanes, b: Vector) -> Vector:
    """a + k b."""
    return a[0] + k * b[0], a[1] + k * b[1], a[2] + k * b[2]


@inlined
def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@inlined
def apply(t: Tensor, v: Vector) -> Vector:
    return inner(t[0], v), inner(t[1], v), inner(t[2], v)


@inlined
def combine(a: Tensor, k: Lanes, b: Tensor) -> Tensor:
    """a + k b."""
    return add(a[0], k, b[0]), add(a[1], k, b[1]), add(a[2], k, b[2])


@inlined
def scaled(k: Lanes, t: Tensor) -> Tensor:
    return times(k, t[0]), times(k, t[1]), times(k, t[2])


@inlined
def add_outer(t: Tensor, a: Vector, b: Vector) -> Tensor:
    """t + a b^T."""
    return add(t[0], a[0], b), add(t[1], a[1], b), add(t[2], a[2], b)


@inlined
def transpose(t: Tensor) -> Tensor:
    return (t[0][0], t[1][0], t[2][0]), (t[0][1], t[1][1], t[2][1]), (t[0][2], t[1][2], t[2][2])


@inlined
def product_t(a: Tensor, b: Tensor) -> Tensor:
    """a b^T."""
    return apply(b, a[0]), apply(b, a[1]), apply(b, a[2])


@inlined
def determinant(t: Tensor) -> Lanes:
    return inner(t[0], cross(t[1], t[2]))


@inlined
def inverse_t(t: Tensor) -> Tensor:
    """The transpose of the inverse."""
    k = 1.0 / determinant(t)
    return times(k, cross(t[1], t[2])), times(k, cross(t[2], t[0])), times(k, cross(t[0], t[1]))


@inlined
def rotated(t: Tensor, rotation: Tensor) -> Tensor:
    """R t R^T."""
    return product_t(rotation, product_t(rotation, t))


@inlined
def spin_rotation(gradient: Tensor) -> Tensor:
    """The Hughes-Winget rotation (I - W/2)^-1 (I + W/2), with W the skew part of `gradient`."""
    half = scaled(spread(0.25), combine(gradient, spread(-1.0), transpose(gradient)))
    axis = half[0][1], half[0][2], half[1][2]
    turn = combine(half, spread(-1.0), product_t(half, half))
    return combine(diagonal(spread(1.0)), 2.0 / (1.0 + inner(axis, axis)), turn)


@inlined
def strain_deviator(t: Tensor) -> Deviator:
    """The deviator of the symmetric part of a displacement gradient."""
    return (
        (2.0 * t[1][1] - t[0][0] - t[2][2]) / 3.0,
        _ROOT_THIRD * (t[0][0] - t[2][2]),
        _ROOT_THIRD * (t[0][1] + t[1][0]),
        _ROOT_THIRD * (t[0][2] + t[2][0]),
        _ROOT_THIRD * (t[1][2] + t[2][1]),
    )


@inlined
def stress_tensor(s: Deviator) -> Tensor:
    """The tensor of a stress deviator."""
    axial, split = s[0] / 3.0, _ROOT_THIRD * s[1]
    xy, xz, yz = _ROOT_THIRD * s[2], _ROOT_THIRD * s[3], _ROOT_THIRD * s[4]
    return (split - axial, xy, xz), (xy, 2.0 * axial, yz), (xz, yz, -split - axial)


@inlined
def load_vector(a: FloatArray, solid: bool) -> Vector:
    """Read a vector. In a body of revolution it has no third component."""
    return get(a, 0), get(a, 1), get(a, 2) if solid else spread(0.0)


@inlined
def load_tensor(a: FloatArray, solid: bool) -> Tensor:
    """Read a tensor. In a body of revolution the hoop direction is a principal one."""
    last = (get(a, 6), get(a, 7), get(a, 8)) if solid else diagonal(get(a, 8))[2]
    return load_vector(a[0], solid), load_vector(a[1], solid), last


@inlined
def store_vector(v: Vector, into: FloatArray) -> None:
    for i in range(3):
        put(v[i], into, i)


@inlined
def store_tensor(t: Tensor, into: FloatArray) -> None:
    for i in range(3):
        store_vector(t[i], into[i])

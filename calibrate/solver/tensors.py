"""Vectors and 3 x 3 tensors as tuples, which compile to registers and allocate nothing."""

import math

from calibrate.plasticity.deviator import Deviator
from calibrate.runtime.arrays import FloatArray
from calibrate.runtime.kernel import inlined

Vector = tuple[float, float, float]
Tensor = tuple[Vector, Vector, Vector]

ZERO = ((0.0, 0.0, 0.0), (0.0, 0.0, 0.0), (0.0, 0.0, 0.0))
IDENTITY = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))
_ROOT_THIRD = math.sqrt(1 / 3)


@inlined
def inner(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inlined
def times(k: float, a: Vector) -> Vector:
    return k * a[0], k * a[1], k * a[2]


@inlined
def add(a: Vector, k: float, b: Vector) -> Vector:
    """a + k b."""
    return a[0] + k * b[0], a[1] + k * b[1], a[2] + k * b[2]


@inlined
def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@inlined
def apply(t: Tensor, v: Vector) -> Vector:
    return inner(t[0], v), inner(t[1], v), inner(t[2], v)


@inlined
def combine(a: Tensor, k: float, b: Tensor) -> Tensor:
    """a + k b."""
    return add(a[0], k, b[0]), add(a[1], k, b[1]), add(a[2], k, b[2])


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
def determinant(t: Tensor) -> float:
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
    half = combine(ZERO, 0.25, combine(gradient, -1.0, transpose(gradient)))
    k = 2.0 / (1.0 + half[0][1] ** 2 + half[0][2] ** 2 + half[1][2] ** 2)
    return combine(IDENTITY, k, combine(half, -1.0, product_t(half, half)))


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
    return a[0], a[1], a[2] if solid else 0.0


@inlined
def load_tensor(a: FloatArray, solid: bool) -> Tensor:
    """Read a tensor. In a body of revolution the hoop direction is a principal one."""
    last = (a[2, 0], a[2, 1], a[2, 2]) if solid else (0.0, 0.0, a[2, 2])
    return load_vector(a[0], solid), load_vector(a[1], solid), last


@inlined
def store_vector(v: Vector, into: FloatArray) -> None:
    into[0], into[1], into[2] = v


@inlined
def store_tensor(t: Tensor, into: FloatArray) -> None:
    store_vector(t[0], into[0])
    store_vector(t[1], into[1])
    store_vector(t[2], into[2])

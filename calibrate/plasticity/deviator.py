"""Deviatoric tensors as five numbers, scaled so that their length is the von Mises measure.

For a stress s and a strain e in this form, s . e is the work and elasticity is s = 3 G e.
A uniaxial test is the same problem with one component and E in place of 3 G.
"""

from calibrate.runtime.arrays import FloatArray
from calibrate.runtime.kernel import inlined
from calibrate.runtime.lanes import Lanes, get, put, spread

Deviator = tuple[Lanes, Lanes, Lanes, Lanes, Lanes]


@inlined
def axial(value: Lanes) -> Deviator:
    zero = spread(0.0)
    return value, zero, zero, zero, zero


@inlined
def load(a: FloatArray) -> Deviator:
    return get(a, 0), get(a, 1), get(a, 2), get(a, 3), get(a, 4)


@inlined
def store(a: Deviator, into: FloatArray) -> None:
    for i in range(5):
        put(a[i], into, i)


@inlined
def dot(a: Deviator, b: Deviator) -> Lanes:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + (a[3] * b[3] + a[4] * b[4])


@inlined
def scaled(k: Lanes, a: Deviator) -> Deviator:
    return k * a[0], k * a[1], k * a[2], k * a[3], k * a[4]


@inlined
def plus(a: Deviator, k: Lanes, b: Deviator) -> Deviator:
    """a + k b."""
    return a[0] + k * b[0], a[1] + k * b[1], a[2] + k * b[2], a[3] + k * b[3], a[4] + k * b[4]

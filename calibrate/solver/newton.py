"""Equilibrium at the end of one displacement step."""

import math

import numpy as np

from calibrate.runtime.arrays import FloatArray, IntArray, StructArray
from calibrate.runtime.kernel import kernel
from calibrate.solver.banded import factorise, substitute
from calibrate.solver.elements import Body, Scratch, internal_forces
from calibrate.solver.mesh import Mesh
from calibrate.solver.stiffness import assemble

MAX_ITERATIONS = 25
_MAX_SEARCHES = 6


@kernel
def _gather(equations: IntArray, forces: FloatArray, residual: FloatArray) -> None:
    for n in range(len(equations)):
        for i in range(3):
            if equations[n, i] >= 0:
                residual[equations[n, i]] = -forces[n, i]


@kernel
def _move(equations: IntArray, length: float, correction: FloatArray, into: FloatArray) -> None:
    for n in range(len(equations)):
        for i in range(3):
            if equations[n, i] >= 0:
                into[n, i] += length * correction[equations[n, i]]


@kernel
def _dot(a: FloatArray, b: FloatArray) -> float:
    total = 0.0
    for i in range(a.size):
        total += a[i] * b[i]
    return total


@kernel
def equilibrate(
    mesh: Mesh,
    laws: StructArray,
    increment: FloatArray,
    old: Body,
    new: Body,
    scratch: Scratch,
    band: FloatArray,
    tolerance: float,
) -> int:
    """Correct the free part of `increment` until the residual is under `tolerance`, in N.

    Newton's method with a line search. It always corrects once, so that the response to a small
    change of constants is not lost in the tolerance. Returns the iterations, or 0 for failure.
    """
    residual = np.empty(len(band))
    if not internal_forces(mesh, laws, increment, old, new, scratch):
        return 0
    _gather(mesh.equations, scratch.forces, residual)
    for iteration in range(1, MAX_ITERATIONS + 1):
        for cautious in (False, True):
            assemble(mesh, laws, scratch, cautious, band)
            if factorise(band):
                break
        else:
            return 0
        correction = residual.copy()
        substitute(band, correction)

        first_slope = _dot(correction, residual)
        length, reached = 1.0, 0.0
        for _ in range(_MAX_SEARCHES):
            _move(mesh.equations, length - reached, correction, increment)
            reached = length
            valid = internal_forces(mesh, laws, increment, old, new, scratch)
            if not valid:
                length *= 0.25
                continue
            _gather(mesh.equations, scratch.forces, residual)
            slope = _dot(correction, residual)
            if slope >= -0.8 * first_slope:
                break
            length *= max(first_slope / (first_slope - slope), 0.2)
        if not valid:
            return 0
        if math.sqrt(_dot(residual, residual)) < tolerance:
            return iteration
    return 0

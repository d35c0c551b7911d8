"""LAPACK's banded Cholesky factorisation, callable from kernels."""

import re
import sys

import numpy as np
from llvmlite.binding import add_symbol
from numba import types
from numba.extending import get_cython_function_address
from scipy.linalg import cython_lapack

from calibrate.errors import SolverError
from calibrate.runtime.arrays import FloatArray, IntArray
from calibrate.runtime.kernel import inlined


def check_integers(signature: str, byte_order: str = sys.byteorder) -> None:
    """Refuse a LAPACK whose integers `sizes_of` cannot serve. A wrong width would corrupt memory.

    Each integer gets 64 bits. On a little-endian machine their first 32 hold the same number.
    """
    integer = signature.split(",")[1].strip(" *")
    wide = re.search(r"int64|long", integer)
    narrow = re.search(r"^int$|int32|blas_int", integer)
    if not (wide or narrow) or byte_order != "little":
        raise SolverError(
            f"this SciPy's LAPACK takes {byte_order}-endian integers of type '{integer}', which "
            "the solver cannot pass. Install SciPy from PyPI, on x86-64 or ARM."
        )


def _lapack(name: str, arguments: int) -> types.ExternalFunction:
    check_integers(repr(cython_lapack.__pyx_capi__[name]))
    # Linking by name, and not by address, keeps the callers fit for numba's cache.
    symbol = f"calibrate_{name}"
    add_symbol(symbol, get_cython_function_address("scipy.linalg.cython_lapack", name))
    return types.ExternalFunction(symbol, types.void(*[types.voidptr] * arguments))


_dpbtrf = _lapack("dpbtrf", 6)
_dpbtrs = _lapack("dpbtrs", 9)


def sizes_of(band: FloatArray) -> IntArray:
    """LAPACK's scalar arguments, which it takes by reference: uplo, n, kd, ldab, nrhs, info."""
    return np.array([ord("L"), len(band), band.shape[1] - 1, band.shape[1], 1, 0], np.int64)


@inlined
def factorise(band: FloatArray, sizes: IntArray) -> bool:
    """Replace a symmetric band by its Cholesky factor. False if it is not positive definite."""
    uplo, n, kd, ldab, info = sizes[0:], sizes[1:], sizes[2:], sizes[3:], sizes[5:]
    _dpbtrf(uplo.ctypes, n.ctypes, kd.ctypes, band.ctypes, ldab.ctypes, info.ctypes)
    return bool(info[0] == 0)


@inlined
def substitute(band: FloatArray, sizes: IntArray, x: FloatArray) -> None:
    """Replace the right-hand side `x` by the solution, from a factorised band."""
    uplo, n, kd, ldab = sizes[0:].ctypes, sizes[1:].ctypes, sizes[2:].ctypes, sizes[3:].ctypes
    _dpbtrs(uplo, n, kd, sizes[4:].ctypes, band.ctypes, ldab, x.ctypes, n, sizes[5:].ctypes)

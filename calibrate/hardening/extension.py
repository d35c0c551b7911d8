"""The flow curve past the largest load: a slope H that fades as a power of plastic strain.

    d ln H / d ln p = -m(p)

m is constant in Swift's and Hollomon's laws, and grows in Voce's. Here it has a value at each of a few
strains, so the curve is smooth, rises, and bends one way. The coefficients are ln(H / the measured
slope) at the start, and asinh(m) at each of those strains.
"""

import numpy as np
from scipy.integrate import cumulative_trapezoid

from calibrate.hardening.measured_flow import MOST_ROWS, MeasuredFlow
from calibrate.plasticity.law import MAX_ROWS, Law
from calibrate.runtime.arrays import FloatArray

LAST_STRAIN = 3.0  # no mesh follows a neck further

_EXPONENTS = 4
_LAST_KNOT = 1.2  # few necks go further, so m stays from here on
_FINE = 8  # steps of the integral in a row of the table

LOWEST = np.array([-1.5, *[0.0] * _EXPONENTS])
HIGHEST = np.array([1.0, *[4.0] * _EXPONENTS])


def usual(measured: MeasuredFlow) -> FloatArray:
    """Hollomon's law through the end of the measured curve: m = 1 - n, with n = p H / sigma."""
    n = measured.peeq[-1] * measured.end_slope / measured.stress[-1]
    return np.array([0.0, *[np.arcsinh(max(1 - n, 0.0))] * _EXPONENTS])


def roughness(coefficients: FloatArray, start: FloatArray) -> FloatArray:
    """What a fit keeps small where its curves do not decide: changes of m, and its way from `start`."""
    return np.append(np.diff(coefficients[1:]), 0.3 * (coefficients - start))


def extended(measured: MeasuredFlow, coefficients: FloatArray) -> Law:
    first, count = measured.peeq[-1], MAX_ROWS - MOST_ROWS
    peeq = np.geomspace(first, max(LAST_STRAIN, 2 * first), count * _FINE + 1)
    knots = np.linspace(np.log(first), np.log(max(_LAST_KNOT, 2 * first)), _EXPONENTS)
    exponents = np.sinh(np.interp(np.log(peeq), knots, coefficients[1:]))
    fading = cumulative_trapezoid(exponents, np.log(peeq), initial=0)
    slopes = measured.end_slope * np.exp(coefficients[0] - fading)
    stress = measured.stress[-1] + cumulative_trapezoid(slopes, peeq, initial=0)
    rows = slice(_FINE, None, _FINE)
    table = np.append(measured.peeq, peeq[rows]), np.append(measured.stress, stress[rows])
    return Law.tabulated(measured.E, measured.poisson, *table)

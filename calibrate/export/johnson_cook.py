"""Johnson and Cook's fracture strain, fitted to a locus."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from calibrate.errors import InputError
from calibrate.export.locus import LARGEST_STRAIN, Locus, rounded_up
from calibrate.fracture.flow import MAX_TRIAXIALITY
from calibrate.runtime.arrays import FloatArray

# From a plain bar to a sharp notch. One exponential cannot follow the pole below that.
_FITTED = np.linspace(1 / 3, 1.5, 141)
_EXPONENTS = np.linspace(0.5, 8.0, 376)  # the models' own are 1.3 and 1.5, and a pole steepens them
_OUTSIDE = (0.1, 2.0, MAX_TRIAXIALITY)  # where the card says how wrong it gets


@dataclass(frozen=True)
class JohnsonCook:
    """e_f = d1 + d2 exp(-d3 T), with Abaqus' sign of d3. No constant has a unit."""

    d1: float
    d2: float
    d3: float

    def ratio(self, locus: Locus, triaxiality: ArrayLike) -> FloatArray:
        """This fracture strain over the locus'."""
        strain = self.d1 + self.d2 * np.exp(-self.d3 * np.asarray(triaxiality))
        return strain / locus.strain(triaxiality, locus.worst_lode)

    def error(self, locus: Locus) -> float:
        return float(np.abs(self.ratio(locus, _FITTED) - 1).max())

    def accuracy(self, locus: Locus) -> str:
        outside = ", ".join(f"{self.ratio(locus, t):.2f} at T = {t:g}" for t in _OUTSIDE)
        return (
            f"The fracture strain is within {rounded_up(100 * self.error(locus), 1):g} % of the "
            f"damage model's for T from 1/3 to {_FITTED[-1]:g}, at xi = {locus.worst_lode:g}. It does "
            f"not hold outside that range: its ratio to the model's is {outside}. A ratio over 1 "
            "is UNSAFE."
        )


def fit_johnson_cook(locus: Locus) -> JohnsonCook:
    """Of the least-squares fits for each d3, the one whose largest relative error is least."""
    strain = locus.strain(_FITTED, locus.worst_lode)
    if strain.max() >= LARGEST_STRAIN:
        raise InputError(
            "with these constants, uniaxial tension does next to no damage, which Johnson-Cook's "
            "form cannot follow. Use the format abaqus-damage or gissmo."
        )
    fits = []
    for d3 in _EXPONENTS:
        terms = np.column_stack([1 / strain, np.exp(-d3 * _FITTED) / strain])
        d1, d2 = np.linalg.lstsq(terms, np.ones(strain.size), rcond=None)[0]
        if d1 < 0:  # the fracture strain would turn negative at a high T
            d1, d2 = 0.0, 1.0
        ratio = terms @ [d1, d2]
        middle = (ratio.max() + ratio.min()) / 2
        fits.append((np.ptp(ratio) / middle, JohnsonCook(d1 / middle, d2 / middle, d3)))
    return min(fits, key=lambda fit: fit[0])[1]

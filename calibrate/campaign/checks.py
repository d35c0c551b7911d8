"""Physical checks, which catch a wrong unit or dimension before it becomes a wrong constant."""

import numpy as np

from calibrate.campaign.coupon import Coupon
from calibrate.coupons.curve import Curve, Note
from calibrate.coupons.elastic import first_secant, stiffness
from calibrate.errors import InputError, located
from calibrate.plasticity.law import Law
from calibrate.runtime.arrays import FloatArray
from calibrate.specimens.meshing import COARSE, mesh_of
from calibrate.specimens.shapes import Smooth
from calibrate.specimens.simulation import Simulation

_STRESSES = (100.0, 5000.0)  # MPa: what the largest nominal stress of a steel coupon can be
_WARN, _REFUSE = 1.25, 3.0  # ratios of measured to expected stiffness, either way


def check_coupon(coupon: Coupon, modulus: float) -> list[Note]:
    """Warnings on a measured coupon. What cannot be right is an error."""
    if coupon.record is None:
        return []
    with located(coupon.place):
        curve, shape = coupon.cleaned.curve, coupon.shape
        if isinstance(shape, Smooth):
            return check_smooth(curve, modulus)
        _check_size(curve, shape.area, shape.gauge_length)
        elastic = Law(modulus, 0.3, sigma0=300.0, Q=0.0, b=0.0)
        expected = Simulation(mesh_of(shape, COARSE), [elastic]).stiffness
        return _check_stiffness(curve, expected, "stiffness", "N/mm", "its simulation gives")


def check_smooth(curve: Curve, modulus: float) -> list[Note]:
    _check_size(curve, 1.0, 2.0)
    return _check_stiffness(curve, modulus, "modulus", "MPa", "E is")


def _check_size(curve: Curve, area: float, longest: float) -> None:
    deformation, load = curve.names
    if not _STRESSES[0] <= curve.peak / area <= _STRESSES[1]:
        over = (
            f", or {curve.peak / area:.4g} MPa on the net section" if curve.kind == "force" else ""
        )
        raise InputError(
            f"the largest {load} is {curve.peak:.4g}{curve.units[1]}{over}, and steel gives "
            f"{_STRESSES[0]:.0f} to {_STRESSES[1]:.0f} MPa. Check the unit of the {load} and the "
            "dimensions."
        )
    check_reach(curve.deformation, deformation, curve.units[0], longest)


def check_reach(deformation: FloatArray, name: str, unit: str, longest: float) -> None:
    reach = float(np.abs(deformation).max())
    if reach > longest:
        limit = f"the gauge length of {longest:g} mm" if unit else "any steel's"
        raise InputError(
            f"the {name} reaches {reach:.4g}{unit}, more than {limit}. Check the unit of the {name}."
        )


def _check_stiffness(
    curve: Curve, expected: float, what: str, unit: str, source: str
) -> list[Note]:
    measured, rough = stiffness(curve)
    if measured < expected:
        measured = max(measured, min(first_secant(curve), expected))
    ratio = measured / expected
    if 1 / _WARN < ratio < _WARN or (rough and 0 < ratio < 1):
        return []
    text = (
        f"elastic {what} is {measured:,.0f} {unit}, and {source} {expected:,.0f} {unit}. Check the "
        f"unit of the {curve.names[0]} and of the {curve.names[1]}, the gauge length, and that "
        "machine compliance is not in the reading."
    )
    if not 1 / _REFUSE < ratio < _REFUSE:
        raise InputError(f"the {text}")
    return [Note(f"The {text}", "stiffness")]

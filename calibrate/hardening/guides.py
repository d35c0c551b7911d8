"""Curves that were not measured as such, and that steer the hardening fit where no test does."""

import numpy as np

from calibrate.coupons.curve import Curve
from calibrate.coupons.properties import PROOF_STRAIN
from calibrate.hardening import prior
from calibrate.hardening.misfit import Target
from calibrate.plasticity.law import Law, pack
from calibrate.plasticity.uniaxial import uniaxial
from calibrate.runtime.arrays import FloatArray

# Weights, against that of the tensile test. With less, a plateau pulls Rp0.2 down by over 2 %.
_YIELD, _LARGE_STRAIN, _CYCLES = 5.0, 0.5, (1.0, 1.0, 0.2)


def _guide(name: str, strain: FloatArray, stress: FloatArray, weight: float) -> Target:
    return Target(name, Curve("true", strain, stress, np.arange(strain.size)), None, weight, True)


def yield_guide(name: str, proof: float, modulus: float, weight: float) -> Target:
    """Rp0.2, which as one point of a long curve would count for nothing."""
    strain = PROOF_STRAIN + proof / modulus + np.array([0, 1e-6])
    return _guide(name, np.log1p(strain), proof * (1 + strain), _YIELD * weight)


def flow_guide(name: str, flow: Law, start: float, end: float, weight: float) -> Target:
    """The flow curve between two plastic strains."""
    peeq = np.linspace(start, end, 40)
    stress = flow.flow_stress(peeq)
    return _guide(name, peeq + stress / flow.E, stress, _LARGE_STRAIN * weight)


def cycle_guides(flow: Law, weight: float) -> list[Target]:
    """The cycles that the prior expects. Any law can be fitted to them."""
    expected, paths = pack(prior.cyclic_law(flow)), [*prior.CYCLES, prior.LONG_CYCLES]
    return [
        _guide("", path, uniaxial(expected, path)[0][0], share * weight)
        for path, share in zip(paths, _CYCLES, strict=True)
    ]

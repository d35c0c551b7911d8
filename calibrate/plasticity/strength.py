"""What a tensile test would report of a law."""

import numpy as np

from calibrate.coupons.properties import PROOF_STRAIN
from calibrate.plasticity.law import Law

_STRAINS = np.geomspace(PROOF_STRAIN / 2, 1.0, 3000)


def tensile_values(law: Law) -> dict[str, float]:
    """Rp0.2 and Rm in MPa, and the uniform elongation Ag, in engineering values."""
    true = law.flow_stress(_STRAINS)
    stretch = np.exp(_STRAINS + true / law.E)
    stress = true / stretch * (1 + (1 - 2 * law.poisson) * true / law.E)
    plastic, top = stretch - 1 - stress / law.E, int(stress.argmax())
    return {
        "proof_stress": float(np.interp(PROOF_STRAIN, plastic, stress)),
        "tensile_strength": float(stress[top]),
        "uniform_elongation": float(plastic[top]),
    }

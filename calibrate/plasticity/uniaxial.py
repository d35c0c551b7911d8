"""A smooth coupon: one material point under uniaxial stress."""

import numpy as np

from calibrate.plasticity.update import STATE, radial_return
from calibrate.runtime.arrays import FloatArray, StructArray
from calibrate.runtime.kernel import kernel


@kernel
def uniaxial(laws: StructArray, strain: FloatArray) -> tuple[FloatArray, FloatArray]:
    """True stress in MPa and equivalent plastic strain along a true-strain path from zero.

    Each result has a row for each law and a column for each strain.
    """
    stress = np.empty((laws.size, strain.size))
    peeq = np.empty((laws.size, strain.size))
    states = np.zeros(laws.size, STATE)
    for row in range(laws.size):
        law, state, before = laws[row], states[row], 0.0
        for i in range(strain.size):
            radial_return(law, law.E, (strain[i] - before, 0.0, 0.0, 0.0, 0.0), state, state)
            stress[row, i], peeq[row, i], before = state.stress[0], state.peeq, strain[i]
    return stress, peeq

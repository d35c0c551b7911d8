"""A smooth coupon: one material point under uniaxial stress."""

import numpy as np

from calibrate.plasticity.deviator import axial
from calibrate.plasticity.update import STATE, radial_return
from calibrate.runtime.arrays import WIDTH, FloatArray, StructArray, from_lanes, to_lanes, zeros
from calibrate.runtime.kernel import kernel
from calibrate.runtime.lanes import get, put, spread


@kernel
def _follow(
    laws: StructArray, strain: FloatArray, states: StructArray, stress: FloatArray, peeq: FloatArray
) -> None:
    before = 0.0
    for i in range(strain.size):
        change, before = axial(spread(strain[i] - before)), strain[i]
        for pack in range(laws.size):
            law, state = laws[pack], states[pack]
            radial_return(law, get(law.E), change, state, state)
            put(get(state.stress), stress[pack, i])
            put(get(state.peeq), peeq[pack, i])


def uniaxial(laws: StructArray, strain: FloatArray) -> tuple[FloatArray, FloatArray]:
    """True stress in MPa and equivalent plastic strain along a true-strain path from zero.

    Each result has a row for each law and a column for each strain.
    """
    packs = to_lanes(laws)
    stress, peeq = zeros((2, packs.size, strain.size, WIDTH))
    _follow(packs, np.ascontiguousarray(strain), zeros(packs.shape, STATE), stress, peeq)
    return from_lanes(stress, laws.size), from_lanes(peeq, laws.size)

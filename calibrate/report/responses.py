"""The curves of the law's plot. Computed apart from it, they can be drawn where no kernel is loaded."""

from itertools import pairwise

import numpy as np

from calibrate.campaign.parameters import ParameterFile
from calibrate.plasticity.law import pack
from calibrate.runtime.arrays import FloatArray

# By the path's name: its strain, and the stress of the base metal and of any gas-cut layer.
Responses = dict[str, tuple[FloatArray, FloatArray]]


def responses_of(parameters: ParameterFile) -> Responses:
    from calibrate.plasticity.uniaxial import uniaxial

    corners = [0.0, 0.01, -0.01, 0.02, -0.02, 0.04, -0.04, 0.04]
    paths = {
        "monotonic": np.append(0, np.geomspace(1e-4, 0.5, 200)),
        "growing cycles": np.concatenate([np.linspace(a, b, 120) for a, b in pairwise(corners)]),
    }
    laws = pack(*filter(None, [parameters.law(), parameters.layer_law()]))
    return {name: (strain, uniaxial(laws, strain)[0]) for name, strain in paths.items()}

"""One strain step at one material point. Every solver calls `radial_return`."""

import math

import numpy as np

from calibrate.plasticity.deviator import Deviator, dot, load, plus, scaled, store
from calibrate.plasticity.law import MAX_BACKSTRESSES
from calibrate.runtime.arrays import Struct
from calibrate.runtime.kernel import inlined

STATE = np.dtype(
    [
        ("peeq", "f8"),
        ("isotropic", "f8"),  # the growth of the yield radius, MPa
        ("drop", "f8"),  # and its shrinking in the updated law
        ("flow", "f8"),  # dp of the latest return, which is the first guess of the next
        ("stress", "f8", 5),
        ("growth", "f8", MAX_BACKSTRESSES),  # saturation(gamma_k, dp) of the latest return
        ("backstress", "f8", (MAX_BACKSTRESSES, 5)),
    ],
    align=True,
)

_ZERO = (0.0, 0.0, 0.0, 0.0, 0.0)


@inlined
def saturation(rate: float, dp: float) -> float:
    """(1 - e^(-rate dp)) / rate, which tends to dp as the rate tends to zero."""
    x = rate * dp
    if x > 0.1:
        return (1.0 - math.exp(-x)) / rate
    tail = 1 / 120 - x * (1 / 720 - x * (1 / 5040 - x / 40320))
    return dp * (1.0 - x * (1 / 2 - x * (1 / 6 - x * (1 / 24 - x * tail))))


@inlined
def _overstress(
    law: Struct, modulus: float, trial: Deviator, dp: float, old: Struct, new: Struct
) -> tuple[float, float, Deviator, float]:
    """The yield function after a flow dp, its slope -df/dp, the flow direction and |xi|.

    xi = trial - sum alpha_k e^(-gamma_k dp)
    f = |xi| - modulus dp - sum C_k saturation(gamma_k, dp) - yield radius
    """
    voce = saturation(law.b, dp)
    voce_slope = law.b * (law.Q - old.isotropic)
    resistance = modulus * dp + law.sigma0 + old.isotropic - old.drop + voce_slope * voce
    slope = modulus + voce_slope * (1.0 - law.b * voce)
    if law.D > 0.0:
        drop, drop_slope = saturation(law.a, dp), law.a * (law.D - old.drop)
        resistance -= drop_slope * drop
        slope -= drop_slope * (1.0 - law.a * drop)
    relative, recall = trial, _ZERO
    for k in range(law.backstresses):
        growth = saturation(law.gamma[k], dp)
        decay = 1.0 - law.gamma[k] * growth
        backstress = load(old.backstress[k])
        relative = plus(relative, -decay, backstress)
        recall = plus(recall, law.gamma[k] * decay, backstress)
        resistance += law.C[k] * growth
        slope += law.C[k] * decay
        new.growth[k] = growth
    size = math.sqrt(dot(relative, relative)) + 1e-100
    direction = scaled(1.0 / size, relative)
    return size - resistance, slope - dot(direction, recall), direction, size


@inlined
def radial_return(
    law: Struct, modulus: float, strain: Deviator, old: Struct, new: Struct
) -> tuple[Deviator, float, float]:
    """Advance `old` by a strain increment into `new`, which may be the same state.

    `modulus` is 3 G in a solid and E in a uniaxial test, in MPa. Hardening is integrated
    exponentially, so a step along a fixed direction is exact whatever its size.

    Returns the flow direction and the consistent stiffness across and along it, in MPa.
    The small unsymmetric part that comes from a turning backstress is left out.
    """
    trial = plus(load(old.stress), modulus, strain)
    relative = trial
    for k in range(law.backstresses):
        relative = plus(relative, -1.0, load(old.backstress[k]))
    radius = law.sigma0 + old.isotropic - old.drop
    if dot(relative, relative) <= radius * radius:
        new.peeq, new.isotropic, new.drop, new.flow = old.peeq, old.isotropic, old.drop, 0.0
        store(trial, new.stress)
        for k in range(law.backstresses):
            store(load(old.backstress[k]), new.backstress[k])
        return _ZERO, modulus, modulus

    dp = new.flow
    for _ in range(60):
        excess, slope, direction, size = _overstress(law, modulus, trial, dp, old, new)
        if abs(excess) < 1e-9 * size:
            break
        dp = max(dp + excess / max(slope, 0.1 * modulus), 0.0)

    store(plus(trial, -modulus * dp, direction), new.stress)
    for k in range(law.backstresses):
        kept = scaled(1.0 - law.gamma[k] * new.growth[k], load(old.backstress[k]))
        store(plus(kept, law.C[k] * new.growth[k], direction), new.backstress[k])
    new.isotropic = old.isotropic + law.b * (law.Q - old.isotropic) * saturation(law.b, dp)
    new.drop = old.drop + law.a * (law.D - old.drop) * saturation(law.a, dp)
    new.peeq, new.flow = old.peeq + dp, dp
    return direction, modulus * (1.0 - modulus * dp / size), modulus * (1.0 - modulus / slope)

"""One strain step at eight material points, a lane each. Every solver calls `radial_return`."""

from typing import Any

import numpy as np

from calibrate.plasticity.deviator import Deviator, axial, dot, load, plus, scaled, store
from calibrate.plasticity.law import MAX_BACKSTRESSES
from calibrate.runtime.arrays import Struct, in_lanes
from calibrate.runtime.kernel import inlined
from calibrate.runtime.lanes import Lanes, any_of, get, larger, put, size_of, spread, sqrt, where

STATE_FIELDS: list[Any] = [
    ("peeq", "f8"),
    ("isotropic", "f8"),  # the growth of the yield radius, MPa
    ("drop", "f8"),  # and its shrinking in the updated law
    ("flow", "f8"),  # dp of the latest return, which is the first guess of the next
    ("stress", "f8", 5),
    ("growth", "f8", MAX_BACKSTRESSES),  # saturation(gamma_k, dp) of the latest return
    ("backstress", "f8", (MAX_BACKSTRESSES, 5)),
]
STATE = in_lanes(np.dtype(STATE_FIELDS))

_SERIES_LIMIT = 0.1  # up to here the series is good to 1e-13
_MAX_HALVINGS = 40
_TOLERANCE = 1e-10  # of the stress. Slopes are taken from changes of 1e-5 in the constants.


@inlined
def saturation(rate: Lanes, dp: Lanes) -> Lanes:
    """s = (1 - e^(-rate dp)) / rate, which tends to dp as the rate tends to zero.

    Lanes have no exponential. So dp is halved until a series serves, and s(2 dp) = s (2 - rate s).
    """
    halvings = 0
    while any_of(rate * dp > _SERIES_LIMIT) and halvings < _MAX_HALVINGS:
        dp, halvings = 0.5 * dp, halvings + 1
    x = rate * dp
    head = 1.0 - x * (1 / 2 - x * (1 / 6 - x * (1 / 24)))
    tail = 1 / 120 - x * (1 / 720 - x * (1 / 5040 - x * (1 / 40320)))
    s = dp * (head + (x * x) * (x * x) * tail)
    for _ in range(halvings):
        s = s * (2.0 - rate * s)
    return s


@inlined
def _voce(size: Lanes, rate: Lanes, before: Lanes, dp: Lanes) -> tuple[Lanes, Lanes]:
    """A term that tends to `size` at `rate`, after a further flow dp, and its slope there."""
    after = before + rate * (size - before) * saturation(rate, dp)
    return after, rate * (size - after)


@inlined
def _tabulated(law: Struct, peeq: Lanes) -> tuple[Lanes, Lanes]:
    """The table's growth and slope. Lanes cannot look up, so it is a sum of ramps."""
    growth = slope = spread(0.0)
    for k in range(int(law.rows[0])):
        beyond = peeq - get(law.strains, k)
        reached = beyond > -1e-300
        if not any_of(reached):
            break
        bend = where(reached, get(law.bends, k), 0.0)
        growth, slope = growth + bend * beyond, slope + bend
    return growth, slope


@inlined
def _overstress(
    law: Struct, modulus: Lanes, trial: Deviator, dp: Lanes, old: Struct, new: Struct
) -> tuple[Lanes, Lanes, Deviator, Lanes, Lanes, Lanes]:
    """After a flow dp: f, its slope -df/dp, the direction, |xi|, and the radius' growth and drop.

    xi = trial - sum alpha_k e^(-gamma_k dp)
    f = |xi| - modulus dp - sum C_k saturation(gamma_k, dp) - yield radius
    """
    isotropic, slope = _voce(get(law.Q), get(law.b), get(old.isotropic), dp)
    if law.rows[0]:
        isotropic, slope = _tabulated(law, get(old.peeq) + dp)
    drop = get(old.drop)
    if any_of(get(law.D) > 0.0):
        drop, softening = _voce(get(law.D), get(law.a), drop, dp)
        slope = slope - softening
    resistance = modulus * dp + get(law.sigma0) + isotropic - drop
    relative, recall = trial, axial(spread(0.0))
    for k in range(int(law.backstresses[0])):
        rate, hardening = get(law.gamma, k), get(law.C, k)
        growth = saturation(rate, dp)
        decay = 1.0 - rate * growth
        backstress = load(old.backstress[k])
        relative = plus(relative, -decay, backstress)
        recall = plus(recall, rate * decay, backstress)
        resistance, slope = resistance + hardening * growth, slope + hardening * decay
        put(growth, new.growth, k)
    size = sqrt(dot(relative, relative)) + 1e-100
    direction = scaled(1.0 / size, relative)
    slope = modulus + slope - dot(direction, recall)
    return size - resistance, slope, direction, size, isotropic, drop


@inlined
def radial_return(
    law: Struct, modulus: Lanes, strain: Deviator, old: Struct, new: Struct
) -> tuple[Deviator, Lanes, Lanes]:
    """Advance `old` by a strain increment into `new`, which may be the same state.

    `modulus` is 3 G in a solid and E in a uniaxial test, in MPa. Hardening is integrated
    exponentially, so a step along a fixed direction is exact whatever its size.

    Returns the flow direction and the consistent stiffness across and along it, in MPa.
    The small unsymmetric part that comes from a turning backstress is left out.
    """
    trial = relative = plus(load(old.stress), modulus, strain)
    for k in range(int(law.backstresses[0])):
        relative = plus(relative, spread(-1.0), load(old.backstress[k]))
    radius = get(law.sigma0) + get(old.isotropic) - get(old.drop)
    yields = dot(relative, relative) > radius * radius

    dp = where(yields, get(new.flow), 0.0)
    for _ in range(60):
        excess, slope, direction, size, isotropic, drop = _overstress(
            law, modulus, trial, dp, old, new
        )
        unsettled = yields & (size_of(excess) > _TOLERANCE * size)
        if not any_of(unsettled):
            break
        dp = where(unsettled, larger(dp + excess / larger(slope, 0.1 * modulus), 0.0), dp)

    store(plus(trial, -modulus * dp, direction), new.stress)
    for k in range(int(law.backstresses[0])):
        growth = get(new.growth, k)
        kept = scaled(1.0 - get(law.gamma, k) * growth, load(old.backstress[k]))
        store(plus(kept, get(law.C, k) * growth, direction), new.backstress[k])
    put(isotropic, new.isotropic)
    put(drop, new.drop)
    put(get(old.peeq) + dp, new.peeq)
    put(dp, new.flow)
    along = where(yields, modulus * (1.0 - modulus / slope), modulus)
    return direction, modulus * (1.0 - modulus * dp / size), along

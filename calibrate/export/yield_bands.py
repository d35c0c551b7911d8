"""The stresses by which a subroutine tells the gas-cut layer from the base metal.

A point that yields for the first time lies on its monotonic curve, and no later history takes its
Mises stress above that curve at the same plastic strain.
"""

from typing import NamedTuple

import numpy as np

from calibrate.export.card import Card
from calibrate.plasticity.law import Law
from calibrate.runtime.arrays import FloatArray

_EDGES = np.append(0.0, np.geomspace(1e-5, 20.0, 90))  # of plastic strain
_SAMPLES = 9  # within each band
_SLACK = 0.01  # of the stress, for a solver's tolerance and a card's rounding
# A layer up to this many times as strong is still a layer. Another stress unit is 6.9 times or more.
_STRONGEST = 2.0


class Bands(NamedTuple):
    """Up to each plastic strain, the base metal flows between `floor` and `split`, and the layer
    between `split` and `ceiling`. Where the two overlap, all three are 0. In the card's units.
    """

    strain: FloatArray
    floor: FloatArray
    split: FloatArray
    ceiling: FloatArray


def _in_one_step(law: Law, peeq: FloatArray) -> FloatArray:
    """Backward Euler's stress, whose backstresses are C p / (1 + gamma p). More steps give more."""
    terms = zip(law.C, law.gamma, strict=True)
    return law.radius(peeq) + sum(modulus * peeq / (1 + rate * peeq) for modulus, rate in terms)


def _extremes(*laws: Law) -> tuple[FloatArray, FloatArray]:
    peeq = np.linspace(_EDGES[:-1], _EDGES[1:], _SAMPLES)
    low = np.min([_in_one_step(law, peeq) for law in laws], axis=(0, 1))
    high = np.max([law.flow_stress(peeq) for law in laws], axis=(0, 1))
    return (1 - _SLACK) * low, (1 + _SLACK) * high


def yield_bands(card: Card) -> Bands:
    """The base metal may have the hardening constants or the flow curve."""
    if not (card.parameters.hardening and card.parameters.gas_cut):
        return Bands(_EDGES[-1:], *np.zeros((3, 1)))
    base, layer = card.materials
    floor, base_top = _extremes(base.law, card.monotonic_materials[0].law)
    layer_bottom, layer_top = _extremes(layer.law)
    limits = np.array([floor, (base_top + layer_bottom) / 2, _STRONGEST * layer_top])
    return Bands(_EDGES[1:], *(limits * (base_top < layer_bottom)))

"""A deck of one element, and the curve that it must give, to prove a card in the user's solver."""

from itertools import pairwise

import numpy as np

from calibrate.export.abaqus import abaqus, abaqus_table
from calibrate.export.card import Card, comments, number, numbers
from calibrate.plasticity.law import pack
from calibrate.runtime.arrays import FloatArray

CYCLIC, MONOTONIC = (0.01, -0.01, 0.03, -0.03, 0.05), (0.05,)

_INCREMENTS = 100  # a step
_NODES = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)]
_SETS = {"LEFT": "1, 4, 5, 8", "FRONT": "1, 2, 5, 6", "BOTTOM": "1, 2, 3, 4", "TOP": "5, 6, 7, 8"}


def _curve(card: Card, targets: tuple[float, ...]) -> tuple[FloatArray, FloatArray, FloatArray]:
    from calibrate.plasticity.uniaxial import uniaxial

    legs = [np.linspace(a, b, _INCREMENTS + 1)[1:] for a, b in pairwise((0.0, *targets))]
    strain = np.concatenate(legs)
    materials = card.monotonic_materials if targets == MONOTONIC else card.materials
    stress, peeq = uniaxial(pack(materials[0].law), strain)
    return strain, stress[0], peeq[0]


def expected_curve(card: Card, targets: tuple[float, ...] = CYCLIC) -> list[str]:
    """The base metal's uniaxial response at each increment, as CSV."""
    strain, stress, peeq = _curve(card, targets)
    time = np.arange(1, strain.size + 1) / _INCREMENTS
    rows = (numbers(*row).replace(" ", "") for row in zip(time, strain, stress, peeq, strict=True))
    return [f"time,true strain,true stress [{card.units.stress_unit}],peeq", *rows]


def _deck(card: Card, material: list[str], targets: tuple[float, ...]) -> list[str]:
    peaks = _curve(card, targets)[1][_INCREMENTS - 1 :: _INCREMENTS]
    lines = comments(
        "**",
        "A unit cube in uniaxial stress, at small strain. S33 at the end of each step must be:",
        *(f"step {i}: {peak:.6g} {card.units.stress_unit}" for i, peak in enumerate(peaks, 1)),
    )
    lines += ["*NODE", *(f"{i}, {numbers(*node)}" for i, node in enumerate(_NODES, 1))]
    lines += ["*ELEMENT, TYPE=C3D8, ELSET=CUBE", "1, 1, 2, 3, 4, 5, 6, 7, 8"]
    for name, nodes in _SETS.items():
        lines += [f"*NSET, NSET={name}", nodes]
    lines += [*material, f"*SOLID SECTION, ELSET=CUBE, MATERIAL={card.materials[0].name}"]
    lines += ["*BOUNDARY", "LEFT, 1, 1", "FRONT, 2, 2", "BOTTOM, 3, 3"]
    for target in targets:
        lines += [f"*STEP, INC={10 * _INCREMENTS}", "*STATIC, DIRECT", numbers(1 / _INCREMENTS, 1)]
        lines += [
            "*BOUNDARY",
            f"TOP, 3, 3, {number(target)}",
            "*EL PRINT, ELSET=CUBE",
            "S",
            "*END STEP",
        ]
    return lines


def abaqus_check(card: Card) -> list[str]:
    return _deck(card, abaqus(card), CYCLIC)


def calculix_check(card: Card) -> list[str]:
    return _deck(card, abaqus_table(card), MONOTONIC)

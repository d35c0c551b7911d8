"""What a kind of test is: one specimen, with one edge, under one loading.

Coupons of a kind are replicates. They share the model's error, so the fit counts them as one
observation of the model, the tables give them one row, and validation leaves them out together.
"""

import math
from collections.abc import Sequence
from dataclasses import astuple

import numpy as np

from calibrate.fracture.observation import RUN_ON, Observation
from calibrate.runtime.arrays import IntArray
from calibrate.specimens.shapes import Shape

# Wider than machining and a machine's control, and narrower than a difference made on purpose.
SIZE_TOLERANCE = 0.05  # of each dimension
TARGET_TOLERANCE = 0.05  # of the range of the cycles


def same_specimen(a: Shape, b: Shape) -> bool:
    return type(a) is type(b) and all(
        math.isclose(x or 0, y or 0, rel_tol=SIZE_TOLERANCE)
        for x, y in zip(astuple(a), astuple(b), strict=True)
    )


def same_loading(a: Observation, b: Observation) -> bool:
    """Whether the targets agree, as far as both are known and either test got."""
    if (len(a.path) == 1) != (len(b.path) == 1):
        return False
    count = min(len(a.path), len(b.path), max(a.excursions, b.excursions))
    span = float(np.ptp([0.0, *a.path[:-1][:count], *b.path[:-1][:count]]))
    for leg in range(count):
        lows, highs = zip(_planned(a.path, leg, span), _planned(b.path, leg, span), strict=True)
        if max(lows) - min(highs) > TARGET_TOLERANCE * span:
            return False
    return True


def _planned(path: tuple[float, ...], leg: int, span: float) -> tuple[float, float]:
    """Where an excursion's target lay. The last may have been cut short, or have run on."""
    target = path[leg]
    if leg < len(path) - 1:
        return target, target
    if target > (path[leg - 1] if leg else 0.0):
        return target - RUN_ON * span, math.inf
    return -math.inf, target + RUN_ON * span


def content_order(observations: Sequence[Observation]) -> list[int]:
    """The longest tests first, in an order that owes nothing to names or to the campaign's order."""

    def content(index: int) -> tuple[object, ...]:
        each = observations[index]
        specimen = type(each.shape).__name__, each.gas_cut, astuple(each.shape)
        return -each.excursions, -len(each.path), specimen, each.path, each.travel, each.weight

    return sorted(range(len(observations)), key=content)


def kinds_of(observations: Sequence[Observation]) -> IntArray:
    """The number of each coupon's kind.

    A coupon is compared with the longest test of each kind, so that one which cracked early
    cannot join two protocols that open alike.
    """
    leaders: list[Observation] = []
    kinds = np.zeros(len(observations), dtype=np.int64)
    for index in content_order(observations):
        each = observations[index]
        alike = (
            number
            for number, leader in enumerate(leaders)
            if leader.gas_cut == each.gas_cut
            and same_specimen(leader.shape, each.shape)
            and same_loading(leader, each)
        )
        kinds[index] = next(alike, len(leaders))
        if kinds[index] == len(leaders):
            leaders.append(each)
    return kinds

"""Coupons whose load disagrees with the others', when all are simulated as one steel."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from calibrate.campaign.cautions import Caution, caution, listed
from calibrate.campaign.coupon import Coupon
from calibrate.runtime.advice import leave_out
from calibrate.runtime.arrays import FloatArray, IntArray

# Coupons of one heat, and the law's misfit between kinds of test, differ by up to about 4 %.
LEAST_DIFFERENCE = 0.05
# In standard deviations within the two sides. A normal sample cut in two gives under 3.
LEAST_SEPARATION = 4.0


def odd_strengths(coupons: Sequence[Coupon], simulated: Mapping[str, FloatArray]) -> list[Caution]:
    """A warning for each set of machined coupons that is clearly weaker or stronger than the rest."""
    rest = [each for each in coupons if not each.gas_cut]
    logs = np.log([each.target().load_ratio(simulated[each.name]) for each in rest])
    cautions = []
    while found := _odd_side(logs):
        side, difference = found
        odd = [rest[i] for i in sorted(side)]
        rest, logs = [each for i, each in enumerate(rest) if i not in side], np.delete(logs, side)
        serves = ["hardening", "fracture"]
        cautions.append(caution("odd-strength", _text(odd, rest, difference), serves=serves))
    return cautions


def _odd_side(logs: FloatArray) -> tuple[IntArray, float] | None:
    """The smaller side of the cleanest cut through the sorted values, and its mean less the other's."""
    order = np.argsort(logs)
    cuts = [np.split(order, [count]) for count in range(1, logs.size)]

    def spread(sides: list[IntArray]) -> float:
        return math.sqrt(sum(logs[s].var() * s.size for s in sides) / max(logs.size - 2, 1))

    if not cuts:
        return None
    odd, others = sorted(min(cuts, key=spread), key=len)
    difference = float(logs[odd].mean() - logs[others].mean())
    clear = abs(difference) > max(LEAST_DIFFERENCE, LEAST_SEPARATION * spread([odd, others]))
    return (odd, difference) if clear else None


def _text(odd: list[Coupon], others: list[Coupon], difference: float) -> str:
    names, specimens = listed([c.name for c in odd]), {c.entry.specimen for c in odd}
    who = f"Coupon {names} carries" if len(odd) == 1 else f"Coupons {names} carry"
    if len(specimens) == 1 and not specimens & {None, *(c.entry.specimen for c in others)}:
        who = f"Specimen '{odd[0].entry.specimen}' ({names}) carries"
    more, larger = ("more", "larger") if difference > 0 else ("less", "smaller")
    size, change = "section", math.expm1(difference)
    if all(getattr(c.shape, "diameter", None) for c in odd):
        size, change = "diameter", math.expm1(difference / 2)
    rest = "the other coupons" if others[1:] else f"'{others[0].name}'"
    fact = f"{who} {100 * abs(math.expm1(difference)):.0f} % {more} load than {rest}, for the same steel."
    if not _loadings(odd) & _loadings(others):
        return (
            f"{fact} One side is cyclic and the other monotonic, so the likely cause is hardening "
            "constants that do not hold for both. Fit them to these curves, with backstresses; if "
            "they were, check the sizes."
        )
    either = " Either side may be the wrong one." if len(odd) == len(others) else ""
    return (
        f"{fact} A {size} about {100 * abs(change):.0f} % {larger} than stated would do that; so "
        f"would another steel or a load cell's error.{either} Measure again and give dimensions, "
        f"or {leave_out()}."
    )


def _loadings(coupons: list[Coupon]) -> set[bool]:
    return {len(each.test.targets) > 1 for each in coupons}

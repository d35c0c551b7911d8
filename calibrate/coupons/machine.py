"""The crosshead's travel, and how much of it is the stretch of the machine and the grips.

    travel = compliance load + ratio deformation + a constant

`ratio` is the travel for each unit of the extensometer's reading. For a strain it is the length that
deforms, in mm. For a displacement across a notch it is about 1.
"""

from typing import NamedTuple

import numpy as np

from calibrate.coupons.curve import MIN_ROWS, Curve
from calibrate.coupons.elastic import elastic_line
from calibrate.runtime.arrays import FloatArray

_SOFTER = 1.5  # bending and unlike gauges seldom part two extensometers by more
_SEATED = 0.25  # of the peak load: below this the grips are still settling
_YIELDED = 3.0  # times the elastic deformation: with less, compliance and ratio cannot be parted
_MISFIT = 0.05  # of the travel


class Machine(NamedTuple):
    compliance: float  # mm for each N or MPa
    ratio: float


def includes_machine(travel: FloatArray, gauge: FloatArray, load: FloatArray) -> bool:
    """Whether `travel` is much softer than `gauge` while elastic, beyond their ratio overall."""
    rows = np.flatnonzero(np.isfinite(travel + gauge + load))
    rows = rows[: np.abs(load[rows]).argmax() + 1] if rows.size else rows
    if rows.size < MIN_ROWS or not all(np.ptp(each[rows]) for each in (travel, gauge, load)):
        return False
    soft, stiff = (
        abs(elastic_line(Curve("force", x[rows], load[rows], rows)).slope) * np.ptp(x[rows])
        for x in (travel, gauge)
    )
    return bool(stiff > _SOFTER * soft)


def learn_machine(curve: Curve, travel: FloatArray, stiffness: float) -> Machine | None:
    """From rows where both channels ran. None if the coupon had not yielded, or they disagree."""
    first = int(np.argmax(np.abs(curve.load) > _SEATED * curve.peak))
    rows = first + np.flatnonzero(np.isfinite(travel[first:]))
    x, y, u = curve.deformation[rows], curve.load[rows], travel[rows]
    if rows.size < MIN_ROWS or np.ptp(x) < _YIELDED * np.ptp(y) / stiffness:
        return None
    terms = np.column_stack([y / curve.peak, x / np.ptp(x), np.ones(rows.size)])
    found = np.linalg.lstsq(terms, u, rcond=None)[0]
    if np.std(terms @ found - u) >= _MISFIT * abs(found[1]):
        return None
    return Machine(found[0] / curve.peak, found[1] / np.ptp(x))


def carry_on(
    start: float, later: Curve, machine: Machine, stiffness: float, neck: tuple[int, float] | None
) -> FloatArray:
    """The deformation along `later`, a load against travel whose first row has the reading `start`.

    `neck` is the row where a pull necks, and the ratio that the gauge alone would give. From there
    on the whole stretch is inside the gauge, while the rest of the coupon unloads.
    """
    travel, load = later.deformation - later.deformation[0], later.load - later.load[0]
    deformation = start + (travel - machine.compliance * load) / machine.ratio
    if neck:
        row, own = neck
        elastic = (load[row:] - load[row]) / stiffness
        plastic = deformation[row:] - deformation[row] - elastic
        deformation[row:] += (abs(machine.ratio) / own - 1) * plastic
    return deformation

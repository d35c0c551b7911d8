"""Find the crack in a curve, from the drop of the load or the loss of its peak."""

from typing import NamedTuple

import numpy as np

from calibrate.coupons.curve import Curve
from calibrate.coupons.elastic import elastic_line
from calibrate.coupons.ending import UNDER_LOAD, UNLOADING
from calibrate.runtime.arrays import FloatArray

_DROP = 0.12  # of the peak: more than the load relaxes in a hold
_SUDDEN_LOSS = 0.07  # of the peak, in one cycle
_TOTAL_LOSS = 0.2


class Crack(NamedTuple):
    excursion: int
    displacement: float


def detect_crack(curve: Curve, broke: bool) -> tuple[Crack, str] | None:
    """The first crack and the evidence for it, or None for a run-out."""
    corners = (0.0, *curve.targets)
    pulls: list[tuple[FloatArray, FloatArray, float]] = []
    usual_drop = 0.0  # the largest that a later pull made good
    for number, rows in enumerate(curve.excursions, 1):
        if corners[number] < corners[number - 1]:
            continue
        last = number == len(curve.excursions)
        pull = _before_unloading(curve, rows) if last and not broke else curve[rows]
        x, y = np.maximum.accumulate(pull.deformation), pull.load
        knee = _knee(x, y, broke and last)
        # A yield drop or a pause is made good later; a crack is not.
        later = curve.load[rows.stop :].max(initial=UNDER_LOAD * curve.peak)
        drop = 0.0 if knee is None else float(y[knee] - y[knee:].min())
        if knee is not None and y[knee] > later and (drop > 1.2 * usual_drop or (broke and last)):
            return Crack(number, float(x[knee])), "the load drops sharply"
        usual_drop = max(usual_drop, drop)
        pulls.append((x, y, float(y[0])))
        if _has_lost_its_peak(pulls):
            return Crack(number, float(x[-1])), "the peak load falls away"
    rising = np.flatnonzero(np.diff(corners) > 0) + 1
    if broke and rising.size:
        return Crack(int(rising[-1]), corners[rising[-1]]), "the coupon breaks"
    return None


def stops_in_tension(curve: Curve) -> bool:
    """Whether the record ends in a pull, under load, as it does if the machine stops at a crack."""
    start, end = (0.0, *curve.targets)[-2:]
    return bool(end > start and curve.load[-1] > UNDER_LOAD * curve.peak)


def _before_unloading(curve: Curve, rows: slice) -> Curve:
    """The last pull, less the start of an unloading in which the record was cut off."""
    pull = curve[rows]
    top = int(pull.deformation.argmax())
    recovered = (pull.deformation[top] - pull.deformation[-1]) * abs(elastic_line(curve).slope)
    return pull[: top + 1] if recovered > UNLOADING * (pull.load[top] - pull.load[-1]) else pull


def _knee(x: FloatArray, y: FloatArray, broke: bool) -> int | None:
    """The row after the peak where softening by necking turns into a much steeper drop."""
    top, length = int(y.argmax()), x[-1] - x[0]
    if y[top] <= 0 or length <= 0:
        return None
    if broke:
        x, y = np.append(x, x[-1]), np.append(y, 0.0)
    u, f = (x - x[0]) / length, y / y[top]
    low = np.flatnonzero(f[top:] < 0.3)
    end = top + int(low[0]) if low.size else len(f) - 1
    if f[end] > 1 - _DROP:
        return None
    # The corner lies farthest from the chord between the peak and the bottom of the drop.
    start = min(top, int(np.searchsorted(u, u[end] - 0.02)), end - 1)
    chord = (u[end] - u[start]) * f[start:end] + (f[start] - f[end]) * u[start:end]
    knee = start + int(chord.argmax())
    fallen = np.flatnonzero(f[knee:] < f[knee] - _DROP)
    if not fallen.size:
        return None
    after = knee + int(fallen[0])
    steep = (f[knee] - f[after]) / max(u[after] - u[knee], 1e-9)
    gentle = (np.interp(0.85 * u[knee], u, f) - f[knee]) / max(0.15 * u[knee], 1e-9)
    return knee if steep > max(2 * gentle, 1.5) else None


def _has_lost_its_peak(pulls: list[tuple[FloatArray, FloatArray, float]]) -> bool:
    """Compare the latest pull with earlier ones over the same range, near their common end.

    Loads are taken over the compression that came before, so cyclic softening cancels.
    """
    x, y, squeeze = pulls[-1]
    length = x[-1] - x[0]
    if length <= 0:
        return False
    alike = [
        pull
        for pull in pulls
        if abs(pull[0][0] - x[0]) < 0.1 * length and 0.8 < np.ptp(pull[0]) / length < 1 / 0.8
    ]
    if len(alike) < 2 or squeeze >= 0:
        return False
    near_end = min(pull[0][-1] for pull in alike) - 0.02 * length
    loads = np.array([np.interp(near_end, pull[0], pull[1]) for pull in alike])
    if loads.max() < 0.5 * y.max() or loads.max() <= 0:
        return False
    loads /= loads.max()
    softening = squeeze / min(pull[2] for pull in alike)
    losses = -np.diff(loads, prepend=loads[0])
    sudden = losses[-1] > max(_SUDDEN_LOSS, 1.5 * losses[-2]) and loads[-1] < softening - 0.05
    return bool(sudden or loads[-1] < softening - _TOTAL_LOSS)

"""Multi-surface plasticity in uniaxial stress: Petersson and Popov's, and Minagawa's refinement.

After Minagawa, Nishiwaki and Masuda, "Prediction of Hysteresis Moment-Curvature Relations of Steel
Beams". Surface j has the radius kappa_j, in MPa, and concentric surfaces meet the stress at the
plastic strains e_j. The stress drags along each surface that it meets. With u_j, from -1 to 1, the
offset of surface j in surface j + 1, a pull crosses the gap between them with

    d stress = (1 - u_j) (kappa_j+1 - kappa_j),    d plastic strain = (1 - u_j) (e_j+1 - e_j)

The radii depend on a history p, which changes only where the flow reverses. They keep their
offsets then, and the innermost stays on the stress. In Petersson and Popov's model p is all the
plastic strain so far. In Minagawa's it gains only what a path adds to the widest range before it.
"""

from dataclasses import dataclass

import numpy as np

from calibrate.runtime.arrays import FloatArray, Struct, StructArray
from calibrate.runtime.kernel import inlined, kernel

MINAGAWA, PETERSSON_POPOV = "minagawa", "petersson-popov"
MAX_SURFACES = 96

_POINT = np.dtype(
    [
        ("stress", "f8"),
        ("anchor", "f8"),  # the stress at the latest flow
        ("sign", "f8"),  # its direction, or 0 before any
        ("path", "f8"),  # the plastic strain since the flow last reversed
        ("history", "f8"),
        ("offset", "f8", MAX_SURFACES),
    ],
    align=True,
)


@dataclass(frozen=True)
class MultiSurface:
    """`radii` has a row for each of `histories` and a column for each of `strains`.

    Both rise from zero. The weights between rows are linear, and the last row holds beyond them.
    Outside the last surface the steel is perfectly plastic.
    """

    model: str
    E: float
    strains: FloatArray
    histories: FloatArray
    radii: FloatArray

    def stress(self, strain: FloatArray) -> FloatArray:
        """The true stress in MPa along a path of true strain from zero."""
        return _follow(self.packed, np.diff(strain, prepend=0.0), np.zeros(1, _POINT))

    @property
    def packed(self) -> "_Packed":
        radii = np.ascontiguousarray(self.radii)
        return float(self.E), self.model == MINAGAWA, self.strains, self.histories, radii


_Packed = tuple[float, bool, FloatArray, FloatArray, FloatArray]


class SurfacePoints:
    """Many points, whose increments of strain can be tried before they are committed."""

    def __init__(self, law: MultiSurface, count: int) -> None:
        self._law = law.packed
        self._old, self._new = np.zeros(count, _POINT), np.zeros(count, _POINT)

    def trial(self, strain: FloatArray) -> FloatArray:
        _advance_all(self._law, strain, self._old, self._new)
        return np.asarray(self._new["stress"])

    def commit(self) -> None:
        self._old, self._new = self._new, self._old


@inlined
def _weights(histories: FloatArray, history: float) -> tuple[int, float]:
    """The row of radii at or below a history, and the share of the next."""
    row = 0
    while row < histories.size - 2 and history > histories[row + 1]:
        row += 1
    return row, min((history - histories[row]) / (histories[row + 1] - histories[row]), 1.0)


@inlined
def _radius(radii: FloatArray, row: int, share: float, j: int) -> float:
    return float((1.0 - share) * radii[row, j] + share * radii[row + 1, j])


@inlined
def _advance(law: _Packed, strain: float, point: Struct) -> None:
    """The curve is piecewise linear, so a step is exact whatever its size."""
    modulus, widest_only, strains, histories, radii = law
    sign, history = 1.0 if strain > 0.0 else -1.0, point.history
    reverses = sign != point.sign
    if reverses:
        history = max(history, point.path) if widest_only else history + point.path
    row, share = _weights(histories, history)
    yields = point.anchor
    if reverses:
        yields += (sign - point.sign) * _radius(radii, row, share, 0)
    left = sign * (strain - (yields - point.stress) / modulus)
    if left <= 0.0:
        point.stress += modulus * strain
        return

    if reverses:
        point.sign, point.path, point.history = sign, 0.0, history
    for j in range(strains.size - 1):
        rise = _radius(radii, row, share, j + 1) - _radius(radii, row, share, j)
        flow = strains[j + 1] - strains[j]
        moved = min(1.0 - sign * point.offset[j], left / (flow + rise / modulus))
        point.offset[j] += sign * moved
        point.path += moved * flow
        yields += sign * moved * rise
        left -= moved * (flow + rise / modulus)
        if left <= 0.0:
            break
    point.path += max(left, 0.0)
    point.stress = point.anchor = yields


@kernel
def _advance_all(law: _Packed, strain: FloatArray, old: StructArray, new: StructArray) -> None:
    for i in range(strain.size):
        new[i] = old[i]
        _advance(law, strain[i], new[i])


@kernel
def _follow(law: _Packed, steps: FloatArray, points: StructArray) -> FloatArray:
    stress = np.empty(steps.size)
    for i in range(steps.size):
        _advance(law, steps[i], points[0])
        stress[i] = points[0].stress
    return stress

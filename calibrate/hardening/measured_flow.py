"""The flow curve as tensile tests measure it: up to the largest load, where strain is uniform.

    sigma = s (1 + e) / (1 + (1 - 2 nu) s / E),   p = ln(1 + e) - sigma / E

The engineering stress s is first made to rise throughout. That takes out noise and an upper yield
point, either of which would start a neck too soon in a simulation.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import isotonic_regression

from calibrate.coupons.pull import Pull
from calibrate.plasticity.law import MODULUS_RANGE, STEEL_MODULUS
from calibrate.runtime.arrays import FloatArray

MOST_ROWS = 55

_LEAST_STRAIN, _LEAST_GAIN = 0.03, 1.02  # of a test that stops before its peak: past any plateau
_FIRST_YIELD = 1e-4  # plastic strain
_FLAT_TOP = 1e-3  # of Rm: within this, noise decides where the peak is
_USUAL_REACH = 0.25  # about the largest uniform elongation of a structural steel


@dataclass(frozen=True, eq=False)
class MeasuredFlow:
    E: float
    poisson: float
    peeq: FloatArray
    stress: FloatArray  # true, MPa
    end_slope: float  # MPa
    measured_to: float  # short of the last row, if the extensometer ended before the peak
    peaked: bool


def modulus_of(pulls: Sequence[Pull]) -> float | None:
    """The tests' own E in MPa, unless no steel has it."""
    moduli = [pull.properties.get("E", 0.0) for pull in pulls if not pull.tabulated]
    sound = sorted(E for E in moduli if MODULUS_RANGE[0] <= E <= MODULUS_RANGE[1])
    return float(np.mean(sound)) if sound else None


def uniform_strain(ratio: float) -> float:
    """At Rm, for a hot-rolled steel with this ratio of yield stress to Rm (Yun and Gardner, 2017)."""
    return max(0.6 * (1 - ratio), 0.06)


def gives_flow(pull: Pull) -> bool:
    if pull.peaked or pull.plastic.max() < _LEAST_STRAIN:
        return pull.peaked
    early = float(np.interp(0.01, pull.plastic, pull.stress))
    return pull.tabulated or pull.strength > _LEAST_GAIN * early


def measure_flow(
    pulls: Sequence[Pull], weights: Sequence[float], E: float | None, poisson: float
) -> MeasuredFlow:
    """The weighted mean of the tests that tell the most."""
    E = E or modulus_of(pulls) or STEEL_MODULUS
    ranks = [(pull.tabulated, pull.peaked, not _is_bridged(pull)) for pull in pulls]
    best = [(p, w) for p, w, rank in zip(pulls, weights, ranks, strict=True) if rank == max(ranks)]
    tabulated, peaked, whole = max(ranks)
    rises, shares = [_rise(pull) for pull, _ in best], [weight for _, weight in best]
    ends = [plastic[-1] for plastic, _ in rises]
    grid = _grid(np.average(ends, weights=shares) if peaked and not tabulated else min(ends))
    nominal = np.average([_cell_means(*rise, grid) for rise in rises], axis=0, weights=shares)
    if not tabulated:
        nominal = isotonic_regression(nominal, weights=np.gradient(grid)).x
    if peaked and not tabulated:
        count = max(int(np.argmax(nominal >= (1 - _FLAT_TOP) * nominal[-1])), 3) + 1
        grid, nominal = grid[:count], nominal[:count]
    stretch = 1 + grid + nominal / E
    stress = np.maximum.accumulate(nominal * stretch / (1 + (1 - 2 * poisson) * nominal / E))
    peeq = np.log(stretch) - stress / E
    peeq = np.append(0.0, peeq[1:] - min(peeq[0] - _FIRST_YIELD, 0))
    before = 0.8 * peeq[-1]
    slope = (stress[-1] - np.interp(before, peeq, stress)) / (peeq[-1] - before)
    if peaked and not tabulated:
        slope = min(slope, 1.1 * stress[-1])  # at the peak it is the stress itself (Considère)
    seen = peeq[-1] if whole else min(np.log1p(min(p.plastic[-1] for p, _ in best)), peeq[-1])
    kept = _corners(peeq, stress)
    return MeasuredFlow(E, poisson, peeq[kept], stress[kept], max(slope, 1.0), float(seen), peaked)


def _is_bridged(pull: Pull) -> bool:
    return pull.later.max(initial=0) > (1 + 2 * _FLAT_TOP) * pull.stress[pull.top]


def _rise(pull: Pull) -> tuple[FloatArray, FloatArray]:
    """Plastic strain and stress, in engineering values, up to the peak."""
    rows = slice(
        pull.top + 1 if pull.peaked and not (pull.tabulated or _is_bridged(pull)) else None
    )
    plastic, stress = pull.plastic[rows], pull.stress[rows]
    # A noisy gauge passes first yield while still elastic, so it is the last passing that counts.
    elastic = np.flatnonzero(plastic[:-1] < _FIRST_YIELD)
    first = int(elastic[-1]) if elastic.size else 0
    plastic, stress = np.maximum.accumulate(plastic[first:]), stress[first:]
    return _bridged(plastic, stress, pull.strength) if _is_bridged(pull) else (plastic, stress)


def _bridged(plastic: FloatArray, stress: FloatArray, top: float) -> tuple[FloatArray, FloatArray]:
    """From the end of the strain to Rm, by the cubic that leaves on its slope and arrives level.

    With r = 1 - s / Rm, Rm is no further off than in an austenitic steel, r (Rasmussen, 2003). From a
    plateau, whose slope says nothing, it is as far as in a hot-rolled one, 0.6 r (Yun and Gardner, 2017).
    """
    before = 0.8 * plastic[-1]
    slope = (stress[-1] - np.interp(before, plastic, stress)) / (plastic[-1] - before)
    length, rise = 4 * (top - stress[-1]) / max(slope, 1.0), 1 - stress[-1] / top
    if length > max(2 * rise, _USUAL_REACH):
        length = uniform_strain(1 - rise)
    length = min(length, max(rise, _USUAL_REACH))
    along = np.linspace(0, 1, 41)[1:]
    added = top - (top - stress[-1]) * (1 - along) ** 3
    return np.append(plastic, plastic[-1] + length * along), np.append(stress, added)


def _grid(end: float) -> FloatArray:
    """Close together at the knee, and with a row at 0.2 %."""
    steps = np.append(np.geomspace(_FIRST_YIELD, 0.002, 16), 0.002 * 1.04 ** np.arange(1, 200))
    end = max(end, 0.002)
    return np.append(steps[steps < 0.98 * end], end)


def _cell_means(plastic: FloatArray, stress: FloatArray, grid: FloatArray) -> FloatArray:
    """The mean stress around each strain. Holds have no length, so their dips drop out."""
    reach = np.gradient(grid) / 2
    reach[[0, -1]] = 0.1 * reach[[0, -1]]
    around = grid[:, None] + reach[:, None] * np.linspace(-1, 1, 41)
    return np.asarray(np.interp(around, plastic, stress).mean(axis=1))


def _corners(peeq: FloatArray, stress: FloatArray) -> list[int]:
    """The fewest rows that give the curve to 0.02 %, adding the worst-matched one each time."""
    kept = [0, peeq.size - 1]
    while len(kept) < MOST_ROWS:
        misses = np.abs(np.interp(peeq, peeq[kept], stress[kept]) / stress - 1)
        if misses.max() < 2e-4:
            break
        kept = sorted([*kept, int(misses.argmax())])
    return kept

"""The path of a test: its reversals, and the travel that names each moment on it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from calibrate.runtime.arrays import BoolArray, FloatArray, IntArray

_BLOCK = 32
_MANY = 20_000  # extremes, which are slow to walk one by one


@dataclass(frozen=True)
class Loading:
    """Straight runs from zero through `targets`. Runs are numbered from 1.

    Travel is the sum of |displacement increment|.
    """

    targets: tuple[float, ...]

    @cached_property
    def corners(self) -> FloatArray:
        return np.array([0.0, *self.targets])

    @cached_property
    def ends(self) -> FloatArray:
        """The travel at each corner."""
        return np.concatenate([[0.0], np.cumsum(np.abs(np.diff(self.corners)))])

    def is_tensile(self, run: int) -> bool:
        return bool(self.corners[run] > self.corners[run - 1])

    def travel_at(self, run: int, displacement: float) -> float:
        return float(self.ends[run - 1] + abs(displacement - self.corners[run - 1]))

    def locate(self, travel: float) -> tuple[int, float]:
        """The run and the displacement at a travel."""
        run = np.clip(np.searchsorted(self.ends, travel * (1 - 1e-9)), 1, len(self.targets))
        return int(run), float(np.interp(travel, self.ends, self.corners))


def from_protocol(protocol: list[float]) -> Loading:
    """Targets that repeat, or that lie on the way to the next, are no reversals."""
    values = np.array([0.0, *protocol])
    return Loading(tuple(values[_extremes(values)[1:]].tolist()))


def trace(deformation: FloatArray) -> tuple[Loading, FloatArray]:
    """Every reversal that stands clear of the noise, and the travel at each row.

    The solver follows this path, so a small real unloading is simulated as one.
    """
    path = np.concatenate([[0.0], deformation])
    threshold = _jitter(path)
    turns = _turns(path, threshold, lambda i, j: True)
    loading = Loading(tuple(path[turns].tolist()))
    run = np.minimum(np.searchsorted(turns, np.arange(1, path.size)), len(turns) - 1)
    start, end = loading.corners[run], loading.corners[run + 1]
    along = np.clip((deformation - start) * np.sign(end - start), 0, np.abs(end - start))
    return loading, loading.ends[run] + along


def excursion_ends(deformation: FloatArray, load: FloatArray) -> IntArray:
    """The row at which each excursion has its extreme deformation.

    A reversal is true if the load follows it by half its peak, or by a tenth of its peak while
    it changes sign or the deformation goes back by a tenth of its range.
    """
    x, y = np.concatenate([[0.0], deformation]), np.concatenate([[0.0], load])
    span, peak, floor = np.ptp(x), np.abs(y).max(), 3 * min(noise(deformation), 0.002 * np.ptp(x))

    def is_true(i: int, j: int) -> bool:
        back = abs(x[j] - x[i])
        change = (y[j] - y[i]) * np.sign(x[j] - x[i]) / peak
        through_zero = y[i] * y[j] <= 0 and abs(y[j]) > 0.08 * peak
        return change > 0.5 or (change > 0.1 and (back > span / 10 or through_zero))

    return np.array(_turns(x, floor, is_true), dtype=np.int64) - 1


def noise(values: FloatArray) -> float:
    """The standard deviation of white noise on a smooth signal, from its third differences."""
    if values.size < 8:
        return 0.0
    return float(np.median(np.abs(np.diff(values, 3)))) / (0.6745 * np.sqrt(20))


def find_spikes(values: FloatArray) -> BoolArray:
    """Single rows far from both neighbours, where the rows around them are calm."""
    step, spike = np.diff(values), np.zeros(values.size, dtype=bool)
    height = np.minimum(np.abs(step[1:-2]), np.abs(step[2:-1]))
    around = np.abs([step[:-3], step[3:], step[1:-2] + step[2:-1]]).max(axis=0)
    usual = np.ptp(np.percentile(values, [2, 98], method="nearest"))
    spike[2:-2] = (height > 0.15 * usual) & (around < 0.15 * height)
    return spike


def _extremes(values: FloatArray) -> IntArray:
    """The first row, each local extreme and the last row that moves."""
    steps = np.diff(values)
    moving = np.flatnonzero(steps)
    turning = np.diff(np.sign(steps[moving]), append=0) != 0
    return np.concatenate([[0], moving[turning] + 1])


def _jitter(values: FloatArray) -> float:
    """The largest swing that noise alone could make."""
    span = np.ptp(values)
    return float(np.clip(10 * noise(values), 0.001 * span, 0.02 * span))


def _candidates(values: FloatArray) -> IntArray:
    """The extremes, less those inside a stretch of mere jitter, of which a long record is full."""
    rows = _extremes(values)
    blocks = rows[1 : 1 + (rows.size - 1) // _BLOCK * _BLOCK].reshape(-1, _BLOCK)
    heights = values[blocks]
    inner = (heights > heights.min(axis=1)[:, None]) & (heights < heights.max(axis=1)[:, None])
    calm = np.ptp(heights, axis=1) <= _jitter(values)
    return np.setdiff1d(rows, blocks[inner & calm[:, None]], assume_unique=True)


def _without_wiggles(rows: IntArray, values: FloatArray, least: float) -> IntArray:
    """Drop each pair of extremes that is under `least` apart, and inside the swings on both sides."""
    for _ in range(4 if rows.size > _MANY else 0):
        steps = np.diff(values[rows])
        swing, against = (
            np.abs(steps),
            (steps[1:-1] * steps[:-2] < 0) & (steps[1:-1] * steps[2:] < 0),
        )
        small = (swing[1:-1] <= np.minimum(least, swing[:-2])) & (swing[1:-1] < swing[2:])
        first = np.flatnonzero(small & against) + 1
        rows = np.delete(rows, np.append(first, first + 1))
    return rows


def _turns(values: FloatArray, least: float, is_reversal: Callable[[int, int], bool]) -> list[int]:
    """The rows of the extremes that the values leave by over `least`, and of the last extreme.

    `is_reversal(extreme, later row)` must hold too.
    """
    turns, best, extreme, direction = [], 0, float(values[0]), 0
    rows = _without_wiggles(_candidates(values), values, least)[1:]
    for row, value in zip(rows.tolist(), values[rows].tolist(), strict=True):
        change = value - extreme
        if change * direction > 0:
            best, extreme = row, value
        elif abs(change) > least and is_reversal(best, row):
            turns += [best] if direction else []
            best, extreme, direction = row, value, 1 if change > 0 else -1
    return [*turns, best or int(np.abs(values).argmax())]

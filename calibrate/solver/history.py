"""What a simulation gives back."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from calibrate.runtime.arrays import FloatArray


@dataclass(frozen=True)
class History:
    """A specimen at rest and after each step. Fields have a column for each cell of the mesh.

    `travel` is the sum of |displacement increment|. It only rises, so it names a moment of a test.
    """

    travel: FloatArray  # mm
    displacement: FloatArray  # mm, over the gauge length
    force: FloatArray  # N
    triaxiality: FloatArray
    lode: FloatArray
    peeq: FloatArray

    def until(self, travel: float) -> "History":
        """The steps up to the first that reaches `travel`."""
        count = int(np.searchsorted(self.travel, travel * (1 - 1e-9))) + 1
        return History(*(values[:count] for values in vars(self).values()))

    def sample(self, values: FloatArray, travel: FloatArray) -> FloatArray:
        """Interpolate `values`, a row for each step, by a monotone cubic between reversals."""
        turns = np.flatnonzero(np.diff(np.sign(np.diff(self.displacement)))) + 1
        travel = np.clip(travel, 0, self.travel[-1])
        leg_of = np.searchsorted(self.travel[turns], travel)
        sampled = np.empty((travel.size, *values.shape[1:]))
        for leg, (first, last) in enumerate(pairwise([0, *turns, self.travel.size - 1])):
            steps, wanted = slice(first, last + 1), leg_of == leg
            sampled[wanted] = _bounded_cubic(self.travel[steps], values[steps], travel[wanted])
        return sampled


def _bounded_cubic(x: FloatArray, y: FloatArray, at: FloatArray) -> FloatArray:
    """A monotone cubic, kept between each step's chord and the line of the step before.

    A curve that bends one way lies there. Left free, the cubic bulges ahead of a knee, and makes
    a specimen stiffer than elastic. The first step after a reversal is elastic, so it is straight.
    """
    from scipy.interpolate import PchipInterpolator  # half a second, which `inspect` is spared

    step = np.clip(np.searchsorted(x, at) - 1, 0, x.size - 2)
    slopes = np.diff(y, axis=0).T / np.diff(x)
    chord, before = (
        y[step] + (slopes[..., i] * (at - x[step])).T for i in (step, (step - 1).clip(0))
    )
    return np.clip(
        PchipInterpolator(x, y)(at), np.minimum(chord, before), np.maximum(chord, before)
    )

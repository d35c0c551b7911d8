"""What a simulation gives back."""

from dataclasses import dataclass

import numpy as np

from calibrate.runtime.arrays import FloatArray


@dataclass(frozen=True)
class History:
    """A specimen at rest and after each step. Fields have a column for each site of the mesh.

    `travel` is the sum of |displacement increment|. It only rises, so it names a moment of a test.
    """

    travel: FloatArray  # mm
    displacement: FloatArray  # mm, over the gauge length
    force: FloatArray  # N
    contraction: FloatArray  # mm, of the diameter or thickness
    triaxiality: FloatArray
    lode: FloatArray
    peeq: FloatArray

    def until(self, travel: float) -> "History":
        """The steps up to the first that reaches `travel`."""
        count = int(np.searchsorted(self.travel, travel * (1 - 1e-9))) + 1
        return History(*(values[:count] for values in vars(self).values()))

    def sample(self, values: FloatArray, travel: FloatArray) -> FloatArray:
        """Interpolate `values`, a row for each step, by a monotone cubic between reversals.

        The cubic is kept between each step's chord and the line of the step before. A curve that
        bends one way lies there. Left free, the cubic bulges ahead of a knee, and makes a specimen
        stiffer than elastic. The first step after a reversal is elastic, so it is straight.
        """
        x, y = self.travel, values.T
        sizes, ways = np.diff(x), np.sign(np.diff(self.displacement))
        opens = np.append(True, ways[1:] != ways[:-1])
        chords = np.diff(y) / sizes
        before = np.where(opens, chords, np.roll(chords, 1, axis=-1))
        # Fritsch and Butland's mean of two chords. A leg ends as a parabola does.
        share = (2 * sizes + np.roll(sizes, 1)) / (3 * (sizes + np.roll(sizes, 1)))
        monotone = chords * before > 0
        start = (
            chords
            * before
            * monotone
            / np.where(monotone, share * chords + (1 - share) * before, 1)
        )
        end = np.where(np.roll(opens, -1), 2 * chords - start, np.roll(start, -1, axis=-1))

        step = np.clip(np.searchsorted(x, travel) - 1, 0, sizes.size - 1)
        u = np.clip((travel - x[step]) / sizes[step], 0, 1)
        chord, line, first, last = (slopes[..., step] for slopes in (chords, before, start, end))
        secant = chord + (1 - u) * ((1 - u) * (first - chord) - u * (last - chord))
        secant = np.clip(secant, np.minimum(chord, line), np.maximum(chord, line))
        return np.asarray(y[..., step] + secant * u * sizes[step]).T

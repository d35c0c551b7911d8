"""The time of each row of a table."""

import re

import numpy as np
import pandas as pd

from calibrate.runtime.arrays import FloatArray

_IN_WORDS = re.compile(r"(?:Time|Length) *= *([-+]?[\d.]+(?:E[-+]?\d+)?)", re.IGNORECASE)


def is_described(frames: pd.Series) -> bool:
    """Abaqus names a frame as 'Increment 4: Step Time = 0.1'."""
    return any(_IN_WORDS.search(str(cell)) for cell in frames[:10])


class StepClock:
    """The total time. Each step's own starts again from zero."""

    def __init__(self) -> None:
        self._starts: dict[object, float] = {}
        self._latest = 0.0

    def times(self, frames: pd.Series, steps: pd.Series | None) -> FloatArray:
        steps = pd.Series("", frames.index) if steps is None else steps
        of_frame, described = pd.factorize(frames, use_na_sentinel=False)
        of_step, names = pd.factorize(steps, use_na_sentinel=False)
        places, pairs = pd.factorize(of_step * len(described) + of_frame)
        times = np.full(len(pairs), np.nan)
        for i, (step, frame) in enumerate(zip(*divmod(pairs, len(described)), strict=True)):
            if found := _IN_WORDS.search(str(described[frame])):
                times[i] = self._starts.setdefault(names[step], self._latest) + float(found[1])
                self._latest = max(self._latest, times[i])
        return np.asarray(times[places])

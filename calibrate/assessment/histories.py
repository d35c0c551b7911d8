"""The spooled rows of a run as checked histories, a block of points at a time."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from calibrate.assessment.output import Output
from calibrate.assessment.spool import Spool
from calibrate.errors import InputError
from calibrate.runtime.advice import advise
from calibrate.runtime.arrays import BoolArray, FloatArray, IntArray
from calibrate.runtime.notes import Note

# A node's plastic strain is extrapolated, and dips while that of a far Gauss point catches up. These
# shares of the largest in the model are a dip that shows too coarse a mesh, and a wrong variable.
_COARSE_DIP, _NODAL_DIP = 0.05, 0.5
_ROUNDING = 1e-5


class Block(NamedTuple):
    """Points with equally many frames. Fields have a row for each frame."""

    points: IntArray
    time: FloatArray
    peeq: FloatArray
    triaxiality: FloatArray
    lode: FloatArray


class Histories:
    def __init__(self, output: Output, spool: Spool, chosen: BoolArray) -> None:
        self.output, self._spool = output, spool
        self.counts = np.pad(spool.counts, (0, chosen.size - spool.counts.size))
        self.assessed = chosen & (self.counts > 0)
        if not self.assessed.any():
            raise InputError("no point of that set has results. Write the output for it.")
        self._dip = 0.0
        self._without = int((chosen & ~self.assessed).sum())

    def ranges(self) -> Iterator[range]:
        return self._spool.ranges()

    def blocks(self, points: range) -> Iterator[Block]:
        counts, kept = self.counts[points], self.assessed[points]
        if not kept.any():
            return
        rows, starts = self._spool.read(points), np.cumsum(counts) - counts
        for count in np.unique(counts[kept]):
            own = np.flatnonzero(kept & (counts == count))
            place, time, peeq, triaxiality, lode = rows[:, starts[own] + np.arange(count)[:, None]]
            highest = np.maximum.accumulate(np.maximum(peeq, 0), axis=0)
            self._check(own + points.start, place, highest - peeq, peeq, lode)
            yield Block(own + points.start, time, highest, triaxiality, np.clip(lode, -1, 1))

    def _check(
        self,
        points: IntArray,
        place: FloatArray,
        dip: FloatArray,
        peeq: FloatArray,
        lode: FloatArray,
    ) -> None:
        output = self.output
        allowed = _NODAL_DIP * output.largest_peeq if output.nodal else _ROUNDING * peeq
        falls = "peeq falls. It must be the cumulative plastic strain, in order of time"
        if output.place != "frame":
            falls += ", with a column 'point' if there are several points"
        if output.materials[1:]:
            falls += f". If that point is of another material, {advise(only=output.materials[0])}"
        self._dip = max(self._dip, dip.max())
        faults = {
            falls: dip > 1e-9 + allowed,
            "lode is outside -1 to 1. Give the Lode parameter, not an angle": np.abs(lode) > 1.001,
        }
        for fault, found in faults.items():
            if found.any():
                first = np.where(found, place, np.inf).argmin()
                where = f"{output.place} {place.flat[first]:.0f}"
                if len(output.names) > 1:
                    where += f", point {output.names[points[first % points.size]]}"
                raise InputError(f"{where}: {fault}.")

    def notes(self, time: FloatArray) -> Iterator[Note]:
        """Once all blocks have been read. `time` is the critical point's."""
        output, counts = self.output, self.counts[self.assessed]
        size = f"{_some(counts.max(), 'frame')} of {_some(counts.size, 'point')}"
        named = f", named by {output.naming}" if output.naming else ""
        last = f" The last is at time {time[-1]:.6g}." if output.time_name == "Time" else ""
        yield Note(f"It has {size}{named}.{last}")
        if self._dip > _COARSE_DIP * output.largest_peeq and output.nodal:
            text = (
                f"The plastic strain of a node falls by {self._dip:.2g}, as happens when a solver "
                "extrapolates from coarse elements. Its highest value so far was kept. Results at "
                "the integration points are sounder."
            )
            yield Note(text, "nodal-dip")
        if self._without:
            yield Note(f"There are no results for {_some(self._without, 'other point')}.")
        if short := (counts < counts.max()).sum():
            text = (
                f"There are fewer frames for {_some(short, 'point')}, as with deleted elements or a "
                "file that was cut short. The damage there is that of the frames that were read."
            )
            yield Note(text, "fewer-frames")


def _some(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (int(count) != 1)}"

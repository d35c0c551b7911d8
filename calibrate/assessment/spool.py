"""Rows that arrive in any order, kept on disk and handed back by key.

A solver writes frame after frame, and damage is summed point by point. Turning the one order into
the other on disk keeps the memory the same, however many frames there are.
"""

import tempfile
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from calibrate.errors import InputError
from calibrate.runtime.arrays import FloatArray, IntArray

MAX_ROWS = 200_000_000
MAX_POINTS = 5_000_000

_SEGMENT = 1_000_000  # rows that are sorted and written together
_BLOCK = 300_000  # rows that are handed back together, unless one granule has more
_MAX_BLOCK = 20_000_000
_IN_MEMORY = 20_000_000  # bytes


def check_size(points: int, rows: int = 0) -> None:
    if points > MAX_POINTS or rows > MAX_ROWS:
        raise InputError(
            f"it has over {MAX_POINTS:,} points, or over {MAX_ROWS:,} points times frames. "
            "Write the output for a set of elements round the detail."
        )


class Spool:
    """Rows of one key keep their order. Keys are indexed on disk by the `granule`."""

    def __init__(self, granule: int = 64) -> None:
        self.counts = np.zeros(0, np.int64)  # rows, by key
        self._granule, self._width = granule, 0
        self._file = tempfile.SpooledTemporaryFile(_IN_MEMORY)  # noqa: SIM115
        self._waiting: list[FloatArray] = []
        self._segments: list[IntArray] = []  # the row of the file at which each granule starts
        self._written = 0

    def close(self) -> None:
        self._file.close()

    def add(self, keys: IntArray, *columns: ArrayLike) -> None:
        rows = np.empty((keys.size, 1 + len(columns)))
        for i, column in enumerate((keys, *columns)):
            rows[:, i] = column
        counts = np.bincount(keys, minlength=self.counts.size)
        counts[: self.counts.size] += self.counts
        self.counts, self._width = counts, rows.shape[1]
        self._waiting.append(rows)
        total = int(counts.sum())
        check_size(counts.size, total)
        if total - self._written >= _SEGMENT:
            self._write()

    def _write(self) -> None:
        rows = _sorted(self._waiting)
        self._waiting = []
        borders = np.arange(0, self.counts.size + self._granule, self._granule)
        self._segments.append(self._written + np.searchsorted(rows[:, 0], borders))
        self._written += len(rows)
        try:
            self._file.write(rows.tobytes())
            self._file.flush()
        except OSError as error:
            raise InputError(
                f"its histories do not fit into {tempfile.gettempdir()} ({error.strerror}). "
                "Make room there, or set TMPDIR to a folder on another disk."
            ) from None

    def read(self, keys: range) -> FloatArray:
        """The columns of these keys' rows, sorted by key. Nothing may be added after this."""
        if self._waiting:
            self._write()
        granules = keys.start // self._granule, -(-keys.stop // self._granule)
        parts, size = [], 8 * self._width
        for starts in self._segments:
            first, last = starts.take(granules, mode="clip").tolist()
            self._file.seek(first * size)
            parts.append(np.frombuffer(self._file.read((last - first) * size)))
        rows = _sorted([part.reshape(-1, self._width) for part in parts])
        first, last = np.searchsorted(rows[:, 0], [keys.start, keys.stop])
        return rows[first:last, 1:].T

    def ranges(self) -> Iterator[range]:
        """All keys, as many at a time as are convenient to hold."""
        starts = np.arange(0, self.counts.size, self._granule)
        sizes = np.add.reduceat(self.counts, starts)
        if sizes.max() > _MAX_BLOCK:
            raise InputError(
                f"{self._granule} of its points have over {_MAX_BLOCK:,} rows. Split it by point."
            )
        firsts = starts[np.unique((np.cumsum(sizes) - sizes) // _BLOCK, return_index=True)[1]]
        return map(range, firsts.tolist(), [*firsts[1:].tolist(), self.counts.size])


def _sorted(parts: list[FloatArray]) -> FloatArray:
    rows = np.concatenate(parts)
    return rows.take(rows[:, 0].argsort(kind="stable"), axis=0)

"""Names for the array types, and arrays laid out in lanes for the kernels."""

import math
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.float64]
IntArray = NDArray[np.int64]
BoolArray = NDArray[np.bool_]
# One row of a structured array, and the array. Kernels read their fields as attributes.
Struct = Any
StructArray = Any

WIDTH = 8  # lanes in a pack


def zeros(shape: tuple[int, ...], dtype: Any = np.float64) -> Any:
    """An array that starts on a cache line. Lanes that straddle two take twice as long."""
    size, line = math.prod(shape) * np.dtype(dtype).itemsize, 8 * WIDTH
    memory = np.zeros(size + line, np.uint8)
    start = -memory.ctypes.data % line
    return memory[start : start + size].view(dtype).reshape(shape)


@cache
def in_lanes(row: np.dtype) -> np.dtype:
    """A structure of floats, with lanes as a last axis of each field."""
    return np.dtype([(n, "f8", (*row[n].shape, WIDTH)) for n in row.names or ()], align=True)


def packed(count: int) -> IntArray:
    """Which of `count` items is in each lane of each pack. The last fills the spare lanes."""
    return np.minimum(np.arange(-(-count // WIDTH) * WIDTH), count - 1).reshape(-1, WIDTH)


def to_lanes(rows: StructArray) -> StructArray:
    """Rows of floats as packs."""
    values = rows.view(np.float64).reshape(rows.size, -1)[packed(rows.size)]
    packs = zeros((len(values),), in_lanes(rows.dtype))
    packs.view(np.float64).reshape(len(values), -1, WIDTH)[:] = values.swapaxes(1, 2)
    return packs


def from_lanes(values: FloatArray, count: int) -> FloatArray:
    """From (pack, ..., lane) to (item, ...)."""
    return np.moveaxis(values, -1, 1).reshape(-1, *values.shape[1:-1])[:count]


def rounded(values: FloatArray) -> list[float]:
    """Six figures, which keeps saved results and charts small."""
    return [float(f"{value:.6g}") for value in values.tolist()]


def extreme_rows(columns: FloatArray, width: int) -> IntArray:
    """In each stretch of `width` rows, those where a column is least or greatest, so spikes show."""
    starts = np.arange(0, len(columns), width)
    blocks = columns[np.minimum(starts[:, None] + np.arange(width), len(columns) - 1)]
    return np.unique([starts[:, None] + pick(blocks, axis=1) for pick in (np.argmin, np.argmax)])

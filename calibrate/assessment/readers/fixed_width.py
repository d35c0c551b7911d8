"""CalculiX's lines of fixed width as numbers, several times as fast as a general parser."""

import numpy as np

from calibrate.runtime.arrays import FloatArray, IntArray

_POWERS = np.array([float(f"1e{power}") for power in range(-120, 121)])
_ZERO = np.uint8(ord("0"))


def letters_of(text: bytes, width: int) -> np.ndarray | None:
    """By line and place, if every line has this width."""
    size = text.find(b"\n") + 1
    if size - width not in (1, 2) or len(text) % size:
        return None
    lines = np.frombuffer(text, np.uint8).reshape(-1, size)
    return lines[:, :width] if (lines[:, -1] == ord("\n")).all() else None


def _digits(places: np.ndarray) -> IntArray:
    number = np.zeros(places.shape[1:], np.int64)
    for digit in places:
        number *= 10
        number += digit
    return number


def whole_numbers(letters: np.ndarray) -> IntArray:
    """From digits with blanks before them, along the last axis."""
    digits = np.maximum(np.moveaxis(letters, -1, 0), _ZERO) - _ZERO
    if (digits > 9).any():
        raise ValueError("a number holds a letter")
    return _digits(digits)


def reals(letters: np.ndarray) -> FloatArray | None:
    """From such as '-1.23456E+02' along the last axis, or None if any has another form."""
    places = np.ascontiguousarray(np.moveaxis(letters, -1, 0))
    digits = places[[1, *range(3, len(places) - 4), -2, -1]] - _ZERO
    if (digits > 9).any() or (places[2] != ord(".")).any() or (places[-4] != ord("E")).any():
        return None
    signs = [1 - 2 * (places[i] == ord("-")).astype(np.int8) for i in (0, -3)]
    power = signs[1] * _digits(digits[-2:]) - (len(digits) - 3)
    return np.asarray(signs[0] * _digits(digits[:-2]) * _POWERS[power + 120])

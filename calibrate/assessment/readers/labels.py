"""The points of a table, from the labels in its rows."""

import numpy as np
import pandas as pd

from calibrate.runtime.arrays import FloatArray, IntArray


class PointNumbers:
    """Numbers points in their order of appearance, over all pieces of a table."""

    def __init__(self) -> None:
        self.names: list[str] = []
        self._keys = pd.Index([], dtype=np.uint64)
        self._words: dict[str, int] = {}

    def of(self, labels: pd.DataFrame) -> tuple[IntArray, IntArray]:
        """Each row's point, and the first row of each point that is new."""
        keys = np.zeros(len(labels), np.uint64)
        for _, column in labels.items():
            keys = pd.util.hash_array(keys ^ pd.util.hash_array(self._codes(column)))
        points = self._keys.get_indexer(keys)
        unknown = np.flatnonzero(points < 0)
        firsts = unknown[~pd.Index(keys[unknown]).duplicated()]
        if firsts.size:
            self._keys = self._keys.append(pd.Index(keys[firsts]))
            points = self._keys.get_indexer(keys)
            parts = [texts_of(column) for _, column in labels.iloc[firsts].items()]
            self.names += [":".join(filter(None, name)) for name in zip(*parts, strict=True)] or [
                "1"
            ]
        return points, firsts

    def _codes(self, column: pd.Series) -> FloatArray:
        """A label has one code, whether pandas took its piece of the column as numbers or as text."""
        if column.dtype.kind in "fiu":
            return np.nan_to_num(column.to_numpy(dtype=float), nan=-0.5)
        places, cells = pd.factorize(column)
        texts = [_text(cell) for cell in cells]
        codes = [
            float(text)
            if text.isdecimal()
            else -1.5 - self._words.setdefault(text, len(self._words))
            for text in texts
        ]
        return np.array([*codes, -0.5])[places]


def _text(cell: object) -> str:
    return str(cell).strip().removesuffix(".0")


def texts_of(column: pd.Series) -> np.ndarray:
    """Each cell as it was typed, or empty."""
    places, cells = pd.factorize(column)
    return np.array([*map(_text, cells.tolist()), ""], dtype=object)[places]

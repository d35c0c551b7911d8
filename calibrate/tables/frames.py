"""Columns that are in memory, as text, so that they are read by the same rules as a file."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain
from numbers import Integral

from calibrate.errors import InputError
from calibrate.runtime import pandas as pd
from calibrate.tables.headers import Header, header_of
from calibrate.tables.workbook import MAX_CELLS


def check_cells(count: int) -> None:
    if count > MAX_CELLS:
        raise InputError(
            f"it holds {count:,} values and the limit is {MAX_CELLS:,}. Keep fewer channels or rows."
        )


def labels_of(frame: pd.DataFrame) -> list[str]:
    """The levels of a header are joined, so ('Force', 'kN') is 'Force kN'."""
    levels = (label if isinstance(label, tuple) else (label,) for label in frame.columns)
    return [
        " ".join(" ".join(str(p) for p in parts if not str(p).startswith("Unnamed: ")).split())
        for parts in levels
    ]


def frame_as_text(frame: pd.DataFrame, preamble: Iterable[str] = ()) -> bytes:
    """With tabs, and the header on the line after the preamble. A named index is a column."""
    check_cells(frame.size)
    if any(frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    named = not all(isinstance(label, Integral) for label in frame.columns)
    frame = frame.replace(r"[\r\n\t]+", " ", regex=True) if _has_text(frame) else frame
    table = frame.to_csv(
        sep="\t", header=named and labels_of(frame), index=False, lineterminator="\n"
    )
    return ("".join(f"{line}\n" for line in preamble) + table).encode(errors="replace")


def _has_text(frame: pd.DataFrame) -> bool:
    return any(kind.kind == "O" for kind in frame.dtypes)


def numbered(pieces: Iterable[pd.DataFrame]) -> tuple[list[Header], Iterator[pd.DataFrame]]:
    """The headers of a table in one piece or more, and the pieces with their columns by number."""
    rest = iter(pieces)
    first = next(rest)
    headers = [header_of(i, label) for i, label in enumerate(labels_of(first))]
    return headers, (piece.set_axis(range(len(headers)), axis=1) for piece in chain([first], rest))

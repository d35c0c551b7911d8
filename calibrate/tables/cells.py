"""The lines of a table as numbers, a piece at a time."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np

from calibrate.errors import InputError
from calibrate.runtime import pandas as pd
from calibrate.runtime.arrays import BoolArray, FloatArray
from calibrate.tables.headers import BLANKS
from calibrate.tables.layout import Layout
from calibrate.tables.numbers import MISSING, is_missing, parse_number

_SPARE_CELLS = 8  # a spreadsheet's side calculations make some rows wider than the first ones
_NO_READING = 1e30  # instruments write 9.9e37 or the largest float where they have no reading
_SHORT = 5_000_000  # bytes; pandas reads more than this fast enough to repay loading it


def plain_numbers(body: bytes, layout: Layout) -> FloatArray | None:
    """A short table's columns, if every cell is a plain number. All else is for `chunks_of`."""
    blanks = layout.separator == BLANKS
    allowed = b"0123456789.eE+-\n " + (b"\t" if blanks else layout.separator.encode())
    if len(body) > _SHORT or body.translate(None, allowed):
        return None
    try:
        rows = np.loadtxt(io.BytesIO(body), delimiter=None if blanks else layout.separator, ndmin=2)
    except ValueError:
        return None
    whole = rows.shape == (body.count(b"\n"), len(layout.headers))
    points = all(header.decimal == "." for header in layout.headers)
    return rows.T.copy() if whole and points and np.abs(rows).max() <= _NO_READING else None


def chunks_of(stream: BinaryIO, layout: Layout, size: int, quoted: bool) -> Iterator[pd.DataFrame]:
    """Pieces of `size` rows, indexed by line."""
    marks = {i: header.decimal for i, header in enumerate(layout.headers) if header.numeric}
    decimal = "." if layout.separator == "," else Counter(marks.values()).most_common(1)[0][0]
    try:
        for chunk in pd.read_csv(
            stream,
            sep=r"\s+" if layout.separator == BLANKS else layout.separator,
            header=None,
            names=range(max(layout.width, len(layout.headers)) + _SPARE_CELLS),
            index_col=False,
            decimal=decimal,
            dtype={i: object for i, mark in marks.items() if mark != decimal},
            na_values=[*MISSING, "NaN", "NAN"],
            keep_default_na=False,
            quoting=csv.QUOTE_MINIMAL if quoted else csv.QUOTE_NONE,
            skipinitialspace=True,
            skip_blank_lines=False,
            low_memory=False,
            encoding_errors="replace",
            chunksize=size,
        ):
            chunk.index += layout.first_line
            yield chunk
    except pd.errors.ParserError as error:
        found = re.search(r"line (\d+)", str(error))
        fault = (
            f"line {int(found[1]) + layout.first_line - 1} has more cells than the table"
            if found
            else error
        )
        raise InputError(f"{fault}. Correct or delete that line.") from None


def numbers_of(column: pd.Series, decimal: str) -> tuple[FloatArray, BoolArray]:
    """A column's values, NaN where it has none, and which cells hold words."""
    words = np.zeros(len(column), dtype=bool)
    if column.dtype.kind in "fiu":
        values = column.to_numpy(dtype=float, copy=True)
    else:
        cells = [str(cell) for cell in column.to_numpy(dtype=object, na_value="")]
        grouping = "," if decimal == "." else "."
        plain = ["" if grouping in cell else cell.replace(",", ".") for cell in cells]
        values = pd.to_numeric(np.array(plain, dtype=object), errors="coerce").astype(float)
        for row in np.flatnonzero(np.isnan(values)):
            values[row] = parse_number(cells[row], decimal)
            words[row] = np.isnan(values[row]) and not is_missing(cells[row])
    values[np.abs(values) > _NO_READING] = np.nan
    return values, words

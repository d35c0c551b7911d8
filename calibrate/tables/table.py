"""The numbers of a file's table, with the line that each came from."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import numpy as np
import pandas as pd

from calibrate.errors import InputError
from calibrate.runtime.arrays import BoolArray, FloatArray, IntArray
from calibrate.tables.layout import BLANKS, HEAD_BYTES, Layout, find_layout, split_cells
from calibrate.tables.numbers import MISSING, is_missing, parse_number
from calibrate.tables.text import read_bytes, read_table_text
from calibrate.tables.units import parse_unit, split_unit
from calibrate.tables.workbook import is_workbook

MAX_ROWS = 10_000_000

_STREAM_FROM = 50_000_000  # bytes
_TOTAL = re.compile(r"(total|sum|summe|mean|average|median|合計|平均)\W*", re.IGNORECASE)
_LABEL = re.compile(r"\W*[^\W\d]")
_SPARE_CELLS = 2
_NO_READING = 1e30  # instruments write 9.9e37 or the largest float where they have no reading
_CHUNK = 20_000  # rows; one word in a chunk sends its whole column down the slow path


@dataclass(frozen=True)
class Table:
    """One row for each line from the first row of numbers on. A cell without a number is NaN."""

    layout: Layout
    values: dict[int, FloatArray]  # by column
    words: dict[int, BoolArray]  # by column: the cell holds text that is no number
    body: bytes

    def rows_of(self, columns: Sequence[int]) -> IntArray:
        """The rows that hold readings of these columns.

        Repeated headers, remarks and a footer are passed over. A damaged cell is an error.
        """
        has_number = np.any([np.isfinite(self.values[i]) for i in columns], axis=0)
        spoilt = np.any([self.words[i] for i in columns], axis=0)
        wordy = np.any(list(self.words.values()), axis=0)
        clean = np.flatnonzero(has_number & ~wordy)
        after = np.flatnonzero(wordy & (np.arange(wordy.size) > clean.max(initial=-1)))
        if after.size and clean.size > has_number.sum() / 2:
            # A footer's lines start with a label. Any other is a reading, however damaged.
            labelled = [bool(_LABEL.match("".join(cells))) for cells in self.cells(after)]
            has_number[after[labelled]] = spoilt[after[labelled]] = False
        if spoilt.any():
            self._check_words(np.flatnonzero(spoilt), has_number, columns)
        return np.flatnonzero(has_number & ~spoilt)

    def cells(self, rows: IntArray) -> list[list[str]]:
        """The text of some rows."""
        ends = np.flatnonzero(np.frombuffer(self.body, np.uint8) == ord("\n"))
        lines = (self.body[ends[row - 1] + 1 if row else 0 : ends[row]] for row in rows)
        return [split_cells(line.decode(errors="replace"), self.layout.separator) for line in lines]

    def refuse_totals(self, rows: IntArray) -> None:
        """In a table with a row for each test, a row of totals or means would pass for one."""
        for row, cells in zip(rows, self.cells(rows), strict=True):
            for cell in filter(_TOTAL.fullmatch, cells):
                line = row + self.layout.first_line
                raise InputError(f"line {line} is marked '{cell}', and so is no test. Delete it.")

    def _check_words(self, rows: IntArray, has_number: BoolArray, columns: Sequence[int]) -> None:
        layout = self.layout
        above = {(split_cells(line, layout.separator) or [""])[0] for line in layout.preamble}
        for row, cells in zip(rows, self.cells(rows), strict=True):
            line = row + layout.first_line
            repeats_preamble = bool(cells[0]) and cells[0] in above
            for i in (i for i in columns if self.words[i][row] and i < len(cells)):
                header, cell = layout.headers[i], cells[i]
                if has_number[row] and repeats_preamble:
                    continue
                if has_number[row] or re.fullmatch(r"(?=.*\d)[-+()\d.,eE\s]+", cell):
                    raise InputError(
                        f"line {line}, column '{header.label}': '{cell[:40]}' is not a number "
                        f"with '{header.decimal}' as its decimal mark, and any minus sign in front. "
                        "Correct or empty the cell."
                    )
                unit = parse_unit(split_unit(cell)[1] or cell)
                if unit and header.unit and unit != parse_unit(header.unit):
                    raise InputError(
                        f"line {line}: column '{header.label}' changes to '{cell[:40]}'. "
                        "Keep one unit and one order of columns in a file."
                    )


def read_table(path: Path, sheet: str | None = None) -> Table:
    text = read_table_text(path, sheet)
    layout = find_layout(text)
    body = text.split(b"\n", layout.first_line - 1)[-1].rstrip(b"\n") + b"\n"
    del text
    count = body.count(b"\n")
    if count > MAX_ROWS:
        raise InputError(f"the file has {count:,} rows and the limit is {MAX_ROWS:,}. Thin it.")
    # An unpaired quotation mark would swallow lines unseen.
    paired = b'"' not in body or all(line.count(b'"') % 2 == 0 for line in io.BytesIO(body))
    numeric = [i for i, header in enumerate(layout.headers) if header.numeric]
    parts: dict[int, list[tuple[FloatArray, BoolArray]]] = {i: [] for i in numeric}
    for chunk in _chunks(io.BytesIO(body), layout, _CHUNK, paired):
        for i in numeric:
            parts[i].append(numbers_of(chunk[i], layout.headers[i].decimal))
    values = {i: np.concatenate([part[0] for part in parts[i]]) for i in numeric}
    words = {i: np.concatenate([part[1] for part in parts[i]]) for i in numeric}
    if values[numeric[0]].size != count:
        raise InputError("a quoted cell runs over several lines. Remove the quotation marks.")
    return Table(layout, values, words, body)


@contextmanager
def stream_table(path: Path, limit: int) -> Iterator[tuple[Layout, Iterator[pd.DataFrame]]]:
    """A table in pieces, indexed by line. A large one must be UTF-8, and is never held whole."""
    head = read_bytes(path, limit, HEAD_BYTES)
    large = path.stat().st_size > _STREAM_FROM and not is_workbook(head) and b"\x00" not in head
    text = (
        head.removeprefix(codecs.BOM_UTF8).replace(b"\r", b"") if large else read_table_text(path)
    )
    layout = find_layout(text)
    with path.open("rb") if large else io.BytesIO(text) as stream:
        for _ in layout.preamble:
            stream.readline()
        yield layout, _chunks(stream, layout, 10 * _CHUNK, quoted=True)


def _chunks(stream: BinaryIO, layout: Layout, size: int, quoted: bool) -> Iterator[pd.DataFrame]:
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
            _check_surplus(chunk, layout)
            yield chunk
    except pd.errors.ParserError as error:
        found = re.search(r"line (\d+)", str(error))
        fault = (
            f"line {int(found[1]) + len(layout.preamble)} has more cells than the table"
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


def _check_surplus(chunk: pd.DataFrame, layout: Layout) -> None:
    """Whole numbers beyond the named columns mean that commas in numbers have split cells."""
    named = [i for i, h in enumerate(layout.headers) if h.name != f"column {i + 1}"]
    surplus = chunk.iloc[:, max(named, default=0) + 1 :].dropna(how="all")
    if layout.separator != "," or not named or surplus.empty:
        return
    whole = (surplus.apply(pd.to_numeric, errors="coerce") % 1 == 0).any(axis=1)
    whole &= pd.to_numeric(chunk.loc[surplus.index, named[-1]], errors="coerce").notna()
    if whole.all():
        raise InputError(
            f"line {surplus.index[0]} has more numbers than the header has names. If its commas "
            "are decimal or thousands marks, save the file with semicolons between the columns; "
            "otherwise name every column."
        )

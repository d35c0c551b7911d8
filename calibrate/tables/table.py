"""The numbers of a file's table, with the line that each came from."""

from __future__ import annotations

import io
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from calibrate.errors import InputError
from calibrate.runtime import pandas as pd
from calibrate.runtime.arrays import BoolArray, FloatArray, IntArray
from calibrate.runtime.notes import Note
from calibrate.tables.cells import chunks_of, numbers_of, plain_numbers
from calibrate.tables.headers import Header, split_cells
from calibrate.tables.layout import Layout, find_layout
from calibrate.tables.units import parse_unit, split_unit

MAX_ROWS = 10_000_000

_LABEL = re.compile(r"\W*[^\W\d]")
_STATE = 5  # rows in a run
_CHUNK = 20_000  # rows; one word in a chunk sends its whole column down the slow path


@dataclass(frozen=True, eq=False)
class Table:
    """One row for each line from the first row of numbers on. A cell without a number is NaN."""

    layout: Layout
    values: dict[int, FloatArray]  # by column
    words: dict[int, BoolArray]  # by column: the cell holds text that is no number
    body: bytes
    name: str = ""  # of the test, where a file holds several
    first_preamble: list[str] | None = None  # of the test at the top, if this one lies below it
    place: tuple[int, int] = (1, 1)  # which test of its sheet it is, and of how many
    top: list[str] = field(default_factory=list)  # the lines above the first of them, as written
    notes: list[Note] = field(default_factory=list)

    @property
    def headers(self) -> list[Header]:
        return self.layout.headers

    @cached_property
    def has_number(self) -> BoolArray:
        return np.any([np.isfinite(values) for values in self.values.values()], axis=0)

    @cached_property
    def wordy(self) -> BoolArray:
        return np.any(list(self.words.values()), axis=0)

    @cached_property
    def line_ends(self) -> IntArray:
        return np.flatnonzero(np.frombuffer(self.body, np.uint8) == ord("\n"))

    def text_of(self, start: int, stop: int) -> bytes:
        """The lines of the rows from `start` to before `stop`."""
        ends = self.line_ends
        return self.body[ends[start - 1] + 1 if start else 0 : ends[stop - 1] + 1 if stop else 0]

    def cells(self, rows: IntArray) -> list[list[str]]:
        """The text of some rows."""
        lines = (self.text_of(row, row + 1)[:-1].decode(errors="replace") for row in rows)
        return [split_cells(line, self.layout.separator) for line in lines]

    def column_text(self, column: int) -> pd.Series:
        """One column's cells, with NaN for an empty one."""
        chunks = chunks_of(io.BytesIO(self.body), self.layout, _CHUNK, _is_paired(self.body))
        return pd.concat([chunk[column] for chunk in chunks], ignore_index=True)

    def rows_between(self, start: int, stop: int) -> Table:
        return replace(
            self,
            layout=replace(self.layout, first_line=self.layout.first_line + start),
            values={i: values[start:stop] for i, values in self.values.items()},
            words={i: words[start:stop] for i, words in self.words.items()},
            body=self.text_of(start, stop),
        )

    def rows_of(self, columns: Sequence[int]) -> IntArray:
        """The rows that hold readings of these columns.

        Repeated headers, remarks and a footer are passed over. A damaged cell is an error.
        """
        has_number = np.any([np.isfinite(self.values[i]) for i in columns], axis=0)
        spoilt = np.any([self.words[i] for i in columns], axis=0)
        wordy = self.wordy
        clean = np.flatnonzero(has_number & ~wordy)
        after = np.flatnonzero(wordy & (np.arange(wordy.size) > clean.max(initial=-1)))
        if after.size and clean.size > has_number.sum() / 2:
            # A footer's lines start with a label. Any other is a reading, however damaged.
            labelled = [bool(_LABEL.match("".join(cells))) for cells in self.cells(after)]
            has_number[after[labelled]] = spoilt[after[labelled]] = False
        if spoilt.any():
            self._check_words(np.flatnonzero(spoilt), has_number, columns)
        return np.flatnonzero(has_number & ~spoilt)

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
                repeats_header = header.label.startswith(cell)
                if unit and header.unit and unit != parse_unit(header.unit) and not repeats_header:
                    raise InputError(
                        f"line {line}: column '{header.label}' changes to '{cell[:40]}'. "
                        "Keep one unit and one order of columns in a file."
                    )


def parse_table(text: bytes, skipped: int = 0) -> Table:
    """`skipped` is the number of the file's lines that come before this text."""
    layout = find_layout(text, skipped)
    body = text.split(b"\n", len(layout.preamble))[-1].rstrip(b"\n") + b"\n"
    del text
    count = body.count(b"\n")
    if count > MAX_ROWS:
        raise InputError(f"the file has {count:,} rows and the limit is {MAX_ROWS:,}. Thin it.")
    if (plain := plain_numbers(body, layout)) is not None:
        no_words = dict(enumerate(np.zeros(plain.shape, dtype=bool)))
        return Table(layout, dict(enumerate(plain)), no_words, body, top=layout.preamble)
    numeric = [i for i, header in enumerate(layout.headers) if header.numeric]
    parts: dict[int, list[tuple[FloatArray, BoolArray]]] = {i: [] for i in numeric}
    for chunk in chunks_of(io.BytesIO(body), layout, _CHUNK, _is_paired(body)):
        for i in numeric:
            parts[i].append(numbers_of(chunk[i], layout.headers[i].decimal))
    values = {i: np.concatenate([part[0] for part in parts[i]]) for i in numeric}
    words = {i: np.concatenate([part[1] for part in parts[i]]) for i in numeric}
    if values[numeric[0]].size != count:
        raise InputError("a quoted cell runs over several lines. Remove the quotation marks.")
    table = Table(layout, values, words, body, top=layout.preamble)
    _forgive_states(table)
    return table


def _forgive_states(table: Table) -> None:
    """A logger writes a channel's state, such as 'Open', row after row in place of its reading."""
    for column, words in table.words.items():
        rows = np.flatnonzero(words & table.has_number) if words.any() else np.arange(0)
        if (
            rows.size >= _STATE
            and (rows[_STATE - 1 :] - rows[: rows.size - _STATE + 1]).min() < _STATE
        ):
            states = {cells[column] for cells in table.cells(rows[:: rows.size // 200 + 1])}
            if len(states) <= 2 and not re.search(r"\d", "".join(states)):
                words[rows] = False


def _is_paired(body: bytes) -> bool:
    """An unpaired quotation mark would swallow lines unseen."""
    return b'"' not in body or all(line.count(b'"') % 2 == 0 for line in io.BytesIO(body))

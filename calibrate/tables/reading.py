"""The way in for every reader: a source and its roles, to a table with its columns found."""

from __future__ import annotations

import codecs
import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

import numpy as np

from calibrate.errors import InputError
from calibrate.runtime import pandas as pd
from calibrate.runtime.advice import advise
from calibrate.runtime.notes import Note
from calibrate.tables.beside import side_by_side
from calibrate.tables.cells import chunks_of
from calibrate.tables.columns import Columns
from calibrate.tables.frames import numbered
from calibrate.tables.headers import Header
from calibrate.tables.layout import HEAD_BYTES, find_layout
from calibrate.tables.matching import find_columns
from calibrate.tables.roles import Roles
from calibrate.tables.sheets import has_sheets, only_sheet, useful_sheets
from calibrate.tables.source import Source
from calibrate.tables.stacking import stacked, without_appendix
from calibrate.tables.table import Table, parse_table
from calibrate.tables.text import read_bytes, read_text
from calibrate.tables.totals import find_totals
from calibrate.tables.widths import check_widths

_STREAM_FROM = 50_000_000  # bytes
_PIECE = 200_000  # rows


def read_table(source: Source, roles: Roles) -> Table:
    """The one table of a source that has a row for each specimen or indent."""
    return only_sheet(_tables(source, roles))


def read_tests(source: Source, roles: Roles, whole: bool = False) -> list[Table]:
    """Each curve in a source. With `whole`, those below one another stay together."""
    sheets, tests = _tables(source, roles), []
    for name, table in sheets.items():
        parts = [
            part
            for beside in side_by_side(without_appendix(table), roles, source)
            for part in ([beside] if whole else stacked(beside, roles, source))
        ]
        for number, part in enumerate(parts, 1):
            title = " ".join(filter(None, [name if len(sheets) > 1 else "", part.name]))
            test = replace(part, name=title, place=(number, len(parts)), top=table.top)
            tests.append(_without_totals(test) if len(parts) > 1 else test)
    return tests


def read_headers(source: Source, roles: Roles) -> list[Header]:
    """The columns of the first sheet that serves, without reading its rows."""
    sheets = useful_sheets(
        source, find_layout, lambda each: serves(roles, each.headers, source), False
    )
    return next(iter(sheets.values())).headers


def pick_test(tests: Sequence[Table], number: int | None, joinable: bool = False) -> Table:
    """`joinable` says that the user can give lines, which make one test of those below one another."""
    if number is None and len(tests) == 1:
        return tests[0]
    if number is not None and 1 <= number <= len(tests):
        return tests[number - 1]
    names = [f"{k} '{test.name}'" for k, test in enumerate(tests[:30], 1) if test.name]
    held = f"it holds {len(tests)} test{'s' * (len(tests) > 1)}"
    held += f" ({', '.join(names)})" if names else ""
    lacks = "" if number is None else f"there is no test {number}: "
    text, last = f"{lacks}{held}. To choose the first, {advise(test=1)}.", tests[-1]
    if (
        joinable
        and number is None
        and last.place[1] == len(tests)
        and last.first_preamble is not None
    ):
        lines = [1, last.layout.first_line + last.wordy.size - 1]
        text += f" If they are stages of one test, {advise(clean={'lines': lines})}."
    raise InputError(text)


def columns_of(table: Table, roles: Roles, source: Source) -> Columns:
    return find_columns(roles, table.headers, table.values, source.columns)


def _is_large(path: Path, head: bytes) -> bool:
    return path.stat().st_size > _STREAM_FROM and not has_sheets(head) and b"\x00" not in head


def open_text(path: Path) -> BinaryIO:
    """A text file's lines. A large one must be UTF-8, and is never held whole."""
    with path.open("rb") as file:
        large = _is_large(path, file.read(HEAD_BYTES))
    return path.open("rb") if large else io.BytesIO(read_text(path))


@contextmanager
def stream_table(
    source: Source, roles: Roles, limit: int
) -> Iterator[tuple[list[Header], list[Note], Iterator[pd.DataFrame]]]:
    """A table in pieces, indexed by line or row. A large file must be UTF-8, and is never held whole."""
    if not isinstance(source.data, Path):
        headers, (frame,) = numbered([source.data])
        frame = frame.set_axis(range(1, len(frame) + 1))
        yield headers, [], (frame[i : i + _PIECE] for i in range(0, len(frame), _PIECE))
        return
    path, head = source.data, read_bytes(source.data, limit, HEAD_BYTES)
    large = _is_large(path, head)
    if large:
        text = head.removeprefix(codecs.BOM_UTF8).replace(b"\r", b"")
    else:
        sheets = useful_sheets(
            source, bytes, lambda text: serves(roles, find_layout(text).headers, source), True
        )
        text = only_sheet(sheets)
    layout = find_layout(text)
    opening = text[:HEAD_BYTES].rpartition(b"\n")[0] if len(text) >= HEAD_BYTES // 2 else text
    notes = check_widths(parse_table(opening))
    with path.open("rb") if large else io.BytesIO(text) as stream:
        for _ in layout.preamble:
            stream.readline()
        yield layout.headers, notes, chunks_of(stream, layout, _PIECE, quoted=True)


def _tables(source: Source, roles: Roles) -> dict[str, Table]:
    def read(text: bytes) -> Table:
        table = parse_table(text)
        return _without_totals(replace(table, notes=check_widths(table)))

    return useful_sheets(
        source, read, lambda table: serves(roles, table.headers, source), not roles.is_curve
    )


def serves(roles: Roles, headers: list[Header], source: Source) -> bool:
    try:
        return find_columns(roles, headers, None, source.columns).serves
    except InputError:
        return False


def _without_totals(table: Table) -> Table:
    rows = find_totals(table)
    if not rows.size:
        return table
    kept = ~np.isin(np.arange(table.wordy.size), rows)
    lines = ", ".join(map(str, np.sort(rows)[:10] + table.layout.first_line))
    return replace(
        table,
        values={i: np.where(kept, values, np.nan) for i, values in table.values.items()},
        words={i: words & kept for i, words in table.words.items()},
        notes=[*table.notes, Note(f"Left out the totals or means at line {lines}.")],
    )

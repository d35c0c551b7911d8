"""Which rows of a table of lives are run-outs, from marks and words in any column."""

import re
from dataclasses import replace

import numpy as np

from calibrate.errors import InputError
from calibrate.runtime.advice import advise
from calibrate.runtime.arrays import BoolArray, FloatArray, IntArray
from calibrate.runtime.notes import Note
from calibrate.tables.columns import Columns
from calibrate.tables.headers import Header, header_of
from calibrate.tables.numbers import is_missing, is_number, parse_number
from calibrate.tables.table import Table
from calibrate.tables.units import normal
from calibrate.tables.vocabulary import answer, is_only, meanings

_MARKED = re.compile(r"([>≥]=?)?\s*(\d[\d.,' ]*?(?:(?:[eE]\+?|\s*[x×]\s*10\^)\d+)?)\s*([^\d.,]*)")
_ONWARD = {">", "≥", ">=", "→", "->", "↗"}
_MEND = "Write 'run-out' or 'failed' in a column beside each test."


def without_marks(table: Table, column: int) -> tuple[Table, BoolArray]:
    """Read the lives that are written as '>50000', '50000+' or '50000 (run-out)'."""
    values, words = table.values[column].copy(), table.words[column].copy()
    marked, rows = np.zeros(values.size, dtype=bool), np.flatnonzero(words & table.has_number)
    for row, cells in zip(rows, table.cells(rows), strict=True):
        if not (found := _MARKED.fullmatch(normal(cells[column]))):
            continue
        if found[3] == "+" or _says(found[3]) or (found[1] and not found[3]):
            values[row] = parse_number(found[2], table.headers[column].decimal)
            marked[row], words[row] = True, np.isnan(values[row])
        elif found[3] and not found[3][0].isalnum():
            raise InputError(
                f"line {row + table.layout.first_line}: the mark in '{cells[column][:40]}' is not "
                f"understood. Write '>{found[2]}' for a run-out, and the number alone for a crack."
            )
    changed = {"values": table.values | {column: values}, "words": table.words | {column: words}}
    return replace(table, **changed), marked  # type: ignore[arg-type]


def find_run_outs(table: Table, columns: Columns, rows: IntArray) -> tuple[BoolArray, BoolArray]:
    """The run-outs among `rows`, and the rows with a remark that says nothing known."""
    flags = {
        c.index: r == "run_out" for r, c in columns.found.items() if r in ("run_out", "failed")
    }
    measured = {column.index for column in columns.found.values()} - flags.keys()
    texts = table.cells(rows)
    run_out, remarked = np.zeros((2, rows.size), dtype=bool)
    for index in sorted(set(range(max(map(len, texts)))) - measured):
        header = table.headers[index] if index < len(table.headers) else header_of(index, "")
        cells = ["".join(each[index : index + 1]) for each in texts]
        answers = all(is_missing(cell) or answer(cell) is not None for cell in cells)
        if not answers and all(is_missing(c) or is_number(c) for c in cells) and index not in flags:
            continue  # a measure, such as the cycles to a first crack
        title = flags.get(index, _says(header.name))
        said = [_outcome(cell, title) for cell in cells]
        unread = np.array(
            [s is None and not is_missing(c) for s, c in zip(said, cells, strict=True)]
        )
        decisive = index in flags or (not flags and _is_decisive(header, title))
        unclear = unread & (decisive | np.array(["run_out" in meanings(cell) for cell in cells]))
        if unclear.any():
            row, mend = int(unclear.argmax()), _MEND
            if answers:
                one, other = (
                    advise(columns={r: columns.pick(index)}) for r in ("run_out", "failed")
                )
                mend = f"If 1 or yes is a run-out, {one}. If it is a crack, {other}."
            raise InputError(
                f"line {rows[row] + table.layout.first_line}: '{cells[row][:40]}' does not say if "
                f"it is a run-out. {mend}"
            )
        blank = np.array([is_missing(cell) for cell in cells])
        if title is False and answers and True not in said and not blank.all():
            run_out |= blank  # only the cracks are ticked
        elif blank.any() and not blank.all():
            remarked |= blank if title is False else unread
        run_out |= np.array([each is True for each in said])
    return run_out, remarked & ~run_out


def doubts(
    table: Table, rows: IntArray, life: FloatArray, run_out: BoolArray, remarked: BoolArray
) -> list[Note]:
    """Signs of run-outs that are not marked in a way that is understood."""
    first, notes = table.layout.first_line, []
    others = np.setdiff1d(np.arange(table.wordy.size), rows)
    for row, cells in zip(others, table.cells(others), strict=True):
        if (
            rows[0] < row < rows[-1]
            and any(cell[:1].isalpha() for cell in cells)
            and not table.has_number[row]
        ):
            if _says(" ".join(cells)) and not run_out[rows > row].any():
                raise InputError(
                    f"line {row + first} is a heading that speaks of run-outs. {_MEND}"
                )
            if not any(is_only(cell, "summary") for cell in cells):
                text = f"The tests on both sides of the heading at line {row + first} count as one series."
                notes.append(Note(text, "channel"))
    if remarked.any():
        lines = ", ".join(map(str, rows[remarked][:10] + first))
        text = (
            f"What is said of the test at line {lines} was not understood, so it counts as cracked."
        )
        notes.append(Note(f"{text} {_MEND}", "other"))
    remarks = [*table.layout.preamble[:-1], *(" ".join(cells) for cells in table.cells(others))]
    if not run_out.any() and any("run_out" in meanings(text) for text in remarks):
        notes.append(
            Note(f"The file speaks of run-outs, and no test is marked as one. {_MEND}", "other")
        )
    elif not run_out.any() and np.sum(life == life.max()) > 1 and life.max() % 100 == 0:
        text = f"Several tests end at {life.max():,.0f} cycles, as run-outs would, and count as cracked."
        notes.append(Note(f"{text} {_MEND}", "other"))
    return notes


def _is_decisive(header: Header, title: bool | None) -> bool:
    """Whether a column is there to say how each test ended."""
    return title is True or "outcome" in header.words or is_only(header.name, "failure")


def _says(text: str) -> bool | None:
    """True for words that say run-out, False for those that say cracked, and else None."""
    words = meanings(text)
    denied = "negation" in words
    if text.strip() in _ONWARD or is_only(text, "run_out"):
        return True
    if "run_out" in words:
        # 'Stopped, no crack' and 'not a run-out' both deny something. 'Stopped at a crack' is unclear.
        return (True if denied else None) if "failure" in words else not denied
    return denied if "failure" in words else None


def _outcome(cell: str, title: bool | None) -> bool | None:
    """`title` is what a yes in this column says."""
    given = False if is_only(cell, "negation") else answer(cell)
    return _says(cell) if title is None or given is None else given == title

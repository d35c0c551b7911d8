"""Abaqus' reports of fixed width: Report > XY, and Report > Field Output in its annotated form."""

import io
import re
from collections.abc import Iterator
from itertools import chain, groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from calibrate.assessment.output import Output, Reading
from calibrate.assessment.readers.table import collect
from calibrate.errors import InputError
from calibrate.tables.frames import numbered
from calibrate.tables.reading import open_text

_READING = re.compile(rb"\s*[-+]?\.?\d[-+.\dE]*\s+([-+]?\.?\d[-+.\dE]*|NoValue)(\s|$)", re.I)
_CAPTIONS = {
    "Step": re.compile(r"\s*Step: *(.*\S)"),
    "Frame": re.compile(r"\s*Frame: *(.*\S)"),
    "Instance": re.compile(r"Field Output reported .* for (?:part|region): *([^.\s]+)"),
}


class _Part(NamedTuple):
    """One table of a report."""

    above: list[str]  # all lines since the table before
    first: list[str]  # its first lines
    numbers: pd.DataFrame  # by line


def _parts(path: Path) -> Iterator[_Part]:
    above: list[str] = []
    line = 1
    with open_text(path) as file:
        for is_table, group in groupby(file, lambda text: bool(_READING.match(text))):
            lines = list(group)
            texts = [
                text.decode(errors="replace").rstrip() for text in lines[: 50 if is_table else None]
            ]
            if is_table:
                yield _Part(above, texts, _numbers(lines, line))
            above, line = texts, line + len(lines)


def _numbers(lines: list[bytes], first: int) -> pd.DataFrame:
    text = b"".join(lines).replace(b"NoValue", b"nan")
    try:
        numbers = np.loadtxt(io.BytesIO(text), ndmin=2)
    except ValueError:
        raise InputError(
            f"the table from line {first} on has a row that is cut short or damaged. "
            "Write the report again."
        ) from None
    return pd.DataFrame(numbers, range(first, first + len(lines)))


def _heading(part: _Part) -> list[str]:
    """The lines of names above a table."""
    lines = [line for line in part.above if not re.fullmatch(r"\s*-+", line)]
    paragraphs = [list(group) for filled, group in groupby(lines, bool) if filled]
    return paragraphs[-1] if paragraphs else []


def _xy_names(part: _Part) -> list[str]:
    """A name is wrapped at any letter, and each piece is centred over its numbers."""
    spans = [[cell.span() for cell in re.finditer(r"\S+", line)] for line in part.first]
    centres = np.mean(spans, axis=(0, 2))
    names = [""] * centres.size
    for piece in chain.from_iterable(re.finditer(r"\S+( \S+)*", line) for line in _heading(part)):
        names[np.abs(centres - np.mean(piece.span())).argmin()] += piece[0]
    return names


def read_xy_report(reading: Reading, path: Path) -> Output:
    """Its curves may share one table, or have one each."""
    names = ["Time"]
    columns: list[pd.Series] = []
    for part in _parts(path):
        columns = columns or [part.numbers[0]]
        if not np.array_equal(part.numbers[0], columns[0]):
            raise InputError(
                f"the curves from line {part.numbers.index[0]} on have other times than the first. "
                "Report all variables from field output, at the same frames."
            )
        names += _xy_names(part)[1:]
        columns += [part.numbers[i].set_axis(columns[0].index) for i in part.numbers.columns[1:]]
    if not columns:
        raise InputError("it has no rows of numbers.")
    return collect(reading, *numbered([pd.concat(columns, axis=1).set_axis(names, axis=1)]), "line")


def _field_names(part: _Part) -> list[str]:
    """Names and numbers end at their column's right edge."""
    edges = [cell.end() for cell in re.finditer(r"\S+", part.first[0])]
    names = [""] * len(edges)
    for word in chain.from_iterable(re.finditer(r"\S+", line) for line in _heading(part)):
        names[min(int(np.searchsorted(edges, word.end() - 1)), len(edges) - 1)] += f" {word[0]}"
    return [name.strip() for name in names]


def _field_tables(path: Path) -> Iterator[pd.DataFrame]:
    """A table for each frame, region and location. A shell has a location for each section point."""
    captions: dict[str, str] = {}
    for part in _parts(path):
        for role, pattern in _CAPTIONS.items():
            for found in filter(None, map(pattern.match, part.above)):
                captions[role] = found[1]
        split = [name.partition("@Loc") for name in _field_names(part)]
        labels = {name: part.numbers[i] for i, (name, at, _) in enumerate(split) if not at}
        locations = sorted({where for _, at, where in split if at})
        for location in locations:
            own = {
                name.strip(): part.numbers[i]
                for i, (name, _, w) in enumerate(split)
                if w == location
            }
            layer = {"Section Point": location.strip() if locations[1:] else None}
            table = pd.DataFrame(captions | labels | layer | own)
            yield table.dropna(how="all", subset=list(own))


def read_field_report(reading: Reading, path: Path) -> Output:
    tables = _field_tables(path)
    first = next(tables, None)
    if first is None:
        raise InputError("it has no table of results. Write the report again, with S and PEEQ.")

    def chunks() -> Iterator[pd.DataFrame]:
        for table in chain([first], tables):
            if set(table.columns) != set(first.columns):
                raise InputError(
                    f"the table at line {table.index[0]} has other columns than the first. Write "
                    "a single table for all variables, and for one type of element."
                )
            yield table[first.columns]

    return collect(reading, *numbered(chunks()), "line")

"""A source as it is written: its lines, or its cells as text. Nothing is taken for a number."""

import csv
import io
from collections.abc import Iterator
from itertools import islice

from calibrate.errors import located
from calibrate.tables.sheets import read_sheets
from calibrate.tables.source import Source

Grid = list[list[str]]

_HEAD, _TAIL = 150, 10  # lines: enough for a long preamble, and for what follows a break
_WIDEST = 400  # characters


def first_and_last_lines(source: Source) -> dict[str, dict[int, str]]:
    """For each sheet, its lines by their number from 1."""
    with located(source.place):
        sheets = read_sheets(source)
    found = {}
    for name, text in sheets.items():
        text = text.rstrip(b"\n")
        head, tail = text.split(b"\n", _HEAD)[:_HEAD], text.rsplit(b"\n", _TAIL)[-_TAIL:]
        lines = dict(enumerate(head, 1)) | dict(enumerate(tail, text.count(b"\n") + 2 - len(tail)))
        found[name] = {n: line[:_WIDEST].decode(errors="replace") for n, line in lines.items()}
    return found


def grids(text: bytes, most: int | None = None) -> Iterator[tuple[str, Grid]]:
    """The rows of a small table under each separator that it may have, or the first `most`."""
    for separator in "\t;,":
        rows = csv.reader(
            io.StringIO(text.decode(errors="replace")), delimiter=separator, skipinitialspace=True
        )
        try:
            yield (
                separator,
                [[" ".join(cell.split()) for cell in row] for row in islice(rows, most)],
            )
        except csv.Error:
            continue

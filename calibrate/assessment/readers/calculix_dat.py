"""CalculiX's printed output: what *EL PRINT writes for each integration point."""

import io
import re
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from calibrate.assessment.output import Output, Reading
from calibrate.assessment.readers.calculix_job import CUT_SHORT, deck_of, has_failed, whole_frames
from calibrate.assessment.readers.fixed_width import letters_of, reals, whole_numbers
from calibrate.assessment.readers.table import collect
from calibrate.assessment.stress import COMPONENTS
from calibrate.errors import InputError
from calibrate.runtime.arrays import FloatArray, IntArray
from calibrate.runtime.notes import Note
from calibrate.tables.frames import numbered
from calibrate.tables.reading import open_text

_TITLE = re.compile(rb"\s*([a-z ]+?) *\(elem, integ.*for set (\S+) and time +(\S+)")
_VARIABLES = {
    b"stresses": COMPONENTS,
    b"equivalent plastic strain": ("PEEQ",),
    b"global coordinates": ("x", "y", "z"),
}
_ELEMENT, _NUMBER = 10, 14  # characters; the element and its point together take as many as a value
_LOST_E = re.compile(rb"(?<=\d)(?=[-+]\d{3}\b)")  # Fortran drops the E before three digits


class _Block(NamedTuple):
    time: float
    variable: bytes
    name: str  # of the element set
    table: pd.DataFrame


def _blocks(path: Path, notes: list[Note]) -> Iterator[_Block]:
    title, line = None, 1
    with open_text(path) as file:
        for blank, group in groupby(file, bytes.isspace):
            lines = list(group)
            if not lines[-1].endswith(b"\n"):
                notes.append(CUT_SHORT)
                return
            if not blank and title and title[1] in _VARIABLES:
                table = _table(lines, _VARIABLES[title[1]], line)
                yield _Block(float(title[3]), title[1], title[2].decode(errors="replace"), table)
            title = title if blank else _TITLE.match(lines[0])
            line += len(lines)


def _numbers(text: bytes, count: int) -> FloatArray:
    """Each line's element, integration point and `count` values."""
    letters = letters_of(text, _NUMBER * (1 + count))
    if letters is not None:
        values = reals(letters[:, _NUMBER:].reshape(-1, count, _NUMBER)[..., 1:])
        if values is not None:
            labels = map(whole_numbers, (letters[:, :_ELEMENT], letters[:, _ELEMENT:_NUMBER]))
            return np.column_stack([*labels, values])
    return np.loadtxt(io.BytesIO(_LOST_E.sub(b"E", text)), usecols=range(2 + count), ndmin=2)


def _table(lines: list[bytes], names: tuple[str, ...], first: int) -> pd.DataFrame:
    try:
        numbers = _numbers(b"".join(lines), len(names))
    except ValueError:
        raise InputError(f"the table from line {first} on is damaged. Run the job again.") from None
    table = pd.DataFrame(numbers, columns=["element", "ip", *names])
    return table.assign(line=np.arange(first, first + len(lines)))


def _times(
    path: Path, sets: dict[str, IntArray], notes: list[Note]
) -> Iterator[tuple[float, pd.DataFrame | None]]:
    """A table for each time that has S and PEEQ. Sets may overlap."""
    places = None
    for time, blocks in groupby(_blocks(path, notes), lambda block: block.time):
        parts: dict[bytes, list[pd.DataFrame]] = {}
        for block in blocks:
            parts.setdefault(block.variable, []).append(block.table)
            if block.name not in sets:
                sets[block.name] = block.table["element"].to_numpy(dtype=np.int64)
        stress, peeq, coordinates = (_joined(parts.get(name)) for name in _VARIABLES)
        if stress is None or peeq is None:
            yield time, None
            continue
        table = peeq.join(stress.drop(columns="line"), how="inner")
        if places is None:
            # They move with the steel, so the first are nearest to the undeformed ones.
            whole = coordinates is not None and table.index.isin(coordinates.index).all()
            places = (
                coordinates.drop(columns="line") if coordinates is not None and whole else table[[]]
            )
        yield time, table.join(places).assign(time=time).set_index("line")


def _joined(tables: list[pd.DataFrame] | None) -> pd.DataFrame | None:
    if not tables:
        return None
    table = pd.concat(tables)
    table.index = (1000 * table["element"] + table["ip"]).to_numpy(dtype=np.int64)
    labels = [] if "PEEQ" in table else ["element", "ip"]
    return table[~table.index.duplicated()].drop(columns=labels)


def read_dat(reading: Reading, path: Path) -> Output:
    sets: dict[str, IntArray] = {}
    notes: list[Note] = []
    frames = whole_frames(_times(path, sets, notes), "*EL PRINT,ELSET=...", notes)
    output, deck = collect(reading, *numbered(frames), "line"), deck_of(path, notes)
    materials = deck.materials if deck else {}
    for name, members in (*sets.items(), *materials.items()):
        points = output.in_elements(np.array(members))
        assert points is not None
        output.sets[name] = points
    output.materials = list(materials)
    if has_failed(path) and CUT_SHORT not in notes:
        notes.append(CUT_SHORT)
    if deck is None:
        text = (
            f"It names no materials, and {path.stem}.inp is not at hand to say which are gas-cut."
        )
        notes.append(Note(text))
    output.notes += notes
    return output

"""Tables with a row for each point and frame, read a piece at a time."""

from collections.abc import Generator, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd

from calibrate.assessment.mesh import in_space
from calibrate.assessment.output import Output, Reading
from calibrate.assessment.readers.clock import StepClock, is_described
from calibrate.assessment.readers.labels import PointNumbers, texts_of
from calibrate.assessment.readers.wide import is_wide, lengthened
from calibrate.assessment.roles import CLOCKS, LABELS, SETS, HistoryRoles
from calibrate.assessment.stress import Stresses
from calibrate.errors import InputError
from calibrate.runtime.arrays import BoolArray, FloatArray
from calibrate.runtime.notes import Note
from calibrate.tables.cells import numbers_of
from calibrate.tables.headers import Header
from calibrate.tables.matching import find_columns, matching
from calibrate.tables.reading import stream_table

MAX_BYTES = 30_000_000_000

_FLAGS = {"1": 1, "true": 1, "yes": 1, "gas-cut": 1}
_FLAGS |= {"0": 0, "false": 0, "no": 0, "machined": 0, "": 0}


def read_table(reading: Reading) -> Output:
    place = "line" if isinstance(reading.source.data, Path) else "row"
    with (
        stream_table(reading.source, HistoryRoles(), MAX_BYTES) as (headers, notes, chunks),
        closing(_read_ahead(chunks)) as ahead,
    ):
        output = collect(reading, headers, ahead, place)
    output.notes += notes
    return output


def _read_ahead(chunks: Iterator[pd.DataFrame]) -> Generator[pd.DataFrame, None, None]:
    """pandas parses the next piece on another core, while this one is worked on."""
    with ThreadPoolExecutor(1) as pool:
        coming = pool.submit(next, chunks, None)
        while (chunk := coming.result()) is not None:
            coming = pool.submit(next, chunks, None)
            yield chunk


def collect(
    reading: Reading, headers: Sequence[Header], chunks: Iterable[pd.DataFrame], place: str
) -> Output:
    """`chunks` have their columns by number, and their rows by `place` in the file."""
    if is_wide(headers):
        headers, chunks = lengthened(headers, chunks)
    table = _Table(reading, headers, place)
    for chunk in chunks:
        table.add(chunk)
    return table.output()


class _Table:
    def __init__(self, reading: Reading, headers: Sequence[Header], place: str) -> None:
        self.reading, self.place = reading, place
        self.columns = find_columns(HistoryRoles(), headers, None, reading.source.columns)
        self.stresses = Stresses(self.columns, reading.needs_lode)
        for role in (*LABELS, "time", "gas_cut", *"xyz", "volume"):
            if role in self.columns.problems:
                raise InputError(self.columns.problems[role])
        self.index = {role: column.index for role, column in self.columns.found.items()}
        self.clock = self.columns.first_of(CLOCKS)
        self.step_clock: StepClock | None = None
        self.labels = [role for role in LABELS if role in self.index]
        self.fixed = [role for role in (*"xyz", "volume") if role in self.index]
        self.numbers = PointNumbers()
        self.first_rows: list[pd.DataFrame] = []  # of each point, by role
        self.notes: list[Note] = []

    def add(self, chunk: pd.DataFrame) -> None:
        chunk, values = self._complete_rows(chunk, self._values(chunk))
        if chunk.empty:
            return
        if not self.numbers.names:
            self._pass_over_row_numbers(chunk, values)
        points, firsts = self.numbers.of(chunk[[self.index[role] for role in self.labels]])
        if firsts.size:
            texts = (role for role in (*SETS, *self.labels, "gas_cut") if role in self.index)
            own = {role: chunk[self.index[role]].iloc[firsts].to_numpy() for role in texts}
            own |= self._fixed(chunk.iloc[firsts])
            self.first_rows.append(pd.DataFrame(own, chunk.index[firsts]))
        state = self.stresses.state(values)
        time = values.get("time", np.nan)
        self.reading.spool.add(points, chunk.index.to_numpy(), time, values["peeq"], *state)

    def _read(self, chunk: pd.DataFrame, role: str) -> FloatArray:
        index, factor, *_ = self.columns.found[role]
        return numbers_of(chunk[index], self.columns.headers[index].decimal)[0] * factor

    def _fixed(self, firsts: pd.DataFrame) -> dict[str, FloatArray]:
        """What only a point's first row needs."""
        values = {role: self._read(firsts, role) for role in self.fixed}
        for role, column in values.items():
            for place in firsts.index[np.isnan(column)]:
                raise InputError(f"{self.place} {place} has no number for {role}. Correct it.")
        return values

    def _values(self, chunk: pd.DataFrame) -> dict[str, FloatArray]:
        values = {r: self._read(chunk, r) for r in (*self.stresses.roles, *self.stresses.optional)}
        if (
            self.clock == "frame"
            and not self.step_clock
            and is_described(chunk[self.index["frame"]])
        ):
            self.step_clock = StepClock()
        if self.step_clock:
            steps = chunk[self.index["step"]] if "step" in self.index else None
            values["time"] = self.step_clock.times(chunk[self.index["frame"]], steps)
        elif self.clock:
            values["time"] = self._read(chunk, self.clock)
        return values

    def _complete_rows(
        self, chunk: pd.DataFrame, values: dict[str, FloatArray]
    ) -> tuple[pd.DataFrame, dict[str, FloatArray]]:
        """A row with no number is passed over, and one with only some is an error."""
        finite = {r: np.isfinite(v) for r, v in values.items() if r not in self.stresses.optional}
        filled = np.any(list(finite.values()), axis=0)
        for role in finite.keys() & {"triaxiality", "lode"}:
            # Solvers leave the stress state undefined at rest, where it cannot matter.
            finite[role] |= values["peeq"] == 0
        if (gaps := filled & ~np.all(list(finite.values()), axis=0)).any():
            row = int(gaps.argmax())
            role = next(role for role, known in finite.items() if not known[row])
            mend = (
                ", or leave out the elements that have none" if role in self.stresses.roles else ""
            )
            raise InputError(
                f"{self.place} {chunk.index[row]} has no number for {role}. Correct it{mend}."
            )
        if not filled.all():
            chunk, values = chunk[filled], {role: v[filled] for role, v in values.items()}
        return chunk, {role: np.where(np.isfinite(v), v, 0.0) for role, v in values.items()}

    def _pass_over_row_numbers(self, chunk: pd.DataFrame, values: dict[str, FloatArray]) -> None:
        """A column named ID or point, if it gives each row of a history a point of its own."""
        if "point" not in self.labels or self.columns.found["point"].chosen or len(chunk) < 2:
            return
        if chunk.duplicated([self.index[role] for role in self.labels]).any():
            return
        if "time" in values:
            is_history = bool(np.ptp(values["time"]))
        else:
            is_history = self.columns.label("point").lower() == "id"
            is_history |= np.diff(values["peeq"]).min() >= 0
        if is_history:
            self.labels.remove("point")
            text = (
                f"'{self.columns.label('point')}' differs in every row, so it was taken as a row "
            )
            self.notes.append(Note(f"{text}number, and not as a point.", "row-number"))

    def output(self) -> Output:
        if not self.numbers.names:
            raise InputError("it has no rows of numbers.")
        rows, counts = pd.concat(self.first_rows), self.reading.spool.counts
        if counts.min() == 1 and np.median(counts) > 2:
            lone = int(counts.argmin())
            raise InputError(
                f"{self.place} {rows.index[lone]}: point '{self.numbers.names[lone]}' has this row "
                "alone. Remove it."
            )
        naming = [role for role in self.labels if rows[role].notna().any()]
        output = Output(self.numbers.names, ":".join(naming), "node" in naming, self.place)
        output.time_name = "Time" if self.clock else "Row"
        self.stresses.describe(output)
        output.notes += self.notes
        self._add_geometry(output, rows)
        self._add_sets(output, rows)
        return output

    def _add_geometry(self, output: Output, rows: pd.DataFrame) -> None:
        axes = [axis for axis in "xyz" if axis in self.index]
        if len(axes) > 1:
            output.position = in_space(rows[axes].to_numpy())
            output.millimetres = 1.0 if all(map(self._has_unit, axes)) else None
        if "volume" in rows:
            output.volume = rows["volume"].to_numpy()
            if output.volume.min() <= 0:
                raise InputError("every volume must be positive.")

    def _has_unit(self, role: str) -> bool:
        choice = self.reading.source.columns.get(role)
        stated = choice and (matching(self.columns.headers, choice)[1] or choice.scale != 1)
        return bool(stated or self.columns.headers[self.index[role]].measures == "displacement")

    def _add_sets(self, output: Output, rows: pd.DataFrame) -> None:
        for role in (role for role in SETS if role in rows):
            names = texts_of(rows[role])
            found = pd.Series(names).groupby(names).indices
            found.pop("", None)
            for name, points in found.items():
                output.sets[name] = np.union1d(output.sets.get(name, points), points)
            if role == "material":
                output.materials = list(found)
        if "element" in rows and ("instance" not in rows or rows["instance"].nunique() < 2):
            output.elements = pd.to_numeric(rows["element"], errors="coerce").to_numpy(dtype=float)
        if "gas_cut" in rows:
            output.gas_cut = self._flags(rows["gas_cut"])

    def _flags(self, column: pd.Series) -> BoolArray:
        cells = pd.Series(texts_of(column), column.index).str.lower()
        for place, cell in cells[~cells.isin(_FLAGS)].items():
            raise InputError(
                f"{self.place} {place}: '{cell}' does not say whether it is gas-cut. Write 1 or 0."
            )
        return cells.map(_FLAGS).to_numpy(dtype=bool)

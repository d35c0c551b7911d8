"""A coupon's file, understood: its channels in N, mm and MPa, before any cleaning."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from calibrate.coupons.preamble import read_dimensions
from calibrate.errors import InputError, located
from calibrate.runtime.arrays import FloatArray, IntArray
from calibrate.tables.columns import ColumnChoice, find_columns, list_columns, quantity_of
from calibrate.tables.table import read_table


@dataclass(frozen=True)
class Channel:
    column: str
    values: FloatArray  # NaN where the cell is empty
    meanings: set[str]


@dataclass(frozen=True)
class Record:
    """Channels by role. 'stress' and 'strain' are engineering values unless named 'true_'."""

    path: Path
    lines: IntArray  # the line of the file that each row came from
    channels: dict[str, Channel]
    dimensions: dict[str, float]  # mm, from the preamble
    problems: dict[str, str]  # why a role has no channel
    notes: list[str]
    column_list: str

    def require(self, role: str) -> Channel:
        if role in self.channels:
            return self.channels[role]
        raise InputError(self.why_missing(role))

    def why_missing(self, *roles: str) -> str:
        """The reason and the mend for the first of these roles that was tried and failed."""
        for role in roles:
            if role in self.problems:
                return self.problems[role]
        absent = [role for role in roles if role not in self.channels]
        return (
            f"no column holds the {absent[0]}. {self.column_list} Name it with columns = "
            f'{{ {absent[0]} = {{ column = "NAME", unit = "UNIT" }} }}.'
        )


def read_record(
    path: Path, choices: Mapping[str, ColumnChoice] | None = None, sheet: str | None = None
) -> Record:
    with located(str(path)):
        table = read_table(path, sheet)
        columns = find_columns(table, choices or {})
        measured = [column.index for role, column in columns.found.items() if role != "time"]
        rows = table.rows_of(measured) if measured else np.arange(0)
    channels = {
        role: Channel(
            table.layout.headers[column.index].label,
            table.values[column.index][rows] * column.factor,
            column.meanings,
        )
        for role, column in columns.found.items()
        if np.isfinite(table.values[column.index][rows]).any()
    }
    problems = {
        role: problem for role, problem in columns.problems.items() if quantity_of(role) != "time"
    }
    return Record(
        path=path,
        lines=rows + table.layout.first_line,
        channels=channels,
        dimensions=read_dimensions(table.layout),
        problems=problems,
        notes=columns.notes,
        column_list=list_columns(table),
    )

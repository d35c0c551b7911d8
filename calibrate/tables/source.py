"""What to read: a file or a DataFrame, and the user's word on its sheet, test and columns."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from numbers import Integral, Real
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias, Union

from calibrate.errors import InputError
from calibrate.runtime import pandas as pd

Data: TypeAlias = Union[str, os.PathLike[str], "pd.DataFrame"]
Choices = Mapping[str, Any] | None  # as `columns` is written in a campaign file


class ColumnChoice(NamedTuple):
    """A column's name or its number from 1. Its readings times `scale` are in `unit`."""

    column: str | int
    unit: str | None = None
    scale: float = 1.0


class NamedFrame(NamedTuple):
    """One of several DataFrames, with what messages call it."""

    name: str
    frame: pd.DataFrame


def numbered_frame(frame: pd.DataFrame, number: int) -> NamedFrame:
    return NamedFrame(f"DataFrame {number}", frame)


@dataclass(frozen=True, eq=False)
class Source:
    data: Path | pd.DataFrame
    columns: Mapping[str, ColumnChoice] = field(default_factory=dict)
    sheet: str | None = None
    test: int | None = None  # from 1
    label: str = "the DataFrame"

    @property
    def place(self) -> str:
        return str(self.data) if isinstance(self.data, Path) else self.label

    @property
    def name(self) -> str:
        return self.data.name if isinstance(self.data, Path) else self.place


def source_of(
    data: Data | NamedFrame,
    columns: Choices = None,
    sheet: str | None = None,
    test: int | None = None,
) -> Source:
    if isinstance(data, NamedFrame):
        return replace(source_of(data.frame, columns, sheet, test), label=data.name)
    content = Path(data) if isinstance(data, str | os.PathLike) else data
    if not isinstance(content, Path) and not isinstance(content, pd.DataFrame):
        raise InputError(f"give a file's name or a DataFrame, not a {type(data).__name__}.")
    if not isinstance(columns, Mapping | None):
        raise InputError('give columns as a dict, such as {"force": "Load [kN]"}.')
    if not isinstance(test, Integral | None):
        raise InputError(f"test is {test!r}. Give its number, counted from 1.")
    choices = {role: _choice(role, given) for role, given in (columns or {}).items()}
    return Source(content, choices, None if sheet is None else str(sheet), test)


def _choice(role: str, given: Any) -> ColumnChoice:
    entry = dict(given) if isinstance(given, Mapping) else {"column": given}
    column, unit, scale = entry.pop("column", None), entry.pop("unit", None), entry.pop("scale", 1)
    if entry or not isinstance(column, str | Integral) or not isinstance(unit, str | None):
        raise InputError(
            f"columns.{role} must be a column's name or number, or a table of column, unit and scale."
        )
    if not isinstance(scale, Real) or not 1e-12 <= math.fabs(scale) <= 1e12:
        raise InputError(f"the scale of columns.{role} is {scale!r}. Give a factor other than 0.")
    return ColumnChoice(column if isinstance(column, str) else int(column), unit, float(scale))

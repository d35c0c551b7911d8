"""Formats that hold whole fields, frame after frame. Their names are matched as columns are."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np

from calibrate.assessment.output import Output, Reading
from calibrate.assessment.roles import HistoryRoles
from calibrate.assessment.spool import check_size
from calibrate.assessment.stress import Stresses
from calibrate.errors import InputError
from calibrate.tables.headers import header_of
from calibrate.tables.matching import find_columns


class Frame(NamedTuple):
    time: float
    fields: dict[str, np.ndarray]  # a value for each point, or NaN


def from_extra(module: str) -> Any:
    try:
        return import_module(module)
    except ModuleNotFoundError as error:
        raise InputError(
            f"this format needs {error.name}, from the extra 'solvers': pip install \".[solvers]\"."
        ) from None


@contextmanager
def through_library(kind: str) -> Iterator[None]:
    """A library fails on a damaged file in any way at all."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:200] or type(error).__name__
        raise InputError(
            f"it cannot be read as {kind} ({cause}). Check that it is whole, and that the files "
            "that belong to it are beside it."
        ) from None


def spool_frames(reading: Reading, output: Output, frames: Iterable[Frame]) -> Output:
    check_size(len(output.names))
    stresses, names = None, []
    for number, frame in enumerate(frames, 1):
        if stresses is None:
            names = list(frame.fields)
            headers = [header_of(i, name) for i, name in enumerate(names)]
            columns = find_columns(HistoryRoles(), headers, None, reading.source.columns)
            stresses = Stresses(columns, reading.needs_lode)
            if "gas_cut" in columns.found:
                output.gas_cut = frame.fields[names[columns.found["gas_cut"].index]] == 1
        values = {}
        for role in (*stresses.roles, *stresses.optional):
            index, factor, *_ = columns.found[role]
            field = frame.fields.get(names[index])
            if field is None or field.size != len(output.names):
                raise InputError(
                    f"frame {number} lacks '{names[index]}', or has another mesh than the first. "
                    "Every frame needs the same points and fields."
                )
            values[role] = field.astype(float) * factor
        known = np.all([np.isfinite(values[role]) for role in stresses.roles], axis=0)
        if not known.all():
            values = {role: field[known] for role, field in values.items()}
        state = stresses.state(values)
        reading.spool.add(np.flatnonzero(known), number, frame.time, values["peeq"], *state)
    if stresses is None or not reading.spool.counts.any():
        raise InputError("it has no frame with results. Check that the job ran.")
    stresses.describe(output)
    return output

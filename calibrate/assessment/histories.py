"""Stress and strain histories at the points of an FE run, read a piece at a time."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

import numpy as np
import pandas as pd

from calibrate.errors import InputError, located
from calibrate.runtime.arrays import BoolArray, FloatArray, IntArray
from calibrate.tables.cells import numbers_of
from calibrate.tables.columns import Columns
from calibrate.tables.headers import Header
from calibrate.tables.reading import stream_table
from calibrate.tables.roles import Claim, Roles
from calibrate.tables.source import Source
from calibrate.tables.units import USUAL_UNITS
from calibrate.tables.vocabulary import is_only

MAX_BYTES = 3_000_000_000
MAX_ROWS = 20_000_000

_COMPONENTS = ("s11", "s22", "s33", "s12", "s13", "s23")
_LABELS = ("instance", "point", "element", "ip", "node")
_NAMES = {
    "peeq": "peeq|eqps|(equivalent|effective|cumulative)plasticstrain",
    "triaxiality": "(stress)?triax(iality(ratio)?)?|eta",
    "lode": "lode(param(eter)?|xi)?|xi",
    "time": "(total)?time|t",
    "step": "step|frame|increment",
    "point": "point(id|label)?|id",
    "element": "el(em(ent)?)?(id|label)?",
    "ip": "ip|intpt|int(egration)?point|gausspoint",
    "node": "node(id|label)?",
    "instance": "(part)?instance(name)?",
    "gas_cut": "gascut|haz|edge",
    "volume": "volume|ivol|evol",
    **{axis: f"{axis}|coord?{i}" for i, axis in enumerate("xyz", 1)},
    **{
        f"s{i}{j}": f"(s|ss|sig|sigma|stress|tau)({i}{j}|{j}{i}|{a}{b}|{b}{a})"
        for i, a in enumerate("xyz", 1)
        for j, b in enumerate("xyz", 1)
        if i <= j
    },
}
_FLAGS = {"1": 1, "1.0": 1, "true": 1, "yes": 1, "gas-cut": 1}
_FLAGS |= {"0": 0, "0.0": 0, "false": 0, "no": 0, "machined": 0, "nan": 0}


@dataclass(frozen=True)
class PointHistories:
    """Rows are sorted by point, and keep their order within one."""

    names: list[str]
    counts: IntArray  # rows of each point
    peeq: FloatArray
    triaxiality: FloatArray
    lode: FloatArray
    time: FloatArray | None
    gas_cut: BoolArray  # by point, as are the next two
    position: FloatArray | None  # mm
    volume: FloatArray
    warnings: list[str]

    def rows(self, points: IntArray) -> IntArray:
        """Indices by step and point, for points with equally many rows."""
        starts = np.cumsum(self.counts) - self.counts
        return starts[points] + np.arange(self.counts[points[0]])[:, None]


def invariants(stress: FloatArray) -> tuple[FloatArray, FloatArray]:
    """T and xi from the rows s11, s22, s33, s12, s13, s23. Both are 0 where the deviator is."""
    mean = stress[:3].mean(axis=0)
    (a, b, c), (d, e, f) = stress[:3] - mean, stress[3:]
    mises = np.sqrt(1.5 * (a * a + b * b + c * c) + 3 * (d * d + e * e + f * f))
    mises = np.where(mises > 1e-12 * np.abs(mean), mises, np.inf)
    third = a * b * c + 2 * d * e * f - a * f * f - b * e * e - c * d * d
    return mean / mises, np.clip(13.5 * third / mises**3, -1, 1)


class HistoryRoles(Roles):
    """Solvers name their output by codes, so a name counts only as a whole."""

    quantities: ClassVar = (
        dict.fromkeys(_NAMES, "")
        | dict.fromkeys(_COMPONENTS, "stress")
        | dict.fromkeys("xyz", "displacement")
        | {"peeq": "strain", "time": "time"}
    )
    needs = (("peeq",), ("triaxiality", "s11"))
    any_unit = (*_COMPONENTS, "time")  # only the ratios of stresses count

    def claim(self, header: Header) -> Claim | None:
        key = re.sub(r"[^a-z0-9]", "", header.name.lower())
        role = next((role for role, pattern in _NAMES.items() if re.fullmatch(pattern, key)), None)
        if role is None and {"plastic", "strain"} <= header.words:
            return Claim(
                "peeq", reason="is not named as the cumulative plastic strain", doubtful=True
            )
        if "lodeangle" in key or (role == "lode" and header.measures == "rotation"):
            return Claim("lode", reason="is an angle or a share of one, and not the parameter xi")
        return Claim(role) if role else Claim("time", -1) if is_only(header.name, "time") else None

    def assumed_unit(self, role: str, largest: float) -> str | None:
        return USUAL_UNITS[self.quantities[role]][0]


def read_histories(source: Source) -> PointHistories:
    word = "line" if isinstance(source.data, Path) else "row"
    with (
        located(source.place),
        stream_table(source, HistoryRoles(), MAX_BYTES) as (columns, chunks),
    ):
        for problem in columns.problems.values():
            raise InputError(problem)
        nearest = max(
            (_COMPONENTS, ("triaxiality", "lode")),
            key=lambda roles: np.mean([r in columns.found for r in roles]),
        )
        for role in (role for role in ("peeq", *nearest) if role not in columns.found):
            raise InputError(
                "a history needs the columns peeq, triaxiality and lode, or peeq and s11, s22, s33, "
                f"s12, s13, s23, and {columns.why_missing(role)}"
            )
        return _collect(columns, chunks, word)


def _collect(columns: Columns, chunks: Iterable[pd.DataFrame], word: str) -> PointHistories:
    roles = {role: column.index for role, column in columns.found.items()}
    by_stress = set(_COMPONENTS) <= roles.keys()
    clock = next((role for role in ("time", "step") if role in roles), None)
    needed = [
        "peeq",
        *(_COMPONENTS if by_stress else ("triaxiality", "lode")),
        *filter(None, [clock]),
    ]
    fixed = [role for role in ("x", "y", "z", "volume") if role in roles]
    numbers: dict[str, int] = {}
    per_row: dict[str, list[np.ndarray]] = {}
    per_point: dict[str, list[np.ndarray]] = {}

    for chunk in chunks:
        values = {
            r: numbers_of(chunk[roles[r]], columns.headers[roles[r]].decimal)[0]
            * columns.found[r].factor
            for r in needed + fixed
        }
        finite = np.isfinite(list(values.values()))
        if not by_stress:
            # Solvers leave the stress state undefined at rest, where it cannot matter.
            finite[1:3] |= values["peeq"] == 0
        if (gaps := finite.any(axis=0) & ~finite.all(axis=0)).any():
            role = list(values)[int(finite[:, gaps.argmax()].argmin())]
            raise InputError(f"{word} {chunk.index[gaps][0]} has no number for {role}. Correct it.")
        keep = finite[0]
        chunk, values = (
            chunk[keep],
            {role: np.nan_to_num(column[keep]) for role, column in values.items()},
        )
        known = len(numbers)
        point = _point_numbers(chunk, roles, numbers)
        if by_stress:
            values["triaxiality"], values["lode"] = invariants(
                np.array([values[c] for c in _COMPONENTS])
            )
        row = {"point": point, "line": chunk.index.to_numpy(np.int32)}
        row |= {name: values[name] for name in ("peeq", "triaxiality", "lode")}
        for name, column in (row | ({"time": values[clock]} if clock else {})).items():
            per_row.setdefault(name, []).append(column)
        seen, first = np.unique(point, return_index=True)
        first = first[seen >= known]
        extras = {role: values[role][first] for role in fixed}
        for name, column in (extras | {"gas_cut": _flags(chunk.iloc[first], roles, word)}).items():
            per_point.setdefault(name, []).append(column)
        if sum(map(len, per_row["point"])) > MAX_ROWS:
            raise InputError(f"it has over {MAX_ROWS:,} rows. Split it by point.")
    if not numbers:
        raise InputError("it has no rows of numbers.")
    found = _sorted(
        list(numbers), per_row, {k: np.concatenate(v) for k, v in per_point.items()}, word
    )
    found.warnings.extend(note.text for note in columns.notes())
    return found


def _point_numbers(
    chunk: pd.DataFrame, roles: Mapping[str, int], numbers: dict[str, int]
) -> np.ndarray:
    """Each row's point, numbered in order of first appearance."""
    columns = [roles[role] for role in _LABELS if role in roles]
    if not columns or chunk.empty:
        numbers |= {} if chunk.empty else {"1": 0}
        return np.zeros(len(chunk), np.int32)
    codes = chunk.groupby(columns, sort=False, dropna=False).ngroup().to_numpy()
    firsts = chunk.iloc[np.unique(codes, return_index=True)[1]][columns].to_numpy(dtype=object)
    names = (":".join(str(part).strip().removesuffix(".0") for part in parts) for parts in firsts)
    return np.array([numbers.setdefault(name, len(numbers)) for name in names], np.int32)[codes]


def _flags(rows: pd.DataFrame, roles: Mapping[str, int], word: str) -> BoolArray:
    if "gas_cut" not in roles:
        return np.zeros(len(rows), dtype=bool)
    cells = {line: str(cell).strip().lower() for line, cell in rows[roles["gas_cut"]].items()}
    for line, cell in cells.items():
        if cell not in _FLAGS:
            raise InputError(
                f"{word} {line}: '{cell}' does not say whether it is gas-cut. Write 1 or 0."
            )
    return np.array([_FLAGS[cell] for cell in cells.values()], dtype=bool)


def _sorted(
    names: list[str],
    per_row: dict[str, list[np.ndarray]],
    per_point: dict[str, np.ndarray],
    word: str,
) -> PointHistories:
    point = np.concatenate(per_row.pop("point"))
    order, counts = np.argsort(point, kind="stable"), np.bincount(point)
    rows = {name: np.concatenate(per_row.pop(name))[order] for name in list(per_row)}
    peeq, starts = rows["peeq"], np.cumsum(counts) - counts
    gain = np.diff(peeq, prepend=0.0)
    gain[starts] = peeq[starts]
    faults = {
        "peeq falls. It must be the cumulative plastic strain, in order of time, with a column "
        "'point' if there are several points.": gain < -1e-9 - 1e-5 * peeq,
        "lode is outside -1 to 1. Give the Lode parameter, not an angle.": np.abs(rows["lode"])
        > 1.001,
    }
    for fault, found in faults.items():
        if found.any():
            raise InputError(f"{word} {rows['line'][found].min()}: {fault}")
    for start, count in zip(starts, counts, strict=True) if (gain < 0).any() else ():
        np.maximum.accumulate(
            np.maximum(peeq[start : start + count], 0), out=peeq[start : start + count]
        )
    if counts.min() == 1 and np.median(counts) > 2:
        line = rows["line"][starts[counts.argmin()]]
        raise InputError(
            f"{word} {line}: point '{names[counts.argmin()]}' has this row alone. Remove it."
        )
    warnings = []
    if peeq[starts].max() > 0.01:
        warnings.append(
            "A history starts with plastic strain, which was counted at its first stress state."
        )
    axes = [per_point[axis] for axis in "xyz" if axis in per_point]
    volume = per_point.get("volume", np.ones(len(names)))
    if volume.min() <= 0:
        raise InputError("every volume must be positive.")
    position = np.column_stack(axes) if len(axes) > 1 else None
    state = rows["triaxiality"], np.clip(rows["lode"], -1, 1)
    return PointHistories(
        names,
        counts,
        peeq,
        *state,
        rows.get("time"),
        per_point["gas_cut"],
        position,
        volume,
        warnings,
    )

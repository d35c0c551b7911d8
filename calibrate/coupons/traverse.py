"""Hardness files: a traverse in from an edge, and a lab's pairs of hardness and yield stress."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from calibrate.errors import InputError, located
from calibrate.runtime.arrays import BoolArray, FloatArray, IntArray
from calibrate.tables.columns import list_columns
from calibrate.tables.table import Table, read_table
from calibrate.tables.units import known_units, parse_unit
from calibrate.tables.vocabulary import meanings

MAX_INDENTS = 20_000
_PLAUSIBLE = (60, 1200)  # HV, for any steel
_YES, _NO = {"1", "y", "yes", "true", "x", "ja", "oui"}, {"0", "n", "no", "false", "nein", "non"}


@dataclass(frozen=True)
class Traverse:
    """Every indent of every line. A failed one may have NaN for its hardness."""

    distance: FloatArray  # mm from the edge
    vickers: FloatArray
    failed: BoolArray
    lines: IntArray  # of the file


def read_traverse(path: Path) -> Traverse:
    """Repeated lines may stand below one another, or side by side in several hardness columns."""
    with located(str(path)):
        table = read_table(path)
        columns = _hardness_columns(table)
        index, factor = _only_column(table, "displacement", "distance from the edge", columns)
        rows = table.rows_of([index])
        _refuse_gaps(table, rows, columns[0], index)
        if rows.size > MAX_INDENTS:
            raise InputError(f"it has {rows.size:,} rows and the limit is {MAX_INDENTS:,}.")
        table.refuse_totals(rows)
        distance = table.values[index][rows] * factor
        if distance.min() < 0 < distance.max():
            raise InputError("the distances change sign. Measure them from the cut face.")
        vickers = np.concatenate([table.values[column][rows] for column in columns])
        failed = ~((vickers >= _PLAUSIBLE[0]) & (vickers <= _PLAUSIBLE[1]))
        if failed.mean() > 0.5:
            raise InputError("most readings are not from 60 to 1,200 HV. Give Vickers hardness.")
        failed |= np.tile(_flagged(table, rows), len(columns))
    lines = np.tile(rows + table.layout.first_line, len(columns))
    return Traverse(np.tile(np.abs(distance), len(columns)), vickers, failed, lines)


def read_pairs(path: Path) -> tuple[FloatArray, FloatArray]:
    """Hardness in HV and yield stress in MPa."""
    with located(str(path)):
        table = read_table(path)
        columns = _hardness_columns(table)
        if len(columns) > 1:
            raise InputError(f"give one hardness column. {list_columns(table)}")
        index, factor = _only_column(table, "stress", "yield stress", columns)
        rows = table.rows_of([columns[0], index])
        _refuse_gaps(table, rows, columns[0], index)
        _refuse_gaps(table, rows, index, columns[0])
        table.refuse_totals(rows)
    return table.values[columns[0]][rows], table.values[index][rows] * factor


def _refuse_gaps(table: Table, rows: IntArray, given: int, needed: int) -> None:
    """Every reading counts in a short table, so one without its partner is not passed over."""
    lone = np.isfinite(table.values[given]) & np.isnan(table.values[needed])
    lone[rows.max(initial=0) + 1 :] = False
    if lone.any():
        line, label = lone.argmax() + table.layout.first_line, table.layout.headers[needed].label
        raise InputError(
            f"line {line} has no number for '{label}'. Fill it in, or delete the line."
        )


def _hardness_columns(table: Table) -> list[int]:
    words = {i: meanings(table.layout.headers[i].label) for i in table.values}
    columns = [
        i
        for i, found in words.items()
        if "hardness" in found and not found & {"other_hardness_scale", "other", "statistic"}
    ]
    if not columns:
        raise InputError(
            f"no column holds Vickers hardness. Put HV in its name. {list_columns(table)}"
        )
    return columns


def _only_column(table: Table, quantity: str, what: str, taken: list[int]) -> tuple[int, float]:
    headers = table.layout.headers
    units = {i: parse_unit(headers[i].unit) for i in table.values if i not in taken}
    found = {i: unit.factor for i, unit in units.items() if unit and unit.quantity == quantity}
    named = [i for i in found if meanings(headers[i].name) & {"distance", "yield"}] or list(found)
    if len(named) != 1:
        raise InputError(
            f"one column must hold the {what}, with its unit ({known_units(quantity)}) in the "
            f"header, and {len(named)} could. {list_columns(table)}"
        )
    return named[0], found[named[0]]


def _flagged(table: Table, rows: IntArray) -> BoolArray:
    """Rows with a word such as 'failed', a no under 'valid', or a yes under 'failed'."""
    titles = [meanings(header.name) for header in table.layout.headers]

    def is_bad(title: set[str], cell: str) -> bool:
        denied = "good" in title and cell.lower() in _NO
        return denied or ("bad" in title and cell.lower() in _YES) or "bad" in meanings(cell)

    return np.array([any(map(is_bad, titles, cells)) for cells in table.cells(rows)], dtype=bool)

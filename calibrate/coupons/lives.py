"""A table of fatigue tests: strain amplitude, life, and whether each is a run-out."""

import re
from pathlib import Path

import numpy as np

from calibrate.errors import InputError, located
from calibrate.runtime.arrays import BoolArray, FloatArray
from calibrate.tables.columns import list_columns
from calibrate.tables.table import Table, read_table
from calibrate.tables.units import parse_unit

_ANSWERS = dict.fromkeys(("1", "1.0", "yes", "y", "true", "x", "run-out", "runout"), True)
_ANSWERS |= dict.fromkeys(("", "0", "0.0", "no", "n", "false"), False)


def read_lives(path: Path) -> tuple[FloatArray, FloatArray, BoolArray]:
    """Plain strain amplitude, full cycles, and run-outs. A range and reversals are halved."""
    with located(str(path)):
        table = read_table(path)
        strain = _column(table, "amplitude|range", "the strain 'amplitude' or 'range'")
        life = _column(table, "cycles|reversals", "'cycles' or 'reversals'")
        headers, rows = table.layout.headers, table.rows_of([strain, life])
        table.refuse_totals(rows)
        unit = parse_unit(headers[strain].unit or "-")
        if unit is None or unit.quantity != "strain":
            raise InputError(f"'{headers[strain].label}' must be a strain, plain or in %.")
        amplitude = (
            table.values[strain][rows]
            * unit.factor
            / (1 + ("range" in headers[strain].name.lower()))
        )
        cycles = table.values[life][rows] / (
            1 + bool(re.search("reversals|half", headers[life].name.lower()))
        )
        if (wrong := ~((amplitude > 0) & (amplitude < 0.5) & (cycles > 0))).any():
            raise InputError(
                f"line {rows[wrong][0] + table.layout.first_line} needs a positive life and an "
                "amplitude from 0 to 0.5. If it is in percent, put [%] in the header."
            )
        flags = [
            i
            for i, header in enumerate(headers)
            if re.search(r"run.?out|censored", header.name.lower())
        ]
        run_out = np.zeros(rows.size, dtype=bool)
        for k, cells in enumerate(table.cells(rows) if flags else []):
            answer = "".join(cells[flags[0] : flags[0] + 1]).lower()
            if answer not in _ANSWERS:
                line = rows[k] + table.layout.first_line
                raise InputError(
                    f"line {line}: '{answer}' does not say if it is a run-out. Write yes or no."
                )
            run_out[k] = _ANSWERS[answer]
        known = {strain, life, *flags}
        unread = [
            h.label
            for i, h in enumerate(headers)
            if i not in known and re.search("fail|crack|status|outcome", h.name.lower())
        ]
        if unread and not flags:
            raise InputError(
                f"if '{unread[0]}' marks run-outs, give them as yes or no under 'run-out'."
            )
    return amplitude, cycles, run_out


def _column(table: Table, pattern: str, what: str) -> int:
    found = [i for i in table.values if re.search(pattern, table.layout.headers[i].name.lower())]
    if len(found) != 1:
        raise InputError(
            f"one column's name must hold {what}, and {len(found)} do. {list_columns(table)}"
        )
    return found[0]

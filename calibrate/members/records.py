"""A member's files: a moment-rotation or force-displacement record, and a table of lives."""

import math
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from calibrate.coupons.cleaning import CleanSettings, clean
from calibrate.coupons.curve import MIN_ROWS, Curve, Note, force_curve
from calibrate.coupons.elastic import elastic_line
from calibrate.coupons.record import read_record
from calibrate.errors import InputError, located, suggestion
from calibrate.runtime.arrays import FloatArray
from calibrate.tables.columns import ColumnChoice, list_columns
from calibrate.tables.table import Table, read_table
from calibrate.tables.units import parse_unit, split_unit

Columns = Mapping[str, Any] | None

_NAMES = {
    "moment": r"moment|^m$|^m[\s_(\[/]|モーメント|弯矩",
    "rotation": r"rotation|drift|theta|θ|angle|drehung|部材角|回転|转角",
}
_ANGLES = {"rad": 1.0, "radian": 1.0, "radians": 1.0, "mrad": 1e-3, "%": 1e-2, "%rad": 1e-2}
_ANGLES |= dict.fromkeys(("deg", "degree", "degrees", "°"), math.pi / 180)
_EXAMPLES = {"moment": "kN m, N mm, kip in or kip ft", "rotation": "rad, mrad, % or deg"}
_ROLES = ("moment", "rotation", "force", "displacement")
# A buckling brace or a cracking beam must not be taken for a coupon that broke or slipped.
_GENTLY = CleanSettings(flip="none", load_zero=0.0, toe=False, trim=False)


@dataclass(frozen=True)
class MemberRecord:
    """Moment in N mm against rotation in rad if `bending`, or else force in N against mm."""

    curve: Curve
    bending: bool
    warnings: list[str]

    @property
    def units(self) -> tuple[str, str]:
        return ("rad", "N mm") if self.bending else ("mm", "N")


def column_texts(given: Columns) -> dict[str, str]:
    """Each role's column by name or number, and perhaps its unit: '2 [kN m]'."""
    texts = {}
    for role, choice in (given or {}).items():
        table = choice if isinstance(choice, Mapping) else {"column": choice}
        texts[role] = f"{table.get('column')}" + (f" [{table['unit']}]" if "unit" in table else "")
    return texts


def read_member(path: Path, given: Columns, sheet: str | None) -> MemberRecord:
    columns = column_texts(given)
    with located(str(path)):
        for role in columns.keys() - set(_ROLES):
            raise InputError(f"columns has an unknown key '{role}'. {suggestion(role, _ROLES)}")
        table = read_table(path, sheet)
        named = all(_matches(table, pattern) for pattern in _NAMES.values())
    bending = bool(columns.keys() & _NAMES.keys()) or (named and not columns)
    if not bending:
        record = read_record(path, {r: ColumnChoice(c) for r, c in columns.items()}, sheet)
    with located(str(path)):
        curve, notes = _moment_curve(table, columns) if bending else force_curve(record)
        cleaned = clean(curve, _GENTLY, notes)
        if elastic_line(cleaned.curve).slope < 0:
            raise InputError("the load and the deformation have opposite signs. Reverse one.")
    texts = [re.sub(r" \(clean\.\w+\)", "", note.text) for note in cleaned.notes]
    if bending:
        texts = [
            text.replace(" mm as zero displacement", " rad as zero rotation") for text in texts
        ]
    return MemberRecord(cleaned.curve, bending, texts)


def _matches(table: Table, pattern: str) -> list[int]:
    return [i for i in table.values if re.search(pattern, table.layout.headers[i].label.lower())]


def _only(table: Table, found: list[int], what: str) -> int:
    if len(found) != 1:
        raise InputError(f"one column must hold {what}, and {len(found)} do. {list_columns(table)}")
    return found[0]


def _unit_in(label: str) -> str:
    """What the last brackets hold, or else the word after the name."""
    text = unicodedata.normalize("NFKC", label)
    found = (
        re.findall(r"[(\[]([^()\[\]]*)[)\]]", text) or re.split(r"[\s_/,]+", text, maxsplit=1)[1:]
    )
    return re.sub(r"[\s·⋅・*._-]", "", found[-1]).lower() if found else ""


def _factor(role: str, unit: str) -> float | None:
    """To rad or N mm. A moment's unit is one of force and one of length, in either order."""
    if role == "rotation":
        return _ANGLES.get(unit)
    for cut in range(1, len(unit)):
        words = ("cm" if word == "ft" else word for word in (unit[:cut], unit[cut:]))
        first, second = map(parse_unit, words)
        if first and second and {first.quantity, second.quantity} == {"force", "displacement"}:
            return first.factor * second.factor * (30.48 if "ft" in unit else 1)
    return None


def _channel(table: Table, role: str, choice: str | None) -> tuple[int, float]:
    headers, unit = table.layout.headers, ""
    if choice is None:
        found = _matches(table, _NAMES[role])
    else:
        name = split_unit(choice)[0].casefold()
        found = [i for i in table.values if headers[i].label.casefold() == choice.casefold()]
        if not found:
            unit = _unit_in(choice) if name != choice.casefold() else ""
            found = [i for i in table.values if name in (headers[i].name.casefold(), str(i + 1))]
    index = _only(table, found, f"the {role} (name it with --column {role}=NAME)")
    factor = _factor(role, unit or _unit_in(headers[index].label))
    if factor is None:
        raise InputError(
            f"column '{headers[index].label}' needs a unit of {role}: {_EXAMPLES[role]}. Put it in "
            f"brackets in the header, or give --column '{role}={index + 1} [UNIT]'."
        )
    return index, factor


def _moment_curve(table: Table, columns: Mapping[str, str]) -> tuple[Curve, list[Note]]:
    chosen = [_channel(table, role, columns.get(role)) for role in ("rotation", "moment")]
    rows = table.rows_of([index for index, _ in chosen])
    x, y = (table.values[index][rows] * factor for index, factor in chosen)
    curve = Curve("force", x, y, rows + table.layout.first_line)[np.isfinite(x + y)]
    if len(curve) < MIN_ROWS:
        raise InputError(f"under {MIN_ROWS} rows hold a moment and a rotation. Export the test.")
    if (largest := np.abs(curve.deformation).max()) > 1:
        raise InputError(f"the rotation reaches {largest:.3g} rad. Check its unit.")
    gaps = rows.size - len(curve)
    return curve, [Note(f"Left out {gaps:,} rows with a gap.")] if gaps else []


def read_tests(path: Path) -> tuple[FloatArray, FloatArray, str, str]:
    """The amplitude and the life of each test, the amplitude's unit, and the life's name."""
    with located(str(path)):
        table = read_table(path)
        headers = table.layout.headers
        first = _only(table, _matches(table, "amplitude"), "the 'amplitude'")
        others = [i for i in _matches(table, r"cycles|life|\beta|^n(_|\b)") if i != first]
        second = _only(table, others, "the 'cycles' or 'eta'")
        if re.search("half|reversal", headers[second].label.lower()):
            raise InputError(f"'{headers[second].label}' must be in full cycles. Halve it.")
        for header in headers:
            if re.search(r"run.?out|censored", header.label.lower()):
                raise InputError(
                    f"'{header.label}' marks run-outs, which this regression cannot use. Remove "
                    "them and that column, or use 'calibrate fatigue'."
                )
        unit = _unit_in(headers[first].label) if headers[first].unit else ""
        if unit and unit not in _ANGLES:
            raise InputError(
                f"'{headers[first].label}' must be in {_EXAMPLES['rotation']}, or a plain ratio."
            )
        rows = table.rows_of([first, second])
        table.refuse_totals(rows)
        amplitude, lives = table.values[first][rows], table.values[second][rows]
        if (wrong := ~((amplitude > 0) & (lives > 0))).any():
            line = rows[wrong][0] + table.layout.first_line
            raise InputError(f"line {line} needs a positive amplitude and life. Mend or delete it.")
    return amplitude * _ANGLES.get(unit, 1.0), lives, "rad" if unit else "-", headers[second].name

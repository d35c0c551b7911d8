"""Which column holds which quantity, from names and units."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from calibrate.errors import InputError, suggestion
from calibrate.tables.layout import Header
from calibrate.tables.table import Table
from calibrate.tables.units import BASE_UNITS, known_units, parse_unit, split_unit
from calibrate.tables.vocabulary import meanings

ROLES = ("force", "displacement", "stress", "strain", "true_stress", "true_strain", "time")


class ColumnChoice(NamedTuple):
    """The user's word on a role: a column's name or its number from 1, and perhaps its unit."""

    column: str | int
    unit: str | None = None


class Column(NamedTuple):
    index: int  # type: ignore[assignment]
    factor: float  # to N, mm, MPa, plain strain or s
    meanings: set[str]


@dataclass
class Columns:
    """The column of each role, and for a role without one, why."""

    found: dict[str, Column] = field(default_factory=dict)
    problems: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def quantity_of(role: str) -> str:
    return role.removeprefix("true_")


def find_columns(table: Table, choices: Mapping[str, ColumnChoice]) -> Columns:
    headers, result = table.layout.headers, Columns()
    chosen = {role: _resolve(table, role, choice) for role, choice in choices.items()}
    taken = [index for index, _ in chosen.values()]
    if len(set(taken)) < len(taken):
        raise InputError("columns gives one column to two quantities. Give each its own.")
    candidates: dict[str, list[tuple[int, int]]] = {}
    for index, values in table.values.items():
        role, rank = _classify(headers[index])
        live = np.fmax.reduce(values) > np.fmin.reduce(values)
        settled = {quantity_of(name) for name in chosen}
        if role and index not in taken and quantity_of(role) not in settled:
            if live:
                candidates.setdefault(role, []).append((rank, index))
            else:
                result.problems[role] = f"column '{headers[index].label}' never changes."

    for role, ranked in candidates.items():
        best = [index for rank, index in ranked if rank == max(ranked)[0]]
        twins = all(np.array_equal(table.values[i], table.values[best[0]], True) for i in best)
        if twins or role == "time":
            chosen[role] = best[0], headers[best[0]].unit
        else:
            labels = [headers[index].label for index in best]
            example = best[0] + 1 if labels[0] in labels[1:] else _quoted(labels[0])
            result.problems[role] = (
                f"{' and '.join(map(repr, labels))} could each be the {role.replace('_', ' ')}. "
                f"Choose one with columns = {{ {role} = {example} }}."
            )

    for role, (index, unit) in chosen.items():
        try:
            factor = _factor(table, role, index, unit, result.notes)
        except InputError as error:
            if role in choices:
                raise
            result.problems[role] = str(error)
            continue
        words = meanings(headers[index].name)
        if role in choices:
            words = words - {"crosshead"} | {"chosen", "engineering"}
        result.found[role] = Column(index, factor, words)
        result.problems.pop(role, None)
    return result


def _classify(header: Header) -> tuple[str | None, int]:
    """The role that a column may play, and how strong its claim is."""
    words, unit = meanings(header.name), parse_unit(header.unit)
    named = [quantity for quantity in BASE_UNITS if quantity in words]
    if "other" in words:
        return None, 0
    if unit is None:
        # Without a unit, 'Deformation' and 'Load strain' could be either.
        quantity = named[-1] if named else None
    elif unit.quantity == "strain":
        stretches = words & {"strain", "displacement", "extensometer"}
        quantity = "strain" if stretches and (unit.factor != 1 or "strain" in words) else None
        quantity = quantity or (named[0] if named else None)
    elif unit.quantity == "stress":
        quantity = "stress" if words & {"stress", "force"} else named[0] if named else None
    elif named and unit.quantity not in named and "strain" not in named and "stress" not in named:
        quantity = named[0]  # a name at odds with its unit: `_factor` says so
    else:
        quantity = unit.quantity
    if quantity is None:
        return None, 0

    rank = 2 if quantity in words else 1
    if quantity in ("displacement", "strain"):
        rank = 0 if "crosshead" in words else 3 if "extensometer" in words else rank
    if header.unit and (unit is None or unit.quantity != quantity):
        rank -= 4
    true = quantity in ("stress", "strain") and "true" in words
    return ("true_" if true else "") + quantity, rank


def _resolve(table: Table, role: str, choice: ColumnChoice) -> tuple[int, str]:
    headers = table.layout.headers
    if role not in ROLES:
        raise InputError(f"columns has an unknown key '{role}'. {suggestion(role, ROLES)}")
    unit = choice.unit
    if isinstance(choice.column, int):
        matches = [choice.column - 1] if 1 <= choice.column <= len(headers) else []
    else:
        wanted = " ".join(choice.column.split()).casefold()
        matches = [i for i, header in enumerate(headers) if header.label.casefold() == wanted]
        if not matches:
            name, own_unit = split_unit(choice.column)
            matches = [i for i, h in enumerate(headers) if h.name.casefold() == name.casefold()]
            matches = matches or ([int(name) - 1] if name.isdecimal() else [])
            unit = unit or own_unit or None
    if len(matches) != 1 or matches[0] not in table.values:
        fault = "names several columns; give its number" if len(matches) > 1 else "holds no numbers"
        raise InputError(
            f"columns.{role} = {choice.column!r} {fault if matches else 'is not in the file'}. "
            f"{list_columns(table)}"
        )
    return matches[0], headers[matches[0]].unit if unit is None else unit


def _factor(table: Table, role: str, index: int, text: str, notes: list[str]) -> float:
    quantity, label = quantity_of(role), table.layout.headers[index].label
    unit = parse_unit(text)
    if unit and unit.quantity == quantity:
        return unit.factor
    largest = np.fmax.reduce(np.abs(table.values[index]))
    if text in ("", "-"):
        # Steel's modulus, checked later, exposes a wrong guess at these two.
        if quantity == "stress" and 150 <= largest <= 3000:
            notes.append(f"'{label}' has no unit, and was read as MPa.")
            return 1.0
        if quantity == "time" or (quantity == "strain" and largest < 1):
            return 1.0
        fault = "has no unit"
    else:
        fault = f"is in '{text}', which is not a unit of {quantity}"
    example = known_units(quantity).split(", ")[1 if quantity in ("force", "strain") else 0]
    raise InputError(
        f"column '{label}' {fault}. Put the unit ({known_units(quantity)}) in its header, or set "
        f'columns = {{ {role} = {{ column = {_quoted(label)}, unit = "{example}" }} }}.'
    )


def list_columns(table: Table) -> str:
    labels = [f"{i + 1} '{header.label}'" for i, header in enumerate(table.layout.headers)]
    return f"The columns are {', '.join(labels[:30])}{', ...' if labels[30:] else '.'}"


def _quoted(label: str) -> str:
    return json.dumps(label, ensure_ascii=False)

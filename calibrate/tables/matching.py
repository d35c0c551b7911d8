"""Which column plays which role: by the user's word, by names and units, and by the readings."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from calibrate.errors import InputError, suggestion
from calibrate.runtime.advice import advise
from calibrate.runtime.arrays import FloatArray
from calibrate.runtime.notes import Note
from calibrate.tables.columns import Column, Columns, spoken
from calibrate.tables.headers import Header
from calibrate.tables.roles import Roles, Values
from calibrate.tables.source import ColumnChoice
from calibrate.tables.units import factor_to, split_unit

# Shares of a column's range.
_ROUNDING = 0.005  # between one reading in two units
_BENDING = 0.05  # between two gauges on opposite faces


def find_columns(
    roles: Roles,
    headers: Sequence[Header],
    values: Values | None,
    choices: Mapping[str, ColumnChoice],
) -> Columns:
    result = Columns(roles, headers, values)
    for role, choice in choices.items():
        index, choice = _resolve(result, role, choice)
        if any(column.index == index for column in result.found.values()):
            raise InputError(
                f"'{headers[index].label}' is given to two quantities. Give it to one."
            )
        result.found[role] = Column(index, result.factor(role, index, choice), chosen=True)
    settled = set(choices).union(*(family for family in roles.families if family & set(choices)))
    taken = {column.index for column in result.found.values()}
    ranks: dict[int, int] = {}
    for index in result.numeric():
        if index in taken or not (claim := roles.claim(headers[index])):
            continue
        if reason := claim.reason or result.fault(claim.role, index):
            result.passed[index] = claim._replace(reason=reason)
        else:
            result.rivals.setdefault(claim.role, []).append(index)
            ranks[index] = claim.rank
    for role in (role for role in roles.quantities if role in result.rivals):
        result.rivals[role].sort(key=lambda i: -ranks[i])
        tied = [i for i in result.rivals[role] if ranks[i] == ranks[result.rivals[role][0]]]
        if role not in settled:
            result.tied[role] = tied
            try:
                result.found[role] = _break_tie(result, role, tied)
            except InputError as error:
                result.problems[role] = str(error)
    return result


def matching(headers: Sequence[Header], choice: ColumnChoice) -> tuple[list[int], str | None]:
    """The columns that a choice names, and the unit that it states."""
    if isinstance(choice.column, int):
        return [choice.column - 1] if 1 <= choice.column <= len(headers) else [], choice.unit
    wanted = " ".join(choice.column.split()).casefold()
    if found := [i for i, header in enumerate(headers) if header.label.casefold() == wanted]:
        return found, choice.unit
    stated = re.fullmatch(r"(.*\S)\s*\[([^\[\]]*)\]\s*", choice.column)
    name, unit = (stated[1].strip(), stated[2].strip()) if stated else split_unit(choice.column)
    names = [(header.name.casefold(), header.label.casefold()) for header in headers]
    found = [i for i, both in enumerate(names) if name.casefold() in both]
    if not found and name.isdecimal() and len(name) < 9:
        found = matching(headers, ColumnChoice(int(name)))[0]
    if len(found) > 1:
        found = [i for i in found if headers[i].unit == unit] or found
    return found, choice.unit or unit or None


def _resolve(result: Columns, role: str, choice: ColumnChoice) -> tuple[int, ColumnChoice]:
    quantities = result.roles.quantities
    if role not in quantities:
        raise InputError(f"columns has an unknown key '{role}'. {suggestion(role, quantities)}")
    named, unit = matching(result.headers, choice)
    found = [i for i in named if i in result.numeric() or not quantities[role]]
    if len(found) != 1:
        fault = "holds no numbers" if named else "is not in the file"
        fault = "names several columns, so give its number" if found else fault
        raise InputError(
            f"{choice.column!r}, given for the {spoken(role)}, {fault}. {result.listing()}"
        )
    return found[0], choice._replace(unit=unit)


def _break_tie(result: Columns, role: str, tied: list[int]) -> Column:
    def column(index: int) -> Column:
        return Column(index, result.factor(role, index))

    values, quantity = result.values, result.roles.quantities[role]
    if len(tied) == 1 or (values is not None and role == "time"):
        return column(tied[0])
    units = {result.headers[i].unit for i in tied}
    factors = {i: factor_to(quantity, result.headers[i].unit) for i in tied}
    if values is not None and (len(units) == 1 or all(factors.values())):
        readings = {i: values[i] * (factors[i] or 1.0) for i in tied}
        first, *others = readings.values()
        if all(agree(first, other, _ROUNDING if len(units) > 1 else 1e-9) for other in others):
            return column(max(tied, key=lambda i: np.unique(values[i][:10_000]).size))  # the finer
        found = {
            name: result.readings(name) for name, c in result.found.items() if c.index in values
        }
        if (best := result.roles.settle(role, readings, found)) is not None:
            return column(best)
        alike = len(units) == 1 and all(agree(first, other, _BENDING) for other in others)
        if alike and role in result.roles.averaged:
            result.assumed.append(
                Note(f"The {spoken(role)} is the mean of {_labels(result, tied)}.")
            )
            return column(tied[0])._replace(others=tuple(tied[1:]))
    mend = advise(columns={role: result.with_unit(role, tied[0])})
    raise InputError(
        f"{_labels(result, tied)} could each be the {spoken(role)}. To choose the first, {mend}."
    )


def agree(first: FloatArray, second: FloatArray, share: float = _ROUNDING) -> bool:
    gap = np.fmax.reduce(np.abs(first - second))
    return bool(gap <= share * (np.fmax.reduce(first) - np.fmin.reduce(first)))


def _labels(result: Columns, indices: list[int]) -> str:
    return " and ".join(repr(result.headers[i].label) for i in indices[:8])

"""Which column plays which role, from the user's word, from names and units, and from the data.

Each reader states its roles in a subclass of `Roles`. The rest is the same for all of them.
"""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple

import numpy as np

from calibrate.errors import InputError, suggestion
from calibrate.runtime.advice import Pick, advise
from calibrate.runtime.arrays import FloatArray
from calibrate.runtime.notes import Note
from calibrate.tables.layout import Header
from calibrate.tables.source import ColumnChoice
from calibrate.tables.units import USUAL_UNITS, factor_to, split_unit

Values = Mapping[int, FloatArray]  # by column

_SAME = 0.005  # of a column's range: what rounding leaves between one reading in two units
_SCALED = re.compile(r"\s*([-+]?\d*[.,]?\d+(?:[eE][-+]?\d+)?)?\s*(.*?)(?:\s*/\s*(m?V))?\s*")


class Claim(NamedTuple):
    """The role that a header asks for, and how strongly. With a `reason`, why it cannot have it."""

    role: str
    rank: int = 0
    reason: str = ""


class Column(NamedTuple):
    index: int  # type: ignore[assignment]
    factor: float  # to the base unit of its quantity
    chosen: bool = False  # by the user


class Roles:
    """What a reader looks for in a table."""

    quantities: ClassVar[Mapping[str, str]]  # by role, in the order of finding; "" has no unit
    families: ClassVar[Sequence[set[str]]] = ()  # choosing one of these settles the others
    needs: ClassVar[Sequence[Sequence[str]]]  # a table serves if it has a role from each
    any_unit: ClassVar[Collection[str]] = ()  # roles that work in a unit that is not known
    is_curve: ClassVar[bool] = False  # then `needs` are its deformation and its load

    def claim(self, header: Header) -> Claim | None:
        raise NotImplementedError

    def assumed_unit(self, role: str, largest: float) -> str | None:
        """The unit of a column that states none, where a wrong guess cannot go unnoticed."""
        return None

    def fault(self, role: str, values: FloatArray) -> str:
        """What the readings show to be wrong with a column, if anything."""
        return "" if np.fmax.reduce(values) > np.fmin.reduce(values) else "never changes"

    def settle(self, role: str, tied: Values, found: Mapping[str, FloatArray]) -> int | None:
        """The best of columns with equal claims, from their readings and those `found` so far."""
        return None


@dataclass
class Columns:
    """The column of each role, and for a role without one, why."""

    roles: Roles
    headers: Sequence[Header]
    values: Values | None  # None where the table is too long to hold
    found: dict[str, Column] = field(default_factory=dict)
    problems: dict[str, str] = field(default_factory=dict)
    rivals: dict[str, list[int]] = field(default_factory=dict)  # sound claims, the best first
    tied: dict[str, list[int]] = field(default_factory=dict)  # those as strong as the best
    passed: dict[int, Claim] = field(default_factory=dict)  # with a reason against them
    assumed: list[Note] = field(default_factory=list)

    @property
    def serves(self) -> bool:
        claimed = self.found.keys() | self.rivals.keys()
        return all(claimed & set(roles) for roles in self.roles.needs)

    def first_of(self, roles: Sequence[str]) -> str | None:
        return next((role for role in roles if role in self.found), None)

    def readings(self, role: str) -> FloatArray:
        assert self.values is not None
        return self.values[self.found[role].index] * self.found[role].factor

    def label(self, role: str) -> str:
        return self.headers[self.found[role].index].label

    def pick(self, index: int, unit: str = "") -> Pick:
        label = self.headers[index].label
        unique = sum(header.label.casefold() == label.casefold() for header in self.headers) == 1
        return Pick(index + 1, label, unit, unique)

    def require(self, *roles: str) -> str:
        """The first of these roles that has a column."""
        if role := self.first_of(roles):
            return role
        raise InputError(self.why_missing(*roles))

    def why_missing(self, *roles: str) -> str:
        """The cause and the mend for the first of these roles that was tried and failed."""
        for role in roles:
            if role in self.problems:
                return self.problems[role]
        role = next(role for role in roles if role not in self.found)
        taken = {column.index for column in self.found.values()}
        near = [i for i, claim in self.passed.items() if claim.role in roles and i not in taken]
        free = [i for i in self._numeric() if i not in taken and i not in self.passed]
        free.sort(key=lambda i: self.roles.claim(self.headers[i]) is not None)
        cause = f"no column holds the {_spoken(role)}"
        if near:
            cause += f": '{self.headers[near[0]].label}' {self.passed[near[0]].reason}"
        others = [i for i in near if not self._fault(role, i)] + free
        if not others:
            return f"{cause}. {self.listing()} Export the test again, with that column."
        label, pick = self.headers[others[0]].label, self.with_unit(role, others[0])
        return f"{cause}. {self.listing()} If '{label}' does, {advise(columns={role: pick})}."

    def with_unit(self, role: str, index: int) -> Pick:
        """A column to advise, with a likely unit if its header gives none for this role."""
        header, quantity = self.headers[index], self.roles.quantities[role]
        if not quantity or factor_to(quantity, header.unit):
            return self.pick(index)
        if not header.unit and self.roles.assumed_unit(role, self._largest(index)):
            return self.pick(index)
        unit = USUAL_UNITS[quantity][0]
        if quantity in ("force", "strain"):
            # A coupon carries over 1,000 N and stretches by under 100 %.
            largest = self._largest(index)
            unit = USUAL_UNITS[quantity][largest < 1000 if quantity == "force" else largest > 1]
            unit = "microstrain" if quantity == "strain" and largest > 200 else unit
        return self.pick(index, f"... {unit}/V" if header.measures == "voltage" else unit)

    def listing(self) -> str:
        labels = [f"{i + 1} '{header.label}'" for i, header in enumerate(self.headers)]
        return f"The columns are {', '.join(labels[:30])}{', ...' if labels[30:] else '.'}"

    def notes(self, used: Sequence[int] = ()) -> list[Note]:
        """What was assumed, and each column that looks relevant and is neither found nor `used`."""
        taken = {column.index for column in self.found.values()} | set(used)
        reasons = {i: claim.reason for i, claim in self.passed.items()}
        for role, rivals in self.rivals.items():
            if role in self.found and role != "time":
                reasons |= dict.fromkeys(rivals, f"gave way to '{self.label(role)}'")
        texts = [f"'{self.headers[i].label}' {reasons[i]}" for i in sorted(reasons.keys() - taken)]
        more = f"; and {len(texts) - 12} more" if texts[12:] else ""
        passed = [Note(f"Passed over: {'; '.join(texts[:12])}{more}.")] if texts else []
        return self.assumed + passed

    def factor(self, role: str, index: int, choice: ColumnChoice | None = None) -> float:
        """To the role's base unit. Raises if the column's unit does not say."""
        header, quantity = self.headers[index], self.roles.quantities[role]
        text, scale = header.unit, choice.scale if choice else 1.0
        if not quantity:
            return scale
        if choice and choice.unit is not None:
            text, stated = _stated_unit(choice.unit, header)
            if header.measures == "voltage" and stated is None and scale == 1:
                text = header.unit  # volts are no more kN for being called so
            scale *= stated or 1.0
        if (factor := factor_to(quantity, text)) is not None:
            return factor * scale
        if role in self.roles.any_unit:
            return scale
        unit = (
            None if text not in ("", "-") else self.roles.assumed_unit(role, self._largest(index))
        )
        if unit is not None:
            if quantity == "stress":
                self.assumed.append(Note(f"'{header.label}' has no unit, and was read as {unit}."))
            return (factor_to(quantity, unit) or 1.0) * scale
        pick = self.with_unit(role, index)
        mend = advise(columns={role: pick})
        if factor_to("voltage", text):
            unit = pick.unit.removeprefix("... ").removesuffix("/V")
            raise InputError(
                f"column '{header.label}' is in volts. With the sensor's {unit} for each "
                f"{header.unit} in place of the dots, {mend}."
            )
        fault = "has no unit"
        if text not in ("", "-"):
            fault = f"is in '{text}', which is not a unit of {quantity}"
        raise InputError(
            f"column '{header.label}' {fault}. The units are {', '.join(USUAL_UNITS[quantity])}. "
            f"If it is in {pick.unit or header.unit}, {mend}."
        )

    def _numeric(self) -> list[int]:
        return list(range(len(self.headers)) if self.values is None else self.values)

    def _largest(self, index: int) -> float:
        if self.values is None or index not in self.values:
            return 0.0
        return float(np.fmax.reduce(np.abs(self.values[index])))

    def _fault(self, role: str, index: int) -> str:
        return "" if self.values is None else self.roles.fault(role, self.values[index])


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
    for index in result._numeric():
        if index in taken or not (claim := roles.claim(headers[index])):
            continue
        if reason := claim.reason or result._fault(claim.role, index):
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
                index = _break_tie(result, role, tied) if tied[1:] else tied[0]
                result.found[role] = Column(index, result.factor(role, index))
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
    found = [i for i in named if i in result._numeric() or not quantities[role]]
    if len(found) != 1:
        fault = "holds no numbers" if named else "is not in the file"
        fault = "names several columns, so give its number" if found else fault
        raise InputError(
            f"{choice.column!r}, given for the {_spoken(role)}, {fault}. {result.listing()}"
        )
    return found[0], choice._replace(unit=unit)


def _stated_unit(text: str, header: Header) -> tuple[str, float | None]:
    """The unit and the scale in '2.5 kN' or '10 kN/V', where the user states them."""
    parts = _SCALED.fullmatch(text)
    if not parts or not parts[1] or not parts[2] or not float(parts[1].replace(",", ".")):
        return text, None
    if any(factor_to(quantity, text) for quantity in USUAL_UNITS):
        return text, None  # a power of ten
    scale = float(parts[1].replace(",", "."))
    if parts[3]:
        scale *= (factor_to("voltage", header.unit) or 1.0) / (
            factor_to("voltage", parts[3]) or 1.0
        )
    return parts[2], scale


def _break_tie(result: Columns, role: str, tied: list[int]) -> int:
    if result.values is not None:
        if role == "time":
            return tied[0]
        quantity, values = result.roles.quantities[role], result.values
        factors = {i: factor_to(quantity, result.headers[i].unit) for i in tied}
        if len({result.headers[i].unit for i in tied}) == 1 or all(factors.values()):
            readings = {i: values[i] * (factors[i] or 1.0) for i in tied}
            if all(are_same(readings[i], readings[tied[0]]) for i in tied[1:]):
                # One reading in two units: the finer one is the better.
                return max(tied, key=lambda i: np.unique(values[i][:10_000]).size)
            found = {
                name: result.readings(name)
                for name in result.found
                if result.found[name].index in values
            }
            if (best := result.roles.settle(role, readings, found)) is not None:
                return best
    labels = " and ".join(repr(result.headers[i].label) for i in tied[:8])
    mend = advise(columns={role: result.with_unit(role, tied[0])})
    raise InputError(f"{labels} could each be the {_spoken(role)}. To choose the first, {mend}.")


def are_same(first: FloatArray, second: FloatArray) -> bool:
    gap = np.fmax.reduce(np.abs(first - second))
    return bool(gap <= _SAME * (np.fmax.reduce(first) - np.fmin.reduce(first)))


def _spoken(role: str) -> str:
    return role.replace("_", " ")

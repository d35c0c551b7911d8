"""The columns that play a reader's roles, and for a role without one, the cause and the mend."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from calibrate.errors import InputError
from calibrate.runtime.advice import Pick, advise
from calibrate.runtime.arrays import FloatArray
from calibrate.runtime.notes import Note
from calibrate.tables.headers import Header
from calibrate.tables.roles import Claim, Roles, Values
from calibrate.tables.source import ColumnChoice
from calibrate.tables.units import USUAL_UNITS, factor_to

# By the largest reading, for advice alone.
_LIKELY_UNITS = {
    "force": {1000: "kN", np.inf: "N"},
    "stress": {10: "GPa", 150: "ksi", 10_000: "MPa", 1e6: "psi", np.inf: "Pa"},
    "strain": {1: "mm/mm", 200: "%", np.inf: "microstrain"},
}
_SCALED = re.compile(r"\s*([-+]?\d*[.,]?\d+(?:[eE][-+]?\d+)?)?\s*(.*?)(?:\s*/\s*(m?V))?\s*")


class Column(NamedTuple):
    index: int  # type: ignore[assignment]
    factor: float  # to the base unit of its quantity
    chosen: bool = False  # by the user
    others: tuple[int, ...] = ()  # the columns that it is averaged with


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
        index, factor, _, others = self.found[role]
        return sum((self.values[i] for i in others), self.values[index]) * (
            factor / (1 + len(others))
        )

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
        """The cause and the mend for the likeliest of these roles."""
        for role in roles:
            if role in self.problems:
                return self.problems[role]
        role = max((role for role in roles if role not in self.found), key=self.promise)
        cause = f"no column holds the {spoken(role)}"
        for index in [i for i, claim in self.passed.items() if claim.role in roles][:1]:
            cause += f": '{self.headers[index].label}' {self.passed[index].reason}"
        stand_ins = self._stand_ins(role)
        if not stand_ins:
            return f"{cause}. {self.listing()} Add that column to the file."
        index = max(stand_ins, key=stand_ins.__getitem__)
        mend = advise(columns={role: self.with_unit(role, index)})
        return f"{cause}. {self.listing()} If '{self.headers[index].label}' does, {mend}."

    def promise(self, role: str) -> int:
        """How much the table seems to hold a role that has no column."""
        passed = any(claim.role == role for claim in self.passed.values())
        return max([passed, *self._stand_ins(role).values()])

    def _stand_ins(self, role: str) -> dict[int, int]:
        """The columns that the user might choose for a role: 2 with the right unit or name, else 0."""
        quantity, taken = self.roles.quantities[role], {c.index for c in self.found.values()}
        found: dict[int, int] = {}
        for index in (i for i in self.numeric() if i not in taken and not self.fault(role, i)):
            header = self.headers[index]
            claim = self.roles.claim(header)
            if claim:
                found |= {index: 2} if claim.role == role and claim.doubtful else {}
            elif header.measures not in (None, "voltage") and header.unit != "-":
                found |= {index: 2} if factor_to(quantity, header.unit) else {}
            elif self.values is None or self.roles.looks_like(role, self.values[index]):
                found[index] = 0
        return found

    def with_unit(self, role: str, index: int) -> Pick:
        """A column to advise, with a likely unit if its header gives none for this role."""
        header, quantity = self.headers[index], self.roles.quantities[role]
        if not quantity or factor_to(quantity, header.unit):
            return self.pick(index)
        if not header.unit and self.roles.assumed_unit(role, self._largest(index)):
            return self.pick(index)
        guesses = _LIKELY_UNITS.get(quantity, {np.inf: USUAL_UNITS[quantity][0]})
        unit = next(unit for below, unit in guesses.items() if not self._largest(index) >= below)
        unit = "MPa" if quantity == "stress" and header.measures == "voltage" else unit
        return self.pick(index, f"... {unit}/V" if header.measures == "voltage" else unit)

    def listing(self) -> str:
        labels = [f"{i + 1} '{header.label}'" for i, header in enumerate(self.headers)]
        return f"The columns are {', '.join(labels[:30])}{', ...' if labels[30:] else '.'}"

    def notes(self, used: Sequence[int] = ()) -> list[Note]:
        """What was assumed, and each column that looks relevant and is neither found nor `used`."""
        taken = {i for column in self.found.values() for i in (column.index, *column.others)} | set(
            used
        )
        reasons = {i: claim.reason for i, claim in self.passed.items()}
        for role, rivals in self.rivals.items():
            if role in self.found and role != "time":
                reasons |= dict.fromkeys(rivals, f"gave way to '{self.label(role)}'")
                volts = (i for i in rivals if self.headers[i].measures == "voltage")
                reasons |= dict.fromkeys(volts, "is in volts, and would need a scale")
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

    def numeric(self) -> list[int]:
        return list(range(len(self.headers)) if self.values is None else self.values)

    def _largest(self, index: int) -> float:
        if self.values is None or index not in self.values:
            return 0.0
        return float(np.fmax.reduce(np.abs(self.values[index])))

    def fault(self, role: str, index: int) -> str:
        return "" if self.values is None else self.roles.fault(role, self.values[index])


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


def spoken(role: str) -> str:
    return role.replace("_", " ")

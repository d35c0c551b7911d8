"""What a reader looks for in a table. Each states that in a subclass, and matches no names itself."""

from collections.abc import Collection, Mapping, Sequence
from typing import ClassVar, NamedTuple

import numpy as np

from calibrate.runtime.arrays import FloatArray
from calibrate.tables.headers import Header

Values = Mapping[int, FloatArray]  # by column


class Claim(NamedTuple):
    """The role that a header asks for, and how strongly. With a `reason`, why it cannot have it."""

    role: str
    rank: int = 0
    reason: str = ""
    doubtful: bool = False  # the reason rests on a word, which the user may overrule


class Roles:
    quantities: ClassVar[Mapping[str, str]]  # by role, in the order of finding; "" has no unit
    families: ClassVar[Sequence[set[str]]] = ()  # choosing one of these settles the others
    needs: ClassVar[Sequence[Sequence[str]]]  # a table serves if it has a role from each
    any_unit: ClassVar[Collection[str]] = ()  # roles that work in a unit that is not known
    averaged: ClassVar[Collection[str]] = ()  # roles that two like sensors may share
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

    def looks_like(self, role: str, values: FloatArray) -> bool:
        """Whether a column with no telling name is worth advising for a role."""
        return True

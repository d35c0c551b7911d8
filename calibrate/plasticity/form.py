"""What a hardening law declares: its constants, and where a fit looks for each."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from calibrate.plasticity.law import Law


class Search(NamedTuple):
    """What a fit knows when it comes to a constant."""

    stress: float  # about the largest flow stress of the tests, MPa
    reverses: bool  # some curve yields both ways
    backstresses: int
    earlier: Mapping[str, float]  # the fixed constants, and those before this one
    law: Callable[[], Law]  # of those constants


class Span(NamedTuple):
    """The search is logarithmic above the knee, and linear through zero."""

    low: float
    high: float
    knee: float
    typical: float
    firm: bool = False  # the user's bounds cannot raise `high`


@dataclass(frozen=True)
class Constant:
    """It has the name of a field of `Law`."""

    unit: str
    span: Callable[[Search], Span]
    rate_of: str = ""  # the constant without which it means nothing
    meaning: str = ""
    symbol: str = ""  # in TeX, where that is not its name


@dataclass(frozen=True)
class Form:
    """Every law also has backstresses. `late` constants are searched after them, in this order."""

    name: str
    title: str
    constants: dict[str, Constant]  # in the order of the tables
    radius: str  # of the yield surface at a plastic strain p, in the TeX of report/mathml.py
    late: tuple[str, ...] = ()

    def names(self, backstresses: int) -> list[str]:
        """Each comes after those that its span depends on."""
        pairs = [f"{name}{k + 1}" for k in range(backstresses) for name in ("gamma", "C")]
        return [*(name for name in self.constants if name not in self.late), *pairs, *self.late]

    def values(self, law: Law) -> dict[str, float]:
        """A law's constants by name, in the order of the tables."""
        values = {"E": law.E, "poisson": law.poisson}
        values |= {name: getattr(law, name) for name in self.constants}
        for k, (modulus, rate) in enumerate(zip(law.C, law.gamma, strict=True), 1):
            values |= {f"C{k}": modulus, f"gamma{k}": rate}
        return values

"""The constants to search for, their bounds, and their map to a unit box."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from calibrate.errors import InputError, suggestion
from calibrate.plasticity.form import Form, Search, Span
from calibrate.plasticity.law import Law
from calibrate.plasticity.laws import DEFAULT_LAW, LAWS
from calibrate.runtime.advice import limit_of
from calibrate.runtime.arrays import FloatArray

if TYPE_CHECKING:
    from calibrate.hardening.misfit import Target


@dataclass(frozen=True)
class Settings:
    """What the user asks of the fit. Constants are named E, sigma0, Q, b, C1, gamma1, ..."""

    law_name: str = DEFAULT_LAW.name
    backstresses: int = 2
    poisson: float = 0.3
    fixed: Mapping[str, float] = field(default_factory=dict)
    bounds: Mapping[str, tuple[float, float]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for table, entries in (("fixed", self.fixed), ("bounds", self.bounds)):
            for name, entry in entries.items():
                if name not in self.names:
                    raise InputError(
                        f"{table} names '{name}', which is no constant of a law with "
                        f"{self.backstresses} backstresses. {suggestion(name, self.names)}"
                    )
                low, high = np.min(entry), np.max(entry)
                if table == "bounds" and not self.bounds[name][0] < self.bounds[name][1]:
                    raise InputError(f"bounds.{name} must rise. To hold a constant, use fixed.")
                if name != "Q" and (low < 0 or (name in ("E", "sigma0") and low == 0)):
                    raise InputError(f"{limit_of(table, name)} is {low:g}; it must be positive.")
                if not math.isfinite(high - low):
                    raise InputError(f"{table}.{name} must be a finite number.")
        if both := self.fixed.keys() & self.bounds.keys():
            raise InputError(f"{min(both)} is both fixed and given bounds. Remove one of the two.")

    @property
    def form(self) -> Form:
        return LAWS[self.law_name]

    @property
    def names(self) -> list[str]:
        return self.form.names(self.backstresses)

    def law(self, values: Mapping[str, float]) -> Law:
        numbers = range(1, self.backstresses + 1)
        own: dict[str, Any] = {name: float(values.get(name, 0)) for name in self.form.constants}
        return Law(
            **own,
            poisson=self.poisson,
            C=tuple(float(values[f"C{k}"]) for k in numbers),
            gamma=tuple(float(values[f"gamma{k}"]) for k in numbers),
        )


class Space:
    """Bounds scale with the largest stress and strain range in the data.

    Those of C_k follow gamma_k, so that the swarm moves in the backstress's size, not its slope.
    """

    def __init__(self, targets: Sequence[Target], settings: Settings) -> None:
        self.settings = settings
        self.free = [name for name in settings.names if name not in settings.fixed]
        self._stress = max(_flow_stress(target) for target in targets)
        self._strain = max(1.0 if t.shape else np.ptp(t.curve.deformation) for t in targets)
        self.reverses = any(yields_both_ways(target) for target in targets)
        self._constants = settings.form.constants
        self._typical_rates = np.geomspace(200, 2, settings.backstresses).tolist()

    def law(self, point: FloatArray) -> Law:
        values = dict(self.settings.fixed)
        for name, share in zip(self.free, point.tolist(), strict=True):
            low, high, knee, *_ = self._span(name, values)
            stretched = (1 - share) * math.asinh(low / knee) + share * math.asinh(high / knee)
            inside = min(max(knee * math.sinh(stretched), low), high)
            values[name] = inside if 0 < share < 1 else high if share > 0 else low
        return self.settings.law(values)

    def backstress_shares(self, law: Law) -> list[float]:
        """The most that each backstress can reach in these tests, over the largest stress."""
        pairs = zip(law.C, law.gamma, strict=True)
        return [modulus / max(rate, 1 / self._strain) / self._stress for modulus, rate in pairs]

    def first_guess(self) -> FloatArray:
        """A steel that hardens steadily. It only shapes the first frozen strain field."""
        values, point = dict(self.settings.fixed), []
        for name in self.free:
            low, high, knee, typical, _ = self._span(name, values)
            values[name] = min(max(typical, low), high)
            ends = [math.asinh(value / knee) for value in (low, high)]
            point.append(np.interp(math.asinh(values[name] / knee), ends, [0, 1]))
        return np.array(point)

    def _span(self, name: str, earlier: Mapping[str, float]) -> Span:
        count = self.settings.backstresses
        if constant := self._constants.get(name):
            law = partial(self.settings.law, earlier)
            span = constant.span(Search(self._stress, self.reverses, count, earlier, law))
        elif name.startswith("gamma"):
            span = Span(0.0, 5000.0, 1.0, self._typical_rates[int(name[5:]) - 1])
        else:
            rate = earlier[f"gamma{name[1:]}"]
            slope = (rate + 1 / self._strain) * self._stress
            span = Span(0.0, 1.5 * slope, 0.05 * slope, (rate + 1) * 0.6 * self._stress / count)
        if name not in self.settings.bounds:
            return span
        low, high = (
            min(end, span.high) if span.firm else end for end in self.settings.bounds[name]
        )
        return span._replace(low=low, high=high)


def _flow_stress(target: Target) -> float:
    """About the largest flow stress, in MPa."""
    if target.shape is None:
        return target.curve.peak
    return target.curve.peak / target.shape.area / target.shape.constraint


def yields_both_ways(target: Target) -> bool:
    return bool(min(target.curve.load.max(), -target.curve.load.min()) > 0.5 * target.curve.peak)

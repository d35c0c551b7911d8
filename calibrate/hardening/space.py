"""The constants to search for, their bounds, and their map to a unit box."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from calibrate.errors import InputError, suggestion
from calibrate.plasticity.law import STEEL_MODULUS, STRAIN_GRID, Law
from calibrate.runtime.arrays import FloatArray

if TYPE_CHECKING:
    from calibrate.hardening.misfit import Target

# MPa. Measured moduli of steels lie inside. Left free, E stands in for a rounded knee or a soft gauge.
MODULUS_RANGE = (170_000.0, 225_000.0)


@dataclass(frozen=True)
class Settings:
    """What the user asks of the fit. Constants are named E, sigma0, Q, b, C1, gamma1, ..."""

    updated: bool = False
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
                    raise InputError(f"{table}.{name} is {low:g}; it must be positive.")
                if not math.isfinite(high - low):
                    raise InputError(f"{table}.{name} must be a finite number.")
        if both := self.fixed.keys() & self.bounds.keys():
            raise InputError(f"{min(both)} is both fixed and given bounds. Remove one of the two.")

    @property
    def names(self) -> list[str]:
        """Each comes after those that its bounds depend on."""
        pairs = [f"{name}{k + 1}" for k in range(self.backstresses) for name in ("gamma", "C")]
        return ["E", "sigma0", "Q", "b", *pairs, *(["a", "D"] if self.updated else [])]

    def law(self, values: Mapping[str, float]) -> Law:
        numbers = range(1, self.backstresses + 1)
        return Law(
            **{name: float(values.get(name, 0)) for name in ("E", "sigma0", "Q", "b", "D", "a")},
            poisson=self.poisson,
            C=tuple(float(values[f"C{k}"]) for k in numbers),
            gamma=tuple(float(values[f"gamma{k}"]) for k in numbers),
        )


def values_of(law: Law, updated: bool) -> dict[str, float]:
    """The law's constants by name, in the order of the tables."""
    values = {"E": law.E, "poisson": law.poisson, "sigma0": law.sigma0, "Q": law.Q, "b": law.b}
    values |= {"D": law.D, "a": law.a} if updated else {}
    for k, (modulus, rate) in enumerate(zip(law.C, law.gamma, strict=True), 1):
        values |= {f"C{k}": modulus, f"gamma{k}": rate}
    return values


class Space:
    """Bounds scale with the largest stress and strain range in the data.

    Those of C_k follow gamma_k, so that the swarm moves in the backstress's size, not its slope.
    """

    def __init__(self, targets: Sequence[Target], settings: Settings) -> None:
        self.settings = settings
        self.free = [name for name in settings.names if name not in settings.fixed]
        self._stress = max(_flow_stress(target) for target in targets)
        self._strain = max(1.0 if t.shape else np.ptp(t.curve.deformation) for t in targets)
        self.reverses = any(_yields_both_ways(target) for target in targets)

    def law(self, point: FloatArray) -> Law:
        values = dict(self.settings.fixed)
        for name, share in zip(self.free, point.tolist(), strict=True):
            low, high, knee = self._range(name, values)
            # Logarithmic above the knee, and linear through zero.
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
        values, point, count = dict(self.settings.fixed), [], self.settings.backstresses
        typical = {"E": STEEL_MODULUS, "b": 5.0, "a": 200.0, "D": 0.0}
        typical |= {"Q": (0.4 if count else 0.8) * self._stress}
        typical["sigma0"] = (0.45 if count else 0.65) * self._stress
        typical |= {f"gamma{k + 1}": g for k, g in enumerate(np.geomspace(200, 2, count))}
        for name in self.free:
            if name.startswith("C"):
                typical[name] = (values[f"gamma{name[1:]}"] + 1) * 0.6 * self._stress / count
            low, high, knee = self._range(name, values)
            values[name] = min(max(typical[name], low), high)
            ends = [math.asinh(value / knee) for value in (low, high)]
            point.append(np.interp(math.asinh(values[name] / knee), ends, [0, 1]))
        return np.array(point)

    def _range(self, name: str, earlier: Mapping[str, float]) -> tuple[float, float, float]:
        stress = self._stress
        if name == "E":
            low, high, knee = *MODULUS_RANGE, 1.0
        elif name == "sigma0":
            low, high, knee = max(0.08 * stress, -1.25 * earlier.get("Q", 0)), 1.3 * stress, stress
        elif name == "Q":
            softens = self.reverses and self.settings.backstresses and not self.settings.updated
            low, high, knee = -0.5 * earlier["sigma0"] if softens else 0.0, 3 * stress, 0.2 * stress
        elif name == "b":
            low, high, knee = 0.1, 300.0, 0.1
        elif name == "a":
            low, high, knee = 5.0, 3000.0, 1.0
        elif name == "D":
            # The largest drop that hardening still outweighs at every strain.
            law = self.settings.law(earlier)
            decay = law.a * np.exp(-np.minimum(law.a * STRAIN_GRID, 200)) + 1e-200
            steady = 0.999 * float((law.flow_slope(STRAIN_GRID) / decay).min())
            high = max(min(steady, 0.9 * law.sigma0), 0.0)
            low, high = np.minimum(self.settings.bounds.get(name, (0.0, high)), high).tolist()
            return low, high, stress
        elif name.startswith("gamma"):
            low, high, knee = 0.0, 5000.0, 1.0
        else:
            slope = (earlier[f"gamma{name[1:]}"] + 1 / self._strain) * stress
            low, high, knee = 0.0, 1.5 * slope, 0.05 * slope
        low, high = self.settings.bounds.get(name, (low, high))
        return low, high, knee


def _flow_stress(target: Target) -> float:
    """About the largest flow stress, in MPa."""
    if target.shape is None:
        return target.curve.peak
    return target.curve.peak / target.shape.area / target.shape.constraint


def _yields_both_ways(target: Target) -> bool:
    return bool(min(target.curve.load.max(), -target.curve.load.min()) > 0.5 * target.curve.peak)

"""Damage models. In each, D = C demand / capacity, and half of all coupons crack by D = 1.

T is the triaxiality, xi the Lode parameter, p the equivalent plastic strain, and pc the part of
it gathered while T < 0. No constant has a unit.
"""

import itertools
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from calibrate.fracture.flow import Flow
from calibrate.runtime.arrays import FloatArray

Values = Mapping[str, float]
Terms = tuple[FloatArray, FloatArray | float]

LAYER_C = "layer_C"  # the name of the gas-cut layer's C among a model's values


@dataclass(frozen=True)
class Constant:
    held: float  # its value where the data cannot identify it
    low: float
    high: float
    needs: Literal["cycles", "lode", ""] = ""
    trials: tuple[float, ...] = ()  # values that span what steels have, to start searches from

    least: float | None = None  # what a user may give, where that is below the search's `low`
    size: float = 1.0  # what counts as 1 in a search that is not logarithmic
    bounds: tuple[float, float] | None = None  # the user's, in place of `low` and `high`

    @property
    def ends(self) -> tuple[float, float]:
        """Of the search. A user's bounds cannot take it past what is allowed, nor a logarithm to 0."""
        if self.bounds is None:
            return self.low, self.high
        return max(self.bounds[0], self._lowest or self.low), min(self.bounds[1], self.high)

    def clipped(self, value: float) -> float:
        return min(max(value, self.ends[0]), self.ends[1])

    def allows(self, value: float) -> bool:
        return self._lowest <= value <= self.high

    @property
    def _lowest(self) -> float:
        return self.low if self.least is None else self.least

    @property
    def allowed(self) -> str:
        return f"from {self._lowest:g} to {self.high:g}"

    @property
    def span(self) -> float:
        """The width of what steels have, in the logarithm where that is searched."""
        ends = self.trials or (self.low, self.high)
        return float(np.ptp(np.log(ends) if self.logarithmic else np.divide(ends, self.size)))

    @property
    def logarithmic(self) -> bool:
        return self.low > 0

    def unit_at(self, value: float) -> float:
        """Its change for a small step of the search, over that step."""
        return value if self.logarithmic else self.size


@dataclass(frozen=True)
class Model:
    name: str
    title: str
    equation: str
    constants: dict[str, Constant]  # besides C and the dispersion
    terms: Callable[[Flow, Values], Terms]  # the demand for C = 1, and the capacity
    bounds: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # the user's

    @property
    def settable(self) -> dict[str, Constant]:
        """Each constant that can be fixed or bounded, with the user's bounds."""
        every = {"C": SCALE, **self.constants, **SPREADS, "dispersion": DISPERSION}
        return every | {n: replace(every[n], bounds=ends) for n, ends in self.bounds.items()}

    @property
    def names(self) -> list[str]:
        return ["C", *self.constants, "dispersion"]

    def needs_lode(self, values: Values) -> bool:
        return any(values[name] for name, each in self.constants.items() if each.needs == "lode")

    def unit_damage(self, flow: Flow, values: Values) -> FloatArray:
        """D for C = 1, at each step and point."""
        demand, capacity = self.terms(flow, values)
        return demand / capacity


def scales(values: Values) -> FloatArray:
    """C of the base metal and of the layer."""
    return np.array([values["C"], values.get(LAYER_C, values["C"])])


def trial_values(model: Model) -> list[Values]:
    grids = [constant.trials for constant in model.constants.values()]
    return [dict(zip(model.constants, each, strict=True)) for each in itertools.product(*grids)]


def never_negative(increments: FloatArray) -> FloatArray:
    """A running sum that is held at or above zero at each step."""
    total = np.cumsum(increments, axis=0)
    return total - np.minimum(np.minimum.accumulate(total, axis=0), 0)


def _fading(rate: float, strain: FloatArray) -> FloatArray | float:
    return np.exp(np.maximum(-rate * strain, -300)) if rate else 1.0


def _swdm(flow: Flow, values: Values) -> Terms:
    lode = np.exp(values["kappa"] * np.abs(flow.lode))
    demand = never_negative((values["beta"] * flow.growth - flow.shrinkage) * lode)
    return demand, _fading(values["lambda"], flow.compressive)


def _swdfm(flow: Flow, values: Values) -> Terms:
    demand, _ = _swdm(flow, {**values, "lambda": 0.0})
    return demand / swdfm_ratio(values), 1.0


def swdfm_ratio(values: Values) -> float:
    """C of SWDFM over C of SWDM for the same damage, where lambda is 0: beta e^kappa."""
    return values["beta"] * math.exp(values["kappa"])


def _vgm(flow: Flow, values: Values) -> Terms:
    rate = np.exp(1.5 * flow.triaxiality) * (flow.triaxiality >= 0)
    return np.cumsum(rate * flow.dp, axis=0), 1.0


def _cvgm(flow: Flow, values: Values) -> Terms:
    rate = np.copysign(np.exp(1.5 * np.abs(flow.triaxiality)), flow.triaxiality)
    squeezed = (flow.dp > 0) & (flow.triaxiality < 0)
    before_pull = np.maximum.accumulate(np.cumsum(flow.dp, axis=0) * squeezed, axis=0)
    return never_negative(rate * flow.dp), _fading(values["lambda"], before_pull)


def _ge(flow: Flow, values: Values) -> Terms:
    running, closed = flow.half_cycles
    return np.cumsum(closed ** values["m"], axis=0) + running ** values["m"], 1.0


SCALE = Constant(math.nan, 1e-5, 1e4)
DISPERSION = Constant(0.15, 0.01, 2.0)
# Standard deviations of ln D, between replicates and between kinds of test. The dispersion is their
# root sum of squares. The held values are about what the best models leave on the SM490A tests of
# Skiadopoulos and Lignos (2026).
SPREADS = {
    "scatter": Constant(0.07, 0.01, 2.0),
    "model_error": Constant(0.16, 0.01, 2.0, least=0.0),
}

# No damage grows below T = ln(1 / beta) / 2.6. Notched coupons never see such a T, and can pull beta
# so low that even uniaxial tension would do no harm. The bound keeps that cut-off near pure shear.
LEAST_SAFE_BETA = 0.8
_BETA = Constant(1.3, LEAST_SAFE_BETA, 20.0, "cycles", (0.85, 1.3, 3.0), least=0.01)
_KAPPA = Constant(0.33, -2.0, 3.0, "lode", (-0.7, 0.33, 1.2))
_LAMBDA = Constant(0.22, 0.0, 5.0, "cycles", (0.0, 0.8))

MODELS = {
    model.name: model
    for model in (
        Model(
            "swdm",
            "Stress-weighted damage (SWDM)",
            "D = exp(lambda pc) * integral of C (beta exp(1.3 T) - exp(-1.3 T)) exp(kappa |xi|) dp",
            {"beta": _BETA, "kappa": _KAPPA, "lambda": _LAMBDA},
            _swdm,
        ),
        Model(
            "swdfm",
            "Stress-weighted ductile fracture (SWDFM)",
            "D = integral of C (exp(1.3 T) - exp(-1.3 T) / beta) exp(kappa (|xi| - 1)) dp",
            {"beta": _BETA, "kappa": _KAPPA},
            _swdfm,
        ),
        Model(
            "vgm", "Void growth (VGM)", "D = integral of C exp(1.5 T) dp, while T >= 0", {}, _vgm
        ),
        Model(
            "cvgm",
            "Cyclic void growth (CVGM)",
            "D = exp(lambda p0) * integral of C sign(T) exp(1.5 |T|) dp, p0 being p before the pull",
            {"lambda": Constant(0.6, 0.0, 5.0, "cycles", (0.0, 0.3, 1.0))},
            _cvgm,
        ),
        Model(
            "ge",
            "Ge's sum over half cycles",
            "D = C * sum over half cycles of (plastic strain range)^m",
            {"m": Constant(1.86, 0.3, 6.0, "cycles", (1.0, 1.86, 3.0))},
            _ge,
        ),
    )
}

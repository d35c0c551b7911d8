"""The demand and the capacity of a damage model that a user wrote as numpy functions."""

import inspect
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from calibrate.errors import InputError, suggestion
from calibrate.fracture.flow import Flow
from calibrate.fracture.models import Terms, Values, never_negative
from calibrate.runtime.arrays import FloatArray

# What a capacity may depend on, at the end of each step.
STRAINS: dict[str, Callable[[Flow], FloatArray]] = {
    "peeq": lambda flow: np.cumsum(flow.dp, axis=0),
    "peeq_compression": lambda flow: flow.compressive,
}
# What a rate may depend on, in the middle of each step.
STATES: dict[str, Callable[[Flow], FloatArray]] = {
    "triaxiality": lambda flow: flow.triaxiality,
    "lode": lambda flow: flow.lode,
    "peeq": lambda flow: np.cumsum(flow.dp, axis=0) - flow.dp / 2,
    "peeq_compression": lambda flow: flow.compressive - flow.dp * (flow.triaxiality < 0) / 2,
}
_HUGE = 1e130  # the ratio of two such numbers is still a float


@dataclass(frozen=True)
class Term:
    """A function that takes states and constants by name, and gives a number for each point."""

    place: str  # as messages name it
    function: Callable[..., Any]
    states: tuple[str, ...]
    constants: tuple[str, ...]

    @classmethod
    def of(
        cls, place: str, function: Any, states: Collection[str], constants: Collection[str]
    ) -> "Term":
        try:
            arguments = inspect.signature(function).parameters
        except (TypeError, ValueError):
            raise InputError(f"{place} is {function!r:.60}; it must be a function.") from None
        for name, argument in arguments.items():
            if name not in (*states, *constants) and argument.default is argument.empty:
                raise InputError(
                    f"{place} takes '{name}', which is no state and none of its constants. "
                    f"{suggestion(name, [*states, *constants])}"
                )
        read, own = (tuple(n for n in arguments if n in each) for each in (states, constants))
        return cls(place, function, read, own)

    def __str__(self) -> str:
        return ", ".join((*self.states, *self.constants))

    def __call__(self, states: Mapping[str, FloatArray], values: Values, count: int) -> FloatArray:
        """Each of the `states` is a flat array, with a value for each of `count` points."""
        constants = {name: values[name] for name in self.constants}
        try:
            with np.errstate(all="ignore"):  # np.where works out the branch that it discards
                answer = self.function(
                    **{n: each.copy() for n, each in states.items()}, **constants
                )
            found = np.asarray(answer)
        except Exception as error:
            raise InputError(
                f"{self.place} raised {error!r}. It gets the states as numpy arrays, so write it "
                "with np.exp, np.where and the like."
            ) from error
        if found.dtype.kind not in "biuf" or found.shape not in ((), (count,)):
            what = f"the shape {found.shape}" if found.dtype.kind in "biuf" else f"{answer!r:.60}"
            raise InputError(
                f"{self.place} gave {what}. Return a real number for each of {count} points."
            )
        found = np.broadcast_to(found.astype(float), count)
        if not np.isfinite(found).all():
            first = np.isfinite(found).argmin()
            where = {name: each[first] for name, each in states.items()} | constants
            at = ", ".join(f"{name} = {value:.4g}" for name, value in where.items())
            raise InputError(
                f"{self.place} is {found[first]:g}{' at ' * bool(at)}{at}. It must be finite for "
                "any state, in compression too, and for any constants within their bounds."
            )
        return np.clip(found, -_HUGE, _HUGE)


@dataclass(frozen=True)
class OwnTerms:
    rate: Term
    capacity: Term | None
    ranges: Mapping[str, tuple[float, float]]

    def __call__(self, flow: Flow, values: Values) -> Terms:
        # Curvatures are taken a small step past a bound, where the functions need not hold.
        values = {n: min(max(values[n], low), high) for n, (low, high) in self.ranges.items()}
        flowing, increments = flow.dp > 0, np.zeros(flow.dp.shape)
        if flowing.any():  # an elastic point's stress state is arbitrary
            states = {name: STATES[name](flow)[flowing] for name in self.rate.states}
            dp = flow.dp[flowing]
            increments[flowing] = self.rate(states, values, dp.size) * dp
        if self.capacity is None:
            return never_negative(increments), 1.0
        strains = {name: STRAINS[name](flow).ravel() for name in self.capacity.states}
        capacity = self.capacity(strains, values, flow.dp.size).reshape(flow.dp.shape)
        return never_negative(increments), np.maximum(capacity, 1 / _HUGE)  # at 0 it is used up

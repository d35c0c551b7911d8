"""A damage model of the user's own: D = C (integral of rate dp) / capacity.

It is tried on made-up loadings before any fit. They find a faulty function at once, show which tests
each constant needs, and give a few numbers by which the same functions are known again.
"""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from pydantic import BaseModel, FiniteFloat

from calibrate.errors import InputError
from calibrate.fracture.flow import MAX_TRIAXIALITY, Flow
from calibrate.fracture.models import MODELS, Constant, Model, Values, trial_values
from calibrate.fracture.own_terms import STATES, STRAINS, OwnTerms, Term
from calibrate.runtime.arrays import FloatArray

MAX_CONSTANTS = 6  # each doubles the searches, and no campaign has the kinds of test for more
_USUAL_WIDTH = 5.0  # of the built-in constants' ranges, which the search's steps are sized for
_TRIALS = (0.03, 0.7)  # shares of a range to start searches from, besides the usual value
_FULL_GRID = 4  # constants. With more, the usual values start one search together.
_INSIDE = (0.37, 0.61)  # shares of a range at which no constant is likely to be 0 or 1

_TRIAXIALITIES = np.append(np.linspace(0.05, 1.5, 14), [2.0, MAX_TRIAXIALITY])
_LODES = (1.0, 0.4, 0.0, -1.0)  # a round bar's first
_SIGNS = np.array([1.0, 1.0, -1.0, 1.0])[:, None]  # two steps of a pull, a push, and a pull
_STEPS = np.array([0.05, 0.75, 0.2, 1.0])[:, None]  # of plastic strain


class Record(BaseModel):
    """What a parameter file keeps of such a model, since it cannot keep the functions."""

    equation: str
    ranges: dict[str, tuple[FiniteFloat, FiniteFloat]]
    sampled_at: dict[str, FiniteFloat]
    sample: list[FiniteFloat]

    @property
    def constants(self) -> dict[str, Constant]:
        return {name: Constant(math.nan, *ends) for name, ends in self.ranges.items()}


@dataclass(frozen=True, kw_only=True)
class OwnModel(Model):
    reads_lode: bool

    def needs_lode(self, values: Values) -> bool:
        return self.reads_lode

    def record(self) -> Record:
        ranges = {name: (each.low, each.high) for name, each in self.constants.items()}
        at = _inside(self)
        return Record(equation=self.equation, ranges=ranges, sampled_at=at, sample=self._sample(at))

    def matches(self, record: Record) -> bool:
        """Whether it gives the same damage as the model of that record, over all of its ranges."""
        if self.constants.keys() != record.ranges.keys() or any(
            not all(map(each.allows, record.ranges[name])) for name, each in self.constants.items()
        ):
            return False
        sample = self._sample({**_inside(self), **record.sampled_at})
        return len(sample) == len(record.sample) and np.allclose(sample, record.sample, 1e-8, 0)

    def _sample(self, values: Values) -> list[float]:
        # The root keeps the highest triaxiality from swamping the others.
        return (_tried(self, values) ** 0.25).sum(axis=(0, 2)).tolist()


def own_model(
    name: str, rate: Any, constants: Mapping[str, Any], capacity: Any, equation: str | None
) -> OwnModel:
    """`constants` gives each one's usual value, and its lower and upper bound."""
    if not isinstance(name, str) or not re.fullmatch(r"\w[\w .+-]{0,39}", name):
        raise InputError(f"the name is {name!r:.60}. Give up to 40 letters, digits and hyphens.")
    if name.lower() in MODELS:
        raise InputError(f"'{name}' is a built-in damage model. Give yours another name.")
    if len(constants) > MAX_CONSTANTS:
        raise InputError(
            f"a model takes at most {MAX_CONSTANTS} constants besides C. Write some in."
        )
    declared = {each: _constant(each, given, len(constants)) for each, given in constants.items()}
    terms = _terms(name, rate, capacity, declared)
    if equation is None:
        over = f" / capacity({terms.capacity})" if terms.capacity else ""
        equation = f"D = C * integral of rate({terms.rate}) dp{over}, as written in Python"
    model = OwnModel(
        name, name, str(equation), declared, terms, reads_lode="lode" in terms.rate.states
    )
    usual = {each: constant.held for each, constant in declared.items()}
    new = dict.fromkeys(terms.capacity.states if terms.capacity else (), np.zeros(1))
    if terms.capacity and terms.capacity(new, usual, 1)[0] <= 0:
        raise InputError(f"{terms.capacity.place} must be positive before any strain.")
    if not _tried(model, usual)[1].any():
        raise InputError(
            f"{terms.rate.place} is never positive in tension, so nothing would crack."
        )
    for values in trial_values(model):
        _tried(model, values)
    for term in filter(None, (terms.rate, terms.capacity)):
        _check_pointwise(term, _inside(model))
    needs = {each: replace(declared[each], needs=_needs(model, each)) for each in declared}
    return replace(model, constants=needs)


def _constant(name: str, given: Any, count: int) -> Constant:
    numbers = isinstance(given, list) and all(type(each) in (int, float) for each in given)
    if not numbers or len(given) != 3 or not all(abs(each) < 1e12 for each in given):
        raise InputError(f"{name} is {given!r:.60}. Give (usual, low, high), such as (1.5, 0, 5).")
    usual, low, high = map(float, given)
    if not low <= usual <= high or low == high:
        raise InputError(
            f"{name} is usually {usual:g}, within bounds of {low:g} to {high:g}. Give (usual, low, "
            "high), with the usual value between the other two."
        )
    constant = Constant(usual, low, high, size=(high - low) / _USUAL_WIDTH)
    trials = [_part_way(constant, share) for share in _TRIALS]
    return replace(constant, trials=(*trials, usual) if count <= _FULL_GRID else tuple(trials))


def _terms(name: str, rate: Any, capacity: Any, constants: dict[str, Constant]) -> OwnTerms:
    first, second = Term.of(f"the rate of '{name}'", rate, STATES, constants), None
    if capacity is not None:
        second = Term.of(f"the capacity of '{name}'", capacity, STRAINS, constants)
    if unused := constants.keys() - {*first.constants, *(second.constants if second else ())}:
        raise InputError(f"no function of '{name}' takes '{min(unused)}'. Add it as an argument.")
    return OwnTerms(first, second, {n: (each.low, each.high) for n, each in constants.items()})


def _part_way(constant: Constant, share: float) -> float:
    low, high = constant.low, constant.high
    return low * (high / low) ** share if constant.logarithmic else low + share * (high - low)


def _inside(model: Model) -> dict[str, float]:
    return {name: _part_way(each, _INSIDE[0]) for name, each in model.constants.items()}


def _tried(model: Model, values: Values) -> FloatArray:
    """D for C = 1 in the made-up loadings, by step, Lode parameter and triaxiality."""
    lode, triaxiality = np.meshgrid(_LODES, _TRIAXIALITIES, indexing="ij")
    states = _SIGNS * triaxiality.ravel(), _SIGNS * lode.ravel()
    flow = Flow(np.broadcast_to(_STEPS, states[0].shape), *states)
    return model.unit_damage(flow, values).reshape(-1, *lode.shape)


def _check_pointwise(term: Term, values: Values) -> None:
    """The points come from many steps and coupons at once, so none may depend on another."""
    points = np.array([0.3, 0.9, 0.1, 0.6])

    def at(chosen: FloatArray) -> FloatArray:
        return term(dict.fromkeys(term.states, chosen), values, chosen.size)

    if not np.allclose(at(points)[2:], at(points[2:]), 1e-9, 0):
        raise InputError(
            f"{term.place} gives a point another value among other points. Work on each alone, with "
            "no sum, mean or random number: calibrate does the integral."
        )


def _needs(model: Model, name: str) -> Literal["cycles", "lode", ""]:
    """The tests without which a constant does nothing that C could not."""
    values = _inside(model)
    before = _tried(model, values)
    after = _tried(model, values | {name: _part_way(model.constants[name], _INSIDE[1])})

    def only_scales(part: Any) -> bool:
        one, other = before[part], after[part]
        return np.allclose(one * other.max(), other * one.max(), 1e-9, 0)

    pull, bars = np.s_[:2], np.s_[:, 0]
    if only_scales(pull):
        return "" if only_scales(...) else "cycles"
    return "lode" if only_scales(bars) else ""

"""Plastic flow and the stress state that it happened in, step by step."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from calibrate.runtime.arrays import FloatArray, IntArray

# With a small yield radius, steel flows while its stress passes through zero, and T is unbounded.
MAX_TRIAXIALITY = 3.0


@dataclass(frozen=True)
class Flow:
    """A row for each step and a column for each point."""

    dp: FloatArray  # the step's equivalent plastic strain
    triaxiality: FloatArray
    lode: FloatArray

    def at(self, points: IntArray | slice) -> "Flow":
        columns = (
            np.ascontiguousarray(v[:, points]) for v in (self.dp, self.triaxiality, self.lode)
        )
        return Flow(*columns)

    @cached_property
    def growth(self) -> FloatArray:
        """e^(1.3 T) dp."""
        return np.exp(1.3 * self.triaxiality) * self.dp

    @cached_property
    def shrinkage(self) -> FloatArray:
        """e^(-1.3 T) dp."""
        return np.exp(-1.3 * self.triaxiality) * self.dp

    @cached_property
    def compressive(self) -> FloatArray:
        """pc: the plastic strain gathered so far while T < 0."""
        return np.cumsum(self.dp * (self.triaxiality < 0), axis=0)

    @cached_property
    def half_cycles(self) -> tuple[FloatArray, FloatArray]:
        """The plastic strain of the running half cycle, and of the one that a step has closed.

        A half cycle ends where a point next flows with T of the other sign.
        """
        running, closed = np.empty_like(self.dp), np.zeros_like(self.dp)
        so_far, pulled = np.zeros(self.dp.shape[1]), np.ones(self.dp.shape[1], dtype=bool)
        for step, (dp, triaxiality) in enumerate(zip(self.dp, self.triaxiality, strict=True)):
            turns = (dp > 0) & ((triaxiality >= 0) != pulled)
            closed[step] = so_far * turns
            running[step] = so_far = so_far * ~turns + dp
            pulled ^= turns
        return running, closed


def flow_of(peeq: FloatArray, triaxiality: FloatArray, lode: FloatArray) -> Flow:
    """The flow in each step of a history. The first row is the starting state.

    A step takes the mean of T and of |xi| at its two ends. Where the point was elastic before
    the step, or T changes sign in it, the start says nothing of the flow, and the end is taken.
    """
    dp = np.diff(peeq, axis=0, prepend=peeq[:1])
    end = np.clip(triaxiality, -MAX_TRIAXIALITY, MAX_TRIAXIALITY)
    steady = (dp[:-1] > 0) & (end[:-1] * end[1:] > 0)
    state, size = end.copy(), np.abs(lode)
    state[1:] = np.where(steady, (end[:-1] + end[1:]) / 2, end[1:])
    size[1:] = np.where(steady, (size[:-1] + size[1:]) / 2, size[1:])
    return Flow(dp, state, np.copysign(size, lode))


def mean_state(flow: Flow, tensile: bool) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The plastic strain while T >= 0 (or T < 0), and the means of T and xi weighted by it."""
    dp = flow.dp * ((flow.triaxiality >= 0) == tensile)
    total = dp.sum(axis=0)
    weights = dp / np.where(total > 0, total, 1)
    return total, (weights * flow.triaxiality).sum(axis=0), (weights * flow.lode).sum(axis=0)

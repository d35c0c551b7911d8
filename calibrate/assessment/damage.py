"""Damage and crack probability at each point of an analyst's own FE run."""

from dataclasses import dataclass

import numpy as np

from calibrate.assessment.histories import Block, Histories
from calibrate.assessment.spool import Spool
from calibrate.fracture.flow import Flow, flow_of, mean_state
from calibrate.fracture.likelihood import probability
from calibrate.fracture.models import Model, Values
from calibrate.runtime.arrays import FloatArray

Table = dict[str, np.ndarray]


@dataclass(frozen=True)
class Damage:
    histories: Histories
    model: Model
    values: Values
    scale: FloatArray  # each point's C
    averages: Spool | None  # plastic strains that take the place of the points' own

    def _flow(self, block: Block, means: FloatArray | None) -> Flow:
        # A row of zeros goes first, so that strain already in the first row counts.
        flow = flow_of(*(np.pad(field, [(1, 0), (0, 0)]) for field in block[2:]))
        dp = flow.dp[1:] if means is None else np.diff(means, axis=0, prepend=0.0)
        return Flow(dp, flow.triaxiality[1:], flow.lode[1:])

    def _flows(self, points: range) -> list[tuple[Block, Flow]]:
        blocks, means = list(self.histories.blocks(points)), None
        if self.averages and blocks:  # then all points have the same frames, and make one block
            means = self.averages.read(points).reshape(blocks[0].points.size, -1).T
        return [(block, self._flow(block, means)) for block in blocks]

    def _terms(self, block: Block, flow: Flow) -> tuple[FloatArray, FloatArray]:
        demand, capacity = self.model.terms(flow, self.values)
        return self.scale[block.points] * demand, np.broadcast_to(capacity, demand.shape)

    def summary(self) -> Table:
        """Each point at its largest damage, with the means of its whole history, or NaN."""
        table: Table = {}
        for block, flow in (pair for some in self.histories.ranges() for pair in self._flows(some)):
            demand, capacity = self._terms(block, flow)
            worst = (demand / capacity).argmax(axis=0), np.arange(block.points.size)
            columns = {"demand": demand[worst], "capacity": capacity[worst]}
            for side, tensile in (("tension", True), ("compression", False)):
                names = (f"peeq_{side}", f"triaxiality_{side}", f"lode_{side}")
                columns |= dict(zip(names, mean_state(flow, tensile), strict=True))
            for name, column in columns.items():
                if name not in table:
                    table[name] = np.full(self.scale.size, np.nan)
                table[name][block.points] = column
        return table

    def history(self, point: int, factor: float) -> Table:
        """A value for each frame. The demand is that point's own, times `factor`."""
        ((block, flow),) = self._flows(range(point, point + 1))
        time, peeq, triaxiality, lode = (field[:, 0] for field in block[1:])
        demand, capacity = (term[:, 0] for term in self._terms(block, flow))
        damage = factor * demand / capacity
        return {
            "time": np.arange(1.0, time.size + 1) if np.isnan(time[0]) else time,
            "peeq": peeq,
            "triaxiality": triaxiality,
            "lode": lode,
            "demand": factor * demand,
            "capacity": capacity,
            "damage": damage,
            "probability": probability(np.maximum.accumulate(damage), self.values["dispersion"]),
        }

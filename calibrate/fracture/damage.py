"""The damage of a whole specimen, from its history."""

from dataclasses import dataclass, replace

import numpy as np

from calibrate.fracture.flow import Flow, flow_of
from calibrate.fracture.models import Model, Values, scales
from calibrate.fracture.probes import Probes, probes_of
from calibrate.runtime.arrays import BoolArray, FloatArray
from calibrate.solver.history import History
from calibrate.solver.mesh import Mesh


@dataclass(frozen=True)
class SpecimenDamage:
    """A specimen's D is the largest over its probes. M is its running maximum in tension."""

    model: Model
    travel: FloatArray
    tensile: BoolArray
    flow: Flow
    probes: Probes

    @classmethod
    def of(cls, model: Model, history: History, mesh: Mesh, length: float) -> "SpecimenDamage":
        flow = flow_of(history.peeq, history.triaxiality, history.lode)
        tensile = np.diff(history.displacement, prepend=0.0) > 0
        return cls(model, history.travel, tensile, flow, probes_of(mesh, length))

    def unit_peaks(self, values: Values) -> FloatArray:
        """M at each step for C = 1: a row for the base metal, and one for the layer."""
        damage = self._unit_damage(values)
        layer = self.probes.material == 1
        peaks = np.zeros((2, len(damage)))
        peaks[0] = (damage[:, ~layer] if layer.any() else damage).max(axis=1)
        peaks[1] = damage[:, layer].max(axis=1, initial=0.0)
        return np.maximum.accumulate(peaks, axis=1)

    def peak(self, values: Values) -> FloatArray:
        """M at each step."""
        return (scales(values)[:, None] * self.unit_peaks(values)).max(axis=0)

    def at_probes(self, values: Values) -> FloatArray:
        """D by step and probe, and zero in compression."""
        return self._unit_damage(values) * scales(values)[self.probes.material]

    def _unit_damage(self, values: Values) -> FloatArray:
        return self.probes.read(self.model.unit_damage(self.flow, values)) * self.tensile[:, None]

    def critical(self, travels: FloatArray, trials: list[Values]) -> BoolArray:
        """The probes that give M at these travels, for any of these constants."""
        after = np.minimum(np.searchsorted(self.travel, travels), self.travel.size - 1)
        steps = np.unique([after, np.maximum(after - 1, 0)])
        keep = np.zeros(len(self.probes.material), dtype=bool)
        for values in trials:
            peaks = np.maximum.accumulate(self._unit_damage(values), axis=0)[steps]
            for material in np.unique(self.probes.material):
                own = np.flatnonzero(self.probes.material == material)
                keep[own[peaks[:, own].argmax(axis=1)]] = True
        return keep

    def only(self, keep: BoolArray) -> "SpecimenDamage":
        """The same, with some of the probes and only the sites that they read."""
        probes = self.probes[keep]
        sites, renumbered = np.unique(probes.sites, return_inverse=True)
        probes = replace(probes, sites=renumbered.reshape(probes.sites.shape))
        return replace(self, flow=self.flow.at(sites), probes=probes)

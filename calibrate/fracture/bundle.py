"""M at given moments of many specimens at once.

A fit reads a few probes of each specimen thousands of times, and numpy takes longer to start on so
small an array than to finish it. So the histories are laid side by side, padded with idle steps.
"""

from collections.abc import Sequence

import numpy as np

from calibrate.fracture.damage import SpecimenDamage
from calibrate.fracture.flow import Flow
from calibrate.fracture.models import Values
from calibrate.fracture.probes import Probes
from calibrate.runtime.arrays import FloatArray


class Bundle:
    """`moments` holds, for each specimen, the travels in mm at which it is read."""

    def __init__(self, specimens: Sequence[SpecimenDamage], moments: Sequence[FloatArray]) -> None:
        self._model, steps = specimens[0].model, max(each.travel.size for each in specimens)

        def joined(arrays: Sequence[np.ndarray]) -> np.ndarray:
            padded = [np.pad(each, [(0, steps - len(each)), (0, 0)]) for each in arrays]
            return np.asfortranarray(np.hstack(padded))

        flows, probes = [each.flow for each in specimens], [each.probes for each in specimens]
        fields = zip(*((flow.dp, flow.triaxiality, flow.lode) for flow in flows), strict=True)
        self._flow = Flow(*map(joined, fields))
        offsets = np.cumsum([0, *(flow.dp.shape[1] for flow in flows[:-1])])
        self._probes = Probes(
            np.vstack([each.sites + offset for each, offset in zip(probes, offsets, strict=True)]),
            np.vstack([each.weights for each in probes]),
            np.hstack([each.material for each in probes]),
        )
        owner = np.repeat(np.arange(len(specimens)), [len(each.material) for each in probes])
        self._tensile = joined([each.tensile[:, None] for each in specimens])[:, owner]

        places = [
            np.interp(travels, each.travel, np.arange(each.travel.size))
            for each, travels in zip(specimens, moments, strict=True)
        ]
        place = np.concatenate(places)
        self._steps = np.array([np.floor(place), np.ceil(place)], dtype=np.int64)
        self._share = place - self._steps[0]
        # By material and moment, the probes to read. The last column of all holds zeros.
        own = [
            [np.flatnonzero((owner == i) & (self._probes.material == m)) for m in (0, 1)]
            for i in range(len(specimens))
        ]
        columns = np.full(
            (len(own), 2, max(each.size for pair in own for each in pair)), owner.size
        )
        for row, pair in zip(columns, own, strict=True):
            row[0, : pair[0].size], row[1, : pair[1].size] = pair
        self._columns = np.repeat(columns, [len(each) for each in places], axis=0).swapaxes(0, 1)

    def unit_peaks(self, values: Values) -> FloatArray:
        """M for C = 1 at each moment: a row for the base metal, and one for the layer."""
        damage = self._probes.read(self._model.unit_damage(self._flow, values)) * self._tensile
        peaks = np.zeros((len(damage), damage.shape[1] + 1), order="F")
        np.maximum.accumulate(damage, axis=0, out=peaks[:, :-1])
        before, after = peaks[self._steps[:, None, :, None], self._columns].max(axis=3)
        return np.asarray(before + self._share * (after - before))

"""What a choice of weighted coupons says of the constants, kind by kind."""

import numpy as np

from calibrate.fracture.kinds import content_order
from calibrate.fracture.likelihood import Likelihood
from calibrate.fracture.models import Values
from calibrate.fracture.shared_error import log_likelihoods
from calibrate.runtime.arrays import BoolArray, FloatArray


def _unit(weights: FloatArray) -> float:
    """The weight that counts as one, such that all sum to Kish's effective number."""
    return float(weights @ weights / weights.sum()) if weights.size else 1.0


class Evidence:
    """Only ratios of weights matter: a coupon's to its replicates', and a kind's to the others'.

    Coupons of weight 0 are left out. Arrays have an entry for each kind that is left.
    """

    def __init__(self, likelihood: Likelihood, weights: FloatArray) -> None:
        self.likelihood, self.weights = likelihood, weights
        order = [i for i in content_order(likelihood.observations) if weights[i] > 0]
        self._rows = np.array(sorted(order, key=lambda i: likelihood.kind[i]), dtype=np.int64)
        self.numbers, starts = np.unique(likelihood.kind[self._rows], return_index=True)
        self._borders = np.append(starts, self._rows.size)
        parts = np.split(weights[self._rows], self._borders)[1:-1]
        units = np.array([_unit(part) for part in parts])
        # Rounded, so that a common factor leaves not even the last bit different.
        self._within = np.round(weights[self._rows] / np.repeat(units, np.diff(self._borders)), 12)
        self.kind_weights = np.round(units / _unit(units), 12)
        self._cracked = self._within * likelihood.cracked[self._rows]
        self.replicates = np.add.reduceat(self._cracked, starts)  # cracks, in each kind

    @property
    def cracks(self) -> int:
        return round(self.kind_weights @ self.replicates)

    @property
    def kinds(self) -> int:
        """Those with a crack."""
        return self.kinds_among(self.likelihood.cracked)

    def kinds_among(self, chosen: BoolArray) -> int:
        """Those in which a chosen coupon cracked."""
        cracks = self.replicates * self.mean_over_cracks(chosen.astype(float))
        return round(self.kind_weights @ np.minimum(cracks, 1))

    def each(self, values: Values) -> FloatArray:
        """The weighted log-likelihood of each kind."""
        windows = self.likelihood.windows(values)[self._rows]
        spreads = values["scatter"], values["model_error"]
        return self.kind_weights * log_likelihoods(windows, self._within, self._borders, *spreads)

    def mean_over_cracks(self, per_coupon: FloatArray) -> FloatArray:
        sums = np.add.reduceat(self._cracked * per_coupon[self._rows], self._borders[:-1])
        return np.asarray(sums / np.maximum(self.replicates, 1e-300))

    def variance_of_a_kind(self, values: Values) -> float:
        """Of the mean ln D of a typical kind: model_error^2 + scatter^2 / replicates."""
        return values["model_error"] ** 2 + values["scatter"] ** 2 * self.share_of_scatter

    @property
    def share_of_scatter(self) -> float:
        return max(self.kinds, 1) / max(self.cracks, 1)


def base_weights(likelihood: Likelihood) -> FloatArray:
    """Gas-cut coupons stay out of the base metal's fit."""
    return np.array([each.weight * (not each.gas_cut) for each in likelihood.observations])

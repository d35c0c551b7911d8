"""The window of damage in which each coupon cracked.

The capacity is lognormal, with median 1, so P = Phi(ln M / dispersion). A crack inside a window has
the likelihood P(end) - P(start), and a run-out 1 - P(end of test). The density of D at the crack
would not do: it leaves out the rate of D, which depends on the constants.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from scipy.special import ndtr

from calibrate.fracture.bundle import Bundle
from calibrate.fracture.damage import SpecimenDamage
from calibrate.fracture.kinds import kinds_of
from calibrate.fracture.models import Model, Values, scales, trial_values
from calibrate.fracture.observation import Observation
from calibrate.runtime.arrays import BoolArray, FloatArray

# A window in which M stands still is impossible. This least width in ln M keeps it finite.
_LEAST_WIDTH = 1e-5
_TINY = 1e-12

Group = tuple[Sequence[Observation], SpecimenDamage]


def probability(peak: FloatArray, dispersion: float) -> FloatArray:
    """The crack probability at a running maximum of damage."""
    return np.asarray(ndtr(np.log(np.maximum(peak, _TINY)) / dispersion))


class Likelihood:
    """Only probes that can be critical are read. `admit` adds any that a fit turns out to need."""

    def __init__(self, model: Model, groups: Sequence[Group]) -> None:
        self.model, self._groups = model, groups
        self.observations = [member for members, _ in groups for member in members]
        self.group = np.repeat(np.arange(len(groups)), [len(members) for members, _ in groups])
        self.kind = kinds_of(self.observations)
        self.cracked = np.array([each.crack is not None for each in self.observations])
        self._windows = [np.array([(m.start, m.needed) for m in members]) for members, _ in groups]
        self._kept: list[BoolArray] = [np.zeros(len(d.probes.material), bool) for _, d in groups]
        self._unit_peaks = lru_cache(maxsize=64)(self._read_windows)
        self.admit(trial_values(model))

    def admit(self, trials: list[Values]) -> bool:
        """Read the probes that are critical for these constants too. True if any is new."""
        before = sum(kept.sum() for kept in self._kept)
        for kept, windows, (_, damage) in zip(self._kept, self._windows, self._groups, strict=True):
            kept |= damage.critical(windows.ravel(), trials)
        self._lean = [d.only(kept) for (_, d), kept in zip(self._groups, self._kept, strict=True)]
        self._bundle()
        self._unit_peaks.cache_clear()
        return bool(sum(kept.sum() for kept in self._kept) > before)

    def log_peaks(self, values: Values) -> FloatArray:
        """ln M at the start and end of each window."""
        unit = self._unit_peaks(tuple(values[name] for name in self.model.constants))
        return np.log(np.maximum((scales(values)[:, None, None] * unit).max(axis=0), _TINY))

    def windows(self, values: Values) -> FloatArray:
        """The range of ln M in which each coupon's capacity lies. A run-out's has no end."""
        start, end = self.log_peaks(values).T
        end = np.where(self.cracked, np.maximum(end, start + _LEAST_WIDTH), np.inf)
        return np.column_stack([start, end])

    def unexplained(self, values: Values) -> BoolArray:
        """The coupons that cracked while the model's damage did not grow."""
        start, end = self.log_peaks(values).T
        return np.asarray(self.cracked & (end - start < _LEAST_WIDTH))

    def crack_lodes(self, values: Values) -> FloatArray:
        """For each coupon, the strain-weighted mean |xi| at the most damaged point."""
        lodes = []
        for damage in self._lean:
            site = damage.probes.site(int(damage.at_probes(values).max(axis=0).argmax()))
            dp = damage.flow.dp[:, site]
            lodes.append(dp @ np.abs(damage.flow.lode[:, site]) / (dp.sum() or 1))
        return np.array(lodes)[self.group]

    def _bundle(self) -> None:
        """Histories go together if their lengths are within a factor of four."""
        sizes = np.array([each.travel.size.bit_length() // 2 for each in self._lean])
        self._bundles = []
        for size in np.unique(sizes):
            chosen = np.flatnonzero(sizes == size)
            moments = [self._windows[i].ravel() for i in chosen]
            bundle = Bundle([self._lean[i] for i in chosen], moments)
            self._bundles.append((sizes[self.group] == size, bundle))

    def _read_windows(self, constants: tuple[float, ...]) -> FloatArray:
        values = dict(zip(self.model.constants, constants, strict=True))
        peaks = np.empty((2, self.group.size, 2))
        for coupons, bundle in self._bundles:
            peaks[:, coupons] = bundle.unit_peaks(values).reshape(2, -1, 2)
        return peaks

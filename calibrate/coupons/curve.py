"""A load against a deformation."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from calibrate.coupons.loading import excursion_ends
from calibrate.errors import InputError
from calibrate.runtime.arrays import FloatArray, IntArray

Kind = Literal["force", "engineering", "true"]

MIN_ROWS = 8


@dataclass(frozen=True)
class Curve:
    """Force in N against displacement in mm, or stress in MPa against strain."""

    kind: Kind
    deformation: FloatArray
    load: FloatArray
    lines: IntArray  # of the file

    def __len__(self) -> int:
        return self.load.size

    def __getitem__(self, rows: slice | np.ndarray) -> "Curve":
        return Curve(self.kind, self.deformation[rows], self.load[rows], self.lines[rows])

    @cached_property
    def peak(self) -> float:
        return float(np.abs(self.load).max())

    @cached_property
    def _ends(self) -> IntArray:
        return excursion_ends(self.deformation, self.load)

    @cached_property
    def excursions(self) -> list[slice]:
        """The rows of each excursion. Neighbours share the row of their reversal."""
        ends = self._ends.tolist()
        starts = [0, *ends[:-1]]
        return [slice(a, b + 1) for a, b in zip(starts, [*ends[:-1], len(self) - 1], strict=True)]

    @cached_property
    def targets(self) -> tuple[float, ...]:
        """The extreme deformation of each excursion."""
        return tuple(self.deformation[self._ends].tolist())

    @property
    def is_pull(self) -> bool:
        """Whether it is a tensile test, which may be unloaded at its end."""
        return bool(self.load.min() > -0.2 * self.peak) and len(self.excursions) <= 2

    @property
    def has_loops(self) -> bool:
        """Whether it is a tensile test that was unloaded and reloaded a few times on the way."""
        pulls = np.array(self.targets[::2])
        onward = bool((np.diff(pulls) > 0).all() and pulls[-1] > 1.5 * pulls[0] > 0)
        return 1 < pulls.size <= 6 and onward and bool(self.load.min() > -0.05 * self.peak)

    def envelope(self) -> "Curve":
        """A pull without its loops, and without the unloading at its end."""
        kept = np.zeros(len(self), dtype=bool)
        for rows, reached in zip(self.excursions[::2], (-np.inf, *self.targets[::2]), strict=False):
            kept[rows] = self.deformation[rows] > reached
        return self[kept]

    @property
    def names(self) -> tuple[str, str]:
        """What the deformation and the load are called."""
        return ("displacement", "force") if self.kind == "force" else ("strain", "stress")

    @property
    def units(self) -> tuple[str, str]:
        """Suffixes for a deformation and a load in a sentence."""
        return (" mm", " N") if self.kind == "force" else ("", " MPa")

    def as_true(self) -> "Curve":
        """sigma = s (1 + e) and eps = ln(1 + e), which hold until the coupon necks."""
        if self.kind != "engineering":
            return self
        if self.deformation.min() <= -1:
            raise InputError("the strain falls below -100 %. Check its unit and the gauge length.")
        stress = self.load * (1 + self.deformation)
        return Curve("true", np.log1p(self.deformation), stress, self.lines)

    def as_engineering(self) -> "Curve":
        if self.kind != "true":
            return self
        stress = self.load * np.exp(-self.deformation)
        return Curve("engineering", np.expm1(self.deformation), stress, self.lines)

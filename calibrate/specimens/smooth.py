"""A parallel length in uniaxial stress. It has no mesh."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from calibrate.coupons.dimensions import section_area
from calibrate.errors import InputError
from calibrate.specimens.shape import Dimensioned, Sketch


@dataclass(frozen=True)
class Smooth(Dimensioned):
    """It needs no dimensions if the file gives stresses."""

    gauge_length: float | None = None
    diameter: float | None = None
    width: float | None = None
    thickness: float | None = None
    parallel_length: float | None = None

    title = "Smooth"
    example: ClassVar = {"gauge_length": 25, "diameter": 10}

    def check(self) -> None:
        if self.diameter and (self.width or self.thickness):
            raise InputError("give either diameter, or width and thickness, but not both.")
        if (self.width is None) != (self.thickness is None):
            raise InputError("a flat coupon needs both width and thickness.")

    @property
    def area(self) -> float | None:
        return section_area(vars(self))

    def sketch(self) -> Sketch:
        across = self.width or self.diameter or self.example["diameter"]
        end = (self.gauge_length or 2.5 * across) / 2
        outline = np.array([[across / 2, 0], [across / 2, end]])
        return Sketch(outline, {"width" if self.width else "diameter": 0.0})

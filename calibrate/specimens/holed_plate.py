"""A plate with a central hole. Cut along its middle and turned outwards, the hole is two notches."""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from calibrate.errors import InputError
from calibrate.solver.mesh import Mesh
from calibrate.specimens.notch import Notch
from calibrate.specimens.notched_plate import plate_of
from calibrate.specimens.section import with_gauges
from calibrate.specimens.shape import Meshed, Sketch, between

_HOLE = (0.1, 0.8)  # of the width: the range within which the mesh is checked
_MIN_GAUGE = 1.5  # of the hole


@dataclass(frozen=True)
class HoledPlate(Meshed):
    width: float
    thickness: float
    hole_diameter: float

    title = "Plate with a hole"
    example: ClassVar = {"gauge_length": 50, "width": 25, "thickness": 6, "hole_diameter": 10}

    def check(self) -> None:
        if not between(_HOLE[0], self.hole_diameter / self.width, _HOLE[1]):
            raise InputError(
                f"hole_diameter ({self.hole_diameter:g} mm) must be from {_HOLE[0]:.0%} to "
                f"{_HOLE[1]:.0%} of width ({self.width:g} mm)."
            )
        if not between(_MIN_GAUGE * self.hole_diameter, self.gauge_length):
            raise InputError(
                f"gauge_length ({self.gauge_length:g} mm) must be at least {_MIN_GAUGE:g} times "
                f"hole_diameter ({self.hole_diameter:g} mm). Check both."
            )

    @property
    def _notch(self) -> Notch:
        """With x from the plate's edge inwards. A hole bends sections for a width around it."""
        radius, half = self.hole_diameter / 2, self.width / 2
        return Notch(half - radius, half, radius, max(self.gauge_length / 2, radius + self.width))

    @property
    def area(self) -> float:
        return (self.width - self.hole_diameter) * self.thickness

    @property
    def centre(self) -> tuple[float, float, float]:
        return self.hole_diameter / 2, 0.0, 0.0

    def mesh(self, fineness: float, depth: float) -> Mesh:
        mesh = plate_of(self._notch, self.thickness, fineness, depth, inward=True)
        lines = self.hole_diameter / 2, self.width / 2
        return with_gauges(mesh, thinning=2, gauge_length=self.gauge_length, lines=lines)

    def place(self, x: float, y: float) -> str:
        on_edge = math.hypot(x, y) < 1.05 * self.hole_diameter / 2
        return "edge of the hole" if on_edge else "beside the hole"

    def check_layer(self, depth: float) -> None:
        self._notch.check_layer(depth)

    def sketch(self) -> Sketch:
        notch = self._notch
        face = notch.face(np.linspace(0, notch.face_length, 20))
        hole = np.array([notch.outer, 0]) + face * [-1, 1]
        outline = np.array([[notch.outer, 0], [notch.outer, notch.end]])
        return Sketch(outline, {"hole_diameter": 0.0, "width": notch.end}, hole=hole)

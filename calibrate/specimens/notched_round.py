"""A round bar with a notch all the way round."""

import math
from dataclasses import dataclass
from typing import ClassVar

from calibrate.solver.mesh import Mesh
from calibrate.specimens.notch_mesh import Grading, section_of
from calibrate.specimens.notched import Notched
from calibrate.specimens.section import revolve, with_gauges

_GRADING = Grading(column=0.9, widest=0.19, row=0.23, row_growth=0.3, shank_growth=0.65)


@dataclass(frozen=True)
class NotchedRound(Notched):
    diameter: float
    notch_diameter: float
    notch_radius: float

    title, is_round = "Notched round bar", True
    net, gross = "notch_diameter", "diameter"
    example: ClassVar = {"gauge_length": 25, "diameter": 12, "notch_diameter": 6, "notch_radius": 2}

    @property
    def area(self) -> float:
        return math.pi * self.notch_diameter**2 / 4

    def mesh(self, fineness: float, depth: float) -> Mesh:
        mesh = revolve(section_of(self.notch, _GRADING, fineness, depth))
        return with_gauges(mesh, thinning=0, gauge_length=self.gauge_length)

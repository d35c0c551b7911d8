"""A plate with a groove across each face. The ligament is the thickness between them."""

from dataclasses import dataclass
from typing import ClassVar

from calibrate.solver.mesh import Mesh
from calibrate.specimens.notch_mesh import Grading, levels_of, section_of
from calibrate.specimens.notched import Notched
from calibrate.specimens.section import extrude, with_gauges

# In plane strain the neck is very short, so the rows are flat there.
_GRADING = Grading(column=0.8, widest=0.3, row=0.1, row_growth=0.35, shank_growth=0.7)
_AT_FACE = 1.0


@dataclass(frozen=True)
class GroovedPlate(Notched):
    width: float
    thickness: float
    ligament: float
    notch_radius: float

    title, net, gross = "Grooved plate", "ligament", "thickness"
    example: ClassVar = {
        "gauge_length": 20,
        "width": 20,
        "thickness": 10,
        "ligament": 3,
        "notch_radius": 1.5,
    }

    @property
    def area(self) -> float:
        return self.ligament * self.width

    def mesh(self, fineness: float, depth: float) -> Mesh:
        levels = levels_of(self.notch, self.width, _AT_FACE, fineness)
        mesh = extrude(section_of(self.notch, _GRADING, fineness, depth), levels)
        return with_gauges(mesh, thinning=0, gauge_length=self.gauge_length)

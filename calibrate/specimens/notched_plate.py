"""A plate with a notch in each edge. The ligament is the width between them."""

from dataclasses import dataclass, replace
from typing import ClassVar

from calibrate.solver.mesh import Mesh
from calibrate.specimens.notch import Notch
from calibrate.specimens.notch_mesh import Grading, levels_of, section_of
from calibrate.specimens.notched import Notched
from calibrate.specimens.section import extrude, mirrored, with_gauges

# The crack may start at the root, so the columns are thin there.
_GRADING = Grading(column=0.2, widest=0.3, row=0.11, row_growth=0.25, shank_growth=0.4)
_AT_FACE = 0.3
_SHEET = 2.0  # the net half-width over the thickness, from which a plate necks as a sheet does


def plate_of(notch: Notch, thickness: float, fineness: float, depth: float, inward: bool) -> Mesh:
    """The mesh of a plate whose notches are in its edges, or are turned `inward` to make a hole."""
    section = section_of(notch, _GRADING, fineness, depth, thickness)
    if inward:
        section = mirrored(section, notch.outer)
    mesh = extrude(section, levels_of(notch, thickness, _AT_FACE, fineness))
    return replace(mesh, slender=notch.inner >= _SHEET * thickness)


@dataclass(frozen=True)
class NotchedPlate(Notched):
    width: float
    thickness: float
    ligament: float
    notch_radius: float

    title, net, gross = "Notched plate", "ligament", "width"
    example: ClassVar = {
        "gauge_length": 50,
        "width": 30,
        "thickness": 6,
        "ligament": 16,
        "notch_radius": 5,
    }

    @property
    def area(self) -> float:
        return self.ligament * self.thickness

    def mesh(self, fineness: float, depth: float) -> Mesh:
        mesh = plate_of(self.notch, self.thickness, fineness, depth, inward=False)
        return with_gauges(mesh, thinning=2, gauge_length=self.gauge_length)

"""A flat tensile coupon with its shoulders, which can be followed through its neck."""

import math
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from calibrate.errors import InputError
from calibrate.runtime.arrays import FloatArray
from calibrate.solver.mesh import Mesh
from calibrate.specimens.section import extrude, graded, with_gauges
from calibrate.specimens.shape import between
from calibrate.specimens.tensile import Tensile

_ASPECT = (0.5, 25)  # width over thickness


@dataclass(frozen=True)
class TensileFlat(Tensile):
    width: float
    thickness: float
    parallel_length: float = 0.0
    shoulder_radius: float = 0.0
    grip_width: float = 0.0

    title = "Flat tensile coupon"
    waist, grip = "width", "grip_width"
    example: ClassVar = {
        "gauge_length": 50,
        "width": 12.5,
        "thickness": 4,
        "parallel_length": 70,
        "shoulder_radius": 20,
        "grip_width": 20,
    }

    def check(self) -> None:
        super().check()
        if not between(_ASPECT[0], self.width / self.thickness, _ASPECT[1]):
            raise InputError(
                f"width ({self.width:g} mm) must be from {_ASPECT[0]:g} to {_ASPECT[1]:g} times "
                f"thickness ({self.thickness:g} mm). {self.or_smooth}"
            )

    @property
    def area(self) -> float:
        return self.width * self.thickness

    def mesh(self, fineness: float, depth: float) -> Mesh:
        # The neck starts as long as the coupon is wide, and ends as long as it is thick.
        squareness = math.sqrt(self.thickness / self.width)
        across = graded(0.22 * squareness, 0.4, fineness)
        section = self.section(0.01 * min(self.thickness, self.width), across, fineness)
        levels = self.thickness / 2 * graded(0.3 / squareness, 0, fineness)
        mesh = replace(extrude(section, levels), slender=True)
        return with_gauges(mesh, thinning=2, gauge_length=self.gauge_length)

    def neck_area(self, nodes: FloatArray, moved: FloatArray) -> FloatArray:
        middle = np.flatnonzero(nodes[:, 1] == 0)
        across = nodes[middle][:, ::2]
        rim = middle[np.isclose(across, across.max(axis=0)).any(axis=1)]
        rim = rim[np.arctan2(nodes[rim, 2], nodes[rim, 0]).argsort()]
        x, z = moved[..., rim, 0], moved[..., rim, 2]
        return np.asarray(2 * (x[..., :-1] * z[..., 1:] - x[..., 1:] * z[..., :-1]).sum(axis=-1))

"""A round tensile coupon with its shoulders, which can be followed through its neck."""

import math
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from calibrate.runtime.arrays import FloatArray
from calibrate.solver.mesh import Mesh
from calibrate.specimens.section import graded, revolve, with_gauges
from calibrate.specimens.tensile import Tensile


@dataclass(frozen=True)
class TensileRound(Tensile):
    diameter: float
    parallel_length: float = 0.0
    shoulder_radius: float = 0.0
    grip_diameter: float = 0.0

    title, is_round = "Round tensile coupon", True
    waist, grip = "diameter", "grip_diameter"
    example: ClassVar = {
        "gauge_length": 50,
        "diameter": 10,
        "parallel_length": 60,
        "shoulder_radius": 8,
        "grip_diameter": 16,
    }

    @property
    def area(self) -> float:
        return math.pi * self.diameter**2 / 4

    def mesh(self, fineness: float, depth: float) -> Mesh:
        section = self.section(0.02 * self.diameter, graded(1 / 4, 0, fineness), fineness)
        mesh = replace(revolve(section), slender=True)
        return with_gauges(mesh, thinning=0, gauge_length=self.gauge_length)

    def neck_area(self, nodes: FloatArray, moved: FloatArray) -> FloatArray:
        return np.pi * moved[..., nodes[:, 1] == 0, 0].max(axis=-1) ** 2

"""Meshes from dimensions: a section turned about the axis of a bar, or drawn through a plate."""

from functools import lru_cache

import numpy as np

from calibrate.runtime.arrays import FloatArray
from calibrate.solver.mesh import Mesh, build_mesh
from calibrate.specimens.section import Section, graded, section_of
from calibrate.specimens.shapes import Notched, NotchedRound

COARSE, STANDARD = 0.5, 1.0

_PLATE_FINENESS = 0.9  # of a bar's section


@lru_cache(maxsize=64)
def mesh_of(shape: Notched, fineness: float = STANDARD, depth: float = 0.0) -> Mesh:
    """Mesh a specimen, with a gas-cut layer `depth` mm deep. Twice the fineness halves the cells.

    Cell 0 is at the centre of the notched section.
    """
    if isinstance(shape, NotchedRound):
        return build_mesh(*section_of(shape.notch, fineness, depth))
    half = shape.breadth / 2
    # The constraint fades within about a ligament of the free face.
    at_face = min(0.35 * shape.notch.inner / half, 0.17)
    levels = half * (1 - graded(at_face, 0.55, fineness, 0.35)[::-1])
    return extrude(section_of(shape.notch, _PLATE_FINENESS * fineness, depth), levels)


def extrude(section: Section, levels: FloatArray) -> Mesh:
    """Bricks between copies of a section at `levels`, in mm from the plane of symmetry."""
    count, slices = levels.size, levels.size - 1
    points = np.column_stack(
        [np.repeat(section.points, count, axis=0), np.tile(levels, len(section.points))]
    )
    faces = [section.cells * count + level for level in range(count)]
    cells = np.vstack([np.hstack(faces[level : level + 2]) for level in range(slices)])
    chains = [section.chain + level * (section.chain.max() + 1) for level in range(slices)]
    return build_mesh(points, cells, np.tile(section.material, slices), np.concatenate(chains))

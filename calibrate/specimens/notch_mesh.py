"""Cells over a quarter of the section through a notch.

The section is a core, whose rows fan out from the notch root to the centre line, and, where the
notch is steep, a shoulder beside it. Cells at the notched section start flat, because necking
stretches them to several times their height. A gas-cut layer is a strip along the notch face.
"""

import math
from typing import NamedTuple

import numpy as np

from calibrate.runtime.arrays import FloatArray
from calibrate.specimens.notch import Notch
from calibrate.specimens.section import Patch, Section, graded, joined

_STEEP = math.radians(56)  # rows that met a steeper face would be slivers
_FANNED = 0.7  # of a steep notch's arc


class Grading(NamedTuple):
    """Sizes of cells at the root, in units of the notch's own scale, and how fast they grow."""

    column: float
    widest: float  # column, as a share of the net half-width
    row: float
    row_growth: float
    shank_growth: float


def section_of(
    notch: Notch, grading: Grading, fineness: float, depth: float, thickness: float = math.inf
) -> Section:
    """Mesh a section with a layer `depth` mm deep. Twice the fineness halves the cells.

    A thin sheet ends in a neck as short as its `thickness`, which then sets the cells' size.
    """
    core = notch.beneath(depth)
    scale = min(0.31 * notch.inner, 0.45 * notch.radius, 0.2 * thickness)
    steep = core.angle > _STEEP
    arc = core.radius * core.angle * (_FANNED if steep else 1.0)
    across = 1 - graded(grading.column * scale / core.inner, 0.9, fineness, grading.widest)[::-1]
    along = arc * graded(grading.row * scale / arc, grading.row_growth, fineness)
    edge = core.face(along)
    height, at_knee = edge[-1, 1], grading.row * scale + grading.row_growth * arc
    # A sharp notch yields a zone that is much taller at the centre line than at the root.
    room = core.end - height
    lift = min(max(0.8 * core.inner - height, 0.25 * height * core.angle), 0.5 * room)
    fan = edge[:, None] * np.column_stack([across, np.ones_like(across)])
    fan[..., 1] += np.outer(along / arc, lift * (1 - across**2))

    base, knee = fan[-1], along.size // 2
    if steep:
        rest = core.face_length - arc
        shoulder = arc + rest * graded(at_knee / rest, 0.9, fineness)[1:]
        base, along = np.vstack([base, core.face(shoulder)]), np.append(along, shoulder)
    rise = graded(at_knee * math.sqrt(1 + lift / arc) / room, grading.shank_growth, fineness)
    above = base + rise[:, None, None] * ([0, 1] * (core.end - base))
    patches = [Patch(fan), Patch(above, first_row=knee)]
    if depth:
        beneath = np.vstack([edge, base[across.size :]])
        marks = [[0, each.radius * each.angle, each.face_length] for each in (core, notch)]
        surface = notch.face(np.interp(along, marks[0], marks[1]))
        outwards = 1 - graded(0.08 * scale / depth, 0.6, fineness)[::-1]
        layer = beneath[:, None] + outwards[:, None] * (surface - beneath)[:, None]
        patches.append(Patch(layer, material=1))
    return joined(patches)


def levels_of(notch: Notch, breadth: float, at_face: float, fineness: float) -> FloatArray:
    """Stations along the root of a plate's notch, which is `breadth` mm long, from its middle.

    The constraint fades within about a ligament of the free face. The slice there is `at_face`
    times the net half-width, and there are at least two.
    """
    half = breadth / 2
    return half * (1 - graded(min(at_face * notch.inner / half, 0.24), 0.7, fineness)[::-1])

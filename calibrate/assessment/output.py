"""What every reader is asked, and what it says of the points whose histories it has read."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from calibrate.assessment.mesh import Mesh
from calibrate.assessment.spool import Spool
from calibrate.runtime.arrays import BoolArray, FloatArray, IntArray
from calibrate.runtime.notes import Note
from calibrate.tables.source import Source


class Reading(NamedTuple):
    """Readers add rows of point, place in the file, time, peeq, T and xi to the `spool`."""

    source: Source
    spool: Spool
    needs_lode: bool
    stress_order: str | None


@dataclass
class Output:
    """Arrays have an entry for each point: a node, an element or one of its integration points."""

    names: list[str]
    naming: str  # what the parts of a name are, such as "element:ip"
    nodal: bool = False
    place: str = "frame"  # what a row's place in the file counts
    time_name: str = "Time"
    largest_peeq: float = 0.0
    largest_stress: float | None = None  # von Mises', in the file's unit
    position: FloatArray | None = None  # (point, 3), in the file's unit
    millimetres: float | None = None  # in that unit, if the file says
    volume: FloatArray | None = None
    mesh: Mesh | None = None
    elements: FloatArray | None = None  # their numbers, where there is no mesh
    sets: dict[str, IntArray] = field(default_factory=dict)  # the points of each
    materials: list[str] = field(default_factory=list)  # the sets that are materials or parts
    gas_cut: BoolArray | None = None
    notes: list[Note] = field(default_factory=list)

    @property
    def inside(self) -> bool:
        """Whether the points are known to lie within elements."""
        return not self.nodal and bool(self.mesh or "element" in self.naming)

    def in_elements(self, numbers: IntArray) -> IntArray | None:
        """The points of these elements, if the file has their numbers."""
        if self.mesh:
            return self.mesh.points_of(np.isin(self.mesh.numbers, numbers))
        return None if self.elements is None else np.flatnonzero(np.isin(self.elements, numbers))


def on_mesh(mesh: Mesh, names: list[str], naming: str) -> Output:
    return Output(names, naming, mesh.owners is None, position=mesh.positions(), mesh=mesh)

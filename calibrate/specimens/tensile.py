"""What the round and the flat tensile coupon share: a parallel length between two shoulders."""

import math
from abc import abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from calibrate.errors import InputError
from calibrate.runtime.arrays import FloatArray
from calibrate.specimens.notch import Notch
from calibrate.specimens.section import Patch, Section, graded, joined
from calibrate.specimens.shape import Meshed, Sketch, between

# A perfect prism necks late, and anywhere. This much wider at its shoulders, it necks in the middle.
TAPER = 0.001
_USUAL_PARALLEL, _MOST_TAPERS = 1.2, 10  # in gauge lengths, and in TAPER

_STEEPEST = math.radians(50)  # the mesh leaves out a shoulder's corner past this, which is unloaded
_MIN_GRIP, _MIN_RADIUS, _MAX_LENGTH = 1.1, 0.1, 30  # of the waist


def proportional_length(area: float) -> float:
    """The standard gauge length in mm, 5.65 sqrt(area): five diameters of a round bar."""
    return 5 * math.sqrt(4 * abs(area) / math.pi)


@dataclass(frozen=True)
class Tensile(Meshed):
    """Each has a `parallel_length`, a `shoulder_radius` and a grip. Left at 0, they are usual ones."""

    waist: ClassVar[str]  # the dimension across the parallel length
    grip: ClassVar[str]  # and across the grip

    is_parallel = True
    or_smooth: ClassVar[str] = 'If both are right, the shape "smooth" serves up to the neck.'

    def __post_init__(self) -> None:
        sizes = vars(self)
        waist = sizes[self.waist]
        # About ISO 6892-1's proportional test piece, which has room for the whole neck.
        parallel = _USUAL_PARALLEL * max(self.gauge_length, proportional_length(self.area))
        usual = {"parallel_length": min(parallel, max(_MAX_LENGTH * waist, self.gauge_length))}
        usual |= {"shoulder_radius": waist, self.grip: 1.6 * waist}
        sizes |= {name: float(f"{size:.10g}") for name, size in usual.items() if not sizes[name]}
        super().__post_init__()

    def check(self) -> None:
        sizes = vars(self)
        waist, parallel = sizes[self.waist], sizes["parallel_length"]
        limits = {self.grip: _MIN_GRIP, "shoulder_radius": _MIN_RADIUS, "gauge_length": 1.0}
        for name, least in limits.items():
            if not between(least * waist, sizes[name]):
                raise InputError(
                    f"{name} ({sizes[name]:g} mm) must be at least {least * waist:.4g} mm for a "
                    f"{self.waist} of {waist:g} mm. {self.or_smooth}"
                )
        if not between(self.gauge_length, parallel, _MAX_LENGTH * waist):
            raise InputError(
                f"parallel_length ({parallel:g} mm) must be from the gauge_length "
                f"({self.gauge_length:g} mm) to {_MAX_LENGTH} times the {self.waist}."
            )

    @property
    def _taper(self) -> float:
        """Past the usual parallel length it grows, so that the gauge keeps its shape.

        Otherwise a steel that does not harden necks where it first yields, beside a shoulder.
        """
        longer = vars(self)["parallel_length"] / (_USUAL_PARALLEL * self.gauge_length)
        return TAPER * float(np.clip(longer**2, 1, _MOST_TAPERS))

    @property
    def _shoulder(self) -> Notch:
        """From the end of the parallel length."""
        sizes = vars(self)
        waist, grip, radius = sizes[self.waist], sizes[self.grip], sizes["shoulder_radius"]
        return Notch(waist / 2 * (1 + self._taper), grip / 2, radius, math.inf)

    @property
    def _to_shoulder(self) -> FloatArray:
        return np.array([0, vars(self)["parallel_length"] / 2])

    def section(self, at_neck: float, across: FloatArray, fineness: float) -> Section:
        """Rows start `at_neck` mm high. `across` holds the stations of the columns, from 0 to 1."""
        half, shoulder = vars(self)[self.waist] / 2, self._shoulder
        parallel = self._to_shoulder[1]
        # The last row before the shoulder is shorter again, because the flow dies out there.
        last = min(1.5 * half, parallel / 3)
        rest = parallel - last
        up = rest * graded(at_neck / rest, 0.27, fineness, 1.3 * half / rest)
        along = np.append(up, rest + last * graded(1, 0, fineness)[1:])
        widening = self._taper * np.sin(np.pi / 2 * along / parallel) ** 2
        waist = np.column_stack([half * (1 + widening), along])
        arc = shoulder.radius * min(shoulder.angle, _STEEPEST)
        stations = arc * graded(min(half / arc, 0.4), 1.0, fineness)[1:]
        fillet = shoulder.face(stations) + self._to_shoulder
        shank = fillet[-1] + np.outer(graded(1, 0, fineness)[1:], [0, 1.5 * fillet[-1, 0]])
        edge = np.vstack([waist, fillet, shank])
        return joined([Patch(edge[:, None] * np.column_stack([across, np.ones_like(across)]))])

    @abstractmethod
    def neck_area(self, nodes: FloatArray, moved: FloatArray) -> FloatArray:
        """The section at mid-length in mm2. `moved` holds a mesh's `nodes` as they are later."""

    def place(self, x: float, y: float) -> str:
        if y > 0.4 * vars(self)["parallel_length"]:
            return "shoulder"
        return "centre" if x < 0.2 * vars(self)[self.waist] else "side of the neck"

    def sketch(self) -> Sketch:
        shoulder = self._shoulder
        fillet = shoulder.outline()[:-1] + self._to_shoulder
        end = np.add(fillet[-1], [0, shoulder.outer])
        outline = np.vstack([[vars(self)[self.waist] / 2, 0], fillet, end])
        across = {self.waist: 0.0, self.grip: end[1]}
        arcs = {"shoulder_radius": float(fillet[len(fillet) // 3, 1])}
        return Sketch(outline, across, arcs, ("parallel_length",))

"""The shapes of specimens. Every dimension is in mm."""

import math
from dataclasses import dataclass, fields
from typing import ClassVar

from calibrate.coupons.dimensions import section_area
from calibrate.errors import InputError


@dataclass(frozen=True)
class Notch:
    """A quarter of the section through a notch: a circular arc, with straight flanks if deep."""

    inner: float  # from the centre to the notch root
    outer: float  # from the centre to the outer face
    radius: float
    half_gauge: float

    @property
    def angle(self) -> float:
        """How far the arc turns from the root, in radians. A U-notch has a right angle."""
        return math.acos(max(1 - (self.outer - self.inner) / self.radius, 0.0))

    @property
    def half_length(self) -> float:
        """From the root to the mouth of the notch, along the load."""
        return self.radius * math.sin(self.angle)

    @property
    def flank(self) -> float:
        return max(self.outer - self.inner - self.radius, 0.0)

    def beneath(self, depth: float) -> "Notch":
        """The notch that is left when a layer is taken off its face."""
        return Notch(self.inner - depth, self.outer, self.radius + depth, self.half_gauge)

    def check_layer(self, depth: float) -> None:
        if depth > _MAX_LAYER_RATIO * self.inner:
            raise InputError(
                f"a gas-cut layer {depth:g} mm deep on each side leaves too little of a ligament "
                f"of {2 * self.inner:g} mm; the limit is {_MAX_LAYER_RATIO * self.inner:.3g} mm. "
                "Check the depth, or the unit of the traverse's distances."
            )
        if 1.02 * self.beneath(depth).half_length > self.half_gauge:
            raise InputError(
                f"a gas-cut layer {depth:g} mm deep reaches past the ends of the gauge_length. "
                "Check both."
            )


@dataclass(frozen=True)
class Smooth:
    """A parallel length in uniaxial stress. It needs no dimensions if the file gives stresses."""

    gauge_length: float | None = None
    diameter: float | None = None
    width: float | None = None
    thickness: float | None = None

    def __post_init__(self) -> None:
        _check_positive(self)
        if self.diameter and (self.width or self.thickness):
            raise InputError("give either diameter, or width and thickness, but not both.")
        if (self.width is None) != (self.thickness is None):
            raise InputError("a flat coupon needs both width and thickness.")

    @property
    def area(self) -> float | None:
        return section_area(self.diameter, self.width, self.thickness)


@dataclass(frozen=True)
class NotchedRound:
    """A round bar with a notch all the way round."""

    gauge_length: float
    diameter: float
    notch_diameter: float
    notch_radius: float

    def __post_init__(self) -> None:
        _check_notched(self, "notch_diameter", "diameter")

    @property
    def notch(self) -> Notch:
        halves = self.notch_diameter / 2, self.diameter / 2
        return Notch(*halves, self.notch_radius, self.gauge_length / 2)

    @property
    def area(self) -> float:
        """The net section, in mm2."""
        return math.pi * self.notch_diameter**2 / 4


@dataclass(frozen=True)
class _Plate:
    gauge_length: float
    width: float
    thickness: float
    ligament: float
    notch_radius: float

    cut: ClassVar[str]  # the dimension that the notches cut into
    uncut: ClassVar[str]

    def __post_init__(self) -> None:
        _check_notched(self, "ligament", self.cut)

    @property
    def notch(self) -> Notch:
        halves = self.ligament / 2, getattr(self, self.cut) / 2
        return Notch(*halves, self.notch_radius, self.gauge_length / 2)

    @property
    def breadth(self) -> float:
        """The length of the notch root."""
        return float(getattr(self, self.uncut))

    @property
    def area(self) -> float:
        """The net section, in mm2."""
        return self.ligament * self.breadth


class NotchedPlate(_Plate):
    """A plate with a notch in each edge. The ligament is the width between them."""

    cut, uncut = "width", "thickness"


class GroovedPlate(_Plate):
    """A plate with a groove across each face. The ligament is the thickness between them."""

    cut, uncut = "thickness", "width"


Notched = NotchedRound | _Plate
Shape = Smooth | Notched

SHAPES: dict[str, type[Shape]] = {
    "smooth": Smooth,
    "notched-round": NotchedRound,
    "notched-plate": NotchedPlate,
    "grooved-plate": GroovedPlate,
}

_SIZES = (1e-3, 1e5)  # mm
# The mesh is checked inside these proportions.
_MIN_RADIUS_RATIO = 0.02
_MIN_NET_RATIO = 0.1
_MAX_LAYER_RATIO = 0.8


def _check_positive(shape: Shape) -> None:
    for field in fields(shape):
        value = getattr(shape, field.name)
        if value is not None and not _SIZES[0] <= value <= _SIZES[1]:
            raise InputError(
                f"{field.name} is {value:g}; it must be a positive length in mm, from "
                f"{_SIZES[0]:g} to {_SIZES[1]:,.0f}."
            )


def _check_notched(shape: Notched, net_name: str, gross_name: str) -> None:
    _check_positive(shape)
    net, gross = getattr(shape, net_name), getattr(shape, gross_name)
    if not _MIN_NET_RATIO * gross <= net <= 0.99 * gross:
        raise InputError(
            f"{net_name} ({net:g} mm) must be less than {gross_name} ({gross:g} mm): "
            f"from {_MIN_NET_RATIO:.0%} to 99% of it."
        )
    if shape.notch_radius < _MIN_RADIUS_RATIO * net:
        raise InputError(
            f"notch_radius ({shape.notch_radius:g} mm) must be at least {_MIN_RADIUS_RATIO:.0%} of "
            f"{net_name} ({net:g} mm). A sharper notch is a crack, which this solver cannot model."
        )
    length = 2 * shape.notch.half_length
    if shape.gauge_length < 1.02 * length:
        raise InputError(
            f"gauge_length ({shape.gauge_length:g} mm) must span the whole notch, which is "
            f"{length:.4g} mm long. Check gauge_length and notch_radius."
        )

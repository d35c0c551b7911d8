"""The geometry of a notch, and the proportions within which its mesh is checked."""

import math
from dataclasses import dataclass, replace

import numpy as np

from calibrate.errors import InputError
from calibrate.runtime.arrays import FloatArray
from calibrate.specimens.shape import between

_MIN_RADIUS_RATIO = 0.02
_MIN_NET_RATIO = 0.1
_MAX_LAYER_RATIO = 0.8
_CLEARANCE = 1.02  # a mesh needs some length past the notch
_MAX_ENTRY = math.radians(45)  # the steepest face on which an extensometer can sit


@dataclass(frozen=True)
class Notch:
    """A quarter of the section through a notch: a circular arc, with straight flanks if deep."""

    inner: float  # from the centre to the notch root
    outer: float  # from the centre to the outer face
    radius: float
    end: float  # from the centre to the end of the mesh

    @property
    def angle(self) -> float:
        """How far the arc turns from the root, in radians. A U-notch has a right angle."""
        return math.acos(max(1 - (self.outer - self.inner) / self.radius, 0.0))

    @property
    def half_length(self) -> float:
        """From the root to the mouth of the notch, along the load."""
        return self.radius * math.sin(self.angle)

    @property
    def face_length(self) -> float:
        return self.radius * self.angle + max(self.outer - self.inner - self.radius, 0.0)

    @property
    def constraint(self) -> float:
        """About how far the notch raises the load: Bridgman's factor, up to 1.6."""
        ratio = self.inner / (2 * self.radius)
        return min((1 + 1 / ratio) * math.log1p(ratio), 1.6)

    def face(self, distance: FloatArray) -> FloatArray:
        """Points on the notch face, at distances along it from the root."""
        angle = np.minimum(distance / self.radius, math.pi / 2)
        x = self.inner + self.radius * (1 - np.cos(angle)) + (distance - self.radius * angle)
        return np.column_stack([x, self.radius * np.sin(angle)])

    def outline(self) -> FloatArray:
        """From the root to the end."""
        face = self.face(np.linspace(0, self.face_length, 40))
        return np.vstack([face, [self.outer, self.end]])

    def beneath(self, depth: float) -> "Notch":
        """The notch that is left when a layer is taken off its face."""
        return replace(self, inner=self.inner - depth, radius=self.radius + depth)

    def place(self, x: float, y: float) -> str:
        """Where a point of the section lies, in words."""
        rise = self.radius - math.sqrt(max(self.radius**2 - y**2, 0.0))
        share = x / min(self.inner + rise, self.outer)
        return "centre" if share < 0.35 else "notch surface" if share > 0.85 else "below the notch"

    def check_layer(self, depth: float) -> None:
        if depth > _MAX_LAYER_RATIO * self.inner:
            raise InputError(
                f"a gas-cut layer {depth:g} mm deep on each side leaves too little of a ligament "
                f"of {2 * self.inner:g} mm; the limit is {_MAX_LAYER_RATIO * self.inner:.3g} mm. "
                "Check the depth, or the unit of the traverse's distances."
            )
        if _CLEARANCE * self.beneath(depth).half_length > self.end:
            raise InputError(
                f"a gas-cut layer {depth:g} mm deep reaches past the ends of the gauge_length. "
                "Check both."
            )


def notch_in(net: float, gross: float, radius: float, gauge_length: float) -> Notch:
    """The mesh ends with the gauge length if that spans the notch, and else in the shank."""
    notch = Notch(net / 2, gross / 2, radius, gauge_length / 2)
    if notch.end >= _CLEARANCE * notch.half_length:
        return notch
    return replace(notch, end=notch.half_length + gross)


def check_notch(sizes: dict[str, float], net_name: str, gross_name: str) -> None:
    net, gross, radius = sizes[net_name], sizes[gross_name], sizes["notch_radius"]
    if not between(_MIN_NET_RATIO, net / gross, 0.99):
        raise InputError(
            f"{net_name} ({net:g} mm) must be less than {gross_name} ({gross:g} mm): "
            f"from {_MIN_NET_RATIO:.0%} to 99% of it."
        )
    if not between(_MIN_RADIUS_RATIO * net, radius):
        raise InputError(
            f"notch_radius ({radius:g} mm) must be at least {_MIN_RADIUS_RATIO:.0%} of "
            f"{net_name} ({net:g} mm). A sharper notch is a crack, which this solver cannot model."
        )
    gauge = sizes["gauge_length"]
    notch = notch_in(net, gross, radius, gauge)
    if notch.end == gauge / 2:
        return
    longest = math.inf if notch.angle <= _MAX_ENTRY else 2 * radius * math.sin(_MAX_ENTRY)
    if not between(net / 2, gauge, longest):
        inside = (
            f"{net / 2:.4g} to {longest:.4g}" if longest < math.inf else f"at least {net / 2:.4g}"
        )
        other = f" or, with its ends inside the notch, be {inside} mm" if net / 2 < longest else ""
        raise InputError(
            f"gauge_length ({gauge:g} mm) must span the whole notch, which is "
            f"{2 * notch.half_length:.4g} mm long{other}. Check gauge_length and notch_radius."
        )

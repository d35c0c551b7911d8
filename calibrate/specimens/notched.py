"""What the shapes with a notch on each side share."""

from dataclasses import dataclass
from typing import ClassVar

from calibrate.specimens.notch import Notch, check_notch, notch_in
from calibrate.specimens.shape import Meshed, Sketch


@dataclass(frozen=True)
class Notched(Meshed):
    """Each has a `notch_radius`."""

    net: ClassVar[str]  # the dimension between the notches
    gross: ClassVar[str]  # and the one that they cut into

    def check(self) -> None:
        check_notch(vars(self), self.net, self.gross)

    @property
    def notch(self) -> Notch:
        sizes = vars(self)
        return notch_in(
            sizes[self.net], sizes[self.gross], sizes["notch_radius"], self.gauge_length
        )

    @property
    def constraint(self) -> float:
        return self.notch.constraint

    def place(self, x: float, y: float) -> str:
        return self.notch.place(x, y)

    def check_layer(self, depth: float) -> None:
        self.notch.check_layer(depth)

    def sketch(self) -> Sketch:
        notch = self.notch
        across = {self.net: 0.0, self.gross: notch.end}
        return Sketch(notch.outline(), across, {"notch_radius": notch.half_length / 3})

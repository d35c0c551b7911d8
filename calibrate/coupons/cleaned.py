"""A curve on its way through cleaning, and the settings that steer it."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Annotated, Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, FiniteFloat

from calibrate.coupons.curve import Curve
from calibrate.coupons.elastic import ElasticLine, stiffness
from calibrate.coupons.pairing import Logged
from calibrate.runtime.arrays import FloatArray, IntArray
from calibrate.runtime.notes import Note


class CleanSettings(BaseModel):
    """A coupon's `clean` table. What is left out is decided from the data."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    lines: tuple[int, int] | None = None
    flip: Literal["none", "load", "deformation", "both"] | None = None
    load_zero: FiniteFloat | None = None
    deformation_zero: FiniteFloat | None = None
    plastic: bool | None = None
    slips: bool | None = None
    spliced: bool | None = None
    machine_stiffness: Annotated[FiniteFloat, Field(ge=1)] | None = None  # N/mm
    neck: Literal["inside", "outside", "ignore"] | None = None  # the extensometer
    carry_on: bool = True
    toe: bool = True
    spikes: bool = True
    trim: bool = True
    thin: bool = True


@dataclass
class Cleaned:
    """A clean curve. Its deformation is the file's with tension positive, less `offset`."""

    logged: Logged
    curve: Curve
    load_cell: Curve  # as in `logged`, with its load cleaned as the curve's is
    modulus: float | None  # steel's in MPa, if the curve is a coupon's
    notes: list[Note] = field(default_factory=list)
    offset: float = 0.0
    flow: bool = False  # the file gave plastic strain, and the elastic part is from `modulus`
    corrected: bool = False  # for a machine of stated stiffness
    broke: bool = False  # the load fell away in tension
    later_load: FloatArray = field(default_factory=lambda: np.zeros(0))  # nominal, past the curve
    unsure: tuple[str, ...] = ()  # the elongations that it cannot give, being from the crosshead
    carried: bool = False  # the end of the curve is from the crosshead

    @property
    def raw(self) -> Curve:
        return self.logged.curve

    @property
    def lost_gauge(self) -> bool:
        """Whether the curve ends early, where the extensometer did."""
        return bool(self.later_load.size)

    @cached_property
    def elastic(self) -> ElasticLine:
        """The line behind every property, check and message."""
        if self.flow and self.modulus:
            return ElasticLine(self.modulus, 0.0, 0, rough=True)
        return stiffness(self.curve)

    def deformation_at(self, lines: IntArray) -> FloatArray:
        """The clean path at lines of the file. It bridges those left out, and rests at its ends."""
        order = np.argsort(self.curve.lines)
        return np.interp(lines, self.curve.lines[order], self.curve.deformation[order])

    def set_load(self, sign: float = 1.0, zero: float = 0.0) -> None:
        self.curve = replace(self.curve, load=sign * self.curve.load - zero)
        self.load_cell = replace(self.load_cell, load=sign * self.load_cell.load - zero)

    def as_forces(self, length: float, area: float) -> "Cleaned":
        """From engineering values, with a gauge `length` in mm and an `area` in mm2."""

        def scaled(curve: Curve) -> Curve:
            return Curve("force", length * curve.deformation, area * curve.load, curve.lines)

        return replace(
            self,
            logged=replace(self.logged, curve=scaled(self.raw), gauge_length=1.0, area=1.0),
            curve=scaled(self.curve),
            load_cell=replace(self.load_cell, load=area * self.load_cell.load),
            offset=length * self.offset,
            later_load=area * self.later_load,
        )

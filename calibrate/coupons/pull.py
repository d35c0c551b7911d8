"""A tensile test in engineering values, whatever its specimen: its rise, its peak and its neck."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from calibrate.coupons.cleaned import Cleaned
from calibrate.coupons.curve import MIN_ROWS, Curve
from calibrate.coupons.ending import before_drop, calmed, end_of_neck, top_of_pull
from calibrate.coupons.properties import PROOF_STRAIN, WIDEST_GAP, tensile_properties
from calibrate.coupons.thinning import thin
from calibrate.runtime.arrays import FloatArray
from calibrate.runtime.notes import Note

NECKED = 0.98  # of the largest load: a drop past its noise


@dataclass(frozen=True, eq=False)
class Pull:
    """Stresses are in MPa."""

    strain: FloatArray
    stress: FloatArray
    slope: float  # of its elastic line, which may hold the machine's stretch
    offset: float  # of that line, which `strain` is without
    later: FloatArray  # what the load cell read from the end of the strain to any break
    properties: dict[str, float]
    tabulated: bool = False  # it was a flow curve, and so holds past its largest load

    @cached_property
    def plastic(self) -> FloatArray:
        return self.strain - self.stress / self.slope

    @cached_property
    def top(self) -> int:
        return top_of_pull(self.plastic, self.stress)

    @property
    def strength(self) -> float:
        """The largest stress, which is Rm if the test `peaked`."""
        return max(float(self.stress[self.top]), float(self.later.max(initial=0)))

    @property
    def proof_stress(self) -> float | None:
        """Rp0.2, also where the strain holds the machine's stretch."""
        past = int(np.argmax(self.plastic > PROOF_STRAIN))
        rows = slice(max(past - 1, 0), past + 1)
        proof = float(np.interp(PROOF_STRAIN, self.plastic[rows], self.stress[rows]))
        return proof if np.ptp(self.stress[rows]) < WIDEST_GAP * proof else None

    def uniform(self, modulus: float) -> Curve:
        """True values up to the peak, with the elastic strain of this modulus."""
        strain = self.plastic + self.stress / modulus
        curve = Curve("engineering", strain, self.stress, np.arange(strain.size))
        return thin(curve[: max(self.top + 1, MIN_ROWS)]).as_true()

    @property
    def last_stress(self) -> float:
        return float(self.later[-1] if self.later.size else self.stress[-1])

    @property
    def peaked(self) -> bool:
        """Past Rm, and not just past an upper yield point."""
        yielded = self.later.size or self.plastic[self.top] > 2 * PROOF_STRAIN
        fallen = self.last_stress < 0.995 * self.strength
        return bool(yielded and fallen and "tensile_strength" in self.properties)

    @property
    def necked(self) -> bool:
        return self.peaked and self.last_stress < NECKED * self.strength and not self.tabulated


def onward(curve: Curve) -> Curve | None:
    """A tensile test without its loops, its jitter and its last unloading. None for other tests."""
    if not (curve.is_pull or curve.has_loops) or curve.targets[0] <= 0:
        return None
    pull = curve.envelope()
    return Curve(pull.kind, np.maximum.accumulate(pull.deformation), pull.load, pull.lines)


def pull_of(cleaned: Cleaned, modulus: float, last_line: int | None = None) -> Pull | None:
    """None unless it is a tensile test that yields. `modulus` serves where the rows give none."""
    curve = onward(cleaned.curve.as_engineering())
    if curve is None:
        return None
    if last_line is not None:
        curve = curve[: int(np.abs(curve.lines - last_line).argmin()) + 1]
    line, later = cleaned.elastic, cleaned.later_load
    if later.size:
        top = int(later.argmax())
        later = later[: top + before_drop(later[top:]) + 1]
        moments = np.arange(later.size, dtype=float)
        later = calmed(moments, later)[: end_of_neck(moments, later) + 1]
    slope = modulus if line.rough else line.slope
    properties = tensile_properties(cleaned, modulus)
    pull = Pull(
        curve.deformation - line.offset,
        calmed(curve.deformation, curve.load),
        slope,
        line.offset,
        later,
        properties,
        cleaned.flow,
    )
    return pull if len(curve) >= MIN_ROWS and pull.plastic.max() > 2 * PROOF_STRAIN else None


def lengthened(cleaned: Cleaned, gauge_length: float, length: float) -> Cleaned:
    """The strain over a greater `length`, for a curve whose gauge holds all the stretch of its neck."""
    curve = cleaned.curve
    plastic = curve.deformation - curve.load / cleaned.elastic.slope
    top = top_of_pull(plastic, curve.load)
    necking = np.where(np.arange(len(curve)) > top, plastic - plastic[top], 0.0)
    strain = curve.deformation - (1 - gauge_length / length) * necking
    note = Note(f"The crosshead sees the whole neck, so its strain is taken over {length:.3g} mm.")
    return replace(cleaned, curve=replace(curve, deformation=strain), notes=[*cleaned.notes, note])

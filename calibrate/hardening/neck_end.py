"""The moment of a simulated neck that stands for the end of a real one."""

from typing import NamedTuple

import numpy as np

from calibrate.coupons.curve import Curve
from calibrate.hardening.neck import Drawn, Neck
from calibrate.hardening.neck_fit import DISPUTED
from calibrate.plasticity.law import Law
from calibrate.runtime.arrays import FloatArray
from calibrate.specimens.shape import STANDARD


class NeckEnd(NamedTuple):
    force: FloatArray  # simulated, at each row of the test, N
    reduction: float  # of area in %, simulated where the curve ends
    used_reduction: float  # that, or the measured one
    strain: float  # engineering, of the simulation there
    misfit: float  # of the fall of the load alone, in % of the peak
    outline: FloatArray  # (point, 4): y and the half size before, and then, along the thinning face

    @property
    def peeq(self) -> float:
        """The mean over the narrowest section, ln(A0 / A)."""
        return float(-np.log1p(-self.used_reduction / 100))


def end_of(neck: Neck, law: Law, curve: Curve) -> NeckEnd:
    """`curve` is the neck's own, in N and mm.

    The broken pieces give the strain in the neck directly, so they go before the curve. Where the two
    disagree, the less ductile counts, unless the record may have stopped before the break.
    """
    shape, pull = neck.shape, neck.pull
    last = float(neck.strain(law.E)[-1])
    drawn = Drawn(shape, [law], STANDARD).go(last, neck.fall if pull.necked else 1.0)
    if neck.followed or not pull.necked:
        strain = last + drawn.lag(neck, law.E)
    else:
        strain = float(drawn.strain_at(np.array(neck.fall)))
    simulated = used = drawn.go(strain).reduction_at(strain)
    seen_to_break = pull.necked and (neck.broke or not neck.followed)
    if neck.reduction and not (seen_to_break and neck.reduction > simulated + DISPUTED):
        drawn.go(strain, reduction=neck.reduction)
        strain = float(np.interp(neck.reduction, drawn.reduction[:, 0], drawn.strain))
        used = drawn.reduction_at(strain)

    stress = curve.load / shape.area
    rows = (
        curve.deformation / shape.gauge_length - pull.offset + stress * (1 / law.E - 1 / pull.slope)
    )
    force = shape.area * drawn.stress_at(rows.clip(0))[:, 0]
    return NeckEnd(
        force, simulated, used, strain, _misfit(neck, drawn, law.E), drawn.outline(strain)
    )


def _misfit(neck: Neck, drawn: Drawn, modulus: float) -> float:
    """Replicates differ in strength and in where they neck, and neither counts here."""
    if not (neck.followed and neck.pull.necked):
        return 0.0
    stations, seen = neck.fall_from(np.inf, modulus)
    simulated = drawn.stress_at(stations + drawn.lag(neck, modulus))[:, 0] / drawn.strength
    return float(100 * np.sqrt(np.mean((simulated - seen) ** 2)))

"""What a result rests on, so that nothing is said of a method that it did not use."""

import math
from dataclasses import dataclass

from calibrate.campaign.result import CouponResult, ResultData
from calibrate.fracture.models import SPREADS

_NOT_SEARCHED = ("fixed", "assumed", "measured")  # states of hardening constants
_SEARCHED = ("fitted", "on a bound")  # and of fracture constants


@dataclass(frozen=True)
class Basis:
    result: ResultData

    @property
    def certificate(self) -> dict[str, float | None]:
        """The strengths in MPa and the reduction of area in %, where they stood in for a test."""
        stated = getattr(self.result.parameters, "certificate", None)
        return stated if isinstance(stated, dict) and not self.result.coupons else {}

    @property
    def hardening_error(self) -> float | None:
        """In %. Constants that were not set against the curves by a fit have none."""
        return getattr(self.result.parameters.hardening, "error_percent", None)

    @property
    def hardening_given(self) -> bool:
        """From a file, or all fixed in the campaign."""
        hardening = self.result.parameters.hardening
        if self.certificate or hardening is None:
            return False
        searched = any(state not in _NOT_SEARCHED for state in hardening.status.values())
        return self.hardening_error is None or not searched

    @property
    def curves(self) -> list[CouponResult]:
        """The coupons whose curve was simulated."""
        return [coupon for coupon in self.result.coupons if coupon.error_percent is not None]

    @property
    def worst_curve(self) -> CouponResult | None:
        return max(self.curves, key=lambda coupon: coupon.error_percent or 0.0, default=None)

    @property
    def hardening_curves(self) -> list[CouponResult]:
        return [coupon for coupon in self.curves if "hardening" in coupon.used_for]

    @property
    def fitted_on_meshes(self) -> bool:
        """Whether the hardening fit solved a mesh. A coupon with a neck enters it as a smooth one."""
        curves = (coupon.measured for coupon in self.hardening_curves if not coupon.neck)
        return any(curve and curve.kind == "force" for curve in curves)

    @property
    def cracked(self) -> list[CouponResult]:
        """The coupons whose crack the damage model was set against."""
        return [c for c in self.result.coupons if c.group is not None and c.observed_excursion]

    @property
    def run_outs(self) -> list[CouponResult]:
        return [c for c in self.result.coupons if c.group is not None and not c.observed_excursion]

    @property
    def fitted_to_cracks(self) -> int:
        """How many constants were, of those that move a predicted crack."""
        fracture, layer = self.result.parameters.fracture, self.result.parameters.gas_cut
        states = fracture.status if fracture else {}
        own = {name for name in states if states[name] in _SEARCHED} - {"dispersion", *SPREADS}
        return len(own) + bool(layer and "C" in layer.intervals)

    def in_range(self, coupon: CouponResult) -> bool | None:
        """Whether its crack lies in the predicted 90 % range. None if it has no crack, or no range."""
        group = coupon.group_in(self.result.groups)
        if not (coupon.observed_excursion and group and group.earliest):
            return None
        latest = group.latest.travel if group.latest else math.inf
        return group.earliest.travel <= (coupon.observed_travel or 0.0) <= latest

    def uses(self, coupon: CouponResult) -> list[str]:
        """The fits that it went into."""
        return [fit for fit in coupon.used_for if fit != "hardening" or not self.hardening_given]

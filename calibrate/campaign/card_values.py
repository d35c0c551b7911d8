"""What a tensile test would report of each card, to set beside what it did."""

from collections.abc import Mapping, Sequence

import numpy as np

from calibrate.campaign.parameters import ParameterFile
from calibrate.campaign.result import CouponResult
from calibrate.fracture.case import Case, Steel
from calibrate.fracture.observation import Observation
from calibrate.fracture.prediction import carry_on, crossing
from calibrate.plasticity.law import Law
from calibrate.plasticity.strength import tensile_values
from calibrate.runtime.work import Work


def card_values(
    parameters: ParameterFile,
    observations: Sequence[Observation],
    results: Mapping[str, CouponResult],
    work: Work,
) -> dict[str, dict[str, float]]:
    """By section. The elongation is that of the first necked coupon, at 50 % crack probability."""
    if not any(result.tensile for result in results.values()):
        return {}
    laws = {"flow_curve": parameters.flow.to_law()} if parameters.flow else {}
    laws["hardening"] = parameters.law()
    first = next((each for each in observations if results[each.name].neck), None)

    def values(law: Law) -> dict[str, float]:
        found, fracture = tensile_values(law), parameters.fracture
        if not parameters.flow:  # the tests stop far short of Rm
            return {"proof_stress": found["proof_stress"]}
        if first and fracture:
            case = Case([first], Steel(law), work.cache)
            settings = fracture.damage_model, fracture.values, fracture.length
            history, damage = carry_on(case, *settings, 1.0)
            if crack := crossing(damage.travel, damage.peak(fracture.values), 1.0):
                stress = np.interp(crack, history.travel, history.force) / first.shape.area
                found["elongation"] = float(crack / first.shape.gauge_length - stress / law.E)
        return found

    return dict(zip(laws, work.map(values, laws.values()), strict=True))

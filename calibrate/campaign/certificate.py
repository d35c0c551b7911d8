"""Constants from a mill certificate: a run on the tensile curve that such a steel usually has."""

import numpy as np

from calibrate.campaign.advice import tensile_test
from calibrate.campaign.cautions import caution, grouped, in_order
from calibrate.campaign.coupon import load_coupon
from calibrate.campaign.documents import validated
from calibrate.campaign.flow_stage import run_flow
from calibrate.campaign.hardening_stage import Estimate
from calibrate.campaign.loaded import LoadedCampaign
from calibrate.campaign.parameters import ESTIMATED, ParameterFile
from calibrate.campaign.result import ResultData
from calibrate.campaign.run import run
from calibrate.campaign.schema import CampaignFile, Specimen
from calibrate.coupons.record import read_record
from calibrate.errors import InputError
from calibrate.hardening import prior
from calibrate.hardening.measured_flow import uniform_strain
from calibrate.plasticity.law import STEEL_MODULUS
from calibrate.runtime import pandas as pd
from calibrate.runtime.arrays import FloatArray
from calibrate.runtime.work import Work
from calibrate.specimens.shapes import TensileRound
from calibrate.tables.source import source_of

FROM_CERTIFICATE = Estimate("a mill certificate alone, which is rougher than a tensile test", 15.0)

_STRESSES = (100.0, 3000.0)  # MPa
_MODEL_ERROR = 0.5  # of ln D, as the SM490A bars show it when their plate is estimated
_LEAST_REDUCTION = 40.0  # %. Elongations are below it, and such steels' reductions above.
_KEPT = ("held",)  # the others speak of a test that was never done


def usual_curve(yield_stress: float, strength: float) -> tuple[FloatArray, FloatArray]:
    """Engineering strain and stress in MPa of a hot-rolled steel (Yun and Gardner, 2017).

    e_u = max(0.6 (1 - fy / fu), 0.06), and the plateau ends at e_sh = 0.1 fy / fu - 0.055, from 0.015
    to 0.03. Between them f = fy + (fu - fy) (0.4 x + 2 x / (1 + 400 x^5)^0.2), with x from 0 to 1.
    """
    ratio = yield_stress / strength
    end, plateau = uniform_strain(ratio), min(max(0.1 * ratio - 0.055, 0.015), 0.03)
    x = np.linspace(0, 1, 81)
    rise = 0.4 * x + 2 * x / (1 + 400 * x**5) ** 0.2
    elastic, level = np.linspace(0, yield_stress, 30), np.ones(20)
    strain = [elastic / STEEL_MODULUS, np.linspace(elastic[-1] / STEEL_MODULUS, plateau, 22)[1:-1]]
    stress = [
        elastic,
        yield_stress * level,
        yield_stress + (strength - yield_stress) * rise / rise[-1],
    ]
    # A last row just past the peak marks it as one.
    return (
        np.hstack([*strain, plateau + (end - plateau) * x, 1.05 * end]),
        np.hstack([*stress, 0.985 * strength]),
    )


def estimate(
    name: str, yield_stress: float, strength: float, reduction: float | None, work: Work
) -> ResultData:
    if not _STRESSES[0] <= yield_stress < strength <= _STRESSES[1]:
        raise InputError(
            f"the yield stress is {yield_stress:g} and the tensile strength {strength:g}. Give both in "
            f"MPa, from {_STRESSES[0]:g} to {_STRESSES[1]:,g}, with the tensile strength the higher."
        )
    campaign = _campaign(name, yield_stress, strength, reduction)
    flow = run_flow(campaign, work)
    assert flow is not None
    if why := prior.why_unknown(flow.law, name):
        raise InputError(
            f"only structural carbon steels can be estimated, and this differs from them: {why}. "
            "Check the values, or run a tensile test's file."
        )
    result = run(campaign, 0, work)
    certificate = {"yield_stress": yield_stress, "tensile_strength": strength}
    data = _marked(result.parameters, reduction) | {
        "certificate": certificate | {"reduction_of_area": reduction}
    }
    gain = "That measures the flow curve and C, and improves the estimate of the cycles."
    changes = {"parameters": validated(ParameterFile, data), "next_test": tensile_test(gain)}
    return result.model_copy(update=changes | {"coupons": [], "groups": []})


def _campaign(
    name: str, yield_stress: float, strength: float, reduction: float | None
) -> LoadedCampaign:
    strain, stress = usual_curve(yield_stress, strength)
    table = pd.DataFrame({"Engineering strain [-]": strain, "Engineering stress [MPa]": stress})
    coupon = {"file": "", "reduction_of_area": reduction, "name": "certificate"}
    tables = {"material": {"name": name, "E": STEEL_MODULUS}, "coupons": [coupon]}
    tables["fracture"] = {"fixed": {"model_error": _MODEL_ERROR}}
    file = validated(CampaignFile, tables)
    bar = {"shape": "tensile-round", **TensileRound.example} if reduction else {"shape": "smooth"}
    record = read_record(source_of(table))
    loaded = load_coupon("certificate", file.coupons[0], Specimen(**bar), record, STEEL_MODULUS)
    return LoadedCampaign(None, tables, file, [loaded], None, {}, {})


def _marked(parameters: ParameterFile, reduction: float | None) -> dict[str, object]:
    """Nothing in it was fitted to a test."""
    data = parameters.model_dump(exclude_none=True)
    hardening = data["hardening"]
    hardening["status"] = {
        name: FROM_CERTIFICATE.status if state.startswith(ESTIMATED) else "assumed"
        for name, state in hardening["status"].items()
    }
    hardening["expected_error_percent"] = FROM_CERTIFICATE.error
    del hardening["error_percent"]
    data["flow_curve"] |= {"measured_to": 0.0, "error_percent": None}
    cautions = [
        FROM_CERTIFICATE.caution,
        *(c for c in parameters.warning_details if c.code in _KEPT),
    ]
    if "fracture" in data:
        data["fracture"]["status"]["C"] = f"{ESTIMATED}: from the reduction of area"
        data["fracture"]["status"] |= dict.fromkeys(("model_error", "dispersion"), "assumed")
        text = (
            "C is estimated from the reduction of area, and belongs to the estimated flow curve. On the "
            "one steel where it was checked, notched bars cracked at 67 to 81 % of the predicted "
            "elongation. Design with the high end of its interval."
        )
        if reduction and reduction < _LEAST_REDUCTION:
            text = (
                f"A reduction of area of {reduction:g} % is low for a structural steel. If that is the "
                f"elongation, A, leave it out: the reduction is Z. {text}"
            )
        cautions.append(caution("estimated-fracture", text))
    else:
        text = "There is no fracture constant. The certificate's reduction of area would give one."
        cautions.append(caution("no-neck", text))
    return data | {"warnings": grouped(cautions), "warning_details": in_order(cautions)}

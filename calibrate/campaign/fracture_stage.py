"""The fracture fit of a campaign, its predictions, and their sections of the parameters."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from calibrate.campaign.coupon import Coupon
from calibrate.campaign.loaded import LoadedCampaign
from calibrate.campaign.parameters import FractureConstants, GasCutConstants, ParameterFile
from calibrate.campaign.result import CouponResult, GroupResult
from calibrate.campaign.summaries import group_result
from calibrate.errors import InputError, located
from calibrate.fracture.case import Case, Steel, cases_of
from calibrate.fracture.damage import LAYER_C, SpecimenDamage
from calibrate.fracture.fit import (
    STAGE,
    FractureFit,
    add_intervals,
    add_layer,
    base_weights,
    fit_fracture,
)
from calibrate.fracture.likelihood import Likelihood, probability
from calibrate.fracture.models import LEAST_SAFE_BETA, MODELS
from calibrate.fracture.observation import Observation
from calibrate.fracture.prediction import mesh_shift, predict
from calibrate.runtime.work import Work
from calibrate.specimens.shapes import Smooth

MESH_LIMIT = 0.05  # of a predicted crack's travel


@dataclass
class FractureOutcome:
    constants: FractureConstants | None
    gas_cut: GasCutConstants | None
    groups: list[GroupResult] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def check_edges(coupons: Sequence[Coupon], layer: GasCutConstants | None) -> None:
    for coupon in coupons:
        if coupon.gas_cut and not isinstance(coupon.shape, Smooth):
            with located(f"coupon '{coupon.name}'"):
                if layer is None:
                    raise InputError(
                        "its edge is gas-cut, but there is no hardness data. Add a [gas_cut] table "
                        'with hardness = "traverse.csv", or with yield_stress and depth.'
                    )
                coupon.shape.notch.check_layer(layer.depth)


def steel_of(parameters: ParameterFile) -> Steel:
    depth = parameters.gas_cut.depth if parameters.gas_cut else 0.0
    return Steel(parameters.law(), parameters.layer_law(), depth)


def can_fit(campaign: LoadedCampaign, observations: Sequence[Observation]) -> bool:
    cracked = any(each.crack and not each.gas_cut for each in observations)
    return cracked or bool(observations and "C" in campaign.file.fracture.fixed)


def simulate_cases(
    campaign: LoadedCampaign, observations: Sequence[Observation], steel: Steel, work: Work
) -> tuple[list[Case], Likelihood]:
    model, length = MODELS[campaign.file.fracture.model], campaign.file.fracture.length
    cases = cases_of(observations, steel, work.cache)

    def damage(case: Case) -> SpecimenDamage:
        history = case.history(case.needed)
        with located(f"coupon '{case.members[0].name}'"):
            return SpecimenDamage.of(model, history, case.mesh, length)

    damages = work.map(damage, cases, "Fracture: simulating the tests")
    return cases, Likelihood(model, [(c.members, d) for c, d in zip(cases, damages, strict=True)])


def run_fracture(
    campaign: LoadedCampaign,
    observations: Sequence[Observation],
    steel: Steel,
    results: dict[str, CouponResult],
    work: Work,
) -> FractureOutcome:
    """Fit and predict. Each coupon's entry of `results` gets its group and its probability."""
    layer, table = campaign.edge.constants if campaign.edge else None, campaign.file.fracture
    if not can_fit(campaign, observations):
        why = "No machined notched coupon cracked, so there are no fracture constants."
        return FractureOutcome(None, layer, warnings=[why] if observations else [])
    cases, likelihood = simulate_cases(campaign, observations, steel, work)
    work.report(STAGE, 0.0)
    fit = fit_fracture(likelihood, table.fixed, base_weights(likelihood))
    add_intervals(likelihood, fit, work)
    if layer and any(each.gas_cut and each.crack for each in observations):
        add_layer(likelihood, fit)
        layer = _with_layer_c(layer, fit)
    work.report(STAGE, 1.0)

    def group(case: Case) -> GroupResult:
        settings = likelihood.model, fit.values, table.length
        prediction, specimen = predict(case, *settings), results[case.members[0].name].specimen
        for member in case.members:
            peak = np.interp(member.travel, prediction.history.travel, prediction.peak)
            result = results[member.name]
            result.observed_travel, result.group = member.travel, cases.index(case)
            result.probability = float(probability(np.array(peak), fit.values["dispersion"]))
        shift = mesh_shift(case, prediction, *settings)
        return group_result(case, specimen, prediction, fit.values["dispersion"], shift)

    groups = work.map(group, cases, "Fracture: predicting the cracks")
    warnings = _fit_warnings(likelihood, fit) + _prediction_warnings(groups)
    return FractureOutcome(_section(campaign, fit), layer, groups, warnings)


def _status(fit: FractureFit, name: str) -> str:
    if name in fit.held:
        return f"held: {fit.held[name]}"
    return "on a bound" if name in fit.at_bound else "fitted" if name in fit.intervals else "fixed"


def _section(campaign: LoadedCampaign, fit: FractureFit) -> FractureConstants:
    table = campaign.file.fracture
    names = MODELS[table.model].names
    return FractureConstants.model_validate(
        {name: fit.values[name] for name in names}
        | {
            "model": table.model,
            "length": table.length,
            "held": list(fit.held),
            "log_likelihood": fit.log_likelihood,
            "status": {name: _status(fit, name) for name in names},
            "intervals": {name: fit.intervals[name] for name in fit.free},
            "standard_errors": {name: fit.errors[name] for name in names if name in fit.errors},
        }
    )


def _with_layer_c(layer: GasCutConstants, fit: FractureFit) -> GasCutConstants:
    state = "not identified from below" if LAYER_C in fit.at_bound else "fitted"
    return layer.model_copy(
        update={
            "C": fit.values[LAYER_C],
            "toughness_ratio": fit.values["C"] / fit.values[LAYER_C],
            "status": layer.status | {"C": state, "toughness_ratio": "base metal's C over this C"},
            "intervals": layer.intervals | {"C": fit.intervals[LAYER_C]},
            "standard_errors": {"C": fit.errors[LAYER_C]} if LAYER_C in fit.errors else {},
        }
    )


def _fit_warnings(likelihood: Likelihood, fit: FractureFit) -> list[str]:
    values, observations = fit.values, likelihood.observations
    warnings = [
        f"Fracture {name} was not fitted but held at {values[name]:g}, because {why}."
        for name, why in fit.held.items()
    ]
    warnings += [
        f"Fracture {name} is on its bound of {values[name]:.3g}."
        for name in fit.at_bound
        if name != LAYER_C
    ]
    if values.get("beta", 1.0) <= LEAST_SAFE_BETA * (1 + 1e-9):
        warnings.append(
            f"With beta at {values['beta']:.2g}, the model finds no damage below a triaxiality of "
            f"{math.log(1 / values['beta']) / 2.6:.2f}; uniaxial tension has 0.33. It may be unsafe "
            "at a lower triaxiality than the coupons had."
        )
    for rival in fit.rivals:
        other = ", ".join(f"{name} {rival[name]:.3g}" for name in fit.free)
        warnings.append(
            f"Quite different fracture constants fit the cracks about as well: {other}. The set "
            "nearer to published steels is reported. Cyclic tests at another amplitude would decide."
        )
    if LAYER_C in fit.at_bound:
        warnings.append(
            "The gas-cut cracks may all have begun in the base metal: the layer's C could be lower."
        )
    if LAYER_C not in values and any(each.gas_cut for each in observations):
        warnings.append(
            "No gas-cut coupon cracked, so the layer's predictions use the base metal's C."
        )
    warnings += [
        f"Coupon '{observations[i].name}' cracked where the model's damage stands still, so the "
        "model cannot explain it. Check its crack, or compare other models."
        for i in fit.impossible
    ]
    return warnings


def _prediction_warnings(groups: Sequence[GroupResult]) -> list[str]:
    warnings = []
    never = dict.fromkeys(group.label for group in groups if group.predicted_travel is None)
    if never:
        warnings.append(
            f"No crack is predicted for {'; '.join(never)}: the probability stays under 50 % for "
            "as long as the loading can be carried on."
        )
    shifts: dict[str, float] = {}
    for group in groups:
        shifts[group.label] = max(shifts.get(group.label, 0.0), abs(group.mesh_shift or 0.0))
    moved = [f"{label} ({shift:.0%})" for label, shift in shifts.items() if shift > MESH_LIMIT]
    if moved:
        warnings.append(
            f"Halving the element size may move the predicted crack by over {MESH_LIMIT:.0%} for "
            f"{'; '.join(moved)}. The fitted C then partly belongs to this mesh. For a crack at a "
            "surface, consider a characteristic length (fracture.length)."
        )
    return warnings

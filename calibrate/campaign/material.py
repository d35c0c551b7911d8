"""The steel of a campaign before any fracture fit: its flow curve, and then its hardening constants."""

from collections.abc import Sequence
from dataclasses import dataclass

from calibrate.campaign.cautions import Caution
from calibrate.campaign.coupon import Coupon
from calibrate.campaign.flow_stage import Flow, missed_necks, observation_of, run_flow
from calibrate.campaign.hardening_stage import given_section, hardening_section, run_hardening
from calibrate.campaign.loaded import LoadedCampaign
from calibrate.campaign.parameters import ParameterFile
from calibrate.campaign.steering import steering_of
from calibrate.fracture.observation import Observation
from calibrate.runtime.arrays import FloatArray
from calibrate.runtime.work import Work


@dataclass
class Material:
    parameters: ParameterFile
    flow: Flow | None
    simulated: dict[str, FloatArray]  # the load of each coupon that the fits have simulated
    cautions: list[Caution]

    def observations(self, coupons: Sequence[Coupon]) -> list[Observation]:
        telling = (c for c in coupons if not self.flow or self.flow.tells_of_crack(c))
        return [observation_of(coupon, self.flow) for coupon in telling if coupon.fits_fracture]


def fit_material(
    campaign: LoadedCampaign, seed: int, work: Work, given: ParameterFile | None = None
) -> Material:
    """`given` constants skip the hardening fit. Their flow curve serves if no coupon gives one."""
    flow, simulated = run_flow(campaign, work), {}
    if given is None:
        steering = steering_of(campaign, flow)
        fit = run_hardening(steering, seed, work)
        hardening, cautions = hardening_section(fit, steering)
        simulated = {target.name: load for target, load in fit.measured.items()} if fit else {}
    else:
        hardening, cautions = given_section(given)
    if flow:
        simulated |= {name: end.force for name, end in flow.ends.items()}
        cautions += flow.cautions
    parameters = ParameterFile(
        hardening=hardening,
        flow_curve=flow.section if flow else given.flow if given else None,
        gas_cut=campaign.edge.constants if campaign.edge else None,
        warning_details=cautions + (given.cautions("hardening") if given else []),
    )
    return Material(parameters, flow, simulated, cautions + missed_necks(campaign))

"""What steers the hardening fit besides the curves: Rp0.2, the flow curve, and the prior."""

from dataclasses import dataclass, field, replace

from calibrate.campaign.coupon import Coupon
from calibrate.campaign.flow_stage import Flow
from calibrate.campaign.loaded import LoadedCampaign
from calibrate.hardening import guides, prior
from calibrate.hardening.misfit import Target
from calibrate.hardening.space import Settings, yields_both_ways

# The plastic strain to which constants follow an extension that no neck bore out.
_UNSEEN_REACH = 0.6


@dataclass
class Steering:
    settings: Settings
    measured: list[Target]
    guides: list[Target] = field(default_factory=list)
    estimated: bool = False  # the cycles are the prior's
    no_prior: str | None = None  # how the steel differs from those of the prior
    modulus: str = ""  # the status of E, if it is held though the user did not ask


def steering_of(campaign: LoadedCampaign, flow: Flow | None) -> Steering:
    coupons = [coupon for coupon in campaign.fitted if coupon.fits_hardening]
    found = Steering(campaign.settings, [_target(coupon, flow) for coupon in coupons])
    cycled, settings = any(map(yields_both_ways, found.measured)), found.settings
    open_ended = settings.backstresses and set(settings.names) - {"E", *settings.fixed}
    if flow and coupons and open_ended and campaign.file.hardening.prior and not cycled:
        found.no_prior = prior.why_unknown(flow.law, campaign.file.material.name)
        found.estimated = found.no_prior is None
        if found.no_prior and not any(c.pull and c.pull.peaked for c in coupons):
            found.no_prior += ", as far as a test that stops before its peak can show"

    for coupon in coupons:
        pull, weight = coupon.pull, coupon.entry.weight
        if pull and not cycled and (proof := pull.proof_stress):
            modulus = flow.law.E if flow else coupon.modulus
            found.guides.append(guides.yield_guide(coupon.name, proof, modulus, weight))
        followed = bool(flow and coupon.name in flow.ends)
        if pull and flow and (found.estimated or followed or _ends_at_peak(coupon, cycled)):
            start = flow.section.measured_to
            unseen = _UNSEEN_REACH if found.estimated or pull.later.size else 0.0
            end = max(flow.section.fitted_to or unseen, 2 * start)
            found.guides.append(guides.flow_guide(coupon.name, flow.law, start, end, weight))
    if flow and found.estimated:
        found.guides += guides.cycle_guides(flow.law, sum(c.entry.weight for c in coupons))

    only_pulls = all(coupon.pull for coupon in coupons)
    if coupons and all(c.test.cleaned and c.test.cleaned.flow for c in coupons):
        _hold_modulus(found, coupons[0].modulus, "assumed")  # they have no elastic strain
    elif flow and only_pulls and (flow.ends or found.estimated) and "E" not in settings.bounds:
        # The elastic line is too short a part of so long a curve to hold E in place.
        _hold_modulus(found, flow.law.E, "measured" if flow.measured_modulus else "assumed")
    return found


def _ends_at_peak(coupon: Coupon, cycled: bool) -> bool:
    """With no other curve to stop them, constants that are fitted up to a peak overshoot it."""
    pull = coupon.pull
    return bool(pull and pull.peaked and not cycled and coupon.nominal.curve.kind == "engineering")


def _target(coupon: Coupon, flow: Flow | None) -> Target:
    """A neck enters through the flow curve, so the coupon's own curve counts up to its peak."""
    if not (flow and coupon.name in flow.ends and coupon.pull):
        return coupon.target()
    return Target(coupon.name, coupon.pull.uniform(flow.law.E), None, coupon.entry.weight)


def _hold_modulus(steering: Steering, modulus: float, status: str) -> None:
    settings = steering.settings
    if "E" not in settings.fixed:
        bounds = {name: ends for name, ends in settings.bounds.items() if name != "E"}
        steering.settings = replace(settings, fixed={"E": modulus, **settings.fixed}, bounds=bounds)
        steering.modulus = status

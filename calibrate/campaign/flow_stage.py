"""The flow curve of a campaign's tensile tests, and where on its simulation each of them broke."""

from dataclasses import dataclass, field

import numpy as np

from calibrate.campaign.cautions import Caution, caution
from calibrate.campaign.coupon import Coupon
from calibrate.campaign.loaded import LoadedCampaign
from calibrate.campaign.parameters import FlowCurve
from calibrate.campaign.tensile import why_no_neck
from calibrate.coupons.crack import Crack
from calibrate.fracture.observation import Observation, observe
from calibrate.hardening import extension
from calibrate.hardening.measured_flow import MeasuredFlow, gives_flow, measure_flow, modulus_of
from calibrate.hardening.neck import Neck
from calibrate.hardening.neck_end import NeckEnd, end_of
from calibrate.hardening.neck_fit import DISPUTED, fit_extension
from calibrate.plasticity.law import Law
from calibrate.runtime.advice import advise, speaking
from calibrate.runtime.arrays import rounded
from calibrate.runtime.work import Work
from calibrate.specimens.tensile import Tensile

# Misfits of a neck in %. Sound tests leave a few tenths. Past the second, the strain in it is unknown.
_POOR_NECK, _USELESS_NECK = 1.2, 3.0
_LEAST_HARDENING = 1.08  # the gain of flow stress through a neck, where steels have 1.1 or more


@dataclass
class Flow:
    section: FlowCurve
    measured_modulus: bool
    ends: dict[str, NeckEnd]  # of each coupon that is followed through its neck
    cautions: list[Caution] = field(default_factory=list)

    @property
    def law(self) -> Law:
        return self.section.to_law()

    def tells_of_crack(self, coupon: Coupon) -> bool:
        end = self.ends.get(coupon.name)
        return end is None or end.misfit <= _USELESS_NECK or bool(coupon.reduction)


def observation_of(coupon: Coupon, flow: Flow | None) -> Observation:
    """A tensile coupon cracks where its simulated neck is as far gone as the real one."""
    if not (flow and coupon.name in flow.ends and isinstance(coupon.shape, Tensile)):
        return coupon.observation()
    at = flow.ends[coupon.name].strain * coupon.shape.gauge_length
    crack = Crack(1, at) if coupon.test.crack else None
    return observe(coupon.name, coupon.shape, False, (at,), crack, coupon.entry.weight, True)


def run_flow(campaign: LoadedCampaign, work: Work) -> Flow | None:
    """None without a tensile test that goes well past yield."""
    coupons = [c for c in campaign.fitted if c.pull and c.entry.use != [] and gives_flow(c.pull)]
    if not coupons:
        return None
    # A fit magnifies rounding, so sums must not hang on the coupons' order.
    coupons.sort(
        key=lambda c: (c.pull.strength, c.pull.strain[-1], c.entry.weight) if c.pull else ()
    )
    pulls, settings = [c.pull for c in coupons if c.pull], campaign.settings
    weights = [c.entry.weight for c in coupons]
    measured = measure_flow(pulls, weights, settings.fixed.get("E"), settings.poisson)
    necks = {
        c: Neck(c.name, c.shape, c.pull, c.reduction, c.entry.weight, c.nominal.broke)
        for c in coupons
        if c.pull and isinstance(c.shape, Tensile)
    }
    necked = [neck for neck in necks.values() if neck.pull.necked]
    section, ends = _through_necks(measured, necked, necks, work)
    sound = [neck for neck in necked if ends[neck.name].misfit <= _USELESS_NECK]
    if len(sound) < len(necked):  # the others have bent the curve to no purpose
        section, ends = _through_necks(measured, sound, necks, work)
    if reached := [ends[n.name].peeq for n in sound if n.followed or n.reduction]:
        section = section.model_copy(update={"fitted_to": round(max(reached), 3)})
    if errors := [coupon.target().error_percent(ends[coupon.name].force) for coupon in necks]:
        error = float(np.sqrt(np.mean(np.square(errors))))
        section = section.model_copy(update={"error_percent": error})
    flow = Flow(section, modulus_of(pulls) is not None, ends)
    for coupon, neck in necks.items():
        with speaking(coupon.voice):
            flow.cautions += _neck_cautions(coupon, neck, flow)
    flow.cautions += _curve_cautions(section, measured)
    return flow


def _through_necks(
    measured: MeasuredFlow, fitted: list[Neck], necks: dict[Coupon, Neck], work: Work
) -> tuple[FlowCurve, dict[str, NeckEnd]]:
    """The curve that follows the `fitted` necks, and the end of every neck with it."""
    coefficients = work.cache.remember(
        ("extension", measured, fitted), lambda: {"found": fit_extension(measured, fitted, work)}
    )["found"]
    section = _section(extension.extended(measured, coefficients), measured)
    law = section.to_law()

    def end(coupon: Coupon) -> NeckEnd:
        neck, curve = necks[coupon], coupon.test.curve
        assert curve is not None
        found = work.cache.remember((neck, law, curve), lambda: end_of(neck, law, curve)._asdict())
        return NeckEnd(**{k: v if v.ndim else float(v) for k, v in found.items()})  # type: ignore[arg-type]

    stage = "Flow curve: simulating the necks" if necks else None
    return section, dict(zip((c.name for c in necks), work.map(end, necks, stage), strict=True))


def _section(law: Law, measured: MeasuredFlow) -> FlowCurve:
    peeq = np.array(law.table)[:, 0]
    return FlowCurve(
        E=law.E,
        poisson=law.poisson,
        measured_to=round(measured.measured_to, 4),
        plastic_strain=rounded(peeq),
        stress=rounded(law.flow_stress(peeq)),
    )


def _neck_cautions(coupon: Coupon, neck: Neck, flow: Flow) -> list[Caution]:
    end, found = flow.ends[coupon.name], []
    if neck.reduction and abs(neck.reduction - end.reduction) > DISPUTED and neck.pull.necked:
        text = (
            f"Its reduction of area is given as {neck.reduction:.0f} %, and its curve ends at "
            f"{end.reduction:.0f} %. C is from {end.used_reduction:.0f} %. Check the measurement, the "
            "sizes, and that the record goes on to the break."
        )
        found.append(caution("reduction-disputed", text, coupon.name))
    if not neck.followed and not neck.reduction:
        text = (
            "No gauge saw its neck, so the curve past the peak is a usual one, and C is only as good "
            f"as that. Measure the broken pieces, and {advise(reduction_of_area=...)} in %."
        )
        found.append(caution("neck-unseen", text, coupon.name))
    first, last = flow.law.flow_stress(
        np.array([np.log1p(neck.pull.plastic[neck.pull.top]), end.peeq])
    )
    abrupt = neck.followed and neck.pull.necked and last < _LEAST_HARDENING * first
    if end.misfit > _POOR_NECK or abrupt:
        fault = (
            "needs a steel that all but stops hardening" if abrupt else f"is {end.misfit:.1f} % off"
        )
        fault += "" if flow.tells_of_crack(coupon) else ", and fails so far that it gives no C"
        text = (
            f"The simulation of its neck {fault}. Check its sizes and its plot, and that all tests are "
            f"of one steel. If it broke near a knife edge, {advise(clean={'neck': 'outside'})}."
        )
        found.append(caution("odd-neck", text, coupon.name))
    return found


def _curve_cautions(section: FlowCurve, measured: MeasuredFlow) -> list[Caution]:
    if section.fitted_to and measured.measured_to >= 0.99 * measured.peeq[-1]:
        return []
    text = f"The flow curve is measured only up to a plastic strain of {section.measured_to:.2g}."
    if measured.measured_to < 0.99 * measured.peeq[-1]:
        text += (
            " From there it is drawn to the measured Rm, at a guessed strain, so may be 10 % off."
        )
    if not section.fitted_to:
        text += " Its extension is a power law, which may be 15 % off at a strain of 1."
    return [caution("flow-extrapolated", text)]


def missed_necks(campaign: LoadedCampaign) -> list[Caution]:
    """What following a tensile test through its neck would add, where nothing else gives that."""
    if any(coupon.meant_for_fracture for coupon in campaign.fitted):
        return []
    gain = (
        "Following its neck would give the flow curve up to the break, and the fracture constant C."
    )
    reasons = ((coupon.name, why_no_neck(coupon)) for coupon in campaign.fitted)
    return [caution("no-neck", f"{gain} {why}", name) for name, why in reasons if why]

"""How far each of the demo's predicted cracks really moves when the elements are halved."""

import calibrate
from calibrate.campaign.fracture_stage import steel_of
from calibrate.campaign.loaded import load_campaign
from calibrate.fracture.case import Case, cases_of
from calibrate.fracture.models import MODELS
from calibrate.fracture.prediction import Outlook, carry_on, mesh_shift
from calibrate.runtime.work import workers


def main():
    fitted = calibrate.load(calibrate.demo_campaign()).fit(progress=False).parameters._file
    settings = MODELS["swdm"], fitted.damage_values(), 0.0

    def outlook(case):
        _, damage = carry_on(case, *settings, 1.05)
        return Outlook(damage.travel, damage.peak(settings[1]), 0 * damage.travel)

    def shifts(case):
        standard = outlook(case)
        halved = outlook(Case(case.members, case.steel, case.cache, 2.0))
        real, estimate = halved.crack / standard.crack - 1, mesh_shift(case, standard, *settings)
        print(
            f"{case.members[0].name}: moves {real:+.1%}; the run estimates {estimate:+.1%}. From "
            "excursion {}, {:.3f} mm".format(*case.loading.locate(standard.crack)),
            "to {}, {:.3f} mm".format(*case.loading.locate(halved.crack)),
            flush=True,
        )

    coupons = load_campaign(calibrate.demo_campaign()).coupons
    with workers(None, None) as work:
        observations = [coupon.observation() for coupon in coupons if coupon.record is None]
        work.map(shifts, cases_of(observations, steel_of(fitted), work.cache))

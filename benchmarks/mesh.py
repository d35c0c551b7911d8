"""How far each of the demo's predicted cracks really moves when the elements are halved."""

import calibrate
from calibrate.campaign.fracture_cautions import MESH_LIMIT
from calibrate.campaign.fracture_stage import steel_of
from calibrate.campaign.loaded import load_campaign
from calibrate.campaign.published import published
from calibrate.fracture.case import Case, cases_of
from calibrate.fracture.models import MODELS
from calibrate.fracture.prediction import Outlook, carry_on, mesh_shift
from calibrate.runtime.work import workers

TRUTH = published("SN490B")
SETTINGS = MODELS["swdm"], TRUTH.damage_values(), 0.0


def outlook(case):
    _, damage = carry_on(case, *SETTINGS, 1.2)
    return Outlook(damage.travel, damage.peak(SETTINGS[1]), 0 * damage.travel)


def shifts(case):
    standard = outlook(case)
    real = outlook(Case(case.members, case.steel, case.cache, 2.0)).crack / standard.crack - 1
    estimate = mesh_shift(case, standard, *SETTINGS)
    warns = "warns" if abs(estimate) > MESH_LIMIT else "does not warn"
    print(
        f"{case.members[0].name}: moves {real:+.1%}; the run estimates {estimate:+.1%} and {warns}",
        flush=True,
    )


def main():
    coupons = load_campaign(calibrate.demo_campaign()).coupons
    with workers(None, None) as work:
        observations = [coupon.observation() for coupon in coupons if coupon.record is None]
        work.map(shifts, cases_of(observations, steel_of(TRUTH), work.cache))

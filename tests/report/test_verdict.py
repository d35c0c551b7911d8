import subprocess
import sys

import pytest
from stored import RELEASED, result_in, warned, with_parameters

from calibrate.campaign.cautions import caution
from calibrate.report.verdict import verdict


@pytest.fixture
def clean(demo):
    return warned(result_in(demo[1]))


def test_it_says_what_the_demo_tested_and_where_that_holds(clean):
    found = verdict(clean)
    assert list(found) == [
        "level",
        "headline",
        "tested",
        "curves",
        "cracks",
        "holds",
        "next",
        "warnings",
    ]
    assert found["level"] == "sound"
    assert "50 coupons" in found["tested"] and "45 cracks and 5 run-outs" in found["tested"]
    worst = max(clean.coupons, key=lambda coupon: coupon.error_percent or 0)
    assert (
        f"{worst.error_percent:.1f} % of the load; the worst is '{worst.name}'" in found["curves"]
    )
    assert "9 kinds" in found["cracks"] and "fitted to them" in found["cracks"]
    low, high = clean.parameters.fracture.tested_states.triaxiality
    assert f"triaxiality {low:.2f} to {high:.2f}" in found["holds"]
    assert "monotonic and cyclic" in found["holds"] and "gas-cut" in found["holds"]
    assert clean.next_test.text in found["next"][0]


@pytest.mark.parametrize(
    ("code", "severity", "level"),
    [("held", "limit", "sound"), ("spikes", "check", "check"), ("undecided", "serious", "serious")],
)
def test_like_warnings_are_one_and_set_the_level(clean, code, severity, level):
    found = verdict(warned(clean, *(caution(code, "Odd.", c.name) for c in clean.coupons[:22])))
    assert found["level"] == level
    assert {name: len(texts) for name, texts in found["warnings"].items() if texts} == {severity: 1}


@pytest.mark.parametrize(("error", "level"), [(4.9, "sound"), (5.1, "check"), (10.1, "serious")])
def test_one_loose_curve_lowers_the_level_with_no_warning(clean, error, level):
    clean.coupons[0].error_percent = error
    assert verdict(clean)["level"] == level


@pytest.mark.parametrize(
    ("factor", "level", "words"),
    [
        (0.4, "check", "early"),
        (1.3, "check", "late"),
        (1.7, "serious", "late"),
        (0, "serious", "not"),
    ],
)
def test_a_late_crack_is_graver_than_an_early_one(clean, factor, level, words):
    clean.groups[0].predicted_travel = factor * clean.groups[0].predicted_travel or None
    found = verdict(clean)
    assert found["level"] == level and words in found["headline"]
    assert clean.groups[0].label in found["next"][0]


def test_cracks_outside_their_range_are_counted(clean):
    for group in clean.groups:
        group.earliest.travel *= 100
    found = verdict(clean)
    assert found["level"] == "check" and "range: 0 of 45" in found["cracks"]


def test_a_fit_to_pulls_alone_does_not_hold_for_cycles(clean):
    clean.coupons = [coupon for coupon in clean.coupons if coupon.observed_excursion == 1]
    holds = verdict(clean)["holds"]
    assert "does not hold for cycles" in holds and "only in one pull" in holds


def test_what_does_not_apply_is_empty(clean):
    bare = with_parameters(clean, fracture=None, gas_cut=None).model_copy(update={"groups": []})
    for coupon in bare.coupons:
        coupon.group = None
    found = verdict(bare)
    assert found["cracks"] == "" and "nothing of fracture" in found["holds"]


def test_a_released_result_is_not_flattered():
    old = result_in(RELEASED)
    found = verdict(old)
    assert found["warnings"] == {"serious": [], "check": old.parameters.warnings, "limit": []}
    assert "proves nothing" in found["cracks"] and "given" in found["curves"]
    assert verdict(warned(old))["level"] == "check"


def test_it_loads_no_slow_library():
    code = "import sys, calibrate.report.verdict; assert not {'matplotlib', 'jinja2', 'numba'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)

"""What counts as a kind of test, and what must leave the constants as they are."""

from copy import deepcopy

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from simulated import bar, bar_file, cracked, fit

from calibrate.coupons.crack import Crack

CYCLES = [0.9, 0] * 8
PLAN = {
    "specimens": {"blunt": bar(6), "sharp": bar(2)},
    "coupons": [
        cracked("a", "blunt", [3], 1, 2.43),
        cracked("b", "blunt", [4], 1, 2.36, weight=2),
        cracked("c", "blunt", [3], 1, 2.52),
        cracked("d", "sharp", [3], 1, 1.38),
        cracked("e", "sharp", [3], 1, 1.45),
        cracked("f", "blunt", CYCLES, 11, 0.7),
        cracked("g", "blunt", CYCLES, 9, 0.8, weight=0.5),
    ],
}
REPLICATES = {
    "specimens": {"blunt": bar(6)},
    "coupons": [
        cracked(str(i), "blunt", [0.9, 0] * 4, excursion, 0.8)
        for i, excursion in enumerate([5, 7, 7, 5, 7, 3])
    ],
}


def numbers(result):
    """Each constant with its interval, and the travel to each kind's crack with its range."""
    constants = result.to_frame()[["value", "low", "high"]].fillna(0).to_numpy().ravel()
    cracks = result.cracks.sort_values("group")
    travels = [
        0.9 * (cracks[f"{end}_excursion"] - 1) + cracks[f"{end}_displacement"]
        for end in ("earliest", "predicted", "latest")
    ]
    return [*constants, *cracks["cracks"], *np.ravel(travels)]


@pytest.fixture(scope="module")
def plain():
    return fit(PLAN)


@pytest.fixture(scope="module")
def replicates():
    return fit(REPLICATES)


@settings(max_examples=4, phases=[Phase.generate])
@given(st.permutations(range(7)), st.permutations("tuvwxyz"), st.floats(1e-3, 1e3))
def test_order_names_and_a_common_factor_in_the_weights_change_nothing(plain, order, names, factor):
    coupons = [PLAN["coupons"][i] for i in order]
    changed = [
        each | {"name": name, "weight": factor * each.get("weight", 1)}
        for each, name in zip(coupons, names, strict=True)
    ]
    assert numbers(fit(PLAN | {"coupons": changed})) == pytest.approx(numbers(plain), rel=1e-9)


@settings(max_examples=3, phases=[Phase.generate])
@given(st.permutations([-5, -3, -1, 1, 2, 4]), st.integers(-4, 4))
def test_microns_change_nothing(replicates, microns, of_target):
    plan = deepcopy(REPLICATES)
    for each, error in zip(plan["coupons"], microns, strict=True):
        each["dimensions"] = {"notch_diameter": 6 + error / 1000}
        each["protocol"][2] += of_target * error / 5000
    result = fit(plan)
    assert result.to_frame()["status"].equals(replicates.to_frame()["status"])
    assert numbers(result) == pytest.approx(numbers(replicates), rel=0.01)


def test_with_few_kinds_the_models_error_is_assumed_and_said(replicates):
    fracture = replicates.parameters.to_dict()["fracture"]
    assert fracture["model_error"] == 0.16 and fracture["status"]["model_error"][:7] == "assumed"
    assert fracture["dispersion"] ** 2 == pytest.approx(0.16**2 + fracture["scatter"] ** 2)
    assert any("model's error" in text and "assumed" in text for text in replicates.warnings)
    # However many replicates there are, one kind leaves C unsure by the model's error.
    assert fracture["intervals"]["C"][1] / fracture["C"] > 1 + 1.645 * 0.16
    crack = replicates.cracks.iloc[0]
    assert crack["earliest_excursion"] < crack["predicted_excursion"] < crack["latest_excursion"]


def test_protocols_that_open_alike_get_their_own_rows():
    growing, pulled = [0.9, 0, 1.1, 0, 1.3, 0, 1.5], [0.9, 0, 0.9, 0, 3]
    coupons = [
        cracked("early", "blunt", growing, 3, 1.0),
        cracked("steady", "blunt", CYCLES, 9, 0.8),
        cracked("growing", "blunt", growing, 7, 1.2),
        cracked("pulled", "blunt", pulled, 5, 1.9),
        cracked("other notch", "blunt", CYCLES, 7, 0.8, dimensions={"notch_radius": 4}),
    ]
    cracks = fit(PLAN | {"coupons": coupons}).cracks
    assert cracks["cracks"].tolist() == [2, 1, 1, 1]
    assert cracks["group"].str.removeprefix("blunt, cyclic 0 to 0.9 mm, ").tolist() == [
        "from excursion 3 0 to 1.3 mm, notch radius 6",
        "notch radius 6",
        "pulled in excursion 5, notch radius 6",
        "notch radius 4",
    ]


def test_a_record_and_a_protocol_of_one_test_are_one_kind(tmp_path):
    bar_file(tmp_path / "a.csv", bar(), 0.91, -0.01, 0.89, 0.01, 0.97)
    crack = Crack(5, 0.97)._asdict()
    coupons = [{"file": "a.csv", "specimen": "blunt", "crack": crack}, PLAN["coupons"][-1]]
    assert fit(PLAN | {"coupons": coupons}, tmp_path).cracks["cracks"].tolist() == [2]


def test_a_coupon_of_next_to_no_weight_is_as_good_as_absent(plain):
    wild = cracked("h", "sharp", [0.5, 0] * 4, 3, 0.4, weight=1e-6)
    found = fit(PLAN | {"coupons": [*PLAN["coupons"], wild]}).to_frame()
    assert found["value"].tolist() == pytest.approx(plain.to_frame()["value"].tolist(), rel=0.01)


def test_one_cyclic_kind_cannot_tell_beta_from_lambda(plain):
    fracture = plain.parameters.to_dict()["fracture"]
    assert "too few kinds of cyclic test" in fracture["status"]["lambda"]
    assert plain.coupons.query("name in ('f', 'g')")["earliest_excursion"].min() > 1
    for name, (low, high) in fracture["intervals"].items():
        assert fracture["standard_errors"][name] > (high - low) / 5

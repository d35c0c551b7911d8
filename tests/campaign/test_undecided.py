"""Records from a machine that stops at the crack."""

import pytest
from simulated import bar, bar_file, codes, cracked, edit, fit

import calibrate
from calibrate import InputError

RECORDS = {
    "pull_1": (0.05, 2.3),
    "pull_2": (0.05, 2.4),
    "cyclic_1": (*[0.9, 0] * 4, 0.8),
    "cyclic_2": (*[0.9, 0] * 5, 0.12),
}


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lab")
    for name, targets in (
        RECORDS | {"survivor": (0.9, 0, 0.9, 0), "unloaded": (0.05, 2, 1.95)}
    ).items():
        bar_file(folder / f"{name}.csv", bar(), *targets, rows=200)
    return folder


def plan(names=RECORDS, **keys):
    coupons = [{"file": f"{name}.csv", "specimen": "s", **keys} for name in names]
    return {"specimens": {"s": bar()}, "coupons": coupons}


def fracture(result):
    return result.parameters.to_dict().get("fracture")


def test_they_are_undecided_and_that_is_said_first_and_once(lab):
    result = fit(plan(), lab)
    assert result.coupons["outcome"].tolist() == ["undecided"] * 4 and fracture(result) is None
    assert result.coupons["used_for"].tolist() == ["hardening"] * 4
    assert all(word in result.warnings[0] for word in (*RECORDS, "undecided", 'crack = "end"'))
    assert len(result.warnings) == 2 and codes(result) == ["undecided"] * 4 + ["no-fracture"]
    assert repr(result).index("undecided") < repr(result).index("sigma0")


def test_they_leave_the_fit_of_the_others_as_it_was(lab):
    known = [cracked("known", "s", [3], 1, 2.0)]
    mixed = plan() | {"coupons": plan()["coupons"] + known}
    assert fracture(fit(mixed, lab)) == fracture(fit(plan() | {"coupons": known}))


def test_end_is_the_last_row_for_a_coupon_or_for_all(lab):
    stated = plan()
    for coupon, targets in zip(stated["coupons"], RECORDS.values(), strict=True):
        excursion = 1 if "pull" in coupon["file"] else len(targets)
        coupon["crack"] = {"excursion": excursion, "displacement": targets[-1]}
    expected = fit(stated, lab)
    for short in (plan(crack="end"), plan() | {"crack": "end"}):
        result = fit(short, lab)
        assert fracture(result) == fracture(expected) and result.warnings == expected.warnings
    assert fracture(expected)["C"] == pytest.approx(0.23, rel=0.25)


def test_a_coupons_own_word_goes_before_the_default(lab):
    campaign = calibrate.load(plan(crack=False) | {"crack": "end"}, within=lab)
    assert set(campaign.to_frame()["outcome"]) == {"run-out"} and campaign.warnings == []


def test_a_record_that_ends_otherwise_is_no_quiet_crack(lab):
    assert set(
        calibrate.load(plan(["survivor", "unloaded"]), within=lab).to_frame()["outcome"]
    ) == {"run-out (detected)"}
    with pytest.raises(InputError, match=r"coupon 'survivor'.*ends in compression.*crack = false"):
        calibrate.load(plan(["survivor"]) | {"crack": "end"}, within=lab).to_frame()
    unloaded = calibrate.load(plan(["unloaded"], crack="end"), within=lab).coupons["unloaded"]
    assert unloaded.crack == {"excursion": 1, "displacement": 2}
    assert "ends unloaded" in unloaded.warnings[0]


def test_end_warns_where_the_load_dropped_earlier(campaign):
    edit(campaign, "{ excursion = 1, displacement = 2.433 }", '"end"')
    assert "the load drops sharply" in calibrate.load(campaign).coupons["pull"].warnings[0]


def test_a_record_that_stops_just_past_yield_is_a_doubtful_crack(tmp_path):
    def warnings(end):
        bar_file(tmp_path / "a.csv", bar(), end, rows=400)
        coupon = {"file": "a.csv", "specimen": "s", "crack": "end"}
        plan = {"specimens": {"s": bar()}, "coupons": [coupon]}
        return " ".join(calibrate.load(plan, within=tmp_path).warnings)

    assert "barely yielded" in warnings(0.05) and warnings(2.0) == ""

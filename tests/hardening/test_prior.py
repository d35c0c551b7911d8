"""Cycles from tension alone. The steels are by Hartloper, Ozden, de Castro e Sousa and Lignos (2022)."""

import numpy as np
import pytest
from pulls import Pull, save
from simulated import codes, path_through

import calibrate
from benchmarks import prior as trials
from calibrate.hardening import prior


@pytest.fixture(scope="module")
def steels(shared):
    return shared / "data" / "steels"


def test_the_weights_are_those_of_the_table(steels):
    assert trials.learn(steels) == pytest.approx(prior.WEIGHTS, abs=2e-4)


def test_cycles_are_predicted_with_the_heat_left_out(steels):
    errors = [trials.pair_errors(steels, name) for name in trials.HOT_ROLLED]
    tension, certificate, alone = np.mean(errors, axis=0)
    assert tension < 10 and certificate < 12 and alone > 1.5 * tension


@pytest.mark.parametrize(
    ("steel", "name", "why"),
    [
        (Pull(fy=1100, Rm=1200, Ag=0.05, A=0.12), "a", "outside 225 to 850"),
        (Pull(fy=280, Rm=620, Ag=0.5, A=0.6), "a", "times its Rp0.2"),
        (Pull(fy=450, Rm=660, Ag=0.35, A=0.45), "a", "as a stainless steel does"),
        (Pull(fy=550, Rm=780, Ag=0.2, A=0.3), "a", "times its Rp0.2"),
        (Pull(), "EN 1.4016", "its name"),
    ],
)
def test_other_steels_get_no_estimate(tmp_path, steel, name, why):
    save(tmp_path / "a.csv", steel.table(), strain="Strain [-]", stress="Stress [MPa]")
    plan = {"material": {"name": name}, "coupons": [{"file": "a.csv"}]}
    result = calibrate.load(plan, within=tmp_path).fit(progress=False)
    assert codes(result)[0] == "monotonic-only" and why in result.warnings[0]


def test_estimated_cycles_settle():
    stress = calibrate.estimate(355, 510, progress=False).parameters.stress(
        path_through(*[0.03, -0.03] * 100)
    )
    assert -stress[-1] == pytest.approx(-stress[60 * 40], rel=0.05)


def test_a_certificate_gives_marked_constants(cli, tmp_path):
    flags = "--yield-stress", 355, "--tensile-strength", 510
    assert (
        "mill certificate"
        in cli("estimate", *flags, "--reduction-of-area", 70, "--out", "a").stdout
    )
    result = calibrate.load_result(tmp_path / "a")
    assert result.tensile.iloc[:, 1:3].to_numpy() == pytest.approx(
        np.array([[355, 510]] * 2), rel=0.02
    )
    assert not {"fitted", "measured"} & set(result.to_frame()["status"])
    assert "estimated, and not measured" in result.export("abaqus-table")
    tougher = calibrate.estimate(355, 510, 80, progress=False).parameters.to_dict()["fracture"]["C"]
    assert tougher < 0.8 * result.parameters.to_dict()["fracture"]["C"]
    assert "the elongation" in " ".join(calibrate.estimate(355, 510, 22, progress=False).warnings)
    assert "fracture" not in calibrate.estimate(355, 510, progress=False).parameters.to_dict()


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ((510, 355), "the higher"),
        ((50, 65), "in MPa"),
        ((np.nan, 510), "in MPa"),
        ((230, 560), "only structural carbon steels"),
        ((1100, 1250), "outside 225 to 850"),
        ((355, 510, 0.6), "Give it in %"),
    ],
)
def test_a_certificate_of_another_steel_is_refused(values, words):
    with pytest.raises(calibrate.InputError, match=words):
        calibrate.estimate(*values, progress=False)

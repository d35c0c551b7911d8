"""Simulated tensile tests with the faults of real ones, and with a user's slips."""

import numpy as np
import pandas as pd
import pytest
from pulls import Pull, save
from simulated import codes

import calibrate
from calibrate.campaign.tensile import through_neck

SIZES = {"diameter": 10, "gauge_length": 50}
LOGGED = {"extensometer": "Extensometer [mm]", "force": "Force [N]"}
NOMINAL = {"strain": "Engineering strain [-]", "stress": "Engineering stress [MPa]"}


def broken(table):
    return pd.concat([table, table.tail(3).assign(force=0.0)], ignore_index=True)


def loaded(tmp_path, table, headers=LOGGED, **sizes):
    return calibrate.load(save(tmp_path / "a.csv", table, **headers), dimensions=SIZES | sizes)


def to_its_break(tmp_path, table):
    return through_neck(loaded(tmp_path, table).coupons["a"]._coupon).pull


@pytest.mark.parametrize("fault", ["noise", "serrations"])
@pytest.mark.parametrize("seed", range(6))
def test_a_rough_load_moves_neither_the_break_nor_the_fall(tmp_path, fault, seed):
    table = broken(Pull().table(200, 3000))
    rough = {
        "noise": np.random.default_rng(seed).normal(0, 0.008, len(table)),
        "serrations": -0.006 * (table.index / (40 + 9 * seed) % 1),
    }
    table["force"] *= 1 + rough[fault]
    pull = to_its_break(tmp_path, table)
    assert pull.plastic[-1] == pytest.approx(0.26, abs=0.002)
    assert pull.last_stress / pull.strength == pytest.approx(0.8, abs=0.006)


def test_a_tear_is_still_found_under_noise(tmp_path):
    table = Pull().table(200, 3000)
    table["force"] *= 1 - 50 * (table["plastic"] - 0.25).clip(0)
    table["force"] *= np.random.default_rng(0).normal(1, 0.004, len(table))
    pull = to_its_break(tmp_path, table)
    assert pull.plastic[-1] == pytest.approx(0.25, abs=0.003)


def test_an_extensometer_that_came_off_on_the_plateau(tmp_path):
    table = Pull().table(40, 400)
    table["extensometer"] += 50 * 0.02 * (table["plastic"] / 1e-4).clip(upper=1)
    table.loc[40, "force"] *= 1.08  # an upper yield point
    table.loc[table["extensometer"] > 0.75, "extensometer"] = np.nan
    result = loaded(tmp_path, broken(table)).fit(progress=False)
    peeq, stress = (
        result.parameters.to_dict()["flow_curve"][k] for k in ("plastic_strain", "stress")
    )
    assert np.interp([0.002, 0.1], peeq, stress) == pytest.approx([356, 527], rel=0.04)
    assert result.coupons["observed_displacement"][0] == pytest.approx(50 * 0.28, rel=0.15)
    assert "neck-unseen" in codes(result) and "crack-detected" not in codes(result)


def test_a_steel_that_yields_below_half_its_strength_keeps_its_modulus(tmp_path):
    table = Pull(E=195000, fy=225, Rm=620, Ag=0.45, A=0.55).table(100, 3000)
    table["strain"] += 0.002 * (table["stress"] / 260).clip(upper=1) ** 12
    seen = calibrate.inspect(save(tmp_path / "a.csv", table, **NOMINAL)).to_dict()
    assert seen["properties"]["E"] == pytest.approx(195000, rel=0.01)


def test_a_section_that_is_not_the_one_behind_the_files_stress_is_named(tmp_path):
    for diameter, count in [(10, 0), (10.8, 1)]:
        coupon = loaded(tmp_path, Pull().table(), LOGGED | NOMINAL, diameter=diameter).coupons["a"]
        assert sum("section of 78.54 mm2" in text for text in coupon.warnings) == count


def test_half_the_true_gauge_length_is_questioned(tmp_path):
    sample = calibrate.load(calibrate.demo_campaign().with_name("tensile.csv")).coupons["tensile"]
    pull = sample._coupon.pull
    table = pd.DataFrame({"strain": pull.strain, "stress": pull.stress})
    assert "odd-neck" in codes(
        loaded(tmp_path, table, NOMINAL, gauge_length=25).fit(progress=False)
    )


def test_each_replicate_has_its_own_reduction(tmp_path):
    paths = [save(tmp_path / f"{name}.csv", Pull().table(), **LOGGED) for name in "ab"]
    for given, expected in [([62, 68], [62, 68]), (65, [65, 65])]:
        plan = calibrate.load(*paths, dimensions=SIZES, reduction_of_area=given).to_dict()
        assert [coupon["reduction_of_area"] for coupon in plan["coupons"]] == expected
    with pytest.raises(calibrate.InputError, match=r"3 reductions .* 2 tests"):
        calibrate.load(*paths, dimensions=SIZES, reduction_of_area=[60, 61, 62])

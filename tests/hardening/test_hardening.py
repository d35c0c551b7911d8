from dataclasses import replace

import numpy as np
import pytest
from simulated import STEEL, path_through, smooth_file, write

import calibrate
from benchmarks.coverage import hardening_trial
from calibrate import InputError
from calibrate.coupons.curve import Curve
from calibrate.hardening.misfit import Target
from calibrate.plasticity.law import STRAIN_GRID

CYCLES = (0.01, -0.01, 0.02, -0.02, 0.04, -0.04, 0.06)


def s355(shared, *numbers):
    return calibrate.load(*(shared / "data" / "s355_smooth" / f"example_{i}.csv" for i in numbers))


def hardening(result):
    return result.parameters.to_dict()["hardening"]


def curve_error(result, truth, *targets):
    strain = path_through(*targets, rows=200)
    expected = truth.stress(strain)
    return np.abs(result.parameters.stress(strain) - expected).max() / np.abs(expected).max()


@pytest.mark.parametrize("seed", range(5))
def test_measured_smooth_coupons_reach_the_known_optimum(shared, seed):
    result = s355(shared, 1, 2).fit(seed=seed, progress=False)
    assert 5.82 < result.error_percent <= 5.84
    assert hardening(result)["gamma"] == pytest.approx([500.2, 25.5], rel=0.01)
    assert any("no intervals" in text for text in result.warnings)


def test_the_updated_law_follows_the_plateau_without_softening(shared):
    result = s355(shared, 1).fit(law="updated-voce-chaboche", backstresses=1, progress=False)
    assert result.error_percent <= 5.84
    law = result.parameters._file.law()
    assert law.D > 50 and law.flow_slope(STRAIN_GRID).min() >= 0


def test_a_machine_export_fits_directly(shared):
    path = shared / "data/machine_exports/S355_HEM320_flange_LP8_walterbai.csv"
    assert calibrate.load(path).fit(progress=False).error_percent <= 3.0


def test_notched_curves_of_another_solver_give_back_its_constants(shared):
    folder = shared / "reference" / "round_cyclic"
    result = calibrate.load(folder / "campaign.toml").fit(progress=False)
    truth = calibrate.load_parameters(folder / "parameters.json")
    assert curve_error(result, truth, 0.5) < 0.02
    assert curve_error(result, truth, *CYCLES) < 0.02
    assert "fracture" not in result.parameters.to_dict()


def test_the_error_does_not_depend_on_the_sampling():
    for x in (np.linspace(0, 1, 400), np.linspace(0, 1, 900) ** 3):
        target = Target("a", Curve("true", x, np.ones(x.size), np.arange(x.size)))
        assert target.error_percent(1 + 0.1 * x) == pytest.approx(10 / np.sqrt(3), rel=1e-4)
    assert replace(target, name="b").error_percent(np.ones(x.size)) == 0


@pytest.mark.parametrize("count", range(5))
def test_any_number_of_backstresses(tmp_path, count):
    result = calibrate.load(smooth_file(tmp_path / "a.csv", *CYCLES)).fit(
        backstresses=count, progress=False
    )
    rates = hardening(result)["gamma"]
    assert len(rates) == count and rates == sorted(rates, reverse=True)
    assert (result.error_percent < 0.05) == (count >= 2)


def test_engineering_values_and_forces_give_the_same_steel(tmp_path):
    strain = path_through(*CYCLES)
    stretch, nominal = np.expm1(strain), STEEL.stress(strain) * np.exp(-strain)
    write(
        tmp_path / "a.csv",
        "Engineering strain [%],Engineering stress [MPa]",
        100 * stretch,
        nominal,
    )
    write(tmp_path / "b.csv", "Elongation [mm],Force [kN]", 20 * stretch, 0.05 * nominal)
    flat = {"shape": "smooth", "width": 10, "thickness": 5, "gauge_length": 20}
    for name in ("a.csv", "b.csv"):
        plan = {"specimens": {"flat": flat}, "coupons": [{"file": name, "specimen": "flat"}]}
        assert (
            curve_error(calibrate.load(plan, within=tmp_path).fit(progress=False), STEEL, *CYCLES)
            < 1e-3
        )


def test_smooth_and_notched_coupons_together(campaign):
    smooth_file(campaign.with_name("smooth.csv"), *CYCLES)
    plan = calibrate.load(campaign).to_dict()
    plan["specimens"]["plain"] = {"shape": "smooth"}
    plan["coupons"] = [
        plan["coupons"][0] | {"use": ["hardening"]},
        {"file": "smooth.csv", "specimen": "plain"},
    ]
    result = calibrate.load(plan, within=campaign.parent).fit(progress=False)
    assert result.error_percent == pytest.approx(
        np.sqrt((result.coupons["error_percent"] ** 2).mean())
    )
    assert curve_error(result, STEEL, *CYCLES) < 0.01


def test_fixed_values_and_bounds(tmp_path):
    smooth_file(tmp_path / "a.csv", *CYCLES)
    plan = {
        "hardening": {"fixed": {"b": 9.5}, "bounds": {"Q": [0, 100]}},
        "coupons": [{"file": "a.csv"}],
    }
    found = hardening(calibrate.load(plan, within=tmp_path).fit(progress=False))
    assert (found["b"], found["status"]["b"]) == (9.5, "fixed")
    assert (found["Q"], found["status"]["Q"]) == (pytest.approx(100, rel=1e-3), "on a bound")
    with pytest.raises(InputError, match="Did you mean 'sigma0'"):
        calibrate.load(plan | {"hardening": {"fixed": {"sigma": 1}}}, within=tmp_path)


def test_monotonic_curves_cannot_split_the_hardening(tmp_path):
    result = calibrate.load(smooth_file(tmp_path / "a.csv", 0.002, 0.1)).fit(progress=False)
    assert "monotonic loading only" in result.warnings[0]
    assert hardening(result)["status"]["C1"] == "not identified"


def test_intervals_rest_on_coupons_and_not_on_rows(tmp_path):
    widths = []
    for rows in (30, 300):
        for i, scale in enumerate((0.98, 1.0, 1.03)):
            strain = path_through(*CYCLES, rows=rows)
            write(
                tmp_path / f"{i}.csv",
                "True strain,True stress [MPa]",
                strain,
                scale * STEEL.stress(strain),
            )
        found = hardening(calibrate.load(*tmp_path.glob("*.csv")).fit(progress=False))
        widths.append(np.ptp(found["intervals"]["sigma0"]))
    # Student's interval for the mean of three strengths.
    expected = 2 * 2.92 * 172.4 * np.std([0.98, 1.0, 1.03], ddof=1) / np.sqrt(3)
    assert widths == pytest.approx([expected] * 2, rel=0.03)
    assert found["correlations"]["sigma0"]["Q"] > 0.99


def test_intervals_usually_hold_the_truth():
    trials = [entry for seed in range(6) for entry in hardening_trial(seed).values()]
    assert (
        0.75
        < np.mean([ends is not None and ends[0] < truth < ends[1] for _, ends, truth in trials])
        < 1
    )


def test_a_fitted_modulus_stays_that_of_steel_unless_the_user_widens_it(shared):
    result = s355(shared, 1).fit(progress=False)
    assert (hardening(result)["E"], hardening(result)["status"]["E"]) == (225_000, "on a bound")
    assert "E is on its bound of 225,000 MPa" in result.warnings[0]
    plan = s355(shared, 1).to_dict() | {"hardening": {"bounds": {"E": [150_000, 300_000]}}}
    assert hardening(calibrate.load(plan).fit(progress=False))["E"] > 260_000


def test_a_backstress_that_does_nothing_is_idle_and_no_warning(tmp_path):
    constants = STEEL.to_dict()["hardening"] | {"C": [], "gamma": []}
    isotropic = calibrate.load_parameters({"hardening": constants})
    path = smooth_file(tmp_path / "a.csv", *CYCLES, steel=isotropic)
    result = calibrate.load(path).fit(progress=False, out=tmp_path / "out")
    assert hardening(result)["C"] == [0, 0] and result.error_percent < 0.01
    states = {hardening(result)["status"][name][:4] for name in ("C1", "gamma1", "C2", "gamma2")}
    assert states == {"idle"} and not any("C1" in text for text in result.warnings)


def test_order_names_and_the_unit_of_weight_leave_the_hardening_constants(tmp_path):
    for i, scale in enumerate((0.99, 1.0, 1.02)):
        strain = path_through(*CYCLES[i:], rows=20)
        stress = scale * STEEL.stress(strain)
        write(tmp_path / f"{i}.csv", "True strain,True stress [MPa]", strain, stress)

    def constants(order, unit):
        coupons = [
            {"file": f"{i}.csv", "name": name, "weight": unit * (i + 1)}
            for i, name in zip(order, "abc", strict=True)
        ]
        found = calibrate.load({"coupons": coupons}, within=tmp_path).fit(progress=False)
        return found.to_frame().drop(columns="status")

    assert constants((0, 1, 2), 1).equals(constants((2, 0, 1), 0.37))

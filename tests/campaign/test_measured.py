"""The main job, on the SM490A tests of Skiadopoulos and Lignos (2026), and on the demo."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import calibrate


def test_sm490a_bars(shared, cli, tmp_path):
    cli("run", shared / "data" / "sm490a" / "campaign.toml", "--out", "out")
    result = calibrate.load_result(tmp_path / "out")
    assert result.error_percent <= 3.8
    fracture = result.parameters.to_dict()["fracture"]
    assert (fracture["held"], fracture["kinds"]) == (["kappa"], 6)
    assert (fracture["scatter"], fracture["model_error"]) == pytest.approx((0.072, 0.208), rel=0.1)
    assert fracture["intervals"]["model_error"][0] < 0.16  # which small campaigns assume
    assert fracture["intervals"]["C"][1] > 2 * fracture["intervals"]["C"][0]
    assert len(result.warnings) == 1  # sound tests raise no alarm
    # The likelihood is higher still at a beta of 0.2, where a plain tension test would never crack.
    pulled = pd.DataFrame({"peeq": [0, 4], "triaxiality": 1 / 3, "lode": 1})
    assert calibrate.assess(pulled, result.parameters).damage > 1
    coupons = pd.read_csv(tmp_path / "out" / "coupons.csv").dropna(subset="observed_excursion")
    groups = coupons.groupby(["specimen", coupons["observed_excursion"] > 1])
    assert groups.size().tolist() == [6] * 6
    pulled = coupons.query("observed_excursion == 1")
    assert pulled.eval("earliest_displacement < observed_displacement < latest_displacement").all()
    for (_, cyclic), group in groups:
        if cyclic:
            assert (
                group["predicted_excursion"] - group["observed_excursion"].median()
            ).abs().max() <= 2
        else:
            assert (
                group["predicted_displacement"] / group["observed_displacement"].median() - 1
            ).abs().max() <= 0.1

    # The bars' law predicts the grooved plates' curves, which it has not seen.
    folder = shared / "data" / "sm490a"
    plates = calibrate.load(folder / "campaign_with_plate_curves.toml").to_dict()
    curves = [c | {"use": []} for c in plates["coupons"] if c.get("file", "").startswith("GP_")]
    blind = calibrate.load(plates | {"coupons": curves}, within=folder)
    errors = blind.fit(hardening=result.parameters, progress=False).coupons["error_percent"]
    assert errors.tolist() == pytest.approx([4.4, 2.3, 3.4], abs=0.3)

    # So it does the thinning of the sharpest one's ligament.
    measured = pd.read_csv(folder / "GP_T1_9_M_C1_R1_2_contraction.csv")
    table = blind.simulate(result.parameters, progress=False)["GP_T1_9_M_C1_R1_2"]
    rising = table[: table["displacement"].argmax()]
    thinning = np.interp(measured["Elongation [mm]"], rising["displacement"], rising["contraction"])
    assert thinning == pytest.approx(measured["Radial elongation [mm]"].tolist(), abs=0.05)


def test_sm490a_gives_the_same_constants_from_any_seed(shared):
    campaign = calibrate.load(shared / "data" / "sm490a" / "campaign.toml")
    first, second = (campaign.fit(seed=seed, progress=False).to_frame()["value"] for seed in (1, 2))
    assert first.tolist() == pytest.approx(second.tolist(), rel=0.03, abs=0.01)


def test_a_real_tensile_test_is_fitted_through_its_neck(shared):
    """42CrMoS4, by Fraunhofer IWM and IWT Bremen. The broken bar had lost 55 % of its section."""
    sizes = {"diameter": 5.003, "parallel_length": 30, "shoulder_radius": 4, "grip_diameter": 8}
    plan = {
        "specimens": {"s": {"shape": "tensile-round", "gauge_length": 25, **sizes}},
        "coupons": [{"file": "46NT71.csv", "specimen": "s", "crack": "end"}],
    }
    campaign = calibrate.load(plan, within=shared / "data" / "tensile_42crmos4")
    result = campaign.fit(progress=False)
    table = campaign.simulate(result.parameters, progress=False)["46NT71"]
    assert result.error_percent < 0.5
    assert 1 - (1 - table["contraction"].max() / 5.003) ** 2 == pytest.approx(0.554, abs=0.04)


def test_sm490a_plates_identify_kappa(shared):
    result = calibrate.load(shared / "data" / "sm490a" / "campaign_with_plates.toml").fit(
        progress=False
    )
    fracture, cracks = result.parameters.to_dict()["fracture"], result.cracks
    assert fracture["status"]["kappa"] == "fitted" and cracks["cracks"].sum() == 73
    pulled = cracks[cracks["group"].str.contains("groove.*monotonic")]
    assert pulled["miss_percent"].abs().max() < 10
    assert pulled["triaxiality"].tolist() == pytest.approx([1.32, 1.20, 1.01], rel=0.15)


def test_the_demo_recovers_the_published_steel(demo):
    found = demo[0].parameters.to_dict()
    layer = found["gas_cut"]
    assert (layer["yield_stress"], layer["depth"]) == pytest.approx((1163, 1.0), rel=0.02)
    for section, truth in ((found["fracture"], 0.23), (layer, 0.685)):
        assert section["intervals"]["C"][0] < truth < section["intervals"]["C"][1]
    assert found["hardening"]["sigma0"] == pytest.approx(172.4, rel=0.02)
    assert found["fracture"]["held"] == []


def test_the_demo_takes_the_higher_of_two_peaks_and_its_intervals_span_both(demo):
    """The other peak has C 0.33, lambda 0.68 and a layer's C of 1.07."""
    found = demo[0].parameters.to_dict()
    base, layer = found["fracture"], found["gas_cut"]
    assert (base["C"], layer["C"]) == pytest.approx((0.23, 0.685), rel=0.1)
    assert base["intervals"]["C"][1] > 0.33 and layer["intervals"]["C"][1] > 1.07


def test_gas_cut_coupons_stay_out_of_the_base_metals_fits(demo):
    plan = calibrate.load(calibrate.demo_campaign()).to_dict()
    plan["coupons"] = [coupon for coupon in plan["coupons"] if "edge" not in coupon]
    without = calibrate.load(plan, within=calibrate.demo_campaign().parent)
    fracture = without.fit(hardening=demo[0].parameters, progress=False).parameters.to_dict()[
        "fracture"
    ]
    assert fracture["C"] == pytest.approx(demo[0].parameters.to_dict()["fracture"]["C"], rel=1e-3)
    assert (
        not demo[0].coupons.query("edge == 'gas-cut'")["used_for"].str.contains("hardening").any()
    )


def test_the_tracked_tables_are_the_demos(demo):
    tracked = pd.read_csv(Path(__file__).parents[2] / "results" / "parameters.csv")
    assert tracked["value"].tolist() == pytest.approx(
        demo[0].to_frame()["value"].tolist(), rel=0.02, abs=0.01
    )


def test_the_report_stands_alone(demo):
    result, folder = demo
    page = (folder / "report.html").read_text("utf-8")
    assert "http" not in page.replace("http-equiv", "").split("base64")[0]
    assert page.count("<img") == page.count('src="data:image/png') == len(result.plots) - 1
    assert all(checksum in page for checksum in result.parameters.to_dict()["inputs"].values())
    assert calibrate.load_result(folder).coupons.equals(result.coupons)

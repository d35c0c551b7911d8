"""From a simulated tensile test to its cards, alone and in a campaign."""

import json
import shutil

import numpy as np
import pytest
from pulls import Pull, save
from simulated import STEEL, codes, smooth_file

import calibrate

SAMPLE = calibrate.demo_campaign().with_name("tensile.csv")
NOMINAL = {"strain": "Engineering strain [-]", "stress": "Engineering stress [MPa]"}


@pytest.fixture(scope="module")
def sample(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tensile")
    return calibrate.load(SAMPLE).fit(progress=False, out=folder), folder


def flow_stress(result, peeq):
    flow = result.parameters.to_dict()["flow_curve"]
    return np.interp(peeq, flow["plastic_strain"], flow["stress"])


def test_the_sample_gives_back_its_steel_with_its_plateau(sample):
    peeq = np.linspace(0.015, 1.1, 200)
    truth = 370.5 + 190 * -np.expm1(-17 * (peeq - 0.015)) + 330 * ((peeq + 0.085) ** 0.6 - 0.1**0.6)
    assert flow_stress(sample[0], peeq) == pytest.approx(truth, rel=0.015)
    assert flow_stress(sample[0], [0.002, 0.012]) == pytest.approx([365.7, 369.4], rel=0.005)
    assert sample[0].coupons["predicted_reduction_of_area"][0] == pytest.approx(68, abs=1.5)


def test_estimated_constants_are_marked_in_every_output(sample):
    result, folder = sample
    cards = (folder / "cards").iterdir()
    cyclic = [
        p
        for p in cards
        if p.suffix != ".csv" and "MONOTONIC LOADING ONLY" not in p.read_text("utf-8")
    ]
    assert len(cyclic) == 7
    for path in [
        *cyclic,
        *(folder / n for n in ("parameters.csv", "parameters.json", "report.html")),
    ]:
        assert "estimated" in path.read_text("utf-8") and "10 %" in path.read_text("utf-8"), path
    assert "estimated" in str(result) and "estimated" in result.export("latex")
    assert "estimated" not in result.export("abaqus-table")
    assert "estimated" in codes(
        calibrate.load(SAMPLE).fit(hardening=result.parameters, progress=False)
    )


def test_a_stored_result_keeps_its_neck_and_its_advice(sample):
    result, stored = sample[0], calibrate.load_result(sample[1])
    assert stored.next_test == result.next_test and stored.tensile.equals(result.tensile)
    assert len(stored.plot("coupon tensile").axes) == 3
    legend = [text.get_text() for text in stored.plot("flow_curve").legends[0].get_texts()]
    assert legend[:3] == ["Measured", "Fitted through the neck", "Extrapolated"]


def test_the_advised_amplitude_cracks_in_about_the_advised_cycles(sample):
    test, found = sample[0].next_test, sample[0].parameters.to_dict()["fracture"]
    plan = {
        "specimens": {"s": {"shape": test["shape"], **test["dimensions"]}},
        "coupons": [{"name": "a", "specimen": "s", "protocol": test["protocol"], "crack": False}],
        "fracture": {"fixed": {name: found[name] for name in ("C", "beta", "kappa", "lambda")}},
    }
    result = calibrate.load(plan).fit(hardening=sample[0].parameters, progress=False)
    assert test["cycles"] in (10, 20, 30)
    assert (result.coupons["predicted_excursion"][0] + 1) / 2 == pytest.approx(
        test["cycles"], rel=0.15
    )


def test_a_cyclic_coupon_takes_over_and_the_prior_can_be_turned_off(cli, tmp_path):
    pull = save(tmp_path / "pull.csv", Pull().table(), **NOMINAL)
    cycles = smooth_file(tmp_path / "cycles.csv", 0.02, -0.02, 0.02)
    assert "estimated" in codes(calibrate.load(pull).fit(progress=False))
    assert not {"estimated", "monotonic-only"} & set(
        codes(calibrate.load(pull, cycles).fit(progress=False))
    )
    said = cli("run", pull, "--out", "out", "--no-prior").stdout
    assert "monotonic loading only" in said and "estimated" not in said
    assert "fracture constant C. In mm, give --diameter ... --gauge-length ..." in said


def test_flags_give_the_sizes_and_the_reduction(cli, tmp_path):
    pull = save(tmp_path / "pull.csv", Pull().table(), **NOMINAL)
    sizes = "--diameter", 10, "--gauge-length", 50, "--parallel-length", 65
    cli("run", pull, "--out", "out", *sizes, "--reduction-of-area", 52)
    result = calibrate.load_result(tmp_path / "out")
    assert result.coupons["observed_reduction_of_area"].tolist() == [52]
    assert result._data.coupons[0].dimensions["parallel_length"] == 65
    assert (
        "Give it in %"
        in cli("run", pull, "--out", "out", "--reduction-of-area", 0.52, status=2).stderr
    )


@pytest.mark.parametrize("prior", [True, False])
@pytest.mark.parametrize("law", list(calibrate.Parameters.laws))
def test_a_plateau_does_not_lower_the_proof_stress(tmp_path, law, prior):
    table = Pull(fy=400, Rm=560).table()
    table.loc[table["plastic"] > 0, "strain"] += 0.025 * (table["plastic"] / 4e-4).clip(upper=1)
    result = calibrate.load(save(tmp_path / "a.csv", table, **NOMINAL)).fit(
        law=law, prior=prior, progress=False
    )
    assert result.parameters.stress([0.002 + 400 / 205000])[0] == pytest.approx(400, rel=0.02)
    assert flow_stress(result, 0.002) == pytest.approx(400, rel=0.01)


def test_an_upper_yield_point_is_left_out(tmp_path):
    table = Pull().table()
    table.loc[20, ["strain", "stress"]] = 540 / 205000, 540
    table = table[(table.index <= 20) | (table["strain"] > 0.003)]
    result = calibrate.load(
        save(tmp_path / "a.csv", table, **NOMINAL), clean={"spikes": False}
    ).fit(progress=False)
    assert flow_stress(result, [0.01, 0.1]) == pytest.approx([377, 545], rel=0.02)


def test_a_test_that_stops_on_its_plateau_gives_no_flow_curve(shared):
    result = calibrate.load(shared / "data" / "machine_exports" / "zwick_fr.TRA").fit(
        progress=False
    )
    assert "flow_curve" not in result.parameters.to_dict() and "estimated" not in codes(result)


def test_a_tensile_test_joins_notched_coupons(campaign):
    shutil.copy(SAMPLE, campaign.parent)
    plan = calibrate.load(campaign).to_dict()
    plan["specimens"]["plain"] = {"shape": "smooth"}
    plan["coupons"].append({"file": "tensile.csv", "specimen": "plain"})
    result = calibrate.load(plan, within=campaign.parent).fit(hardening=STEEL, progress=False)
    fracture = result.parameters.to_dict()["fracture"]
    assert (fracture["kinds"], fracture["hardening"]) == (3, "voce-chaboche")
    assert result.coupons["error_percent"].iloc[-1] < 0.3
    plan["coupons"][-1]["clean"] = {"neck": "ignore"}
    assert (
        calibrate.load(plan, within=campaign.parent).to_frame()["used_for"].iloc[-1] == "hardening"
    )


@pytest.mark.parametrize(
    ("lines", "reduction"),
    [
        ("Z;61,5;%", 61.5),
        ("Brucheinschnürung [%];61,5", 61.5),
        ("Diameter after fracture [mm];6", 64),
        ("Final area;39,27;mm2", 50),
        ("Final diameter [mm];10", None),
        ("Grip diameter [mm];6", None),
    ],
)
def test_the_broken_pieces_are_read_from_the_preamble(tmp_path, lines, reduction):
    rows = SAMPLE.read_text().replace(",", ";").replace(".", ",")
    (tmp_path / "a.csv").write_text(f"{lines}\n{rows}", "utf-8")
    summary = calibrate.load(tmp_path / "a.csv").coupons["a"]._summary
    assert summary.observed_reduction_of_area == (reduction and pytest.approx(reduction, abs=0.01))
    assert summary.dimensions["diameter"] == 10


def test_a_faulty_flow_curve_is_refused_and_another_programs_key_is_kept(sample):
    data = sample[0].parameters.to_dict()
    own = calibrate.load_parameters(data | {"flow_curve": {"file": "mine.csv"}})
    assert json.loads(own.export("json"))["flow_curve"] == {"file": "mine.csv"}
    data["flow_curve"]["stress"][5] = 100
    with pytest.raises(calibrate.InputError, match=r"flow_curve.*must not fall"):
        calibrate.load_parameters(data)

import numpy as np
import pandas as pd
import pytest
from pulls import Pull, save
from simulated import STEEL, path_through

import calibrate
from calibrate import InputError

PULL = Pull()
SIZES = {"diameter": PULL.diameter, "gauge_length": PULL.gauge}
HEADERS = {"crosshead": "Stroke [mm]", "extensometer": "Extensometer [mm]", "force": "Force [N]"}


def taken_off(table, at):
    return table.assign(extensometer=table["extensometer"].where(table["strain"] < at))


@pytest.mark.parametrize("name", ["46NT71", "46NT77", "46NT83", "46NTAT", "46NTB1", "46NTB5"])
def test_measured_bars_with_their_extensometer_withheld_past_2_percent(shared, name):
    path = shared / "data" / "tensile_42crmos4" / f"{name}.csv"
    table = pd.read_csv(path, sep="\t", skiprows=25, header=None, usecols=[1, 2, 3, 4])
    table.columns = ["extensometer", "force", "crosshead", "strain"]
    headers = HEADERS | {"force": "Force [kN]"}
    whole, carried = (
        calibrate.inspect(
            each[list(headers)].rename(columns=headers),
            dimensions={"diameter": 5, "gauge_length": 25},
        )
        for each in (table, taken_off(table, 0.02))
    )
    assert carried.to_dict()["properties"] == pytest.approx(
        whole.to_dict()["properties"], rel=0.035
    )
    assert "follows 'Stroke [mm]'" in carried.warnings[0] and not whole.warnings


def test_the_machine_is_learnt_and_the_fit_goes_on_to_the_neck(tmp_path):
    path = save(tmp_path / "a.csv", taken_off(PULL.table(), 0.03), **HEADERS)
    campaign = calibrate.load(path, dimensions=SIZES)
    assert "a machine of 60,000 N/mm" in campaign.warnings[-1]
    strain = campaign.coupons["a"].to_frame()["strain"]
    assert strain.tolist() == pytest.approx(PULL.table()["strain"].tolist(), abs=1e-6)
    assert len(campaign.simulate(STEEL, progress=False)["a"]) == len(strain)


def test_cycles_are_carried_on_too(tmp_path):
    strain = path_through(0.01, -0.01, 0.02, -0.02, 0.03)
    stress = STEEL.stress(strain)
    table = pd.DataFrame(
        {"Strain [-]": strain, "Stress [MPa]": stress, "Stroke [mm]": -30 * strain - stress / 900}
    )
    table.loc[150:, "Strain [-]"] = np.nan
    assert calibrate.inspect(table).to_frame()["strain"].tolist() == pytest.approx(strain, abs=1e-6)


def test_an_extensometer_that_saw_no_yielding_is_not_carried_on(tmp_path):
    path = save(tmp_path / "a.csv", taken_off(PULL.table(), 0.002), **HEADERS)
    found = calibrate.inspect(path, dimensions=SIZES)
    assert found.to_dict()["properties"] == pytest.approx(
        {"E": PULL.E, "tensile_strength": PULL.Rm}
    )
    assert "cannot be matched" in found.warnings[0]


def test_the_stiffer_of_two_displacements_is_the_extensometer(tmp_path):
    headers = HEADERS | {"crosshead": "Displacement 1 [mm]", "extensometer": "Displacement 2 [mm]"}
    found = calibrate.inspect(save(tmp_path / "a.csv", PULL.table(), **headers), dimensions=SIZES)
    assert found.to_dict()["properties"] == pytest.approx(PULL.properties, rel=1e-3)
    assert "'Displacement 1 [mm]' gave way" in str(found)
    # Gauges of two lengths differ in scale alone, so neither can be chosen.
    save(
        tmp_path / "a.csv",
        PULL.table().assign(crosshead=lambda t: 2 * t["extensometer"]),
        **headers,
    )
    with pytest.raises(InputError, match="could each be the displacement"):
        calibrate.inspect(tmp_path / "a.csv")


def test_a_modulus_that_is_not_steels_shapes_no_property(tmp_path):
    path = save(tmp_path / "a.csv", PULL.table(), crosshead="Stroke [mm]", force="Force [N]")
    found = calibrate.inspect(path, dimensions=SIZES)
    assert found.to_dict()["properties"] == pytest.approx({"tensile_strength": PULL.Rm})
    for stiffness, mend in (
        (60, "The machine alone is stiffer"),
        (0, "greater than or equal to 1"),
    ):
        with pytest.raises(InputError, match=mend):
            calibrate.load(
                path, dimensions=SIZES, clean={"machine_stiffness": stiffness}
            ).to_frame()


@pytest.mark.parametrize("seed", range(10))
def test_a_few_noisy_elastic_rows_raise_no_false_alarm(seed):
    table, rng = PULL.table(elastic_rows=14), np.random.default_rng(seed)
    strain = table["strain"] + rng.normal(0, 4e-5, len(table))
    found = calibrate.inspect(
        pd.DataFrame({"Eng. strain": strain, "Eng. stress [MPa]": table["stress"]})
    )
    assert found.warnings == []
    assert found.to_dict()["properties"]["proof_stress"] == pytest.approx(358.9, rel=0.003)


def noisy_log(seed=0):
    """A dense record in the machine's own columns, with 0.3 micron of noise on the extensometer."""
    table = PULL.table(200, 3000)
    table["extensometer"] += np.random.default_rng(seed).normal(0, 3e-4, len(table))
    return table


def inspected(table, **options):
    frame = table[list(HEADERS)].rename(columns=HEADERS)
    return calibrate.inspect(frame, dimensions=SIZES, **options)


@pytest.mark.parametrize("seed", range(4))
def test_a_parked_extensometer_that_still_jitters(seed):
    table = noisy_log(seed)
    table["extensometer"] -= PULL.gauge * (table["strain"] - 0.05).clip(lower=0)
    assert inspected(table).to_dict()["properties"] == pytest.approx(PULL.properties, rel=0.02)


def test_the_gap_between_the_halves_is_no_elongation():
    table = noisy_log()
    flown = table.iloc[[-1, -1]].assign(extensometer=[16, 17], force=[15_000, 0])
    found = inspected(pd.concat([table, flown])).to_dict()["properties"]
    assert found == pytest.approx(PULL.properties, rel=0.02)


def test_a_slip_is_named_and_can_be_taken_out():
    table = noisy_log()
    table.loc[2000:, "extensometer"] -= 0.4
    assert 'line 2002. If the extensometer slipped there, pass clean={"slips": True}' in str(
        inspected(table)
    )
    found = inspected(table, clean={"slips": True})
    assert found.to_dict()["properties"] == pytest.approx(PULL.properties, rel=0.02)


def test_a_loop_for_the_modulus_keeps_the_tensile_properties():
    table = PULL.table()
    loop = table.iloc[[60] * 9].copy()
    released = 30_000 * np.sin(np.linspace(0.3, np.pi - 0.3, 9))
    loop["force"] -= released
    loop["extensometer"] -= released / (PULL.E * np.pi * 25 / 50)
    found = inspected(pd.concat([table[:61], loop, table[61:]])).to_dict()
    assert found["properties"] == pytest.approx(PULL.properties, rel=1e-3)
    assert (len(found["excursions"]), found["crack"]) == (3, None)


def test_cycles_past_the_gauges_range():
    strain = path_through(0.01, -0.01, 0.02, -0.02, 0.02)
    table = pd.DataFrame(
        {"Strain [-]": strain.clip(-0.015, 0.015), "Stress [MPa]": STEEL.stress(strain)}
    )
    assert len(calibrate.inspect(table).to_frame()) < 175
    table["Stroke [mm]"] = 30 * strain + table["Stress [MPa]"] / 900
    assert calibrate.inspect(table).to_frame()["strain"].tolist() == pytest.approx(strain, abs=1e-6)


def test_dense_cycles_that_end_at_zero_keep_their_extensometer():
    strain = 0.02 * np.sin(np.linspace(0, 2 * np.pi, 100_000))
    table = {"Stress [MPa]": STEEL.stress(strain), "Stroke [mm]": 20 * strain}
    table["Eng. strain"] = strain + np.random.default_rng(0).normal(0, 5e-6, strain.size)
    assert "The extensometer" not in str(calibrate.inspect(pd.DataFrame(table)))


def test_no_sound_extensometer_is_doubted(shared):
    patterns = (
        "data/sm490a/[mcG]*[0-9g].csv",
        "data/s355*/*",
        "data/steels/*_*",
        "reference/*/*.csv",
    )
    paths = [path for pattern in patterns for path in shared.glob(pattern)]
    assert len(paths) > 20
    assert [path.name for path in paths if "The extensometer" in str(calibrate.inspect(path))] == []

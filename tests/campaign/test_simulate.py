import numpy as np
import pandas as pd
import pytest
from simulated import STEEL, bar, path_through, write

import calibrate
from calibrate.campaign.published import published
from calibrate.solver.simulation import Simulation
from calibrate.specimens.shape import mesh_of
from calibrate.specimens.shapes import NotchedPlate, NotchedRound, TensileRound

LAW = published("SN490B").law()
BAR = NotchedRound(25, 12, 6, 2)


@pytest.mark.parametrize(
    ("folder", "tolerance"), [("round", 0.01), ("round_cyclic", 0.01), ("plate", 0.015)]
)
def test_simulate_matches_other_solvers(shared, cli, tmp_path, folder, tolerance):
    source = shared / "reference" / folder
    cli(
        "simulate",
        source / "campaign.toml",
        "--parameters",
        source / "parameters.json",
        "--out",
        "out",
    )
    curves = sorted(source.glob("*.csv"))
    assert curves
    for path in curves:
        expected, found = pd.read_csv(path), pd.read_csv(tmp_path / "out" / path.name)
        assert list(found) == [
            "displacement",
            "force",
            "triaxiality",
            "lode",
            "peeq",
            "contraction",
        ]
        assert found["displacement"].tolist() == expected["Displacement [mm]"].tolist()
        force = expected["Force [N]"]
        assert (found["force"] - force).abs().max() < tolerance * force.abs().max()
        if "PEEQ" in expected:
            ends = found[["triaxiality", "peeq"]].iloc[-1].tolist()
            assert ends == pytest.approx(
                expected[["Triaxiality", "PEEQ"]].iloc[-1].tolist(), rel=0.03
            )
            assert abs(found["lode"].iloc[-1]) == pytest.approx(1, abs=0.01)


def test_a_small_reversal_is_an_elastic_unloading(tmp_path):
    displacement = np.concatenate(
        [np.linspace(0, 0.1, 60), [0.097, 0.094, 0.097], np.linspace(0.1, 1, 60)]
    )
    rows = "".join(f"{u},0\n" for u in displacement)
    (tmp_path / "a.csv").write_text(f"Displacement [mm],Force [N]\n{rows}")
    specimens = {"bar": {"shape": "notched-round", **vars(BAR)}}
    plan = {"specimens": specimens, "coupons": [{"file": "a.csv", "specimen": "bar"}]}
    force = calibrate.load(plan, within=tmp_path).simulate(STEEL, progress=False)["a"]["force"]
    stiffness = Simulation(mesh_of(BAR), [LAW]).stiffness
    assert force[59] - force[61] == pytest.approx(0.006 * stiffness, rel=0.1)


def test_no_row_between_steps_is_stiffer_than_elastic(tmp_path):
    plate = {"width": 30, "ligament": 16, "thickness": 6, "notch_radius": 5, "gauge_length": 50}
    path = path_through(1e-4, 0.15, rows=600)
    write(tmp_path / "a.csv", "Time [s],Displacement [mm]", np.arange(path.size), path)
    plan = {
        "specimens": {"s": {"shape": "notched-plate", **plate}},
        "coupons": [{"file": "a.csv", "specimen": "s"}],
    }
    force = calibrate.load(plan, within=tmp_path).simulate("SN490B", progress=False)["a"]["force"]
    secants = force[1:1201] / path[1:1201]
    elastic = Simulation(mesh_of(NotchedPlate(**plate)), [LAW]).stiffness
    assert secants[1] == pytest.approx(elastic, rel=1e-3)
    assert secants.max() < 1.001 * elastic


@pytest.mark.parametrize("name", ["flipped_pull", "spike"])
def test_simulate_follows_the_path_that_a_fit_follows(shared, name):
    campaign = calibrate.load(shared / "data" / "ordinary_files" / f"{name}.toml")
    table, clean = (
        campaign.simulate("SN490B", progress=False)[name],
        campaign.coupons[name].to_frame(),
    )
    rows = len((shared / "data" / "ordinary_files" / f"{name}.csv").read_text().splitlines()) - 1
    assert len(table) == rows and table["force"].min() >= 0
    assert table["displacement"].max() == clean["displacement"].max()
    on_path = table.iloc[clean["line"] - 2]
    assert on_path["displacement"].tolist() == clean["displacement"].tolist()
    assert on_path["force"].max() == pytest.approx(clean["force"].max(), rel=0.03)


def test_a_simulated_noisy_record_can_be_assessed(tmp_path):
    path = path_through(1.0, rows=3000) + np.random.default_rng(0).normal(0, 4e-4, 3001)
    write(tmp_path / "a.csv", "Time [s],Displacement [mm]", np.arange(path.size), path)
    plan = {"specimens": {"s": bar()}, "coupons": [{"file": "a.csv", "specimen": "s"}]}
    table = calibrate.load(plan, within=tmp_path).simulate(STEEL, progress=False)["a"]
    assert 0.1 < calibrate.assess(table, STEEL).damage < 1


def pulled(shape, sizes, folder, header, *columns):
    write(folder / "a.csv", header, *columns)
    plan = {
        "specimens": {"s": {"shape": shape, **sizes}},
        "coupons": [{"file": "a.csv", "specimen": "s"}],
    }
    return calibrate.load(plan, within=folder)


def test_a_tensile_coupon_contracts_as_a_smooth_one_until_it_necks(tmp_path):
    path = path_through(20.0, rows=200)
    columns = "Displacement [mm],Force [N]", path, 30000 * np.tanh(path / 0.09)
    meshed, smooth = (
        pulled(shape, sizes, tmp_path, *columns).simulate(STEEL, progress=False)["a"]
        for shape, sizes in (
            ("tensile-round", TensileRound.example),
            ("smooth", {"gauge_length": 50, "diameter": 10}),
        )
    )
    uniform = path < 5
    assert meshed["force"][uniform].tolist() == pytest.approx(smooth["force"][uniform], rel=0.01)
    # At a constant volume, the diameter goes as the inverse root of the length.
    for table in (meshed, smooth):
        assert table["contraction"][40] == pytest.approx(10 * (1 - 1.08**-0.5), rel=0.03)
    assert meshed["contraction"].iloc[-1] > 1.5 * smooth["contraction"].iloc[-1]


def test_a_tensile_coupon_gives_the_same_from_force_or_engineering_stress(tmp_path):
    path, sizes = path_through(0.02, 0.3, 18.0), TensileRound.example
    columns = "Time [s],Displacement [mm]", np.arange(path.size), path
    expected = pulled("tensile-round", sizes, tmp_path, *columns).simulate(STEEL, progress=False)[
        "a"
    ]
    stress = expected["force"] / (25 * np.pi)
    campaign = pulled("tensile-round", sizes, tmp_path, "Strain [%],Stress [MPa]", 2 * path, stress)
    found = campaign.simulate(STEEL, progress=False)["a"]
    assert found["displacement"].tolist() == pytest.approx(path, abs=1e-3)
    assert found["force"].tolist() == pytest.approx(
        expected["force"], abs=0.005 * expected["force"].max()
    )
    with pytest.raises(calibrate.InputError, match="do not hold past the neck"):
        pulled(
            "tensile-round", sizes, tmp_path, "True strain,True stress [MPa]", path / 50, stress
        ).to_frame()

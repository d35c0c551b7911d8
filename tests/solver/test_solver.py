from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from simulated import STEEL, bar, path_through, write

import calibrate
from calibrate.campaign.published import published
from calibrate.fracture.case import BAR_REFINEMENT
from calibrate.fracture.damage import SpecimenDamage
from calibrate.fracture.models import MODELS
from calibrate.plasticity.law import Law
from calibrate.solver.banded import check_integers
from calibrate.solver.mesh import build_mesh
from calibrate.solver.simulation import Simulation
from calibrate.specimens.meshing import extrude, mesh_of
from calibrate.specimens.section import Section
from calibrate.specimens.shapes import GroovedPlate, NotchedPlate, NotchedRound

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
        assert list(found) == ["displacement", "force", "triaxiality", "lode", "peeq"]
        assert found["displacement"].tolist() == expected["Displacement [mm]"].tolist()
        force = expected["Force [N]"]
        assert (found["force"] - force).abs().max() < tolerance * force.abs().max()
        if "PEEQ" in expected:
            ends = found[["triaxiality", "peeq"]].iloc[-1].tolist()
            assert ends == pytest.approx(
                expected[["Triaxiality", "PEEQ"]].iloc[-1].tolist(), rel=0.03
            )
            assert abs(found["lode"].iloc[-1]) == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("solid", [False, True])
def test_one_cell_is_a_uniaxial_test(solid):
    square = np.array([[0, 0], [1, 0], [0, 1], [1, 1]], dtype=float)
    section = Section(square, np.array([[0, 1, 3, 2]]), np.zeros(1, int), np.zeros(1, int))
    mesh = extrude(section, np.array([0.0, 1.0])) if solid else build_mesh(*section)
    history = Simulation(mesh, [LAW]).follow([0.3, -0.2, 0.6])
    strain = np.log1p(history.displacement / 2)
    stress = STEEL.stress(strain)
    area = (4 if solid else np.pi) * np.exp(-strain + (1 - 2 * LAW.poisson) * stress / LAW.E)
    assert history.force == pytest.approx(stress * area, abs=1e-3 * history.force.max())
    assert history.triaxiality[-1, 0] == pytest.approx(1 / 3, abs=2e-3)


def test_a_deep_groove_reaches_the_slip_line_load():
    """Hill's limit load of a plane-strain circular notch. A mesh that locked would exceed it."""
    groove = GroovedPlate(gauge_length=20, width=60, thickness=12, ligament=2, notch_radius=1)
    law = Law(500000, 0.3, 30, 0, 0)
    history = Simulation(mesh_of(groove), [law]).follow([0.003])
    limit = groove.area * 2 * law.sigma0 / np.sqrt(3) * 2 * np.log(2)
    assert history.force.max() == pytest.approx(limit, rel=0.02)
    assert abs(history.lode[-1, 0]) < 0.1


def test_a_grooved_plate_matches_calculix_at_its_centre(need):
    need("ccx"), need("psutil", module=True)
    from benchmarks.calculix import pull

    groove, law = GroovedPlate(20, 25, 12, 2.6, 1.2), Law(205000, 0.3, 350, 300, 6)
    stations = np.linspace(0.03, 0.6, 20)
    _, force, centre = pull(mesh_of(groove, 0.4), groove.notch, 0, [law], stations)
    history = Simulation(mesh_of(groove), [law]).follow([0.6])
    assert history.sample(history.force, stations) == pytest.approx(force, abs=0.015 * force.max())
    assert [history.triaxiality[-1, 0], history.peeq[-1, 0]] == pytest.approx(centre, rel=0.1)


def test_force_converges_with_the_mesh():
    forces = [Simulation(mesh_of(BAR, f), [LAW]).follow([1.0]).force[-1] for f in (0.5, 1, 2)]
    assert abs(forces[1] - forces[2]) < min(0.5 * abs(forces[0] - forces[1]), 0.005 * forces[2])


def test_damage_converges_as_steps_shrink():
    """This steel flows while its stress passes through zero, where triaxiality must be bounded."""
    mesh, values, peaks = mesh_of(BAR, 0.5), published("SN490B").damage_values(), []
    for refinement in BAR_REFINEMENT * np.array([1, 2, 4, 8]):
        history = Simulation(mesh, [LAW], refinement).follow([0.3, -0.3] * 3 + [0.3])
        peaks.append(SpecimenDamage.of(MODELS["swdm"], history, mesh, 0.0).peak(values)[-1])
    assert np.abs(history.triaxiality[1:][np.diff(history.peeq, axis=0) > 0]).max() > 3
    changes = np.abs(np.diff(peaks)) / peaks[-1]
    assert changes[0] > changes[1] > changes[2] and changes[2] < 0.01
    assert peaks[0] == pytest.approx(peaks[-1], rel=0.03)


@settings(max_examples=30)
@given(
    st.floats(0.15, 0.95), st.floats(-1.6, 0.8), st.floats(1, 6), st.sampled_from([0, 0.05, 0.35])
)
def test_any_valid_bar_meshes_and_solves(net, log_radius, length, layer):
    try:
        bar = NotchedRound(10 * length, 10, 10 * net, 10 * net * 10**log_radius)
        bar.notch.check_layer(10 * net * layer)
    except calibrate.InputError:
        assume(False)
    mesh, notch = mesh_of(bar, 1.0, 10 * net * layer), bar.notch
    along = np.linspace(0, notch.half_gauge, 20001)
    arc = notch.inner + notch.radius - np.sqrt(np.maximum(notch.radius**2 - along**2, 0))
    radius = np.where(along < notch.half_length, arc, notch.outer)
    assert mesh.volumes.min() > 0
    assert mesh.volumes.sum() == pytest.approx(
        2 * np.pi * np.mean(radius**2) * notch.half_gauge, rel=0.01
    )
    reach = 0.05 * bar.notch_diameter * min(1, 10**log_radius)
    history = Simulation(mesh, [LAW, replace(LAW, sigma0=1163)]).follow([reach, -reach])
    assert history.force.max() > 0 > history.force[-1]


def test_the_layer_has_its_depth():
    mesh = mesh_of(NotchedPlate(50, 30, 8, 20, 5), 1.0, 1.0)
    assert mesh.volumes[mesh.material == 1].sum() == pytest.approx(
        np.pi * (6**2 - 5**2) * 8, rel=0.02
    )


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


def test_a_lapack_with_other_integers_is_refused():
    for integer in ("int", "int64_t", "__pyx_t_5scipy_6linalg_13cython_lapack_blas_int"):
        check_integers(f"void (char *, {integer} *, {integer} *)", "little")
    for integer, order in (("short", "little"), ("int", "big")):
        with pytest.raises(calibrate.SolverError, match="LAPACK"):
            check_integers(f"void (char *, {integer} *, {integer} *)", order)


def test_a_simulated_noisy_record_can_be_assessed(tmp_path):
    path = path_through(1.0, rows=3000) + np.random.default_rng(0).normal(0, 4e-4, 3001)
    write(tmp_path / "a.csv", "Time [s],Displacement [mm]", np.arange(path.size), path)
    plan = {"specimens": {"s": bar()}, "coupons": [{"file": "a.csv", "specimen": "s"}]}
    table = calibrate.load(plan, within=tmp_path).simulate(STEEL, progress=False)["a"]
    assert 0.1 < calibrate.assess(table, STEEL).damage < 1

"""The Abaqus subroutine, compiled and driven as one material point."""

import io
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from cards import blocks, changed, fractured, prose
from simulated import STEEL, path_through

import calibrate

NAMES = ["s11", "s22", "s33", "s12", "s13", "s23"]
BASE_C, LAYER_C = 0.23, 0.685
SOLID, AXISYMMETRIC, SHELL = (3, 3), (3, 1), (2, 1)  # NDI and NSHR
FLOW = {"E": 205000, "plastic_strain": [0, 0.02, 0.1, 3], "stress": [350, 357, 550, 1100]}


@pytest.fixture(scope="module")
def build(need, tmp_path_factory):
    """Compile a routine. Running it gives UVARM by increment, and the message file."""

    def compiled(constants, units="mm-N-MPa"):
        folder = tmp_path_factory.mktemp("uvarm")
        constants.export("abaqus-subroutine", folder / "uvarm.f", units=units)
        (folder / "ABA_PARAM.INC").write_text("      IMPLICIT REAL*8(A-H,O-Z)\n")
        checks = ["-Werror=line-truncation", "-fcheck=bounds", "-finit-real=nan"]
        driver = Path(__file__).with_name("uvarm_driver.f90")
        command = [need("gfortran"), *checks, "uvarm.f", driver, "-o", "drive"]
        subprocess.run(command, cwd=folder, check=True)

        def run(frame, name, count=9, element=SOLID, strain=0.0):
            rows = frame.assign(strain=strain)[["peeq", "strain", *NAMES]]
            given = f"{name}\n{count} {element[0]} {element[1]}\n"
            given += rows.to_csv(index=False, header=False, lineterminator="\n")
            printed = subprocess.check_output(
                [folder / "drive"], input=given, text=True, cwd=folder
            )
            return np.loadtxt(io.StringIO(printed), ndmin=2), (folder / "job.msg").read_text()

        return run

    return compiled


@pytest.fixture(scope="module")
def routine(build):
    return build(STEEL)


def history(peeq, mises, element=SOLID):
    """Stress states that wander at random, with a signed Mises stress."""
    rng = np.random.default_rng(0)
    shape = rng.normal([700, 300, 200, 60, -40, 90], 30, (len(peeq), 6))
    shape[:, element[0] : 3] = shape[:, 3 + element[1] :] = 0
    size = np.sqrt(1.5 * 3 * shape[:, :3].var(axis=1) + 3 * (shape[:, 3:] ** 2).sum(axis=1))
    return pd.DataFrame(shape * (mises / size)[:, None], columns=NAMES).assign(peeq=peeq)


def cycles(sigma0, element=SOLID, factor=1.0):
    """From no stress, through the elastic range, and then in cycles that crack it."""
    law = changed(hardening=STEEL.to_dict()["hardening"] | {"sigma0": sigma0})
    strain = np.append([0, 1e-4, 5e-4], path_through(0.1, -0.1, 0.3, -0.2, 0.9, rows=200)[2:])
    stress = law.stress(strain)
    peeq = np.abs(np.diff(strain - stress / 205000, prepend=0)).round(12).cumsum()
    return history(peeq, factor * stress, element)


def assert_ours(found, frame, layer, constants=STEEL):
    ours = calibrate.assess(frame, constants, gas_cut=layer).history[["damage", "probability"]]
    assert found[:, :2] == pytest.approx(ours.to_numpy(), abs=1e-9)
    assert ours["damage"].max() > 0


@pytest.mark.parametrize("element", [SOLID, AXISYMMETRIC, SHELL])
@pytest.mark.parametrize("count", [8, 9])
@pytest.mark.parametrize("layer", [False, True])
def test_each_point_gets_our_damage_whatever_its_name(routine, element, count, layer):
    frame = cycles(1163 if layer else 172.4, element)
    found, said = routine(frame, "EDGE", count, element)
    assert not frame.iloc[0].any() and frame["peeq"][2] == 0
    assert_ours(found, frame, layer)
    owner = "LAYER" if layer else "BASE METAL"
    assert said.strip() == f"UVARM: EDGE, FIRST IN ELEMENT 1: THE {owner}'S C, BY ITS STRESS"
    assert (found[-1, 7] < 0) == layer
    if count == 9:
        assert found[[0, -1], 8].tolist() == [0, LAYER_C if layer else BASE_C]


def test_the_names_of_our_own_card_hold_for_any_hardening(routine):
    rng = np.random.default_rng(0)
    peeq = np.cumsum(0.01 * rng.random(400) * (rng.random(400) > 0.2))
    frame = history(peeq, 500 * (np.sin(np.arange(400) / 15) + 0.2))
    for name in ("SN490B", "SN490B_HAZ"):
        found, said = routine(frame, name, count=8)
        assert_ours(found, frame, layer="HAZ" in name)
        assert found[:, 7] == pytest.approx(np.diff(peeq, prepend=0)) and "BY ITS NAME" in said


def test_the_layers_stress_outweighs_the_base_metals_name(routine):
    assert_ours(routine(cycles(1163), "SN490B")[0], cycles(1163), layer=True)


@pytest.mark.parametrize(("units", "factor"), [("m-N-Pa", 1e6), ("in-kip-ksi", 0.1450377)])
def test_a_first_increment_of_any_size_tells_on_each_card(build, units, factor):
    constants = changed(flow_curve=FLOW)
    run, tables = build(constants, units), blocks(constants.export("abaqus-table"), "PLASTIC")
    for p in np.geomspace(1e-7, 2, 12):
        growth = 132.9 * (1 - np.exp(-9.5 * p))
        one_step = growth + 59349 * p / (1 + 242.5 * p) + 1011.2 * p / (1 + 2.5 * p)
        for sigma0, table, c in zip((172.4, 1163), tables, (BASE_C, LAYER_C), strict=True):
            for mises in (sigma0 + one_step, np.interp(p, table[:, 1], table[:, 0])):
                found, said = run(history([p], np.array([factor * mises])), "A")
                assert found[0, 8] == c and "WARNING" not in said


@pytest.mark.parametrize("factor", [0.1450377, 1e6])
def test_a_deck_in_other_units_falls_to_the_safe_side(routine, factor):
    """The layer's 1163 MPa is 169 ksi, and the base metal yields at 172 MPa."""
    found, said = routine(cycles(1163, factor=factor), "EDGE")
    assert found[-1, 8] == LAYER_C and "WARNING" in said and "MPa" in said


@pytest.mark.parametrize("layer_c", [0.1, 0.685])
def test_like_strengths_get_the_larger_c(build, layer_c):
    run = build(changed(gas_cut={"yield_stress": 174, "depth": 1, "C": layer_c}))
    found, said = run(cycles(174), "EDGE")
    assert found[-1, 8] == max(BASE_C, layer_c) and "TO BE SAFE" in said


def test_a_layer_that_starts_with_plastic_strain_is_found_when_it_flows(routine):
    frame = history([0.01, 0.01, 0.02, 0.3], np.array([450, 900, 1450, 1700]))
    found = routine(frame, "EDGE", count=8)[0]
    ours = calibrate.assess(frame, STEEL, gas_cut=True).history["damage"]
    assert found[2:, 0] == pytest.approx(ours[2:].to_numpy())


def test_a_material_with_no_plastic_strain_shows_no_damage_of_zero(routine):
    frame = history(np.zeros(4), np.array([0, 1100, 400, 0]))
    found, said = routine(frame, "UMAT", strain=[0, 0.005, 0.03, 0])
    assert found[:, 0].tolist() == found[:, 1].tolist() == [0, 0, -1, -1]
    assert said.count("HAS NO PE") == 1
    elastic = routine(history(np.zeros(2), np.array([1100, 5000])), "PLATE")[0]
    assert elastic[:, 0].tolist() == [0, -1]


def test_a_layer_without_its_c_does_not_get_the_base_metals(build):
    constants = changed(gas_cut={"yield_stress": 1163, "depth": 1})
    run = build(constants)
    for name in ("EDGE", "SN490B_HAZ"):
        found, said = run(cycles(1163), name)
        assert found[-1, 0] == -1 and "gas_cut.C" in said
    assert_ours(run(cycles(172.4), "CORE")[0], cycles(172.4), layer=False)
    assert "the layer has no C" in prose(constants.export("abaqus-subroutine"))


@pytest.mark.parametrize("layer", [False, True])
def test_swdfm_with_no_hardening_and_a_long_name(build, layer):
    given = fractured("swdfm", beta=1.5, kappa=0.5).to_dict() | {"hardening": None}
    given |= {"material": "x" * 40} if layer else {"gas_cut": None}
    constants = calibrate.load_parameters(given)
    assert_ours(build(constants)(cycles(300), "A")[0], cycles(300), layer, constants)


def test_too_few_variables_stop_the_job(routine):
    with pytest.raises(subprocess.CalledProcessError):
        routine(cycles(172.4), "A", count=7)

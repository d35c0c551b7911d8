"""The flow curve, as each solver's table."""

import re
import subprocess
import sys

import numpy as np
import pytest

import calibrate

PEEQ, STRESS = [0, 0.02, 0.1, 1.0], [350, 357, 550, 800]
FLOW = {"E": 200000, "measured_to": 0.1, "plastic_strain": PEEQ, "stress": STRESS}
STEEL = calibrate.load_parameters(
    calibrate.load_parameters("BT-HT385B").to_dict() | {"flow_curve": FLOW}
)
TOTAL = np.add(PEEQ, np.divide(STRESS, 200000))


def rows(text):
    return np.array(
        re.findall(r"(?m)^(?: *|TBPT,DEFI,)([\d.e+-]+), ?([\d.e+-]+),?$", text), dtype=float
    )


@pytest.mark.parametrize(("units", "factor"), [("mm-N-MPa", 1), ("m-N-Pa", 1e6)])
def test_each_table_has_its_solvers_order_and_strain(units, factor):
    stress = factor * np.array(STRESS)
    expected = {
        "abaqus-table": [[200000 * factor, 0.3], *zip(stress, PEEQ, strict=True)],
        "ansys-table": np.column_stack([PEEQ, stress]),
        "code-aster-table": np.column_stack([TOTAL, stress]),
    }
    for name, table in expected.items():
        card = STEEL.export(name, units=units)
        assert rows(card) == pytest.approx(np.array(table)) and "MONOTONIC" in card
    compile(STEEL.export("code-aster-table"), "card", "exec")
    assert STEEL.export("flow-curve").splitlines()[-2:] == [
        "0.1,550,measured",
        "1,800,extrapolated",
    ]


def test_without_a_flow_curve_the_table_is_the_hardening_laws():
    steel = calibrate.load_parameters("BT-HT385B")
    for name, order in (("abaqus-table", -1), ("ansys-table", 1)):
        peeq, stress = rows(steel.export(name))[1:, ::order].T
        assert steel.stress(peeq + stress / 205000) == pytest.approx(stress, rel=1e-6)
    assert len(peeq) < 100


def test_calculix_runs_the_table(need, tmp_path):
    STEEL.export("calculix-check", tmp_path / "job.inp")
    subprocess.run([need("ccx"), "job"], cwd=tmp_path, check=True, capture_output=True)
    found = re.findall(r"stresses.*\n\s*1 +1 +\S+ +\S+ +(\S+)", (tmp_path / "job.dat").read_text())
    closed_form = np.interp(np.linspace(0, 0.05, 101)[1:], [0, *TOTAL], [0, *STRESS])
    assert np.array(found, dtype=float) == pytest.approx(closed_form, rel=0.005)
    ours = np.loadtxt(tmp_path / "job_expected.csv", delimiter=",", skiprows=1)[:, 2]
    assert ours == pytest.approx(closed_form, rel=1e-6)


def test_opensees_runs_the_table(need):
    need("openseespy", module=True)
    strains = [0.001, 0.01, 0.05, 0.5]
    script = f"ops.testUniaxialMaterial(1)\nfor e in {strains}:\n ops.setStrain(e); print(ops.getStress())"
    printed = subprocess.check_output(
        [sys.executable, "-c", STEEL.export("opensees-table") + script]
    )
    found = np.array(printed.split()[:4], dtype=float)
    assert found == pytest.approx(np.interp(strains, [0, *TOTAL], [0, *STRESS]))


def test_the_lsdyna_table_reads_back(need):
    need("ansys", module=True)
    from ansys.dyna.core import Deck

    deck = Deck()
    deck.loads(STEEL.export("lsdyna-table"))
    material, curve = deck.keywords
    assert deck.string_keywords == [] and (material.e, material.lcss) == (200000, curve.lcid)
    assert curve.curves.to_numpy() == pytest.approx(np.column_stack([PEEQ, STRESS]))


def test_the_table_replaces_a_decks_cyclic_law(cli, tmp_path):
    STEEL.save(tmp_path / "p.json")
    STEEL.export("abaqus", tmp_path / "model.inp")
    deck = cli("export", "p.json", "--format", "abaqus-table", "--into", "model.inp").stdout
    assert rows(deck) == pytest.approx(rows(STEEL.export("abaqus-table")))
    assert "MONOTONIC" in deck and "*CYCLIC" not in deck

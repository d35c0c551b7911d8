import csv
import io
import re
import subprocess

import numpy as np
import openpyxl
import pandas as pd
import pytest
from cards import FOUR, ISOTROPIC, UPDATED, data_lines, steel
from simulated import STEEL

from calibrate import InputError


def test_the_abaqus_card_of_the_published_steel(cli):
    lines = data_lines(cli("export", "SN490", "--format", "abaqus").stdout)
    assert lines[:9] == [
        "*MATERIAL, NAME=SN490B",
        "*DENSITY",
        "7.85e-09",
        "*ELASTIC",
        "205000.0, 0.3",
        "*PLASTIC, HARDENING=COMBINED, DATATYPE=PARAMETERS, NUMBER BACKSTRESSES=2",
        "172.4, 59349.0, 242.5, 1011.2, 2.5",
        "*CYCLIC HARDENING, PARAMETERS",
        "172.4, 132.9, 9.5",
    ]
    assert (lines[9], lines[15]) == (
        "*MATERIAL, NAME=SN490B_HAZ",
        "1163.0, 59349.0, 242.5, 1011.2, 2.5",
    )


def test_abaqus_wraps_after_eight_and_tabulates_the_updated_law():
    assert [line.count(",") + 1 for line in data_lines(FOUR.export("abaqus"))[6:8]] == [8, 1]
    radius, peeq = np.loadtxt(data_lines(UPDATED.export("abaqus"))[8:], delimiter=",").T
    between = np.geomspace(1e-5, 5, 999)
    exact = 320 + 110 * (1 - np.exp(-12 * between)) - 100 * (1 - np.exp(-190 * between))
    assert np.interp(between, peeq, radius) == pytest.approx(exact, rel=1e-3)


@pytest.mark.parametrize(
    ("units", "factor", "density"), [("m-N-Pa", 1e6, 7850), ("in-kip-ksi", 0.1450377, 7.3455e-7)]
)
def test_units_scale_stresses_and_leave_rates(units, factor, density):
    lines = data_lines(STEEL.export("abaqus", units=units))
    assert float(lines[2]) == pytest.approx(density, rel=1e-3)
    values = np.array(lines[6].split(","), dtype=float)
    assert values == pytest.approx(
        [172.4 * factor, 59349 * factor, 242.5, 1011.2 * factor, 2.5], rel=1e-6
    )
    assert float(data_lines(STEEL.export("lsdyna", units=units), "$")[3][10:20]) == pytest.approx(
        density, rel=1e-3
    )


@pytest.mark.parametrize(
    ("constants", "units"), [(STEEL, "mm-N-MPa"), (UPDATED, "m-N-Pa"), (ISOTROPIC, "in-kip-ksi")]
)
def test_calculix_gives_our_curve(need, tmp_path, constants, units):
    constants.export("calculix-check", tmp_path / "job.inp", units=units)
    subprocess.run([need("ccx"), "job"], cwd=tmp_path, check=True, capture_output=True)
    stress = np.array(
        re.findall(r"stresses.*\n\s*1 +1 +\S+ +\S+ +(\S+)", (tmp_path / "job.dat").read_text()),
        dtype=float,
    )
    expected = pd.read_csv(tmp_path / "job_expected.csv")
    assert stress == pytest.approx(expected.iloc[:, 2], rel=0.005)
    assert stress / stress[-1] * constants.stress([0.05]) == pytest.approx(
        constants.stress(expected["true strain"]), rel=0.005
    )


def test_the_abaqus_check_deck_states_its_peaks():
    deck = STEEL.export("abaqus-check")
    targets = [float(value) for value in re.findall(r"TOP, 3, 3, (\S+)", deck)]
    peaks = [float(value) for value in re.findall(r"step \d: (\S+)", deck)]
    assert len(peaks) == 5 and peaks == pytest.approx(STEEL.stress(targets), rel=1e-5)


@pytest.mark.parametrize("units", ["mm-N-MPa", "m-N-Pa"])
def test_lsdyna_cards_read_back(need, units):
    need("ansys", module=True)
    from ansys.dyna.core import Deck

    factor = 1e6 if units == "m-N-Pa" else 1
    decks = [Deck() for _ in range(3)]
    for deck, constants in zip(decks, (STEEL, FOUR, UPDATED), strict=True):
        deck.loads(constants.export("lsdyna", units=units))
        assert deck.string_keywords == []
    base, layer = decks[0].keywords
    stresses = [base.e, base.sigy, base.hardi, base.hardk1, base.hardk2, layer.sigy]
    assert stresses == pytest.approx(
        factor * np.array([205000, 172.4, 132.9 * 9.5, 59349, 1011.2, 1163]), rel=1e-5
    )
    assert (base.beta, base.gamma1, base.gamma2, base.src, base.idamage) == (9.5, 242.5, 2.5, 0, 0)
    assert (decks[1].keywords[0].hardk3, decks[1].keywords[0].hardk4) == (
        1000 * factor,
        100 * factor,
    )
    material, curve = decks[2].keywords
    assert material.lcss == curve.lcid and curve.curves.iloc[0].tolist() == [0, 320 * factor]


def test_ansys_slots():
    assert data_lines(steel().export("ansys"), "!")[3:] == [
        "TB,CHAB,1,1,2",
        "TBDATA,1,320.0",
        "TBDATA,2,21000.0,140.0",
        "TBDATA,4,900.0,3.0",
        "TB,NLISO,1,1,4,VOCE",
        "TBDATA,1,320.0,0.0,110.0,12.0",
    ]


def test_code_aster_takes_the_saturated_radius():
    found = {"_F": dict, "DEFI_MATERIAU": dict}
    exec(steel().export("code-aster"), found)
    expected = {"R_0": 320, "R_I": 430, "B": 12, "C1_I": 21000, "G1_0": 140, "C2_I": 900, "G2_0": 3}
    assert found["steel"]["CIN2_CHAB"] == expected | {"K": 1, "W": 0, "A_I": 1}


@pytest.mark.parametrize(
    ("constants", "name", "message"),
    [
        (FOUR, "code-aster", "at most 2"),
        (UPDATED, "code-aster", "leaving out D"),
        (UPDATED, "ansys", "leaving out D"),
        (steel(C=[1] * 6, gamma=[1] * 6), "ansys", "at most 5"),
        (steel(C=[1] * 5, gamma=[1] * 5), "lsdyna", "at most 4"),
        (FOUR, "abaqus-subroutine", "no 'fracture' section"),
        (FOUR, "abacus", "Did you mean 'abaqus'"),
    ],
)
def test_what_a_solver_cannot_represent_is_refused(constants, name, message):
    with pytest.raises(InputError, match=message):
        constants.export(name)


BEFORE = b'*Heading\r\n caf\xe9\r\n*Material, name=Bolt\r\n*Elastic\r\n1., .3\r\n*material,\r\n NAME="Core plate"\r\n*Density\r\n7.8e-9,\r\n'
AFTER = b"** \r\n** STEP: one\r\n*Damping, alpha=0.1\r\n*Step\r\n*Static"


def test_a_card_goes_into_a_deck_and_no_other_byte_changes(tmp_path, cli):
    old = b"*Elastic\r\n2e5, .3\r\n*Plastic, hardening=COMBINED\r\n300., 0.\r\n*Cyclic Hardening\r\n300., 0.\r\n"
    (tmp_path / "a.inp").write_bytes(BEFORE + old + AFTER)
    cli("export", "SN490B", "--into", "a.inp", "--material", "core plate", "--out", "b.inp")
    new = "".join(f"{line}\r\n" for line in data_lines(STEEL.export("abaqus"))[3:9]).encode()
    assert (tmp_path / "b.inp").read_bytes() == BEFORE + new + AFTER
    assert STEEL.into_deck(tmp_path / "b.inp", material="Core plate") == BEFORE + new + AFTER
    assert "BOLT, COREPLATE" in cli("export", "SN490B", "--into", "a.inp", status=2).stderr


def test_a_name_stays_text_everywhere(tmp_path):
    name = "50CrMo4 鋼\n*STEP $/CLEAR [exec x]\\"
    for form, mark in (
        ("abaqus", "**"),
        ("ansys", "!"),
        ("opensees-tcl", "#"),
        ("lsdyna", "$"),
        ("code-aster", "#"),
    ):
        card, plain = steel(name).export(form), steel("M_50CrMo4_STEP_CLEAR_exec_x").export(form)
        assert data_lines(card, mark) == data_lines(plain, mark)
        assert card.isascii() and not re.search(r"[\\\[]|.\$", card)
    constants = steel(status={"E": "=1+1 | <b> & 5%"})
    constants.export("xlsx", tmp_path / "a.xlsx")
    cell = openpyxl.load_workbook(tmp_path / "a.xlsx").active["H2"]
    assert (cell.value, cell.data_type) == ("=1+1 | <b> & 5%", "s")
    assert next(csv.DictReader(io.StringIO(constants.export("csv"))))["status"].startswith("'=")
    assert r"\| \<b\>" in constants.export("markdown") and r"\& 5\%" in constants.export("latex")

"""Abaqus/Explicit resamples a table evenly, to 3 % of its range."""

import re

import numpy as np
import pandas as pd
import pytest
from cards import FOUR, blocks, prose, steel
from simulated import STEEL

import calibrate

STEPS = 5000


def resampling_error(table, steps=STEPS):
    stress, strain = table.T
    even = np.linspace(0, strain[-1], steps + 1)
    return np.abs(np.interp(strain, even, np.interp(even, strain, stress)) - stress).max() / np.ptp(
        stress
    )


@pytest.mark.parametrize(
    "constants", [FOUR, *map(calibrate.load_parameters, ["SN490B", "BT-HT385B", "BT-HT440B-SP"])]
)
def test_a_monotonic_table_survives_and_is_still_the_curve(constants):
    card = constants.export("abaqus-table")
    table, modulus = blocks(card, "PLASTIC")[0], blocks(card, "ELASTIC")[0][0, 0]
    assert resampling_error(table, STEPS // 2) < 0.03 and "RTOL" not in card
    strain = np.geomspace(0.003, 5, 300)
    ours = constants.stress(strain)
    assert np.interp(strain - ours / modulus, *table.T[::-1]) == pytest.approx(ours, rel=1e-3)


def test_the_tables_of_measured_steels_survive(shared):
    steels = pd.read_csv(shared / "data" / "steels" / "steels.csv").dropna(subset="sigma0")
    for row in steels.itertuples():
        isotropic = {name: getattr(row, name) for name in ("sigma0", "Q", "b", "D", "a")}
        kinematic = {"C": [row.C1, row.C2], "gamma": [row.gamma1, row.gamma2]}
        constants = steel(law="updated-voce-chaboche", **isotropic, **kinematic)
        for form, keyword in (("abaqus", "CYCLIC HARDENING$"), ("abaqus-table", "PLASTIC")):
            card = constants.export(form)
            (table,) = blocks(card, keyword)
            assert resampling_error(table) < 0.03 and "RTOL" not in card, row.name


def test_a_knee_too_sharp_comes_with_its_mend(tmp_path):
    sharp = steel(C=[2e6, 500], gamma=[1e4, 1])
    card = sharp.export("abaqus-table")
    tolerance = float(re.search(r"RTOL=(\S+)", prose(card))[1])
    assert 0.03 < resampling_error(blocks(card, "PLASTIC")[0]) <= tolerance
    deck = tmp_path / "a.inp"
    deck.write_text("*Material, name=A\n*Elastic\n1., .3\n")
    clean = STEEL.into_deck(deck, table=True)
    assert b"RTOL" in sharp.into_deck(deck, deck, table=True)
    assert STEEL.into_deck(deck, table=True) == clean and b"DENSITY" not in clean


def test_steel_that_does_not_harden_has_a_level_table():
    (table,) = blocks(steel(Q=0, C=[], gamma=[]).export("abaqus"), "PLASTIC")
    assert table[:, 0].tolist() == [320, 320]

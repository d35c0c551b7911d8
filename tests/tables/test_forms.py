"""Single forms of header and layout, each with the value that it must give."""

import numpy as np
import pandas as pd
import pytest
from pulls import Pull, save_rows

import calibrate
from calibrate import InputError, member

PULL = Pull()
TABLE = PULL.table()
RAW = TABLE[["time", "force", "extensometer"]].to_numpy().tolist()
HEADER = ["Time [s]", "Load [N]", "Extensometer [mm]"]
SIZES = [["Diameter", 10, "mm"], ["Gauge length", 50, "mm"]]
TRUE = np.column_stack([np.log1p(TABLE["strain"]), TABLE["stress"] * (1 + TABLE["strain"])])
NOMINAL = TABLE[["strain", "stress"]].to_numpy()
BENT = np.minimum(TABLE["strain"], 0.002) / 8

FORMS = {
    "sizes in a table": [["Name", "Diameter", "Gauge_Length"], ["Unit:", "mm", "mm"], ["A", 10, 50], [], HEADER, *RAW],
    "an area": [["Area (mm2)", np.pi * 25], SIZES[1], HEADER, *RAW],
    "a nominal size too": [["Nominal diameter", 10.5, "mm"], *SIZES, HEADER, *RAW],
    "names over channels": [*SIZES, ["Time", "Load", "Extensometer"], ["CH0", "CH1", "CH2"], ["s", "N", "mm"], *RAW],
    "true over a group": [["True", ""], ["Strain", "Stress"], ["-", "MPa"], *TRUE.tolist()],
    "true by the force": [["Force [N]", "Strain", "Stress [MPa]"], *np.column_stack([TABLE["force"], TRUE]).tolist()],
    "two gauges": [["Strain 1", "Strain 2", "Stress [MPa]"], *zip(TABLE["strain"] + BENT, TABLE["strain"] - BENT, TABLE["stress"], strict=True)],
    "percent in the cells": [["Strain", "Stress [MPa]"], *([f"{100 * e:.6f}%", s] for e, s in NOMINAL)],
    "row numbers with no name": [["Strain", "Stress [MPa]"], *([i, *row] for i, row in enumerate(NOMINAL, 1))],
    "remarks to the right": [*SIZES, HEADER, *RAW[:9], [*RAW[9], "", "Rm", 510], *RAW[10:]],
    "maxima with no label": [["Strain", "Stress [MPa]"], *NOMINAL.tolist(), [], [0.262, 510]],
    "results below": [*SIZES, HEADER, *RAW, [], ["No.", "Rm [MPa]", "A [%]"], [1, 510, 26]],
    "an offset line beside": [["Strain", "Stress [MPa]"] * 2, *([*row, *([0.002 + i / 400, 512 * i] if i < 2 else [])] for i, row in enumerate(NOMINAL))],
    "a last line cut short": [*SIZES, HEADER, *RAW, [90, RAW[-1][1], 1]],
}  # fmt: skip


@pytest.mark.parametrize("form", FORMS)
def test_a_form(tmp_path, form):
    found = calibrate.inspect(save_rows(tmp_path / "a.csv", FORMS[form])).to_dict()
    assert found["properties"] == pytest.approx(PULL.properties, rel=0.003)
    assert found["tests"] == []


OTHER = Pull(diameter=8).table()[["time", "force", "extensometer"]].to_numpy()
STACKS = {
    "a table of sizes": [["", "Diameter", "Gauge length"], ["", "(mm)", "(mm)"], [1, 10, 50], [2, 8, 50], [3, 8, 50], [], *[HEADER, *RAW], *[HEADER, *OTHER.tolist()] * 2],
    "one gauge length": [*SIZES, HEADER, *RAW, ["Diameter", 8, "mm"], HEADER, *OTHER.tolist()],
    "other columns": [*SIZES, HEADER, *RAW, ["Diameter", 8, "mm"], HEADER[::-1], *OTHER[:, ::-1].tolist()],
    "a column of names": [["Specimen", *HEADER[1:], "Diameter [mm]", "L0 [mm]"], *(["A", *r[1:], 10, 50] for r in RAW), *(["B", *r[1:], 8, 50] for r in OTHER)],
}  # fmt: skip


@pytest.mark.parametrize("form", STACKS)
def test_each_stacked_test_has_its_own_sizes(tmp_path, form):
    path = save_rows(tmp_path / "a.csv", STACKS[form])
    for test, diameter in ((1, 10), (2, 8)):
        found = calibrate.inspect(path, test=test).to_dict()
        assert found["dimensions"] == {"diameter": diameter, "gauge_length": 50}
        assert found["properties"] == pytest.approx(PULL.properties, rel=0.003)
        assert calibrate.inspect(path, test=test).warnings == []


BESIDE = [HEADER * 2, *np.hstack([RAW, OTHER]).tolist()]


@pytest.mark.parametrize("rows", [[HEADER, *RAW, HEADER, *OTHER.tolist()], BESIDE])
def test_a_section_taken_from_the_first_test_is_a_warning(tmp_path, rows):
    path = save_rows(tmp_path / "a.csv", [*SIZES, *rows])
    assert calibrate.inspect(path, test=1).warnings == []
    assert "no section of its own" in calibrate.inspect(path, test=2).warnings[0]
    assert any("no section of its own" in text for text in calibrate.load(path).warnings)
    mended = calibrate.inspect(path, test=2, dimensions={"diameter": 8})
    assert mended.warnings == []
    assert mended.to_dict()["properties"] == pytest.approx(PULL.properties, rel=0.003)


def test_a_section_for_each_test_beside_another_is_no_warning(tmp_path):
    sizes = [["Diameter", 10, "mm", "Diameter", 8, "mm"], SIZES[1]]
    found = calibrate.inspect(save_rows(tmp_path / "a.csv", [*sizes, *BESIDE]), test=2)
    assert (found.to_dict()["dimensions"]["diameter"], found.warnings) == (8, [])


def test_an_elastic_first_stage_is_no_test_of_its_own(tmp_path):
    stress = 250 * np.sin(np.linspace(0, 2 * np.pi, 41))
    stage = np.column_stack([np.arange(41), stress / PULL.E, stress]).tolist()
    header, rows = ["Time [s]", "Strain", "Stress [MPa]"], TABLE[["time", "strain", "stress"]]
    path = save_rows(tmp_path / "a.csv", [header, *stage, header, *rows.to_numpy().tolist()])
    assert len(calibrate.Inspection.tests(path)) == 1


def test_a_unit_that_the_user_gives_to_volts_stands():
    table = TABLE[["strain", "stress"]].set_axis(["Strain", "Stress [V]"], axis=1)
    found = calibrate.inspect(table, columns={"stress": {"column": 2, "unit": "MPa"}})
    assert found.to_dict()["properties"] == pytest.approx(PULL.properties, rel=0.003)


def test_a_last_reading_at_the_peak_of_every_cycle_is_no_row_of_maxima():
    loop = [[0, 300], [0.01, 400], [0.006, -300], [0, -350], [-0.01, -400], [-0.006, 250]]
    table = pd.DataFrame(
        [[0, 0], [0.001, 200], *loop[1:], *loop * 5, *loop[:2]], columns=["Strain", "Stress [MPa]"]
    )
    assert calibrate.inspect(table).to_dict()["rows"] == len(table)


def test_a_campaign_that_picks_lines_or_columns_from_several_tests_needs_no_test(tmp_path):
    stacked = save_rows(
        tmp_path / "a.csv",
        [["Strain", "Stress [MPa]"], *NOMINAL.tolist(), *(NOMINAL * [1, 1.1]).tolist()],
    )
    beside = save_rows(
        tmp_path / "b.csv",
        [["Strain", "Stress [MPa]"] * 2, *np.hstack([NOMINAL, NOMINAL * [1, 1.1]]).tolist()],
    )
    coupons = [
        {"file": stacked.name, "clean": {"lines": [len(TABLE) + 2, 999]}},
        {"file": beside.name, "columns": {"strain": 3, "stress": 4}},
    ]
    for coupon in calibrate.load({"coupons": coupons}, within=tmp_path).coupons.values():
        assert coupon.to_frame()["stress"].max() == pytest.approx(561)


@pytest.mark.parametrize(
    ("unit", "factor"), [("0.01 rad", 100), ("x10^-3 rad", 1e3), ("1/1000 rad", 1e3)]
)
def test_a_factor_in_a_unit(unit, factor):
    rotation = 0.03 * np.sin(np.linspace(0, 4 * np.pi, 400))
    table = pd.DataFrame(
        {f"Rotation ({unit})": factor * rotation, "Moment [x10 kNm]": 12 * np.tanh(rotation / 0.01)}
    )
    plain = table.set_axis(["Rotation [rad]", "Moment [kN m]"], axis=1) * [1 / factor, 10]
    found, expected = (member.cycles(each, strength=1e8) for each in (table, plain))
    for name in ("peak_load", "yield_deformation"):
        assert found[name] == pytest.approx(expected[name])


DISTANCE = np.arange(0.1, 3, 0.2)
HARDNESS = np.where(DISTANCE < 1, 436.0, 170.0)


@pytest.mark.parametrize(
    "others",
    [
        {"X [mm]": 12 + DISTANCE, "Indentation depth [um]": 200 / HARDNESS**0.5},
        {"HV2": HARDNESS, "HV3": HARDNESS},
        {"Base metal HV": 170 + DISTANCE, "Rm from HV [MPa]": 3.2 * HARDNESS},
        {"Verdict": np.where(HARDNESS > 380, "NOK", "OK")},
    ],
    ids=", ".join,
)
def test_what_stands_beside_a_traverse(others):
    found = calibrate.hardness(pd.DataFrame({"Distance [mm]": DISTANCE, "HV1": HARDNESS} | others))
    assert (found.depth, found.yield_stress) == pytest.approx((1, -90.7 + 2.876 * 436))


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"Distance [10 µm]": 100 * DISTANCE, "HV": HARDNESS}, "not a unit of displacement"),
        ({"Distance [mm]": DISTANCE, "Hardness": HARDNESS, "Method": "HK 0.5"}, "Give Vickers"),
        ({"X [mm]": 12 + DISTANCE, "HV": HARDNESS}, "from the cut face"),
    ],
)
def test_a_traverse_that_would_mislead(table, message):
    with pytest.raises(InputError, match=message):
        calibrate.hardness(pd.DataFrame(table))


def test_a_blank_correlation_is_none():
    table = pd.DataFrame({"Distance [mm]": DISTANCE, "HV": HARDNESS})
    found = calibrate.hardness(table, correlation="")
    assert found.yield_stress == pytest.approx(-90.7 + 2.876 * 436)

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from simulated import write

import calibrate
from calibrate import InputError

DISTANCE = np.round(np.arange(0.1, 3, 0.2), 1)
STEP = np.where(DISTANCE < 1, 436.0, 170.0)
HEADER = "Distance [mm],HV"


def test_a_step_by_hand(tmp_path, cli):
    write(tmp_path / "t.csv", HEADER, DISTANCE, STEP)
    found = json.loads(cli("hardness", "t.csv", "--json", "--plot", "t.png").stdout)
    assert (found["depth"], found["yield_stress"]) == pytest.approx((1.0, -90.7 + 2.876 * 436))
    assert "rough" in found["notes"][0] and found["warnings"] == []


def test_a_slope_ends_at_half_its_rise(tmp_path):
    distance = np.linspace(0, 6, 61)
    found = calibrate.hardness(
        write(tmp_path / "t.csv", HEADER, distance, np.maximum(500 - 160 * distance, 180))
    )
    assert (found.depth, found.to_dict()["hardness"]) == pytest.approx((1.0, 420), rel=0.005)


@settings(max_examples=60)
@given(
    st.sampled_from([",", ";", "\t"]),
    st.sampled_from(["utf-8", "utf-16", "cp1252"]),
    st.sampled_from([("Abstand [µm]", 1000), ("Depth (mm)", 1)]),
    st.sampled_from(["", "x", "0", "failed", "120"]),
    st.booleans(),
)
def test_repeated_lines_and_failed_indents_however_saved(
    tmp_path, separator, encoding, distance, failure, wide
):
    lines = [[f"{value + shift:.0f}" for value in STEP] for shift in (-4, 0, 4)]
    lines[1][2] = failure
    places = [
        f"{d * distance[1]:g}".replace(".", "." if separator == "," else ",") for d in DISTANCE
    ]
    rows = [
        [distance[0], "Härte 1 [HV]", "Härte 2 [HV]", "Härte 3 [HV]"],
        *zip(places, *lines, strict=True),
    ]
    if not wide:
        rows = [
            [distance[0], "HV0.3"],
            *(row for line in lines for row in zip(places, line, strict=True)),
        ]
    (tmp_path / "t.csv").write_bytes("\r\n".join(map(separator.join, rows)).encode(encoding))
    found = calibrate.hardness(tmp_path / "t.csv")
    assert (found.depth, found.yield_stress) == pytest.approx((1.0, 1163.236))
    assert "failed" in found.warnings[0]


def test_a_flag_column(tmp_path):
    write(
        tmp_path / "t.csv",
        f"{HEADER},Valid",
        DISTANCE,
        STEP - 60 * (DISTANCE == 0.3),
        DISTANCE != 0.3,
    )
    assert calibrate.hardness(tmp_path / "t.csv").yield_stress == pytest.approx(1163.236)


def test_outside_the_correlation(tmp_path):
    assert (
        "129 to 632 HV"
        in calibrate.hardness(write(tmp_path / "t.csv", HEADER, DISTANCE, 1.6 * STEP)).warnings[0]
    )


def test_a_labs_own_line_has_the_textbook_interval(tmp_path):
    vickers, stress = np.array([150, 220, 310, 450, 520]), np.array([340, 560, 790, 1210, 1350])
    pairs = write(tmp_path / "p.csv", "HV,Yield stress [MPa]", vickers, stress)
    found = calibrate.hardness(
        write(tmp_path / "t.csv", HEADER, DISTANCE, STEP), correlation=pairs
    ).to_dict()
    line = stats.linregress(vickers, stress)
    scatter = np.sqrt(((stress - line.intercept - line.slope * vickers) ** 2).sum() / 3)
    half = (
        stats.t.ppf(0.95, 3)
        * scatter
        * np.sqrt(1.2 + (436 - vickers.mean()) ** 2 / (5 * vickers.var()))
    )
    assert found["yield_interval"] == pytest.approx(
        line.intercept + line.slope * 436 + np.array([-half, half])
    )


@pytest.mark.parametrize(
    ("header", "hardness", "message"),
    [
        (HEADER, STEP[::-1], "no hardened layer"),
        ("Distance,HV", STEP, "'Distance' has no unit"),
        ("Distance [mm],Hardness [HRC]", STEP / 10, "Vickers"),
    ],
)
def test_refusals(tmp_path, header, hardness, message):
    with pytest.raises(InputError, match=f"t.csv: .*{message}"):
        calibrate.hardness(write(tmp_path / "t.csv", header, DISTANCE, hardness))


def test_matching_the_proof_stress():
    data = calibrate.load_parameters("SN490B").to_dict()
    data["gas_cut"]["match"] = "proof"
    layer = calibrate.load_parameters(data)._file.layer_law()
    assert layer.sigma0 < 1100 and layer.flow_stress(np.array(0.002)) == pytest.approx(1163)

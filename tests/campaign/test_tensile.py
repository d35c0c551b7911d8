"""Tensile coupons with their shoulders, followed through the neck."""

import numpy as np
import pytest
from simulated import STEEL, path_through, write

import calibrate
from calibrate.specimens.shapes import TensileRound


def pulled(shape, sizes, folder, header, *columns, **coupon):
    write(folder / "a.csv", header, *columns)
    plan = {
        "specimens": {"s": {"shape": shape, **sizes}},
        "coupons": [{"file": "a.csv", "specimen": "s", **coupon}],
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


@pytest.fixture(scope="module")
def necked(tmp_path_factory):
    """The elongation and force of the example bar, well into its neck."""
    path, folder = path_through(0.02, 0.3, 18.0), tmp_path_factory.mktemp("necked")
    columns = "Time [s],Displacement [mm]", np.arange(path.size), path
    campaign = pulled("tensile-round", TensileRound.example, folder, *columns)
    return path, campaign.simulate(STEEL, progress=False)["a"]["force"].to_numpy()


def test_a_fit_through_the_neck_gives_back_the_flow_curve(tmp_path, necked):
    assert necked[1][-1] < 0.9 * necked[1].max()
    columns = "Displacement [mm],Force [N]", *necked
    campaign = pulled("tensile-round", TensileRound.example, tmp_path, *columns, use=["hardening"])
    result, strain = campaign.fit(progress=False), np.linspace(0, 0.7, 141)
    assert result.error_percent < 0.1
    assert result.parameters.stress(strain) == pytest.approx(STEEL.stress(strain), rel=0.01)


@pytest.mark.parametrize(
    ("preamble", "words"),
    [
        ("Diameter [mm],9.7", "section of 73.9 mm2, but its specimen's 78.54"),
        ("Gauge length [mm],25", "gauge length of 25 mm, but its specimen's 50"),
        ("Diameter [mm],10.02", None),
    ],
)
def test_other_sizes_in_the_file_draw_a_warning(tmp_path, necked, preamble, words):
    columns = f"{preamble}\nDisplacement [mm],Force [N]", *necked
    found = pulled("tensile-round", TensileRound.example, tmp_path, *columns, crack="end").warnings
    disputes = [text for text in found if "The file gives" in text]
    assert [words in text for text in disputes] == ([True] if words else [])


@pytest.mark.parametrize(("displacement", "disputed"), [(0.35, True), (17.5, False)])
def test_a_crack_given_as_a_strain_is_disputed(tmp_path, necked, displacement, disputed):
    columns = "Strain [%],Stress [MPa]", 2 * necked[0], necked[1] / (25 * np.pi)
    crack = {"excursion": 1, "displacement": displacement}
    found = pulled("tensile-round", TensileRound.example, tmp_path, *columns, crack=crack).warnings
    assert any("in mm and not a strain" in text for text in found) == disputed


@pytest.mark.parametrize(("reach", "disputed"), [(3.0, True), (18.0, False)])
def test_a_record_that_stops_before_its_neck_is_disputed(tmp_path, necked, reach, disputed):
    columns = "Displacement [mm],Force [N]", *(each[necked[0] <= reach] for each in necked)
    found = pulled("tensile-round", TensileRound.example, tmp_path, *columns, crack="end").warnings
    assert any("before any neck" in text for text in found) == disputed


def test_a_sheet_cannot_thin_to_nothing():
    sizes = {"width": 25, "thickness": 1, "parallel_length": 60, "shoulder_radius": 25}
    plan = {
        "specimens": {
            "s": {"shape": "tensile-flat", "gauge_length": 50, "grip_width": 30, **sizes}
        },
        "coupons": [{"name": "a", "specimen": "s", "protocol": [15.1], "crack": "end"}],
    }
    law = {"E": 205000, "poisson": 0.3, "sigma0": 330, "Q": 120, "b": 14}
    steel = {
        "format": 1,
        "material": "a",
        "hardening": law | {"C": [12e3, 700], "gamma": [160, 1.5]},
    }
    with pytest.raises(calibrate.SolverError, match="neck drawn to a point"):
        calibrate.load(plan).simulate(steel, progress=False)

"""The shared files that the first release misread or refused, against their stated values."""

import json
import shutil

import pytest
from pytest import approx

import calibrate
from calibrate import InputError


@pytest.fixture
def files(shared):
    return shared / "data" / "ordinary_files"


def summary(path, **options):
    return calibrate.inspect(path, **options).to_dict()


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("sparse_elastic_stainless.csv", {"proof_stress": 233, "uniform_elongation": 0.617}),
        ("strain_blank_after_removal.csv", {"tensile_strength": 510}),
        ("crosshead_named_extension.csv", {"E": 205_000, "tensile_strength": 510}),
        ("coupon_total_row.csv", {"tensile_strength": 510}),
        ("russian_bluehill_cp1251.csv", {"tensile_strength": 510}),
        ("turkish_bluehill.csv", {"tensile_strength": 510}),
        ("yield_plateau.csv", {"proof_stress": 500}),
    ],
)
def test_properties(files, name, expected):
    found = summary(files / name)["properties"]
    assert {key: found[key] for key in expected} == approx(expected, rel=0.005)
    assert 195_000 < found.get("E", 197_000) < 206_000


def test_recoil_is_no_excursion(files):
    assert summary(files / "break_with_recoil.csv")["crack"] == {
        "excursion": 1,
        "displacement": 1.5,
    }
    result = calibrate.load(files / "break_with_recoil.toml").fit(
        progress=False, hardening="SN490B"
    )
    row = result.cracks.iloc[0]
    assert (row["observed_excursion"], row["observed_displacement"]) == (1, approx(1.5))


def test_an_inner_loop_is_no_crack(files):
    found = summary(files / "inner_loop_false_crack.csv")
    assert (len(found["excursions"]), found["crack"]) == (9, None)


def test_drift_flips_nothing(files):
    found = calibrate.inspect(files / "gleeble_heating_then_load.csv")
    assert found.to_dict()["channels"]["strain"]["max"] == 0.96
    # The clean curve starts where loading does, at -0.016.
    assert found.to_frame()["strain"].max() == approx(0.96 + 0.016, abs=0.002)
    assert "Reversed" not in str(found)


def test_a_gauge_out_of_range_is_not_fitted(files):
    (coupon,) = calibrate.load(files / "gauge_over_range.csv").coupons.values()
    assert coupon.to_frame()["strain"].max() == approx(0.068, abs=3e-4)


@pytest.mark.parametrize("name", ["flow_curve_plastic_strain", "flow_curve_named_plastic"])
def test_a_flow_curve_gives_no_modulus(files, name):
    assert summary(files / f"{name}.csv")["channels"]["strain"]["plastic"]
    result = calibrate.load(files / f"{name}.csv").fit(progress=False)
    law = result.parameters.to_dict()["hardening"]
    assert (law["E"], law["status"]["E"]) == (205_000, "assumed")
    assert law["sigma0"] == approx(400, rel=0.02) and result.error_percent < 0.5


def test_split_thousands_are_refused_at_their_line(files):
    with pytest.raises(InputError, match=r"line 3 .* commas inside its numbers"):
        calibrate.inspect(files / "unquoted_thousands.csv")


def test_totals_are_no_reading(files):
    assert summary(files / "coupon_total_row.csv")["rows"] == 40


def test_two_specimens(files, tmp_path, cli):
    path = shutil.copy(files / "bluehill_two_specimens.csv", tmp_path / "bars.csv")
    assert [row["largest_force"] for row in summary(path)["tests"]] == approx(
        [40055, 40856], abs=0.5
    )
    second = json.loads(cli("inspect", path, "--test", 2, "--json").stdout)
    assert second["channels"]["force"]["max"] == approx(40856, abs=0.5)
    for campaign in (calibrate.load(path), calibrate.load(calibrate.init(tmp_path))):
        peaks = {n: c.to_frame()["stress"].max() for n, c in campaign.coupons.items()}
        assert peaks == approx({"bars-1": 510, "bars-2": 520.2})


def test_the_advice_on_a_file_with_no_header_works(files):
    columns = {"strain": "1 [mm/mm]", "stress": "2 [MPa]"}
    with pytest.raises(InputError) as refusal:
        calibrate.inspect(files / "headerless_strain_stress.txt")
    assert f"columns={json.dumps(columns)}" in str(refusal.value)
    channels = summary(files / "headerless_strain_stress.txt", columns=columns)["channels"]
    assert (channels["strain"]["max"], channels["stress"]["max"]) == approx((0.242, 510), rel=1e-3)


def test_units_in_angle_brackets(files):
    found = summary(files / "vda_angle_units.txt")
    assert found["channels"]["force"]["max"] == 10_200
    assert found["dimensions"] == {"width": 20, "thickness": 1, "gauge_length": 80}


def test_shift_jis_and_the_mean_axial_strain(files):
    strain = summary(files / "sjis_logger.csv")["channels"]["strain"]
    assert (strain["column"], strain["max"]) == ("縦-平均 μ", approx(0.242065))


def test_the_named_load_cell(files):
    (coupon,) = calibrate.load(files / "two_loads.toml").coupons.values()
    assert coupon.to_frame()["force"].max() == approx(18_900, abs=50)


@pytest.mark.parametrize("name", ["flipped_pull", "spike"])
def test_simulate_follows_the_clean_path(files, name):
    table = calibrate.load(files / f"{name}.toml").simulate("SN490B", progress=False)[name]
    assert table["displacement"].between(-0.001, 2.51).all()
    assert table["displacement"].diff().min() > -0.002


@pytest.mark.parametrize(
    ("name", "stress"), [("emco_traverse_xy", 1049), ("traverse_first_indent_blank", 1044)]
)
def test_traverses(files, name, stress):
    found = calibrate.hardness(files / f"{name}.csv")
    assert (found.depth, found.yield_stress) == (approx(0.96, abs=0.01), approx(stress, abs=1))


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("life_event_censored.csv", {}),
        ("life_half_range.csv", {}),
        ("life_two_sheets.xlsx", {"sheet": "Base"}),
        ("life_header_taken_as_units.csv", {"columns": {"amplitude": "strain"}}),
    ],
)
def test_lives(files, name, options):
    found = calibrate.fatigue(files / name, **options).to_dict()
    assert (found["coefficient"], found["exponent"]) == approx((0.1261, -0.3353), abs=1e-4)


def test_a_bare_strain_asks_amplitude_or_range(files):
    with pytest.raises(InputError, match=r"amplitude or range\?"):
        calibrate.fatigue(files / "life_header_taken_as_units.csv")

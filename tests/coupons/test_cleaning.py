import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from simulated import STEEL, bar_file, path_through, write

import calibrate
from calibrate import InputError

BAR = {
    "shape": "notched-round",
    "diameter": 12,
    "notch_diameter": 6,
    "notch_radius": 3,
    "gauge_length": 25,
}
HEADER = "Displacement [mm],Force [N]"


def coupon(folder, *columns, header=HEADER, specimen=BAR, **entry):
    before = write(folder / "a.csv", header, *columns).read_bytes()
    plan = {"specimens": {"s": specimen}, "coupons": [{"file": "a.csv", "specimen": "s", **entry}]}
    found = calibrate.load(plan, within=folder).coupons["a"]
    assert (folder / "a.csv").read_bytes() == before
    return found


def simulate(folder, displacement):
    write(folder / "plan.csv", HEADER, displacement, 0 * displacement)
    plan = {"specimens": {"s": BAR}, "coupons": [{"file": "plan.csv", "specimen": "s"}]}
    return displacement, calibrate.load(plan, within=folder).simulate(STEEL, progress=False)[
        "plan"
    ]["force"].to_numpy()


@pytest.fixture(scope="module")
def pull(tmp_path_factory):
    return simulate(tmp_path_factory.mktemp("pull"), np.linspace(0, 1.8, 3000))


@pytest.fixture(scope="module")
def cycles(tmp_path_factory):
    return simulate(
        tmp_path_factory.mktemp("cycles"), path_through(*[0.3, -0.3] * 5, 0.3, rows=800)
    )


def noisy(u, f, seed=0):
    rng = np.random.default_rng(seed)
    return u + rng.normal(0, 3e-4, u.size), f + rng.normal(0, 60, f.size)


def broken(u, f):
    """A drop over 0.1 mm, and then the machine running on."""
    return np.append(u, u[-1] + np.linspace(0, 1, 500)), np.append(
        f, f[-1] * np.maximum(1 - np.arange(500) / 50, 0)
    )


def test_measured_cracks_are_detected(shared):
    folder = shared / "data" / "sm490a"
    for name, expected in (("mono_R1", 1.253), ("mono_R3", 1.608), ("mono_R10", 2.437)):
        crack = calibrate.inspect(folder / f"{name}.csv").to_dict()["crack"]
        assert crack == {"excursion": 1, "displacement": pytest.approx(expected, rel=0.05)}
    assert calibrate.inspect(folder / "cyclic_R1.csv").to_dict()["crack"]["excursion"] == 11
    run_outs = [
        folder / "cyclic_R3_opening.csv",
        *shared.glob("reference/*/*.csv"),
        *shared.glob("data/s355*/*"),
    ]
    assert [path.name for path in run_outs if calibrate.inspect(path).to_dict()["crack"]] == []


@pytest.mark.parametrize("signs", [(1, 1), (1, -1), (-1, 1), (-1, -1)])
@pytest.mark.parametrize("seed", range(3))
def test_offsets_signs_noise_and_the_break(tmp_path, pull, signs, seed):
    u, f = noisy(*broken(*pull), seed)
    found = coupon(tmp_path, signs[0] * (u + 3.2), signs[1] * (f + 900))
    curve = found.to_frame()
    assert found.crack == {"excursion": 1, "displacement": pytest.approx(5.0, abs=0.02)}
    assert curve["displacement"][2000] == pytest.approx(pull[0][2000], abs=0.003)
    assert curve["force"][1000:2000].mean() == pytest.approx(pull[1][1000:2000].mean(), rel=0.005)
    assert len(curve) < 3060
    assert ("Reversed" in " ".join(found.notes)) == (signs != (1, 1))


def test_a_sudden_break_with_the_gauge_springing_back(tmp_path, pull):
    u, f = noisy(*pull, seed=3)
    u[-3] = u.max() + 1e-4
    found = coupon(tmp_path, np.append(u, [0.4, 0, 0]), np.append(f, [0, 0, 0]))
    assert found.crack == {"excursion": 1, "displacement": pytest.approx(1.8, abs=0.01)}


def test_a_toe_is_put_on_the_elastic_line(tmp_path, pull):
    u, f = pull
    slack = 0.05 * np.minimum(np.sqrt(f.clip(0) / 2000), 1)
    assert coupon(tmp_path, u + slack, f).to_frame()["displacement"].iloc[-1] == pytest.approx(
        1.8, abs=0.003
    )
    assert (
        coupon(tmp_path, u + slack, f, clean={"toe": False}).to_frame()["displacement"].iloc[-1]
        > 1.83
    )


def test_jitter_holds_and_spikes_are_no_excursions(tmp_path, cycles):
    held = np.repeat(
        np.arange(cycles[0].size), np.where(np.arange(cycles[0].size) % 400 == 0, 60, 1)
    )
    u, f = cycles[0][held], cycles[1][held] * np.where(np.diff(held, prepend=-1) == 0, 0.96, 1)
    u, f = noisy(u, f)
    u[3000] = 7.0
    found = coupon(tmp_path, u, f)
    assert found.to_frame()["excursion"].max() == 11
    assert found.crack is None
    assert "line 3002" in found.warnings[0] and "run-out" in found.warnings[1]


def test_the_loss_of_peak_load_is_a_crack_and_softening_is_not(tmp_path, cycles):
    u, f = cycles
    excursion = (np.arange(u.size) - 1) // 800 + 1
    cracked = np.where(f > 0, f * np.select([excursion >= 11, excursion >= 9], [0.55, 0.8], 1), f)
    assert coupon(tmp_path, *noisy(u, cracked)).crack["excursion"] == 9
    assert coupon(tmp_path, *noisy(u, f * np.linspace(1, 0.72, u.size))).crack is None


def test_necking_and_unloading_is_a_run_out(tmp_path):
    u, f = simulate(tmp_path, np.append(np.linspace(0, 2, 900), np.linspace(2, 1.965, 40)))
    assert f[899] < 0.85 * f.max()
    assert coupon(tmp_path, *noisy(u, f)).crack is None


def test_thinning_keeps_the_peaks(tmp_path, cycles):
    u, f = noisy(*cycles)
    coupon(tmp_path, u, f)
    plan = {"specimens": {"s": BAR}, "coupons": [{"file": "a.csv", "specimen": "s"}]}
    thinned = calibrate.load(plan, within=tmp_path)._loaded.coupons[0].test.curve
    assert len(thinned) < u.size / 2
    for kept, whole in ((thinned.deformation, u), (thinned.load, f)):
        assert (kept.min(), kept.max()) == pytest.approx((whole.min(), whole.max()))


def test_the_extensometer_comes_off(shared, tmp_path):
    path = shared / "data/machine_exports/S355_HEB500_web_C9_LP1_from_xlsx.csv"
    found = calibrate.inspect(path, clean={"carry_on": False})
    assert found.to_frame()["strain"].iloc[-1] == pytest.approx(0.134, abs=0.002)
    assert "extensometer" in found.warnings[0]
    assert found.to_dict()["properties"]["tensile_strength"] == pytest.approx(490.5, abs=0.1)


def test_a_frozen_extensometer(tmp_path):
    strain = np.append(np.linspace(0, 0.003, 50), np.linspace(0.0031, 0.2, 500))
    columns = np.minimum(strain, 0.05), STEEL.stress(strain)
    found = coupon(
        tmp_path, *columns, header="True strain,True stress [MPa]", specimen={"shape": "smooth"}
    )
    assert found.to_frame()["true_stress"].max() == pytest.approx(
        STEEL.stress([0.05])[0], rel=0.005
    )


def test_excursion_measures_of_a_perfectly_plastic_loop(tmp_path):
    hardening = {"E": 200000, "sigma0": 400, "Q": 0, "b": 0, "C": [], "gamma": []}
    strain = path_through(0.01, -0.01, 0.01, rows=500)
    stress = calibrate.load_parameters({"hardening": hardening}).stress(strain)
    found = calibrate.inspect(
        write(tmp_path / "a.csv", "True strain,True stress [MPa]", strain, stress)
    )
    expected = {"excursion": 2, "end": -0.01, "range": 0.02, "peak": -400, "energy": 400 * 0.016}
    assert found.to_dict()["excursions"][1] == pytest.approx(expected, rel=1e-3)


def test_physical_checks(tmp_path, pull):
    u, f = pull
    assert "machine compliance" in coupon(tmp_path, u + f / 5e5, f, crack=False).warnings[0]
    assert coupon(tmp_path, u, f, crack=False).warnings == []
    for header, message in [
        ("Displacement [mm],Force [kN]", "unit of the force"),
        ("Displacement [in],Force [N]", "unit of the displacement"),
        ("Displacement [um],Force [N]", "elastic stiffness"),
        ("Displacement [mm],Force [lbf]", "elastic stiffness"),
    ]:
        with pytest.raises(InputError, match=f"coupon 'a'.*{message}"):
            coupon(tmp_path, u, f, header=header)
    strain = path_through(0.008, -0.008)
    with pytest.raises(InputError, match="elastic modulus"):
        columns = 100 * strain, STEEL.stress(strain)
        coupon(tmp_path, *columns, header="Strain,Stress [MPa]", specimen={"shape": "smooth"})


@pytest.mark.parametrize(
    "name", ["sm490a/cyclic_R3_opening", "../reference/round_cyclic/sharp_small"]
)
def test_a_record_that_is_cut_off_anywhere_shows_no_crack(shared, tmp_path, name):
    lines = (shared / "data" / f"{name}.csv").read_text().splitlines(keepends=True)
    for count in range(60, len(lines), 3):
        (tmp_path / "a.csv").write_text("".join(lines[:count]))
        assert calibrate.inspect(tmp_path / "a.csv").to_dict()["crack"] is None, count


@pytest.mark.parametrize(
    ("back", "shares"),
    [
        ([0.003, 0.01, 0.007, 0.005, -0.005], [0.98, 0.9, 0.6, 0.3, 0.02]),
        ([0.02, 0.03, 0.03], [0.45, 0.01, 0]),  # as far as unloading would take it, but at once
        ([0.3, 0.5, 0.6, 0.6], [0.7, 0.4, 0.1, 0]),
        ([0.001, 0.002, 0.002], [0.8, 0.6, 0.35]),  # the record ends within the drop
        ([-0.01, 0.02, 0.01, 0.01], [0.01, -0.5, 0.4, 0]),  # the load cell rings
    ],
)
def test_recoil_at_the_break_is_no_excursion(tmp_path, pull, back, shares):
    u, f = pull
    found = coupon(
        tmp_path, np.append(u, 1.8 - np.array(back)), np.append(f, f[-1] * np.array(shares))
    )
    assert found.crack == {"excursion": 1, "displacement": pytest.approx(1.8, abs=0.011)}
    assert found.to_frame()["excursion"].max() == 1


def test_a_stated_run_out_is_not_doubted(tmp_path, pull):
    found = coupon(tmp_path, *broken(*pull), crack=False)
    assert (found.crack, found.warnings) == (None, [])


@settings(max_examples=150)
@given(
    st.lists(st.integers(-30, 30), min_size=3, max_size=10),
    st.sampled_from([8, 40]),
    st.floats(0.6, 1),
)
def test_inner_loops_and_a_record_cut_off_are_no_crack(targets, rows, share):
    strain = path_through(0.01, *np.array(targets) / 1000, rows=rows)
    strain = strain[: int(share * strain.size)]
    table = pd.DataFrame({"True strain": strain, "True stress [MPa]": STEEL.stress(strain)})
    assert calibrate.inspect(table).to_dict()["crack"] is None


def test_measured_cycles_that_end_as_each_one_did_show_no_crack(shared):
    paths = sorted(shared.glob("data/steels/*_cyclic.csv"))
    assert [calibrate.inspect(path).to_dict()["crack"] for path in paths] == [None] * 4


def test_a_noisy_notch_with_few_elastic_rows_keeps_its_stiffness(tmp_path):
    """A window well past yield has many rows below it, and is still no elastic line."""
    specimen = BAR | {"diameter": 14, "notch_diameter": 7, "notch_radius": 5, "gauge_length": 25}
    path = bar_file(tmp_path / "a.csv", specimen, 2.4, rows=600)
    even = np.loadtxt(path, delimiter=",", skiprows=1).T
    x = np.union1d(even[0], np.geomspace(0.011, 0.1, 24))  # the logger speeds up at the knee
    force = np.interp(x, *even)
    for seed in range(40):
        noise = np.random.default_rng(seed).normal(0, [[0.0004], [60]], (2, x.size))
        frame = pd.DataFrame({"Clip gauge [mm]": x + noise[0], "Force [N]": force + noise[1]})
        found = calibrate.inspect(frame).to_dict()["properties"].get("stiffness")
        assert found is None or 0.5 < found / (force[1] / x[1]) < 2, seed

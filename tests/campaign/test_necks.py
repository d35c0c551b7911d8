"""A measured tensile test, whole and spoilt, to its flow curve and its fracture constant.

The bars are 42CrMoS4, by Fraunhofer IWM and IWT Bremen.
"""

import numpy as np
import pandas as pd
import pytest
from simulated import codes

import calibrate
from benchmarks import tensile
from calibrate.coupons.crack import Crack
from calibrate.fracture.case import Case, Steel
from calibrate.fracture.observation import observe
from calibrate.hardening.neck import Drawn
from calibrate.plasticity.law import Law
from calibrate.runtime.work import Work
from calibrate.specimens.shape import ROUGH
from calibrate.specimens.shapes import TensileFlat, TensileRound

SIZES = {"diameter": 5.003, "gauge_length": 25}
HEADERS = {
    "Displacement": "Extensometer [mm]",
    "Force": "Force [kN]",
    "Machine Displacement": "Crosshead [mm]",
}


@pytest.fixture(scope="module")
def bars(shared):
    return shared / "data" / "tensile_42crmos4"


@pytest.fixture(scope="module")
def whole(bars):
    return tensile.fitted(bars / "46NT71.csv")


@pytest.fixture(scope="module")
def blind(bars, tmp_path_factory):
    return tensile.fitted(
        tensile.without_pieces(bars / "46NT71.csv", tmp_path_factory.mktemp("blind"))
    )


@pytest.fixture
def table(bars):
    return pd.read_csv(bars / "46NT71.csv", sep="\t", skiprows=[*range(23), 24])[list(HEADERS)]


@pytest.fixture
def fit(tmp_path):
    def fit_table(table, crosshead=True, **reading):
        kept = table if crosshead else table.drop(columns="Machine Displacement")
        kept.rename(columns=HEADERS).to_csv(tmp_path / "bar.csv", index=False)
        return tensile.fitted(tmp_path / "bar.csv", **{"dimensions": SIZES} | reading)

    return fit_table


def strayed(table, seen):
    """The extensometer sees this share of the neck's stretch."""
    top = table["Force"].idxmax()
    unloaded = (
        table["Displacement"][top] + (table["Force"] - table["Force"][top]) * 25 / 19.66 / 203
    )
    table.loc[top:, "Displacement"] = unloaded + seen * (table["Displacement"] - unloaded)
    return table


@pytest.mark.parametrize(("name", "measured"), [("46NT77", 55.4), ("46NTB1", 34.6)])
def test_the_reduction_of_area_is_predicted_blind(bars, tmp_path, name, measured):
    result = tensile.fitted(tensile.without_pieces(bars / f"{name}.csv", tmp_path))
    row = result.coupons.iloc[0]
    assert row["error_percent"] < 0.5 and pd.isna(row["observed_reduction_of_area"])
    assert row["predicted_reduction_of_area"] == pytest.approx(measured, abs=3)
    assert "crack-detected" in codes(result)


def test_a_file_alone_gives_both_cards_and_c(bars, whole):
    found = whole.parameters.to_dict()
    assert whole.coupons["observed_reduction_of_area"][0] == pytest.approx(55.418, abs=1e-3)
    # The lab's own values, from the file's preamble.
    for _, *values in whole.tensile.itertuples(index=False):
        assert values[:2] == pytest.approx([1132.3, 1198.7], rel=0.005)
        assert values[3] == pytest.approx(14.6, rel=0.04)
    fracture = found["fracture"]
    assert fracture["hardening"] == "flow_curve" and fracture["model_error"] == 0.3
    assert fracture["intervals"]["C"][1] > 1.6 * fracture["C"]
    assert "estimated" not in codes(whole) and "outside 225 to 850" in whole.warnings[0]
    assert tensile.fracture_c(tensile.fitted(bars / "46NTB5.csv")) > 2 * fracture["C"]


def test_calculix_gives_the_measured_curve_from_the_table(need, whole):
    need("ccx")
    assert max(tensile.in_calculix(whole, TensileRound(25, 5.003, 30, 4, 8))) < 1


def test_calculix_s_flat_coupon_gives_back_its_flow_curve(need, tmp_path):
    need("ccx")
    known, sizes = tensile.KNOWN["Swift"], {"gauge_length": 25, "width": 6, "thickness": 4}
    path = tensile.calculix_coupon(tmp_path / "a.csv", TensileFlat(**sizes), known, 0.65, 100)
    plan = {"coupons": [{"file": path.name, "dimensions": sizes, "use": ["hardening"]}]}
    assert tensile.recovery(tensile.fitted(plan, within=tmp_path), known) < 2


@pytest.mark.parametrize("change", [{"taper": 0.5}, {"fineness": 2}])
def test_c_does_not_hang_on_the_trigger_or_the_mesh(bars, tmp_path, change):
    path = tensile.without_pieces(bars / "46NTAT.csv", tmp_path)
    before = tensile.fracture_c(tensile.fitted(path))
    with tensile.meshed(**change):
        after = tensile.fracture_c(tensile.fitted(path))
    assert 0 < abs(after / before - 1) < 0.05


@pytest.mark.parametrize("shape", [TensileRound(50, 10), tensile.FLAT])
def test_damage_is_summed_up_to_the_load_at_which_the_break_was_placed(shape):
    law = Law.tabulated(205000, 0.3, tensile.PEEQ, tensile.KNOWN["Swift"])
    drawn = Drawn(shape, [law], ROUGH).go(0.1, fall=0.7)
    at = float(drawn.strain_at(np.array(0.7))) * shape.gauge_length
    seen = observe("simulated", shape, False, (at,), Crack(1, at), unfinished=True)
    history = Case([seen], Steel(law, flow=law), Work().cache, ROUGH).history(at)
    load = np.interp(at, history.travel, history.force)
    assert load / history.force.max() == pytest.approx(0.7, abs=1e-4)


@pytest.mark.parametrize("crosshead", [True, False])
@pytest.mark.parametrize("fault", ["blank", "frozen", "stray"])
def test_a_lost_extensometer_gives_much_the_same_c(fit, table, blind, fault, crosshead):
    if fault == "stray":
        table = strayed(table, 0.5 * crosshead)
    else:
        past = table["Displacement"] > 1.0
        table.loc[past, "Displacement"] = np.nan if fault == "blank" else 1.0
    result = fit(table, crosshead)
    assert tensile.fracture_c(result) == pytest.approx(tensile.fracture_c(blind), rel=0.06)
    assert "gauge-lost" in codes(result) and ("neck-unseen" in codes(result)) != crosshead


def test_a_neck_that_is_half_seen_is_named_and_can_be_mended(fit, table, whole):
    table = strayed(table, 0.5)
    assert "odd-neck" in codes(fit(table, crosshead=False))
    mended = fit(table, crosshead=False, clean={"neck": "outside"}, reduction_of_area=55.4)
    assert tensile.fracture_c(mended) == pytest.approx(tensile.fracture_c(whole), rel=0.04)


def test_the_broken_pieces_complete_a_record_that_stops_early(fit, table, whole):
    result = fit(table[table["Displacement"] < 2.4], reduction_of_area=55.4)
    assert tensile.fracture_c(result) == pytest.approx(tensile.fracture_c(whole), rel=0.1)
    assert "reduction-disputed" in codes(result)


def test_of_a_seen_break_and_a_far_larger_reduction_the_less_ductile_counts(fit, table, whole):
    broken = pd.concat([table, table.tail(1).assign(Force=0.0)], ignore_index=True)
    result = fit(broken, reduction_of_area=80)
    assert tensile.fracture_c(result) == pytest.approx(tensile.fracture_c(whole), rel=0.06)
    assert "reduction-disputed" in codes(result)


def test_replicates_are_fitted_together_in_any_order(bars, whole):
    paths = [bars / f"{name}.csv" for name in ("46NT71", "46NT77", "46NT83")]
    found, turned = (calibrate.load(*each).fit(progress=False) for each in (paths, paths[::-1]))
    assert found.coupons["error_percent"].max() < 0.5 and found.cracks["cracks"].tolist() == [3]
    assert tensile.fracture_c(found) == pytest.approx(tensile.fracture_c(whole), rel=0.03)
    assert tensile.fracture_c(found) == tensile.fracture_c(turned)


def test_placeholders_and_a_spliced_strain_are_not_believed(shared):
    path = shared / "data" / "machine_exports" / "bluehill_en_steel_St1594.csv"
    (coupon,) = calibrate.load(path).coupons.values()
    assert "cannot be right" in " ".join(coupon.notes) and coupon._coupon.reduction is None
    assert "its strain is just 'Extension [mm]'" in coupon.warnings[0]
    logged = pd.read_csv(path, skiprows=14, header=None)
    on = logged[logged[3].between(0.02, 0.039)]
    ratio = np.ptp(on[1]) / np.ptp(50 * on[3])  # the crosshead's travel over the extensometer's
    raw, mended = (calibrate.inspect(path, clean={"spliced": s}).to_dict() for s in (False, True))
    uniform = [each["properties"]["uniform_elongation"] - 0.04 for each in (raw, mended)]
    assert uniform[0] / uniform[1] == pytest.approx(ratio, rel=0.08) and not raw["warnings"]


def test_a_neck_that_cannot_be_simulated_gives_no_c(shared):
    result = tensile.fitted(shared / "data" / "machine_exports" / "zwick_en_invar.TRA")
    assert "fracture" not in result.parameters.to_dict() and "odd-neck" in codes(result)
    assert result.coupons["used_for"].tolist() == ["hardening"]
    assert "fitted_to" not in result.parameters.to_dict()["flow_curve"]

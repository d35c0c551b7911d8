"""Constants by name, changed by hand, and curves with their residuals."""

import csv
import io
import math

import numpy as np
import pytest
from simulated import STEEL, smooth_file

import calibrate
from calibrate import InputError


def statuses(parameters):
    return dict(zip(parameters, parameters.to_frame()["status"], strict=True))


def test_each_row_of_the_table_is_found_by_its_name():
    rows = list(csv.DictReader(io.StringIO(STEEL.export("csv"))))
    for row, key in zip(rows, STEEL, strict=True):
        full = f"{row['section']}.{row['name']}"
        assert STEEL[key] == STEEL[full] == pytest.approx(float(row["value"]), rel=1e-6)
        assert key in STEEL and full in STEEL
    assert len(dict(STEEL)) == len(rows)
    assert (STEEL["sigma0"], STEEL["C"], STEEL["gas_cut.C"]) == (172.4, 0.23, 0.685)


def test_the_layers_c_never_stands_in_for_the_base_metals():
    data = STEEL.to_dict()
    del data["fracture"]
    assert "C" not in calibrate.load_parameters(data)


def test_an_unknown_name_is_a_key_error_with_a_suggestion():
    with pytest.raises(KeyError, match=r"^there is no constant 'sigma_0'. Did you mean 'sigma0'"):
        STEEL["sigma_0"]
    with pytest.raises(InputError, match="'lambda'"):
        STEEL.replace({"lamda": 0})


def test_a_changed_constant_loses_what_the_fit_said_of_it(fit):
    fitted = fit().parameters
    moved = fitted.replace({"kappa": np.float32(0.5), "beta": 0.5})
    assert dict(moved) == dict(fitted) | {"kappa": 0.5, "beta": 0.5}
    assert statuses(moved) == statuses(fitted) | {"kappa": "given", "beta": "given"}
    before, after = (each.to_dict()["fracture"] for each in (fitted, moved))
    assert before.keys() - after.keys() == {"intervals", "standard_errors", "log_likelihood"}
    assert "kappa" in before["held"] and "kappa" not in after["held"]
    assert "held at 0.33" in " ".join(fitted.warnings)
    said = " ".join(moved.warnings)
    assert "by hand" in said and "With beta at 0.5" in said and "held at 0.33" not in said
    assert "With beta" not in " ".join(moved.replace({"beta": 1.2}).warnings)
    assert moved.replace({"kappa": 0.6}).warnings == moved.warnings
    assert fitted.replace(dict(fitted)).to_dict() == fitted.to_dict()


def test_what_follows_from_a_constant_follows_its_change(fit):
    fitted = fit().parameters
    assert fitted.replace({"scatter": 0.3})["dispersion"] == math.hypot(0.3, fitted["model_error"])
    assert "scatter" not in fitted.replace({"dispersion": 0.5})
    data = STEEL.to_dict()
    data["gas_cut"]["toughness_ratio"] = 0.23 / 0.685
    moved = calibrate.load_parameters(data).replace({"gas_cut.C": 0.46})
    assert moved["C"] == 0.23 and moved.to_dict()["gas_cut"]["toughness_ratio"] == 0.5
    assert "belong to the hardening before" in " ".join(STEEL.replace({"Q": 50}).warnings)


def test_backstresses_are_changed_by_the_tables_numbers():
    data = STEEL.to_dict()
    data["hardening"] |= {"C": [1000, 60000], "gamma": [2, 200], "status": {"C2": "fitted"}}
    moved = calibrate.load_parameters(data).replace({"gamma1": 1})
    assert [moved[name] for name in ("C1", "gamma1", "C2", "gamma2")] == [1000, 2, 60000, 1]
    assert (statuses(moved)["C1"], statuses(moved)["C2"]) == ("fitted", "given")


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"sigma0": -1}, "greater than 0"),
        ({"Q": -500}, "must stay positive"),
        ({"beta": math.nan}, "finite number"),
        ({"b": "9"}, "finite number"),
        ({"kappa": 9}, "from -2 to 3"),
        ({"toughness_ratio": 1}, "Change one of those"),
    ],
)
def test_an_unusable_change_is_refused(values, message):
    with pytest.raises(InputError, match=message):
        STEEL.replace(values)


def test_a_residual_is_the_measured_less_the_simulated(tmp_path):
    stronger = STEEL.replace({"sigma0": STEEL["sigma0"] + 20})
    path = smooth_file(tmp_path / "a.csv", 0.02, -0.02, steel=stronger)
    curve = calibrate.load(path).fit(hardening=STEEL, progress=False).curves["a"]
    assert list(curve) == ["true_strain", "measured", "simulated", "residual"]
    assert curve["simulated"].to_numpy() == pytest.approx(
        STEEL.stress(curve["true_strain"]), abs=0.1
    )
    assert curve["residual"][curve["true_strain"].idxmax()] == pytest.approx(20, abs=1)


def test_only_coupons_with_a_curve_have_one(fit):
    curves = fit().curves
    assert list(curves) == ["pull", "cyclic"]
    assert curves["pull"]["displacement"].max() == pytest.approx(2.433, abs=0.05)
    with pytest.raises(KeyError, match="Did you mean 'cyclic'"):
        curves["cyclic_2"]

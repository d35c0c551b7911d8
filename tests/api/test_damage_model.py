"""A researcher's own damage model."""

import math

import numpy as np
import pandas as pd
import pytest

import calibrate
from calibrate import DamageModel, InputError

HISTORY = pd.DataFrame({"peeq": np.linspace(0, 0.5, 6), "triaxiality": 0.9, "lode": 1.0})
ALPHA = {"alpha": (1.5, 0, 3)}


def growth(triaxiality, alpha):
    return np.exp(alpha * triaxiality) * (triaxiality >= 0)


def stress_weighted(size=1.0):
    """SWDM, with its lambda in other units."""

    def rate(triaxiality, lode, beta, kappa):
        weight = beta * np.exp(1.3 * triaxiality) - np.exp(-1.3 * triaxiality)
        return weight * np.exp(kappa * abs(lode))

    def capacity(peeq_compression, fade):
        return np.exp(-fade / size * peeq_compression)

    fade = np.array([0.22, 0, 5]) * size
    constants = {"beta": (1.3, 0.8, 20), "kappa": (0.33, -2, 3), "fade": fade}
    return DamageModel("mine", rate, constants, capacity=capacity, equation="D = <my own>")


def fracture_rows(result):
    return result.to_frame().query("section == 'fracture'").set_index("name")


@pytest.mark.parametrize(("fixed", "size"), [({}, 1), ({"beta": 1.15}, 1e-4)])
def test_swdm_restated_gives_the_built_in_constants_and_holds_the_same(fit, fixed, size):
    theirs = fracture_rows(fit(fixed=fixed))
    mine = fracture_rows(fit(model=stress_weighted(size), fixed=fixed))
    numbers = ["value", "low", "high"]
    mine.loc["fade", numbers] /= size
    assert list(mine["status"]) == list(theirs["status"])
    assert mine[numbers].to_numpy() == pytest.approx(
        theirs[numbers].to_numpy(), rel=0.02, nan_ok=True
    )


def test_vgm_restated_compares_as_the_built_in(bars):
    mine = DamageModel("mine", lambda triaxiality: growth(triaxiality, 1.5))
    table = bars.compare(laws=[], models=["vgm", mine], progress=False).fracture.set_index("model")
    assert table.loc["mine"].tolist() == pytest.approx(table.loc["vgm"].tolist(), rel=1e-6)
    with pytest.raises(InputError, match="'mine' is no damage model"):
        bars.fit(model="mine")


def test_an_edited_function_is_fitted_again_and_voids_the_old_constants(fit):
    factor = [1.0]
    model = DamageModel(
        "mine", lambda triaxiality, alpha: factor[0] * growth(triaxiality, alpha), ALPHA
    )
    before = fit(model=model, fixed={"alpha": 1.5}).parameters
    factor[0] = 2.0
    assert fit(model=model, fixed={"alpha": 1.5}).parameters["C"] == pytest.approx(
        before["C"] / 2, 0.01
    )
    with pytest.raises(InputError, match="not the 'mine' that was fitted"):
        calibrate.assess(HISTORY, before)


def test_assess_integrates_the_rate_and_asks_for_what_it_reads(fit):
    model = DamageModel("mine", lambda lode, peeq: (1 + lode**2) * peeq)
    parameters = fit(model=model).parameters.replace({"C": 3})
    assert calibrate.assess(HISTORY, parameters).damage == pytest.approx(3 * 2 * 0.5**2 / 2)
    with pytest.raises(InputError, match=r"(?i)lode"):
        calibrate.assess(HISTORY.drop(columns="lode"), parameters)


def test_a_saved_result_opens_without_its_functions(fit, tmp_path, cli):
    result = fit(model=stress_weighted(), bounds={"beta": (1.2, 2)}, out=tmp_path)
    assert result.parameters["beta"] == 1.2
    assert "D = &lt;my own&gt;" in (tmp_path / "report.html").read_text("utf-8")
    assert not list((tmp_path / "cards").glob("*damage*"))
    card = cli("export", "parameters.json", "--format", "abaqus").stdout
    assert card == result.export("abaqus") and "fracture fade = 0.22" in card
    for name in ("abaqus-damage", "gissmo", "abaqus-subroutine", "opensees-fracture"):
        with pytest.raises(InputError, match="no fracture card can hold"):
            result.export(name)

    opened = calibrate.load_result(tmp_path)
    assert repr(opened) == repr(result)
    with pytest.raises(InputError, match="with_model"):
        calibrate.assess(HISTORY, opened.parameters)
    restored = opened.parameters.with_model(stress_weighted())
    damages = [calibrate.assess(HISTORY, each).damage for each in (restored, result.parameters)]
    assert damages[0] == damages[1]
    with pytest.raises(InputError, match="not the 'mine' that was fitted"):
        opened.parameters.with_model(stress_weighted(2))
    with pytest.raises(InputError, match="are for swdm"):
        calibrate.load_parameters("SN490B").with_model(stress_weighted())


@pytest.mark.parametrize(
    ("rate", "constants", "message"),
    [
        (lambda triaxiality: np.sqrt(triaxiality), {}, "is nan at triaxiality = -0.05"),
        (lambda triaxiality: math.exp(triaxiality), {}, "raised TypeError.*numpy arrays"),
        (lambda triaxiality: triaxiality[:3], {}, r"gave the shape \(3,\)"),
        (lambda triaxiality: None, {}, "gave None"),
        (lambda triaxiality: np.cumsum(triaxiality), {}, "Work on each alone"),
        (lambda triaxiality: -triaxiality, {}, "never positive in tension"),
        (lambda triaxality: triaxality, {}, "Did you mean 'triaxiality'"),
        (lambda lode: 1.0, ALPHA, "no function of 'mine' takes 'alpha'"),
        (lambda b: b, {"b": (1, 0, 2)}, "'b' already names something"),
        (growth, {"alpha": (0, 1.5, 3)}, "between the other two"),
        (growth, {"alpha": 1.5}, r"Give \(usual, low, high\)"),
        (growth, {"alpha": (1, 0, 1000)}, "is inf at triaxiality = .*, alpha = 700"),
        (1.5, {}, "must be a function"),
    ],
)
def test_a_faulty_model_is_refused_before_any_fit(rate, constants, message):
    with pytest.raises(InputError, match=message):
        DamageModel("mine", rate, constants)


def test_a_fault_that_only_the_coupons_reach_stops_the_fit(fit):
    model = DamageModel("mine", lambda peeq: np.where((peeq > 0.1) & (peeq < 0.2), np.nan, 1))
    with pytest.raises(InputError, match=r"the rate of 'mine' is nan at peeq = 0\.1"):
        fit(model=model)
    with pytest.raises(InputError, match="DamageModel"):
        fit(model=growth)
    with pytest.raises(InputError, match="built-in"):
        DamageModel("GE", growth, ALPHA)

"""Bounds on any constant, and which of them survive a change of law or model."""

from copy import deepcopy

import pytest
from simulated import edit, smooth_file

import calibrate
from calibrate import Campaign, InputError, Parameters


def row_of(result, name):
    return result.to_frame().set_index("name").loc[name]


@pytest.mark.parametrize(
    ("name", "ends", "end"),
    [
        ("C", (0.35, 1), 0.35),
        ("beta", (1.2, 2), 1.2),
        ("beta", (0.9, 1.03), 1.03),
        ("scatter", (0, 0.1), 0.1),
        ("dispersion", (0.25, 0.5), 0.25),
    ],
)
def test_a_bound_that_binds_gives_the_fit_with_the_constant_fixed_there(fit, name, ends, end):
    held = {"lambda": 0.22}  # which would be fitted once another constant is fixed
    bounded, fixed = fit(bounds={name: ends}, fixed=held), fit(fixed=held | {name: end})
    row = row_of(bounded, name)
    assert (row["value"], row["status"]) == (end, "on a bound")
    assert not (row["low"] < ends[0] or row["high"] > ends[1])
    assert f"{name} is on its bound of {end}" in " ".join(bounded.warnings)
    assert dict(bounded.parameters) == pytest.approx(dict(fixed.parameters), rel=0.02)


def test_bounds_that_do_not_bind_cut_only_the_intervals(fit):
    free, bounded = fit(), fit(bounds={"beta": (1, 2), "dispersion": (0.1, 0.25)})
    assert dict(bounded.parameters) == pytest.approx(dict(free.parameters), rel=0.01)
    assert row_of(free, "beta")["low"] < row_of(bounded, "beta")["low"] == 1
    assert row_of(free, "dispersion")["high"] > row_of(bounded, "dispersion")["high"] == 0.25


def test_a_constant_that_cannot_be_fitted_is_held_within_its_bounds(fit):
    result = fit(bounds={"kappa": (0.5, 1), "model_error": (0.05, 0.1)})
    assert (result.parameters["kappa"], result.parameters["model_error"]) == (0.5, 0.1)
    assert row_of(result, "kappa")["status"].startswith("held")


@pytest.mark.parametrize("targets", [(0.02, -0.02, 0.03), (0.05,)], ids=["cycled", "pulled"])
def test_bounds_free_a_hardening_constant_that_the_campaign_fixes(tmp_path, targets):
    path = smooth_file(tmp_path / "a.csv", *targets)
    known = {"E": 205000, "sigma0": 172.4, "b": 9.5, "C1": 59350, "gamma1": 244, "Q": 133}
    plan = {"hardening": {"backstresses": 1, "fixed": known}, "coupons": [{"file": path}]}
    row = row_of(calibrate.load(plan).fit(bounds={"Q": (10, 60)}, progress=False), "Q")
    assert row["value"] == 60 and row["status"].endswith("on a bound")


def test_the_campaign_file_bounds_fracture_until_the_model_changes(campaign, bars):
    table = "[fracture]\nbounds = { C = [0.35, 1], scatter = [0.2, 1] }\n[material]"
    loaded = calibrate.load(edit(campaign, "[material]", table))
    loaded._memory = bars._memory  # to spare the simulations

    def fitted(**options):
        return loaded.fit(hardening="SN490B", progress=False, **options).parameters

    assert fitted()["C"] == 0.35
    assert fitted(fixed={"C": 0.2})["C"] == 0.2
    other = fitted(model="vgm")
    assert other["C"] < 0.3 and other["scatter"] == 0.2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"bounds": {"beta": (2, 1)}}, "bounds.beta must rise"),
        ({"bounds": {"beta": (30, 40)}}, "from 0.01 to 20"),
        ({"bounds": {"beta": 2}}, "fracture.bounds.beta"),
        ({"bounds": {"betta": (1, 2)}}, "Did you mean 'beta'"),
        ({"bounds": {"C3": (1, 2)}}, "2 backstresses"),
        ({"bounds": {"m": (1, 2)}}, "no constant of swdm"),
        ({"bounds": [(1, 2)]}, "as a dict"),
        ({"bounds": {"beta": (1, 2)}, "fixed": {"beta": 1.5}}, "both fixed and given bounds"),
        ({"bounds": {"Q": (1, 2)}, "fixed": {"Q": 1.5}}, "both fixed and given bounds"),
        ({"bounds": {"scatter": (0.1, 1)}, "fixed": {"dispersion": 0.1}}, "or its parts"),
        ({"bounds": {"Q": (0, 100)}}, "the hardening is given"),
    ],
)
def test_unusable_bounds_are_refused(fit, options, message):
    with pytest.raises(InputError, match=message):
        fit(**options)


def test_the_listed_constants_are_those_of_a_result(fit):
    listed = Parameters.constants("voce-chaboche", 2, "cvgm")
    rows = fit(model="cvgm").to_frame().query("name != 'poisson'")
    assert listed == {
        section: dict(zip(each["name"], each["unit"], strict=True))
        for section, each in rows.groupby("section")
    }
    updated = Parameters.constants("updated-voce-chaboche", 0)["hardening"]
    assert list(updated) == ["E", "sigma0", "Q", "b", "D", "a"]
    with pytest.raises(InputError, match="Did you mean 'swdm'"):
        Parameters.constants(model="swdn")


def test_new_choices_drop_only_what_they_make_void():
    tables = {
        "hardening": {"fixed": {"b": 5, "C2": 900}, "bounds": {"gamma2": (1, 9)}, "prior": False},
        "fracture": {"fixed": {"C": 1, "kappa": 0}, "bounds": {"lambda": [0, 1], "beta": [1, 2]}},
        "coupons": [{"file": "missing.csv"}],
    }
    before = deepcopy(tables)
    assert (
        Campaign.with_choices(tables, law="voce-chaboche", backstresses=2, model="swdm") == before
    )
    assert Campaign.with_choices(tables, backstresses=1, model="swdfm") == {
        "hardening": {"backstresses": 1, "fixed": {"b": 5}, "prior": False},
        "fracture": {"model": "swdfm", "fixed": {"kappa": 0}, "bounds": {"beta": [1, 2]}},
        "coupons": [{"file": "missing.csv"}],
    }
    assert tables == before
    assert Campaign.with_choices({}, backstresses=2, model="ge") == {"fracture": {"model": "ge"}}

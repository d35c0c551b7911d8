"""Fracture cards for monotonic loading, read as text and summed as their solvers would."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from cards import blocks, changed, data_lines, fractured, prose
from scipy.interpolate import RegularGridInterpolator
from simulated import STEEL

import calibrate
from calibrate import InputError

FORMS = ["abaqus-damage", "abaqus-damage-standard", "johnson-cook", "gissmo"]
STEELS = {
    "swdm": STEEL,
    "swdm, worst in plane strain": fractured(beta=2.5, kappa=-1.5, **{"lambda": 3}),
    "swdfm": fractured("swdfm", C=0.4, beta=1.5, kappa=1.2),
    "vgm": fractured("vgm"),
    "cvgm": fractured("cvgm", **{"lambda": 0.6}),
}
each_steel = pytest.mark.parametrize("constants", STEELS.values(), ids=STEELS)


def surface(lodes, triaxialities, strains):
    """Straight between the rows, and level outside them."""
    if len(lodes) == 1:
        return lambda t, xi: np.interp(t, triaxialities, strains[0])
    table = RegularGridInterpolator((lodes, triaxialities), strains)
    return lambda t, xi: table((xi, np.clip(t, triaxialities[0], triaxialities[-1])))


def abaqus_surfaces(card):
    surfaces = []
    for rows in blocks(card, "DAMAGE INITIATION, CRITERION=DUCTILE"):
        assert rows.shape[1] == 3 + ("LODE DEPENDENT" in card) and not rows[:, -1].any()
        grid = rows.reshape(np.unique(rows[:, 2]).size, -1, rows.shape[1])
        assert np.ptp(np.diff(grid[..., 1])) < 1e-9  # so that Explicit's resampling is exact
        surfaces.append(surface(grid[:, 0, 2], grid[0, :, 1], grid[..., 0]))
    return surfaces


def gissmo_surfaces(card):
    """Each curve is first resampled at LCINT even points."""
    curves, tables, wanted = {}, {}, []
    for block in "\n".join(data_lines(card, "$")).split("*")[1:]:
        keyword, *lines = block.splitlines()
        if keyword == "MAT_ADD_DAMAGE_GISSMO":
            wanted.append(int(lines[1][:10]))
        elif keyword.startswith("DEFINE"):
            tag, rows = int(lines[0][:10]), np.array([(r[:20], r[20:]) for r in lines[1:]], float)
            assert tag not in curves | tables
            if keyword == "DEFINE_TABLE_2D":
                tables[tag] = rows
            else:
                even = np.linspace(rows[0, 0], rows[-1, 0], int(lines[0][70:]))
                curves[tag] = even, np.interp(even, *rows.T)
    surfaces = []
    for tag in wanted:
        lodes, tags = tables.get(tag, np.array([[0, tag]])).T
        surfaces.append(surface(lodes, curves[tags[0]][0], [curves[each][1] for each in tags]))
    return surfaces


def tensile_paths(count=30, steps=400):
    """Smooth random paths, from shear to past the largest triaxiality that `assess` takes."""
    rng, along = np.random.default_rng(1), np.linspace(0, 1, steps + 1)
    for top in np.geomspace(0.1, 4, count):
        knots = np.linspace(0, 1, 4)
        t, xi = (np.interp(along, knots, rng.uniform(a, b, 4)) for a, b in ((0, top), (-1, 1)))
        yield pd.DataFrame({"peeq": along * rng.uniform(0.1, 1), "triaxiality": t, "lode": xi})


def sums_over_ours(strain_at, constants, layer):
    paths, ratios = list(tensile_paths()), []
    named = pd.concat(path.assign(point=f"p{i}") for i, path in enumerate(paths))
    ours = calibrate.assess(named, constants, gas_cut=layer).to_frame().set_index("point")["damage"]
    for i, path in enumerate(paths):
        middle = path.rolling(2).mean()[1:]
        total = np.sum(np.diff(path["peeq"]) / strain_at(middle["triaxiality"], middle["lode"]))
        ratios.append(total / ours[f"p{i}"])
    return np.array(ratios)


@each_steel
@pytest.mark.parametrize(
    ("form", "read"), [("abaqus-damage", abaqus_surfaces), ("gissmo", gissmo_surfaces)]
)
def test_a_table_sums_to_our_damage(constants, form, read):
    for layer, strain_at in zip((False, True), read(constants.export(form)), strict=True):
        assert sums_over_ours(strain_at, constants, layer) == pytest.approx(1, abs=0.01)


@each_steel
def test_the_table_for_standard_errs_on_the_safe_side_by_what_it_states(constants):
    card = constants.export("abaqus-damage-standard")
    stated = re.search(r"overstates the damage by up to (\d+) %", prose(card))
    excess = 1 + float(stated[1]) / 100 if stated else 1
    assert "LODE DEPENDENT" not in card
    for layer, strain_at in zip((False, True), abaqus_surfaces(card), strict=True):
        ratios = sums_over_ours(strain_at, constants, layer)
        assert ratios.min() > 0.99 and np.sqrt(excess) - 0.01 < ratios.max() < excess + 0.01


@pytest.mark.parametrize("beta", [0.8, 1.0, 1.3, 20])
def test_the_error_stated_near_the_pole_holds(beta):
    card = fractured(beta=beta, kappa=0.33, **{"lambda": 0.2}).export("abaqus-damage")
    stated = re.findall(r"from T = (\S+) up. Below that it is off by at most (\S+)", prose(card))
    t, xi = np.random.default_rng(0).uniform([-3, -1], [3, 1], (50000, 2)).T
    unit = np.maximum(beta * np.exp(1.3 * t) - np.exp(-1.3 * t), 0) * np.exp(0.33 * np.abs(xi))
    for c, strain_at, figures in zip((0.23, 0.685), abaqus_surfaces(card), stated, strict=True):
        (start, most), miss = map(float, figures), np.abs(1 / strain_at(t, xi) - c * unit)
        assert (miss <= np.where(t < start, most + 1e-12, 0.01 * c * unit)).all()
        assert start < -np.log(beta) / 2.6 + 0.12


def our_strain(constants, triaxialities, lode, layer):
    rows = pd.DataFrame({"peeq": 0.01, "triaxiality": triaxialities, "lode": lode})
    rows["point"] = [f"p{i}" for i in rows.index]
    both = pd.concat([rows.assign(peeq=0.0), rows]).sort_index(kind="stable")
    found = calibrate.assess(both, constants, gas_cut=layer).to_frame().set_index("point")
    return 0.01 / found["damage"][rows["point"]].to_numpy()


@each_steel
def test_johnson_cook_has_the_error_that_it_states(constants):
    card, inside = constants.export("johnson-cook"), np.linspace(1 / 3, 1.5, 200)
    stated = re.findall(
        r"within (\S+) % of the damage model's for T from 1/3 to 1.5, at xi = (\d).*?"
        r"(\S+) at T = 0.1, (\S+) at T = 2, (\S+) at T = 3.*?D3 = (\S+)\.",
        prose(card),
    )
    found = blocks(card, "DAMAGE INITIATION, CRITERION=JOHNSON COOK")
    for layer, rows, figures in zip((False, True), found, stated, strict=True):
        (d1, d2, d3, d4, d5), t = rows[0, :5], np.append(inside, [0.1, 2, 3])
        error, lode, *outside, published = map(float, figures)
        ratio = (d1 + d2 * np.exp(-d3 * t)) / our_strain(constants, t, lode, layer)
        assert error - 0.11 < 100 * np.abs(ratio[:-3] - 1).max() <= error + 1e-5 and error < 5
        assert ratio[-3:] == pytest.approx(outside, abs=0.006)
        assert d1 >= 0 and published == pytest.approx(-d3) and d4 == d5 == 0
        assert (
            our_strain(constants, t, 1 - lode, layer) >= our_strain(constants, t, lode, layer)
        ).all()


@pytest.mark.parametrize(("model", "units"), [("swdm", "m-N-Pa"), ("vgm", "mm-N-MPa")])
def test_gissmo_reads_back(need, model, units):
    need("ansys", module=True)
    from ansys.dyna.core import Deck

    card, deck = STEELS[model].export("gissmo", units=units), Deck()
    deck.loads(card)
    assert deck.string_keywords == []
    found = {}
    for keyword in deck.keywords:
        found.setdefault(keyword.subkeyword, []).append(keyword)
    curves = {curve.lcid: curve.curves.to_numpy() for curve in found["CURVE"]}
    tables = {table.tbid: table.table.to_numpy() for table in found.get("TABLE_2D", [])}
    pairs = zip(found["PIECEWISE_LINEAR_PLASTICITY"], found["ADD_DAMAGE_GISSMO"], strict=True)
    for layer, (plastic, damage) in zip((False, True), pairs, strict=True):
        assert (damage.mid, damage.dtyp, damage.dmgexp) == (plastic.mid, 0, 1)
        assert curves[plastic.lcss][0, 1] == pytest.approx(plastic.sigy)
        for lode, tag in tables.get(damage.lcsdg, [(1, damage.lcsdg)]):
            ours = our_strain(STEELS[model], [0.5, 1], lode, layer)
            assert np.interp([0.5, 1], *curves[tag].T) == pytest.approx(ours, rel=1e-6)


@pytest.mark.parametrize("form", FORMS)
def test_a_card_says_what_it_cannot_do(form):
    fracture = STEEL.to_dict()["fracture"] | {"length": 0.3}
    constants = changed(fracture=fracture, gas_cut={"yield_stress": 1163, "depth": 1})
    card = constants.export(form, units="m-N-Pa")
    for words in ("MONOTONIC LOADING ONLY", "over 0.0003 m", "the layer has no C"):
        assert words in prose(card)
    assert len(re.findall(r"(?m)^\*.*DAMAGE[ _][IG]", card)) == 1 and "EVOLUTION" not in card
    with pytest.raises(InputError, match="damage of ge is not a sum"):
        fractured("ge", m=1.86).export(form)
    with pytest.raises(InputError, match="no 'fracture' section"):
        changed(fracture=None).export(form)
    assert "no hardening for this material" in prose(changed(hardening=None).export(form))


def test_johnson_cook_refuses_a_pole_in_its_range():
    with pytest.raises(InputError, match="cannot follow"):
        fractured(beta=0.3, kappa=0.33, **{"lambda": 0}).export("johnson-cook")


@pytest.mark.parametrize(("fitted_with", "first"), [("flow_curve", 350), ("voce-chaboche", 172.4)])
def test_the_plasticity_is_that_which_c_was_fitted_with(fitted_with, first):
    constants = changed(
        flow_curve={"E": 205000, "plastic_strain": [0, 1], "stress": [350, 800]},
        fracture=STEEL.to_dict()["fracture"] | {"hardening": fitted_with},
    )
    base, layer = blocks(constants.export("abaqus-damage"), "PLASTIC")
    assert (base[0, 0], layer[0, 0]) == (first, 1163)


def test_a_run_writes_the_cards(tmp_path):
    result = calibrate.load_result(
        Path(__file__).parents[1] / "formats" / "workspace-1" / "results"
    )
    result.save(tmp_path)
    for form in FORMS:
        written = tmp_path / "cards" / calibrate.Parameters.formats[form]
        assert written.read_text() == result.export(form)

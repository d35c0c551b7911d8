import json
import os
import subprocess
import sys

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from simulated import edit, outputs, smooth_file, snapshot

import calibrate
from calibrate import InputError
from calibrate.solver.simulation import Simulation


@pytest.fixture
def solves(monkeypatch):
    """For each step that the solver takes, the number of cells. The next test is not simulated."""
    monkeypatch.setattr("calibrate.fracture.next_test._amplitude", lambda *_: None)
    count, original = [], Simulation._advance

    def advance(simulation, *arguments):
        steps = original(simulation, *arguments)
        count.extend([len(simulation.mesh.cells)] * steps)
        return steps

    monkeypatch.setattr(Simulation, "_advance", advance)
    return count


def test_any_number_of_jobs_gives_the_same_files_and_no_others(campaign, cli, tmp_path):
    inputs = snapshot(campaign.parent)
    for jobs in (1, 3):
        done = cli("run", campaign, "--out", f"out{jobs}", "--jobs", jobs, "--seed", 4)
    assert outputs(tmp_path / "out1") == outputs(tmp_path / "out3")
    assert (
        sorted(os.listdir(tmp_path)) == ["lab", "out1", "out3"]
        and snapshot(campaign.parent) == inputs
    )
    assert "particle swarm" in done.stderr
    for name in ("parameters.json", "parameters.csv", "cards/abaqus.inp", "report.html"):
        assert b"round bars alone" in outputs(tmp_path / "out1")[name]
    for name in ("parameters.csv", "coupons.csv"):
        cells = pd.read_csv(tmp_path / "out1" / name, dtype=str, keep_default_na=False)
        assert not cells.isin(["nan", "NaN", "inf", "None"]).any().any()


UNTOUCHED = """
import logging, os, random, sys, warnings
import numpy as np
logging.basicConfig(level=logging.ERROR, filename=os.devnull)
def state():
    root = logging.getLogger()
    handlers = [(h, h.stream.closed) for h in root.handlers]
    return root.level, handlers, str(np.random.get_state()), random.getstate(), os.environ.get("LOG_CFG"), os.listdir()
before = state()
import calibrate
calibrate.load("a.csv").fit(progress=False).plot()
assert state() == before
assert "pyswarms" in sys.modules and "matplotlib.pyplot" not in sys.modules
"""


def test_a_fit_leaves_the_callers_logging_and_random_state(tmp_path):
    smooth_file(tmp_path / "a.csv", 0.02, -0.02)
    subprocess.run([sys.executable, "-c", UNTOUCHED], cwd=tmp_path, check=True)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"pull.csv"', '"pul.csv"', "coupon 'pul'.*not found. Did you mean 'pull.csv'"),
        (
            "notch_diameter = 6",
            "notch_diameter = 13",
            "coupon 'pull'.*notch_diameter.*must be less than diameter",
        ),
        ("gauge_length = 25", "gauge_length = 10", "coupon 'pull'.*must span the whole notch"),
        (
            "notch_radius = 6",
            "notch_raduis = 6",
            "unknown key 'specimens.bar.notch_raduis'. Did you mean 'notch_radius'",
        ),
        ("notch_radius = 6", "", "coupon 'pull'.*needs notch_radius"),
        ("notch_radius = 6", "notch_radius = 6,5", "line .*decimal point"),
        ("notch_radius = 6", "notch_radius = nan", "notch_radius.*finite"),
        ('specimen = "bar"', 'specimen = "bars"', "coupon 'pull'.*Did you mean 'bar'"),
        (
            'specimen = "bar"',
            'specimen = "bar"\nwieght = 2',
            "coupon 'pull.csv'.*Did you mean 'weight'",
        ),
        (
            'specimen = "bar"',
            'specimen = "bar"\nedge = "gas-cut"',
            "coupon 'pull'.*no hardness data",
        ),
        ("notch_radius = 6", "notch_radius = 1e308", "notch_radius.*past the limit"),
        ("gauge_length = 25", "gauge_length = 1e9", "coupon 'pull'.*gauge_length.*to 100,000"),
        ("protocol = [3]", "protocol = [1e-308]", "coupon 'pull_2'.*too near zero"),
        pytest.param("E = 205000", "E = " + "9" * 5000, "over 100 digits", id="long-number"),
        pytest.param("excursion = 1,", f"excursion = {10**400},", "over 100 digits", id="huge"),
        pytest.param("[3]", "[" * 200 + "]" * 200, "coupons.protocol.*30 deep", id="deep"),
        pytest.param("[3]", "[" * 9000 + "]" * 9000, "30 deep", id="deeper"),
        ("format = 1", "format = 1\ncrack = false", 'crack: give "end"'),
        (
            "[material]",
            "[fracture]\nfixed = {dispersion = 0.1, scatter = 0.2}\n[material]",
            "root sum",
        ),
        ("E = 205000", "E = 205", "material.E.*in MPa"),
        ("format = 1", "format = 2", "Upgrade"),
        ("excursion = 1,", "excursion = 3,", "coupon 'pull'.*the test has 1"),
        ("excursion = 1,", "excursio = 1,", "Did you mean 'excursion'"),
        ("displacement = 2.433", "displacement = 2433", "coupon 'pull'.*Give it in mm"),
        ('name = "pull_2"', 'name = "PULL"', "another coupon has this name"),
        ('"pull.csv"', '"data\\pull.csv"', "Write paths with /"),
        ("crack = { excursion = 1, displacement = 2.361 }", "", "coupon 'pull_2'.*no curve"),
    ],
)
def test_bad_campaigns_name_the_place_and_the_mend(campaign, old, new, message):
    with pytest.raises(InputError, match=f"campaign.toml: .*{message}"):
        calibrate.load(edit(campaign, old, new)).fit(progress=False)


def test_a_layer_deeper_than_the_ligament_allows(campaign):
    edit(campaign, 'specimen = "bar"', 'specimen = "bar"\nedge = "gas-cut"')
    edit(campaign, "[material]", "[gas_cut]\nyield_stress = 1100\ndepth = 3\n[material]")
    with pytest.raises(InputError, match=r"coupon 'pull'.*the limit is 2\.4 mm"):
        calibrate.load(campaign).fit(progress=False)


def test_only_what_changed_is_redone(campaign, tmp_path, solves):
    def steps(**options):
        solves.clear()
        result = calibrate.load(campaign).fit(progress=False, out=tmp_path / "out", **options)
        return len(solves), result.parameters.to_dict()

    first, constants = steps()
    coarse = min(solves)
    assert len(set(solves)) == 3  # the coarse, the rough and the standard mesh
    assert steps() == (0, constants)
    steps(model="swdfm")
    # The coarse mesh carries the new range further. Each curve's stiffness is checked in one step.
    assert sum(cells > coarse for cells in solves) == 2
    edit(campaign, "protocol = [0.9, 0,", "protocol = [0.85, 0,")
    count, changed = steps()
    assert 0 < count < 0.2 * first and changed["hardening"] == constants["hardening"]
    for entry in (tmp_path / "out" / ".cache").iterdir():
        entry.write_bytes(entry.read_bytes()[:100])
    assert steps()[1] == changed


def test_fixing_a_fracture_constant_keeps_the_hardening_fit(campaign, solves):
    loaded = calibrate.load(campaign)
    before, first = loaded.fit(progress=False).parameters.to_dict(), len(solves)
    after = loaded.fit(fixed={"lambda": 0.3}, progress=False).parameters.to_dict()
    assert after["hardening"] == before["hardening"] and len(solves) < 1.1 * first
    assert (after["fracture"]["lambda"], after["fracture"]["status"]["lambda"]) == (0.3, "fixed")


@settings(max_examples=20)
@given(
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_a_campaign_file_however_saved(campaign, encoding, newline):
    text = campaign.read_text().replace("SN490B", "Stahl für Träger")
    other = campaign.with_name("other.toml")
    other.write_bytes(text.replace("\n", newline).encode(encoding))
    expected = calibrate.load(campaign).to_dict()
    expected["material"]["name"] = expected["material"]["name"].replace(
        "SN490B", "Stahl für Träger"
    )
    assert calibrate.load(other).to_dict() == expected


def test_names_stay_text_and_inside_the_folder(campaign, tmp_path):
    name = "=cmd ../<script>$\\frac$ 鋼"
    edit(campaign, 'file = "pull.csv"', f"file = 'pull.csv'\nname = '{name}'")
    result = calibrate.load(campaign).fit(hardening="SN490B", progress=False, out=tmp_path / "out")
    assert sorted(os.listdir(tmp_path)) == ["lab", "out"]
    assert (
        "<script>"
        not in (tmp_path / "out" / "report.html").read_text("utf-8") + result._repr_html_()
    )
    assert pd.read_csv(tmp_path / "out" / "coupons.csv")["name"][0] == f"'{name}"


def test_init_leaves_blank_only_what_it_cannot_know(campaign, cli):
    campaign.unlink()
    smooth_file(campaign.with_name("smooth.csv"), 0.02, -0.02)
    campaign.with_name("notes.txt").write_text("Tested on Monday.")
    campaign.with_name("hv.csv").write_bytes(
        calibrate.demo_campaign().with_name("traverse.csv").read_bytes()
    )
    assert "TODO" in cli("init", campaign.parent).stdout
    with pytest.raises(InputError, match=r"specimens\.group 1\.shape"):
        calibrate.load(campaign)
    edit(campaign, '# shape = ""', 'shape = "notched-round"')
    for name, size in (
        ("gauge_length", 25),
        ("diameter", 12),
        ("notch_diameter", 6),
        ("notch_radius", 6),
    ):
        edit(campaign, f"# {name} = ", f"{name} = {size}")
    loaded = calibrate.load(campaign)
    assert loaded.coupons["pull"].crack["displacement"] == pytest.approx(2.433, rel=0.01)
    assert loaded.coupons["cyclic"].crack["excursion"] == 13
    assert (
        loaded.to_dict()["gas_cut"] == {"hardness": "hv.csv"}
        and "SKIPPED notes.txt" in campaign.read_text()
    )
    assert "exists already" in cli("init", campaign.parent, status=2).stderr


def test_validate_and_compare(campaign, cli, tmp_path):
    cli("validate", campaign, "--out", "v")
    curves, cracks = (
        pd.read_csv(tmp_path / "v" / f"validation_{name}.csv") for name in ("hardening", "fracture")
    )
    assert (curves["held_out_error_percent"] > curves["error_percent"]).all()
    assert len(cracks) == 8 and cracks["miss_percent"].abs().median() < 20

    cli(
        "compare",
        campaign,
        "--law",
        "voce-chaboche",
        "--backstresses",
        0,
        "--backstresses",
        2,
        "--model",
        "swdm",
        "--model",
        "vgm",
        "--out",
        "v",
    )
    laws, models = (
        pd.read_csv(tmp_path / "v" / f"comparison_{name}.csv") for name in ("hardening", "fracture")
    )
    assert laws["error_percent"][0] > 3 * laws["error_percent"][1]
    assert models.set_index("model")["aic"].idxmin() == "swdm"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"C": [1]}, "Pair them"),
        ({"sigma0": 172.4e6}, "in MPa"),
        ({"Q": -400}, "stay positive"),
        ({"D": 50}, "updated-voce-chaboche"),
    ],
)
def test_bad_parameter_files(tmp_path, change, message):
    data = calibrate.load_parameters("SN490B").to_dict()
    (tmp_path / "p.json").write_text(json.dumps(data | {"hardening": data["hardening"] | change}))
    with pytest.raises(InputError, match=f"p.json: hardening: .*{message}"):
        calibrate.load_parameters(tmp_path / "p.json")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("59349.0", "1e308", "hardening.C.item 1.*past the limit"),
        ("0.23", "1e308", "fracture.C.*past the limit"),
        ("1.3", "9" * 400, "fracture.beta.*100 digits"),
        ("1.3", "9" * 5000, "100 digits"),
        ("1.3", '1.3, "note": ' + "[" * 400 + "]" * 400, "30 deep"),
        (
            "1.3",
            "1.3" + " " * 6_000_000,
            r"limit is 5 MB\. Check that it is the right file[^.]*\.$",
        ),
    ],
    ids=range(6),
)
def test_parameter_files_past_all_reason(tmp_path, old, new, message):
    calibrate.load_parameters("SN490B").save(tmp_path / "p.json")
    with pytest.raises(InputError, match=f"p.json: .*{message}"):
        calibrate.load_parameters(edit(tmp_path / "p.json", old, new))


def test_the_largest_float_is_no_reading(tmp_path):
    clean = smooth_file(tmp_path / "a.csv", 0.002, 0.1)
    expected = calibrate.inspect(clean).to_dict()["properties"]
    clean.write_text(clean.read_text() + "0.1001,1e308\n")
    found = calibrate.inspect(clean).to_dict()
    assert found["properties"] == expected and "1 rows with a gap" in " ".join(found["notes"])


def test_a_name_that_is_too_long_is_one_message(cli):
    assert cli("export", "x" * 300, status=2).stderr.startswith("Error: xxx")

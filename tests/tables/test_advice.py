"""Each refusal's advice, followed word for word in the front end that gave it, gets the file read."""

import json
import re
import shlex

import numpy as np
import pandas as pd
import pytest
from pulls import Pull, save
from typer.testing import CliRunner

import calibrate
from calibrate import InputError, member
from calibrate.cli import app
from calibrate.runtime.advice import FLAGS, speaking

PULL = Pull(parallel=50.0, machine=30_000.0)
TABLE = PULL.table().assign(volts=lambda t: t["stress"] / 80, other=lambda t: t["stress"] * 0.9)
STRESS, STRAIN = {"stress": "Stress [MPa]"}, {"strain": "Strain [-]"}
# What the user knows, for the places that the advice leaves open.
KNOWN = {"diameter": "10", "gauge.length": "50", "machine_stiffness": "30000", r"\[": "80"}


def two_tests(path):
    text = save(path, TABLE, **STRAIN, **STRESS).read_text()
    path.write_text(text + text)


def headerless(path):
    TABLE[["stress", "strain"]].assign(strain=100 * TABLE["strain"]).to_csv(
        path, header=False, index=False
    )


COUPONS = {
    "no header": headerless,
    "two tests": two_tests,
    "unknown name": STRAIN | {"stress": "Kanal 2 [MPa]"},
    "no unit": {"extensometer": "Extensometer [mm]", "force": "Force"},
    "unknown unit": STRAIN | {"stress": "Stress [Mpascal]"},
    "volts": STRAIN | {"volts": "Stress [V]"},
    "tie": STRAIN | {"stress": "Stress A [MPa]", "other": "Stress B [MPa]"},
    "one name twice": STRAIN | STRESS | {"other": "Stress [MPa]"},
    "passed over": STRESS | {"strain": "Strain demand [-]"},
    "no area": STRAIN | {"force": "Force [N]"},
    "no gauge length": STRESS | {"extensometer": "Extensometer [mm]"},
    "crosshead alone": {"crosshead": "Crosshead [mm]", "force": "Force [N]"},
}


def filled(advice):
    for name, value in KNOWN.items():
        advice = re.sub(rf'({name}[": =]*)\.\.\.', rf"\g<1>{value}", advice)
    return advice


def merged(settings, more):
    return settings | {
        k: settings.get(k, {}) | v if isinstance(v, dict) else v for k, v in more.items()
    }


def in_python(read):
    """Call `read` with what each refusal says to pass, until it refuses no more."""
    settings, refusals = {}, 0
    while refusals < 4:
        try:
            return read(**settings), refusals
        except InputError as error:
            advice = re.search(r'pass (\w+=(\{.*?\}|"[^"]*"|\d+))', str(error))
            assert advice, error
            key, _, value = filled(advice[1]).partition("=")
            settings, refusals = merged(settings, {key: json.loads(value)}), refusals + 1
    raise AssertionError(f"it still refuses, with {settings}")


def with_flags(*command):
    for refusals in range(4):
        with speaking(FLAGS):
            done = CliRunner().invoke(app, list(map(str, command)))
        if not isinstance(done.exception, InputError):
            assert done.exit_code == 0, done.output
            return done.stdout, refusals
        advice = re.search(
            r'give ((?:--[a-z-]+ (?:"[^"]*"|\S*\.\.\.|\S*\w) ?)+)', str(done.exception)
        )
        assert advice, done.exception
        command = (*command, *shlex.split(filled(advice[1])))
    raise AssertionError(f"it still refuses, with {command}")


@pytest.fixture(params=COUPONS)
def coupon(request, tmp_path):
    form, path = COUPONS[request.param], tmp_path / "a.csv"
    form(path) if callable(form) else save(path, TABLE, **form)
    return path


def check(frame):
    assert frame["stress"].max() == pytest.approx(PULL.Rm, rel=1e-4)
    assert frame["strain"].max() == pytest.approx(TABLE["strain"].max(), rel=2e-3)


def test_a_coupon_in_python(coupon):
    def read(**settings):
        return calibrate.load({"coupons": [{"file": str(coupon), **settings}]}).coupons.popitem()[1]

    found, refusals = in_python(read)
    assert refusals
    check(found.to_frame())


def test_a_coupon_in_a_campaign_file(coupon):
    campaign = coupon.with_name("campaign.toml")
    campaign.write_text('[[coupons]]\nfile = "a.csv"\n')
    for refusals in range(4):
        try:
            found = calibrate.load(campaign).coupons.popitem()[1]
            break
        except InputError as error:
            advice = re.search(r"set (\w+ = (\{.*?\}|\d+))", str(error))
            assert advice and refusals < 3, error
            campaign.write_text(f"{campaign.read_text()}{filled(advice[1])}\n")
    assert refusals
    check(found.to_frame())


def test_a_coupon_on_the_command_line(coupon, tmp_path):
    _, refusals = with_flags(
        "simulate", coupon, "--parameters", "SN490B", "--out", tmp_path / "out"
    )
    tables = [pd.read_csv(path) for path in (tmp_path / "out").glob("*.csv")]
    assert refusals or len(tables) == 2
    # A simulation has no physical checks, so it does not ask for the machine's stiffness.
    reach = (
        TABLE["crosshead"].max() / 50
        if "Crosshead" in coupon.read_text()
        else TABLE["strain"].max()
    )
    assert np.expm1(tables[0]["true_strain"].max()) == pytest.approx(reach, rel=2e-3)


def test_the_real_command_advises_flags(tmp_path, cli):
    save(tmp_path / "a.csv", TABLE, **COUPONS["crosshead alone"])
    sizes = ("--diameter", 10, "--gauge-length", 50)
    refusal = cli("run", "a.csv", "--out", "out", *sizes, status=2).stderr
    assert "give --clean machine_stiffness=30000." in refusal
    found = cli("inspect", "a.csv", "--json", *sizes, "--clean", "machine_stiffness=30000").stdout
    assert json.loads(found)["properties"] == pytest.approx(PULL.properties, rel=1e-3)


AMPLITUDE = np.array([0.02, 0.012, 0.008, 0.005, 0.003, 0.002])
LIFE = 0.5 * (AMPLITUDE / 0.3) ** -2 * np.array([1.1, 0.9, 1, 1.2, 0.8, 0.5])
DISTANCE = np.arange(0.1, 3, 0.2)
HARDNESS = np.where(DISTANCE < 1, 436.0, 170.0)
ROTATION = 0.03 * np.sin(np.linspace(0, 4 * np.pi, 400))
# For each reader: its function, its command, and a table that it reads unaided.
READERS = {
    "lives": (
        calibrate.fatigue,
        ["fatigue"],
        {"Strain amplitude": AMPLITUDE, "Cycles": LIFE, "Run-out": [0, 0, 0, 0, 0, 1]},
    ),
    "traverse": (calibrate.hardness, ["hardness"], {"Distance [mm]": DISTANCE, "HV": HARDNESS}),
    "history": (
        lambda path, **settings: calibrate.assess(path, "SN490B", **settings),
        ["assess", "--parameters", "SN490B"],
        {"peeq": np.linspace(0, 0.5, 9), "triaxiality": 1.0, "lode": 0.5},
    ),
    "member": (
        lambda path, **settings: member.cycles(path, strength=1e8, **settings),
        ["member", "cycles", "--strength", "1e8"],
        {"Rotation [rad]": ROTATION, "Moment [kN m]": 120 * np.tanh(ROTATION / 0.01)},
    ),
}


@pytest.mark.parametrize(
    ("reader", "old", "new"),
    [
        *((reader, "", "two sheets") for reader in READERS),
        ("lives", "Strain amplitude", "strain"),
        ("lives", "Cycles", "Z"),
        ("lives", "Run-out", "Status"),
        ("traverse", "Distance [mm]", "Distance"),
        ("traverse", "HV", "Reading"),
        ("history", "peeq", "SDV7"),
        ("history", "lode", "theta bar"),
        ("member", "Moment [kN m]", "Moment"),
        ("member", "Rotation [rad]", "Rotation [Bogenmass]"),
    ],
)
def test_the_other_readers(tmp_path, reader, old, new):
    read, command, columns = READERS[reader]
    frame, path = pd.DataFrame(columns), tmp_path / "a.xlsx"
    with pd.ExcelWriter(path) as book:
        frame.rename(columns={old: new}).to_excel(book, sheet_name="First one", index=False)
        if not old:
            (frame * 0.9).to_excel(book, sheet_name="Second", index=False)
    found, refusals = in_python(lambda **settings: read(path, **settings))
    printed, flagged = with_flags(*command, path, "--json")
    assert refusals == flagged == 1
    assert json.loads(printed) == json.loads(json.dumps(found.to_dict()))
    numbers = [each.to_frame().select_dtypes("number") for each in (found, read(frame))]
    pd.testing.assert_frame_equal(*numbers, rtol=1e-5)


@pytest.mark.parametrize(
    ("text", "cause", "old", "new"),
    [
        ("0.0087,2,788.2", "no thousands marks", "2,788", "2788"),
        ("0.0087,2788.2x", "Correct or empty the cell", "2788.2x", ""),
    ],
)
def test_advice_to_change_the_file(tmp_path, text, cause, old, new):
    path = save(tmp_path / "a.csv", TABLE, extensometer="Displacement [mm]", force="Force [N]")
    lines = path.read_text().splitlines()
    path.write_text("\n".join([*lines[:60], text, *lines[60:]]))
    with pytest.raises(InputError, match=f"line 61.*{cause}"):
        calibrate.inspect(path)
    path.write_text(path.read_text().replace(text, text.replace(old, new)))
    force = calibrate.inspect(path).to_dict()["channels"]["force"]
    assert force["max"] == pytest.approx(TABLE["force"].max())

import json
from math import exp, log

import numpy as np
import pandas as pd
import pytest
from made_up import GE, LAYER, SWDM, assess, history, rate, warned
from scipy import stats
from scipy.spatial.transform import Rotation

import calibrate
from calibrate import InputError
from calibrate.assessment import spool
from calibrate.tables import reading

REVERSED = history((0.4, 1.0, 1), (0.2, -0.5, -1), (0.5, 0.8, 0.3))


def test_a_history_with_a_reversal_by_hand(tmp_path, cli):
    demand = 0.4 * rate(1, 1) + 0.2 * rate(-0.5, 1) + 0.5 * rate(0.8, 0.3)
    damage = demand * exp(0.4 * 0.2)
    REVERSED.to_csv(tmp_path / "h.csv", index=False)
    (tmp_path / "p.json").write_text(json.dumps({"format": 1, "fracture": SWDM}))
    found = json.loads(
        cli(
            "assess", "h.csv", "--parameters", "p.json", "--json", "--out", "o", "--plot", "a.png"
        ).stdout
    )
    expected = {"damage": damage, "demand": demand, "capacity": exp(-0.08)}
    expected |= {"probability": stats.norm.cdf(log(damage) / 0.2), "triaxiality_compression": -0.5}
    expected |= {"triaxiality_tension": (0.4 + 0.4) / 0.9, "lode_tension": (0.4 + 0.15) / 0.9}
    assert {name: found[name] for name in expected} == pytest.approx(expected)
    assert pd.read_csv(tmp_path / "o" / "assessed_history.csv")[
        "probability"
    ].is_monotonic_increasing


def test_demand_is_held_at_zero_and_the_largest_damage_is_kept():
    assert assess(history((1.0, -1, -1), (0.1, 1, 1))).damage == pytest.approx(
        0.1 * rate(1, 1) * exp(0.4)
    )
    assert assess(history((0.3, 1, 1), (2.0, -2, -1))).damage == pytest.approx(0.3 * rate(1, 1))
    assert assess(history((0.01, 50, 1))).damage == pytest.approx(0.01 * rate(3, 1))


@pytest.mark.parametrize(
    ("constants", "expected"),
    [
        ({"model": "vgm"}, 0.4 * exp(1.5) + 0.5 * exp(1.2)),
        (
            {"model": "cvgm", "lambda": 0.5},
            (0.4 * exp(1.5) - 0.2 * exp(0.75) + 0.5 * exp(1.2)) * exp(0.5 * 0.6),
        ),
        ({"model": "ge", "m": 1.86}, 0.4**1.86 + 0.2**1.86 + 0.5**1.86),
        (
            {"model": "swdfm", "beta": 2, "kappa": 0.3},
            0.4 * (exp(1.3) - exp(-1.3) / 2)
            + 0.2 * (exp(-0.65) - exp(0.65) / 2)
            + 0.5 * (exp(1.04) - exp(-1.04) / 2) * exp(-0.21),
        ),
    ],
)
def test_the_other_models_by_hand(constants, expected):
    assert assess(REVERSED, constants | {"C": 0.7, "dispersion": 0.2}).damage == pytest.approx(
        0.7 * expected
    )


def test_the_conversion_to_swdfm_is_exact():
    original = calibrate.load_parameters({"fracture": SWDM | {"lambda": 0}, "gas_cut": LAYER})
    converted = original.with_model("swdfm")
    for edge in (False, True):
        damages = [
            calibrate.assess(REVERSED, p, gas_cut=edge).damage for p in (original, converted)
        ]
        assert damages[0] == pytest.approx(damages[1], rel=1e-12)
    assert converted.with_model("swdm").to_dict()["fracture"]["C"] == pytest.approx(0.2)
    with pytest.raises(InputError, match="no lambda"):
        calibrate.load_parameters("SN490B").with_model("swdfm")


def test_the_authors_swdfm_constants_put_their_pulled_bars_near_one(shared):
    """Their table settles the scaling of the law: SWDM's would give over 2."""
    rows = pd.read_csv(shared / "data/sm490a/fracture_table.csv").query("loading == 'monotonic'")
    constants = {"model": "swdfm", "C": 0.25, "beta": 2.75, "kappa": 0.3, "dispersion": 0.2}
    phases = zip(
        rows["peeq_at_fr"],
        rows["triax_avg_till_fr"],
        rows["lode_avg_till_fr"].clip(0, 1),
        strict=True,
    )
    assert np.median(
        [assess(history(phase), constants).damage for phase in phases]
    ) == pytest.approx(1, abs=0.2)


def test_stress_components_in_any_axes():
    turn = Rotation.from_euler("xyz", [0.3, 1.1, -0.7]).as_matrix()
    for principal, state in (([500, 0, 0], (1 / 3, 1)), ([600, 300, 0], (1 / np.sqrt(3), 0))):
        tensor = turn @ np.diag(principal) @ turn.T
        frame = pd.DataFrame({"PEEQ": np.linspace(0, 0.5, 11)})
        for i, k in ((1, 1), (2, 2), (3, 3), (1, 2), (1, 3), (2, 3)):
            frame[f"S.S{i}{k}"] = tensor[i - 1, k - 1]
        assert assess(frame).damage == pytest.approx(0.5 * rate(*state))


@pytest.mark.parametrize("streamed", [False, True])
def test_many_points_in_any_order_with_a_gas_cut_one(tmp_path, monkeypatch, streamed):
    monkeypatch.setattr(reading, "_STREAM_FROM", 0 if streamed else 10**9)
    monkeypatch.setattr(reading, "_PIECE", 20)
    points = [
        REVERSED.assign(element=i, ip=1, peeq=REVERSED["peeq"] / i, gas_cut=int(i == 2))
        for i in (1, 2, 3)
    ]
    pd.concat([points[0], points[1], points[2][:15]]).sort_index(kind="stable").to_csv(
        tmp_path / "h.csv", index=False
    )
    found = assess(tmp_path / "h.csv")
    alone = [assess(p[["peeq", "triaxiality", "lode"]]).damage for p in points]
    assert found.to_frame()["damage"][:2].tolist() == pytest.approx([alone[0], 3 * alone[1]])
    assert found.point == "2:1"


def spots(unit=1.0):
    return pd.concat(
        history((p, 1, 1)).assign(point=x, x=x * unit, y=0)
        for x, p in ((0, 0.3), (1, 0.1), (9, 0.2))
    )


AVERAGED, LOCAL = 9.69 * ((0.3 + 0.1 * exp(-1)) / (1 + exp(-1))) ** 1.86, 9.69 * 0.3**1.86


def test_ges_nonlocal_average():
    found = assess(spots(), GE)
    assert found.damage == pytest.approx(AVERAGED) and warned(found, "were read as mm")
    assert assess(spots(), GE, local=True).damage == pytest.approx(LOCAL)


def test_coordinates_in_metres_do_not_average_a_crack_away():
    found = assess(spots(1e-3), GE)
    assert found.damage == pytest.approx(LOCAL) and warned(found, 'pass length_unit="m"')
    headed = spots(1e-3).rename(columns={"x": "x [m]", "y": "y [m]"})
    for settled in (assess(spots(1e-3), GE, length_unit="m"), assess(headed, GE)):
        assert settled.damage == pytest.approx(AVERAGED) and not warned(settled, "unit")
    found = assess(spots(1e-3), GE, length_unit="mm")
    assert found.damage == pytest.approx(LOCAL) and warned(found, "do not fit the unit")
    with pytest.raises(InputError, match="differs from the one in the header"):
        assess(headed, GE, length_unit="in")
    with pytest.raises(InputError, match="not a unit of length"):
        assess(headed, GE, length_unit="kg")


def test_stresses_in_ksi_show_that_a_model_is_not_in_mm():
    frame = spots(1 / 2.54).drop(columns="triaxiality").assign(mises=70.0, pressure=-70.0)
    assert assess(frame, GE).damage == pytest.approx(LOCAL)


@pytest.mark.parametrize("constants", [SWDM, GE])
def test_the_disk_gives_what_memory_does(monkeypatch, constants):
    rng, points, frames = np.random.default_rng(0), 300, 30
    frame = pd.DataFrame(
        {
            "point": np.tile(rng.permutation(points), frames),
            "peeq": np.cumsum(0.02 * rng.random((frames, points)), axis=0).ravel(),
            "triaxiality": rng.uniform(-1, 2, frames * points),
            "lode": rng.uniform(-1, 1, frames * points),
        }
    )
    frame = frame.assign(x=frame["point"] // 10, y=frame["point"] % 10)
    whole = assess(frame, constants)
    for name, size in {"_SEGMENT": 700, "_BLOCK": 500, "_IN_MEMORY": 1}.items():
        monkeypatch.setattr(spool, name, size)
    monkeypatch.setattr(reading, "_PIECE", 170)
    pieces = assess(frame, constants)
    pd.testing.assert_frame_equal(pieces.to_frame(), whole.to_frame())
    pd.testing.assert_frame_equal(pieces.history, whole.history)
    assert pieces.history["damage"].max() == pytest.approx(pieces.damage)


def test_too_much_is_refused(monkeypatch):
    monkeypatch.setattr(spool, "MAX_ROWS", 20)
    with pytest.raises(InputError, match="over 20 points times frames"):
        assess(REVERSED)


def test_the_ten_worst_points_and_when_they_crack(tmp_path):
    time = np.linspace(0, 2, 201)
    frame = pd.concat(
        pd.DataFrame(
            {"node": k, "time": time, "peeq": 0.06 * k * time, "triaxiality": 1, "lode": 1}
        )
        for k in range(1, 13)
    )
    found, k = assess(frame), np.arange(12, 2, -1)
    assert found.worst["point"].tolist() == k.astype(str).tolist()
    exact = 1 / (0.06 * k * rate(1, 1))
    expected = np.where(exact <= 2, np.ceil(100 * exact) / 100, np.nan)
    assert found.worst["crack_time"].to_numpy() == pytest.approx(expected, nan_ok=True)
    assert 0 < np.isnan(expected).sum() < 10
    found.save(tmp_path)
    pd.testing.assert_series_equal(
        pd.read_csv(tmp_path / "assessed_worst.csv")["crack_time"], found.worst["crack_time"]
    )


def test_an_earlier_runs_field_does_not_stay(tmp_path):
    assess(spots()).save(tmp_path)
    assert (tmp_path / "assessed.vtu").exists()
    assess(REVERSED).save(tmp_path)
    assert not (tmp_path / "assessed.vtu").exists()


def test_an_input_is_not_overwritten(tmp_path):
    assess(REVERSED).save(tmp_path)
    with pytest.raises(InputError, match="would be overwritten"):
        assess(tmp_path / "assessed_history.csv").save(tmp_path)


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (pd.concat([REVERSED, REVERSED]), "row 32: peeq falls"),
        (REVERSED.assign(lode=30), "not an angle"),
        (REVERSED.drop(columns="lode"), "needs the columns"),
        (REVERSED.assign(triaxiality=np.nan), "row 2 has no number for triaxiality"),
    ],
)
def test_a_doubtful_history_is_refused(frame, message):
    with pytest.raises(InputError, match=message):
        assess(frame)

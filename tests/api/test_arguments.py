"""A DataFrame serves as a file, a Path as text, and numpy's values as Python's."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from simulated import STEEL, path_through

import calibrate
from calibrate import InputError, member

DEMO = calibrate.demo_campaign().parent
TUBE = {"diameter": 139.8, "thickness": 2, "length": 1949, "yield_stress": 304}
HISTORY = pd.DataFrame(
    {"element": [1, 1, 2, 2], "peeq": [0, 0.2, 0, 0.1], "triaxiality": 0.9, "lode": 1.0}
)
LIVES = pd.DataFrame({"Amplitude": [0.01, 0.02, 0.03, 0.04], "Cycles": [900, 210, 100, 50]})
TRAVERSE = pd.read_csv(DEMO / "traverse.csv", skiprows=1)
PAIRS = pd.DataFrame(
    {"Hardness [HV]": [150, 250, 350, 450], "Yield stress [MPa]": [330, 640, 900, 1210]}
)


def record(*targets):
    strain = path_through(*targets)
    return pd.DataFrame({"True strain": strain, "True stress [MPa]": STEEL.stress(strain)})


def peaks(campaign):
    return {name: c.to_frame()["true_strain"].max() for name, c in campaign.coupons.items()}


def test_load_takes_frames_and_files_singly_in_a_list_or_by_name(tmp_path):
    small, large = record(0.01, -0.01), record(0.03, -0.03)
    large.to_csv(tmp_path / "large.csv", index=False)
    for sources, expected in [
        ([small], {"DataFrame 1": 0.01}),
        ([[small, large]], {"DataFrame 1": 0.01, "DataFrame 2": 0.03}),
        ([small, tmp_path.glob("*.csv")], {"DataFrame 1": 0.01, "large": 0.03}),
        ([np.array([str(tmp_path / "large.csv")])], {"large": 0.03}),
        ([{"a": small, "b": tmp_path / "large.csv"}], {"a": 0.01, "b": 0.03}),
    ]:
        assert peaks(calibrate.load(*sources)) == pytest.approx(expected, abs=1e-5)
    named = calibrate.load({"a": small, "b": large}, reduction_of_area=pd.Series({"b": 60}))
    assert [c.get("reduction_of_area") for c in named.to_dict()["coupons"]] == [None, 60]


def test_an_error_says_which_frame_is_at_fault():
    with pytest.raises(InputError, match="DataFrame 2"):
        calibrate.load([record(0.01), pd.DataFrame({"a": ["x"]})]).to_frame()
    for sources in ([], [3], [[]], [np.zeros((9, 2))], [DEMO / "campaign.toml", record(0.01)]):
        with pytest.raises(InputError, match="give one campaign file"):
            calibrate.load(*sources)


def test_a_fit_follows_the_frame_as_it_was_when_loaded(tmp_path):
    frame, options = record(0.02, -0.02), {"hardening": STEEL, "progress": False}
    first = calibrate.load(frame)
    frame["True stress [MPa]"] *= 1.1
    second = calibrate.load(frame)
    second._memory = first._memory  # as if both kept their stages in one folder
    results = [each.fit(**options) for each in (first, second, calibrate.load(first.to_dict()))]
    peak, raised, again = (each.curves["DataFrame 1"]["measured"].max() for each in results)
    assert raised == pytest.approx(1.1 * peak, rel=1e-4) and again == peak
    sums = [each.parameters.to_dict()["inputs"]["DataFrame 1"] for each in results]
    assert sums[0] == sums[2] != sums[1]


def test_frames_stand_for_each_file_of_a_campaign(tmp_path):
    PAIRS.to_csv(tmp_path / "pairs.csv", index=False)
    frame = record(0.02, -0.02)
    frame.to_csv(tmp_path / "a.csv", index=False)

    def constants(file, hardness, correlation):
        edge = {"hardness": hardness, "correlation": correlation}
        plan = {"gas_cut": edge, "coupons": [{"name": "a", "file": file}]}
        result = calibrate.load(plan).fit(hardening=STEEL, progress=False)
        return dict(result.parameters), result.coupons["error_percent"][0]

    files = tmp_path / "a.csv", DEMO / "traverse.csv", tmp_path / "pairs.csv"
    assert constants(frame, TRAVERSE, PAIRS) == constants(*files)


def test_batch_takes_a_list_of_anything_that_load_does(tmp_path):
    sources = [
        pd.DataFrame({"a": ["x"]}),
        {"coupons": []},
        tmp_path / "c.toml",
        tmp_path / "c.toml",
    ]
    summary = calibrate.batch(sources, out=tmp_path, jobs=np.int64(1), progress=np.False_)
    assert list(summary["campaign"]) == ["campaign-1", "campaign-2", "c"]
    for message, cause in zip(
        summary["message"], ("DataFrame 1", "coupons", "not found"), strict=True
    ):
        assert cause in message
    heats = dict.fromkeys("ab", sources[0])
    assert list(calibrate.batch(heats, out=tmp_path, progress=False)["campaign"]) == ["a", "b"]


def test_a_frame_of_element_numbers_is_a_set():
    only = pd.DataFrame({"element": [2]})
    assert list(calibrate.assess(HISTORY, STEEL, only=only).to_frame()["peeq_tension"]) == [0.1]
    with pytest.raises(InputError, match="whole element numbers"):
        calibrate.assess(HISTORY, STEEL, only=only / 4)


def as_numpy(value):
    """As a notebook might hold it."""
    if isinstance(value, dict):
        return {np.str_(key): as_numpy(each) for key, each in value.items()}
    if isinstance(value, list):
        return (
            tuple(map(as_numpy, value))
            if value and isinstance(value[0], dict | pd.DataFrame)
            else np.array(value)
        )
    kinds = {bool: np.bool_, int: np.int64, float: np.float32, str: np.str_}
    return kinds.get(type(value), lambda same: same)(value)


def as_paths(value):
    if isinstance(value, dict):
        return {key: as_paths(each) for key, each in value.items()}
    return Path(value) if isinstance(value, str) else value


def brace():
    return member.tube(**TUBE, protocol="0.25%x2, 0.5%x2").to_frame().iloc[:, :2]


PLAN = {
    "format": 1,
    "material": {"name": "S355", "E": 205000, "poisson": 0.3},
    "hardening": {"backstresses": 1, "prior": False, "bounds": {"Q": [0, 300]}},
    "specimens": {"s": {"shape": "tensile-round", "diameter": 10, "gauge_length": 50.5}},
    "coupons": [{"name": "a", "specimen": "s", "protocol": [0.5, -0.5], "crack": False}],
}
CALLS = {
    "load": lambda: (calibrate.load, [PLAN], {}),
    "load_parameters": lambda: (
        calibrate.load_parameters,
        [STEEL.to_dict()],
        {},
    ),
    "published": lambda: (calibrate.load_parameters, ["SN490B"], {}),
    "export": lambda: (STEEL.export, ["abaqus"], {"units": "m-N-Pa"}),
    "constants": lambda: (STEEL.constants, ["voce-chaboche", 1, "ge"], {}),
    "with_choices": lambda: (
        calibrate.Campaign.with_choices,
        [{}],
        {"backstresses": 1, "model": "ge"},
    ),
    "inspect": lambda: (
        calibrate.inspect,
        [record(0.02, -0.02)],
        {"test": 1, "columns": {"true_strain": 1}, "clean": {"lines": [2, 99], "toe": False}},
    ),
    "hardness": lambda: (calibrate.hardness, [TRAVERSE], {"correlation": PAIRS, "depth": 0.9}),
    "fatigue": lambda: (calibrate.fatigue, [LIVES], {"columns": {"cycles": "Cycles"}}),
    "assess": lambda: (calibrate.assess, [HISTORY, "SN490B"], {"gas_cut": True, "local": True}),
    "sketch": lambda: (calibrate.shapes().sketch, ["notched-round"], {"notch_radius": 2.1}),
    "tube": lambda: (member.tube, [], TUBE | {"protocol": [[0.01, 2]], "constants": {"p1": 4.1}}),
    "cycles": lambda: (member.cycles, [brace()], {"strength": 263e3, "fracture_cycle": 3}),
    "pier": lambda: (member.pier, [], {"ratio": 0.3, "slenderness": 0.35, "loading": "C3"}),
    "beam": lambda: (
        member.beam,
        ["H-350x100x6x9"],
        {"length": 1750, "yield_stress": 385.1, "protocol": "3%x4", "stiffened": True},
    ),
    "fit_beam": lambda: (member.fit_beam, [LIVES], {"survival": 0.9, "at": 0.02}),
    "surfaces": lambda: (member.surfaces, [record(0.06), [record(0.02, -0.04)]], {"E": 205000}),
    "section": lambda: (member.section, ["R-200x100", 344], {"curvature": [6e-5], "axis": "weak"}),
}


@pytest.mark.parametrize("name", CALLS)
def test_numpy_values_and_paths_give_the_same_plain_answer(name):
    function, arguments, named = CALLS[name]()

    def answer(convert):
        found = function(*map(convert, arguments), **{k: convert(v) for k, v in named.items()})
        return json.dumps(found.to_dict() if hasattr(found, "to_dict") else found)

    assert answer(as_numpy) == answer(as_paths) == answer(lambda same: same)


def test_a_fit_takes_numpy_values(fit):
    options = {"seed": 1, "jobs": 1, "backstresses": 2, "prior": True, "model": "swdfm"}
    options |= {"fixed": {"kappa": 0.3}, "bounds": {"beta": [1.1, 2]}}
    assert fit(**as_numpy(options)).parameters.to_dict() == fit(**options).parameters.to_dict()

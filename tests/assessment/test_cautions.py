import ast
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from made_up import SWDM, assess, history, rate, warned

import calibrate
from calibrate.assessment.cautions import CHECK_CODES, SERIOUS_CODES

CYCLES = [(0.05, 0.8, 1), (0.05, -0.8, -1)] * 4
ROUND_PULLS = SWDM | {"tested": {"triaxiality": [0.7, 1.2], "lode": [1, 1], "cyclic": False}}


def test_a_sound_history_draws_no_warning():
    assert assess(history(*CYCLES, rows=20)).warnings == []
    assert assess(history((0.5, 0.9, 1)), ROUND_PULLS).warnings == []


def test_a_reversed_sign_is_seen_in_cycles_too():
    frame = history(*CYCLES)
    assert warned(assess(frame.assign(triaxiality=-frame["triaxiality"])), "Check the sign")
    assert not warned(assess(frame.assign(lode=1)), "Check the sign")


def test_every_code_is_in_the_table_and_the_manual():
    package, used = Path(calibrate.__file__).parent, {"channel"}  # which `tables` raises
    for path in [*(package / "assessment").rglob("*.py"), package / "api" / "assessment.py"]:
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Call) and ast.unparse(node.func) == "Note" and node.args[1:]:
                used |= set(re.findall(r"'([a-z-]+)'", ast.unparse(node.args[1])))
    manual = (package.parent / "docs" / "assess.md").read_text("utf-8")
    assert used == {*SERIOUS_CODES, *CHECK_CODES}
    assert [code for code in used if f"`{code}`" not in manual] == []


def test_serious_warnings_come_first():
    details = assess(history((0.5, -1, -1)).assign(ID=range(11))).to_dict()["warning_details"]
    assert [(each["code"], each["severity"]) for each in details] == [
        ("sign", "serious"),
        ("row-number", "check"),
    ]


def test_a_run_with_no_plastic_strain():
    assert warned(assess(history((0, 1, 1))), "No point has any plastic strain")


@pytest.mark.parametrize(
    ("phases", "words"),
    [
        ([(0.5, 0.4, 1)], "triaxiality is 0.40, against 0.70 to 1.20"),
        ([(0.5, 1.5, 1)], "triaxiality is 1.50"),
        ([(0.5, 0.9, 0.1)], "|xi| is 0.10, against 1.00"),
        (CYCLES, "no cycled coupon cracked"),
    ],
)
def test_a_state_that_the_coupons_did_not_test(phases, words):
    assert warned(assess(history(*phases), ROUND_PULLS), words)


@pytest.mark.parametrize("constants", [SWDM, SWDM | {"tested": "by another program"}])
def test_shear_is_outside_any_usual_coupon(constants):
    assert warned(assess(history((0.5, 0.05, 0)), constants), "outside what usual coupons test")


def test_a_fit_records_its_cracks_states(campaign):
    result = calibrate.load(campaign).fit(progress=False)
    tested = result.parameters.to_dict()["fracture"]["tested"]
    low, high = tested["triaxiality"]
    assert 0.5 < low <= high < 1.5 and tested["lode"] == pytest.approx([1, 1], abs=0.02)
    for triaxiality, outside in ((low, False), (high + 0.3, True)):
        found = calibrate.assess(history((0.3, triaxiality, 1)), result.parameters)
        assert warned(found, "outside what the coupons tested") == outside


def test_frames_that_spoil_the_damage_are_called_sparse():
    """Whatever their number and phase, frames that draw no warning give the damage to a quarter."""
    fine, quiet = history(*CYCLES * 3, rows=120), 0
    exact = assess(fine).damage
    for every in (6, 13, 17, 23, 31, 47, 70, 110):
        for start in (0, every // 3, every // 2):
            found = assess(pd.concat([fine[:1], fine[start + 1 :: every]]))
            if not warned(found, "too sparse"):
                quiet += 1
                assert found.damage == pytest.approx(exact, rel=0.25)
    assert 9 <= quiet <= 15


def test_a_late_start_and_a_long_step():
    frame = history((0.5, 1, 1))
    assert warned(assess(frame[5:]), "in its first frame")
    assert warned(assess(frame[::5]), "gains 0.25 of plastic strain in one frame")


def field(peeq, step=0.1, label="node"):
    """A square of 3 mm with the strain `peeq(x, y)`, reached in ten frames."""
    x, y = (axis.ravel() for axis in np.meshgrid(*[np.arange(0, 3.01, step)] * 2))
    state = {label: np.arange(x.size), "x [mm]": x, "y [mm]": y, "triaxiality": 1, "lode": 1}
    return pd.concat(pd.DataFrame(state | {"peeq": k / 10 * peeq(x, y)}) for k in range(11))


@pytest.mark.parametrize(
    ("peeq", "expected"),
    [
        (lambda x, y: 0.9 - 0.3 * x + 0 * y, 0.9 - 0.3 * 0.45),
        (lambda x, y: 0.9 / (1 + x) ** 3 + 0 * y, 0.9 / 1.45**3),
        (lambda x, y: 0.9 * np.exp(-x - (y - 1.5) ** 2), 0.9 * np.exp(-0.45)),
        (lambda x, y: 0.9 * np.exp(-np.hypot(x - 1.5, y - 1.5) * 3), 0.9 * np.exp(-3 * 0.225)),
        (lambda x, y: 0.9 * np.exp(-(x**2) / 20 - y**2), 0.9 * np.exp(-(0.225**2) / 20)),
    ],
    ids=["straight", "hole", "notch root", "spike inside", "on two planes of symmetry"],
)
def test_the_characteristic_length(peeq, expected):
    frame, constants = field(peeq, 0.075), SWDM | {"length": 0.45}
    found = assess(frame, constants)
    assert found.damage == pytest.approx(expected * rate(1, 1), rel=0.05)
    assert found.damage >= 0.99 * expected * rate(1, 1)
    assert found.history["damage"].max() == pytest.approx(found.damage)
    assert assess(frame, constants, local=True).damage == pytest.approx(0.9 * rate(1, 1))


def test_a_length_needs_coordinates():
    found = assess(history((0.5, 1, 1)), SWDM | {"length": 0.3})
    assert found.damage == pytest.approx(0.5 * rate(1, 1)) and warned(found, "was not applied")


def test_elements_too_coarse_for_a_surface():
    for step, label, expected in (
        (0.5, "element", True),
        (0.1, "element", False),
        (0.5, "node", False),
    ):
        found = assess(field(lambda x, y: 0.9 * np.exp(-x) + 0 * y, step, label))
        assert warned(found, "rises steeply") == expected

import ast
import runpy
import sys

import numpy as np
import odb_stand_in
import pytest
from made_up import assess, rate_of

import calibrate

SHEET = rate_of([[500, 80, 0], [80, 200, 0], [0, 0, 0]])


@pytest.fixture
def abaqus_python(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "odbAccess", odb_stand_in)
    (tmp_path / "script.py").write_text(calibrate.odb_script())

    def run(*flags):
        monkeypatch.setattr(sys, "argv", ["script.py", str(tmp_path / "job.odb"), *flags])
        runpy.run_path(str(tmp_path / "script.py"), run_name="__main__")
        return assess(tmp_path / "job_history.csv")

    return run


def test_its_table_is_assessed(abaqus_python):
    found = abaqus_python("--gas-cut-set", "edge")
    table = found.to_frame().set_index("point")
    assert table["damage"].to_dict() == pytest.approx(
        {
            "CORE-1:1:1": 0.5 * rate_of(),
            "CORE-1:2:1": 3 * 0.3 * rate_of(),
            "TUBE-1:1:1:1": 0.1 * SHEET,
            "TUBE-1:1:1:5": 0.4 * SHEET,
        }
    )
    assert table.loc["CORE-1:2:1", [*"xyz"]].tolist() == [1.5, 0.5, 0.5]
    assert np.unique(found.history["time"]) == pytest.approx(np.linspace(0, 2, 11))
    assert len(abaqus_python("--set", "Detail").to_frame()) == 3


def test_our_cards_layer_needs_no_flag(abaqus_python, monkeypatch):
    monkeypatch.setattr(odb_stand_in, "MATERIALS", ["S355", "S355_HAZ", "BOLT"])
    assert abaqus_python().damage == pytest.approx(3 * 0.3 * rate_of())


def test_a_later_step_without_plastic_strain_stops_it(abaqus_python, monkeypatch):
    odb = odb_stand_in.openOdb("job.odb", True)
    for frame in odb.steps["More"].frames:
        frame.fieldOutputs = odb_stand_in.Repository(S=frame.fieldOutputs["S"])
    monkeypatch.setattr(odb_stand_in, "openOdb", lambda path, readOnly: odb)
    with pytest.raises(SystemExit, match="Step 'More' lacks"):
        abaqus_python()


@pytest.mark.parametrize(
    ("flags", "words"),
    [(["--set", "X"], "Choose from: DETAIL, EDGE"), (["--peeq", "SDV1"], "No frame has")],
)
def test_it_stops_with_a_mend_and_no_table(abaqus_python, tmp_path, flags, words):
    with pytest.raises(SystemExit, match=words):
        abaqus_python(*flags)
    assert not list(tmp_path.glob("job*"))


def test_it_has_no_syntax_of_python_3_alone():
    nodes = list(ast.walk(ast.parse(calibrate.odb_script())))
    newer = ast.JoinedStr | ast.NamedExpr | ast.AnnAssign | ast.YieldFrom
    assert not any(isinstance(node, newer) for node in nodes)
    calls = [node for node in nodes if isinstance(node, ast.Call)]
    starred = [node for node in nodes if isinstance(node, ast.Starred)]
    assert all(any(call.args[-1:] == [star] for call in calls) for star in starred)
    assert not any(
        call.keywords for call in calls if getattr(call.func, "id", "") in ("zip", "open")
    )


def test_no_list_comprehension_overwrites_a_name_as_it_would_in_python_2():
    def bound(node):
        return [
            n.id
            for n in ast.walk(node)
            if isinstance(getattr(n, "ctx", None), ast.Store) and isinstance(n, ast.Name)
        ]

    for function in ast.parse(calibrate.odb_script()).body:
        lists = [node for node in ast.walk(function) if isinstance(node, ast.ListComp)]
        loops = [node.target for node in ast.walk(function) if isinstance(node, ast.For)]
        plain = [
            t for node in ast.walk(function) if isinstance(node, ast.Assign) for t in node.targets
        ]
        leaked = {name for node in lists for name in bound(node)}
        assert not leaked & {name for node in loops + plain for name in bound(node)}


def test_the_command_keeps_an_edited_script(cli, tmp_path):
    cli("odb-script")
    cli("odb-script")
    assert (tmp_path / "odb_to_csv.py").read_text() == calibrate.odb_script()
    (tmp_path / "odb_to_csv.py").write_text("mine")
    assert "this file exists" in cli("odb-script", status=2).stderr

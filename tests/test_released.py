"""Every name, argument, flag and route of each release must go on existing."""

import inspect
import json
import re
from functools import reduce

from typer.main import get_command

import calibrate
from calibrate.cli import app


def released(shared, *prefixes):
    lists = sorted((shared / "released").glob("*_surface.json"))
    entries = [entry for path in lists for entry in json.loads(path.read_text("utf-8"))]
    assert all(entry.startswith(("$ ", "route ", "calibrate.", "member.")) for entry in entries)
    chosen = [entry for entry in entries if entry.startswith(prefixes)]
    assert chosen
    return chosen


def has_name(entry):
    name, argument, position = re.fullmatch(r"([\w.]+)(?:\((\w+)(?: at (\d+))?\))?", entry).groups()
    try:
        found = reduce(getattr, name.removeprefix("calibrate.").split("."), calibrate)
    except AttributeError:
        return False
    if argument is None:
        return True
    parameters = inspect.signature(found).parameters
    if argument not in parameters:
        return False
    if position is None:
        return parameters[argument].kind != inspect.Parameter.POSITIONAL_ONLY
    by_position = [n for n, p in parameters.items() if p.kind != inspect.Parameter.KEYWORD_ONLY]
    return by_position[int(position) :][:1] == [argument]


def has_flag(entry):
    command = get_command(app)
    for word in entry.split()[2:]:
        if word.startswith("--"):
            return any(word in option.opts for option in command.params)
        command = command.commands.get(word)
        if command is None:
            return False
    return True


def test_python_names_and_arguments(shared):
    assert [e for e in released(shared, "calibrate.", "member.") if not has_name(e)] == []
    assert not any(map(has_name, ["calibrate.gone", "calibrate.assess(history at 1)"]))


def test_commands_and_flags(shared):
    assert [entry for entry in released(shared, "$ ") if not has_flag(entry)] == []
    assert not any(map(has_flag, ["$ calibrate gone", "$ calibrate run --gone"]))


def test_routes(shared, need, tmp_path):
    need("uvicorn", module=True)
    from calibrate.app.server import create_app

    routes = {f"route {route.path}" for route in create_app(tmp_path, None, []).routes}
    assert set(released(shared, "route ")) <= routes

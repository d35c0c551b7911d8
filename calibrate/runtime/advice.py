"""A setting that mends a fault, worded for the place where this user can make it.

A front end says once how its user gives settings, with `speaking`. A message then calls `advise`,
and gets a flag, an argument, a line of a campaign file, or the name of a field on the page.
"""

import json
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, NamedTuple

PYTHON, FLAGS, CAMPAIGN, PAGE = "python", "flags", "campaign", "page"
EDITING = "editing"  # the file takes no settings, so the mend is a change to it

_voice = ContextVar("voice", default=PYTHON)

# The page's field for each setting, and the axis whose fields take each role.
FIELDS = {
    "sheet": "Sheet",
    "test": "Test",
    "lines": "Keep lines",
    "flip": "Reverse the sign of",
    "load_zero": "Zero of the load",
    "machine_stiffness": "Machine stiffness [N/mm]",
    "plastic": "Plastic strain alone",
    "slips": "Take out slips",
    "spliced": "Rescale a spliced strain",
    "neck": "The neck lies",
    "reduction_of_area": "Reduction of area [%]",
    "deformation_zero": "Zero of the deformation",
    "carry_on": "Carry on from the crosshead",
    "toe": "Straighten the toe",
    "spikes": "Leave out spikes",
    "trim": "Trim the ends",
    "thin": "Thin the rows",
}
_AXES = dict.fromkeys(("force", "stress", "true_stress"), "load")
_AXES |= dict.fromkeys(("displacement", "strain", "true_strain", "plastic_strain"), "deformation")


class Pick(NamedTuple):
    """A column to advise. A unit of '... kN/V' leaves the factor for the user to fill in."""

    number: int  # from 1
    label: str
    unit: str = ""
    unique: bool = True  # no other column has this label

    def __str__(self) -> str:
        # A number needs no quoting in any shell, and cannot be at odds with the unit.
        plain = self.unique and not self.unit and not re.search(r"[\"'\\$`!%]", self.label)
        return self.label if plain else f"{self.number} [{self.unit}]".removesuffix(" []")


def voice() -> str:
    return _voice.get()


@contextmanager
def speaking(wanted: str) -> Iterator[None]:
    """The page keeps its voice, since its user never sees the campaign file behind it."""
    token = _voice.set(PAGE if voice() == PAGE and wanted != EDITING else wanted)
    try:
        yield
    finally:
        _voice.reset(token)


def worded(usual: str, on_page: str) -> str:
    """A mend that only a campaign file or the page can make."""
    return on_page if voice() == PAGE else usual


def cleaning(key: str) -> str:
    """The name of a step of cleaning, by which the user can overrule it."""
    return worded(f"clean.{key}", f'"{FIELDS[key]}"')


def limit_of(table: str, name: str) -> str:
    """A constant's entry under `fixed` or `bounds`."""
    return worded(
        f"{table}.{name}", f"the {'held value' if table == 'fixed' else 'range'} of {name}"
    )


def mark_run_out() -> str:
    return worded("give it crack = false", "mark it as a run-out")


def leave_out() -> str:
    return worded("leave it out with use = []", 'set its use to "Neither"')


def advise(**settings: Any) -> str:
    """A clause such as 'give --test 2', from the keys of a coupon. `...` is a value to fill in."""
    if voice() == EDITING:
        return " and ".join(edit for key, v in settings.items() for edit in _edits(key, v))
    if voice() == PAGE:
        return "set " + ", ".join(f for key, v in settings.items() for f in _fields(key, v))
    if voice() == FLAGS:
        return "give " + " ".join(f for key, v in settings.items() for f in _flags(key, v))
    if voice() == CAMPAIGN:
        return "set " + " and ".join(f"{k} = {_literal(v, True)}" for k, v in settings.items())
    return "pass " + ", ".join(f"{k}={_literal(v, False)}" for k, v in settings.items())


def _edits(key: str, value: Any) -> list[str]:
    if key != "columns":
        return [f"keep the {key} '{value}' alone in the file"]
    return [
        f"head column {pick.number} '{role.replace('_', ' ').capitalize()}"
        + (f" [{pick.unit}]'" if pick.unit else "', and keep no other such column")
        for role, pick in value.items()
    ]


def _literal(value: Any, toml: bool) -> str:
    if isinstance(value, Mapping) and toml:
        return f"{{ {', '.join(f'{k} = {_literal(v, toml)}' for k, v in value.items())} }}"
    if isinstance(value, Mapping):
        pairs = (f'"{key}": {_literal(each, toml)}' for key, each in value.items())
        return f"{{{', '.join(pairs)}}}"
    if isinstance(value, list):
        return f"[{', '.join(_literal(each, toml) for each in value)}]"
    if isinstance(value, str | Pick):
        return json.dumps(str(value), ensure_ascii=False)
    return str(value) if isinstance(value, bool) and not toml else _typed(value)


def _typed(value: Any) -> str:
    if isinstance(value, list):
        return ",".join(map(_typed, value))
    if isinstance(value, float):
        return f"{float(f'{value:.4g}'):.12g}"
    return "..." if value is ... else str(value).lower() if isinstance(value, bool) else str(value)


def _flags(key: str, value: Any) -> list[str]:
    if key == "columns":
        return [f'--column "{role}={pick}"' for role, pick in value.items()]
    if key == "dimensions":
        return [f"--{name.replace('_', '-')} {_typed(size)}" for name, size in value.items()]
    if key == "clean":
        return [f"--clean {name}={_typed(each)}" for name, each in value.items()]
    flag = f"--{key.replace('_', '-')}"
    if value is True:
        return [flag]
    return [f'{flag} "{value}"' if isinstance(value, str) else f"{flag} {_typed(value)}"]


def _fields(key: str, value: Any) -> list[str]:
    if key == "columns":
        return [field for role, pick in value.items() for field in _column_fields(role, pick)]
    if isinstance(value, Mapping):
        return [field for name, each in value.items() for field in _fields(name, each)]
    label = FIELDS.get(key, f"{key.replace('_', ' ').capitalize()} [mm]")
    shown = ("yes" if value else "no") if isinstance(value, bool) else _typed(value)
    return [f'"{label}" to "{shown}"']


def _column_fields(role: str, pick: Pick) -> list[str]:
    axis, unit = _AXES.get(role, role), pick.unit.removeprefix("... ").removesuffix("/V")
    label = pick.label if pick.unique else f"{pick.label} ({pick.number})"
    meaning = f"{role.replace('_', ' ')} in " + (unit or "the header's unit")
    fields = [f'"Column of the {axis}" to "{label}"', f'"The {axis} is" to "{meaning}"']
    if unit != pick.unit:
        fields.append(f'"Scale of the {axis}" to "..."')
    return fields

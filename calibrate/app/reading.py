"""The fields that say how to read a file: its columns, its sheet and test, and its cleaning."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from calibrate import InputError
from calibrate.app.fields import Form, number, numbers, update
from calibrate.app.workspace import Draft

# The roles that each axis can have, and the units offered for each.
_LENGTHS, _STRESSES = ("mm", "um", "in", "m"), ("MPa", "GPa", "ksi", "psi", "Pa")
_STRAINS = ("mm/mm", "%", "microstrain")
Axes = Mapping[str, Mapping[str, tuple[str, ...]]]
COUPON_AXES: Axes = {
    "load": {
        "force": ("N", "kN", "MN", "lbf", "kip", "kgf"),
        "stress": _STRESSES,
        "true_stress": _STRESSES,
    },
    "deformation": {"displacement": _LENGTHS}
    | dict.fromkeys(("strain", "true_strain", "plastic_strain"), _STRAINS),
    "crosshead": {"crosshead": _LENGTHS},
}
TRAVERSE_AXES: Axes = {"distance": {"distance": _LENGTHS}, "hardness": {"hardness": ("HV",)}}

SWITCHES = ("plastic", "slips", "spliced")
NAMED = "named"  # the option for a column that the campaign gives by its name


class Shown(NamedTuple):
    """The values of an axis' three fields, and the name behind the option `NAMED`."""

    column: str = ""
    meaning: str = ""
    scale: str = ""
    name: str = ""


def shown(table: Draft, roles: Mapping[str, Any]) -> Shown:
    for role, choice in table.get("columns", {}).items():
        if role in roles:
            choice = choice if isinstance(choice, dict) else {"column": choice}
            column, meaning = choice.get("column", ""), f"{role}:{choice.get('unit', '')}"
            name = column if isinstance(column, str) else ""
            return Shown(
                NAMED if name else str(column), meaning, str(choice.get("scale", "")), name
            )
    return Shown()


def save_columns(table: Draft, form: Form, axes: Axes) -> None:
    """An axis whose fields are untouched keeps its entries exactly."""
    columns = dict(table.get("columns", {}))
    for axis, roles in axes.items():
        before = shown(table, roles)
        column, meaning, scale = (
            form.get(f"{axis}_{f}", "") for f in ("column", "meaning", "scale")
        )
        if (column, meaning, scale) == before[:3]:
            continue
        role, _, unit = meaning.partition(":")
        role = next(iter(roles)) if column and len(roles) == 1 else role
        if bool(column) != (role in roles) or (scale and not column):
            raise InputError(f"give both the column of the {axis} and what it is, or neither.")
        columns = {name: choice for name, choice in columns.items() if name not in roles}
        if column:
            columns[role] = {
                "column": before.name if column == NAMED else int(number(column, "column"))
            }
            update(columns[role], (), {"unit": unit, "scale": scale and number(scale, "scale")})
    update(table, ("columns",), {"columns": columns})


def save_reading(entry: Draft, form: Form) -> None:
    save_columns(entry, form, COUPON_AXES)
    update(entry, ("sheet",), {"sheet": form.get("sheet")})
    if "cleaning" not in form:
        return  # a script that knows no such fields leaves them as they are
    update(entry, ("test",), {"test": form.get("test") and int(number(form["test"], "test"))})
    given: Draft = {n: number(form[n], n) for n in ("load_zero", "machine_stiffness") if n in form}
    given |= {name: {"yes": True, "no": False}.get(form.get(name, "")) for name in SWITCHES}
    given["flip"] = form.get("flip")
    if "lines" in form:
        given["lines"] = [int(number(n, "lines")) for n in form["lines"].replace(",", " ").split()]
    clean = dict(entry.get("clean", {}))
    update(entry, ("reduction_of_area",), numbers(form, "reduction_of_area"))
    update(clean, ("neck",), {"neck": form.get("neck")})
    update(clean, ("load_zero", "machine_stiffness", "flip", "lines", *SWITCHES), given)
    update(entry, ("clean",), {"clean": clean})

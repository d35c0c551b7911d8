"""The fields that say how to read a file: its columns, its sheet and test, and its cleaning."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from calibrate import InputError
from calibrate.app.fields import Form, inner, number, put, put_numbers, text, whole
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

SWITCHES = ("plastic", "slips", "spliced", "carry_on", "toe", "spikes", "trim", "thin")
_NUMBERS = ("load_zero", "deformation_zero", "machine_stiffness")
_PARTS = ("column", "meaning", "scale")
NAMED = "named"  # the option for a column that the campaign gives by its name


class Shown(NamedTuple):
    """The values of an axis' three fields, and the name behind the option `NAMED`."""

    column: str = ""
    meaning: str = ""
    scale: str = ""
    name: str = ""


def chosen(table: Draft, roles: Mapping[str, Any]) -> Shown:
    for role, choice in table.get("columns", {}).items():
        if role in roles:
            choice = choice if isinstance(choice, dict) else {"column": choice}
            column, meaning = choice.get("column", ""), f"{role}:{choice.get('unit', '')}"
            name = column if isinstance(column, str) else ""
            return Shown(
                NAMED if name else str(column), meaning, str(choice.get("scale", "")), name
            )
    return Shown()


def shown_columns(table: Draft, axes: Axes) -> dict[str, str]:
    fields = {"sheet": text(table.get("sheet"))}
    for axis, roles in axes.items():
        fields |= {f"{axis}_{p}": v for p, v in zip(_PARTS, chosen(table, roles), strict=False)}
    return fields


def save_columns(table: Draft, changed: Form, axes: Axes) -> None:
    """An axis whose fields are untouched keeps its entries exactly."""
    if "sheet" in changed:
        put(table, "sheet", changed["sheet"])
    columns = dict(table.get("columns", {}))
    for axis, roles in axes.items():
        before = chosen(table, roles)
        column, meaning, scale = (
            changed.get(f"{axis}_{part}", old) for part, old in zip(_PARTS, before, strict=False)
        )
        if (column, meaning, scale) == before[:3]:
            continue
        role, _, unit = meaning.partition(":")
        role = next(iter(roles)) if column and len(roles) == 1 else role
        if bool(column) != (role in roles) or (scale and not column):
            raise InputError(f"give both the column of the {axis} and what it is, or neither.")
        columns = {name: choice for name, choice in columns.items() if name not in roles}
        if column:
            columns[role] = {"column": before.name if column == NAMED else whole(column, "column")}
            put(columns[role], "unit", unit)
            put(columns[role], "scale", scale and number(scale, "scale"))
        put(table, "columns", columns)


def shown_reading(entry: Draft) -> dict[str, str]:
    clean = entry.get("clean", {})
    fields = {name: text(entry.get(name)) for name in ("test", "reduction_of_area")}
    fields |= {name: text(clean.get(name)) for name in ("flip", "neck", *_NUMBERS)}
    fields |= {name: {True: "yes", False: "no"}.get(clean.get(name), "") for name in SWITCHES}
    fields["lines"] = ",".join(map(text, clean.get("lines", [])))
    return fields | shown_columns(entry, COUPON_AXES)


def save_reading(entry: Draft, changed: Form) -> None:
    save_columns(entry, changed, COUPON_AXES)
    put_numbers(entry, changed, "reduction_of_area")
    if "test" in changed:
        put(entry, "test", changed["test"] and whole(changed["test"], "test"))
    with inner(entry, "clean") as clean:
        put_numbers(clean, changed, *_NUMBERS)
        for name, typed in changed.items():
            if name in SWITCHES:
                put(clean, name, {"yes": True, "no": False}.get(typed))
            elif name in ("flip", "neck"):
                put(clean, name, typed)
            elif name == "lines":
                put(clean, name, [whole(n, name) for n in typed.replace(",", " ").split()] or None)

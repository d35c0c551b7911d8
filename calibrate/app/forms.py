"""From the fields of a form to the tables of the campaign."""

import hashlib
import json
import math
import re
from collections.abc import Mapping
from typing import Any

from calibrate import InputError
from calibrate.app.workspace import Draft, find_coupon, unused_name

Form = Mapping[str, str]

SHAPES = {
    "smooth": ("gauge_length", "diameter", "width", "thickness"),
    "notched-round": ("gauge_length", "diameter", "notch_diameter", "notch_radius"),
    "notched-plate": ("gauge_length", "width", "thickness", "ligament", "notch_radius"),
    "grooved-plate": ("gauge_length", "width", "thickness", "ligament", "notch_radius"),
}
# The roles that a column can have, and the units offered for each.
LOADS = {"force": ("N", "kN", "lbf", "kip", "kgf"), "stress": ("MPa", "ksi", "psi", "Pa")}
LOADS["true_stress"] = LOADS["stress"]
DEFORMATIONS = {"displacement": ("mm", "um", "in", "m"), "strain": ("mm/mm", "%", "microstrain")}
DEFORMATIONS["true_strain"] = DEFORMATIONS["strain"]


def stamp(*tables: Any) -> str:
    """A digest of what a form showed, to notice that another tab has changed it since."""
    return hashlib.sha256(json.dumps(tables, sort_keys=True, default=str).encode()).hexdigest()[:16]


def settings_stamp(draft: Draft) -> str:
    return stamp(
        *(draft.get(key) for key in ("material", "hardening", "fracture", "gas_cut", "crack"))
    )


def coupon_stamp(draft: Draft, entry: Draft) -> str:
    return stamp(entry, draft["specimens"])


def _check_stamp(form: Form, current: str) -> None:
    if form.get("stamp") != current:
        raise InputError("this was changed in another tab, so nothing was saved. Reload the page.")


def _number(text: str, what: str) -> float:
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(
            f"{what.replace('_', ' ')}: '{text}' is not a number. Give one, without a unit."
        )
    return value


def _numbers(form: Form, *names: str) -> dict[str, float]:
    return {name: _number(form[name], name) for name in names if form.get(name, "").strip()}


def _update(table: Draft, keys: tuple[str, ...], values: Mapping[str, Any]) -> None:
    """Set these keys, and remove those of them that have no value."""
    for key in keys:
        table.pop(key, None)
    table.update({key: value for key, value in values.items() if value not in (None, "", {})})


def save_settings(draft: Draft, form: Form) -> None:
    _check_stamp(form, settings_stamp(draft))
    _update(draft["material"], ("name", "E"), {"name": form.get("name")} | _numbers(form, "E"))
    count = int(_number(form.get("backstresses", ""), "backstresses"))
    draft.setdefault("hardening", {}).update(law=form.get("law", ""), backstresses=count)
    _update(
        draft.setdefault("fracture", {}),
        ("length",),
        {"model": form.get("model")} | _numbers(form, "length"),
    )
    if "default_crack" in form:
        _update(draft, ("crack",), {"crack": "end" if form["default_crack"] == "end" else None})
    edge = draft.pop("gas_cut", {})
    _update(edge, ("yield_stress", "depth", "match"), _numbers(form, "yield_stress", "depth"))
    if "yield_stress" in edge or form.get("drop_traverse"):
        _update(edge, ("hardness", "correlation"), {})
    if edge:
        draft["gas_cut"] = edge | {"match": form.get("match", "sigma0")}


def add_protocol_coupon(draft: Draft) -> str:
    draft["coupons"].append({"name": unused_name(draft, "coupon"), "protocol": [1.0]})
    return str(draft["coupons"][-1]["name"])


def save_coupon(draft: Draft, name: str, form: Form) -> str:
    """Returns the coupon's name, which the form may have changed."""
    entry = find_coupon(draft, name)
    _check_stamp(form, coupon_stamp(draft, entry))
    wanted = form.get("name", "").strip()[:200] or name
    others = {"coupons": [each for each in draft["coupons"] if each is not entry]}
    if unused_name(others, wanted) != wanted:
        raise InputError(f"another coupon is named '{wanted}'. Choose another name.")
    _save_specimen(draft, entry, form)
    values: Draft = {"name": wanted, "sheet": form.get("sheet")}
    values["edge"] = "gas-cut" if form.get("edge") == "gas-cut" else None
    values["use"] = {"both": None, "none": []}.get(form.get("use", "both"), [form.get("use")])
    if "file" in entry:
        values["columns"] = _columns(form)
    else:
        targets = re.split(r"[\s;]+|,\s+", form.get("protocol", "").strip())
        values["protocol"] = [_number(target, "protocol") for target in targets]
    if form.get("crack") == "given":
        place = {key: _number(form.get(key, ""), key) for key in ("excursion", "displacement")}
        values["crack"] = place | {"excursion": int(place["excursion"])}
    elif form.get("crack") == "none":
        values["crack"] = False
    elif form.get("crack") == "end":
        values["crack"] = "end"
    _update(entry, ("sheet", "edge", "use", "columns", "crack"), values)
    return wanted


def _columns(form: Form) -> Draft:
    columns = {}
    for axis, roles in (("load", LOADS), ("deformation", DEFORMATIONS)):
        role, _, unit = form.get(f"{axis}_meaning", "").partition(":")
        column = form.get(f"{axis}_column", "")
        if bool(column) != (role in roles):
            raise InputError(f"give both the column of the {axis} and what it holds, or neither.")
        if column:
            columns[role] = {"column": int(_number(column, "column"))} | (
                {"unit": unit} if unit else {}
            )
    return columns


def _save_specimen(draft: Draft, entry: Draft, form: Form) -> None:
    shape = form.get("shape", "")
    if shape not in SHAPES:
        return
    specimen = {"shape": shape, **_numbers(form, *SHAPES[shape])}
    sharing = {each.get("specimen") for each in draft["coupons"] if each is not entry}
    name = form.get("specimen", "").strip()[:100]
    if not name:
        # A specimen with no name must not redefine another coupon's.
        names = (shape if i == 1 else f"{shape} {i}" for i in range(1, len(sharing) + 2))
        name = next(n for n in names if n not in sharing or draft["specimens"].get(n) == specimen)
    if (
        draft["specimens"].get(entry.get("specimen"), {}).get("shape") != shape
        or entry.get("specimen") != name
    ):
        entry.pop("dimensions", None)
    draft["specimens"][name], entry["specimen"] = specimen, name
    draft["specimens"] = {k: v for k, v in draft["specimens"].items() if k in sharing or k == name}


def column_choice(choice: Draft, labels: list[str]) -> tuple[int, str]:
    """The number and the unit that the form shows for an entry of `columns`."""
    column = choice["column"]
    if isinstance(column, str):
        names = [label.casefold() for label in labels]
        starts = [i for i, label in enumerate(names) if label.startswith(column.casefold())]
        column = 1 + (
            names.index(column.casefold())
            if column.casefold() in names
            else min(starts, default=-1)
        )
    return column, choice.get("unit", "")

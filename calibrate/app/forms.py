"""From the fields of a form to the tables of the campaign."""

import hashlib
import json
import re
from typing import Any

from calibrate import InputError, shapes
from calibrate.app.fields import Form, number, numbers, update
from calibrate.app.reading import TRAVERSE_AXES, save_columns, save_reading
from calibrate.app.workspace import Draft, find_coupon, unused_name

SHAPES = shapes()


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


def save_settings(draft: Draft, form: Form) -> None:
    _check_stamp(form, settings_stamp(draft))
    update(draft["material"], ("name", "E"), {"name": form.get("name")} | numbers(form, "E"))
    count = int(number(form.get("backstresses", ""), "backstresses"))
    draft.setdefault("hardening", {}).update(law=form.get("law", ""), backstresses=count)
    if "prior" in form:
        update(draft["hardening"], ("prior",), {"prior": False} if form["prior"] == "no" else {})
    update(
        draft.setdefault("fracture", {}),
        ("length",),
        {"model": form.get("model")} | numbers(form, "length"),
    )
    if "default_crack" in form:
        update(draft, ("crack",), {"crack": "end" if form["default_crack"] == "end" else None})
    edge = draft.pop("gas_cut", {})
    update(edge, ("yield_stress", "depth", "match"), numbers(form, "yield_stress", "depth"))
    if "yield_stress" in edge or form.get("drop_traverse"):
        update(edge, ("hardness", "correlation", "columns", "sheet"), {})
    elif "hardness" in edge and "traverse" in form:
        save_columns(edge, form, TRAVERSE_AXES)
        update(edge, ("sheet",), {"sheet": form.get("sheet")})
    if edge:
        draft["gas_cut"] = edge | {"match": form.get("match", "sigma0")}


def sketch(form: Form) -> str:
    shape = form.get("shape", "")
    return SHAPES.sketch(shape, **numbers(form, *SHAPES.dimensions.get(shape, ())))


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
    values: Draft = {"name": wanted}
    values["edge"] = "gas-cut" if form.get("edge") == "gas-cut" else None
    values["use"] = {"both": None, "none": []}.get(form.get("use", "both"), [form.get("use")])
    if "file" in entry:
        save_reading(entry, form)
    else:
        targets = re.split(r"[\s;]+|,\s+", form.get("protocol", "").strip())
        values["protocol"] = [number(target, "protocol") for target in targets]
    if form.get("crack") == "given":
        place = {key: number(form.get(key, ""), key) for key in ("excursion", "displacement")}
        values["crack"] = place | {"excursion": int(place["excursion"])}
    elif form.get("crack") == "none":
        values["crack"] = False
    elif form.get("crack") == "end":
        values["crack"] = "end"
    update(entry, ("edge", "use", "crack"), values)
    return wanted


def _save_specimen(draft: Draft, entry: Draft, form: Form) -> None:
    shape = form.get("shape", "")
    if shape not in SHAPES.dimensions:
        return
    specimen = {"shape": shape, **numbers(form, *SHAPES.dimensions[shape])}
    sharing = {each.get("specimen") for each in draft["coupons"] if each is not entry}
    name = form.get("specimen", "").strip()[:100]
    if not name or (name in sharing and draft["specimens"].get(name, {}).get("shape") != shape):
        # No name, or another shape under a name in use, must not redefine other coupons' specimen.
        names = (shape if i == 1 else f"{shape} {i}" for i in range(1, len(sharing) + 2))
        name = next(n for n in names if n not in sharing or draft["specimens"].get(n) == specimen)
    if (
        draft["specimens"].get(entry.get("specimen"), {}).get("shape") != shape
        or entry.get("specimen") != name
    ):
        entry.pop("dimensions", None)
    draft["specimens"][name], entry["specimen"] = specimen, name
    draft["specimens"] = {k: v for k, v in draft["specimens"].items() if k in sharing or k == name}

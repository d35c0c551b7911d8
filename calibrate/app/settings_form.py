"""The fields of the steel, the models, the held constants and the gas-cut edge."""

from calibrate import Campaign, InputError, Parameters
from calibrate.app.fields import (
    Form,
    changes,
    check_stamp,
    inner,
    number,
    put,
    put_numbers,
    stamp,
    text,
    whole,
)
from calibrate.app.reading import TRAVERSE_AXES, save_columns, shown_columns
from calibrate.app.workspace import Draft

REPORT = ("project", "heat", "operator", "date")
_TABLES = ("material", "report", "hardening", "fracture", "gas_cut", "crack")
_TRAVERSE = ("hardness", "correlation", "columns", "sheet")
# Scripts may leave these out of a form to empty them. Any other that is left out stays as it is.
_EMPTY_IF_ABSENT = ("name", "E", "length", "yield_stress", "depth")


def settings_stamp(draft: Draft) -> str:
    return stamp(*map(draft.get, _TABLES))


def constants_of(draft: Draft) -> dict[str, dict[str, str]]:
    """By section, the unit of each constant that can be held or bounded."""
    hardening, fracture = draft.get("hardening", {}), draft.get("fracture", {})
    return Parameters.constants(
        hardening.get("law"), hardening.get("backstresses"), fracture.get("model")
    )


def shown_settings(draft: Draft) -> dict[str, str]:
    material, report, hardening, fracture, edge = (draft.get(key, {}) for key in _TABLES[:5])
    values = {name: material.get(name) for name in ("name", "E", "poisson")}
    values["E"] = hardening.get("fixed", {}).get("E", values["E"])
    values |= {name: report.get(name) for name in REPORT}
    values |= {name: edge.get(name) for name in ("yield_stress", "depth")}
    values |= {
        "law": hardening.get("law", next(iter(Parameters.laws))),
        "backstresses": hardening.get("backstresses", 2),
        "prior": "no" if hardening.get("prior") is False else "yes",
        "model": fracture.get("model", next(iter(Parameters.models))),
        "length": fracture.get("length"),
        "default_crack": draft.get("crack", "detect"),
        "match": edge.get("match", "sigma0"),
    }
    for section, names in constants_of(draft).items():
        table = draft.get(section, {})
        for name in names:
            limits = (
                table.get("fixed", {}).get(name),
                *table.get("bounds", {}).get(name, [None] * 2),
            )
            values = dict(zip(_limit_fields(section, name), limits, strict=False)) | values
    return {name: text(value) for name, value in values.items()} | shown_columns(
        edge, TRAVERSE_AXES
    )


def _limit_fields(section: str, name: str) -> list[str]:
    """The hold, and the two bounds. E is held in its own field, among the steel's."""
    held, *ends = (f"{part}_{section}_{name}" for part in ("hold", "low", "high"))
    return ["E" if name == "E" else held, *ends]


def save_settings(draft: Draft, form: Form) -> list[str]:
    """Returns what else to know."""
    check_stamp(form.get("stamp"), settings_stamp(draft))
    form, before = dict.fromkeys(_EMPTY_IF_ABSENT, "") | dict(form), shown_settings(draft)
    changed = changes(before, form)
    with inner(draft, "material") as material:
        put_numbers(material, changed, "poisson")
        put(material, "name", changed.get("name", material.get("name")))
    with inner(draft, "report") as report:
        for name in (name for name in REPORT if name in changed):
            put(report, name, changed[name])
    if "default_crack" in changed:
        put(draft, "crack", "end" if changed["default_crack"] == "end" else None)
    if "prior" in changed:
        with inner(draft, "hardening") as hardening:
            put(hardening, "prior", False if changed["prior"] == "no" else None)
    with inner(draft, "fracture") as fracture:
        put_numbers(fracture, changed, "length")
    _save_edge(draft, changed, bool(form.get("drop_traverse")))

    count = whole(changed["backstresses"], "backstresses") if "backstresses" in changed else None
    choices = {"law": changed.get("law"), "model": changed.get("model")}
    draft.update(Campaign.with_choices(draft, backstresses=count, **choices))
    # A constant that only the new choices have was not shown, but a script may send it.
    _save_limits(draft, changes(dict.fromkeys(shown_settings(draft), "") | before, form))
    after = shown_settings(draft)
    dropped = dict.fromkeys(
        field.split("_", 2)[2]
        for field in before
        if field.startswith(("hold_", "low_"))
        and form.get(field, before[field])
        and not after.get(field)
    )
    text = f"What was held or bounded of {', '.join(dropped)} does not apply now, and was dropped."
    return [text] if dropped else []


def _save_limits(draft: Draft, changed: Form) -> None:
    now = shown_settings(draft) | dict(changed)
    for section, names in constants_of(draft).items():
        for name in names:
            fields = _limit_fields(section, name)
            if not changed.keys() & set(fields):
                continue
            held, *ends = (now[field] for field in fields)
            if any(ends) and (held or not all(ends)):
                raise InputError(f"{name}: give either a value to hold, or both of its bounds.")
            bounds = [number(end, name) for end in ends if end]
            if bounds and bounds[0] >= bounds[1]:
                raise InputError(f"{name}: its bounds must rise. Correct them, or hold it.")
            limit(draft, section, name, number(held, name) if held else None, bounds)


def limit(draft: Draft, section: str, name: str, held: float | None, bounds: list[float]) -> None:
    if name == "E":
        with inner(draft, "material") as material:
            put(material, "E", held)
        held = None
    with inner(draft, section) as table:
        for key, value in (("fixed", held), ("bounds", bounds or None)):
            with inner(table, key) as limits:
                put(limits, name, value)


def _save_edge(draft: Draft, changed: Form, drop_traverse: bool) -> None:
    with inner(draft, "gas_cut") as edge:
        put_numbers(edge, changed, "yield_stress", "depth")
        if changed.get("yield_stress") or drop_traverse:
            for key in _TRAVERSE:
                edge.pop(key, None)
        elif "hardness" in edge:
            save_columns(edge, changed, TRAVERSE_AXES)
        put(edge, "match", changed.get("match", edge.get("match")))
        if edge.keys() == {"match"}:
            edge.clear()

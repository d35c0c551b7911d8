"""A campaign's choice of law, backstresses and damage model, and the constants that go with it."""

from collections.abc import Mapping
from copy import deepcopy
from difflib import get_close_matches
from typing import Any

from pydantic import BaseModel

from calibrate.campaign.documents import validated
from calibrate.campaign.schema import CampaignFile, Fracture, Hardening, OwnFracture
from calibrate.errors import InputError, located
from calibrate.fracture.models import MODELS, SPREADS
from calibrate.fracture.own import OwnModel
from calibrate.plasticity.law import MAX_BACKSTRESSES
from calibrate.plasticity.laws import LAWS

Tables = dict[str, Any]
Bounds = Mapping[str, tuple[float, float]]

_LIMITS = ("fixed", "bounds")
_OF_ANY_MODEL = {"dispersion", *SPREADS}
# Constants that mean the same in each built-in model that has them. C and lambda do not.
_SHARED = ("beta", "kappa")


class _Choices(BaseModel):
    hardening: Hardening
    fracture: Fracture


def constants_of(
    law: str | None = None, backstresses: int | None = None, model: str | None = None
) -> dict[str, dict[str, str]]:
    """By section, the unit of each constant that can be fixed or bounded. None is the default."""
    tables = {
        "hardening": _given(law=law, backstresses=backstresses),
        "fracture": _given(model=model),
    }
    chosen = validated(_Choices, tables)
    units = {name: each.unit for name, each in LAWS[chosen.hardening.law].constants.items()}
    for k in range(1, chosen.hardening.backstresses + 1):
        units |= {f"C{k}": "MPa", f"gamma{k}": "-"}
    return {
        "hardening": units,
        "fracture": dict.fromkeys(chosen.fracture.damage_model.settable, "-"),
    }


def _given(**choices: Any) -> Tables:
    return {key: value for key, value in choices.items() if value not in (None, "")}


def with_choices(
    tables: Mapping[str, Any],
    law: str | None = None,
    backstresses: int | None = None,
    model: str | None = None,
) -> Tables:
    """A copy with these choices made, less the fixed values and bounds that they make void."""
    tables = deepcopy(dict(tables))
    if table := _choose(tables, "hardening", Hardening, _given(law=law, backstresses=backstresses)):
        _keep(table, set(constants_of(table.get("law"), table.get("backstresses"))["hardening"]))
    if table := _choose(tables, "fracture", Fracture, _given(model=model)):
        shared = constants_of(model=model)["fracture"].keys() & _SHARED
        _keep(table, _OF_ANY_MODEL | shared)
    return tables


def _choose(tables: Tables, section: str, form: type[BaseModel], choices: Tables) -> Tables | None:
    """Set the choices that differ from a section's, and give that section if any did."""
    table = tables.get(section, {})
    if not isinstance(table, dict):
        raise InputError(f"{section} must be a table of keys and values.")
    new = {k: v for k, v in choices.items() if v != table.get(k, form.model_fields[k].default)}
    if not new:
        return None
    tables[section] = table = table | new
    return table


def _keep(table: Tables, names: set[str]) -> None:
    for key in _LIMITS:
        if table.get(key) and isinstance(table[key], dict):
            table[key] = {name: entry for name, entry in table[key].items() if name in names}
            if not table[key]:
                del table[key]


def changed_file(
    file: CampaignFile,
    law: str | None = None,
    backstresses: int | None = None,
    model: str | OwnModel | None = None,
    fixed: Mapping[str, float] | None = None,
    prior: bool | None = None,
    bounds: Bounds | None = None,
) -> CampaignFile:
    """A constant in `fixed` or `bounds` loses whichever of the two the file gave it."""
    tables: Tables = {
        "hardening": file.hardening.model_dump(),
        "fracture": file.fracture.model_dump(),
    }
    own, built_in = (model, None) if isinstance(model, OwnModel) else (None, model)
    tables = with_choices(tables, law, backstresses, built_in)
    if own:
        _keep(tables["fracture"], _OF_ANY_MODEL)
    tables["hardening"] |= _given(prior=prior)
    of_fracture = {name for each in ([own] if own else MODELS.values()) for name in each.settable}
    limits = [
        (key, *_place(name, of_fracture), entry)
        for key, given in zip(_LIMITS, (fixed, bounds), strict=True)
        for name, entry in _table(key, given).items()
    ]
    for _, section, name, _ in limits:
        for key in _LIMITS:
            tables[section].setdefault(key, {}).pop(name, None)
    for key, section, name, entry in limits:
        tables[section][key][name] = entry
    if own:
        table = tables["fracture"] | {"model": own.name, "own": own}
        with located("fracture"):
            tables["fracture"] = validated(OwnFracture, table)
    return validated(CampaignFile, dict(file) | tables)


def _table(key: str, given: object) -> Mapping[str, Any]:
    if not isinstance(given, Mapping | None):
        example = {"Q": 100} if key == "fixed" else {"Q": (0, 300)}
        raise InputError(f"give {key} as a dict, such as {example}.")
    return given or {}


def _place(name: object, of_fracture: set[str]) -> tuple[str, str]:
    """A constant's section and its name there. A misspelt one goes where it can be suggested."""
    section, _, own = str(name).rpartition(".")
    if section in ("hardening", "fracture"):
        return section, own
    of_hardening = {each for form in LAWS.values() for each in form.names(MAX_BACKSTRESSES)}
    nearest = get_close_matches(str(name), sorted(of_fracture | of_hardening), n=1, cutoff=0.7)
    return "fracture" if of_fracture.intersection(nearest) else "hardening", str(name)

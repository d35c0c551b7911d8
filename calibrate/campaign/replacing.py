"""A parameter file with some constants changed by hand, and without what then no longer holds."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from calibrate.campaign.cautions import Caution, caution, grouped, in_order
from calibrate.campaign.documents import validated
from calibrate.campaign.fracture_cautions import low_beta
from calibrate.campaign.hardening_stage import softening, sorted_names
from calibrate.campaign.parameters import GIVEN, ParameterFile
from calibrate.errors import InputError
from calibrate.fracture.models import SPREADS

Section = dict[str, Any]
Values = dict[str, float]

# A section's constants are correlated, so all of these belong to the set as it was fitted.
_OF_THE_FIT = (
    *("intervals", "standard_errors", "correlations"),
    *("error_percent", "expected_error_percent", "log_likelihood"),
)
# Warnings that quote a constant's value. The statuses go on saying which were held or assumed.
_OF_THE_VALUES = {
    *("softening", "modulus-on-bound", "modulus-assumed"),
    *("held", "assumed", "on-bound", "narrow-range", "low-beta"),
}


def replaced(file: ParameterFile, values: Mapping[str, float]) -> ParameterFile:
    """`values` are by the names of `ParameterFile.row`. One that is as it was changes nothing."""
    changes: dict[str, Values] = {}
    for name, value in values.items():
        row = file.row(name)
        if type(value) not in (int, float) or not abs(value) < math.inf:
            raise InputError(f"{name} is {value!r}; it must be a finite number.")
        if value != row.value:
            changes.setdefault(row.section, {})[row.name] = value
    if not changes:
        return file
    data = file.model_dump(exclude_none=True)
    for name, new in changes.items():
        section = {key: value for key, value in data[name].items() if key not in _OF_THE_FIT}
        section["status"] |= dict.fromkeys(new, GIVEN)
        data[name] = _SETTERS[name](file, section, new)
    changed = validated(ParameterFile, data)
    if (
        changed.fracture
        and "toughness_ratio" in data.get("gas_cut", {})
        and data["gas_cut"].get("C")
    ):
        data["gas_cut"]["toughness_ratio"] = changed.fracture.C / data["gas_cut"]["C"]
    changed = validated(ParameterFile, data | _warnings(changed, list(changes)))
    return changed.with_own(file.fracture._own if file.fracture else None)


def _hardening(file: ParameterFile, section: Section, new: Values) -> Section:
    assert file.hardening is not None
    values = {row.name: row.value for row in file.hardening.rows()} | new
    numbers = range(1, len(section["C"]) + 1)
    renamed = sorted_names([values[f"gamma{k}"] for k in numbers])
    values = {renamed.get(name, name): value for name, value in values.items()}
    lists = {name: [values.pop(f"{name}{k}") for k in numbers] for name in ("C", "gamma")}
    status = {renamed.get(name, name): state for name, state in section["status"].items()}
    return section | values | lists | {"status": status}


def _fracture(file: ParameterFile, section: Section, new: Values) -> Section:
    """The dispersion follows its parts. Given alone, it leaves them unknown."""
    assert file.fracture is not None
    section, moved = section | new, set(new)
    if parts := new.keys() & SPREADS.keys():
        if min(new[name] for name in parts) < 0:
            raise InputError("scatter and model_error are standard deviations. Give 0 or more.")
        total = math.hypot(*(file.fracture.parts | {n: new[n] for n in parts}).values())
        agrees = math.isclose(new.get("dispersion", total), total, rel_tol=1e-3)
        if len(file.fracture.parts) < len(SPREADS) or not agrees:
            raise InputError(
                "the dispersion is the root sum of squares of scatter and model_error. Change "
                "either the dispersion or its parts."
            )
        section["dispersion"], section["status"]["dispersion"] = total, GIVEN
        moved.add("dispersion")
    elif "dispersion" in new:
        moved |= SPREADS.keys()
        for name in SPREADS:
            section.pop(name, None)
            section["status"].pop(name, None)
    if isinstance(section.get("held"), list):
        section["held"] = [name for name in section["held"] if name not in moved]
    return section


def _gas_cut(file: ParameterFile, section: Section, new: Values) -> Section:
    if "toughness_ratio" in new:
        raise InputError("toughness_ratio is C over gas_cut.C. Change one of those.")
    return section | new


_SETTERS = {"hardening": _hardening, "fracture": _fracture, "gas_cut": _gas_cut}


def _warnings(file: ParameterFile, sections: list[str]) -> dict[str, Any]:
    coded = grouped(file.warning_details)
    kept = [
        each
        for each in file.warning_details
        if not (each.code in _OF_THE_VALUES and set(each.sections) <= set(sections))
    ]
    details = in_order(dict.fromkeys([*kept, *_cautions(file, sections)]))
    bare = [text for text in file.warnings if text not in coded]
    return {"warnings": grouped(details) + bare, "warning_details": details}


def _cautions(file: ParameterFile, sections: list[str]) -> Iterator[Caution]:
    for name in sections:
        text = f"Some {name.replace('_', '-')} constants were changed by hand, and are no longer a fit."
        yield caution("other", text, serves=[name])
    if "hardening" in sections:
        yield from softening(file.law())
        if file.flow:
            text = "The flow curve, which monotonic tables and tensile coupons use, is as it was."
            yield caution("other", text, serves=["flow_curve"])
        if file.fracture and (file.fracture.model_extra or {}).get("hardening") != "flow_curve":
            text = "The fracture constants belong to the hardening before it was changed by hand."
            yield caution("other", text, serves=["fracture"])
    if "fracture" in sections and file.fracture:
        yield from low_beta(file.fracture.model, file.fracture.values)

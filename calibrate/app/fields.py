"""The values in a form's fields."""

import math
from collections.abc import Mapping
from typing import Any

from calibrate import InputError
from calibrate.app.workspace import Draft

Form = Mapping[str, str]  # an empty field is absent


def number(text: str, what: str) -> float:
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(
            f"{what.replace('_', ' ')}: '{text}' is not a number. Give one, without a unit."
        )
    return value


def numbers(form: Form, *names: str) -> dict[str, float]:
    return {name: number(form[name], name) for name in names if form.get(name, "").strip()}


def update(table: Draft, keys: tuple[str, ...], values: Mapping[str, Any]) -> None:
    """Set these keys, and remove those of them that have no value."""
    for key in keys:
        table.pop(key, None)
    table.update({key: value for key, value in values.items() if value not in (None, "", {})})

"""The values in a form's fields."""

import hashlib
import json
import math
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from calibrate import InputError
from calibrate.app.workspace import SIZES, Draft

Form = Mapping[str, str]

_SMALL = {*SIZES, "displacement", "protocol", "depth", "length"}  # never thousands of mm


def stamp(*tables: Any) -> str:
    """A digest of what a form showed, to notice that another tab has changed it since."""
    return hashlib.sha256(json.dumps(tables, sort_keys=True, default=str).encode()).hexdigest()[:16]


def check_stamp(given: object, current: str) -> None:
    if given != current:
        raise InputError("this was changed in another tab, so nothing was saved. Reload the page.")


def text(value: Any) -> str:
    """A value as its field shows it."""
    return "" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)


def changes(shown: Form, form: Form) -> dict[str, str]:
    """The fields that differ from what was shown. Nothing else is ever saved."""
    sent = {name: form[name] for name in shown if name in form}
    return {name: v.strip() for name, v in sent.items() if v.split() != shown[name].split()}


def number(typed: str, what: str) -> float:
    """A comma is a decimal mark. Where it could as well part thousands, it is refused."""
    if what not in _SMALL and re.fullmatch(r"\s*-?[1-9]\d{0,2},\d{3}\s*", typed):
        raise InputError(
            f"{what.replace('_', ' ')}: the comma in '{typed}' is unclear. Write "
            f"{typed.replace(',', '')} or {typed.replace(',', '.')}."
        )
    try:
        value = float(typed.replace(",", ".").replace("\u2212", "-"))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(
            f"{what.replace('_', ' ')}: '{typed}' is not a number. Give one, without a unit."
        )
    return value


def numbers(form: Form, *names: str) -> dict[str, float]:
    return {name: number(form[name], name) for name in names if form.get(name, "").strip()}


def whole(typed: str, what: str) -> int:
    if (value := number(typed, what)) % 1:
        raise InputError(f"{what}: '{typed}' is not a whole number. Give one.")
    return int(value)


def put(table: Draft, key: str, value: Any) -> None:
    """Set a key, or remove it if there is no value."""
    if value in (None, "", {}):
        table.pop(key, None)
    else:
        table[key] = value


def put_numbers(table: Draft, changed: Form, *names: str, prefix: str = "") -> None:
    for name in (name for name in names if prefix + name in changed):
        typed = changed[prefix + name]
        put(table, name, typed and number(typed, name))


@contextmanager
def inner(table: Draft, key: str) -> Iterator[Draft]:
    """A table inside another, which is there afterwards only if it holds something."""
    before = table.get(key, {})
    own = dict(before)
    yield own
    if own != before:
        put(table, key, own)

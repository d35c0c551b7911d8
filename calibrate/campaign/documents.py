"""Read TOML and JSON files into their models, with errors in the user's terms."""

import json
import re
import tomllib
from pathlib import Path
from types import UnionType
from typing import Annotated, Any, TypeVar, Union, get_args, get_origin

from pydantic import BaseModel, ValidationError

from calibrate.errors import InputError, located, suggestion
from calibrate.tables.text import read_text

MAX_BYTES = 5_000_000
MAX_DEPTH = 30  # of lists and tables inside one another
MAX_DIGITS = 100  # of a whole number
FORMAT = 1

Document = TypeVar("Document", bound=BaseModel)


def read_toml(path: Path) -> dict[str, Any]:
    with located(str(path)):
        text = read_text(path, MAX_BYTES, names_matter=True).decode().replace("\u00a0", " ")
        try:
            return tomllib.loads(text)
        except tomllib.TOMLDecodeError as error:
            found = re.search(r"line (\d+)", str(error))
            line = text.split("\n")[int(found[1]) - 1].strip()[:80] if found else ""
            raise InputError(f"this is not valid TOML: {error}. {_toml_mend(line)}") from None
        except (RecursionError, ValueError) as error:
            raise _too_large(isinstance(error, RecursionError)) from None


def _too_large(deep: bool, place: str = "it") -> InputError:
    if deep:
        return InputError(f"{place} nests lists or tables over {MAX_DEPTH} deep. Remove brackets.")
    return InputError(f"{place} holds a number of over {MAX_DIGITS} digits. Correct that number.")


def _check_size(data: Any, keys: tuple[str, ...] = (), depth: int = 0) -> None:
    """Refuse what would overflow a float or the stack further on."""
    if depth > MAX_DEPTH or (isinstance(data, int) and abs(data) >= 10**MAX_DIGITS):
        raise _too_large(depth > MAX_DEPTH, f"'{'.'.join(keys[:4])}'")
    if isinstance(data, dict):
        for key, value in data.items():
            _check_size(value, (*keys, str(key)), depth + 1)
    elif isinstance(data, list | tuple):
        for value in data:
            if not isinstance(value, float):
                _check_size(value, keys, depth + 1)


def _toml_mend(line: str) -> str:
    if "\\" in line:
        mend = "Write paths with / in place of \\."
    elif re.search("[“”‘’„]", line):
        mend = 'Use straight quotation marks, ".'
    elif re.search(r"=\s*-?\d+,\d", line):
        mend = "Write numbers with a decimal point."
    elif not line.isascii():
        mend = "Put names that are not plain ASCII in quotation marks, and use plain blanks."
    else:
        mend = 'Each line is key = value, with text in "quotation marks" and numbers without units.'
    return f"The line reads: {line}. {mend}" if line else mend


def read_json(path: Path, limit: int = MAX_BYTES) -> Any:
    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        keys = [key for key, _ in pairs]
        if len(set(keys)) < len(keys):
            raise InputError(f"the key '{max(keys, key=keys.count)}' is given twice. Keep one.")
        return dict(pairs)

    with located(str(path)):
        text = read_text(path, limit, names_matter=True)
        try:
            return json.loads(text, object_pairs_hook=unique)
        except json.JSONDecodeError as error:
            raise InputError(f"this is not valid JSON: {error}. Correct that place.") from None
        except InputError:
            raise
        except (RecursionError, ValueError) as error:
            raise _too_large(isinstance(error, RecursionError)) from None


def validated(model: type[Document], data: Any) -> Document:
    if not isinstance(data, dict):
        raise InputError("the file must hold a table of keys and values.")
    _check_size(data)
    number = data.get("format", FORMAT)
    if str(number) not in (f"{FORMAT}", f"{FORMAT}.0"):
        raise InputError(
            f"format is {number!r}, and this version of calibrate reads format {FORMAT}. "
            "Upgrade calibrate, or correct the number."
        )
    try:
        return model.model_validate(data)
    except ValidationError as error:
        # A misspelt key also leaves one missing, and the misspelling is the better clue.
        first = min(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
        raise InputError(_explain(model, data, dict(first))) from None


def _explain(model: type[BaseModel], data: Any, error: dict[str, Any]) -> str:
    path: list[str] = []
    owner, keys = "", list(model.model_fields)
    annotation: Any = model
    for part in error["loc"]:
        annotation = _inner(annotation)
        if isinstance(annotation, type) and issubclass(annotation, BaseModel):
            keys = list(annotation.model_fields)
            field = annotation.model_fields.get(part)
            annotation = field.annotation if field else None
        else:
            annotation = (get_args(annotation) or [None])[-1]
        if isinstance(part, int) and isinstance(data, list) and part < len(data):
            data = data[part]
            if path == ["coupons"]:
                name = isinstance(data, dict) and (data.get("name") or data.get("file"))
                owner, path = f"coupon '{name}': " if name else f"coupon {part + 1}: ", []
                continue
            path.append(f"item {part + 1}")
        elif isinstance(data, dict) and (part in data or error["type"] == "missing"):
            data = data.get(part)
            path.append(str(part))
    place, message = ".".join(path), error["msg"].removeprefix("Value error, ")
    if error["type"] == "extra_forbidden":
        return f"{owner}unknown key '{place}'. {suggestion(path[-1], keys)}"
    if error["type"] == "missing":
        return f"{owner}the key '{place}' is missing. Add it."
    if error["type"] == "value_error":
        return f"{owner}{place}{': ' if place else ''}{message}"
    wanted = message.replace("Input should", "it must").replace(" or instance of", "")
    return f"{owner}{place} is {str(error['input'])[:60]!r}, but {wanted[0].lower()}{wanted[1:]}."


def _inner(annotation: Any) -> Any:
    """The first real type of an optional or annotated one."""
    while get_origin(annotation) in (Union, UnionType, Annotated):
        annotation = get_args(annotation)[0]
    return annotation

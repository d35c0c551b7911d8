"""Naming a file, and writing it so that a failure or a kill leaves the earlier one whole."""

import os
import re
import secrets
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path, PureWindowsPath
from typing import Any

from calibrate.errors import InputError

_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)

# Of the files that may hold a test.
SUFFIXES = (
    *(".csv", ".txt", ".tsv", ".dat", ".tra", ".asc", ".prn", ".raw"),
    *(".xlsx", ".xls", ".ods", ".tdms", ".mat"),
)


def safe_name(text: str) -> str:
    """A file name for a user's text, that is valid on Windows and stays inside its folder."""
    name = re.sub(r'[\x00-\x1f<>:"/\\|?*]', "_", text).strip(" .")
    name = name.encode(errors="replace")[:150].decode(errors="ignore")
    return f"_{name}" if not name or _RESERVED.fullmatch(name) else name


def name_key(name: str) -> str:
    """Equal for two names that would make one file, on Windows too."""
    return safe_name(name).casefold()


def unwritable(path: Path, error: OSError) -> InputError:
    held = isinstance(error, PermissionError)
    mend = "Close any program that has it open, or choose" if held else "Choose"
    return InputError(f"{path}: cannot be written ({error.strerror}). {mend} another place.")


def write_through(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def write_atomically(path: Path, content: bytes) -> None:
    draft = path.with_name(f"{path.name}.{secrets.token_hex(4)}.tmp")
    try:
        write_through(draft, content)
        draft.replace(path)
    except OSError as error:
        raise unwritable(path, error) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def refuse_overwriting(folder: Path, names: Iterable[str], inputs: Iterable[Path]) -> None:
    """An input cannot be set aside, because its campaign would then read the output."""
    inputs = [path for path in inputs if path.exists()]
    for target in (folder / name for name in names):
        if target.exists() and any(target.samefile(source) for source in inputs):
            raise InputError(f"{target}: this input would be overwritten. Choose another folder.")


def default_name(stem: str, test: int | None) -> str:
    """What a coupon is called by default: after its file, and its test if the file has several."""
    return f"{stem}-{test}" if test else stem


def coupon_name(entry: Mapping[str, Any]) -> str:
    """The name of a coupon's table in a campaign file."""
    stem = PureWindowsPath(entry.get("file") or "").stem or "coupon"
    return str(entry.get("name") or default_name(stem, entry.get("test")))

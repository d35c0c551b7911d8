"""Writing files so that a failure, or a kill, leaves the earlier ones whole."""

import os
import re
import secrets
import shutil
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from calibrate.errors import InputError

_STAGING = ".calibrate-writing"
_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


def safe_name(text: str) -> str:
    """A file name for a user's text, that is valid on Windows and stays inside its folder."""
    name = re.sub(r'[\x00-\x1f<>:"/\\|?*]', "_", text).strip(" .")
    name = name.encode(errors="replace")[:150].decode(errors="ignore")
    return f"_{name}" if not name or _RESERVED.fullmatch(name) else name


def _unwritable(path: Path, error: OSError) -> InputError:
    return InputError(
        f"{path}: cannot be written ({error.strerror}). Close any program that has it open, "
        "or choose another place."
    )


def _write_through(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def write_atomically(path: Path, content: bytes) -> None:
    draft = path.with_name(f"{path.name}.{secrets.token_hex(4)}.tmp")
    try:
        _write_through(draft, content)
        draft.replace(path)
    except OSError as error:
        raise _unwritable(path, error) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def check_writable(folder: Path) -> None:
    """Refuse a folder that cannot take results, before the long work and without making it."""
    existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not existing.is_dir() or not os.access(existing, os.W_OK):
        raise InputError(f"{existing}: results cannot be written here. Choose another folder.")


def write_together(folder: Path, files: Mapping[str, bytes], stale: Iterable[str] = ()) -> None:
    """Replace `files` and remove `stale` in a folder: all of them, or on a failure none."""
    staging, path = folder / _STAGING, folder
    replaced: list[tuple[Path, Path]] = []
    try:
        shutil.rmtree(staging, ignore_errors=True)
        for number, (name, content) in enumerate(files.items()):
            path = folder / name
            _write_through(staging / f"{number}.new", content)
            if path.exists():
                shutil.copy2(path, staging / f"{number}.old")
        for number, name in enumerate(files):
            path = folder / name
            path.parent.mkdir(exist_ok=True)
            (staging / f"{number}.new").replace(path)
            replaced.append((path, staging / f"{number}.old"))
    except BaseException as error:
        for done, backup in replaced:
            backup.replace(done) if backup.exists() else done.unlink()
        if isinstance(error, OSError):
            raise _unwritable(path, error) from None
        raise
    finally:
        shutil.rmtree(staging, ignore_errors=True)
    for name in set(stale) - set(files):
        if (folder / name).resolve().is_relative_to(folder.resolve()):
            with suppress(OSError):
                (folder / name).unlink()

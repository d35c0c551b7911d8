"""Results of slow stages, keyed on everything that they depend on."""

import dataclasses
import hashlib
import io
import json
import zipfile
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from calibrate.runtime.files import write_atomically

Arrays = dict[str, np.ndarray]


@cache
def _code_digest() -> str:
    digest = hashlib.sha256(np.__version__.encode())
    root = Path(__file__).parents[1]
    for path in sorted(p for end in ("py", "toml", "j2") for p in root.rglob(f"*.{end}")):
        digest.update(path.read_bytes())
    return digest.hexdigest()


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.shape, hashlib.sha256(value.tobytes()).hexdigest()
    if dataclasses.is_dataclass(value):
        names = [field.name for field in dataclasses.fields(value) if field.compare]
        return type(value).__name__, [getattr(value, name) for name in names]
    return dict(value) if isinstance(value, Mapping) else repr(value)


def key_of(*inputs: object) -> str:
    """A digest of the inputs' content and of this program's code."""
    text = json.dumps([_code_digest(), inputs], default=_plain, sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:32]


class Cache:
    """Named arrays, in memory and, given a folder, on disk. Nothing in it is ever executed."""

    def __init__(self, folder: Path | None = None, memory: dict[str, Arrays] | None = None) -> None:
        self._folder = folder
        self._memory = {} if memory is None else memory
        self._used: set[str] = set()
        self._written: list[Path] = []
        self._new_folders = (
            [f for f in (folder, *folder.parents) if not f.exists()] if folder else []
        )

    def get(self, key: str) -> Arrays | None:
        self._used.add(key)
        if key not in self._memory and self._folder:
            # A missing or damaged entry only costs the time to make it again.
            with suppress(OSError, ValueError, EOFError, zipfile.BadZipFile):
                content = io.BytesIO((self._folder / f"{key}.npz").read_bytes())
                self._memory[key] = dict(np.load(content, allow_pickle=False))
        return self._memory.get(key)

    def put(self, key: str, arrays: Mapping[str, Any]) -> Arrays:
        self._used.add(key)
        self._memory[key] = {name: np.asarray(value) for name, value in arrays.items()}
        if self._folder:
            content, path = io.BytesIO(), self._folder / f"{key}.npz"
            np.savez(content, **arrays)
            self._written += [] if path.exists() else [path]
            write_atomically(path, content.getvalue())
        return self._memory[key]

    def remember(self, inputs: object, make: Callable[[], Mapping[str, Any]]) -> Arrays:
        key = key_of(inputs)
        return self.get(key) or self.put(key, make())

    @property
    def used(self) -> list[str]:
        return sorted(self._used)

    def keep(self, keys: Iterable[str]) -> None:
        self._used.update(keys)

    def prune(self) -> None:
        """Delete from disk what this run did not use, so that the folder does not grow."""
        for path in self._folder.glob("*.npz*") if self._folder else []:
            if path.stem not in self._used:
                path.unlink(missing_ok=True)

    def forget_new(self) -> None:
        """Take back what this run wrote."""
        for path in self._written:
            path.unlink(missing_ok=True)
        for folder in self._new_folders:
            with suppress(OSError):
                folder.rmdir()

"""Results of slow stages, keyed on everything that they depend on."""

import dataclasses
import hashlib
import io
import json
import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from calibrate.errors import InputError
from calibrate.runtime.files import write_atomically

Arrays = dict[str, np.ndarray]

# The folder may hold other programs' files too, so ours say whose they are.
_ENTRY = "calibrate-{}.npz"
_ENTRY_OR_DRAFT = re.compile(r"calibrate-(?P<key>[0-9a-f]{32})\.npz(?P<draft>\.\w+\.tmp)?")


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


def _seal(key: str, arrays: Arrays) -> str:
    described = [key, {name: (str(array.dtype), _plain(array)) for name, array in arrays.items()}]
    return hashlib.sha256(json.dumps(described, sort_keys=True).encode()).hexdigest()


class Cache:
    """Named arrays, in memory and, given a folder, on disk. Nothing in it is ever executed.

    An entry that is missing, damaged or cannot be written only costs the time to make it again.
    """

    def __init__(self, folder: Path | None = None, memory: dict[str, Arrays] | None = None) -> None:
        self._folder = folder
        self._memory = {} if memory is None else memory
        self._used: set[str] = set()
        self._written: list[Path] = []

    def get(self, key: str) -> Arrays | None:
        self._used.add(key)
        if key not in self._memory and self._folder:
            # Damage shows as any error at all: of the archive, of a header's syntax, of memory.
            with suppress(Exception):
                content = io.BytesIO((self._folder / _ENTRY.format(key)).read_bytes())
                arrays = dict(np.load(content, allow_pickle=False))
                if arrays.pop("seal").item() == _seal(key, arrays):
                    self._memory[key] = arrays
        return self._memory.get(key)

    def put(self, key: str, arrays: Mapping[str, Any]) -> Arrays:
        self._used.add(key)
        self._memory[key] = {name: np.asarray(value) for name, value in arrays.items()}
        if self._folder:
            content, path = io.BytesIO(), self._folder / _ENTRY.format(key)
            np.savez(content, seal=_seal(key, self._memory[key]), **arrays)
            if not path.exists():
                self._written.append(path)
            with suppress(InputError):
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
        """Delete the entries that this run did not use, so that the folder does not grow."""
        for path in self._folder.iterdir() if self._folder else []:
            entry = _ENTRY_OR_DRAFT.fullmatch(path.name)
            if entry and (entry["key"] not in self._used or entry["draft"]):
                with suppress(OSError):
                    path.unlink()

    def forget_new(self) -> None:
        """Take back what this run wrote."""
        for path in self._written:
            with suppress(OSError):
                path.unlink()

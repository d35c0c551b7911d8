"""The steels of a working folder. The first is the folder itself, and the others lie in steels/N."""

import itertools
import threading
from pathlib import Path

from calibrate import InputError
from calibrate.app.workspace import Workspace

FIRST = "1"


def numbered_folders(parent: Path, marker: str) -> list[Path]:
    """Those with a number for a name that hold the file `marker`, in order."""
    found = (path.parent for path in parent.glob(f"*/{marker}"))
    return sorted((p for p in found if p.name.isdecimal()), key=lambda path: int(path.name))


def next_folder(parent: Path, first: int) -> Path:
    """After every number in use, so that the order stays that of time."""
    taken = [int(path.name) for path in parent.glob("*") if path.name.isdecimal()]
    return parent / str(max([first - 1, *taken]) + 1)


class Steels:
    def __init__(self, folder: Path) -> None:
        self._known, self._lock = {FIRST: Workspace(folder)}, threading.Lock()
        self.folder = self._known[FIRST].folder

    def all(self) -> dict[str, Workspace]:
        with self._lock:
            others = numbered_folders(self.folder / "steels", "workspace.json")
            for path in (path for path in others if path.name not in self._known):
                self._known[path.name] = Workspace(path)
            names = itertools.chain([FIRST], (path.name for path in others))
            return {name: self._known[name] for name in names}

    def get(self, number: str) -> Workspace:
        if (workspace := self.all().get(number)) is None:
            raise InputError(f"there is no steel {number} in the working folder.")
        return workspace

    def add(self) -> str:
        with self._lock:
            path = next_folder(self.folder / "steels", int(FIRST) + 1)
            workspace = self._known[path.name] = Workspace(path)
        with workspace.editing() as draft:
            draft["material"]["name"] = f"steel {path.name}"
        return path.name

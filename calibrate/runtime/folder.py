"""A folder of results: locked while it is written, and never at the cost of someone's file.

New files are staged with a plan. Then all earlier files move out, and only then do the new ones
move in, so the two sets are never mixed. After a kill, whoever next opens the folder finishes
the plan. A file is deleted only if it still has the checksum with which it was written.
"""

import hashlib
import itertools
import json
import logging
import os
import shutil
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path, PureWindowsPath

from pydantic import BaseModel, TypeAdapter

from calibrate.errors import InputError
from calibrate.runtime.files import unwritable, write_atomically, write_through

CACHE = ".cache"
SET_ASIDE = "set-aside"

_LOCK, _RECORD = f"{CACHE}/calibrate.lock", f"{CACHE}/calibrate-written.json"
_STAGING = ".calibrate-writing"
_PLAN = f"{_STAGING}/plan.json"

Digests = dict[str, str]  # SHA-256, by a file's name in the folder


class _Plan(BaseModel):
    job: str
    new: Digests  # staged as 0.new, 1.new, ...
    disposable: list[tuple[str, str]]  # the names and checksums of what may be deleted
    stale: list[str]  # names that go, although nothing takes their place


def digest_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


class Folder:
    """Get one from `locked`."""

    def __init__(self, path: Path) -> None:
        self.path = path

    def written(self, job: str) -> Digests:
        """What a job last wrote here."""
        return self._record().get(job, {})

    def holds(self, files: Digests) -> bool:
        return all(self._checksum(name) == digest for name, digest in files.items())

    def write(
        self,
        job: str,
        files: Mapping[str, bytes],
        supersedes: Iterable[tuple[str, str]] = (),
        precious: Iterable[Path] = (),
    ) -> None:
        """Write all of the files, or on a failure none. The last goes in last, and out first.

        The files that it `supersedes`, by name and checksum, go even if no new one has their
        name. Whatever else is in the way is set aside, and so are `precious` files of our own.
        """
        earlier = [(name, digest) for name, digest in supersedes if self._is_inside(name)]
        kept = {path.resolve() for path in precious}
        plan = _Plan(
            job=job,
            new={name: digest_of(content) for name, content in files.items()},
            disposable=[
                (name, digest)
                for name, digest in (*self.written(job).items(), *earlier)
                if self._is_inside(name) and (self.path / name).resolve() not in kept
            ],
            stale=[name for name, _ in earlier if name not in files],
        )
        try:
            for number, content in enumerate(files.values()):
                write_through(self.path / _STAGING / f"{number}.new", content)
            write_atomically(self.path / _PLAN, plan.model_dump_json().encode())
        except BaseException as error:
            self._clear_staging()
            if isinstance(error, OSError):
                raise unwritable(self.path, error) from None
            raise
        self._carry_out(plan, fresh=True)

    def finish_interrupted(self) -> None:
        try:
            plan = _Plan.model_validate_json((self.path / _PLAN).read_bytes())
        except (OSError, ValueError):
            self._clear_staging()  # without a plan, nothing had moved
            return
        if all(map(self._is_inside, [*plan.new, *plan.stale])):
            self._carry_out(plan, fresh=False)

    def _carry_out(self, plan: _Plan, fresh: bool) -> None:
        staging, target = self.path / _STAGING, self.path
        arrivals = {name: staging / f"{number}.new" for number, name in enumerate(plan.new)}
        arrivals = {name: source for name, source in arrivals.items() if source.exists()}
        aside = next(
            path
            for number in itertools.count(1)
            if not os.path.lexists(path := self.path / SET_ASIDE / str(number))
        )
        disposable = {*plan.disposable, *plan.new.items()}
        moves: list[tuple[Path, Path]] = []

        def move(source: Path, destination: Path) -> None:
            destination.parent.mkdir(parents=True, exist_ok=True)
            source.replace(destination)
            moves.append((source, destination))

        try:
            for number, name in enumerate([*reversed(arrivals), *plan.stale]):
                target = self.path / name
                if os.path.lexists(target):
                    ours = (name, self._checksum(name)) in disposable
                    move(target, staging / f"{number}.old" if ours else aside / name)
            for name, source in arrivals.items():
                target = self.path / name
                move(source, target)
        except BaseException as error:
            for source, destination in reversed(moves):
                source.parent.mkdir(parents=True, exist_ok=True)
                shutil.move(destination, source)
                with suppress(OSError):
                    os.removedirs(destination.parent)
            if fresh:  # an interrupted plan must stay, since the earlier files have begun to go
                self._clear_staging()
            if isinstance(error, OSError):
                raise unwritable(target, error) from None
            raise
        kept = {n: d for n, d in self.written(plan.job).items() if n not in plan.stale}
        record = self._record() | {plan.job: kept | plan.new}
        with suppress(InputError):  # without the record, the next run only sets more aside
            write_atomically(self.path / _RECORD, json.dumps(record).encode())
        self._clear_staging()
        for source, destination in moves:
            if destination.is_relative_to(aside):
                logging.getLogger("calibrate").warning(
                    "%s was your own file, or edited, or an input. It is now %s.",
                    source,
                    destination,
                )

    def _clear_staging(self) -> None:
        with suppress(OSError):
            (self.path / _PLAN).unlink()
        shutil.rmtree(self.path / _STAGING, ignore_errors=True)

    def _record(self) -> dict[str, Digests]:
        try:
            return TypeAdapter(dict[str, Digests]).validate_json((self.path / _RECORD).read_bytes())
        except (OSError, ValueError):
            return {}

    def _checksum(self, name: str) -> str:
        try:
            return checksum(self.path / name) if (self.path / name).is_file() else ""
        except (OSError, ValueError):
            return ""

    def _is_inside(self, name: str) -> bool:
        """Names come from files in the folder, which anyone may have written."""
        path = PureWindowsPath(name)
        if not path.parts or path.anchor or ".." in path.parts or "\0" in name:
            return False
        return (self.path / name).parent.resolve().is_relative_to(self.path.resolve())


@contextmanager
def locked(path: Path, waiting: Callable[[], None] | None = None) -> Iterator[Folder]:
    """The folder, once no other run has it. Until then, `waiting` is called again and again.

    A folder that this makes is taken away again if nothing is written to it.
    """
    from filelock import FileLock, Timeout

    made = [p for p in (path / CACHE, path, *path.absolute().parents) if not os.path.lexists(p)]
    lock = FileLock(path / _LOCK)
    for attempt in itertools.count():
        try:
            (path / CACHE).mkdir(parents=True, exist_ok=True)
            lock.acquire(timeout=0.2)
            break
        except Timeout:
            if attempt == 5:
                logging.getLogger("calibrate").warning(
                    "Waiting for another run in %s to end.", path
                )
            if waiting:
                waiting()
        except OSError as error:
            if isinstance(error, FileNotFoundError) and attempt < 3:
                continue  # another run has just taken its empty folder away
            raise InputError(
                f"{path}: results cannot be written here ({error.strerror}: {error.filename}). "
                "Choose another folder."
            ) from None
    try:
        folder = Folder(path)
        folder.finish_interrupted()
        yield folder
    finally:
        with suppress(OSError):
            if made and list((path / CACHE).iterdir()) == [path / _LOCK]:
                (path / _LOCK).unlink()
        lock.release()
        with suppress(OSError):
            for empty in made:
                empty.rmdir()


def check_writable(path: Path) -> None:
    """Refuse a folder that cannot take results, before the long work."""
    with locked(path):
        pass


def write_together(path: Path, job: str, files: Mapping[str, bytes]) -> None:
    with locked(path) as folder:
        folder.write(job, files)


def settle(path: Path) -> None:
    """Before a folder is read: wait for its files to move in, or finish that for a killed run."""
    if os.path.lexists(path / _PLAN):
        with locked(path):
            pass

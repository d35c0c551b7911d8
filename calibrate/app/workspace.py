"""The working folder: uploaded files, their campaign.toml, and the results. It is the only state."""

import hashlib
import io
import itertools
import json
import threading
import tomllib
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PureWindowsPath
from typing import Any

import tomli_w

import calibrate
from calibrate import InputError
from calibrate.runtime.files import SUFFIXES, default_name, safe_name, write_atomically
from calibrate.runtime.folder import settle

FORMAT = 1
MAX_FILES = 2000

Draft = dict[str, Any]  # the tables of a campaign file, which may still be incomplete


def coupon_name(entry: Draft) -> str:
    stem = PureWindowsPath(entry.get("file", "")).stem
    return str(entry.get("name") or default_name(stem, entry.get("test")))


def find_coupon(draft: Draft, name: str) -> Draft:
    for entry in draft["coupons"]:
        if coupon_name(entry) == name:
            return entry
    raise InputError(f"there is no coupon '{name}'. It may have been removed in another tab.")


def unused_name(draft: Draft, wanted: str) -> str:
    taken = {safe_name(coupon_name(entry)).casefold() for entry in draft["coupons"]}
    names = itertools.chain([wanted], (f"{wanted}-{i}" for i in itertools.count(2)))
    return next(name for name in names if safe_name(name).casefold() not in taken)


def _add_coupon(draft: Draft, path: Path, test: int | None) -> str:
    name = unused_name(draft, default_name(path.stem, test))
    entry: Draft = {"name": name, "file": path.name} | ({"test": test} if test else {})
    with suppress(InputError):  # the coupon's page shows the fault
        if calibrate.inspect(path, test=test).to_dict()["curve"] in ("true", "engineering"):
            draft["specimens"].setdefault("smooth", {"shape": "smooth"})
            entry["specimen"] = "smooth"
    draft["coupons"].append(entry)
    return name


class Workspace:
    def __init__(self, folder: Path) -> None:
        self.folder = folder.resolve()
        self.campaign, self.results = self.folder / "campaign.toml", self.folder / "results"
        self._lock = threading.RLock()
        marker = self.folder / "workspace.json"
        if not marker.exists():
            self._keep_a_copy()  # the page would drop the comments of a hand-written campaign
            write_atomically(marker, json.dumps({"format": FORMAT}).encode())
        with suppress(ValueError, KeyError, TypeError):
            if json.loads(marker.read_bytes())["format"] == FORMAT:
                return
        raise InputError(f"{marker}: this is not workspace format {FORMAT}. Upgrade calibrate.")

    def draft(self) -> Draft:
        empty = {"format": 1, "material": {"name": "steel"}, "specimens": {}, "coupons": []}
        try:
            with self._lock:
                return empty | tomllib.loads(self.campaign.read_text("utf-8-sig"))
        except FileNotFoundError:
            return empty
        except (ValueError, RecursionError) as error:
            raise InputError(f"{self.campaign}: {error}. Correct the file, or delete it.") from None

    @contextmanager
    def editing(self) -> Iterator[Draft]:
        """The draft, which is saved unless an error is raised."""
        with self._lock:
            draft = self.draft()
            yield draft
            write_atomically(self.campaign, tomli_w.dumps(draft).encode())

    def load(self) -> "calibrate.Campaign":
        with self._lock:
            return calibrate.load(self.campaign, within=self.folder)

    def path_of(self, name: str) -> Path:
        path = self.folder / name
        if PureWindowsPath(name).anchor or not path.resolve().is_relative_to(self.folder):
            raise InputError(f"the path '{name}' leads outside the working folder.")
        return path

    def plain(self, message: object) -> str:
        """A message without this computer's paths."""
        text = str(message).replace(f"{self.campaign}: ", "")
        return text.replace(f"{self.folder}/", "").replace(f"{self.folder}\\", "")

    def add_upload(self, name: str, content: bytes) -> str:
        """Take in a campaign, a traverse or a coupon's file, and say what it became."""
        name = PureWindowsPath(name).name
        stem, suffix = safe_name(PureWindowsPath(name).stem)[:100], PureWindowsPath(name).suffix
        if suffix.lower() == ".toml":
            return self._add_campaign(f"{stem}{suffix}", content)
        if suffix.lower() not in SUFFIXES:
            raise InputError(f"{name}: give a campaign.toml, or one of {', '.join(SUFFIXES)}.")
        with self.editing() as draft:
            path, is_new = self._store(stem, suffix, content)
            if any(entry.get("file") == path.name for entry in draft["coupons"]):
                return f"{name} is here already."
            try:
                count = len(calibrate.Inspection.tests(path))
            except InputError:
                if is_new:
                    path.unlink()
                raise
            if not count:
                kept = {k: v for k, v in draft.get("gas_cut", {}).items() if k == "match"}
                draft["gas_cut"] = {"hardness": path.name} | kept
                return f"{name} is the hardness traverse."
            tests = range(1, count + 1) if count > 1 else [None]
            names = ", ".join(f"'{_add_coupon(draft, path, test)}'" for test in tests)
            return f"{name} is the coupon{'s' * (count > 1)} {names}."

    def load_demo(self) -> None:
        source = calibrate.demo_campaign()
        with self._lock:
            if self.draft()["coupons"]:
                raise InputError("the demo needs an empty campaign. Choose 'Start again' first.")
            draft = calibrate.load(source).to_dict()
            for table, key in [
                *((c, "file") for c in draft["coupons"]),
                (draft["gas_cut"], "hardness"),
            ]:
                if key in table:
                    file = source.parent / table[key]
                    table[key] = self._store(file.stem, file.suffix, file.read_bytes())[0].name
            self._replace(draft)

    def start_again(self) -> None:
        with self._lock:
            self._keep_a_copy()
            self.campaign.unlink(missing_ok=True)

    def inputs(self) -> list[Path]:
        draft = self.draft()
        names = [entry["file"] for entry in draft["coupons"] if "file" in entry]
        names += [
            v for k, v in draft.get("gas_cut", {}).items() if k in ("hardness", "correlation")
        ]
        paths = [self.campaign, *map(self.path_of, dict.fromkeys(names))]
        return [path for path in paths if path.is_file()]

    def as_zip(self) -> bytes:
        content = io.BytesIO()
        with self._lock, zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
            for path in self.inputs():
                archive.write(path, path.relative_to(self.folder).as_posix())
        return content.getvalue()

    def result(self) -> "calibrate.Result | None":
        return calibrate.load_result(self.results) if self.has_result() else None

    def has_result(self) -> bool:
        settle(self.results)
        return (self.results / "result.json").exists()

    def is_current(self, result: "calibrate.Result") -> bool:
        now = {hashlib.sha256(path.read_bytes()).hexdigest() for path in self.inputs()}
        return now == set(result.parameters.to_dict()["inputs"].values())

    def _store(self, stem: str, suffix: str, content: bytes) -> tuple[Path, bool]:
        """A file is never replaced: other content under a taken name gets a number."""
        if sum(1 for _ in self.folder.iterdir()) > MAX_FILES:
            raise InputError(f"the working folder holds over {MAX_FILES:,} files. Use another.")
        for number in itertools.count(1):
            path = self.path_of(f"{stem}{f'-{number}' if number > 1 else ''}{suffix}")
            if not path.exists():
                write_atomically(path, content)
                return path, True
            if path.is_file() and path.read_bytes() == content:
                break
        return path, False

    def _add_campaign(self, name: str, content: bytes) -> str:
        with self._lock:
            trial = self.folder / "uploaded campaign.toml"
            write_atomically(trial, content)
            try:
                draft = calibrate.load(trial, within=self.folder).to_dict()
            except InputError as error:
                raise InputError(str(error).replace(str(trial), name)) from None
            finally:
                trial.unlink()
            self._replace(draft)
        return f"{name} is now the campaign."

    def _replace(self, draft: Draft) -> None:
        self._keep_a_copy()
        write_atomically(self.campaign, tomli_w.dumps(draft).encode())

    def _keep_a_copy(self) -> None:
        if self.campaign.exists():
            names = (self.folder / f"earlier-{i}.toml" for i in itertools.count(1))
            write_atomically(next(p for p in names if not p.exists()), self.campaign.read_bytes())

"""Every run of a steel, in runs/N: a copy of its results, and the campaign that gave them."""

import json
import shutil
import tomllib
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from pathlib import Path

import calibrate
from calibrate import InputError
from calibrate.app.steels import next_folder, numbered_folders
from calibrate.app.workspace import Draft, Workspace
from calibrate.runtime.folder import CACHE, SET_ASIDE, checksum, digest_of, settle

_RESULT, _CAMPAIGN = "result.json", "campaign.toml"


@dataclass(frozen=True)
class Run:
    workspace: Workspace
    folder: Path

    @property
    def number(self) -> str:
        return self.folder.name

    @property
    def finished(self) -> datetime:
        return datetime.fromtimestamp((self.folder / _RESULT).stat().st_mtime)

    @property
    def result(self) -> "calibrate.Result":
        return _result(self.folder, self.finished)

    @property
    def parameters(self) -> "calibrate.Parameters":
        return _parameters(self.folder, self.finished)

    @property
    def formats(self) -> dict[str, str]:
        return _formats(self.result)

    @property
    def has_campaign(self) -> bool:
        return (self.folder / _CAMPAIGN).is_file()

    def draft(self) -> Draft:
        """The campaign as it was. Its paths start in the steel's folder."""
        try:
            return tomllib.loads((self.folder / _CAMPAIGN).read_text("utf-8-sig"))
        except (OSError, ValueError):
            raise InputError("the campaign of this run was not kept. Run it again.") from None

    def load(self, draft: Draft) -> "calibrate.Campaign":
        """Its `draft`, or a part of that, if the files are still those of the run."""
        known = set(self.parameters.to_dict()["inputs"].values())
        for path in self.workspace.files_of(draft):
            if checksum(path) not in known:
                raise InputError(f"{path.name} has changed since this run. Run it again.")
        return calibrate.load(draft, within=self.workspace.folder)


@lru_cache(maxsize=4)
def _result(folder: Path, finished: datetime) -> "calibrate.Result":
    return calibrate.load_result(folder)


@lru_cache(maxsize=1000)
def _parameters(folder: Path, finished: datetime) -> "calibrate.Parameters":
    return _result(folder, finished).parameters


@lru_cache(maxsize=4)
def _formats(result: "calibrate.Result") -> dict[str, str]:
    return result.parameters.usable_formats()


def runs_of(workspace: Workspace, campaign: bytes = b"") -> list[Run]:
    """Oldest first. What `results` holds becomes the last, with `campaign` if that gave it."""
    parent = workspace.folder / "runs"
    settle(workspace.results)
    with workspace.lock:
        folders = numbered_folders(parent, _RESULT)
        # Without a result there is nothing to keep, and one that is being replaced is kept next time.
        with suppress(OSError):
            latest = checksum(workspace.results / _RESULT)
            if not folders or checksum(folders[-1] / _RESULT) != latest:
                folders += _keep(workspace, next_folder(parent, 1), latest, campaign)
    return [Run(workspace, folder) for folder in folders]


def find_run(runs: list[Run], number: str | None) -> Run:
    """The latest, unless a number is given."""
    runs = [run for run in runs if number in (None, run.number)]
    if not runs:
        lacking = f"no run {number}" if number else "no result yet"
        raise InputError(f"there is {lacking}. Run the calibration first.")
    return runs[-1]


def _keep(workspace: Workspace, folder: Path, digest: str, campaign: bytes) -> list[Path]:
    draft = folder.with_name(".calibrate-copying")
    shutil.rmtree(draft, ignore_errors=True)
    shutil.copytree(workspace.results, draft, ignore=shutil.ignore_patterns(CACHE, SET_ASIDE))
    if checksum(workspace.results / _RESULT) != digest:
        return []
    with suppress(ValueError, KeyError, TypeError):  # opening a damaged result says what is wrong
        inputs = json.loads((draft / _RESULT).read_bytes())["inputs"].values()
        saved = (path.read_bytes() for path in workspace.folder.glob("*.toml"))
        for content in (c for c in (campaign, *saved) if digest_of(c) in inputs):
            (draft / _CAMPAIGN).write_bytes(content)
    return [draft.rename(folder)]

"""The files and DataFrames that a campaign names, and their checksums."""

from __future__ import annotations

import re
from pathlib import Path, PureWindowsPath
from typing import Any

from calibrate.errors import InputError
from calibrate.runtime import pandas as pd
from calibrate.runtime.folder import checksum, digest_of
from calibrate.runtime.plain import is_frame
from calibrate.tables.frames import frame_as_text
from calibrate.tables.source import NamedFrame, numbered_frame


class Inputs:
    """Paths start in `folder`. With `within`, none may lead out of that folder."""

    def __init__(
        self, folder: Path, within: Path | None = None, campaign: Path | None = None
    ) -> None:
        self._folder, self._within = folder, within
        self._frames: dict[str, NamedFrame] = {}
        self._given: list[pd.DataFrame] = []
        #: Each file that was asked for, by the name that the campaign gives it.
        self.files = {campaign.name: campaign} if campaign else {}

    def name_of(self, data: Any) -> Any:
        """A name to stand for a DataFrame, of which a copy is kept. Anything else is its own name."""
        if not is_frame(data):
            return data
        for given, name in zip(self._given, self._frames, strict=True):
            if given is data:
                return name
        self._given.append(data)
        frame = numbered_frame(data.copy(), len(self._given))
        self._frames[frame.name] = frame
        return frame.name

    def with_names(self, tables: dict[str, Any]) -> dict[str, Any]:
        """A campaign's tables as a file could hold them, with a name for each DataFrame."""

        def named(table: Any, *keys: str) -> Any:
            if not isinstance(table, dict):
                return table
            return table | {key: self.name_of(table[key]) for key in keys if key in table}

        tables = dict(tables)
        if isinstance(tables.get("coupons"), list):
            tables["coupons"] = [named(coupon, "file") for coupon in tables["coupons"]]
        if "gas_cut" in tables:
            tables["gas_cut"] = named(tables["gas_cut"], "hardness", "correlation")
        return tables

    def find(self, name: str) -> Path | NamedFrame:
        if name in self._frames:
            return self._frames[name]
        found = self._resolve(name)
        # Results are passed on, so they do not record where on this computer a file was.
        label = found.name if Path(name).is_absolute() else name.replace("\\", "/")
        while self.files.setdefault(label, found) != found:
            label += "'"
        return found

    def checksums(self) -> dict[str, str]:
        """SHA-256 by name. A DataFrame's is that of the text that it is read as."""
        frames = {name: digest_of(frame_as_text(each.frame)) for name, each in self._frames.items()}
        return {name: checksum(path) for name, path in self.files.items()} | frames

    def _resolve(self, name: str) -> Path:
        if re.search(r"[\x00-\x1f]", name):
            raise InputError(
                f"the path {name!r} holds a control character. Write / in place of \\."
            )
        path, within = self._folder / name.replace("\\", "/"), self._within
        # Even looking at a network path makes Windows connect to it.
        if within and (
            PureWindowsPath(name).anchor or not path.resolve().is_relative_to(within.resolve())
        ):
            raise InputError(
                f"the path '{name}' leads outside the working folder. Give a file in it."
            )
        return path

"""The groups of a LabVIEW TDMS file, as text."""

from __future__ import annotations

import struct
from pathlib import Path
from typing import Any

import numpy as np

from calibrate.errors import InputError
from calibrate.runtime import pandas as pd
from calibrate.tables.frames import check_cells, frame_as_text

_DAMAGED = (ValueError, KeyError, IndexError, EOFError, OverflowError, MemoryError, struct.error)


def is_tdms(head: bytes) -> bool:
    return head.startswith(b"TDSm")


def tdms_sheets(path: Path) -> dict[str, bytes]:
    """A sheet for each group. The properties of the file and the group are its preamble."""
    from nptdms import TdmsFile

    try:
        with path.open("rb") as stream:
            file = TdmsFile.open(stream)
            if file.file_status.incomplete_final_segment:
                raise EOFError("its last part is cut off")
            check_cells(sum(len(each) for group in file.groups() for each in group.channels()))
            return {
                group.name: frame_as_text(
                    _frame(group), _preamble({**file.properties, **group.properties})
                )
                for group in file.groups()
            }
    except InputError:
        raise
    except (*_DAMAGED, NotImplementedError) as error:
        raise InputError(
            f"this TDMS file cannot be read ({error}). Copy it again, or export it as CSV."
        ) from None


def _preamble(properties: dict[str, Any]) -> list[str]:
    return [" ".join(f"{name}: {value}".split())[:300] for name, value in properties.items()][:500]


def _frame(group: Any) -> pd.DataFrame:
    channels = [each for each in group.channels() if len(each) and each.dtype.kind in "fiu"]
    if not channels:
        return pd.DataFrame()
    longest = max(channels, key=len)
    columns = []
    for channel in channels:
        values = channel[:].astype(float)
        if _clock(channel) != _clock(longest) and _clock(channel) and _clock(longest):
            values = np.interp(longest.time_track(), channel.time_track(), values, np.nan, np.nan)
        elif 1 < len(channel) < 0.9 * len(longest) and not _clock(channel):
            raise InputError(
                f"in the group '{group.name}', '{channel.name}' has {len(channel):,} values and "
                f"'{longest.name}' has {len(longest):,}, with no times to match them by. Export "
                "the test as CSV, with a row for each moment."
            )
        unit = channel.properties.get("unit_string") or channel.properties.get("NI_UnitDescription")
        columns.append(pd.Series(values, name=f"{channel.name} [{unit}]" if unit else channel.name))
    return pd.concat(columns, axis=1)


def _clock(channel: Any) -> tuple[float, ...]:
    """A waveform's start and step in s, or nothing."""
    keys = ("wf_start_offset", "wf_increment")
    return tuple(map(channel.properties.get, keys)) if set(keys) <= set(channel.properties) else ()

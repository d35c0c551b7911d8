"""The variables of a MATLAB file, as text."""

from __future__ import annotations

import io
import zlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from calibrate.errors import InputError
from calibrate.runtime import pandas as pd
from calibrate.tables.frames import check_cells, frame_as_text
from calibrate.tables.text import read_bytes

_HEADER, _COMPRESSED = 128, 15  # its length in bytes, and the tag of a packed variable
_MEND = "In MATLAB, save it with writetable as CSV, or save its columns as vectors with '-v7'."


def is_matlab(head: bytes) -> bool:
    return head.startswith(b"MATLAB ") and head[_HEADER - 2 : _HEADER] in (b"IM", b"MI")


def matlab_sheets(path: Path, limit: int) -> dict[str, bytes]:
    """A sheet for the vectors of the file, for those of each struct, and for each matrix."""
    from scipy.io.matlab import MatReadError, loadmat

    content = read_bytes(path, limit)
    if content.startswith(b"MATLAB 7.3"):
        raise InputError(f"this MATLAB file is of version 7.3, which is not read. {_MEND}")
    try:
        _check_unpacked(content, limit)
        variables = loadmat(io.BytesIO(content), simplify_cells=True)
    except InputError:
        raise
    except (MatReadError, ValueError, TypeError, IndexError, OSError, zlib.error) as error:
        raise InputError(f"this MATLAB file cannot be read ({error}). {_MEND}") from None
    sheets = dict(_sheets("", {k: v for k, v in variables.items() if not k.startswith("__")}))
    if not sheets:
        raise InputError(
            f"it holds no vectors or matrix of numbers, and MATLAB's tables cannot be read. {_MEND}"
        )
    return sheets


def _check_unpacked(content: bytes, limit: int) -> None:
    order = "<" if content[_HEADER - 2 : _HEADER] == b"IM" else ">"
    start, room = _HEADER, limit
    while start + 8 <= len(content):
        tag, size = np.frombuffer(content, f"{order}u4", 2, start).tolist()
        if tag == _COMPRESSED:
            room -= len(zlib.decompressobj().decompress(content[start + 8 :][:size], room + 1))
        if room < 0:
            raise InputError(f"it unpacks past the limit of {limit / 1e6:,.0f} MB. {_MEND}")
        start += 8 + size


def _sheets(name: str, fields: Mapping[str, Any]) -> Iterator[tuple[str, bytes]]:
    arrays = {k: v for k, v in fields.items() if isinstance(v, np.ndarray)}
    numeric = {k: v for k, v in arrays.items() if v.dtype.kind in "fiu" and v.size > 1}
    check_cells(sum(values.size for values in numeric.values()))
    preamble = [
        f"{key}\t{value}" for key, value in fields.items() if isinstance(value, int | float)
    ]
    vectors = {key: values for key, values in numeric.items() if values.ndim == 1}
    lengths = {len(values) for values in vectors.values()}
    for length in sorted(lengths, reverse=True):
        frame = pd.DataFrame({k: v for k, v in vectors.items() if len(v) == length})
        title = (name or "vectors") + (f" of {length} rows" if len(lengths) > 1 else "")
        yield title, frame_as_text(frame, preamble)
    for key, value in fields.items():
        inner = f"{name}.{key}".lstrip(".")
        if key in numeric and value.ndim == 2:
            frame = pd.DataFrame(value if value.shape[0] >= value.shape[1] else value.T)
            yield inner, frame_as_text(_named(frame, arrays), preamble)
        elif isinstance(value, dict):
            yield from _sheets(inner, value)
        elif isinstance(value, list):
            for number, each in enumerate(value, 1):
                yield from _sheets(f"{inner}({number})", each) if isinstance(each, dict) else ()


def _named(frame: pd.DataFrame, arrays: Mapping[str, np.ndarray]) -> pd.DataFrame:
    """A matrix takes names and units from lists of text beside it, as `importdata` gives them."""
    lists = {
        key: [str(cell).strip() for cell in cells]
        for key, cells in arrays.items()
        if cells.shape == (frame.shape[1],) and all(isinstance(cell, str) for cell in cells)
    }
    units = next((cells for key, cells in lists.items() if "unit" in key.lower()), None)
    names = next((cells for cells in lists.values() if cells is not units), None)
    if names and units:
        names = [f"{name} [{unit}]" for name, unit in zip(names, units, strict=True)]
    return frame.set_axis(names, axis=1) if names else frame

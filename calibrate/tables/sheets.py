"""Any source as sheets of text. A text file or a DataFrame is one sheet, with no name."""

import re
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import TypeVar

from calibrate.errors import InputError, located, suggestion
from calibrate.runtime.advice import advise
from calibrate.tables import text
from calibrate.tables.frames import frame_as_text
from calibrate.tables.layout import LONG_TABLE
from calibrate.tables.matlab import is_matlab, matlab_sheets
from calibrate.tables.source import Source
from calibrate.tables.tdms import is_tdms, tdms_sheets
from calibrate.tables.workbook import is_workbook, workbook_sheets

Read = TypeVar("Read")


def has_sheets(head: bytes) -> bool:
    return is_workbook(head) or is_tdms(head) or is_matlab(head)


def read_sheets(source: Source) -> dict[str, bytes]:
    """The sheet that the user named, or else all."""
    if not isinstance(source.data, Path):
        return {"": frame_as_text(source.data)}
    path, limit = source.data, text.MAX_BYTES
    head = text.read_bytes(path, limit, 128)
    if is_workbook(head):
        sheets = workbook_sheets(path, limit)
    elif is_tdms(head):
        sheets = tdms_sheets(path)
    elif is_matlab(head):
        sheets = matlab_sheets(path, limit)
    else:
        return {"": text.read_text(path, limit)}
    if source.sheet is None:
        return sheets
    if source.sheet not in sheets:
        raise InputError(f"there is no sheet '{source.sheet}'. {suggestion(source.sheet, sheets)}")
    return {source.sheet: sheets[source.sheet]}


def useful_sheets(
    source: Source, read: Callable[[bytes], Read], serves: Callable[[Read], bool], short: bool
) -> dict[str, Read]:
    """What `read` makes of each sheet that `serves`, or of every long one if none does.

    `short` says that a table of a few rows counts as much as a long one.
    """
    sheets = read_sheets(source)
    if len(sheets) == 1:
        return {name: read(sheets.pop(name)) for name in list(sheets)}
    sizes = {name: _rows_of_numbers(content) for name, content in sheets.items()}
    if not any(sizes.values()):
        raise InputError("no sheet holds a table of numbers. Save the readings in two columns.")
    long = {name for name in sizes if sizes[name] >= min(max(sizes.values()), LONG_TABLE)}
    found = {}
    for name in (name for name in sheets if name in long or (short and sizes[name] > 1)):
        try:
            with on_sheet(name):
                found[name] = read(sheets[name])
        except InputError:
            if name in long:
                raise
    serving = {name: each for name, each in found.items() if serves(each)}
    return serving or {name: each for name, each in found.items() if name in long}


def on_sheet(name: str) -> AbstractContextManager[None]:
    return located(f"sheet '{name}'") if name else nullcontext()


def only_sheet(sheets: dict[str, Read]) -> Read:
    if len(sheets) > 1:
        raise InputError(
            f"the sheets {listed(sheets)} each hold a table. "
            f"To choose one, {advise(sheet=next(iter(sheets)))}."
        )
    return next(iter(sheets.values()))


def listed(names: Iterable[str]) -> str:
    shown = [f"'{name}'" for name in names]
    return ", ".join(shown[:30]) + (", ..." if shown[30:] else "")


def _rows_of_numbers(content: bytes) -> int:
    lines = content[:1_000_000].split(b"\n", 2000)[:2000]
    number = re.compile(rb"[-+\d.,eE ]*\d")
    return sum(
        sum(bool(number.fullmatch(cell)) for cell in line.split(b"\t")) >= 2 for line in lines
    )

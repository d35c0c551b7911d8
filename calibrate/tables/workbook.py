"""The sheets of an xlsx, xls or ods workbook, as text."""

import csv
import io
import re
import zipfile
import zlib
from pathlib import Path

from python_calamine import CalamineError, CalamineWorkbook

from calibrate.errors import InputError

MAX_CELLS = 12_000_000


def is_workbook(head: bytes) -> bool:
    return head.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def workbook_sheets(path: Path, limit: int) -> dict[str, bytes]:
    """Each sheet by its name, with tabs between the cells."""
    try:
        if zipfile.is_zipfile(path):
            _check_size(path, limit)
        with path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
        return {
            name: _as_text(book.get_sheet_by_name(name).to_python(skip_empty_area=False))
            for name in book.sheet_names
        }
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise InputError(
            f"this is not a workbook that can be read ({error}). Save it again as xlsx or CSV, "
            "without a password."
        ) from None


def _as_text(rows: list[list]) -> bytes:
    text = io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(
        [" ".join(cell.split()) if isinstance(cell, str) else cell for cell in row] for row in rows
    )
    return text.getvalue().encode()


def _check_size(path: Path, limit: int) -> None:
    """Refuse a workbook that unpacks past the limit, or whose sheet spans too many cells."""
    with zipfile.ZipFile(path) as archive:
        size = sum(member.file_size for member in archive.infolist())
        if size > limit:
            raise InputError(
                f"the workbook unpacks to {size / 1e6:,.0f} MB and the limit is "
                f"{limit / 1e6:,.0f} MB. Save the sheet as CSV."
            )
        for member in archive.infolist():
            # Reading also proves the stated size: a member that is longer fails its checksum.
            content = archive.read(member)
            if "worksheets/" not in member.filename:
                continue
            columns = set(re.findall(rb'<c r="([A-Z]+)', content)) or {b"A"}
            letters = max(columns, key=lambda name: (len(name), name))
            width = sum((letter - 64) * 26**i for i, letter in enumerate(reversed(letters)))
            height = max(map(int, re.findall(rb'<row r="(\d+)', content)), default=0)
            if width * height > MAX_CELLS:
                raise InputError(
                    f"a sheet spans {height:,} rows by {width:,} columns and the limit is "
                    f"{MAX_CELLS:,} cells. Delete stray cells, or save the sheet as CSV."
                )

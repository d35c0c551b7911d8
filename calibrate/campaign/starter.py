"""A commented campaign file, from a folder of exports."""

import json
import re
from pathlib import Path

from calibrate.campaign.inspection import Findings, inspect_file
from calibrate.campaign.schema import MAX_COUPONS
from calibrate.coupons.crack import stops_in_tension
from calibrate.coupons.traverse import read_traverse
from calibrate.errors import InputError
from calibrate.runtime.files import safe_name

_SUFFIXES = {
    ".csv",
    ".txt",
    ".tsv",
    ".dat",
    ".tra",
    ".asc",
    ".prn",
    ".raw",
    ".xlsx",
    ".xls",
    ".ods",
}

_OPENING = """\
# Made by 'calibrate init'. Lengths are in mm and stresses in MPa.
# Fill in each line marked TODO, and remove its leading #.
format = 1
# crack = "end"           # remove the first # if the machine stopped at each crack

[material]
name = {name}
# E = 205000              # give it to hold it; otherwise it is fitted
poisson = 0.3

[hardening]
law = "voce-chaboche"     # "updated-voce-chaboche" follows a yield plateau
backstresses = 2
"""
_UNKNOWN_SPECIMEN = """\
# The files do not describe this specimen. For each other geometry, copy the table under another
# name, and give that name as the specimen of its coupons.
[specimens.unknown]
# shape = ""              # TODO: smooth, notched-round, notched-plate or grooved-plate
# gauge_length =          # TODO
# diameter =              # TODO if round
# notch_diameter =        # TODO if notched-round
# notch_radius =          # TODO unless smooth
# width =                 # TODO if flat
# thickness =             # TODO if flat
# ligament =              # TODO if notched-plate or grooved-plate
"""


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def _remark(text: str) -> str:
    return "# " + " ".join(re.sub(r"[\x00-\x1f\x7f]", " ", text).split())


def starter_text(folder: Path) -> str:
    if not folder.is_dir():
        raise InputError(f"{folder}: there is no such folder.")
    files = sorted(
        p for p in folder.iterdir() if p.suffix.lower() in _SUFFIXES and p.name[0] not in ".~"
    )
    if len(files) > MAX_COUPONS:
        raise InputError(
            f"{folder}: it holds over {MAX_COUPONS:,} files. Give each steel a folder."
        )
    specimens: dict[str, str] = {}
    coupons, traverses, skipped, names = [], [], [], set()
    for path in files:
        try:
            found = inspect_file(path, {}, None)
        except InputError as error:
            if _is_traverse(path):
                traverses.append(path.name)
            else:
                skipped.append(
                    _remark(f"SKIPPED {str(error).replace(str(path), path.name)}") + "\n"
                )
            continue
        key = safe_name(path.stem).casefold()
        coupons.append(_coupon(found, specimens, path.name if key in names else None))
        names.add(key)
    if not coupons:
        reason = f" {skipped[0][2:].strip()}" if skipped else ""
        raise InputError(f"{folder}: it holds no test file that can be read.{reason}")
    parts = [_OPENING.format(name=_quoted(folder.resolve().name or "steel"))]
    if traverses:
        others = "".join(f"# hardness = {_quoted(name)}\n" for name in traverses[1:])
        remark = '# Give each flame-cut coupon the line: edge = "gas-cut"'
        parts.append(f"[gas_cut]\n{remark}\nhardness = {_quoted(traverses[0])}\n{others}")
    return "\n".join([*parts, *specimens.values(), *coupons, *skipped])


def _is_traverse(path: Path) -> bool:
    try:
        read_traverse(path)
    except InputError:
        return False
    return True


def _coupon(found: Findings, specimens: dict[str, str], name: str | None) -> str:
    record, smooth = found.record, bool(found.cleaned and found.cleaned.curve.kind != "force")
    specimen = "smooth" if smooth else "unknown"
    known = (
        '# Change the shape if these coupons are notched.\n[specimens.smooth]\nshape = "smooth"\n'
    )
    specimens.setdefault(specimen, known if smooth else _UNKNOWN_SPECIMEN)
    lines = ["[[coupons]]", f"file = {_quoted(record.path.name)}", f'specimen = "{specimen}"']
    lines += [f"name = {_quoted(name)}"] if name else []
    if record.dimensions:
        sizes = ", ".join(f"{key} = {size:.6g}" for key, size in record.dimensions.items())
        lines.append(f"dimensions = {{ {sizes} }}  # from the file's preamble")
    channels = ", ".join(
        f"{role} from '{c.column}'" for role, c in record.channels.items() if role != "time"
    )
    lines.append(_remark(f"{record.lines.size:,} rows: {channels}"))
    lines += [_remark(("CHECK: " if note.warning else "") + note.text) for note in found.notes]
    if not smooth and found.cleaned and found.crack:
        at = found.crack.displacement + found.cleaned.offset
        entry = f"{{ excursion = {found.crack.excursion}, displacement = {at:.6g} }}"
        lines.append(f"# crack = {entry}  # detected; remove the # to confirm it")
    elif not smooth and found.cleaned and stops_in_tension(found.cleaned.curve):
        lines.append(
            '# crack = "end"  # CHECK: it stops under load. Give "end", or false for a run-out'
        )
    elif not smooth:
        lines.append("# crack = false  # none was detected; remove the # to confirm a run-out")
    return "\n".join(lines) + "\n"

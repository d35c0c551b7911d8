"""A commented campaign file, from a folder of exports."""

import json
import re
from pathlib import Path

from calibrate.campaign.inspection import Findings, inspect_file
from calibrate.campaign.schema import MAX_COUPONS, CouponEntry
from calibrate.coupons.crack import stops_in_tension
from calibrate.coupons.record import Reader
from calibrate.coupons.traverse import is_traverse, read_traverse
from calibrate.errors import InputError
from calibrate.runtime.advice import CAMPAIGN, speaking
from calibrate.runtime.files import SUFFIXES, default_name, safe_name
from calibrate.specimens.shapes import SHAPES, dimension_names
from calibrate.tables.source import Source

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
# name, and give that name as the specimen of its coupons. The shapes and their dimensions:
{shapes}
[specimens.unknown]
# shape = ""              # TODO
{dimensions}
""".format(
    shapes="\n".join(f"#   {name:<14} {kind.listing()}" for name, kind in SHAPES.items()),
    dimensions="\n".join(
        f"# {name + ' =':<23} # TODO if its shape has it" for name in dimension_names()
    ),
)


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def _remark(text: str) -> str:
    return "# " + " ".join(re.sub(r"[\x00-\x1f\x7f]", " ", text).split())


@speaking(CAMPAIGN)
def starter_text(folder: Path) -> str:
    if not folder.is_dir():
        raise InputError(f"{folder}: there is no such folder.")
    files = sorted(
        p for p in folder.iterdir() if p.suffix.lower() in SUFFIXES and p.name[0] not in ".~"
    )
    if len(files) > MAX_COUPONS:
        raise InputError(
            f"{folder}: it holds over {MAX_COUPONS:,} files. Give each steel a folder."
        )
    specimens: dict[str, str] = {}
    coupons, traverses, skipped, names = [], [], [], set()
    reader = Reader(keep=1)
    for path in files:
        try:
            if is_traverse(Source(path)):
                read_traverse(Source(path))
                traverses.append(path.name)
                continue
            count = len(reader.tests(Source(path)))
        except InputError as error:
            skipped.append(_skipped(path, error))
            continue
        for test in range(1, count + 1) if count > 1 else [None]:
            try:
                found = inspect_file(Source(path, test=test), CouponEntry(file=path.name), reader)
            except InputError as error:
                skipped.append(_skipped(path, error))
                continue
            key = safe_name(default_name(path.stem, test)).casefold()
            name = default_name(path.name, test) if key in names else ""
            coupons.append(_coupon(found, specimens, name))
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


def _skipped(path: Path, error: InputError) -> str:
    return _remark(f"SKIPPED {str(error).replace(str(path), path.name)}") + "\n"


def _coupon(found: Findings, specimens: dict[str, str], name: str) -> str:
    record, smooth = found.record, bool(found.cleaned and found.cleaned.curve.kind != "force")
    specimen = "smooth" if smooth else "unknown"
    known = (
        "# With its section and gauge length, a tensile test is followed to its break. For notched\n"
        "# coupons, add a specimen for each geometry; `calibrate shapes` lists the shapes.\n"
        '[specimens.smooth]\nshape = "smooth"\n'
    )
    specimens.setdefault(specimen, known if smooth else _UNKNOWN_SPECIMEN)
    lines = ["[[coupons]]", f"file = {_quoted(record.source.name)}"]
    lines += [f"test = {record.source.test}"] if record.source.test else []
    lines.append(f'specimen = "{specimen}"')
    lines += [f"name = {_quoted(name)}"] if name else []
    if record.dimensions:
        sizes = ", ".join(f"{key} = {size:.6g}" for key, size in record.dimensions.items())
        lines.append(f"dimensions = {{ {sizes} }}  # from the file")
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

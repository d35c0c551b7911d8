"""Put a calibration into one material of an existing Abaqus deck."""

import re
from collections.abc import Sequence

from calibrate.errors import InputError, suggestion
from calibrate.export.abaqus import elastic_block
from calibrate.export.card import comments
from calibrate.plasticity.law import Law

MAX_DECK_BYTES = 1_000_000_000

_KEYWORD = re.compile(
    rb"(?:^|(?<=^\xef\xbb\xbf))[ \t]*\*(?!\*)((?:[^\n]*,[ \t\r]*\n(?=[ \t]*[A-Za-z]))*[^\n]*)", re.M
)
_MARK = "** calibrate:"
_OUR_COMMENT = re.compile(rb"^" + re.escape(_MARK.encode()) + rb"[^\n]*\n", re.M)
_OURS = ("ELASTIC", "PLASTIC", "CYCLICHARDENING")
_RIVALS = ("USERMATERIAL", "HYPERELASTIC", "HYPOELASTIC", "DEFORMATIONPLASTICITY", "ORNL")


def _squeezed(text: bytes) -> str:
    """Abaqus ignores case and blanks on a keyword line."""
    return re.sub(r'[\s"]', "", text.decode("latin-1")).upper()


def replace_material(
    deck: bytes,
    name: str | None,
    law: Law,
    plastic: list[str],
    fallback: str,
    warnings: Sequence[str],
) -> bytes:
    """Rewrite the elastic and plastic blocks of one material. Every other byte is kept.

    `plastic` is the law's block, as parameters or as a table. Without a `name`, it is the deck's
    only material, or the one called `fallback`. The `warnings` go in as comments, in place of those
    that came with earlier constants.
    """
    keywords = [
        (found.start(), _squeezed(found[1]).split(",")) for found in _KEYWORD.finditer(deck)
    ]
    materials = {
        i: next((word[5:] for word in words if word.startswith("NAME=")), "")
        for i, (_, words) in enumerate(keywords)
        if words[0] == "MATERIAL"
    }
    if not materials:
        raise InputError("it has no *MATERIAL. Name the file that does; *INCLUDE is not followed.")
    only = next(iter(materials.values())) if len(materials) == 1 else fallback
    wanted = _squeezed((name or only).encode())
    matches = [i for i, found in materials.items() if found == wanted]
    if len(matches) != 1:
        raise InputError(
            f"it has {len(matches)} materials named '{name or only}'. Choose one with --material. "
            f"{suggestion(wanted, materials.values())}"
        )
    last = next((i for i in materials if i > matches[0]), len(keywords))
    starts = [start for start, _ in keywords] + [len(deck)]
    spans: dict[str, list[tuple[int, int]]] = {word: [] for word in _OURS}
    for i in range(matches[0] + 1, last):
        word = keywords[i][1][0]
        if word in _RIVALS:
            raise InputError(
                f"material '{wanted}' uses *{word}, which this card cannot join. Remove it."
            )
        if word in _OURS:
            spans[word].append((starts[i], _end_of_data(deck, starts[i], starts[i + 1])))
    if not spans["ELASTIC"]:
        raise InputError(
            f"material '{wanted}' has no *ELASTIC in this file. Add one, with any values."
        )

    newline = "\r\n" if b"\r\n" in deck[starts[matches[0]] : starts[matches[0] + 1]] else "\n"
    blocks = [
        "".join(line + newline for line in block).encode()
        for block in (
            comments(_MARK, *(f"WARNING: {text}" for text in warnings)) + elastic_block(law),
            plastic,
        )
    ]
    edits = {span: b"" for found in spans.values() for span in found}
    edits |= {
        found.span(): b""
        for found in _OUR_COMMENT.finditer(deck, starts[matches[0]], starts[last])
        if not any(start <= found.start() < end for start, end in edits)
    }
    edits[spans["ELASTIC"][0]] = blocks[0]
    edits[(spans["PLASTIC"] or spans["ELASTIC"])[0]] += blocks[1]
    for (start, end), text in sorted(edits.items(), reverse=True):
        deck = deck[:start] + text + deck[end:]
    return deck


def _end_of_data(deck: bytes, start: int, end: int) -> int:
    """Comments and blank lines after a block's data belong to what follows."""
    lines = deck[start:end].splitlines(keepends=True)
    while not lines[-1].strip() or lines[-1].lstrip().startswith(b"**"):
        end -= len(lines.pop())
    return end

"""What results leave out, from the Abaqus or CalculiX deck of the same name beside them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from calibrate.assessment.spool import MAX_POINTS
from calibrate.errors import InputError, located
from calibrate.tables.text import read_text

_MAX_INCLUDES = 10  # deep
_INCLUDE = re.compile(r'(?im)^[ \t]*\*INCLUDE *, *INPUT *= *"?(.*?)"?[ \t]*$')


@dataclass
class Deck:
    """Element numbers, by names in capitals."""

    sets: dict[str, list[int]] = field(default_factory=dict)
    materials: dict[str, list[int]] = field(default_factory=dict)
    bends: bool = False  # it has shells or beams


def _text(path: Path, depth: int = 0) -> str:
    """With each included file in its place, since one may hold data lines alone."""
    with located(str(path)):
        text = re.sub(r"(?m)^\s*\*\*.*\n?", "", read_text(path).decode())
        if depth > _MAX_INCLUDES:
            raise InputError("it includes itself. Remove that *INCLUDE.")
    return _INCLUDE.sub(lambda found: _text(path.parent / found[1], depth + 1).rstrip(), text)


def _keywords(path: Path) -> Iterator[tuple[str, dict[str, str], str]]:
    """Each keyword of a deck, with its options and its data lines."""
    for block in re.split(r"(?m)^[ \t]*\*", _text(path))[1:]:
        line, _, data = block.partition("\n")
        keyword, *words = line.split(",")
        pairs = (word.partition("=") for word in words)
        options = {key.strip().upper(): value.strip(' \t"') for key, _, value in pairs}
        yield keyword.strip().upper(), options, data


def deck_beside(results: Path) -> Deck | None:
    path, deck, sections = results.with_suffix(".inp"), Deck(), []
    if not path.is_file():
        return None
    for keyword, options, data in _keywords(path):
        name = options.get("ELSET", "").upper()
        if keyword.endswith("SECTION"):
            deck.bends |= keyword.startswith(("SHELL", "BEAM"))
            sections.append((options.get("MATERIAL", "").upper(), name))
        if keyword not in ("ELEMENT", "ELSET") or not name:
            continue
        lines = filter(None, (re.findall(r"[^,\s]+", line) for line in data.upper().splitlines()))
        try:
            members = _set_members(keyword, options, list(lines), deck.sets)
        except (ValueError, TypeError):
            raise InputError(
                f"{path}: the set '{name}' holds more than element numbers and earlier sets."
            ) from None
        deck.sets.setdefault(name, []).extend(members)
    for material, name in sections:
        if material:
            deck.materials.setdefault(material, []).extend(deck.sets.get(name, []))
    return deck


def _set_members(
    keyword: str, options: dict[str, str], lines: list[list[str]], sets: dict[str, list[int]]
) -> list[int]:
    if keyword == "ELEMENT":
        # Its nodes may take several lines, so the type's name says how many numbers each has.
        nodes = re.search(r"3D(\d\d)", options.get("TYPE", "").upper())
        if nodes:
            return [int(word) for word in [w for line in lines for w in line][:: int(nodes[1]) + 1]]
        return [int(line[0]) for line in lines]
    if "GENERATE" in options:
        spans = (range(int(first), int(last) + 1, *map(int, step)) for first, last, *step in lines)
        return [number for span in spans for number in span[:MAX_POINTS]]
    words = (word.strip('"') for line in lines for word in line)
    return [number for word in words for number in (sets[word] if word in sets else [int(word)])]

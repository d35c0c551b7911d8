"""The points of a set that the user names: from the results, the deck beside them, or a list."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from calibrate.assessment.output import Output
from calibrate.assessment.spool import MAX_POINTS
from calibrate.errors import InputError, located, suggestion
from calibrate.runtime.arrays import BoolArray, IntArray
from calibrate.tables.text import read_text

# Our cards call the layer's material NAME_HAZ.
_LAYER = re.compile(r"(.*_)?haz|gas.?cut", re.IGNORECASE)
_MAX_INCLUDES = 10  # deep


def layer_sets(output: Output) -> list[str]:
    return [name for name in output.sets if _LAYER.fullmatch(name)]


def points_in(names: list[str], output: Output, results: Path | None) -> BoolArray:
    chosen = np.zeros(len(output.names), dtype=bool)
    for name in names:
        points = _members(name, output, results)
        if not points.size:
            raise InputError(f"none of its points is in '{name}'. Write the output for that set.")
        chosen[points] = True
    return chosen


def _members(name: str, output: Output, results: Path | None) -> IntArray:
    own = {key.upper(): points for key, points in output.sets.items()}
    if name.upper() in own:
        return own[name.upper()]
    deck = results.with_suffix(".inp") if results else None
    in_deck = _element_sets(deck) if deck and deck.is_file() else {}
    if name.upper() in in_deck:
        numbers = in_deck[name.upper()]
    elif Path(name).is_file():
        numbers = _listed(Path(name))
    else:
        known = [*output.sets, *in_deck][:60]
        hint = f"{suggestion(name, known)} Or name" if known else "Name"
        raise InputError(f"it has no set or material '{name}'. {hint} a file of element numbers.")
    points = output.in_elements(np.array(numbers))
    if points is None:
        raise InputError(
            f"'{name}' lists elements, but the results have no element numbers, or have them for "
            "several instances. Add a column 'set' that names each row's set."
        )
    return points


def _listed(path: Path) -> list[int]:
    with located(str(path)):
        words = read_text(path).replace(b",", b" ").replace(b";", b" ").split()
        for word in (word for word in words if not word.isdigit()):
            shown = word[:40].decode(errors="replace")
            raise InputError(
                f"'{shown}' is no element number. Keep the numbers alone in this file."
            )
    return list(map(int, words))


def _keywords(path: Path, depth: int = 0) -> Iterator[tuple[str, dict[str, str], str]]:
    """Each keyword of a deck, with its options and its data lines."""
    with located(str(path)):
        text = re.sub(r"(?m)^\s*\*\*.*\n?", "", read_text(path).decode())
    for block in re.split(r"(?m)^[ \t]*\*", text)[1:]:
        line, _, data = block.partition("\n")
        keyword, *words = line.split(",")
        pairs = (word.partition("=") for word in words)
        options = {key.strip().upper(): value.strip(' \t"') for key, _, value in pairs}
        keyword = keyword.strip().upper()
        if keyword == "INCLUDE" and depth < _MAX_INCLUDES:
            yield from _keywords(path.parent / options.get("INPUT", ""), depth + 1)
        else:
            yield keyword, options, data


def _element_sets(deck: Path) -> dict[str, list[int]]:
    sets: dict[str, list[int]] = {}
    for keyword, options, data in _keywords(deck):
        if keyword not in ("ELEMENT", "ELSET") or "ELSET" not in options:
            continue
        members = sets.setdefault(options["ELSET"].upper(), [])
        lines = [
            words for line in data.upper().splitlines() if (words := re.findall(r"[^,\s]+", line))
        ]
        with located(f"{deck}: set '{options['ELSET']}'"):
            try:
                members += _set_members(keyword, options, lines, sets)
            except (ValueError, TypeError):
                raise InputError("it holds more than element numbers and earlier sets.") from None
    return sets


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

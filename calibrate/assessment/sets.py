"""Which points are assessed and which are gas-cut, by the sets that the user or the file names."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from calibrate.assessment.deck import deck_beside
from calibrate.assessment.output import Output
from calibrate.errors import InputError, located, suggestion
from calibrate.runtime.advice import advise
from calibrate.runtime.arrays import BoolArray, IntArray
from calibrate.runtime.notes import Note
from calibrate.tables.text import read_text

# Our cards call the layer's material NAME_HAZ.
_LAYER = re.compile(r"(.*_)?haz|gas.?cut", re.IGNORECASE)


class Elements(tuple[int, ...]):
    """Element numbers, in place of a file of them."""

    def __str__(self) -> str:
        return "the DataFrame"


SetChoice = str | Elements


class Layer(NamedTuple):
    """The points that get the gas-cut layer's C."""

    points: BoolArray
    notes: list[Note]


def find_layer(output: Output, marked: BoolArray, assessed: BoolArray, has_c: bool) -> Layer:
    """`marked` are the user's. To those come the file's own, by a column or by a set's name."""
    if output.gas_cut is not None:
        marked = marked | output.gas_cut
    if (marked & assessed).any() and not has_c:
        raise InputError("some points are gas-cut, but the parameters have no gas_cut.C. Add it.")
    named = [
        n for n, points in output.sets.items() if _LAYER.fullmatch(n) and assessed[points].any()
    ]
    if named and not has_c:
        text = f"'{named[0]}' seems to be a gas-cut layer, but the parameters have no gas_cut.C. "
        note = Note(f"{text}It got the base metal's C, which is unsafe.", "no-layer")
        return Layer(np.zeros_like(assessed), [note])
    points = (marked | points_in(named, output, None)) & assessed
    if points.any():
        text = f"The gas-cut layer's C was given to {points.sum():,} of the points"
        among = f", those of {' and '.join(named)} among them" if named else ""
        return Layer(points, [Note(f"{text}{among}.")])
    text = "No point was marked as gas-cut, so all have the base metal's C."
    return Layer(points, [Note(text)] if has_c else [])


def material_cautions(output: Output, base_metal: BoolArray) -> list[Note]:
    steels = [name for name in output.materials if base_metal[output.sets[name]].any()]
    if len(steels) < 2:
        return []
    text = (
        f"It has {len(steels)} materials or parts ({', '.join(steels[:8])}), and all were given "
        f"the base metal's constants. To keep to the first, {advise(only=steels[0])}. If the second "
        f"is a gas-cut edge, {advise(gas_cut_set=steels[1])}."
    )
    return [Note(text, "materials")]


def points_in(names: Sequence[SetChoice], output: Output, results: Path | None) -> BoolArray:
    chosen = np.zeros(len(output.names), dtype=bool)
    for name in names:
        points = _members(name, output, results)
        if not points.size:
            raise InputError(f"none of its points is in '{name}'. Write the output for that set.")
        chosen[points] = True
    return chosen


def _members(name: SetChoice, output: Output, results: Path | None) -> IntArray:
    if isinstance(name, Elements):
        return _in_elements(name, name, output)
    own = {key.upper(): points for key, points in output.sets.items()}
    if name.upper() in own:
        return own[name.upper()]
    deck = deck_beside(results) if results else None
    in_deck = deck.materials | deck.sets if deck else {}
    if name.upper() in in_deck:
        numbers = in_deck[name.upper()]
    elif Path(name).is_file():
        numbers = _listed(Path(name))
    else:
        known = list(output.sets | in_deck)[:60]
        hint = f"{suggestion(name, known)} Or name" if known else "Name"
        raise InputError(f"it has no set or material '{name}'. {hint} a file of element numbers.")
    return _in_elements(name, numbers, output)


def _in_elements(name: SetChoice, numbers: Iterable[int], output: Output) -> IntArray:
    points = output.in_elements(np.array(list(numbers)))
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

"""Tables that name the point in each column's header, and so may hold points side by side."""

import re
from collections.abc import Iterable, Iterator, Sequence

import pandas as pd

from calibrate.errors import InputError
from calibrate.tables.cells import numbers_of
from calibrate.tables.frames import numbered
from calibrate.tables.headers import Header

# Without blanks, since a report wraps a name anywhere.
_NAMED_POINT = [
    re.compile(  # Abaqus: 'S:S11 PI: PART-1-1 E: 101 IP: 1'
        r"_?(?P<name>.+?)(\(Avg:\d+%\))?(SP:(?P<section_point>\d+))?(PI:(?P<instance>.+?))?"
        r"(?=[EN]:\d)(E:(?P<element>\d+))?(IP:(?P<ip>\d+))?(N:(?P<node>\d+))?"
        r"(SP:(?P<layer>\d+))?(Centroid|ELSET.*|_\d+)?"
    ),
    re.compile(r"(?P<name>.+?)@(?P<element>\d+)"),  # LS-PrePost: 'X-stress @ 101'
]


def _split(header: Header) -> tuple[str, dict[str, str]]:
    """A column's variable, and the labels of its point."""
    for pattern in _NAMED_POINT:
        if found := pattern.fullmatch(header.label.replace(" ", "")):
            labels = {role: text for role, text in found.groupdict().items() if text}
            if "layer" in labels:
                labels["section_point"] = labels.pop("layer")
            return labels.pop("name"), labels
    return header.label, {}


def is_wide(headers: Sequence[Header]) -> bool:
    return any(_split(header)[1] for header in headers)


def lengthened(
    headers: Sequence[Header], chunks: Iterable[pd.DataFrame]
) -> tuple[list[Header], Iterator[pd.DataFrame]]:
    """The same table with a row for each point and frame."""
    whole = pd.concat(chunks)
    points: dict[tuple[tuple[str, str], ...], dict[str, object]] = {}
    for i, header in enumerate(headers):
        name, labels = _split(header)
        if name == "X" and not labels:
            name = "Time"  # the abscissa of Abaqus' XY data
        own = points.setdefault(tuple(labels.items()), {})
        if name in own and labels:
            raise InputError(f"'{header.label}' is there twice, as for two jobs. Keep one.")
        own[name] = numbers_of(whole[i], header.decimal)[0]
    shared = points.pop((), {})
    parts = [pd.DataFrame(shared | own | dict(at), whole.index) for at, own in points.items()]
    return numbered([pd.concat(parts)])

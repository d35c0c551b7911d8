"""Numbers as people and spreadsheets write them."""

import math
import re
from collections.abc import Iterable

MISSING = {
    *("", "-", "--", "---", "?", "nan", "-nan", "na", "n/a", "n.a.", "null", "none"),
    *("#n/a", "#nv", "#value!", "#div/0!", "#num!", "inf", "-inf", "+inf"),
    # What data loggers write for a channel that is out of range.
    *("over", "+over", "-over", "overflow", "overrange", "over range", "ovr", "ol", "burnout"),
}

_SIGNS = str.maketrans(
    {"\u2212": "-", "\u2013": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "\u2019": "'"}
    | {"\u200b": "", "\uff0e": ".", "\uff0d": "-"}
)


# The sign of an amplitude, a percent sign, and the 'x10^' of 5.4x10^2.
_DRESS = re.compile(r"^±\s*(?=\d)|(?<=\d)\s*(?:%$|(?P<power>[x×*]\s*10\^))")
_BARE = re.compile(r"[-+.,0-9eE]*")  # as most cells are, which need no tidying


def _grammar(decimal: str, grouping: str) -> re.Pattern[str]:
    whole = rf"[1-9]\d{{0,2}}(?:[{grouping} ']\d{{3}})+|\d+"
    return re.compile(rf"[+-]?(?:(?:{whole})(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+-]?\d+)?")


_GRAMMARS = {".": _grammar(".", ","), ",": _grammar(",", ".")}


def _tidy(cell: str) -> str:
    if _BARE.fullmatch(cell):
        return cell
    tidy = cell.translate(_SIGNS).strip().strip("'\"=").strip()
    return _DRESS.sub(lambda found: "e" * bool(found["power"]), tidy)


def is_missing(cell: str) -> bool:
    tidy = _tidy(cell).lower()
    return tidy in MISSING or (len(tidy) > 2 and not tidy.strip("*#+-"))


def is_number(cell: str) -> bool:
    """Whether a cell is a number with either decimal mark."""
    tidy = _tidy(cell)
    return bool(_GRAMMARS["."].fullmatch(tidy) or _GRAMMARS[","].fullmatch(tidy))


def parse_number(cell: str, decimal: str) -> float:
    """The value of a cell with this decimal mark, or NaN."""
    tidy = _tidy(cell)
    if not _GRAMMARS[decimal].fullmatch(tidy):
        return math.nan
    grouping = "," if decimal == "." else "."
    return float(re.sub(f"[{grouping} ']", "", tidy).replace(",", "."))


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that most cells prove. '1,234' proves nothing, but '0,234' and '1,23' do."""
    votes = dict.fromkeys(_GRAMMARS, 0)
    for cell in map(_tidy, cells):
        fits = [mark for mark, grammar in _GRAMMARS.items() if grammar.fullmatch(cell)]
        if len(fits) == 1:
            votes[fits[0]] += 1
    return max(votes, key=votes.__getitem__) if any(votes.values()) else None

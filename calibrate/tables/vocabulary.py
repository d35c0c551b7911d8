"""What a name means, from the words in vocabulary.toml."""

import re
import tomllib
import unicodedata
from functools import cache, lru_cache
from importlib.resources import files

_LETTERS = str.maketrans({"ł": "l", "ı": "i", "∆": "δ"})
_BORDER = re.compile(  # where a word ends with no blank
    r"(?<=[a-z])(?=[A-Z])|(?<=[A-Za-zα-ω])(?=[\u3040-\ud7af])|(?<=[\u3040-\ud7af])(?=[A-Za-zΑ-ω])"
)
_LONE_LETTER = re.compile(r"(?<![^\W\d])[a-z](?![^\W\d])")
# What a column can measure. Beside one of these, a lone letter is a specimen's name or a channel's.
_NOUNS = {"force", "displacement", "stress", "strain", "time", "hardness", "moment", "rotation"}


def _plain(text: str) -> str:
    """Lower-case words without accents, with one blank between them."""
    text = _BORDER.sub(" ", text).casefold().translate(_LETTERS)
    text = re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text))
    return " ".join(re.findall(r"[^\W_]+|\*", unicodedata.normalize("NFC", text)))


def _pattern(word: str, stem: str) -> str:
    core = re.escape(stem)
    if max(word) >= "\u3000":
        return core
    before = "" if word.startswith("*") else r"(?<![^\W\d])"
    return before + core + (r"[^\W\d]*" if word.endswith("*") else r"(?![^\W\d])")


@cache
def _words() -> dict[str, list[tuple[str, str]]]:
    """The words of each meaning with their plain stems, the longest first."""
    table = tomllib.loads(files(__package__).joinpath("vocabulary.toml").read_text("utf-8"))
    words = {
        meaning: sorted((w for each in languages.values() for w in each), key=len, reverse=True)
        for meaning, languages in table.items()
    }
    return {meaning: [(w, _plain(w.strip("*"))) for w in each] for meaning, each in words.items()}


def _search(meaning: str, plain: str) -> re.Pattern[str]:
    """The words of a meaning that may be in a text. To compile them all takes longer than a file."""
    possible = (_pattern(word, stem) for word, stem in _words()[meaning] if stem in plain)
    return re.compile("|".join(possible) or "(?!)")


def _found(plain: str) -> frozenset[str]:
    spans = [
        (m.span(), meaning) for meaning in _words() for m in _search(meaning, plain).finditer(plain)
    ]
    phrases = (span for span, meaning in spans if meaning != "summary")
    longer = {(a, b) for a, b in phrases if " " in plain[a:b] or plain[a] >= "\u3000"}
    return frozenset(
        meaning
        for (start, end), meaning in spans
        if meaning in _NOUNS
        or not any(a <= start and end <= b and b - a > end - start for a, b in longer)
    )


@lru_cache(maxsize=10_000)
def meanings(name: str) -> frozenset[str]:
    """The headings of vocabulary.toml that have a word in `name`."""
    plain = _plain(name[:300])
    spelt_out = _found(_LONE_LETTER.sub("#", plain))
    return spelt_out | (_found(plain) - _NOUNS) if spelt_out & _NOUNS else _found(plain)


def is_only(name: str, meaning: str) -> bool:
    """Whether a name is one word of this meaning, apart from marks and a remark in brackets."""
    plain = _plain(re.sub(r"\(.*\)", "", name[:100]))
    return bool(_search(meaning, plain).fullmatch(plain))


def answer(cell: str) -> bool | None:
    """What a cell says to its column's name, if it is a yes or a no."""
    if cell in ("1", "1.0", "1,0", "✓", "✔", "○", "〇") or is_only(cell, "yes"):
        return True
    return False if cell in ("0", "0.0", "0,0") or is_only(cell, "no") else None


def known_letters(text: str) -> int:
    """How much of a text is known words. Short words are left out, since garbled text has them."""
    plain = _plain(text)
    words = {found[0] for meaning in _words() for found in _search(meaning, plain).finditer(plain)}
    return sum(size for size in (len(word.encode()) for word in words) if size > 2)

"""What a name means, from the words in vocabulary.toml."""

import re
import tomllib
import unicodedata
from functools import cache
from importlib.resources import files


def _plain(text: str) -> str:
    """Lower-case words without accents, with one blank between them."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).casefold().replace("ł", "l")
    text = re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text))
    return " ".join(re.findall(r"[^\W_]+|\*", unicodedata.normalize("NFC", text)))


def _pattern(word: str) -> str:
    core = re.escape(_plain(word.strip("*")))
    if max(word) >= "\u3000":
        return core
    before = "" if word.startswith("*") else r"(?<![^\W\d])"
    return before + core + ("" if word.endswith("*") else r"(?![^\W\d])")


@cache
def _patterns() -> dict[str, re.Pattern[str]]:
    table = tomllib.loads(files(__package__).joinpath("vocabulary.toml").read_text("utf-8"))
    return {
        meaning: re.compile("|".join(_pattern(w) for words in languages.values() for w in words))
        for meaning, languages in table.items()
    }


def meanings(name: str) -> set[str]:
    """The headings of vocabulary.toml that have a word in `name`."""
    plain = _plain(name)
    return {meaning for meaning, pattern in _patterns().items() if pattern.search(plain)}

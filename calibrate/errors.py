"""The errors that users are meant to read."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class CalibrateError(Exception):
    """Something that the user can mend. The message names the place, the cause and the mend."""


class InputError(CalibrateError, ValueError):
    """A file, setting or argument cannot be used."""


class UnknownName(InputError, KeyError):
    """A name in square brackets is not there."""

    __str__ = Exception.__str__  # a KeyError would put the sentence in quotation marks


class SolverError(CalibrateError):
    """The simulation of a specimen found no equilibrium."""


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place` before the message of any error of ours that is raised inside."""
    try:
        yield
    except CalibrateError as error:
        raise type(error)(f"{place}: {error}") from None


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or else all of them."""
    by_lower = {name.lower(): name for name in known}
    nearest = get_close_matches(word.lower(), by_lower, n=1)
    if nearest:
        return f"Did you mean '{by_lower[nearest[0]]}'?"
    return f"Choose from: {', '.join(by_lower.values())}."

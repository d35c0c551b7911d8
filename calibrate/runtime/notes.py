"""What a step did or found, for the user to read."""

from typing import NamedTuple


class Note(NamedTuple):
    """Something that was done or found. One with a code is a warning, which the user should check."""

    text: str
    code: str = ""

    @property
    def warning(self) -> bool:
        return bool(self.code)

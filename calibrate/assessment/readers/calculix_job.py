"""What CalculiX's two files share: the job's deck, whether it ended, and its times that lack a variable."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TypeVar

from calibrate.assessment.deck import Deck, deck_beside
from calibrate.errors import InputError
from calibrate.runtime.notes import Note

END_MARK = b" 9999"
CUT_SHORT = Note(
    "The job is still running or has failed, or its file was cut short. The damage is that of the "
    "frames that are whole.",
    "cut-short",
)

Results = TypeVar("Results")


def has_failed(results: Path) -> bool:
    """Every job writes an .frd, and marks its end."""
    path = results.with_suffix(".frd")
    if not path.is_file():
        return False
    with path.open("rb") as file:
        file.seek(max(file.seek(0, os.SEEK_END) - 10, 0))
        return not file.read().rstrip().endswith(END_MARK)


def deck_of(results: Path, notes: list[Note]) -> Deck | None:
    """The results can do without it."""
    try:
        return deck_beside(results)
    except InputError as error:
        notes.append(Note(f"The materials and sections are not known. {error}", "deck"))
        return None


def whole_frames(
    times: Iterable[tuple[float, Results | None]], request: str, notes: list[Note]
) -> Iterator[Results]:
    """Each time comes with None unless it has both the stress and the plastic strain."""
    last, lacking = None, 0
    for time, results in times:
        if results is None:
            lacking += 1
        else:
            last, lacking = time, 0
            yield results
    mend = f"Put {request} with S,PEEQ into each step."
    if last is None:
        raise InputError(f"it has no frame with both stresses and plastic strain. {mend}")
    if lacking:
        text = (
            f"The frames after time {last:g} lack the stress or the plastic strain, and were left "
        )
        notes.append(Note(f"{text}out, so the damage may be far too low. {mend}", "cut-short"))

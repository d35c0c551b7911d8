"""Tables and progress, for terminals and notebooks."""

from __future__ import annotations

import html
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from typing import Any, NoReturn, TypeVar

from calibrate.errors import UnknownName, suggestion
from calibrate.export.tables import Rows, cell_text
from calibrate.runtime import pandas as pd
from calibrate.runtime.work import Progress

PathLike = str | os.PathLike[str]
ProgressChoice = bool | Callable[[str, float], None]
Item = TypeVar("Item")

_COMPILING = "Compiling the solver for this computer. This happens once, and takes under a minute."


def frame_of(rows: Rows) -> pd.DataFrame:
    """Whole numbers stay whole beside missing ones."""
    frame = pd.DataFrame(rows)
    return frame.astype({name: "Int64" for name in frame if name.endswith("excursion")})


class ByName(dict[str, Item]):
    """A dict that answers an unknown name with the nearest one."""

    def __init__(self, what: str, items: Iterable[tuple[str, Item]]) -> None:
        super().__init__(items)
        self._what = what

    def __missing__(self, name: str) -> NoReturn:
        mend = suggestion(str(name), self) if self else "There are none."
        raise UnknownName(f"there is no {self._what} '{name}'. {mend}")


class Shown:
    """Shows itself as a title, warnings and tables, in a notebook and as text."""

    def _title(self) -> str:
        raise NotImplementedError

    def _tables(self) -> Sequence[Rows]:
        raise NotImplementedError

    def _alerts(self) -> list[str]:
        """The warnings that must be read before the numbers."""
        return []

    def _remarks(self) -> Iterable[str]:
        alerts = self._alerts()
        return [f"Warning: {text}" for text in getattr(self, "warnings", []) if text not in alerts]

    def __repr__(self) -> str:
        tables = [_text_table(rows) for rows in self._tables() if rows]
        alerts = "\n".join(f"Warning: {text}" for text in self._alerts())
        parts = [self._title(), alerts, *tables, "\n".join(self._remarks())]
        return "\n\n".join(filter(None, parts))

    def _repr_html_(self) -> str:
        remarks = "".join(
            f"<li><b>Warning: {html.escape(text)}</b></li>" for text in self._alerts()
        )
        remarks += "".join(f"<li>{html.escape(text)}</li>" for text in self._remarks())
        tables = (
            pd.DataFrame(_cells(rows)).to_html(index=False, border=0)
            for rows in self._tables()
            if rows
        )
        # The classes keep MathJax from reading dollar signs in names.
        body = f"<b>{html.escape(self._title())}</b><ul>{remarks}</ul>{''.join(tables)}"
        return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'


def _cells(rows: Rows) -> dict[str, list[str]]:
    return {name.replace("_", " "): [cell_text(row[name], 4) for row in rows] for name in rows[0]}


def _text_table(rows: Rows) -> str:
    """Long headings take several lines, so that tables fit a terminal."""
    columns = []
    for (heading, cells), name in zip(_cells(rows).items(), rows[0], strict=True):
        words = heading.split() if len(heading) > max(map(len, cells)) else [heading]
        numeric = any(isinstance(row[name], int | float) for row in rows)
        columns.append((words, cells, numeric))
    height = max(len(words) for words, _, _ in columns)
    padded = []
    for words, cells, numeric in columns:
        width = max(map(len, words + cells))
        texts = [*[""] * (height - len(words)), *words, "-" * width, *cells]
        padded.append([text.rjust(width) if numeric else text.ljust(width) for text in texts])
    return "\n".join("  ".join(line).rstrip() for line in zip(*padded, strict=True))


@contextmanager
def progress_for(choice: ProgressChoice) -> Iterator[Progress | None]:
    """The caller's own function, nothing, or a bar for each stage on the error stream."""
    if not isinstance(choice, bool) or not choice:
        yield choice or None
        return
    from calibrate.runtime.kernel import on_compile

    bars, tasks = _bars(), dict[str, Any]()

    def report(stage: str, fraction: float) -> None:
        if stage not in tasks:
            tasks[stage] = bars.add_task(stage, total=1.0) if bars else None
            if not bars:
                _say(f"{stage}...")
        if bars:
            bars.update(tasks[stage], completed=fraction)

    with bars or nullcontext(), on_compile(lambda: _say(_COMPILING)):
        yield report


def _say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def _bars() -> Any:
    """None where nothing can be redrawn, as in a log file."""
    if "IPython" not in sys.modules and not (sys.stderr and sys.stderr.isatty()):
        return None
    from rich.console import Console
    from rich.progress import BarColumn, TaskProgressColumn, TextColumn, TimeElapsedColumn
    from rich.progress import Progress as Bars

    console = Console(stderr=True)
    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
    )
    live = console.is_terminal or console.is_jupyter
    return Bars(*columns, console=console, redirect_stdout=False) if live else None

"""The flags that say how to read a file. Every command that reads one takes them from here."""

from collections.abc import Callable
from functools import wraps
from inspect import Parameter, signature
from typing import Annotated, Any

from typer import Option

import calibrate

Command = Callable[..., Any]
Reading = dict[str, Any]

_SIZES = ("diameter", "width", "thickness", "gauge_length", "parallel_length")
_FLAGS = {
    "column": Annotated[
        list[str] | None,
        Option(help='Such as "force=2 [kN]", "force=CH1 [10 kN/V]" or peeq=SDV1. Repeat it.'),
    ],
    "sheet": Annotated[str | None, Option(help="The sheet of a workbook, or a TDMS group.")],
    "test": Annotated[int | None, Option(help="Which of a file's tests, from 1.", min=1)],
    "clean": Annotated[
        list[str] | None,
        Option(help="Such as flip=both, lines=20,5400 or machine_stiffness=250000. Repeat it."),
    ],
} | dict.fromkeys(_SIZES, Annotated[float | None, Option(help="Of a smooth coupon, in mm.")])

TABLE = ("column", "sheet")
RECORD = (*TABLE, "test")
COUPON = tuple(_FLAGS)


def pairs(flag: str, texts: list[str] | None) -> dict[str, str]:
    for text in (text for text in texts or [] if "=" not in text):
        raise calibrate.InputError(f"{flag} is '{text}'. Give it as KEY=VALUE.")
    return {name.strip(): value for name, _, value in (t.partition("=") for t in texts or [])}


def _arguments(typed: dict[str, Any]) -> Reading:
    clean = pairs("--clean", typed.get("clean"))
    found = {
        "columns": pairs("--column", typed.get("column")),
        "sheet": typed.get("sheet"),
        "test": typed.get("test"),
        "clean": {
            k.replace("-", "_"): v.split(",") if k == "lines" else v for k, v in clean.items()
        },
        "dimensions": {name: typed[name] for name in _SIZES if typed.get(name) is not None},
    }
    return {name: value for name, value in found.items() if value}


def reads(flags: tuple[str, ...]) -> Callable[[Command], Command]:
    """Give a command these flags. Its argument `reading` gets them as the Python interface's."""

    def decorate(command: Command) -> Command:
        @wraps(command)
        def run(**typed: Any) -> Any:
            reading = _arguments({name: typed.pop(name) for name in flags})
            return command(**typed, reading=reading)

        own = signature(command)
        kept = [each for name, each in own.parameters.items() if name != "reading"]
        more = [
            Parameter(n, Parameter.KEYWORD_ONLY, default=None, annotation=_FLAGS[n]) for n in flags
        ]
        vars(run)["__signature__"] = own.replace(parameters=[*kept, *more])
        run.__annotations__ = {each.name: each.annotation for each in (*kept, *more)}
        return run

    return decorate

"""A second process for Python-bound tasks, which threads cannot share out.

It is started ahead of need, so that it loads its libraries while this process does other work. It
is a plain child, since `multiprocessing` would import the caller's script again. Its pipe closes
however this process ends, and that ends it. Whatever it fails to do is done here instead.
"""

import gc
import os
import pickle
import pkgutil
import subprocess
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import TypeVar

from calibrate.runtime.work import answer_of, core_count, threads

Answer = TypeVar("Answer")

_FEW = 6  # tasks: so few do not repay the time and memory of loading their libraries twice
_ANSWER = b"calibrate answers\n"  # anything else on the pipe was printed by other code

_helper = ContextVar["subprocess.Popen[bytes] | None"]("helper", default=None)


@contextmanager
def helped(rehearsal: str, jobs: int | None) -> Iterator[None]:
    """Give `shared` a helper, if it has a core. It first calls `rehearsal`, a "module:function"."""
    process = None
    if core_count(jobs) > 1 and sys.executable and not getattr(sys, "frozen", False):
        with suppress(OSError):
            process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__, rehearsal],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
            )
    token = _helper.set(process)
    try:
        yield
    finally:
        _helper.reset(token)
        if process:
            with suppress(OSError), process:
                process.kill()


def shared(tasks: Mapping[str, Callable[[], Answer]]) -> Iterator[tuple[str, Answer]]:
    """Each task's name and answer, in any order. The helper works from the first, and we from the last."""
    process, left = _helper.get(), dict(tasks)
    if process:
        with threads(1) as pool:
            asked = {name: pool.submit(_ask, process, task) for name, task in tasks.items()}
            for name in reversed(asked) if len(tasks) > _FEW else ():
                if asked[name].cancel():
                    yield name, left.pop(name)()
            for name in list(left):
                for answer in answer_of(asked[name]):
                    del left[name]
                    yield name, answer
    for name, task in left.items():
        yield name, task()


def _ask(process: "subprocess.Popen[bytes]", task: Callable[[], Answer]) -> list[Answer]:
    """The answer, or nothing if the helper has ended."""
    assert process.stdin and process.stdout
    with suppress(OSError, EOFError, pickle.UnpicklingError):
        process.stdin.write(pickle.dumps(task))
        process.stdin.flush()
        if any(line.endswith(_ANSWER) for line in process.stdout):
            return [pickle.load(process.stdout)]
    return []


def _serve(rehearsal: str) -> None:
    """The end of the pipe ends the helper. So does any error, which the parent then meets itself."""
    gc.disable()
    pkgutil.resolve_name(rehearsal)()
    gc.freeze()
    with os.fdopen(sys.stdout.fileno(), "wb") as answers:
        while True:
            answers.write(_ANSWER + pickle.dumps(pickle.load(sys.stdin.buffer)()))
            answers.flush()
            gc.collect()


if __name__ == "__main__":
    _serve(sys.argv[1])

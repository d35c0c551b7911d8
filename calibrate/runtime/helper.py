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
from concurrent.futures import Executor, Future
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from typing import NamedTuple, TypeVar

from calibrate.runtime.work import answer_of, core_count, threads

Answer = TypeVar("Answer")

_FEW = 6  # tasks: so few do not repay the time and memory of loading their libraries twice
_ANSWER = b"calibrate answers\n"  # anything else on the pipe was printed by other code


class _Helper(NamedTuple):
    process: "subprocess.Popen[bytes]"
    asker: Executor  # one thread, which puts the tasks to it in turn
    begun: dict[str, Future]  # what `ahead` has asked for, by name

    def ask(self, task: Callable[[], Answer]) -> Future[list[Answer]]:
        return self.asker.submit(_ask, self.process, task)


_helper = ContextVar[_Helper | None]("helper", default=None)


@contextmanager
def helped(rehearsal: str, jobs: int | None) -> Iterator[None]:
    """Give `shared` a helper, if it has a core. It first calls `rehearsal`, a "module:function"."""
    with ExitStack() as ending:
        if core_count(jobs) > 1 and (process := _start(rehearsal)):
            ending.callback(_close, process)
            helper = _Helper(process, ending.enter_context(threads(1)), {})
            ending.callback(process.kill)  # first, since that frees the thread
            ending.callback(_helper.reset, _helper.set(helper))
        yield


def _start(rehearsal: str) -> "subprocess.Popen[bytes] | None":
    if sys.executable and not getattr(sys, "frozen", False):
        with suppress(OSError):
            return subprocess.Popen(
                [sys.executable, "-P", "-m", __name__, rehearsal],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
            )
    return None


def _close(process: "subprocess.Popen[bytes]") -> None:
    with suppress(OSError), process:
        pass


def ahead(tasks: Mapping[str, Callable[[], object]]) -> None:
    """Let the helper begin on tasks that `shared` will be given later, under the same names."""
    if helper := _helper.get():
        helper.begun.update({name: helper.ask(task) for name, task in tasks.items()})


def shared(tasks: Mapping[str, Callable[[], Answer]]) -> Iterator[tuple[str, Answer]]:
    """Each task's name and answer, in any order. The helper works from the first, and we from the last."""
    helper, left = _helper.get(), dict(tasks)
    if helper:
        asked = {name: helper.begun.pop(name) for name in tasks if name in helper.begun}
        asked |= {name: helper.ask(task) for name, task in tasks.items() if name not in asked}
        waiting = [name for name, future in asked.items() if not future.done()]
        for name in reversed(waiting) if len(waiting) > _FEW else ():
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

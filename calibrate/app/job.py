"""The one long task that runs in the background, and that every tab watches."""

import logging
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from calibrate import CalibrateError, InputError
from calibrate.app.workspace import Workspace
from calibrate.runtime.advice import PAGE, speaking

Progress = Callable[[str, float], None]


class _Cancelled(Exception):
    pass


@dataclass(frozen=True)
class Task:
    name: str  # "run", "validation" or "comparison"
    workspace: Workspace
    work: Callable[[Progress], str]  # returns the address of what it made


class Job:
    """`state` is idle, running, done, cancelled or failed."""

    def __init__(self) -> None:
        self._lock, self._stop = threading.Lock(), threading.Event()
        self._thread: threading.Thread | None = None
        self.task: Task | None = None
        self.status: dict[str, Any] = {"state": "idle"}

    def start(self, task: Task) -> None:
        with self._lock:
            if self.status["state"] != "running" or self.task is None:
                self._stop.clear()
                self.task = task
                self.status = {"state": "running", "stage": "Reading the files", "share": 0.0}
                self._thread = threading.Thread(target=self._run, args=[task], daemon=True)
                self._thread.start()
            elif (self.task.name, self.task.workspace) != (task.name, task.workspace):
                raise InputError(f"another {self.task.name} is at work. Wait for it, or cancel it.")

    def cancel(self, wait: bool = False) -> None:
        self._stop.set()
        if wait and self._thread:
            self._thread.join()

    def _report(self, stage: str, share: float) -> None:
        if self._stop.is_set():
            raise _Cancelled
        self.status = {"state": "running", "stage": stage, "share": share}

    @speaking(PAGE)
    def _run(self, task: Task) -> None:
        try:
            self.status = {"state": "done", "go": task.work(self._report)}
        except _Cancelled:
            self.status = {"state": "cancelled"}
        except CalibrateError as error:
            self.status = {"state": "failed", "message": task.workspace.plain(error)}
        except Exception:
            logging.getLogger(__name__).exception("The %s failed", task.name)
            self.status = {
                "state": "failed",
                "message": "an internal error; see the server's window.",
            }

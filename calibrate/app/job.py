"""The one fit that runs in the background, and that every tab watches."""

import logging
import threading
from typing import Any

from calibrate import CalibrateError
from calibrate.app.workspace import Workspace
from calibrate.runtime.advice import PAGE, speaking


class _Cancelled(Exception):
    pass


class Job:
    """`state` is idle, running, done, cancelled or failed."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._lock, self._stop = threading.Lock(), threading.Event()
        self._thread: threading.Thread | None = None
        self.status: dict[str, Any] = {"state": "idle"}

    def start(self) -> None:
        with self._lock:
            if self.status["state"] != "running":
                self._stop.clear()
                self.status = {"state": "running", "stage": "Reading the files", "share": 0.0}
                self._thread = threading.Thread(target=self._run, daemon=True)
                self._thread.start()

    def cancel(self, wait: bool = False) -> None:
        self._stop.set()
        if wait and self._thread:
            self._thread.join()

    def _report(self, stage: str, share: float) -> None:
        if self._stop.is_set():
            raise _Cancelled
        self.status = {"state": "running", "stage": stage, "share": share}

    @speaking(PAGE)
    def _run(self) -> None:
        try:
            self._workspace.load().fit(progress=self._report, out=self._workspace.results)
        except _Cancelled:
            self.status = {"state": "cancelled"}
        except CalibrateError as error:
            self.status = {"state": "failed", "message": self._workspace.plain(error)}
        except Exception:
            logging.getLogger(__name__).exception("The fit failed")
            self.status = {
                "state": "failed",
                "message": "an internal error; see the server's window.",
            }
        else:
            self.status = {"state": "done"}

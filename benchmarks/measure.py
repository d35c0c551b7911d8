"""Timing whole processes, and finding the shared data."""

import os
import socket
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import psutil

SHARED = Path(os.environ.get("CALIBRATE_SHARED", Path(__file__).resolve().parents[2] / "shared"))


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    output: str

    def __str__(self):
        return f"{self.seconds:.2f} s, {self.megabytes:.0f} MB"


def shared(*parts):
    path = SHARED.joinpath(*parts)
    if not path.exists():
        sys.exit(f"{path} is absent. Set CALIBRATE_SHARED to the folder of shared data.")
    return path


def _memory(parent):
    """Resident bytes of a process and its children. Libraries that they share count for each."""
    return sum(each.memory_info().rss for each in (parent, *parent.children(recursive=True)))


def process(*command, **options):
    """Wall time, and the peak memory as sampled every 50 ms."""
    with tempfile.TemporaryFile("w+") as log:
        start, peak = time.perf_counter(), 0
        child = subprocess.Popen(
            list(map(str, command)), stdout=log, stderr=subprocess.STDOUT, **options
        )
        with ThreadPoolExecutor(1) as pool:
            ended = pool.submit(lambda: (child.wait(), time.perf_counter() - start))
            while not wait([ended], 0.05).done:
                with suppress(psutil.Error):
                    peak = max(peak, _memory(psutil.Process(child.pid)))
        status, seconds = ended.result()
        log.seek(0)
        output = log.read()
    if status:
        raise RuntimeError(f"{command} failed:\n{output[-2000:]}")
    return Cost(seconds, peak / 1e6, output)


def command(*arguments, env=os.environ, **options):
    """Python may keep its bytecode, as an installed package has it."""
    env = {name: value for name, value in env.items() if name != "PYTHONDONTWRITEBYTECODE"}
    return process(sys.executable, "-m", "calibrate", *arguments, env=env, **options)


@contextmanager
def serving(folder, *options):
    """The address of the page, served on a free port of this computer."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command = [
        sys.executable,
        "-m",
        "calibrate",
        "serve",
        "--port",
        str(port),
        "--folder",
        folder,
        *options,
    ]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process.stdout.readline().split()[1]
        finally:
            process.kill()

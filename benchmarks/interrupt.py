"""How long `batch` takes to stop after Ctrl-C, at several moments. The target is 5 s. Not on Windows."""

import os
import signal
import subprocess
import sys
import tempfile
import time

import calibrate
from benchmarks.measure import shared


def seconds_to_stop(after, compiling):
    campaigns = calibrate.demo_campaign(), shared("data", "sm490a", "campaign_with_plates.toml")
    with tempfile.TemporaryDirectory() as out:
        with subprocess.Popen(
            [sys.executable, "-m", "calibrate", "batch", *campaigns, "--out", out],
            env=os.environ | ({"NUMBA_CACHE_DIR": out} if compiling else {}),
            stderr=subprocess.DEVNULL,
            # A shell's background job ignores the signal, and would pass that on.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        ) as process:
            time.sleep(after)
            process.send_signal(signal.SIGINT)
            start = time.perf_counter()
        assert process.returncode == 130
        return time.perf_counter() - start


def main():
    for after, compiling in ((6, True), (12, True), (8, False), (20, False)):
        seconds = seconds_to_stop(after, compiling)
        print(f"after {after} s{', compiling' if compiling else ''}: {seconds:.2f} s", flush=True)

import shutil
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pandas as pd
import pytest
from simulated import edit, smooth_file

import calibrate


def test_one_failure_does_not_stop_the_rest(tmp_path, cli):
    for heat in ("a", "b", "c"):
        folder = tmp_path / "archive" / heat
        folder.mkdir(parents=True)
        smooth_file(folder / "x.csv", 0.02, -0.02)
        (folder / "campaign.toml").write_text('[[coupons]]\nfile = "x.csv"\n')
    (tmp_path / "archive" / "b" / "x.csv").unlink()
    cli("batch", "archive", "--out", "out", status=1)
    summary = pd.read_csv(tmp_path / "out" / "summary.csv").set_index("campaign")
    assert summary["status"].to_dict() == {"a": "ok", "b": "failed", "c": "ok"}
    assert "not found" in summary["message"]["b"] and round(summary["sigma0"]["c"]) == 172
    assert (tmp_path / "out" / "c" / "report.html").exists()


def test_a_cluster_that_loses_a_worker_gives_the_local_constants(need, campaign, tmp_path):
    need("distributed", module=True)
    other = shutil.copytree(campaign.parent, tmp_path / "other") / "campaign.toml"
    edit(other, "displacement = 2.361", "displacement = 2.2")
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    address, out = f"tcp://127.0.0.1:{port}", tmp_path / "cluster"
    local_only = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]

    with ExitStack() as stack:

        def start(module, *arguments):
            command = [sys.executable, "-m", f"distributed.cli.{module}", *arguments, *local_only]
            process = stack.enter_context(
                subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL)
            )
            stack.callback(process.kill)
            return process

        pool = stack.enter_context(ThreadPoolExecutor(1))
        start("dask_scheduler", "--port", str(port))
        workers = [start("dask_worker", address, "--nthreads", "1", "--no-nanny") for _ in range(2)]
        import distributed

        with distributed.Client(address, timeout=60, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
        running = pool.submit(
            calibrate.batch, campaign, other, out=out, scheduler=address, progress=False
        )
        while not running.done() and len(list(out.glob("*/.cache"))) < 2:
            time.sleep(0.02)
        assert not list(out.glob("*/result.json"))
        workers[0].kill()
        summary = running.result(timeout=300)

    assert summary["status"].tolist() == ["ok", "ok"]
    assert summary.equals(calibrate.batch(campaign, other, out=tmp_path / "local", progress=False))


@pytest.mark.skipif(sys.platform == "win32", reason="there Ctrl-C goes to the whole console")
def test_ctrl_c_stops_the_running_campaigns_unfinished(campaign, tmp_path):
    other = shutil.copytree(campaign.parent, tmp_path / "other") / "campaign.toml"
    script = (
        "import calibrate, signal, sys\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "calibrate.batch(*sys.argv[1:], out='out', jobs=2, progress=False)"
    )
    command = [sys.executable, "-c", script, campaign, other]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE) as process:
        while process.poll() is None and not list(tmp_path.glob("out/*/.cache/*.npz")):
            time.sleep(0.02)
        process.send_signal(signal.SIGINT)
        assert b"KeyboardInterrupt" in process.communicate()[1]
    assert not list(tmp_path.glob("out/*/result.json"))

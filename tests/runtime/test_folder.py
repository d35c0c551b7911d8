"""Nothing of the user's is lost, and results are never mixed."""

import itertools
import json
import os
import shutil
import subprocess
import sys
import threading
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from simulated import edit, outputs, smooth_file, snapshot

import calibrate
from calibrate import InputError


@pytest.fixture(scope="module")
def smooth(tmp_path_factory):
    return smooth_file(tmp_path_factory.mktemp("lab") / "a.csv", 0.02, -0.02)


@pytest.fixture(scope="module")
def runs(smooth):
    """The folders of two results. Only the first has a card for Code_Aster."""
    for count in (2, 3):
        calibrate.load(smooth).fit(
            backstresses=count, progress=False, out=smooth.parent / str(count)
        )
    return smooth.parent / "2", smooth.parent / "3"


@pytest.fixture
def out(runs, tmp_path):
    return shutil.copytree(runs[0], tmp_path / "out")


def test_the_users_files_are_set_aside_and_named(smooth, cli, tmp_path):
    own = {"coupons.csv": b"my list", "result.json": b"{}", "report.html": b"my report"}
    untouched = {"notes.txt": b"1", ".cache/mine.npz": b"2", f".cache/{'0' * 32}.npz": b"3"}
    (tmp_path / "out" / ".cache").mkdir(parents=True)
    for name, content in (own | untouched).items():
        (tmp_path / "out" / name).write_bytes(content)
    said = cli("run", smooth, "--out", "out").stderr
    found = snapshot(tmp_path / "out")
    assert untouched.items() <= found.items()
    for name, content in own.items():
        assert found[f"set-aside/1/{name}"] == content != found[name]
        assert str(Path("out", "set-aside", "1", name)) in said


@pytest.mark.parametrize("with_cache", [True, False])
def test_edited_files_are_set_aside_and_the_others_replaced(runs, out, with_cache):
    """Without its cache, a folder knows its files from result.json, as those of 0.1.0 do."""
    if not with_cache:
        shutil.rmtree(out / ".cache")
    edited = {"cards/abaqus.inp": b"** mine", "cards/code_aster.comm": b"# mine"}
    for name, content in edited.items():
        (out / name).write_bytes(content)
    calibrate.load_result(runs[1]).save(out)
    assert outputs(out) == outputs(runs[1]) | {f"set-aside/1/{n}": c for n, c in edited.items()}


def test_given_hardening_constants_outlive_the_run_into_their_folder(smooth, out):
    given = (out / "parameters.json").read_bytes()
    for _ in range(3):
        calibrate.load(smooth).fit(hardening=out / "parameters.json", progress=False, out=out)
    assert snapshot(out / "set-aside") == {"1/parameters.json": given}


def test_the_other_commands_keep_the_users_files_too(smooth, tmp_path):
    campaign = calibrate.load(smooth)
    (tmp_path / "a.csv").write_text("measured elsewhere")
    for steel in ("SN490B", "BT-HT385B"):
        campaign.simulate(steel, out=tmp_path, progress=False)
    assert snapshot(tmp_path / "set-aside") == {"1/a.csv": b"measured elsewhere"}


def test_an_input_is_never_overwritten(campaign):
    with pytest.raises(InputError, match="would be overwritten"):
        calibrate.load(campaign).simulate("SN490B", out=campaign.parent, progress=False)
    named_alike = smooth_file(campaign.with_name("coupons.csv"), 0.02, -0.02)
    with pytest.raises(InputError, match="would be overwritten"):
        calibrate.load(named_alike).fit(out=campaign.parent, progress=pytest.fail)


def test_a_list_of_files_cannot_lead_out_of_its_folder(runs, out):
    shutil.copy(out / "coupons.csv", out.parent)
    listing = json.loads((out / "result.json").read_text())
    listing["files"]["../coupons.csv"] = listing["files"]["coupons.csv"]
    (out / "result.json").write_text(json.dumps(listing))
    calibrate.load_result(runs[1]).save(out)
    assert (out.parent / "coupons.csv").exists()


def test_failures_leave_earlier_results_whole(campaign, cli, tmp_path):
    cli("run", campaign, "--out", "out", "--hardening", "SN490B")
    before = snapshot(tmp_path / "out")
    edit(campaign, "displacement = 2.361", "displacement = 12")
    for out in ("out", "new"):
        done = cli("run", campaign, "--out", out, "--hardening", "BT-HT385B", status=2)
        assert "coupon 'pull_2': the solver" in done.stderr
    edit(campaign.with_name("pull.csv"), "[kN]", "[N]")
    done = cli("run", campaign, "--out", "out", status=2)
    assert "coupon 'pull'" in done.stderr and "unit of the force" in done.stderr
    assert snapshot(tmp_path / "out") == before and not (tmp_path / "new").exists()


@pytest.mark.parametrize("moving_out_fails", [True, False])
def test_a_file_held_open_costs_the_save_and_not_the_fit(
    smooth, runs, out, monkeypatch, moving_out_fails
):
    replace, held = os.replace, out / "coupons.csv"

    def refuse(source, target):
        if Path(target) == held or (moving_out_fails and Path(source) == held):
            raise PermissionError(13, "in use")
        return replace(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", refuse)
        with pytest.raises(InputError, match=r"coupons\.csv: cannot be written.*Close"):
            calibrate.load(smooth).fit(backstresses=3, progress=False, out=out)
    assert outputs(out) == outputs(runs[0])
    stages = set()
    calibrate.load(smooth).fit(backstresses=3, progress=lambda name, _: stages.add(name), out=out)
    assert stages == {"Drawing the plots"} and outputs(out) == outputs(runs[1])


def test_a_kill_at_any_rename_leaves_one_result_and_no_stale_card(runs, out, tmp_path, monkeypatch):
    """A copy of the folder before each rename is what a kill would leave there."""
    replace, numbers, killed = os.replace, itertools.count(), []

    def copy_first(source, target):
        killed.append(shutil.copytree(out, tmp_path / f"killed{next(numbers)}"))
        return replace(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", copy_first)
        calibrate.load_result(runs[1]).save(out)
    old, new = map(outputs, runs)
    assert len(killed) > len(new)
    for folder in killed:
        visible = {n: c for n, c in outputs(folder).items() if not n.startswith(".")}
        assert visible.items() <= old.items() or visible.items() <= new.items()
        assert "result.json" not in visible or visible in (old, new)
    for folder in killed[1:]:
        calibrate.load_result(folder)
        assert outputs(folder) == new
    calibrate.load_result(runs[1]).save(killed[0])
    assert outputs(killed[0]) == new


def test_a_run_killed_at_each_stage_resumes_to_the_same_answer(campaign, cli, tmp_path):
    cli("run", campaign, "--out", "whole")
    command = [sys.executable, "-m", "calibrate", "run", campaign, "--out", tmp_path / "killed"]
    for stage in ("refining", "simulating", "predicting", "Drawing"):
        with subprocess.Popen(
            command, stderr=subprocess.PIPE, stdout=subprocess.DEVNULL, text=True
        ) as process:
            assert any(stage in line for line in process.stderr)
            time.sleep(0.02)
            process.kill()
    assert "swarm" not in cli("run", campaign, "--out", "killed").stderr
    assert outputs(tmp_path / "killed") == outputs(tmp_path / "whole")


def test_a_second_run_waits_for_the_first(smooth, runs, tmp_path):
    started, second_reported, stages = threading.Event(), threading.Event(), []

    def first(stage, share):
        started.set()
        assert second_reported.wait(60)

    def second(stage, share):
        stages.append(stage)
        second_reported.set()

    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(calibrate.load(smooth).fit, progress=first, out=tmp_path)
        assert started.wait(60)
        calibrate.load(smooth).fit(backstresses=3, progress=second, out=tmp_path)
        running.result()
    assert stages[0] == "Waiting for the folder" and outputs(tmp_path) == outputs(runs[1])


@pytest.mark.parametrize(
    ("old", "new"), [(b"'shape': (", b"'shape': ((("), (b"'shape': (", b"'shape': (99999999999,")]
)
def test_a_damaged_header_in_the_cache_is_a_miss(smooth, runs, out, old, new):
    for entry in (out / ".cache").glob("*.npz"):
        with zipfile.ZipFile(entry) as archive:
            members = {name: archive.read(name) for name in archive.namelist()}
        with zipfile.ZipFile(entry, "w") as archive:
            for name, content in members.items():
                archive.writestr(
                    name,
                    content.replace(old, new).replace(
                        b" " * (len(new) - len(old)) + b"\n", b"\n", 1
                    ),
                )
    stages = set()
    calibrate.load(smooth).fit(progress=lambda name, _: stages.add(name), out=out)
    assert "Hardening: particle swarm" in stages and outputs(out) == outputs(runs[0])

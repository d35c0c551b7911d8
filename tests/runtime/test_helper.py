"""The second process only ever saves time."""

import os
import subprocess
import sys
import time
from contextlib import suppress
from functools import partial

import psutil
import pytest

from calibrate.runtime.helper import ahead, helped, shared

TASKS = {str(number): partial(pow, number, 2) for number in range(20)}
SQUARES = {name: task() for name, task in TASKS.items()}


@pytest.mark.parametrize("jobs", [1, 2])
def test_it_helps_only_with_a_core_of_its_own(jobs):
    with helped("os:getpid", jobs):
        assert (dict(shared({"pid": os.getpid}))["pid"] == os.getpid()) == (jobs == 1)
        assert dict(shared(TASKS)) == SQUARES


def test_a_task_begun_ahead_is_not_done_again():
    with helped("os:getpid", 2):
        ahead({"a": partial(str, "early")})
        assert dict(shared({"a": partial(str, "late"), "b": str})) == {"a": "early", "b": ""}
        assert dict(shared({"a": partial(str, "late")})) == {"a": "late"}


def test_it_is_left_at_once_in_the_middle_of_a_task():
    with helped("os:getpid", 2):
        ahead({"endless": partial(time.sleep, 1e6), "next": os.getpid})
    assert dict(shared({"next": os.getpid})) == {"next": os.getpid()}


def test_other_output_does_not_spoil_its_answers(monkeypatch):
    monkeypatch.setenv("PYTHONUNBUFFERED", "1")
    with helped("builtins:print", 2):
        assert dict(shared({"pid": os.getpid}))["pid"] != os.getpid()


def test_the_work_is_done_if_it_dies_or_cannot_start(monkeypatch, tmp_path):
    with helped("sys:exit", 2):
        assert dict(shared(TASKS)) == SQUARES
    monkeypatch.setattr(sys, "executable", str(tmp_path / "absent"))
    with helped("os:getpid", 2):
        assert dict(shared(TASKS)) == SQUARES


def test_an_error_in_a_task_reaches_the_caller():
    with helped("os:getpid", 2), pytest.raises(ValueError, match="steel"):
        dict(shared({"bad": partial(int, "steel")}))


ABANDONING = """
import os
from calibrate.runtime.helper import helped, shared
with helped("os:getpid", 2):
    print(dict(shared({"pid": os.getpid}))["pid"], flush=True)
    os._exit(0)
"""


def test_it_ends_with_a_parent_that_cannot_clean_up():
    pid = int(subprocess.check_output([sys.executable, "-c", ABANDONING]))
    with suppress(psutil.NoSuchProcess):
        helper = psutil.Process(pid)
        # Where nothing collects orphans, one that has ended stays in the list.
        assert not psutil.wait_procs([helper], 10)[1] or helper.status() == psutil.STATUS_ZOMBIE

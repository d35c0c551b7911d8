import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import calibrate

ROOT = Path(__file__).parents[1]
SHARED = Path(os.environ.get("CALIBRATE_SHARED", ROOT.parent / "shared"))

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def lacking(reason):
    """Users may lack a program or the shared data, but CI must not."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@pytest.fixture(scope="session")
def shared():
    if not SHARED.is_dir():
        lacking("the shared data is not beside the checkout; set CALIBRATE_SHARED")
    return SHARED


@pytest.fixture(scope="session")
def need():
    """Find a program or a module."""

    def find(name, module=False):
        found = importlib.util.find_spec(name) if module else shutil.which(name)
        if not found:
            lacking(f"{name} is not installed")
        return found

    return find


@pytest.fixture
def cli(tmp_path):
    """Run the real command in the test's folder, and check its status."""

    def run(*arguments, status=0):
        command = [sys.executable, "-m", "calibrate", *map(str, arguments)]
        environment = os.environ | {"PYTHONUTF8": "1"}
        done = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, encoding="utf-8"
        )
        assert done.returncode == status, done.stderr
        assert "Traceback" not in done.stderr
        return done

    return run


@pytest.fixture
def campaign(tmp_path):
    """A small simulated campaign that a test may edit: two bars with curves, and six without."""
    folder = tmp_path / "lab"
    shutil.copytree(ROOT / "tests" / "formats" / "campaign-1", folder)
    return folder / "campaign.toml"


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    return calibrate.load(calibrate.demo_campaign()).fit(progress=False, out=folder), folder

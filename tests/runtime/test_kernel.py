"""The compiled kernels' cache may be damaged or read-only."""

import os
import subprocess
import sys

import pytest

SCRIPT = """
import calibrate
from numba.core import event
with event.install_recorder("numba:compile") as compiled:
    stress = calibrate.load_parameters("SN490B").stress([0.0005])[0]
print(round(stress, 6), bool(compiled.buffer))
"""


def stress_and_compiled(folder, before=""):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder)}
    command = [sys.executable, "-c", before + SCRIPT]
    return subprocess.check_output(command, env=environment, text=True).split()


def test_a_damaged_cache_only_costs_compiling(tmp_path):
    assert stress_and_compiled(tmp_path) == ["102.5", "True"]
    for index in tmp_path.rglob("*.nbi"):
        index.write_bytes(b"")
    assert stress_and_compiled(tmp_path) == ["102.5", "True"]
    for code in tmp_path.rglob("*.nbc"):
        # The pickle stays whole, and the machine code in it does not.
        content = code.read_bytes()
        code.write_bytes(content[:500] + bytes(1000) + content[1500:])
    assert stress_and_compiled(tmp_path) == ["102.5", "True"]
    assert stress_and_compiled(tmp_path) == ["102.5", "False"]


@pytest.mark.parametrize(
    "method", ["_CacheLocator.ensure_cache_path", "IndexDataCacheFile._open_for_write"]
)
def test_a_read_only_cache_only_costs_compiling(tmp_path, method):
    """Permissions do not bind an administrator, so the refusal is made by hand."""
    before = (
        "from numba.core import caching\n"
        "def refuse(*_): raise PermissionError(13, 'read-only')\n"
        f"caching.{method} = refuse\n"
    )
    assert stress_and_compiled(tmp_path, before) == ["102.5", "True"]

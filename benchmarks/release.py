"""Whole commands beside the first release's, which is taken from this repository's history.

The two take turns, and each time is the least of its runs.
"""

import os
import shutil
import tempfile
from pathlib import Path

from benchmarks.measure import command, process, shared
from benchmarks.pairs import write_pairs

RELEASE = "d9b87a4"
ROOT = Path(__file__).resolve().parents[1]


def main():
    bars = shared("data", "sm490a", "campaign.toml")
    smooth = [shared("data", "s355_smooth", f"example_{i}.csv") for i in (1, 2)]
    with tempfile.TemporaryDirectory() as name:
        folder, out = Path(name), Path(name, "out")
        process("git", "archive", RELEASE, "--output", folder / "release.zip", cwd=ROOT)
        shutil.unpack_archive(folder / "release.zip", folder / "release")

        def cost(tree, *arguments):
            shutil.rmtree(out, ignore_errors=True)
            return command(*arguments, cwd=folder, env=os.environ | {"PYTHONPATH": str(tree)})

        trees = folder / "release", ROOT
        for tree in trees:
            cost(tree, "demo", "--out", out)  # which compiles the kernels for rings and bricks
            cost(tree, "run", *smooth, "--out", out)
        jobs = {
            "export": (5, "export", "SN490B", "--format", "abaqus"),
            "inspect": (5, "inspect", smooth[0]),
            "two S355 coupons": (5, "run", *smooth, "--out", out),
            "SM490A bars": (3, "run", bars, "--out", out),
            "with plates": (2, "run", bars.with_name("campaign_with_plates.toml"), "--out", out),
            "18 curves in 9 pairs": (2, "run", write_pairs(folder / "pairs"), "--out", out),
        }
        for label, (runs, *arguments) in jobs.items():
            turns = [[cost(tree, *arguments) for tree in trees] for _ in range(runs)]
            old, new = (min(costs) for costs in zip(*turns, strict=True))
            print(
                f"{label}: {old.seconds / new.seconds:.1f} times; {new} against {old}", flush=True
            )

"""Time and memory at ten times the coupons, cycles and rows. Simulated data."""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import calibrate
from benchmarks.measure import command, process

BAR = """
[material]
E = 205000
[specimens.bar]
shape = "notched-round"
diameter = 12
notch_diameter = 6
notch_radius = 3
gauge_length = 25
"""
LOAD = """
import sys, time
from calibrate import inspect
start = time.perf_counter()
inspect(sys.argv[1])
print(time.perf_counter() - start)
"""


def bars(folder, coupons, cycles):
    """Coupons that all differ, so that none shares a simulation, each cracked in its last pull."""
    folder.mkdir()
    planned, measured = BAR, BAR
    for i, amplitude in enumerate(np.linspace(0.1, 0.16, coupons)):
        protocol = [round(float(a), 4) for a in [amplitude, -amplitude] * cycles + [0.9]]
        planned += f'[[coupons]]\nname = "c{i}"\nspecimen = "bar"\nprotocol = {protocol}\n'
        crack = f"{{ excursion = {len(protocol)}, displacement = {0.85 - i % 3 / 20} }}"
        measured += f'[[coupons]]\nfile = "c{i}.csv"\nspecimen = "bar"\ncrack = {crack}\n'
    (folder / "plan.toml").write_text(planned)
    for name, table in (
        calibrate.load(folder / "plan.toml").simulate("SN490B", progress=False).items()
    ):
        columns = {"displacement": "Displacement [mm]", "force": "Force [N]"}
        table[list(columns)].rename(columns=columns).to_csv(folder / f"{name}.csv", index=False)
    (folder / "campaign.toml").write_text(measured)
    return command("run", folder / "campaign.toml", "--out", folder / "out")


def record(path, rows):
    time, rng = np.linspace(0, 10, rows), np.random.default_rng(0)
    strain = 0.02 * np.sin(2 * np.pi * time)
    stress = calibrate.load_parameters("SN490B").stress(strain) + rng.normal(0, 1, rows)
    table = {"Time [s]": time, "Force [kN]": 0.05 * stress, "True stress [MPa]": stress}
    table |= {"True strain": strain + rng.normal(0, 5e-6, rows), "Position [mm]": 20 * strain}
    pd.DataFrame(table).to_csv(path, index=False, float_format="%.7g")
    return process(sys.executable, "-c", LOAD, path)


def ratio(label, small, large):
    times, memory = large.seconds / small.seconds, large.megabytes / small.megabytes
    print(
        f"{label}: {small} to {large}; {times:.1f} times the time, {memory:.1f} the memory",
        flush=True,
    )


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        bars(folder / "warm", 3, 2)
        base = bars(folder / "base", 3, 2)
        ratio("3 to 30 coupons", base, bars(folder / "coupons", 30, 2))
        ratio("2 to 20 cycles", base, bars(folder / "cycles", 3, 20))
        costs = [record(folder / "record.csv", rows) for rows in (100_000, 1_000_000)]
        ratio("0.1 to 1 million rows, whole process", *costs)
        ratio("  without start-up", *(cost._replace(seconds=float(cost.output)) for cost in costs))

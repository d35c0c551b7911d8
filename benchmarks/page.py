"""The table of a campaign of 200 notched coupons, in Chromium, from the request to the last row drawn."""

import shutil
import tempfile
import time
from pathlib import Path

import numpy as np
import tomli_w
from playwright.sync_api import sync_playwright

import calibrate
from benchmarks.measure import serving

COUPONS, ROWS = 200, 10_000
_DRAWN = "new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"


def write_workspace(folder):
    """The demo's bars, each resampled and with noise of its own."""
    demo = calibrate.load(calibrate.demo_campaign())
    tables, curves, noise = demo.to_dict(), demo.coupons, np.random.default_rng(0)
    bars = [entry for entry in tables["coupons"] if entry.get("file", "").startswith("bar")]
    coupons = []
    for number in range(COUPONS):
        entry = bars[number % len(bars)]
        curve = curves[Path(entry["file"]).stem].to_frame()
        steps = np.linspace(0, len(curve) - 1, ROWS)
        x, y = (np.interp(steps, curve.index, curve[name]) for name in ("logged", "force"))
        rows = np.column_stack([x, y * noise.normal(1, 0.01) + noise.normal(0, 10, ROWS)])
        header = "Displacement [mm],Force [N]"
        np.savetxt(folder / f"bar_{number}.csv", rows, "%.6g", ",", header=header, comments="")
        coupons.append(entry | {"file": f"bar_{number}.csv"})
    campaign = {"specimens": tables["specimens"], "coupons": coupons}
    (folder / "campaign.toml").write_text(tomli_w.dumps(campaign), "utf-8")


def shown_in(page, address):
    page.goto("about:blank")
    start = time.perf_counter()
    page.goto(address)
    page.evaluate(_DRAWN)
    seconds = time.perf_counter() - start
    assert page.locator("#table tbody tr").count() == COUPONS
    return seconds


def main():
    with tempfile.TemporaryDirectory() as name, sync_playwright() as driver:
        write_workspace(Path(name))
        page = driver.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        with serving(name) as address:
            start = time.perf_counter()
            print(f"{COUPONS} files of {ROWS:,} rows, new server: {shown_in(page, address):.2f} s")
            page.wait_for_selector("span.reading", state="detached", timeout=300_000)
            print(f"every file read and checked: {time.perf_counter() - start:.1f} s")
            times = sorted(shown_in(page, address) for _ in range(5))
            print(f"five times more: median {times[2]:.2f} s, longest {times[-1]:.2f} s")

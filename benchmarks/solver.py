"""Our solver beside CalculiX, on one core each, against the reference curves.

Three comparisons are made, since the ratio depends on what is asked of CalculiX:

- as the reference: about the reference's elements and increments, against our standard mesh;
- equal fields: its quickest model that also gives the triaxiality and plastic strain at the
  centre to 3 %, against our standard mesh;
- force alone: each solver's quickest model that meets the tolerance on force.

Our time includes meshing, and is the median of five. Its time includes starting the program.
"""

import statistics
import time
from dataclasses import replace
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.interpolate import PchipInterpolator
from threadpoolctl import threadpool_limits

from benchmarks import calculix
from benchmarks.measure import shared
from calibrate.plasticity.law import Law
from calibrate.solver.simulation import Simulation
from calibrate.specimens.meshing import mesh_of
from calibrate.specimens.shapes import NotchedPlate, NotchedRound

STEEL = Law(205000, 0.3, 350, 300, 6)
LAWS = [STEEL, replace(STEEL, sigma0=1163)]
PLATE = NotchedPlate(gauge_length=50, width=30, thickness=8, ligament=20, notch_radius=5)
# The shape, the layer's depth, the tolerance in %, and the reference's number of elements.
CASES = {
    "round/sharp": (NotchedRound(25.4, 12.7, 6.35, 1.524), 0, 1.0, 144),
    "round/medium": (NotchedRound(25.4, 12.7, 6.35, 3.175), 0, 1.0, 144),
    "round/blunt": (NotchedRound(25.4, 12.7, 6.35, 6.35), 0, 1.0, 144),
    "plate/machined": (PLATE, 0, 1.5, 213),
    "plate/gas_cut": (PLATE, 1, 1.5, 213),
}


class Run(NamedTuple):
    seconds: float
    force: np.ndarray  # at the reference's rows
    centre: np.ndarray  # the last triaxiality and plastic strain
    size: str


def ours(shape, depth, displacement, fineness):
    times = []
    for _ in range(6):
        mesh_of.cache_clear()
        start = time.perf_counter()
        mesh = mesh_of(shape, fineness, depth)
        history = Simulation(mesh, LAWS).follow([displacement[-1]])
        force = history.sample(history.force, displacement)
        times.append(time.perf_counter() - start)
    centre = np.array([history.triaxiality[-1, 0], history.peeq[-1, 0]])
    return Run(statistics.median(times[1:]), force, centre, f"{len(mesh.cells)} elements")


def theirs(shape, depth, displacement, fineness, stride):
    """The first six stations, which hold the knee, are all kept. Then every `stride`-th is."""
    stations = np.unique([*displacement[1:7], *displacement[:6:-stride]])
    mesh = mesh_of(shape, fineness, depth)
    seconds, force, centre = calculix.pull(mesh, shape.notch, depth, LAWS, stations)
    curve = PchipInterpolator(np.append(0, stations), np.append(0, force))
    size = f"{len(mesh.cells)} elements, {stations.size} stations"
    return Run(seconds, curve(displacement), centre, size)


def compare(name, shape, depth, tolerance, elements):
    path = shared("reference", f"{name}.csv")
    displacement, reference = np.loadtxt(path, delimiter=",", skiprows=1, usecols=(0, 1)).T
    sizes = {f: len(mesh_of(shape, f, depth).cells) for f in np.arange(0.6, 1.1, 0.02)}
    like = min(sizes, key=lambda fineness: abs(sizes[fineness] - elements))
    fine = theirs(shape, depth, displacement, like, 1)

    def force_error(run):
        return 100 * np.abs(run.force - reference).max() / reference.max()

    def field_error(run):
        return 100 * np.abs(run.centre / fine.centre - 1).max()

    def describe(run):
        errors = f"force {force_error(run):.2f} %, fields {field_error(run):.1f} %"
        return f"{run.seconds:.3f} s ({run.size}; {errors})"

    @cache
    def rung(fineness, stride):
        return theirs(shape, depth, displacement, fineness, stride)

    def quickest(fields):
        rungs = product((0.25, 0.32, 0.4, 0.5, 0.6, like), (8, 4, 2))
        runs = (rung(*each) for each in rungs)
        return next(
            (r for r in runs if force_error(r) <= tolerance and field_error(r) <= fields), fine
        )

    standard = ours(shape, depth, displacement, 1.0)
    lean = (ours(shape, depth, displacement, f) for f in np.arange(0.5, 1.01, 0.05))
    print(f"{name}: our standard mesh {describe(standard)}")
    for label, own, other in (
        ("as the reference", standard, fine),
        ("equal fields", standard, quickest(3.0)),
        ("force alone", next(r for r in lean if force_error(r) <= tolerance), quickest(np.inf)),
    ):
        against = "" if own is standard else f" against {describe(own)}"
        print(
            f"  {label}: {other.seconds / own.seconds:.0f} times; CalculiX {describe(other)}{against}",
            flush=True,
        )


def main():
    with threadpool_limits(1):
        for name, case in CASES.items():
            compare(name, *case)

"""Our solver beside CalculiX, on one core each, against the reference curves.

Each solver gets its quickest model, from one ladder of meshes and a few sizes of step, that has
the force within the tolerance at every row, and the last triaxiality and plastic strain at the
centre within 3 %. That state is CalculiX's, on a fine mesh and with the rows halved. CalculiX may
read its own either at the centre or at the nearest Gauss point, whichever is closer.

Our time includes meshing, and its time starting the program. Each is the least of three runs.
The standard mesh's state is also compared at every row, as a share of its largest value.
"""

import time
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.interpolate import PchipInterpolator
from threadpoolctl import threadpool_limits

from benchmarks import calculix
from benchmarks.measure import shared
from calibrate.plasticity.law import Law
from calibrate.solver.simulation import Simulation
from calibrate.specimens.shapes import NotchedPlate, NotchedRound

STEEL = Law(205000, 0.3, 350, 300, 6)
LAWS = [STEEL, replace(STEEL, sigma0=1163)]
PLATE = NotchedPlate(gauge_length=50, width=30, thickness=8, ligament=20, notch_radius=5)
# The shape, the layer's depth, the tolerance on force in %, and the fineness of the fine mesh.
CASES = {
    "round/sharp": (NotchedRound(25.4, 12.7, 6.35, 1.524), 0, 1.0, 2.5),
    "round/medium": (NotchedRound(25.4, 12.7, 6.35, 3.175), 0, 1.0, 2.5),
    "round/blunt": (NotchedRound(25.4, 12.7, 6.35, 6.35), 0, 1.0, 2.5),
    "plate/machined": (PLATE, 0, 1.5, 1.25),
    "plate/gas_cut": (PLATE, 1, 1.5, 1.25),
}
LADDER = (0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 1.0)
STATE_TOLERANCE = 3.0  # %


class Run(NamedTuple):
    seconds: float
    force: np.ndarray  # at the reference's rows
    centres: list  # readings of the last triaxiality and plastic strain
    size: str


def ours(shape, depth, displacement, fineness, refinement):
    start = time.perf_counter()
    mesh = shape.mesh(fineness, depth)
    history = Simulation(mesh, LAWS, refinement).follow([displacement[-1]])
    force = history.sample(history.force, displacement)
    seconds = time.perf_counter() - start
    size = f"{len(mesh.cells)} elements, {history.travel.size - 1} steps"
    return Run(seconds, force, [np.array([history.triaxiality[-1, 0], history.peeq[-1, 0]])], size)


def theirs(shape, depth, displacement, fineness, stride):
    """The first six stations, which hold the knee, are all kept. Then every `stride`-th is."""
    stations = np.unique([*displacement[1:7], *displacement[:6:-stride]])
    mesh = shape.mesh(fineness, depth)
    found = calculix.pull(mesh, LAWS, stations)
    curve = PchipInterpolator(np.append(0, stations), np.append(0, found.force))
    size = f"{len(mesh.cells)} elements, {stations.size} stations"
    return Run(found.seconds, curve(displacement), [found.state[-1], found.nearest[-1]], size)


def compare(name, shape, depth, tolerance, fine):
    path = shared("reference", f"{name}.csv")
    displacement, reference = np.loadtxt(path, delimiter=",", skiprows=1, usecols=(0, 1)).T
    case = shape, depth, displacement
    halved = np.interp(
        np.arange(1, 2 * displacement.size - 1) / 2, range(displacement.size), displacement
    )
    states = calculix.pull(shape.mesh(fine, depth), LAWS, halved).state[1::2]
    centre = states[-1]

    def errors(run):
        force = np.abs(run.force - reference).max() / reference.max()
        return 100 * force, 100 * min(np.abs(each / centre - 1).max() for each in run.centres)

    def timed(solve, *settings):
        return min((solve(*case, *settings) for _ in range(3)), key=lambda run: run.seconds)

    def quickest(solve, steps):
        """Meshes past the first two that pass are slower still."""
        passed = []
        for fineness, step in product(LADDER, steps):
            if len({each for each, _ in passed} - {fineness}) == 2:
                break
            force, state = errors(solve(*case, fineness, step))
            if force <= tolerance and state <= STATE_TOLERANCE:
                passed.append((fineness, step))
        return min((timed(solve, *each) for each in passed), key=lambda run: run.seconds)

    def describe(run):
        force, state = errors(run)
        return f"{1000 * run.seconds:.1f} ms ({run.size}; force {force:.2f} %, state {state:.1f} %)"

    own, other = quickest(ours, (0.35, 0.5, 0.7, 1.0)), quickest(theirs, (8, 4, 2))
    print(f"{name}: {other.seconds / own.seconds:.0f} times")
    print(f"  CalculiX {describe(other)}\n  ours     {describe(own)}")
    history = Simulation(shape.mesh(1.0, depth), LAWS).follow([displacement[-1]])
    found = history.sample(
        np.column_stack([history.triaxiality[:, 0], history.peeq[:, 0]]), displacement[1:]
    )
    worst = 100 * np.abs(found - states).max(axis=0) / states.max(axis=0)
    print(f"  standard {describe(timed(ours, 1.0, 1.0))}")
    print(
        "    at every row: triaxiality {:.1f} %, plastic strain {:.1f} %".format(*worst), flush=True
    )


def main():
    with threadpool_limits(1):
        for name, case in CASES.items():
            compare(name, *case)

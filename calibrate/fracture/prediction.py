"""When and where a specimen cracks, by carrying its loading on until the probability is 50 %."""

import math
from dataclasses import dataclass

import numpy as np

from calibrate.fracture.case import Case
from calibrate.fracture.damage import SpecimenDamage, scales
from calibrate.fracture.flow import Flow, mean_state
from calibrate.fracture.models import Model, Values
from calibrate.runtime.arrays import FloatArray
from calibrate.specimens.history import History
from calibrate.specimens.mesh import Mesh
from calibrate.specimens.meshing import COARSE


@dataclass(frozen=True)
class Site:
    """The most damaged point, with its means over the flow in tension."""

    place: str
    position: list[float]  # undeformed, in mm from the centre
    peeq: float
    triaxiality: float
    lode: float


@dataclass(frozen=True)
class Prediction:
    history: History
    peak: FloatArray  # M at each step
    travel: float | None  # at 50 %; None if the loading or the solver ends first
    site: Site
    field: FloatArray  # each cell's D at 50 %, or at the end


def crossing(travel: FloatArray, peak: FloatArray, level: float) -> float | None:
    """The travel at which M first reaches `level`."""
    step = int(np.searchsorted(peak, level))
    if step == peak.size:
        return None
    return float(np.interp(level, peak[step - 1 : step + 1], travel[step - 1 : step + 1]))


def carry_on(
    case: Case, model: Model, values: Values, length: float, level: float
) -> tuple[History, SpecimenDamage]:
    """Simulate until M reaches `level`, the loading ends, or the solver can go no further."""
    until = case.needed
    while True:
        history = case.history(until, must_reach=False)
        damage = SpecimenDamage.of(model, history, case.mesh, length)
        peak, reached = damage.peak(values)[-1], history.travel[-1]
        if peak >= level or reached < until * (1 - 1e-9):
            case.release()
            return history, damage
        # Damage grows at least as fast as the square root of travel, mostly much faster.
        until = reached * min(max(math.sqrt(level / max(peak, 1e-9)), 1.05), 1.5)


def predict(case: Case, model: Model, values: Values, length: float) -> Prediction:
    # Going on to about 85 % shows the spread in the plot.
    history, damage = carry_on(
        case, model, values, length, math.exp(min(values["dispersion"], 0.25))
    )
    peak = damage.peak(values)
    travel = crossing(history.travel, peak, 1.0)
    step = int(np.searchsorted(peak, min(peak[-1], 1.0)))
    cell = int(damage.probes.cells[damage.at_probes(values)[step].argmax(), -1, 0])
    flow = damage.flow.at(np.array([cell]))
    so_far = Flow(flow.dp[: step + 1], flow.triaxiality[: step + 1], flow.lode[: step + 1])
    _, triaxiality, lode = mean_state(so_far, tensile=True)
    peeq = np.interp(travel or history.travel[step], history.travel, history.peeq[:, cell])
    position = case.mesh.nodes[case.mesh.cells[cell]].mean(axis=0)
    site = Site(_place(case.mesh, cell), position.tolist(), peeq, triaxiality[0], lode[0])
    field = model.unit_damage(damage.flow, values)[step] * scales(values)[case.mesh.material]
    return Prediction(history, peak, travel, site, field / max(peak[step], 1.0))


def _place(mesh: Mesh, cell: int) -> str:
    if mesh.material[cell]:
        return "gas-cut layer"
    row = mesh.nodes[mesh.cells[mesh.chain == mesh.chain[cell]], 0]
    share = mesh.nodes[mesh.cells[cell], 0].mean() / row.max()
    return "centre" if share < 0.35 else "notch surface" if share > 0.85 else "below the notch"


def mesh_shift(
    case: Case, prediction: Prediction, model: Model, values: Values, length: float
) -> float | None:
    """The share by which halving the cells would move the predicted crack's travel.

    It is extrapolated from a mesh with cells twice the size. Damage at a surface converges in
    first order, so the next halving is taken to change ln M by half as much again.
    """
    if prediction.travel is None:
        return None
    coarse = Case(case.members, case.steel, case.cache, COARSE)
    history = coarse.history(prediction.travel, must_reach=False)
    peak = SpecimenDamage.of(model, history, coarse.mesh, length).peak(values)
    level = math.sqrt(max(np.interp(prediction.travel, history.travel, peak), 1e-6))
    moved = crossing(prediction.history.travel, prediction.peak, level)
    return level - 1 if moved is None else moved / prediction.travel - 1

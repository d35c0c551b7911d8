"""Damage and crack probability from the histories of an analyst's own FE run."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.spatial import KDTree

from calibrate.assessment.histories import PointHistories
from calibrate.errors import InputError
from calibrate.fracture.flow import Flow, flow_of, mean_state
from calibrate.fracture.likelihood import probability
from calibrate.fracture.models import LAYER_C, Model, Values, scales
from calibrate.runtime.arrays import FloatArray, IntArray

NONLOCAL_RADIUS = 4.0  # mm: the paper's region; its weight e^(-R^2) is spent well inside it

_BLOCK = 300_000  # steps times points at once
_MAX_PAIRS = 20_000_000
_COARSE_STEP = 0.1  # of plastic strain


@dataclass(frozen=True)
class AssessmentData:
    point: str  # the critical one
    points: dict[str, np.ndarray]  # a value for each point
    history: dict[str, FloatArray]  # a value for each row of the critical point
    time_name: str
    warnings: list[str]


def assess_histories(
    histories: PointHistories, model: Model, values: Values, gas_cut: bool, nonlocal_average: bool
) -> AssessmentData:
    in_layer = histories.gas_cut | gas_cut
    if in_layer.any() and LAYER_C not in values:
        raise InputError("some points are gas-cut, but the parameters have no gas_cut.C. Add it.")
    scale = scales(values)[in_layer.astype(int)]
    averaged = _averaged_flow(histories) if nonlocal_average else None

    def flow_at(points: IntArray) -> Flow:
        fields = (histories.peeq, histories.triaxiality, histories.lode)
        # A row of zeros goes first, so that strain already in the first row counts.
        flow = flow_of(
            *(np.vstack([np.zeros(points.size), f[histories.rows(points)]]) for f in fields)
        )
        dp = flow.dp[1:] if averaged is None else averaged[points].T
        return Flow(dp, flow.triaxiality[1:], flow.lode[1:])

    table: dict[str, np.ndarray] = {}
    coarsest = np.zeros(len(histories.names))
    for points in _blocks(histories):
        flow = flow_at(points)
        coarsest[points] = flow.dp.max(axis=0)
        for name, column in _summary(flow, model, values, scale[points]).items():
            table.setdefault(name, np.zeros(len(histories.names)))[points] = column

    critical = np.array([table["damage"].argmax()])
    flow, rows = flow_at(critical), histories.rows(critical)[:, 0]
    demand, capacity = _terms(flow, model, values, scale[critical])
    damage = (demand / capacity)[:, 0]
    history = {
        "time": np.arange(1.0, rows.size + 1) if histories.time is None else histories.time[rows],
        "peeq": histories.peeq[rows],
        "triaxiality": histories.triaxiality[rows],
        "lode": histories.lode[rows],
        "demand": demand[:, 0],
        "capacity": capacity[:, 0],
        "damage": damage,
        "probability": probability(np.maximum.accumulate(damage), values["dispersion"]),
    }
    warnings = list(histories.warnings)
    if coarsest[critical[0]] > _COARSE_STEP:
        warnings.append(
            f"The critical point gains {coarsest[critical[0]]:.2g} of plastic strain in one row. "
            "Unless its stress state is steady there, write more frames."
        )
    time_name = "Row" if histories.time is None else "Time"
    points_table = {"point": np.array(histories.names), "gas_cut": in_layer} | table
    return AssessmentData(histories.names[critical[0]], points_table, history, time_name, warnings)


def _terms(
    flow: Flow, model: Model, values: Values, scale: FloatArray
) -> tuple[FloatArray, FloatArray]:
    demand, capacity = model.terms(flow, values)
    return scale * demand, np.broadcast_to(capacity, demand.shape)


def _summary(flow: Flow, model: Model, values: Values, scale: FloatArray) -> dict[str, FloatArray]:
    """Each point at its largest damage, with the means of its whole history."""
    demand, capacity = _terms(flow, model, values, scale)
    worst = (demand / capacity).argmax(axis=0), np.arange(scale.size)
    damage = demand[worst] / capacity[worst]
    summary = {
        "damage": damage,
        "probability": probability(damage, values["dispersion"]),
        "demand": demand[worst],
        "capacity": capacity[worst],
    }
    for side, tensile in (("tension", True), ("compression", False)):
        names = (f"peeq_{side}", f"triaxiality_{side}", f"lode_{side}")
        summary |= dict(zip(names, mean_state(flow, tensile), strict=True))
    return summary


def _blocks(histories: PointHistories) -> Iterator[IntArray]:
    """Points with equally many rows, a few at a time."""
    for count in np.unique(histories.counts):
        points = np.flatnonzero(histories.counts == count)
        yield from np.array_split(points, min(points.size * count // _BLOCK + 1, points.size))


def _averaged_flow(histories: PointHistories) -> FloatArray:
    """Ge's non-local strain: dp by point and step, averaged with weights V e^(-R^2), R in mm."""
    if np.ptp(histories.counts) or histories.position is None:
        raise InputError(
            "the non-local average needs every point at the same steps. Or use --local."
        )
    count = len(histories.names)
    tree = KDTree(histories.position)
    if tree.count_neighbors(tree, NONLOCAL_RADIUS) > _MAX_PAIRS:
        raise InputError(
            f"over {_MAX_PAIRS:,} pairs of points lie within {NONLOCAL_RADIUS:g} mm. Check the unit "
            "of the coordinates, or give fewer points."
        )
    near = tree.sparse_distance_matrix(tree, NONLOCAL_RADIUS, output_type="ndarray")
    weights = np.exp(-(near["v"] ** 2)) * histories.volume[near["j"]]
    matrix = coo_array((weights, (near["i"], near["j"])), (count, count)).tocsr()
    dp = np.diff(histories.peeq.reshape(count, -1), axis=1, prepend=0.0)
    return np.asarray(matrix @ dp / matrix.sum(axis=1)[:, None])

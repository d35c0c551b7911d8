"""Ge's non-local plastic strain: the mean over the neighbours, with weights V e^(-R^2), R in mm."""

from contextlib import closing

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from calibrate.assessment.histories import Histories
from calibrate.assessment.spool import Spool
from calibrate.errors import InputError
from calibrate.runtime.advice import advise
from calibrate.runtime.arrays import FloatArray

RADIUS = 4.0  # mm: the paper's region; its weight is spent well inside it

_MAX_PAIRS = 50_000_000
_PAIRS_AT_ONCE = 2_000_000


def spool_averages(histories: Histories, position: FloatArray, averages: Spool) -> None:
    """Add each assessed point's mean strain to `averages`, frame by frame."""
    points, output = np.flatnonzero(histories.assessed), histories.output
    if np.ptp(histories.counts[points]):
        raise InputError(
            "the non-local average needs every point at the same frames. "
            f"To do without it, {advise(local=True)}."
        )
    volume = output.mesh.volumes() if output.mesh else output.volume
    weights = _weights(position[points], np.ones(points.size) if volume is None else volume[points])
    with closing(Spool(granule=1)) as by_frame:
        for block in (b for some in histories.ranges() for b in histories.blocks(some)):
            frames = np.repeat(np.arange(len(block.peeq)), block.points.size)
            by_frame.add(frames, block.peeq.ravel())
        for some in by_frame.ranges():
            peeq = np.ascontiguousarray(by_frame.read(some).reshape(len(some), -1).T)
            means = np.vstack([part @ peeq for part in weights])
            averages.add(np.repeat(points, len(some)), means.ravel())


def _weights(position: FloatArray, volume: FloatArray) -> list[sparse.csr_array]:
    """The rows of the averaging matrix, in parts."""
    tree = KDTree(position)
    sample = position[:: len(position) // 1000 + 1]
    pairs = tree.query_ball_point(sample, RADIUS, return_length=True).mean() * len(position)
    if pairs > _MAX_PAIRS:
        raise InputError(
            f"over {_MAX_PAIRS:,} pairs of points lie within {RADIUS:g} mm. Check the unit of the "
            f"coordinates, give fewer points, or {advise(local=True)}."
        )
    parts = []
    for some in np.array_split(position, int(pairs // _PAIRS_AT_ONCE) + 1):
        near = KDTree(some).sparse_distance_matrix(tree, RADIUS, output_type="ndarray")
        weights = np.exp(-(near["v"] ** 2)) * volume[near["j"]]
        weights /= np.maximum(np.bincount(near["i"], weights), 1e-300)[near["i"]]
        places = near["i"].astype(np.int32), near["j"].astype(np.int32)
        parts.append(sparse.csr_array((weights, places), (len(some), len(position))))
    return parts

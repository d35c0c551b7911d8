"""The characteristic length, on any cloud of points.

A coupon's damage must be exceeded over a length towards its notch. A detail has no such direction,
so each point takes the lower of two values:

- The damage that far down its own slope, which at a notch root leads straight into the steel.
  The flank of a rounded peak is no such slope: a plane of symmetry cuts through one, and a coupon's
  length lies across its peak.
- The largest damage half that length away, which no line through the point can avoid.
"""

from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from calibrate.runtime.arrays import BoolArray, FloatArray, IntArray

_AT_ONCE = 10_000  # points
_NEIGHBOURS = {1: 4, 2: 13, 3: 32}  # by dimension: enough for a parabola at a corner
_FLAT = 1e-9  # of the largest span
_ROUNDED = 2.0  # a parabola is a peak if its top lies within this many times its neighbours' reach


class _Parabola(NamedTuple):
    value: FloatArray  # within the neighbours' values
    slope: FloatArray  # the gradient, less its parts on the flank of a rounded peak


class _Cloud:
    def __init__(self, position: FloatArray, values: FloatArray) -> None:
        # The layers of a shell share one position.
        places, self.of_point = np.unique(position, axis=0, return_inverse=True)
        self.values = np.zeros(len(places))
        np.maximum.at(self.values, self.of_point, values)
        spans = np.ptp(places, axis=0)
        self.places = places[:, spans >= _FLAT * spans.max()]
        self.tree = KDTree(self.places)

    def parabola(self, places: FloatArray) -> _Parabola:
        """Through the neighbours of each place, weighted by nearness."""
        dimension = places.shape[1]
        count = min(_NEIGHBOURS[dimension], len(self.places))
        distance, near = self.tree.query(places, list(range(1, count + 1)))
        reach = np.maximum(distance[:, -1:], 1e-300)
        x = (self.places[near] - places[:, None]) / reach[..., None]
        i, k = np.triu_indices(dimension)
        basis = np.concatenate([np.ones_like(x[..., :1]), x, x[..., i] * x[..., k]], axis=2)
        weighted = (basis / (0.01 + (distance / reach) ** 2)[..., None] ** 2).swapaxes(1, 2)
        # What the neighbours leave open is settled as flat, and before that as straight.
        ridge = np.diag([0] + [1e-6] * dimension + [1e-4] * i.size)
        values = self.values[near]
        terms = np.linalg.solve(weighted @ basis + ridge, weighted @ values[..., None])[..., 0]
        half = np.zeros((len(places), dimension, dimension))
        half[:, i, k] = terms[:, 1 + dimension :]
        curvature, ways = np.linalg.eigh(half + half.swapaxes(1, 2))
        along = np.einsum("pi,pik->pk", terms[:, 1 : 1 + dimension], ways)
        along *= np.abs(along) > -_ROUNDED * curvature
        value = np.clip(terms[:, 0], values.min(axis=1), values.max(axis=1))
        return _Parabola(value, np.einsum("pk,pik->pi", along, ways) / reach)

    def downhill(self, some: IntArray, length: float) -> FloatArray:
        gradient = self.parabola(self.places[some]).slope
        slope = np.linalg.norm(gradient, axis=1)
        far = self.places[some] - length * gradient / np.maximum(slope, 1e-300)[:, None]
        return np.maximum(self.parabola(far).value, self.values[some] - length * slope)

    def around(self, some: IntArray, radius: float) -> FloatArray:
        """Where the points are further apart than that, or the steel ends, it is the point's own."""
        ways = np.array([w for w in product((-1, 0, 1), repeat=self.places.shape[1]) if any(w)])
        steps = radius * ways / np.linalg.norm(ways, axis=1)[:, None]
        places, here = self.places[some, None], self.values[some, None]
        near = self.tree.query(places + steps)[1]
        distance = np.linalg.norm(self.places[near] - places, axis=2)
        return (here + (self.values[near] - here) * radius / np.maximum(distance, radius)).max(
            axis=1
        )


def length_factors(
    position: FloatArray, damage: FloatArray, in_layer: BoolArray, length: float
) -> FloatArray:
    """The share of each point's damage that is exceeded over `length`, within its material."""
    factors = np.ones(damage.size)
    for own in (own for own in (in_layer, ~in_layer) if own.any()):
        cloud = _Cloud(position[own], damage[own])
        shares, damaged = np.ones(cloud.values.size), np.flatnonzero(cloud.values > 0)
        for start in range(0, damaged.size, _AT_ONCE):
            some = damaged[start : start + _AT_ONCE]
            least = np.minimum(cloud.downhill(some, length), cloud.around(some, length / 2))
            shares[some] = np.minimum(least / cloud.values[some], 1)
        factors[own] = shares[cloud.of_point]
    return factors


def rise_to_surface(position: FloatArray, damage: FloatArray) -> float:
    """The share by which the largest damage would grow over half the distance between points."""
    cloud = _Cloud(position, damage)
    if len(cloud.places) < _NEIGHBOURS[cloud.places.shape[1]] or not damage.any():
        return 0.0
    place = cloud.places[[cloud.values.argmax()]]
    spacing = cloud.tree.query(place, 2)[0][0, 1]
    return float(np.linalg.norm(cloud.parabola(place).slope) * spacing / 2 / damage.max())

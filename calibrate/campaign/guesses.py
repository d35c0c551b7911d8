"""Guess which coupons share a specimen, from their first loading and their names.

Coupons of one specimen follow one curve until their first reversal, whatever comes after it.
Names only part what the curves cannot, and give each group its label.
"""

import itertools
import re
from collections.abc import Mapping, Sequence

import numpy as np

from calibrate.runtime.arrays import FloatArray

# Replicates' forces differ by 1 to 3 %; a notch of twice the radius changes them by about 10 %.
_ALIKE = 0.05
_APART = 0.015  # the least gap that bears out a difference between names
_RUNGS = np.geomspace(0.005, 50, 61)  # mm: the displacements at which forces are compared
_COMPARED = 5  # the last rungs that two curves share, where slack and a toe matter least
_LOADED = 0.3  # of the last force: from here on the rest of two curves is compared, at half weight
_FIRST_ROW = 2
_LOADING = re.compile(r"(mono|cyc|pull|tens|comp|zug|zyk).*|[mc]", re.IGNORECASE)
_RADIUS = re.compile(r"r\d", re.IGNORECASE)


def guess_groups(curves: Mapping[str, tuple[FloatArray, FloatArray]]) -> dict[str, list[str]]:
    """The names in each group, by its label. A curve is a first excursion, in mm and N."""
    names = list(curves)
    if not names:
        return {}
    ends, whole = _gaps(np.array([_forces(*curve) for curve in curves.values()]))
    clusters = _clusters(np.maximum(ends, whole / 2))
    groups = [part for group in clusters for part in _parted(group, names, ends)]
    labelled: dict[str, list[str]] = {}
    for number, group in enumerate(sorted(groups), 1):
        members = [names[i] for i in group]
        label = _label(members, [name for name in names if name not in members])
        labelled[label if label and label not in labelled else f"group {number}"] = members
    return labelled


def _forces(displacement: FloatArray, force: FloatArray) -> FloatArray:
    """ln |force| at each rung up to the peak, and NaN elsewhere. A first few rows may cut the knee."""
    rising = int(np.abs(force).argmax()) + 1
    path = np.maximum.accumulate(np.abs(displacement[:rising]))
    first = min(_FIRST_ROW, rising // 4)
    forces = np.interp(_RUNGS, path[first:], np.abs(force[first:rising]), np.nan, np.nan)
    return np.log(np.maximum(forces, 1e-9))


def _gaps(forces: FloatArray) -> FloatArray:
    """The root mean square difference of each two curves as a share of the force: at their last
    common rungs, and at all."""
    gaps = np.zeros((2, len(forces), len(forces)))
    loaded = forces > np.fmax.reduce(forces, axis=1)[:, None] + np.log(_LOADED)
    for i, own in enumerate(forces):
        squares, shared = np.nan_to_num(forces - own) ** 2, loaded & loaded[i]
        last = shared & (np.cumsum(shared[:, ::-1], axis=1)[:, ::-1] <= _COMPARED)
        for gap, rungs in zip(gaps, (last, shared), strict=True):
            mean = (squares * rungs).sum(axis=1) / np.maximum(rungs.sum(axis=1), 1)
            gap[i] = np.where(shared.any(axis=1), np.sqrt(mean), 1.0)
            gap[i, i] = 0.0
    return gaps


def _clusters(gaps: FloatArray) -> list[list[int]]:
    from scipy.cluster.hierarchy import fcluster, linkage
    from scipy.spatial.distance import squareform

    if len(gaps) == 1:
        return [[0]]
    labels = fcluster(linkage(squareform(gaps), "average"), _ALIKE, "distance")
    return [np.flatnonzero(labels == label).tolist() for label in np.unique(labels)]


def _fields(name: str) -> list[str]:
    """'bar_R1.5-03' has bar, R1.5 and 03. A number at the very end is a field of its own."""
    fields = re.findall(r"[^\W_]+(?:(?<=\d)[.,]\d+)?", name) or [name]
    last = re.fullmatch(r"(.*[^\W\d])(\d+)", fields[-1])
    return [*fields[:-1], *last.groups()] if last and not _RADIUS.match(fields[-1]) else fields


def _parted(group: list[int], names: Sequence[str], gaps: FloatArray) -> list[list[int]]:
    """A group, split by the first field of its names that is a radius or that its curves bear out."""
    fields = {i: [field.casefold() for field in _fields(names[i])] for i in group}
    for place in range(min(map(len, fields.values()))):
        by_value: dict[str, list[int]] = {}
        for i in group:
            by_value.setdefault(fields[i][place], []).append(i)
        parts = list(by_value.values())
        if len(parts) == 1 or len(group) < 2 * len(parts) or any(map(_LOADING.fullmatch, by_value)):
            continue
        within = max(gaps[np.ix_(part, part)].max() for part in parts)
        between = min(gaps[np.ix_(a, b)].mean() for a, b in itertools.combinations(parts, 2))
        if all(map(_RADIUS.match, by_value)) or between > max(_APART, 1.5 * within):
            return [each for part in parts for each in _parted(part, names, gaps)]
    return [group]


def _label(members: Sequence[str], others: Sequence[str]) -> str:
    """The fields that the members share, if no other name has them all."""
    if len(members) == 1:
        return members[0]
    fields = [_fields(name) for name in members]
    shared = [field for field in fields[0] if all(field in each for each in fields)]
    rivals = [set(_fields(name)) for name in others]
    if any(set(shared) <= rival for rival in rivals):
        return ""
    telling = [field for field in shared if not all(field in rival for rival in rivals)]
    return " ".join(telling or shared)

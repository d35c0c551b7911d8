"""Curves as the page's script draws them: in mm and kN, or in % and MPa."""

from typing import Any

import numpy as np
import pandas as pd

from calibrate.runtime.arrays import extreme_rows, rounded

Chart = dict[str, Any]

_PICKED_POINTS = 12_000  # enough to zoom in on a crack
_DRAWN_POINTS = 800
_OUTLINE_POINTS = 240


def _kept_rows(values: np.ndarray, most: int) -> np.ndarray:
    """About `most` rows of these columns, with both ends and the extremes of each stretch."""
    count, width = len(values), 2 * values.shape[1] * len(values) // most + 1
    if count <= most:
        return np.arange(count)
    return np.union1d(extreme_rows(values, width), [0, count - 1])


def _scales(deformation: str) -> tuple[float, float]:
    return (1, 1e-3) if deformation == "displacement" else (100, 1)


def empty_chart(deformation: str, title: str = "") -> Chart:
    """`deformation` is displacement, strain or true_strain."""
    name = deformation.replace("_", " ").capitalize()
    labels = f"{name} [%]", f"{name.replace('train', 'tress')} [MPa]"
    x, y = ("Displacement [mm]", "Force [kN]") if deformation == "displacement" else labels
    return {"title": title, "xLabel": x, "yLabel": y, "series": []}


def series(frame: pd.DataFrame, load: str, name: str, kind: str) -> Chart:
    """A frame's column `load` against its first. `kind` is the line's class."""
    points = frame[[frame.columns[0], load]].to_numpy() * _scales(frame.columns[0])
    x, y = points[_kept_rows(points, _DRAWN_POINTS)].T
    return {"name": name, "kind": kind, "x": rounded(x), "y": rounded(y)}


def record_chart(frame: pd.DataFrame) -> Chart:
    """A coupon's whole record, with the excursion and the time of each point."""
    x, y = frame.columns[:2]
    timed = (
        "time" in frame
        and frame["time"].is_monotonic_increasing
        and frame["time"].nunique() > len(frame) / 4
    )
    turns = np.flatnonzero(frame["excursion"].diff(-1).ne(0))
    frame = frame.iloc[np.union1d(turns, _kept_rows(frame[[x, y]].to_numpy(), _PICKED_POINTS))]
    along, up = _scales(x)
    return empty_chart(x) | {
        "x": rounded(frame.get("logged", frame[x]) * along),
        "y": rounded(frame[y] * up),
        "time": (frame["time"] - frame["time"].iloc[0] if timed else frame["line"])
        .round(4)
        .tolist(),
        "timeLabel": "Time from the start [s]" if timed else "Line of the file",
        "excursion": frame["excursion"].tolist(),
        "pickable": x == "displacement",
    }


def outline(frame: pd.DataFrame) -> str:
    """The curve as points in a box of 200 by 100, for a thumbnail."""
    points = frame.iloc[:, :2].to_numpy() * [1, -1]
    points = points[_kept_rows(points, _OUTLINE_POINTS)]
    points = (points - points.min(axis=0)) / np.maximum(np.ptp(points, axis=0), 1e-12) * [200, 100]
    return " ".join(f"{x:.0f},{y:.0f}" for x, y in points)

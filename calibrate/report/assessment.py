"""The picture of an assessed FE run: where the damage is, and how it grew at the worst point."""

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import Normalize

from calibrate.report.style import (
    BLUE,
    GREEN,
    INK,
    ORANGE,
    Plot,
    colour_bar,
    label,
    legend_below,
    panels,
)
from calibrate.runtime.arrays import FloatArray, IntArray

if TYPE_CHECKING:
    from calibrate.assessment.mesh import Mesh
    from calibrate.assessment.run import AssessmentData

_PIXELS = 300  # across a view. Of cells that cover the same ones, the worst alone is drawn.
_CLOSE = 150  # points that the close view holds
_EDGE = "#808080"


def assessment_plot(found: "AssessmentData") -> Plot:
    mapped = found.output.position is not None and len(found.assessed) > 1
    figure, all_axes = panels(4 if mapped else 2, 2, size=(4.6, 3.4))
    if mapped:
        _draw_maps(found, *all_axes[:2])
    terms, chance = all_axes[-2:]
    history, clock = found.history, found.output.time_name
    for name, colour, dashes in (
        ("demand", GREEN, ":"),
        ("capacity", INK, "--"),
        ("damage", BLUE, "-"),
    ):
        terms.plot(history["time"], history[name], dashes, color=colour, label=name.capitalize())
    chance.plot(
        history["time"], 100 * history["probability"], color=ORANGE, label="Crack probability"
    )
    chance.set_ylim(-3, 103)
    title = f"Critical point {found.worst[0]['point']}"
    label(terms, clock, "Demand, capacity and damage [-]", title)
    label(chance, clock, "Crack probability [%]", "At the critical point")
    legend_below(figure, 6)
    return figure


def _draw_maps(found: "AssessmentData", whole: Axes, close: Axes) -> None:
    """The undeformed model, seen along its shortest side. The worst in a line of sight is on top."""
    position = np.column_stack([found.points[axis] for axis in "xyz"])
    along = 2 - int(np.ptp(position, axis=0)[::-1].round(12).argmin())
    plane = [axis for axis in range(3) if axis != along]
    seen, damage, mesh = position[:, plane], found.points["damage"], found.output.mesh
    colours = ScalarMappable(Normalize(0, damage.max() or 1), "YlOrRd")
    worst = seen[found.ranking]
    distances = np.sort(np.abs(np.unique(seen, axis=0) - worst[0]).max(axis=1))
    reach = 1.1 * distances[min(_CLOSE, len(distances) // 3 + 1, len(distances) - 1)] or 1.0
    # The close view is moved off the empty space beyond the model.
    edges = seen.min(axis=0) - 0.1 * reach, seen.max(axis=0) - 1.9 * reach
    low = np.maximum(np.minimum(worst[0] - reach, edges[1]), edges[0])
    corners = seen[:, None]
    if mesh:
        corners, damage = _corners(mesh, plane), mesh.largest(found.field("damage"))
    for axes, title, view in (
        (whole, f"Seen along {'xyz'[along]}", (corners.min(axis=(0, 1)), corners.max(axis=(0, 1)))),
        (close, "The worst place", (low, low + 2 * reach)),
    ):
        shown = _visible(corners, damage, *view)
        style: dict[str, Any] = {"facecolors": colours.to_rgba(damage[shown]), "edgecolors": _EDGE}
        style |= {"linewidths": 0.3 if shown.size < 2000 else 0, "rasterized": True}
        if mesh:
            axes.add_collection(PolyCollection(list(_outlines(corners[shown])), **style))
            axes.autoscale_view()
        else:
            axes.scatter(seen[shown, 0], seen[shown, 1], 8 if axes is whole else 40, **style)
        axes.plot(*worst[1:].T, ".", color=INK, markersize=3, label="Next worst")
        axes.plot(*worst[0], "o", color=BLUE, ms=11, mfc="none", mew=1.6, label="Critical point")
        axes.grid(False)
        label(axes, "xyz"[plane[0]], "xyz"[plane[1]], title)
    whole.set_aspect("equal", "datalim")
    close.set(xlim=low[0] + [0, 2 * reach], ylim=low[1] + [0, 2 * reach], aspect="equal")
    colour_bar(close, colours, "Largest damage [-]")


def _corners(mesh: "Mesh", plane: list[int]) -> FloatArray:
    """Eight for each cell. One with fewer repeats them."""
    return np.vstack([each[:, np.arange(8) % each.shape[1]][..., plane] for each in mesh.corners()])


def _visible(
    corners: FloatArray, damage: FloatArray, low: FloatArray, high: FloatArray
) -> IntArray:
    """What shows in a view, the worst last."""
    first, last = corners.min(axis=1), corners.max(axis=1)
    inside = np.flatnonzero(((last >= low) & (first <= high)).all(axis=1))
    falling = inside[np.argsort(-np.nan_to_num(damage[inside], nan=-1))]
    pixels = np.round(np.hstack([first, last])[falling] * _PIXELS / ((high - low).max() or 1))
    return falling[np.sort(np.unique(pixels, axis=0, return_index=True)[1])[::-1]]


def _outlines(corners: FloatArray) -> FloatArray:
    """Each cell's shadow, as its corners that reach furthest in sixteen directions."""
    angles = 0.01 + np.arange(16) * np.pi / 8
    # Made round first, since a slender cell's corners hide from most directions.
    rounded = np.linalg.svd(corners - corners.mean(axis=1, keepdims=True), full_matrices=False)[0]
    furthest = (rounded @ [np.cos(angles), np.sin(angles)]).argmax(axis=1)
    return np.take_along_axis(corners, furthest[..., None], axis=1)

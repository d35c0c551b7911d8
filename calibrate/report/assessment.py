"""The picture of an assessed FE run: where the damage is, and how it grew at the worst point."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import Normalize

from calibrate.report.style import BLUE, GREEN, INK, ORANGE, Plot, label, legend_below, panels
from calibrate.runtime.arrays import FloatArray

if TYPE_CHECKING:
    from calibrate.assessment.mesh import Mesh
    from calibrate.assessment.run import AssessmentData

_MAX_CELLS = 120_000  # more take too long to draw, and look no different from dots
_CLOSE = 150  # points that the close view holds
_EDGE = "#808080"


def assessment_plot(found: "AssessmentData") -> Plot:
    mapped = found.output.position is not None and len(found.assessed) > 1
    figure, all_axes = panels(4 if mapped else 2, 2, size=(4.6, 3.4))
    if mapped:
        _draw_maps(figure, found, *all_axes[:2])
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


def _draw_maps(figure: Plot, found: "AssessmentData", whole: Axes, close: Axes) -> None:
    """The undeformed model, seen along its shortest side. The worst in a line of sight is on top."""
    position = np.column_stack([found.points[axis] for axis in "xyz"])
    along = 2 - int(np.ptp(position, axis=0)[::-1].round(12).argmin())
    plane = [axis for axis in range(3) if axis != along]
    seen, damage, mesh = position[:, plane], found.points["damage"], found.output.mesh
    colours = ScalarMappable(Normalize(0, damage.max() or 1), "YlOrRd")
    outlines = None
    if mesh and mesh.numbers.size <= _MAX_CELLS:
        outlines, damage = _outlines(mesh, plane), mesh.largest(found.field("damage"))
    order = np.argsort(np.nan_to_num(damage, nan=-1))
    painted = colours.to_rgba(damage[order])
    worst = seen[found.ranking]
    for axes, title in ((whole, f"Seen along {'xyz'[along]}"), (close, "The worst place")):
        if outlines is None:
            size = 6 if axes is whole else 40
            x, y = seen[order].T
            edge = 0.2 if axes is close or x.size < 20_000 else 0
            axes.scatter(x, y, size, painted, edgecolors=_EDGE, linewidths=edge, rasterized=True)
        else:
            lines = 0.3 if axes is close or len(outlines) < 2000 else 0
            cells = PolyCollection(list(outlines[order]), facecolors=painted, rasterized=True)
            cells.set(edgecolor=_EDGE, linewidth=lines)
            axes.add_collection(cells)
            axes.autoscale_view()
        axes.plot(*worst[1:].T, ".", color=INK, markersize=3, label="Next worst")
        axes.plot(*worst[0], "o", color=BLUE, ms=11, mfc="none", mew=1.6, label="Critical point")
        axes.grid(False)
        label(axes, "xyz"[plane[0]], "xyz"[plane[1]], title)
    whole.set_aspect("equal", "datalim")
    distances = np.sort(np.abs(np.unique(seen, axis=0) - worst[0]).max(axis=1))
    reach = 1.1 * distances[min(_CLOSE, len(distances) // 3 + 1, len(distances) - 1)] or 1.0
    low = np.maximum(worst[0] - reach, seen.min(axis=0) - 0.1 * reach)
    low = np.minimum(
        low, np.maximum(seen.max(axis=0) - 1.9 * reach, seen.min(axis=0) - 0.1 * reach)
    )
    close.set(xlim=low[0] + [0, 2 * reach], ylim=low[1] + [0, 2 * reach], aspect="equal")
    figure.colorbar(colours, ax=close, label="Largest damage [-]")


def _outlines(mesh: "Mesh", plane: list[int]) -> FloatArray:
    """Each cell's shadow, as its corners that reach furthest in sixteen directions."""
    angles = 0.01 + np.arange(16) * np.pi / 8
    ways, found = np.array([np.cos(angles), np.sin(angles)]), []
    for corners in mesh.corners():
        flat = corners[:, :, plane]
        offsets = flat - flat.mean(axis=1, keepdims=True)
        # Made round first, since a slender cell's corners hide from most directions.
        rounded = np.linalg.svd(offsets, full_matrices=False)[0]
        furthest = (rounded @ ways[: rounded.shape[2]]).argmax(axis=1)
        found.append(np.take_along_axis(flat, furthest[..., None], axis=1))
    return np.vstack(found)

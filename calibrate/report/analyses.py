"""Plots of a hardness traverse and a fatigue curve."""

from typing import TYPE_CHECKING

import numpy as np

from calibrate.campaign.result import HardnessResult
from calibrate.report.style import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    Plot,
    label,
    legend_below,
    logarithmic,
    panels,
)

if TYPE_CHECKING:
    from calibrate.fracture.coffin_manson import FatigueCurve


def hardness_plot(found: HardnessResult) -> Plot:
    figure, (axes,) = panels(1, size=(6.4, 3.9))
    axes.axvspan(0, found.depth, color=GREY, alpha=0.3, linewidth=0, label="Hardened layer")
    axes.plot(*np.transpose(found.indents), "o", color=BLUE, markersize=4, label="Indent")
    if found.failed_indents:
        axes.plot(*np.transpose(found.failed_indents), "x", color=INK, label="Left out")
    axes.plot([0, found.depth], [found.hardness] * 2, "--", color=ORANGE, label="Layer's mean")
    axes.set_xlim(left=0)
    conversions = (
        lambda vickers: found.intercept + found.slope * np.asarray(vickers),
        lambda stress: (np.asarray(stress) - found.intercept) / found.slope,
    )
    axes.secondary_yaxis("right", functions=conversions).set_ylabel("Estimated yield stress [MPa]")
    title = f"About {found.yield_stress:,.0f} MPa over {found.depth:.2f} mm"
    label(axes, "Distance from the cut face [mm]", "Hardness [HV]", title)
    legend_below(figure)
    return figure


def fatigue_plot(curve: "FatigueCurve") -> Plot:
    figure, (axes,) = panels(1, size=(6.2, 4.0))
    amplitudes = np.geomspace(curve.amplitude.min() / 1.2, curve.amplitude.max() * 1.2, 20)
    for chance, dashes, name in ((0.5, "-", "Median"), (0.05, "--", "5 % cracked")):
        axes.plot(curve.life(amplitudes, chance), 100 * amplitudes, dashes, color=BLUE, label=name)
    for rows, marker, name in ((~curve.run_out, "X", "Crack"), (curve.run_out, ">", "Run-out")):
        if rows.any():
            colour = ORANGE if marker == "X" else INK
            axes.plot(
                curve.cycles[rows], 100 * curve.amplitude[rows], marker, color=colour, label=name
            )
    logarithmic(axes)
    label(axes, "Cycles to the crack [-]", "Strain amplitude [%]", "Coffin-Manson curve")
    legend_below(figure)
    return figure

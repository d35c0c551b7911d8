"""Plots of tensile tests: each against its simulation, its neck, and the flow curve."""

import numpy as np
from matplotlib.axes import Axes

from calibrate.campaign.parameters import ParameterFile
from calibrate.campaign.result import CouponResult
from calibrate.report.style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    SKY,
    Plot,
    fix_margins,
    label,
    legend_below,
    panels,
)

_CLOSE_UP = 0.05  # plastic strain: past any yield plateau


def draw_neck(axes: Axes, coupon: CouponResult) -> None:
    """The simulated parallel length at its end, to scale. A flat one is seen from its edge."""
    outline = np.array(coupon.neck)
    y, half, later_y, later_half = np.vstack([outline[::-1] * [-1, 1, -1, 1], outline]).T
    axes.fill_between(later_y, -later_half, later_half, color=SKY, alpha=0.45, linewidth=0)
    for side in (1, -1):
        axes.plot(y, side * half, color=INK, linewidth=0.8, linestyle=":", label="Before the test")
        axes.plot(later_y, side * later_half, color=BLUE, linewidth=1.2, label="Simulated neck")
    reach = min(4 * half.max(), later_y.max())
    height = 1.15 * half[np.abs(y) <= reach].max()
    axes.set(xlim=(-reach, reach), ylim=(-height, height), aspect="equal")
    title = f"Reduction of area {coupon.predicted_reduction_of_area:.0f} %"
    if coupon.observed_reduction_of_area:
        title += f"; measured {coupon.observed_reduction_of_area:.0f} %"
    label(axes, "Along the load [mm]", "Across [mm]", title)


def flow_plot(parameters: ParameterFile) -> Plot:
    """The flow curve by what each part rests on, beside the hardening constants' own."""
    flow = parameters.flow
    assert flow is not None
    law, measured = flow.to_law(), flow.measured_to
    fitted = max(flow.fitted_to or 0.0, measured)
    end = max(1.3 * fitted, 1.0)
    parts = [
        ("Measured", 0.0, measured, BLUE, "-"),
        ("Fitted through the neck", measured, fitted, GREEN, "-"),
        ("Extrapolated" if measured else "Estimated", fitted, end, ORANGE, "--"),
    ]
    figure, all_axes = panels(2, size=(4.6, 3.4))
    fix_margins(figure, title=0.3)
    titles = {end: "Flow curve, for monotonic loading", _CLOSE_UP: "Around yield"}
    for axes, (reach, title) in zip(all_axes, titles.items(), strict=True):
        for name, start, stop, colour, dashes in parts:
            if start < (stop := min(stop, reach)):
                peeq = np.linspace(start, stop, 400)
                style = {"color": colour, "linestyle": dashes, "linewidth": 2}
                axes.plot(peeq, law.flow_stress(peeq), label=name, **style)  # type: ignore[arg-type]
        if 0 < fitted < reach:
            axes.axvline(fitted, color=GREY, linewidth=1)
            axes.annotate(
                " The data end", (fitted, 0.03), xycoords=("data", "axes fraction"), fontsize=9
            )
        if parameters.hardening:
            peeq = reach * np.linspace(0, 1, 400) ** 2
            name = f"{'Estimated cyclic' if parameters.estimated else 'Hardening'} constants"
            axes.plot(peeq, parameters.law().flow_stress(peeq), ":", color=INK, label=name)
        label(axes, "Plastic strain [-]", "True stress [MPa]", title)
    legend_below(figure)
    return figure

"""Plots of coupons' curves and of hardening laws."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from calibrate.campaign.parameters import ParameterFile
from calibrate.campaign.result import CouponResult, CurveData
from calibrate.coupons.dimensions import section_area
from calibrate.report.responses import Responses, responses_of
from calibrate.report.style import (
    BLUE,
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
from calibrate.report.tensile import draw_neck
from calibrate.report.wording import shortened
from calibrate.runtime.arrays import FloatArray

MAX_PANELS = 36


def _axis_names(kind: str) -> tuple[str, str]:
    if kind == "force":
        return "Displacement [mm]", "Force [kN]"
    return f"{kind.capitalize()} strain [%]", f"{kind.capitalize()} stress [MPa]"


def _shown(curve: CurveData, load: Sequence[float] | None = None) -> tuple[FloatArray, FloatArray]:
    x, y = np.array(curve.deformation), np.array(curve.load if load is None else load)
    return (x, y / 1000) if curve.kind == "force" else (100 * x, y)


def _draw(axes: Axes, coupon: CouponResult) -> None:
    """A coupon that is followed through its neck is shown in engineering values."""
    assert coupon.measured and coupon.whole
    kind, scale = coupon.measured.kind, np.ones((2, 1))
    if coupon.neck:
        length, area = coupon.dimensions["gauge_length"], section_area(coupon.dimensions) or 1.0
        kind, scale = "engineering", np.array([[100 / length], [1000 / area]])
    axes.plot(*scale * _shown(coupon.whole), color=GREY, linewidth=1, label="Not fitted")
    axes.plot(*scale * _shown(coupon.measured), color=SKY, linewidth=2.2, label="Test")
    title = shortened(coupon.name, 26)
    if coupon.simulated:
        simulated = scale * _shown(coupon.measured, coupon.simulated)
        axes.plot(*simulated, color=ORANGE, linewidth=1.1, linestyle="--", label="Simulation")
        title += f": {coupon.error_percent:.1f} % error"
    if coupon.observed_displacement is not None and coupon.observed_load is not None:
        where = scale * [[coupon.observed_displacement], [coupon.observed_load / 1000]]
        axes.plot(*where, "X", color=INK, markersize=8, label="Crack")
    label(axes, *_axis_names(kind), title)


def coupon_plot(coupon: CouponResult) -> Plot:
    """The test against its simulation, beside its neck, or the file as logged if cleaning moved it."""
    assert coupon.raw and coupon.whole
    two = coupon.moved or bool(coupon.neck)
    figure, axes = panels(2 if two else 1, size=(4.6, 3.6) if two else (6.2, 3.9))
    fix_margins(figure, title=0.3)
    if coupon.neck:
        _draw(axes[0], coupon)
        draw_neck(axes[1], coupon)
    else:
        axes[0].plot(*_shown(coupon.raw), color=GREY, linewidth=1)
        if two:
            label(axes[0], *_axis_names(coupon.raw.kind), "As logged")
        _draw(axes[-1], coupon)
    legend_below(figure, 6 if coupon.neck else 4)
    return figure


def cleaning_plot(name: str, raw: CurveData, clean: CurveData) -> Plot:
    figure, all_axes = panels(2, size=(4.6, 3.6))
    for axes, curve, title in zip(all_axes, (raw, clean), ("as logged", "cleaned"), strict=True):
        axes.plot(*_shown(curve), color=GREY if curve is raw else BLUE, linewidth=1.1)
        label(axes, *_axis_names(curve.kind), f"{shortened(name, 30)}, {title}")
    return figure


def protocol_plot(coupon: CouponResult, targets: Sequence[float]) -> Plot:
    figure, (axes,) = panels(1, size=(6.2, 3.2))
    axes.plot([0.0, *targets], color=BLUE, label="Protocol")
    if coupon.observed_excursion and coupon.observed_displacement is not None:
        start, end = [0.0, *targets][coupon.observed_excursion - 1 : coupon.observed_excursion + 1]
        share = min((coupon.observed_displacement - start) / (end - start), 1.0)
        axes.plot(
            coupon.observed_excursion - 1 + share,
            coupon.observed_displacement,
            "X",
            color=INK,
            label="Crack",
        )
    label(axes, "Excursions [-]", "Displacement [mm]", shortened(coupon.name))
    legend_below(figure)
    return figure


def coupons_plot(coupons: Sequence[CouponResult]) -> Plot:
    """The first curves of a campaign, a panel each."""
    shown = [coupon for coupon in coupons if coupon.measured][:MAX_PANELS]
    figure, all_axes = panels(max(len(shown), 1), size=(3.7, 2.8) if len(shown) > 1 else (6.2, 3.9))
    for axes, coupon in zip(all_axes, shown, strict=False):
        _draw(axes, coupon)
    if shown:
        legend_below(figure)
    else:
        label(all_axes[0], *_axis_names("force"), "No coupon has a curve")
    return figure


def law_plot(parameters: ParameterFile, responses: Responses | None = None) -> Plot:
    """The uniaxial response of the constants: monotonic, and under growing cycles."""
    responses = responses or responses_of(parameters)
    figure, all_axes = panels(2, size=(4.6, 3.4))
    fix_margins(figure, title=0.3)
    styles = [("Base metal", BLUE, "-"), ("Gas-cut layer", ORANGE, "--")]
    for axes, (title, (strain, stresses)) in zip(all_axes, responses.items(), strict=True):
        for stress, (name, colour, dashes) in zip(stresses, styles, strict=False):
            axes.plot(100 * strain, stress, color=colour, linestyle=dashes, label=name)
        title += ", estimated" if parameters.estimated else ""
        label(axes, *_axis_names("true"), f"{shortened(parameters.material, 24)}: {title}")
    legend_below(figure)
    return figure

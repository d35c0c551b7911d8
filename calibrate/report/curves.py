"""Plots of coupons' curves and of hardening laws."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes

from calibrate.campaign.parameters import ParameterFile
from calibrate.campaign.result import CouponResult, CurveData, GroupResult
from calibrate.coupons.dimensions import section_area
from calibrate.coupons.loading import Loading, excursion_ends
from calibrate.errors import InputError
from calibrate.report.responses import Responses, responses_of
from calibrate.report.style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    SERIES,
    SKY,
    Plot,
    fix_margins,
    label,
    legend_below,
    on_one_axes,
    panels,
    widen_first,
)
from calibrate.report.tensile import draw_neck
from calibrate.report.wording import joined, percent, shortened
from calibrate.runtime.arrays import FloatArray

MAX_PANELS = 36

_PREDICTED: dict[str, Any] = {"color": GREEN, "linestyle": "-.", "label": "Predicted crack"}


def _axis_names(kind: str) -> tuple[str, str]:
    if kind == "force":
        return "Displacement [mm]", "Force [kN]"
    return f"{kind.capitalize()} strain [%]", f"{kind.capitalize()} stress [MPa]"


def _shown(curve: CurveData, load: Sequence[float] | None = None) -> tuple[FloatArray, FloatArray]:
    x, y = np.array(curve.deformation), np.array(curve.load if load is None else load)
    return (x, y / 1000) if curve.kind == "force" else (100 * x, y)


def _units(coupon: CouponResult) -> tuple[str, FloatArray]:
    """Its kind of axes, and the factors to them. One with a neck is shown in engineering values."""
    assert coupon.measured
    if not coupon.neck:
        return coupon.measured.kind, np.ones((2, 1))
    length, area = coupon.dimensions["gauge_length"], section_area(coupon.dimensions) or 1.0
    return "engineering", np.array([[100 / length], [1000 / area]])


def _draw(axes: Axes, coupon: CouponResult, group: GroupResult | None) -> None:
    assert coupon.measured and coupon.whole
    kind, scale = _units(coupon)
    axes.plot(*scale * _shown(coupon.whole), color=GREY, linewidth=1, label="Not fitted")
    axes.plot(*scale * _shown(coupon.measured), color=SKY, linewidth=2.2, label="Test")
    title = shortened(coupon.name, 26)
    if coupon.simulated:
        simulated = scale * _shown(coupon.measured, coupon.simulated)
        axes.plot(*simulated, color=ORANGE, linewidth=1.1, linestyle="--", label="Simulation")
        title += f": {percent(coupon.error_percent)} error"
    _mark_crack(axes, coupon, INK)
    if group:
        _mark_prediction(axes, coupon, group)
    label(axes, *_axis_names(kind), title)


def _mark_crack(axes: Axes, coupon: CouponResult, colour: Any) -> None:
    if coupon.observed_displacement is not None and coupon.observed_load is not None:
        where = _units(coupon)[1] * [[coupon.observed_displacement], [coupon.observed_load / 1000]]
        axes.plot(*where, "X", color=colour, mec=INK, markersize=8, label="Crack", zorder=3)


def _mark_prediction(axes: Axes, coupon: CouponResult, group: GroupResult) -> None:
    """A line, since the load is not known past the test. Loops overlap, so theirs is put in words."""
    per_mm = _units(coupon)[1][0, 0]
    if not group.reversals:
        _mark_range(axes, group, per_mm)
        return
    lines = (
        [f"Cracked in excursion {coupon.observed_excursion}"] if coupon.observed_excursion else []
    )
    if group.predicted_displacement is not None:
        axes.axvline(per_mm * group.predicted_displacement, **_PREDICTED)
        lines.append(f"Predicted in excursion {group.predicted_excursion}")
    box = {"facecolor": "white", "alpha": 0.85, "linewidth": 0, "pad": 1.5}
    axes.text(0.5, 0.4, "\n".join(lines), transform=axes.transAxes, ha="center", size=8.5, bbox=box)


def _mark_range(axes: Axes, group: GroupResult, per_mm: float) -> None:
    """On an axis of cumulative displacement. An open range runs to the edge."""
    if group.predicted_travel is not None:
        axes.axvline(per_mm * group.predicted_travel, **_PREDICTED)
    if group.earliest:
        start = per_mm * group.earliest.travel
        end = per_mm * group.latest.travel if group.latest else 1.1 * max(start, axes.get_xlim()[1])
        axes.axvspan(start, end, color=GREEN, alpha=0.12, linewidth=0, label="Its 90 % range")
        if not group.latest:
            axes.set_xlim(right=end)


def _draw_residual(axes: Axes, coupon: CouponResult, group: GroupResult | None) -> None:
    """Test less simulation along the whole test, so that cycles lie side by side."""
    assert coupon.measured and coupon.simulated
    kind, scale = _units(coupon)
    x, load = scale * _shown(coupon.measured)
    residual = load - (scale * _shown(coupon.measured, coupon.simulated))[1]
    # Summing the rows' steps would sum their noise too.
    ends = excursion_ends(x, load)
    loading = Loading(tuple(x[ends].tolist()))
    run = np.minimum(np.searchsorted(ends, np.arange(x.size)), ends.size - 1)
    travel = loading.ends[run] + np.abs(x - loading.corners[run])
    axes.axhline(0, color=INK, linewidth=0.6)
    axes.plot(travel, residual, color=BLUE, linewidth=0.8)
    if group:
        _mark_range(axes, group, scale[0, 0])
    along, unit = _axis_names(kind)[0], "kN" if kind == "force" else "MPa"
    along = f"Cumulative {along[0].lower()}{along[1:]}" if ends.size > 1 else along
    axes.locator_params(nbins=5)
    label(axes, along, f"Residual [{unit}]", "Test less simulation")


def coupon_plot(coupon: CouponResult, group: GroupResult | None = None) -> Plot:
    """The test against its simulation, with the crack that its `group` predicts.

    Beside it are the residual, and the neck or else the file as logged, if cleaning moved it.
    """
    assert coupon.raw
    sides: list[Callable[[Axes], None]] = []
    if coupon.simulated:
        sides.append(partial(_draw_residual, coupon=coupon, group=group))
    if coupon.neck:
        sides.append(partial(draw_neck, coupon=coupon))
    elif coupon.moved:
        sides.append(partial(_draw_logged, raw=coupon.raw))
    if on_one_axes():
        sides.clear()
    size = [(6.2, 3.9), (4.6, 3.1), (4.6, 1.85)][len(sides)]
    figure, all_axes = panels(1 + len(sides), 2, size)
    if sides[1:]:
        widen_first(all_axes)
    rows = 2 if coupon.neck else 1
    fix_margins(figure, title=0.3, legend_rows=rows)
    if not coupon.neck and not coupon.moved:
        all_axes[0].plot(*_shown(coupon.raw), color=GREY, linewidth=1)
    _draw(all_axes[0], coupon, group)
    for axes, draw in zip(all_axes[1:], sides, strict=True):
        draw(axes)
    legend_below(figure, 8 // rows)
    return figure


def _draw_logged(axes: Axes, raw: CurveData) -> None:
    axes.plot(*_shown(raw), color=GREY, linewidth=1)
    along, load = _axis_names(raw.kind)
    label(axes, along, load.replace("Engineering", "Eng."), "As logged")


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


def coupons_plot(coupons: Sequence[CouponResult], groups: Sequence[GroupResult] = ()) -> Plot:
    """The first curves of a campaign, a panel each, with the cracks that `groups` predict.

    On a single Axes of the caller's, all curves lie over one another.
    """
    curves = [coupon for coupon in coupons if coupon.measured]
    shown = curves[:MAX_PANELS]
    if on_one_axes() and curves[1:]:
        return _overlay(curves)
    figure, all_axes = panels(max(len(shown), 1), size=(3.7, 2.8) if len(shown) > 1 else (6.2, 3.9))
    for axes, coupon in zip(all_axes, shown, strict=False):
        _draw(axes, coupon, coupon.group_in(groups))
    if not shown:
        label(all_axes[0], *_axis_names("force"), "No coupon has a curve")
    legend_below(figure, 6 if len(shown) > 2 else 3)
    return figure


def _overlay(coupons: Sequence[CouponResult]) -> Plot:
    kinds = dict.fromkeys(_units(coupon)[0] for coupon in coupons)
    if len(kinds) > 1:
        loads = joined([_axis_names(kind)[1].lower().split(" [")[0] for kind in kinds])
        raise InputError(
            f"these curves are of {loads}, so they cannot share one axes. This plot needs "
            f"{min(len(coupons), MAX_PANELS)} axes, one for each coupon."
        )
    figure, (axes,) = panels(1)
    many = colormaps["turbo"](np.linspace(0, 1, len(coupons)))
    colours = list(many if coupons[len(SERIES) :] else SERIES)
    for coupon, colour in zip(coupons, colours, strict=False):
        assert coupon.measured
        # The space keeps a name that starts with an underscore in the legend.
        name = f" {shortened(coupon.name, 26)}"
        axes.plot(*_units(coupon)[1] * _shown(coupon.measured), color=colour, label=name)
    for coupon, colour in zip(coupons, colours, strict=False):
        if coupon.measured and coupon.simulated:
            simulated = _units(coupon)[1] * _shown(coupon.measured, coupon.simulated)
            axes.plot(*simulated, "--", color=INK, linewidth=0.6, label="Simulation")
        _mark_crack(axes, coupon, colour)
    label(axes, *_axis_names(*kinds))
    legend_below(figure)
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

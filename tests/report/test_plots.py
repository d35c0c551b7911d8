from functools import partial

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from stored import RELEASED, result_in, with_parameters

import calibrate
from calibrate.campaign.parameters import FlowCurve
from calibrate.errors import InputError
from calibrate.report import curves, outputs
from calibrate.report.members import Chart, member_plot
from calibrate.report.style import draw_on


@pytest.fixture(scope="module")
def result(demo):
    return result_in(demo[1])


@pytest.fixture(scope="module")
def plots(result):
    flow = FlowCurve(E=2e5, measured_to=0.1, plastic_strain=[0, 1], stress=[300, 700])
    named = outputs.plots_of(with_parameters(result, flow_curve=flow))
    pull = result.coupons[0]
    lives = pd.DataFrame({"Strain amplitude [%]": [1, 2, 3, 4], "Cycles": [900, 210, 100, 50]})
    rows = [(x, x % 2, 0, t, t * x / 9, 0.6, 1) for x in range(1, 5) for t in (0, 1)]
    run = pd.DataFrame(rows, columns=["x", "y", "z", "time", "peeq", "triaxiality", "lode"])
    return named | {
        "coupon": named[f"coupon {pull.name}"],
        "moved": partial(curves.coupon_plot, pull.model_copy(update={"moved": True})),
        "coupons": partial(curves.coupons_plot, result.coupons, result.groups),
        "cleaning": partial(curves.cleaning_plot, "a", pull.raw, pull.whole),
        "protocol": partial(curves.protocol_plot, pull, [3.0]),
        "member": partial(member_plot, [Chart("x", "y", {"a": ([1, 2], [3, 4])})] * 2),
        "fatigue": calibrate.fatigue(lives).plot,
        "assessment": calibrate.assess(run.assign(point=run["x"]), "SN490B").plot,
    }


PANELS = {"law": 2, "flow_curve": 2, "crack_probability": 10, "predicted_against_observed": 1}
PANELS |= {"damage": 10, "hardness": 1, "coupon": 2, "moved": 3, "coupons": 10, "cleaning": 2}
PANELS |= {"protocol": 1, "member": 2, "fatigue": 1, "assessment": 4}


@pytest.mark.parametrize(("name", "count"), [*PANELS.items(), ("moved", 1), ("coupons", 1)])
def test_each_plot_draws_into_the_callers_axes_and_leaves_the_rest(plots, name, count):
    figure = Figure()
    other, *mine = figure.subplots(1, count + 1)
    other.plot([0, 1], label="the caller's")

    def layout():
        places = [axes.get_position(original=True).bounds for axes in figure.axes]
        return (
            places,
            figure.get_size_inches().tolist(),
            len(figure.legends),
            len(other.get_children()),
        )

    before = layout()
    assert draw_on(mine[0] if count == 1 else np.array(mine), plots[name]) is figure
    assert all(axes.has_data() and axes.get_xlabel() for axes in mine) and layout() == before


def test_wrong_axes_are_refused_before_anything_is_drawn(plots):
    axes = Figure().subplots(3)
    with pytest.raises(InputError, match="needs 2 axes, and ax has 3"):
        draw_on(axes, plots["law"])
    with pytest.raises(InputError, match="several figures"):
        draw_on([axes[0], Figure().subplots()], plots["law"])
    with pytest.raises(InputError, match="must be matplotlib axes"):
        draw_on(Figure(), plots["law"])
    assert not any(each.has_data() for each in axes)
    assert len(draw_on(None, plots["law"]).axes) == 2


def test_curves_share_one_axes_only_in_the_same_units(result):
    figure, pull = Figure(), result.coupons[0]
    axes = figure.subfigures(2)[0].subplots()
    assert draw_on(axes, partial(curves.coupons_plot, result.coupons)) is figure
    names = {text.get_text().strip() for text in axes.get_legend().get_texts()}
    assert names >= {coupon.name for coupon in result.coupons if coupon.measured}
    smooth = pull.model_copy(update={"measured": pull.measured.model_copy(update={"kind": "true"})})
    with pytest.raises(InputError, match="needs 2 axes"):
        draw_on(axes, partial(curves.coupons_plot, [pull, smooth]))


def test_a_coupon_shows_its_residual_and_its_predicted_crack(result, plots):
    coupon = next(c for c in result.coupons if c.name == "bar_R2_cyclic_1")
    group, (loops, residual) = result.groups[coupon.group], plots[f"coupon {coupon.name}"]().axes
    for axes, at in ((loops, group.predicted_displacement), (residual, group.predicted_travel)):
        assert [x.get_xdata()[0] for x in axes.lines if x.get_label() == "Predicted crack"] == [at]
    travel, misfit = residual.lines[1].get_data()
    assert misfit == pytest.approx(np.subtract(coupon.measured.load, coupon.simulated) / 1000)
    assert travel[-1] == pytest.approx(coupon.observed_travel, rel=0.01)


def test_a_plot_that_needs_the_fracture_fit_is_not_drawn_ahead(result, monkeypatch):
    begun, pull = {}, result.coupons[0]
    monkeypatch.setattr(outputs, "ahead", begun.update)
    outputs.draw_ahead([pull, pull.model_copy(update={"name": "a", "used_for": ["hardening"]})])
    assert list(begun) == ["coupon a"]


def test_a_released_result_is_drawn_into_a_report(tmp_path):
    calibrate.load_result(RELEASED).report(tmp_path / "report.html")
    assert "The crack is predicted at 2.433 mm" in (tmp_path / "report.html").read_text("utf-8")


def test_every_public_plot_takes_axes(demo):
    folder = calibrate.demo_campaign().parent
    campaign = calibrate.load(folder / "tensile.csv")
    lives = pd.DataFrame({"Strain amplitude [%]": [1, 2, 3, 4], "Cycles": [900, 200, 80, 50]})
    for owner, count in (
        (campaign, 1),
        (campaign.coupons["tensile"], 1),
        (demo[0], 1),
        (demo[0].parameters, 2),
        (calibrate.inspect(folder / "tensile.csv"), 2),
        (calibrate.hardness(folder / "traverse.csv"), 1),
        (calibrate.fatigue(lives), 1),
    ):
        figure = Figure()
        axes = figure.subplots(1, count + 1)
        assert owner.plot(ax=axes[:count]) is figure
        assert [bool(each.lines) for each in axes] == [True] * count + [False]

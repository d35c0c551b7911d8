"""The runs of every steel, and two of them laid over one another."""

from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
from starlette.responses import Response

import calibrate
from calibrate import InputError
from calibrate.app.charts import Chart, empty_chart, series
from calibrate.app.result_pages import MOST_CHARTS
from calibrate.app.routing import Visit
from calibrate.app.runs import find_run, runs_of

_KINDS = ("first", "second")
_PATHS = {  # of true strain
    "The cyclic card in tension": [0, 0.2],
    "The cyclic card in cycles": [0, 0.01, -0.01, 0.02, -0.02, 0.04, -0.04, 0.04],
}


def law_charts(laws: dict[str, "calibrate.Parameters"]) -> list[Chart]:
    """The uniaxial response of two sets of constants, by their names in the legend."""
    charts = []
    for title, corners in _PATHS.items():
        legs = np.linspace(0, 1, 80, endpoint=False) ** 2  # dense where it yields
        steps = np.append(np.add.outer(np.arange(len(corners) - 1), legs), len(corners) - 1)
        strain = np.interp(steps, np.arange(len(corners)), corners)
        chart = empty_chart("true_strain", title)
        for (name, parameters), kind in zip(laws.items(), _KINDS, strict=True):
            frame = pd.DataFrame({"true_strain": strain, "stress": parameters.stress(strain)})
            chart["series"].append(series(frame, "stress", name, kind))
        charts.append(chart)
    return charts


def listing(visit: Visit) -> Response:
    rows = []
    for steel, workspace in visit.bench.steels.all().items():
        for run in runs_of(workspace):
            row: dict[str, Any] = {"steel": steel, "run": run}
            with suppress(InputError):  # opening it says what is wrong
                row["parameters"] = run.parameters.to_dict()
            rows.append(row)
    rows.sort(key=lambda row: row["run"].finished, reverse=True)
    return visit.render(
        "runs.html", rows=rows, laws=calibrate.Parameters.laws, models=calibrate.Parameters.models
    )


def show(visit: Visit) -> Response:
    """Each `pick` is a steel's number, a dot and a run's."""
    picks = [pick.partition(".") for pick in dict.fromkeys(visit.query.getlist("pick"))]
    if len(picks) != 2:
        raise InputError("tick two runs to lay over one another.")
    runs = [
        (steel, find_run(runs_of(visit.bench.steels.get(steel)), number))
        for steel, _, number in picks
    ]
    runs.sort(key=lambda pair: pair[1].finished)
    results = dict(zip("AB", (run.result for _, run in runs), strict=True))
    laws = {name: result.parameters for name, result in results.items()}
    return visit.render(
        "overlay.html",
        sides=list(zip(results, runs, results.values(), strict=True)),
        constants=_constants(*(result.to_frame() for result in results.values())),
        cracks=_cracks(results),
        charts=law_charts(laws) + _coupon_charts(results),
    )


def _constants(a: pd.DataFrame, b: pd.DataFrame) -> list[dict[str, Any]]:
    """The change is in %, and only within one law or model: C means something else in each."""
    rows: dict[tuple[str, str], dict[str, Any]] = {}
    for side, frame in (("a", a), ("b", b)):
        for row in frame.to_dict("records"):
            rows.setdefault((row["section"], row["name"]), dict(row))[side] = row
    for row in rows.values():
        if (
            "a" in row
            and "b" in row
            and row["a"]["model"] == row["b"]["model"]
            and row["a"]["value"]
        ):
            row["change"] = round(100 * (row["b"]["value"] / row["a"]["value"] - 1), 1) + 0.0
    sections = list(dict.fromkeys(section for section, _ in rows))
    return sorted(rows.values(), key=lambda row: sections.index(row["section"]))


def _cracks(results: dict[str, "calibrate.Result"]) -> dict[str, dict[str, Any]]:
    groups: dict[str, dict[str, Any]] = {}
    for side, result in results.items():
        for row in result.cracks.to_dict("records"):
            groups.setdefault(row["group"], {})[side] = row
    return groups


def _coupon_charts(results: dict[str, "calibrate.Result"]) -> list[Chart]:
    """Of the coupons that have one name in both. Two steels' measured curves differ, too."""
    a, b = (result.curves for result in results.values())
    common = [name for name in a if name in b and a[name].columns[0] == b[name].columns[0]]
    charts = []
    for name in common[:MOST_CHARTS]:
        chart = empty_chart(a[name].columns[0], name)
        same = a[name]["measured"].equals(b[name]["measured"])
        chart["series"].append(
            series(a[name], "measured", "Measured" if same else "A, measured", "measured")
        )
        if not same:
            chart["series"].append(series(b[name], "measured", "B, measured", "other"))
        for side, curves, kind in zip(results, (a, b), _KINDS, strict=True):
            chart["series"].append(series(curves[name], "simulated", side, kind))
        charts.append(chart)
    return charts

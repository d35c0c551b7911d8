"""A run: starting it, its result, and the studies of it."""

import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd
from starlette.responses import FileResponse, Response

import calibrate
from calibrate import InputError
from calibrate.app.charts import Chart, empty_chart, series
from calibrate.app.job import Progress, Task
from calibrate.app.routing import Answer, Visit, download
from calibrate.app.runs import Run, find_run, runs_of

MOST_CHARTS = 60
_REPORT_POLICY = (
    "default-src 'none'; img-src data:; style-src 'unsafe-inline'; frame-ancestors 'none'"
)


def run_of(visit: Visit) -> Run:
    return find_run(runs_of(visit.workspace), visit.query.get("run"))


def start_run(visit: Visit) -> Answer:
    workspace = visit.workspace

    def work(progress: Progress) -> str:
        runs_of(workspace)  # keeps the result that this one will replace
        with workspace.lock:
            campaign, content = workspace.load(), workspace.campaign.read_bytes()
        campaign.fit(progress=progress, out=workspace.results)
        runs_of(workspace, content)
        return visit.link("/result")

    visit.bench.job.start(Task("run", workspace, work))
    return {"go": visit.link("/")}


def _study(visit: Visit, name: str, method: Callable[..., "calibrate.Tables"]) -> Answer:
    run = run_of(visit)
    address = visit.link("/result", run=run.number)

    def work(progress: Progress) -> str:
        method(run.load(run.draft()), progress=progress).save(run.folder)
        return f"{address}#{name}"

    visit.bench.job.start(Task(name, run.workspace, work))
    return {"go": address}


def validate(visit: Visit) -> Answer:
    return _study(visit, "validation", calibrate.Campaign.validate)


def compare(visit: Visit) -> Answer:
    return _study(visit, "comparison", calibrate.Campaign.compare)


def cancel(visit: Visit) -> Answer:
    visit.bench.job.cancel()
    return {"go": visit.link("/")}


def _studied(run: Run, name: str) -> dict[str, list[dict[str, Any]]]:
    """The rows of a study's tables, by fit."""
    paths = {fit: run.folder / f"{name}_{fit}.csv" for fit in ("hardening", "fracture")}
    texts = dict.fromkeys(("name", "group"), str)
    return {
        fit: pd.read_csv(path, dtype=texts, keep_default_na=False, na_values=[""]).to_dict(
            "records"
        )
        for fit, path in paths.items()
        if path.is_file()
    }


def _plots(run: Run) -> list[str]:
    folder = run.folder / "plots"
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*.png"))


def _fit_charts(result: "calibrate.Result") -> list[Chart]:
    """The worst first."""
    errors, charts = result.coupons.set_index("name")["error_percent"], []
    curves = result.curves
    for name in sorted(curves, key=lambda name: -errors[name])[:MOST_CHARTS]:
        frame = curves[name]
        chart = empty_chart(frame.columns[0], f"{name}: {errors[name]:.1f} % off")
        chart["series"] = [
            series(frame, "measured", "Measured", "measured"),
            series(frame, "simulated", "Simulated", "first"),
        ]
        charts.append(chart)
    return charts


def _first_format(result: "calibrate.Result") -> str:
    """Where the constants do not hold for cycles, the card to take is the flow curve's."""
    stored = result.parameters.to_dict()
    monotonic = any(each["code"] == "monotonic-only" for each in stored.get("warning_details", []))
    return "abaqus-table" if monotonic and "flow_curve" in stored else "abaqus"


def show(visit: Visit) -> Response:
    runs = runs_of(visit.workspace)
    run = find_run(runs, visit.query.get("run"))
    result = run.result
    return visit.render(
        "result.html",
        run=run,
        runs=runs,
        result=result,
        verdict=result.verdict,
        first_format=_first_format(result),
        current=visit.workspace.is_current(result),
        constants=result.to_frame().to_dict("records"),
        cracks=result.cracks.to_dict("records"),
        tensile=result.tensile.to_dict("records"),
        charts=_fit_charts(result),
        plots=_plots(run),
        validation=_studied(run, "validation"),
        comparison=_studied(run, "comparison"),
        laws=calibrate.Parameters.laws,
        models=calibrate.Parameters.models,
    )


def plot(visit: Visit) -> Response:
    run = run_of(visit)
    if visit.name not in _plots(run):
        raise InputError("there is no such plot.")
    return FileResponse(run.folder / "plots" / visit.name, media_type="image/png")


def report(visit: Visit) -> Response:
    run = run_of(visit)
    if not (run.folder / "report.html").is_file():
        run.result.report(run.folder / "report.html")
    headers = {"Content-Security-Policy": _REPORT_POLICY}
    return FileResponse(run.folder / "report.html", media_type="text/html", headers=headers)


def card(visit: Visit) -> Response:
    form, units = visit.query.get("format", ""), visit.query.get("units", "mm-N-MPa")
    name = calibrate.Parameters.formats.get(form, "card")
    with tempfile.TemporaryDirectory() as folder:
        run_of(visit).result.export(form, Path(folder, name), units=units)
        return download(Path(folder, name).read_bytes(), name)

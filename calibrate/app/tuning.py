"""Move a hardening constant by hand, and see the curves follow. The run stays as it is."""

from functools import lru_cache

from starlette.responses import Response

import calibrate
from calibrate import InputError
from calibrate.app.charts import empty_chart, series
from calibrate.app.fields import Form, changes, numbers
from calibrate.app.overlay import law_charts
from calibrate.app.result_pages import run_of
from calibrate.app.routing import Answer, Visit, figures
from calibrate.app.runs import Run
from calibrate.app.settings_form import constants_of, limit
from calibrate.app.views import alone
from calibrate.app.workspace import Draft, find_coupon
from calibrate.runtime.files import coupon_name


def _shown(run: Run) -> dict[str, str]:
    parameters = run.parameters
    return {name: figures(parameters[name], 5) for name in constants_of(run.draft())["hardening"]}


def _moved(run: Run, form: Form) -> dict[str, float]:
    changed = changes(_shown(run), form)
    return numbers(changed, *changed)


def show(visit: Visit) -> Response:
    run = run_of(visit)
    draft = run.draft()
    coupons = [
        coupon_name(e) for e in draft["coupons"] if "file" in e and e.get("edge") != "gas-cut"
    ]
    units = constants_of(draft)["hardening"]
    return visit.render("tune.html", run=run, values=_shown(run), units=units, coupons=coupons)


@lru_cache(maxsize=8)
def _campaign(run: Run, name: str) -> "calibrate.Campaign":
    """One coupon for the hardening fit alone. A tensile test is shown up to its neck."""
    draft: Draft = {"material": {}, "specimens": {}} | run.draft()
    entry = find_coupon(draft, name)
    entry = entry | {"use": ["hardening"], "clean": entry.get("clean", {}) | {"neck": "ignore"}}
    return run.load(alone(draft, entry))


def curves(visit: Visit) -> Answer:
    run, name = run_of(visit), visit.form.get("coupon")
    # Without the flow curve, which would stand in for these constants in a tensile test.
    fitted = calibrate.load_parameters({"hardening": run.parameters.to_dict()["hardening"]})
    moved = _moved(run, visit.form)
    laws = {"As fitted": fitted, "As moved": fitted.replace(moved) if moved else fitted}
    charts = law_charts(laws)
    if name:
        results = [_campaign(run, name).fit(hardening=law, progress=False) for law in laws.values()]
        frame = results[0].curves[name]
        chart = empty_chart(frame.columns[0], name)
        chart["series"].append(series(frame, "measured", "Measured", "measured"))
        for label, result, kind in zip(laws, results, ("first", "second"), strict=True):
            label += f": {result.coupons['error_percent'][0]:.1f} % off"
            chart["series"].append(series(result.curves[name], "simulated", label, kind))
        charts.insert(0, chart)
    return {"charts": charts}


def hold(visit: Visit) -> Answer:
    moved = _moved(run_of(visit), visit.form)
    if not moved:
        raise InputError("no constant has been moved.")
    with visit.workspace.editing() as draft:
        for name, value in moved.items():
            if name not in constants_of(draft)["hardening"]:
                raise InputError(f"the campaign now has another law, with no {name}.")
            limit(draft, "hardening", name, value, [])
    text = f"The campaign now holds {', '.join(moved)}. Run it again to fit the others."
    return {"go": visit.link("/"), "message": text}

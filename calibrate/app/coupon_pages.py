"""One coupon: its own page, and its turn in the review of cracks."""

from starlette.responses import Response

from calibrate import InputError
from calibrate.app import coupon_form
from calibrate.app.charts import record_chart
from calibrate.app.fields import changes, check_stamp
from calibrate.app.routing import Answer, Visit, figures
from calibrate.app.table import can_review
from calibrate.app.table_form import drop_unused
from calibrate.app.views import alone, coupon_view, file_view
from calibrate.app.workspace import Draft, find_coupon
from calibrate.runtime.files import coupon_name

_CRACK_FIELDS = ("crack", "excursion", "displacement")


def _values(visit: Visit, draft: Draft, entry: Draft) -> dict:
    view = coupon_view(visit.workspace, alone(draft, entry))
    fields = coupon_form.shown_coupon(draft, entry)
    if view.crack and fields["crack"] != "given":
        fields |= {name: figures(value, 6) for name, value in view.crack.items()}
    return {
        "entry": entry,
        "view": view,
        "fields": fields,
        "chart": None if view.curve is None else record_chart(view.curve),
        "at_end": draft.get("crack") == "end",
        "stamp": coupon_form.coupon_stamp(draft, entry),
    }


def show(visit: Visit) -> Response:
    draft = visit.workspace.draft()
    entry = find_coupon(draft, visit.name)
    values = _values(visit, draft, entry)
    curve = values["view"].curve
    return visit.render(
        "coupon.html",
        file=file_view(visit.workspace, entry) if "file" in entry else None,
        used=set() if curve is None else set(curve["line"].tolist()),
        specimens={name: coupon_form.shown_specimen(s) for name, s in draft["specimens"].items()},
        **values,
    )


def _reviewed(draft: Draft) -> list[str]:
    return [coupon_name(entry) for entry in draft["coupons"] if can_review(draft, entry)]


def review(visit: Visit) -> Response:
    """With no name, it starts at the first record whose crack has not been stated."""
    draft = visit.workspace.draft()
    names = _reviewed(draft)
    if not names:
        raise InputError(
            "there is no notched record to review. Add files, and give their specimens."
        )
    unstated = (name for name in names if "crack" not in find_coupon(draft, name))
    name = visit.name if visit.name in names else next(unstated, names[0])
    values = _values(visit, draft, find_coupon(draft, name))
    if values["fields"]["crack"] == "detect":
        # Accepting states what was found. An undecided record has nothing to accept.
        found = {"crack": "end", "crack (detected)": "given", "run-out (detected)": "none"}
        values["fields"]["crack"] = found.get(values["view"].outcome, "")
    return visit.render("review.html", names=names, place=names.index(name), **values)


def save_review(visit: Visit) -> Answer:
    with visit.workspace.editing() as draft:
        entry, form = find_coupon(draft, visit.name), visit.form
        check_stamp(form.get("stamp"), coupon_form.coupon_stamp(draft, entry))
        if not form.get("crack"):
            raise InputError("say where it cracked, or that it is a run-out.")
        sent = {name: form.get(name, "") for name in _CRACK_FIELDS}
        coupon_form.save_row(entry, changes(coupon_form.shown_row(entry), sent))
        if problem := coupon_view(visit.workspace, alone(draft, entry)).problem:
            raise InputError(problem)
    names = _reviewed(draft)
    later = names[names.index(visit.name) + 1 :] if visit.name in names else []
    if later:
        return {"go": visit.link("/review", name=later[0])}
    return {"go": visit.link("/"), "message": "That was the last record."}


def add(visit: Visit) -> Answer:
    with visit.workspace.editing() as draft:
        return {"go": visit.link("/coupon", name=coupon_form.add_protocol_coupon(draft))}


def save(visit: Visit) -> Answer:
    with visit.workspace.editing() as draft:
        name, remarks = coupon_form.save_coupon(draft, visit.name, visit.form)
    return {"go": visit.link("/coupon", name=name), "message": "Saved.", "remarks": remarks}


def remove(visit: Visit) -> Answer:
    with visit.workspace.editing() as draft:
        draft["coupons"].remove(find_coupon(draft, visit.name))
        drop_unused(draft)
    return {"go": visit.link("/")}

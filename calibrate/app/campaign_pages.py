"""A steel's campaign: its files, its table of coupons and its settings."""

import io

from starlette.responses import JSONResponse, Response

from calibrate import InputError, Parameters
from calibrate.app import settings_form, table_form, uploads
from calibrate.app.coupon_form import shown_specimen
from calibrate.app.fields import check_stamp, numbers
from calibrate.app.routing import Answer, Visit, download
from calibrate.app.runs import runs_of
from calibrate.app.table import UNDECIDED, can_review, guess_specimens
from calibrate.app.views import read_traverse, traverse_view
from calibrate.app.workspace import SHAPES, SIZES, find_coupon
from calibrate.runtime.files import SUFFIXES

MAX_UPLOAD = 100_000_000  # bytes

# Seconds to wait for files to be read: by the table, and by the script that then fills it in.
_TABLE_PATIENCE, _SCRIPT_PATIENCE = 0.1, 2.0
_FEW = 30  # files. Reading more would slow the table's own drawing, so its script starts that.


def home(visit: Visit) -> Response:
    workspace = visit.workspace
    draft = workspace.draft()
    rows = visit.bench.checker.rows(workspace, draft, _TABLE_PATIENCE, _FEW)
    guess_specimens(draft, rows)
    guessed = {row.guess: {} for row in rows if row.guess} | draft["specimens"]
    problems: dict[str, list[str]] = {}
    for row in rows:
        if row.view and row.state == "mend":
            problems.setdefault(row.view.problem, []).append(row.name)
    traverse, traverse_labels = traverse_view(workspace, draft)
    return visit.render(
        "home.html",
        draft=draft,
        rows=rows,
        problems=problems,
        specimens={name: shown_specimen(specimen) for name, specimen in guessed.items()},
        sizes=[size for size in SIZES if any(size in row.sizes for row in rows)],
        reviewable=any(can_review(draft, row.entry) for row in rows),
        table_stamp=table_form.table_stamp(draft),
        traverse=traverse,
        traverse_labels=traverse_labels,
        stamp=settings_form.settings_stamp(draft),
        settings=settings_form.shown_settings(draft),
        constants=settings_form.constants_of(draft),
        heading=settings_form.REPORT,
        laws=Parameters.laws,
        models=Parameters.models,
        has_result=bool(runs_of(workspace)),
        accept=",".join([*SUFFIXES, ".toml"]),
        limit=MAX_UPLOAD,
        folder=workspace.folder.relative_to(visit.bench.steels.folder.parent).as_posix(),
    )


def checked(visit: Visit) -> Response:
    rows = visit.bench.checker.rows(visit.workspace, visit.workspace.draft(), _SCRIPT_PATIENCE)
    return JSONResponse({"left": sum(row.view is None for row in rows)})


def sketch(visit: Visit) -> Response:
    shape = visit.query.get("shape", "")
    try:
        sizes = numbers(visit.query, *SHAPES.dimensions.get(shape, ()))
        return JSONResponse({"svg": SHAPES.sketch(shape, **sizes)})
    except InputError as error:
        return JSONResponse({"error": visit.plain(error)})


def hardness(visit: Visit) -> Response:
    picture = io.BytesIO()
    read_traverse(visit.workspace, visit.workspace.draft()).plot().savefig(picture, dpi=100)
    return Response(picture.getvalue(), media_type="image/png")


def archive(visit: Visit) -> Response:
    return download(visit.workspace.as_zip(), "campaign.zip")


def upload(visit: Visit) -> Answer:
    return uploads.add_upload(visit.workspace, visit.name, visit.body, "wait" in visit.query)


def paste(visit: Visit) -> Answer:
    return {"go": visit.link("/")} | uploads.add_pasted(visit.workspace, visit.body)


def demo(visit: Visit) -> Answer:
    uploads.load_demo(visit.workspace)
    return {"go": visit.link("/")}


def start_again(visit: Visit) -> Answer:
    runs_of(visit.workspace)  # keeps the last result while its campaign is at hand
    visit.workspace.start_again()
    return {"go": visit.link("/")}


def add_steel(visit: Visit) -> Answer:
    return {"go": visit.link("/", steel=visit.bench.steels.add())}


def save_settings(visit: Visit) -> Answer:
    with visit.workspace.editing() as draft:
        remarks = settings_form.save_settings(draft, visit.form)
    return {"go": visit.link("/"), "message": "Saved.", "remarks": remarks}


def save_table(visit: Visit) -> Answer:
    with visit.workspace.editing() as draft:
        remarks = table_form.save_table(draft, visit.form)
    return {"go": visit.link("/"), "message": "Saved.", "remarks": remarks}


def settle(visit: Visit) -> Answer:
    """Decide the undecided records, if they are those that the page showed."""
    workspace, at_end = visit.workspace, visit.form.get("crack") == "end"
    seen = workspace.draft()
    rows = visit.bench.checker.rows(workspace, seen, None)
    shown = {value for field, value in visit.form.items() if field.startswith("coupon_")}
    names = [row.name for row in rows if row.state == UNDECIDED and row.name in shown]
    with workspace.editing() as draft:
        check_stamp(table_form.table_stamp(seen), table_form.table_stamp(draft))
        for name in names:
            find_coupon(draft, name)["crack"] = "end" if at_end else False
    outcome = "cracked at the end" if at_end else "run-outs"
    return {"go": visit.link("/"), "message": f"Records settled as {outcome}: {len(names)}."}

"""How a request is answered. A change is sent by the page's script, and answered in JSON."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any
from urllib.parse import parse_qsl, urlencode

import pandas as pd
from jinja2 import Environment, PackageLoader
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import QueryParams
from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, Response
from starlette.routing import Route

from calibrate import CalibrateError
from calibrate.app import coupon_form, reading
from calibrate.app.fields import Form
from calibrate.app.job import Job
from calibrate.app.steels import FIRST, Steels
from calibrate.app.table import Checker
from calibrate.app.workspace import SHAPES, SIZES, Workspace
from calibrate.runtime.advice import FIELDS, PAGE, speaking

MAX_FORM = 200_000  # bytes

Answer = dict[str, Any]  # where to `go`, and any `message` and `remarks` to show there


def figures(value: Any, count: int = 4) -> str:
    if not isinstance(value, str) and pd.isna(value):
        return ""
    return f"{float(f'{value:.{count}g}') + 0.0:.12g}" if isinstance(value, float) else str(value)


def _words(name: str) -> str:
    return name[:1].upper() + name[1:].replace("_", " ")


TEMPLATES = Environment(
    loader=PackageLoader("calibrate.app"), autoescape=True, trim_blocks=True, lstrip_blocks=True
)
TEMPLATES.filters.update(figures=figures, words=_words)
TEMPLATES.globals.update(
    reading=reading, labels=FIELDS, choices=coupon_form, shapes=SHAPES, all_sizes=SIZES
)


@dataclass
class Bench:
    """What every request shares."""

    steels: Steels
    job: Job
    checker: Checker


@dataclass
class Visit:
    """One request, about the steel that its `steel` names, or the first."""

    bench: Bench
    query: QueryParams
    body: bytes = b""

    @property
    def steel(self) -> str:
        return self.query.get("steel", FIRST)

    @property
    def workspace(self) -> Workspace:
        return self.bench.steels.get(self.steel)

    @property
    def name(self) -> str:
        return self.query.get("name", "")

    @property
    def form(self) -> Form:
        return dict(parse_qsl(self.body.decode(errors="replace"), keep_blank_values=True))

    def link(self, path: str, **query: str) -> str:
        query = {"steel": self.steel} | query
        if query["steel"] == FIRST:
            del query["steel"]
        return f"{path}?{urlencode(query)}" if query else path

    def render(self, template: str, code: int = 200, **values: Any) -> Response:
        steels, job = self.bench.steels.all(), self.bench.job
        values |= {"steels": {number: each.name() for number, each in steels.items()}}
        values |= {"steel": self.steel, "link": self.link, "status": job.status, "task": job.task}
        values["own_task"] = job.task is not None and job.task.workspace is steels.get(self.steel)
        return HTMLResponse(TEMPLATES.get_template(template).render(values), code)

    def plain(self, error: CalibrateError) -> str:
        steels = self.bench.steels.all()
        return steels.get(self.steel, steels[FIRST]).plain(error)


def download(content: bytes, name: str) -> Response:
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    return Response(content, media_type="application/octet-stream", headers=headers)


def page(bench: Bench, path: str, show: Callable[[Visit], Response]) -> Route:
    @speaking(PAGE)
    def endpoint(request: Request) -> Response:
        visit = Visit(bench, request.query_params)
        try:
            return show(visit)
        except CalibrateError as error:
            return visit.render("base.html", 400, problem=visit.plain(error))

    return Route(path, endpoint)


def change(bench: Bench, path: str, act: Callable[[Visit], Answer], limit: int) -> Route:
    async def endpoint(request: Request) -> Response:
        body = await _body(request, limit)
        visit = Visit(bench, request.query_params, body or b"")
        if body is None:
            fault = f"{visit.name}: it is over the limit of {limit / 1e6:g} MB."
            return JSONResponse({"error": fault.removeprefix(": ")}, 413)
        try:
            return JSONResponse(await run_in_threadpool(speaking(PAGE)(act), visit))
        except CalibrateError as error:
            return JSONResponse({"error": visit.plain(error)}, 400)

    return Route(path, endpoint, methods=["POST"])


async def _body(request: Request, limit: int) -> bytes | None:
    """None past the limit, whatever length the sender claims."""
    if int(request.headers.get("content-length", 0)) > limit:
        return None
    content = bytearray()
    async for piece in request.stream():
        content += piece
        if len(content) > limit:
            return None
    return bytes(content)

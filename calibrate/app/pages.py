"""The routes. A change is sent by the page's script, and answered in JSON with where to go next."""

import io
import tempfile
from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, urlencode

import pandas as pd
from jinja2 import Environment, PackageLoader
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import FileResponse, HTMLResponse, JSONResponse, Response
from starlette.routing import Route

import calibrate
from calibrate import CalibrateError, InputError
from calibrate.app import forms, reading
from calibrate.app.fields import Form
from calibrate.app.job import Job
from calibrate.app.views import coupon_view, read_traverse, traverse_view
from calibrate.app.workspace import Workspace, find_coupon
from calibrate.runtime.advice import FIELDS, PAGE, speaking
from calibrate.runtime.files import SUFFIXES

MAX_UPLOAD = 100_000_000  # bytes
_MAX_FORM = 200_000
_REPORT_POLICY = (
    "default-src 'none'; img-src data:; style-src 'unsafe-inline'; frame-ancestors 'none'"
)

Answer = dict[str, str]


def _figures(value: Any, count: int = 4) -> str:
    if pd.isna(value):
        return ""
    return f"{float(f'{value:.{count}g}'):.12g}" if isinstance(value, float) else str(value)


def _download(content: bytes, name: str) -> Response:
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    return Response(content, media_type="application/octet-stream", headers=headers)


def _coupon_address(name: str) -> str:
    return f"/coupon?{urlencode({'name': name})}"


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


class Pages:
    def __init__(self, workspace: Workspace) -> None:
        self.workspace, self.job = workspace, Job(workspace)
        self._templates = Environment(loader=PackageLoader("calibrate.app"), autoescape=True)
        self._templates.filters.update(figures=_figures, address=_coupon_address)
        self._templates.globals.update(reading=reading, fields=FIELDS)

    def routes(self) -> list[Route]:
        pages = {
            "/": self.home,
            "/coupon": self.coupon,
            "/result": self.result,
            "/status": lambda request: JSONResponse(self.job.status),
            "/plot": self.plot,
            "/sketch": self.sketch,
            "/hardness.png": self.hardness,
            "/report.html": self.report,
            "/card": self.card,
            "/campaign.zip": lambda request: _download(self.workspace.as_zip(), "campaign.zip"),
        }
        changes: dict[str, Callable[[str, Form], str | None]] = {
            "/demo": lambda name, form: self.workspace.load_demo(),
            "/start-again": lambda name, form: self.workspace.start_again(),
            "/run": lambda name, form: self.job.start(),
            "/cancel": lambda name, form: self.job.cancel(),
            "/settings": self.save_settings,
            "/coupon/add": self.add_coupon,
            "/coupon/save": self.save_coupon,
            "/coupon/remove": self.remove_coupon,
        }

        def submitted(
            change: Callable[[str, Form], str | None],
        ) -> Callable[[str, bytes], Answer]:
            return lambda name, body: {
                "go": change(name, dict(parse_qsl(body.decode(errors="replace")))) or "/"
            }

        def upload(name: str, body: bytes) -> Answer:
            return {"message": self.workspace.add_upload(name, body)}

        return [
            *(Route(path, self._page(show)) for path, show in pages.items()),
            *(
                Route(path, self._change(submitted(c), _MAX_FORM), methods=["POST"])
                for path, c in changes.items()
            ),
            Route("/upload", self._change(upload, MAX_UPLOAD), methods=["POST"]),
        ]

    def _page(self, show: Callable[[Request], Response]) -> Callable[[Request], Response]:
        def endpoint(request: Request) -> Response:
            try:
                with speaking(PAGE):
                    return show(request)
            except CalibrateError as error:
                return self._render("base.html", 400, problem=self.workspace.plain(error))

        return endpoint

    def _change(
        self, act: Callable[[str, bytes], Answer], limit: int
    ) -> Callable[[Request], Awaitable[Response]]:
        async def endpoint(request: Request) -> Response:
            name, body = request.query_params.get("name", ""), await _body(request, limit)
            if body is None:
                return JSONResponse(
                    {"error": f"{name}: it is over the limit of {limit / 1e6:g} MB."}, 413
                )
            try:
                return JSONResponse(await run_in_threadpool(speaking(PAGE)(act), name, body))
            except CalibrateError as error:
                return JSONResponse({"error": self.workspace.plain(error)}, 400)

        return endpoint

    def _render(self, template: str, code: int = 200, **values: Any) -> Response:
        return HTMLResponse(self._templates.get_template(template).render(values), code)

    def home(self, request: Request) -> Response:
        draft = self.workspace.draft()
        return self._render(
            "home.html",
            draft=draft,
            coupons=[(e, coupon_view(self.workspace, draft, e)) for e in draft["coupons"]],
            traverse=traverse_view(self.workspace, draft),
            stamp=forms.settings_stamp(draft),
            laws=calibrate.Parameters.laws,
            status=self.job.status,
            has_result=self.workspace.has_result(),
            accept=",".join([*SUFFIXES, ".toml"]),
            limit=MAX_UPLOAD,
            folder=self.workspace.folder.name,
        )

    def coupon(self, request: Request) -> Response:
        draft = self.workspace.draft()
        entry = find_coupon(draft, request.query_params.get("name", ""))
        view = coupon_view(self.workspace, draft, entry)
        return self._render(
            "coupon.html",
            entry=entry,
            view=view,
            at_end=draft.get("crack") == "end",
            specimens=draft["specimens"],
            specimen=draft["specimens"].get(entry.get("specimen"), {}),
            stamp=forms.coupon_stamp(draft, entry),
            forms=forms,
        )

    def sketch(self, request: Request) -> Response:
        try:
            return JSONResponse({"svg": forms.sketch(dict(request.query_params))})
        except InputError as error:
            return JSONResponse({"error": str(error)})

    def _result(self) -> "calibrate.Result":
        result = self.workspace.result()
        if result is None:
            raise InputError("there is no result yet. Run the calibration first.")
        return result

    def _plots(self) -> list[str]:
        folder = self.workspace.results / "plots"
        return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*.png"))

    def result(self, request: Request) -> Response:
        result = self._result()
        return self._render(
            "result.html",
            result=result,
            current=self.workspace.is_current(result),
            constants=result.to_frame().to_dict("records"),
            cracks=result.cracks.to_dict("records"),
            plots=self._plots(),
        )

    def plot(self, request: Request) -> Response:
        name = request.query_params.get("name")
        if name is None or name not in self._plots():
            raise InputError("there is no such plot.")
        return FileResponse(self.workspace.results / "plots" / name, media_type="image/png")

    def hardness(self, request: Request) -> Response:
        picture = io.BytesIO()
        read_traverse(self.workspace, self.workspace.draft()).plot().savefig(picture, dpi=100)
        return Response(picture.getvalue(), media_type="image/png")

    def report(self, request: Request) -> Response:
        self._result()
        return FileResponse(
            self.workspace.results / "report.html",
            media_type="text/html",
            headers={"Content-Security-Policy": _REPORT_POLICY},
        )

    def card(self, request: Request) -> Response:
        form, units = (
            request.query_params.get("format", ""),
            request.query_params.get("units", "mm-N-MPa"),
        )
        name = calibrate.Parameters.formats.get(form, "card")
        with tempfile.TemporaryDirectory() as folder:
            self._result().export(form, Path(folder, name), units=units)
            return _download(Path(folder, name).read_bytes(), name)

    def save_settings(self, name: str, form: Form) -> None:
        with self.workspace.editing() as draft:
            forms.save_settings(draft, form)

    def add_coupon(self, name: str, form: Form) -> str:
        with self.workspace.editing() as draft:
            return _coupon_address(forms.add_protocol_coupon(draft))

    def save_coupon(self, name: str, form: Form) -> str:
        with self.workspace.editing() as draft:
            return _coupon_address(forms.save_coupon(draft, name, form))

    def remove_coupon(self, name: str, form: Form) -> None:
        with self.workspace.editing() as draft:
            draft["coupons"].remove(find_coupon(draft, name))

"""Start the page."""

import os
import secrets
import socket
import sys
import webbrowser
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager
from pathlib import Path

import uvicorn
from starlette.applications import Starlette
from starlette.middleware import Middleware
from starlette.responses import Response
from starlette.routing import Mount
from starlette.staticfiles import StaticFiles
from starlette.types import Scope

from calibrate import InputError
from calibrate.app.guard import Guard, is_loopback
from calibrate.app.job import Job
from calibrate.app.pages import routes
from calibrate.app.routing import TEMPLATES, Bench
from calibrate.app.steels import Steels
from calibrate.app.table import Checker

# Windows takes these from its registry, where .js is often text, which a browser will not run.
_MEDIA_TYPES = {".js": "text/javascript; charset=utf-8", ".css": "text/css; charset=utf-8"}


class _Assets(StaticFiles):
    async def get_response(self, path: str, scope: Scope) -> Response:
        response = await super().get_response(path, scope)
        response.headers["content-type"] = _MEDIA_TYPES[Path(path).suffix.lower()]
        return response


def create_app(folder: Path, token: str | None, names: Sequence[str]) -> Starlette:
    bench = Bench(Steels(folder), Job(), Checker())
    for template in TEMPLATES.list_templates():
        TEMPLATES.get_template(template)  # compiled now, so that the first page need not wait

    @asynccontextmanager
    async def lifespan(app: Starlette) -> AsyncIterator[None]:
        yield
        bench.job.cancel(wait=True)
        bench.checker.close()

    static = Mount("/static", _Assets(directory=Path(__file__).with_name("static")))
    guard = Middleware(Guard, token=token, names=names)
    return Starlette(routes=[*routes(bench), static], middleware=[guard], lifespan=lifespan)


def serve(folder: Path, host: str, port: int, names: Sequence[str]) -> None:
    """Another name means a proxy or a network, so it needs the token even on loopback."""
    token = None if is_loopback(host) and not names else secrets.token_urlsafe(24)
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family)
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno and error.errno > 0 else error.strerror
        raise InputError(
            f"cannot listen on {host}, port {port} ({reason}). Try another --port."
        ) from None
    with listener:
        app = create_app(folder, token, [host, socket.gethostname(), *names])
        shown = (
            socket.gethostname()
            if host in ("0.0.0.0", "::")
            else f"[{host}]"
            if ":" in host
            else host
        )
        address = f"http://{shown}:{port}/" + (f"?token={token}" if token else "")
        print(f"Open {address}\nWork is saved in {folder}. Stop with Ctrl+C.", flush=True)
        if token is None and sys.stdout.isatty():
            webbrowser.open(address)
        uvicorn.Server(uvicorn.Config(app, log_level="warning", ws="none")).run([listener])

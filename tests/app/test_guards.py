"""Who may reach the page, and what an upload may do."""

import json
import os
from urllib.parse import urlencode, urlsplit

from browsing import ask
from simulated import smooth_file

import calibrate
from benchmarks.measure import serving


def test_foreign_hosts_and_origins_are_refused(server):
    assert server.startswith("http://127.0.0.1:")
    assert (
        ask(server)[0] == 200 and "default-src 'self'" in ask(server)[2]["content-security-policy"]
    )
    assert ask(server, Host="lab.example")[0] == 403
    for origin in ("http://lab.example", "http://127.0.0.1:1", "null"):
        assert ask(server, "/demo", b"", Origin=origin)[0] == 403
    assert (
        ask(server, "/campaign.zip", Sec_Fetch_Site="cross-site", Sec_Fetch_Mode="no-cors")[0]
        == 403
    )
    assert "Load the demo" in ask(server)[1]


def test_a_server_with_another_name_needs_its_token(need, tmp_path):
    need("uvicorn", module=True)
    with serving(tmp_path / "work", "--allow-host", "lab.example") as address:
        assert [ask(address, path)[0] for path in ("/", "/?token=guess", "/static/page.js")] == [
            401
        ] * 3
        status, _, headers = ask(address, f"/?{urlsplit(address).query}")
        cookie = headers["set-cookie"].split(";")[0]
        assert status == 303 and ask(address, Cookie=cookie, Host="lab.example")[0] == 200
        assert ask(address, Cookie=cookie, Host="other.example")[0] == 403


def test_only_loopback_goes_without_a_token(need):
    need("starlette", module=True)
    from calibrate.app.guard import is_loopback

    assert [is_loopback(host) for host in ("127.0.0.1", "::1", "localhost")] == [True] * 3
    assert not any(map(is_loopback, ("0.0.0.0", "::", "", "192.0.2.1", "localhost.example")))


def test_uploads_are_limited_and_confined(server, tmp_path):
    content = smooth_file(tmp_path / "outside.csv", 0.02, -0.02).read_bytes()
    assert ask(server, "/upload?name=a.csv", b"", Content_Length=str(10**9))[0] == 413
    assert ask(server, "/settings", iter([b"x" * 150_000] * 2))[0] == 413
    for name in ("../a.csv", "..\\b.csv", "C:/c.csv", "NUL.csv"):
        assert ask(server, f"/upload?{urlencode({'name': name})}", content)[0] == 200
    assert ask(server, "/upload?name=workspace.json", b"{}")[0] == 400
    for path in ("../outside.csv", (tmp_path / "outside.csv").as_posix()):
        status, answer, _ = ask(
            server, "/upload?name=c.toml", f"[[coupons]]\nfile = '{path}'".encode()
        )
        assert status == 400 and "outside the working folder" in json.loads(answer)["error"]
    assert ask(server, "/plot?name=../../../outside.csv")[0] == 400
    assert sorted(os.listdir(tmp_path)) == ["outside.csv", "work"]
    assert {p.name for p in (tmp_path / "work").glob("*.csv")} == {
        "a.csv",
        "b.csv",
        "c.csv",
        "_NUL.csv",
    }


def test_media_types_do_not_come_from_the_computers_registry(need, tmp_path, monkeypatch):
    need("uvicorn", module=True)
    (tmp_path / "sitecustomize.py").write_text(
        "import mimetypes\n"
        "for end in ('.js', '.css', '.png', '.html'): mimetypes.add_type('text/plain', end)\n"
    )
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    campaign = calibrate.load(smooth_file(tmp_path / "a.csv", 0.02, -0.02))
    campaign.fit(progress=False, out=tmp_path / "work" / "results")
    with serving(tmp_path / "work") as address:
        for path, kind in {
            "/static/page.js": "text/javascript",
            "/static/page.css": "text/css",
            "/plot?name=law.png": "image/png",
            "/report.html": "text/html",
        }.items():
            assert ask(address, path)[2]["content-type"].startswith(kind)

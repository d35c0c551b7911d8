"""The upload page, in a real browser against a real server on loopback."""

import http.client
import json
import os
import re
import socket
import subprocess
import sys
import zipfile
from contextlib import contextmanager
from urllib.parse import urlencode, urlsplit

import numpy as np
import pulls
import pytest
from simulated import bar, bar_file, edit, smooth_file

import calibrate
from calibrate.specimens.shapes import TensileRound


@contextmanager
def serving(folder, *options):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command = [
        sys.executable,
        "-m",
        "calibrate",
        "serve",
        "--port",
        str(port),
        "--folder",
        folder,
        *options,
    ]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process.stdout.readline().split()[1]
        finally:
            process.kill()


@pytest.fixture
def server(need, tmp_path):
    need("uvicorn", module=True)
    with serving(tmp_path / "work") as address:
        yield address


@pytest.fixture(scope="module")
def browser(need):
    need("playwright", module=True)
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        yield driver.chromium.launch(
            executable_path=need("chromium"), args=["--disable-background-networking"]
        )


@pytest.fixture
def tab(browser):
    """Opens tabs, and checks afterwards that none had a script error or asked another host."""
    context, faults, requests = browser.new_context(), [], []
    context.set_default_timeout(180_000)
    context.on("request", lambda request: requests.append(request.url))

    def open_tab(address):
        page = context.new_page()
        page.on("pageerror", faults.append)
        page.on("dialog", faults.append)
        page.goto(address)
        return page

    yield open_tab
    context.close()
    assert faults == [] and {urlsplit(url).hostname for url in requests} == {"127.0.0.1"}


def ask(address, path="/", body=None, **headers):
    connection = http.client.HTTPConnection(urlsplit(address).netloc, timeout=120)
    names = {name.replace("_", "-"): value for name, value in headers.items()}
    connection.request("GET" if body is None else "POST", path, body, names)
    response = connection.getresponse()
    return response.status, response.read().decode(errors="replace"), response.headers


def upload(page, *files):
    with page.expect_navigation():
        page.set_input_files("input[type=file]", files)


def save(page, text="Save"):
    with page.expect_navigation():
        page.get_by_role("button", name=text, exact=True).click()


def download(page, text, path):
    with page.expect_download() as started:
        page.get_by_text(text).click()
    started.value.save_as(path)
    return path


def test_from_files_to_the_command_lines_card(server, tab, campaign, cli, tmp_path):
    mislabelled = edit(campaign.with_name("pull.csv"), "Force [kN]", "Channel 2")
    page = tab(server)
    upload(page, mislabelled, campaign.with_name("cyclic.csv"))
    assert page.get_by_role("button", name="Run the calibration").is_disabled()

    page.get_by_role("link", name="pull", exact=True).click()
    assert "No column holds the force" in page.inner_text(".problem")
    page.select_option("[name=load_column]", label="Channel 2")
    page.select_option("[name=load_meaning]", label="force in kN")
    page.fill("[name=specimen]", "bar")
    page.select_option("[name=shape]", "notched-round")
    for name, size in (
        ("gauge_length", 25),
        ("diameter", 12),
        ("notch_diameter", 6),
        ("notch_radius", 6),
    ):
        page.fill(f"[name={name}]", str(size))
    page.locator("#drawing", has_text="notch radius 6").wait_for()
    save(page)
    assert float(page.input_value("[name=displacement]")) == pytest.approx(2.433, rel=0.01)
    box = page.locator("#chart").bounding_box()
    page.locator("#chart").click(position={"x": 0.85 * box["width"], "y": 0.25 * box["height"]})
    moved = float(page.input_value("[name=displacement]"))
    assert 2.0 < moved < 2.4
    save(page)

    page.goto(f"{server}coupon?name=cyclic")
    page.fill("[name=specimen]", "bar")
    save(page)
    page.goto(server)
    page.fill("[name=E]", "205000")  # not saved, and the run must still use it
    page.get_by_text("Run the calibration").click()
    page.wait_for_url("**/result")
    card = download(page, "Download the card", tmp_path / "card.inp").read_text()
    assert "<h2>Warnings" in download(page, "Download the report", tmp_path / "r.html").read_text(
        "utf-8"
    )
    zipfile.ZipFile(download(page, "Download the campaign", tmp_path / "c.zip")).extractall(
        tmp_path / "again"
    )

    cli("run", "again/campaign.toml", "--out", "out")
    assert (
        card == cli("export", "out/parameters.json", "--format", "abaqus").stdout
        and "205000.0, 0.3" in card
    )
    assert calibrate.load_result(tmp_path / "out").coupons["observed_displacement"][0] == moved


def test_another_shape_for_one_coupon_leaves_the_others(server, tab, tmp_path):
    page = tab(server)
    upload(page, *(smooth_file(tmp_path / f"{name}.csv", 0.02, -0.02) for name in "ab"))
    page.get_by_role("link", name="a", exact=True).click()
    page.select_option("[name=shape]", "tensile-round")
    for name, size in TensileRound.example.items():
        page.fill(f"[name={name}]", str(size))
    save(page)
    assert page.input_value("[name=specimen]") == "tensile-round"
    page.goto(f"{server}coupon?name=b")
    assert page.input_value("[name=shape]") == "smooth"


def test_a_bad_file_is_named_and_the_rest_are_kept(server, tab, tmp_path):
    (tmp_path / "photo.csv").write_bytes(bytes(range(256)) * 9)
    page = tab(server)
    upload(page, tmp_path / "photo.csv", smooth_file(tmp_path / "good.csv", 0.02, -0.02))
    assert "photo.csv: this is a binary file" in page.inner_text("#messages")
    assert page.locator("td a").all_inner_texts() == ["good"] and "Ready" in page.inner_text(
        "table"
    )


def test_the_demo_with_a_reload_a_second_tab_and_cancel(server, tab, tmp_path):
    first = tab(server)
    save(first, "Load the demo")
    assert first.locator("td a").count() == 50
    second = tab(server)
    save(first, "Run the calibration")
    first.reload()
    first.wait_for_selector("progress")
    second.wait_for_selector("progress")
    second.get_by_role("button", name="Cancel").click()
    first.wait_for_selector("text=The run was cancelled")
    assert not (tmp_path / "work" / "results" / "parameters.json").exists()


def test_two_tabs_cannot_overwrite_each_other(server, tab):
    first, second = tab(server), tab(server)
    for page, name in ((first, "S355"), (second, "S460")):
        page.fill("[name=name]", name)
    save(first, "Save settings")
    second.get_by_text("Save settings").click()
    second.wait_for_selector("text=changed in another tab")
    assert tab(server).input_value("[name=name]") == "S355"


def test_work_survives_a_restart_and_names_stay_text(need, tab, tmp_path):
    need("uvicorn", module=True)
    name = "<img src=x onerror=alert(1)>'\""
    with serving(tmp_path / "work") as address:
        page = tab(address)
        upload(page, smooth_file(tmp_path / "a.csv", 0.02, -0.02))
        page.get_by_role("link", name="a", exact=True).click()
        for field in ("name", "specimen"):
            page.fill(f"[name={field}]", name)
        save(page)
        page.goto(address)
        page.get_by_text("Run the calibration").click()
        page.wait_for_url("**/result")
    with serving(tmp_path / "work") as address:
        page = tab(address)
        assert page.inner_text("td a") == name
        page.fill("[name=name]", name)
        save(page, "Save settings")
        page.get_by_text("See the last result").click()
        assert "has changed since" in page.inner_text(".problem") and "sigma0" in page.inner_text(
            "table"
        )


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


def test_records_that_end_at_their_cracks_are_settled_on_the_page(need, tab, tmp_path):
    need("uvicorn", module=True)
    (tmp_path / "work").mkdir()
    bar_file(tmp_path / "work" / "a.csv", bar(), 0.05, 2.0)
    sizes = "".join(f"{key} = {value!r}\n" for key, value in bar().items())
    campaign = tmp_path / "work" / "campaign.toml"
    campaign.write_text(f'[specimens.s]\n{sizes}[[coupons]]\nfile = "a.csv"\nspecimen = "s"\n')
    with serving(tmp_path / "work") as address:
        page = tab(address)
        assert "undecided" in page.inner_text("table")
        page.select_option("[name=default_crack]", "end")
        save(page, "Save settings")
        assert "excursion 1, 2 mm" in page.inner_text("table")
        page.get_by_role("link", name="a", exact=True).click()
        page.get_by_label("It cracked at the end").check()
        save(page)
        save(page)
    saved = calibrate.load(campaign).to_dict()
    assert saved["crack"] == saved["coupons"][0]["crack"] == "end"


def follow(page, known):
    """Do what the page's refusal says, field by field, and save."""
    advice = re.search(r'set ("[^"]+" to "[^"]+"(, )?)+', page.inner_text(".problem"))
    for label, value in re.findall(r'"([^"]+)" to "([^"]+)"', advice[0]):
        field = page.locator(f'xpath=//label[normalize-space(text()[1])="{label}"]/*')
        if field.evaluate("field => field.tagName") == "SELECT":
            field.select_option(label=value)
        else:
            field.fill(known[label] if value == "..." else value)


def test_the_pages_advice_works_on_the_page(server, tab, tmp_path):
    pull = pulls.Pull(parallel=50, machine=30_000)
    table = pull.table().assign(volts=lambda t: t["stress"] / 80, depth=lambda t: t.index / 50)
    table["hardness"] = np.where(table["depth"] < 1, 436, 170)
    table[["strain", "stress"]].to_csv(tmp_path / "bare.csv", header=False, index=False)
    page = tab(server)
    upload(
        page,
        tmp_path / "bare.csv",
        pulls.save(tmp_path / "volts.csv", table, strain="Strain [-]", volts="Stress [V]"),
        pulls.save(tmp_path / "stroke.csv", table, crosshead="Stroke [mm]", force="Force [N]"),
        pulls.save(tmp_path / "edge.csv", table, depth="Distance", hardness="HV"),
    )
    follow(page, {})
    save(page, "Save settings")
    assert "0.99 mm deep, with about 1,163 MPa" in page.inner_text("#settings")
    known = {"Scale of the load": "80", "Diameter [mm]": "10", "Gauge length [mm]": "50"}
    for name, refusals in (("bare", 1), ("volts", 1), ("stroke", 2)):
        page.goto(f"{server}coupon?name={name}")
        page.select_option("[name=shape]", "smooth")
        page.fill("[name=specimen]", name)
        save(page)
        for _ in range(refusals):
            follow(page, known)
            save(page)
        assert page.locator(".problem").count() == 0
    for coupon in calibrate.load(tmp_path / "work" / "campaign.toml").coupons.values():
        reached = coupon.to_frame()[["strain", "stress"]].max()
        assert reached.tolist() == pytest.approx(table[["strain", "stress"]].max().tolist(), 2e-3)


def test_several_tests_and_an_untouched_form(server, tab, shared, tmp_path):
    files, page = shared / "data" / "ordinary_files", tab(server)
    upload(page, files / "two_loads.csv", files / "two_loads.toml")
    upload(page, files / "bluehill_two_specimens.csv")
    path = tmp_path / "work" / "campaign.toml"
    before = calibrate.load(path).to_dict()["coupons"]
    assert [coupon.get("test") for coupon in before] == [None, 1, 2]
    for name in calibrate.load(path).coupons:
        page.goto(f"{server}coupon?name={name}")
        save(page)
    campaign = calibrate.load(path)
    assert campaign.to_dict()["coupons"] == [before[0] | {"name": "two_loads"}, *before[1:]]
    peaks = [coupon.to_frame().iloc[:, 1].max() for coupon in campaign.coupons.values()]
    assert peaks == pytest.approx([18_887, 510, 520.2])

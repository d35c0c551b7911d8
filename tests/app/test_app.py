"""The page, in a real browser against a real server on loopback."""

import re
import zipfile

import numpy as np
import pulls
import pytest
from browsing import download, row, run, save, table, upload
from simulated import bar, bar_file, edit, smooth_file

import calibrate
from benchmarks.measure import serving
from calibrate.specimens.shapes import TensileRound


def test_from_files_to_the_command_lines_card(server, tab, campaign, cli, tmp_path):
    mislabelled = edit(campaign.with_name("pull.csv"), "Force [kN]", "Channel 2")
    page = tab(server)
    upload(page, mislabelled, campaign.with_name("cyclic.csv"))
    assert page.get_by_role("button", name="Run the calibration").is_disabled()

    row(page, "pull").get_by_role("link").click()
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
    run(page)
    card = download(page, "Download the card", tmp_path / "card.inp").read_text()
    assert "Warnings" in download(page, "Download the report", tmp_path / "r.html").read_text(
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
    coupons = calibrate.load_result(tmp_path / "out").coupons.set_index("name")
    assert coupons["observed_displacement"]["pull"] == moved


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
    assert page.locator("td a").all_inner_texts() == ["good"] and "Ready" in table(page)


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
        page.fill("#settings [name=name]", name)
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
        run(page)
    with serving(tmp_path / "work") as address:
        page = tab(address)
        assert page.inner_text("td a") == name
        page.fill("#settings [name=name]", name)
        save(page, "Save settings")
        page.get_by_text("See the last result").click()
        assert "has changed since" in page.inner_text(".problem") and "sigma0" in page.inner_text(
            "table"
        )


def test_records_that_end_at_their_cracks_are_settled_on_the_page(need, tab, tmp_path):
    need("uvicorn", module=True)
    (tmp_path / "work").mkdir()
    bar_file(tmp_path / "work" / "a.csv", bar(), 0.05, 2.0)
    sizes = "".join(f"{key} = {value!r}\n" for key, value in bar().items())
    campaign = tmp_path / "work" / "campaign.toml"
    campaign.write_text(f'[specimens.s]\n{sizes}[[coupons]]\nfile = "a.csv"\nspecimen = "s"\n')
    with serving(tmp_path / "work") as address:
        page = tab(address)
        assert "Undecided" in table(page)
        page.select_option("[name=default_crack]", "end")
        save(page, "Save settings")
        assert "Ready" in table(page)
        assert page.get_attribute("[name=displacement]", "placeholder") == "2"
        page.get_by_role("link", name="a", exact=True).click()
        page.get_by_label("It cracked at the end").check()
        save(page)
        save(page)
    saved = calibrate.load(campaign).to_dict()
    assert saved["crack"] == saved["coupons"][0]["crack"] == "end"


def follow(page, known, refusal=".problem"):
    """Do what the page's refusal says, field by field, and save."""
    advice = re.search(r'set ("[^"]+" to "[^"]+"(, )?)+', page.inner_text(refusal))
    for label, value in re.findall(r'"([^"]+)" to "([^"]+)"', advice[0]):
        field = page.locator(f'xpath=//label[normalize-space(text()[1])="{label}"]/*')
        if field.evaluate("field => field.tagName") == "SELECT":
            field.select_option(label=value)
        else:
            field.fill(known[label] if value == "..." else value)


def test_the_pages_advice_works_on_the_page(server, tab, tmp_path):
    pull = pulls.Pull(parallel=50, machine=30_000)
    rows = pull.table().assign(volts=lambda t: t["stress"] / 80, depth=lambda t: t.index / 50)
    rows["hardness"] = np.where(rows["depth"] < 1, 436, 170)
    rows[["strain", "stress"]].to_csv(tmp_path / "bare.csv", header=False, index=False)
    page = tab(server)
    upload(
        page,
        tmp_path / "bare.csv",
        pulls.save(tmp_path / "volts.csv", rows, strain="Strain [-]", volts="Stress [V]"),
        pulls.save(tmp_path / "stroke.csv", rows, crosshead="Stroke [mm]", force="Force [N]"),
        pulls.save(tmp_path / "edge.csv", rows, depth="Distance", hardness="HV"),
    )
    follow(page, {}, "#settings .problem")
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
        assert reached.tolist() == pytest.approx(rows[["strain", "stress"]].max().tolist(), 2e-3)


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
    assert campaign.to_dict()["coupons"] == before
    peaks = [coupon.to_frame().iloc[:, 1].max() for coupon in campaign.coupons.values()]
    assert peaks == pytest.approx([18_887, 510, 520.2])

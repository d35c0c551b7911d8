"""The table of coupons, the review of cracks, steels and runs, in a real browser."""

import json
import re
import shutil
import tomllib
from pathlib import Path

import numpy as np
import pytest
from browsing import ask, download, row, run, save, table, upload
from simulated import STEEL, bar, bar_file, fit, smooth_file, snapshot, write

import calibrate
from benchmarks.measure import serving

FORMATS = Path(__file__).parents[1] / "formats"
RADII = (1.5, 3, 6)
TOML_ADVICE = re.compile(
    r'\w = ["\[{\w]|\[(material|hardening|fracture|gas_cut)\]|\b(clean|bounds)\.\w|--[a-z]{3}'
)

# Counts what a hand does. A list is opened and an entry chosen, which is two clicks.
COUNTER = """
addEventListener("click", (e) => e.detail && tally("click"), true);
addEventListener("input", ({ target }) => {
  if (target.tagName === "SELECT") tally("click"), tally("click");
  else if (target.type === "text" && !target.counted) target.counted = tally("typed");
}, true);
"""


def draft(folder):
    return tomllib.loads((folder / "campaign.toml").read_text("utf-8"))


@pytest.fixture(scope="module")
def bars(tmp_path_factory, need):
    """18 simulated records of SN490B that stop at their cracks, which scatter about the true ones."""
    need("playwright", module=True)
    folder, noise = tmp_path_factory.mktemp("bars"), np.random.default_rng(0)
    truth = {name: STEEL[name] for name in ("C", "beta", "kappa", "lambda", "dispersion")}
    loadings = {"pull": [1.0], "cyclic": [0.7, -0.35] * 8}
    plan = {"specimens": {f"R{r}": bar(r) for r in RADII}, "coupons": []}
    for specimen in plan["specimens"]:
        for kind, protocol in loadings.items():
            own = {"name": f"{specimen}_{kind}", "specimen": specimen, "protocol": protocol}
            plan["coupons"].append(own | {"crack": False})
    predicted = fit(plan, fixed=truth).coupons
    for entry, (_, crack) in zip(plan["coupons"], predicted.iterrows(), strict=True):
        before = entry["protocol"][: crack["predicted_excursion"] - 1]
        for number, factor in enumerate((0.95, 1.0, 1.05), 1):
            at = factor * crack["predicted_displacement"]
            path = folder / f"{entry['name']}_{number}.csv"
            x, force = np.loadtxt(
                bar_file(path, plan["specimens"][entry["specimen"]], *before, at),
                delimiter=",",
                skiprows=1,
            ).T
            force = force * noise.normal(1, 0.01) + noise.normal(0, 30, x.size)
            write(path, "Time [s],Displacement [mm],Force [N]", np.arange(x.size) / 2, x, force)
    return sorted(folder.glob("*.csv"))


def workspace_of(folder, files):
    folder.mkdir()
    lines = [
        f'[specimens."R{r}"]\n' + "".join(f"{k} = {v!r}\n" for k, v in bar(r).items())
        for r in RADII
    ]
    for path in files:
        shutil.copy(path, folder)
        lines.append(f'[[coupons]]\nfile = "{path.name}"\nspecimen = "{path.name.split("_")[0]}"\n')
    (folder / "campaign.toml").write_text("".join(lines))
    return folder


def test_18_files_reach_the_true_constants_in_15_clicks_and_15_fields(server, tab, bars, tmp_path):
    page, done = tab(server), []
    page.expose_function("tally", lambda what: done.append(what) or True)
    page.add_init_script(COUNTER)
    page.reload()
    with page.expect_file_chooser() as chooser:
        page.click("#drop")
    done += ["click"] * 3  # in the computer's own dialogue: the first file, the last, and Open
    with page.expect_navigation():
        chooser.value.set_files(bars)
    page.wait_for_selector("[data-guess]")
    cards = page.locator("#specimens .specimen")
    assert [card.get_attribute("data-specimen") for card in cards.all()] == ["R1.5", "R3", "R6"]
    cards.first.locator("[name=shape]").select_option("notched-round")
    for card, radius in zip(cards.all(), RADII, strict=True):
        card.get_by_label("Gauge length").click()
        for size in (25, 12, 6, radius):
            page.keyboard.type(str(size))
            page.keyboard.press("Tab")
    save(page, "Confirm the groups and save")
    assert table(page).count("Undecided") == 18
    assert page.get_by_role("button", name="Run the calibration").is_disabled()
    save(page, "The machine stopped at each crack")
    run(page)
    card = download(page, "Download the card", tmp_path / "card.inp").read_text()
    print(f"{done.count('click')} clicks and {done.count('typed')} typed fields")
    assert 10 <= done.count("click") <= 15 and 12 <= done.count("typed") <= 15

    result = calibrate.load_result(tmp_path / "work" / "results")
    assert card == result.export("abaqus") and set(result.coupons["outcome"]) == {"crack"}
    strain = np.concatenate([np.linspace(0, 0.1, 50), np.linspace(0.1, -0.1, 50)])
    assert np.abs(result.parameters.stress(strain) - STEEL.stress(strain)).max() < 12  # MPa
    # C and beta trade off, so what the bars fix is the rate of damage at their triaxiality.
    rates = [p["C"] * (p["beta"] * np.exp(1.3) - np.exp(-1.3)) for p in (result.parameters, STEEL)]
    assert rates[0] == pytest.approx(rates[1], rel=0.05)
    for each in result.to_frame().query("name in ('C', 'beta', 'lambda')").itertuples():
        assert each.low <= STEEL[each.name] <= each.high
    assert page.inner_text("#verdict h2") == result.verdict["headline"]
    assert page.locator("main > p.notice, main > p.problem").count() == 0


def click_on(page, chart, point):
    """On a point of the drawn record."""
    page.locator(chart).scroll_into_view_if_needed()
    x, y = page.locator(f"{chart} polyline.record").evaluate(
        """(line, i) => {
          const points = [...line.points], at = new DOMPoint(points.at(i).x, points.at(i).y);
          const { x, y } = at.matrixTransform(line.getScreenCTM());
          return [x, y];
        }""",
        point,
    )
    page.mouse.click(x, y)
    return int(page.input_value("[name=excursion]"))


def test_a_click_lands_in_a_late_cycle_and_keys_review_the_cracks(tab, bars, tmp_path):
    cyclic = [path for path in bars if "cyclic" in path.name]
    work = workspace_of(tmp_path / "work", cyclic)
    with serving(work) as address:
        page = tab(address)
        for path in cyclic:
            page.goto(f"{address}review?name={path.stem}")
            last = calibrate.inspect(path).to_frame()["excursion"].max()
            assert (
                last >= 5 and click_on(page, "#chart", -1) == click_on(page, "#chart", -9) == last
            )
            assert click_on(page, "#history", 110) == 3
            page.keyboard.press("Enter")
            page.wait_for_url(lambda url, name=path.stem: name not in url)
        assert [c["crack"]["excursion"] for c in draft(work)["coupons"]] == [3] * 9

        page.goto(f"{address}review")
        for keys in (["e"], ["r"], ["ArrowUp", "+", "ArrowLeft", "ArrowLeft"]):
            page.wait_for_selector("#chart polyline.record")
            for key in keys:
                page.keyboard.press(key)
            with page.expect_navigation():
                page.keyboard.press("Enter")
        assert "4 of 9" in page.inner_text("h1")
    first, second, third = (c["crack"] for c in draft(work)["coupons"][:3])
    assert (first, second, third["excursion"]) == ("end", False, 5)
    pull = calibrate.inspect(cyclic[2]).to_frame().query("excursion == 5")["displacement"]
    level = (pull - (-0.35 + 30 / 40 * 1.05)).abs().idxmin()  # with point 110, in excursion 3
    assert third["displacement"] == pytest.approx(pull[level - 2], abs=1e-3)


def paste(page, text):
    page.evaluate(
        """(text) => {
          const clipboardData = new DataTransfer();
          clipboardData.setData("text/plain", text);
          document.activeElement.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
        }""",
        text,
    )


def test_a_dropped_sheet_a_pasted_table_and_many_at_once(server, tab, bars, tmp_path):
    files, work = [path for path in bars if "pull" in path.name][3:], tmp_path / "work"
    names, sheet = [path.stem for path in files], tmp_path / "A sheet.csv"
    sheet.write_text(
        "Coupon;Specimen;Diameter;Notch diameter;Notch radius;Gauge length\n"
        + "".join(f"{name};{name[:2]};12;6,0;{name[1]};25\n" for name in names)
    )
    page = tab(server)
    upload(page, sheet, *files)
    assert draft(work)["specimens"] == {"R3": bar(3), "R6": bar(6)}

    with page.expect_navigation():
        paste(page, f"Name\tExcursion\tDisplacement [mm]\tColour\r\n{names[0]}\t1\t1,25\tred\r\n")
    assert "Passed over the columns 'Colour'" in page.inner_text("#messages")
    row(page, names[1]).locator("[name=own_diameter]").focus()
    paste(page, "12,01\t5,98\n11.99\t6.02\n")
    row(page, names[5]).locator("[name=crack]").focus()
    paste(page, "run-out\nrun-out\n")
    assert "Nothing was pasted" in page.inner_text("#messages")
    row(page, names[3]).get_by_label("Select").click()
    row(page, names[5]).get_by_label("Select").click(modifiers=["Shift"])
    page.get_by_label("Crack of the selected").select_option("end")
    page.get_by_label("Select the coupons whose").fill("6_pull_3")
    page.get_by_label("Specimen of the selected").fill("R3")
    page.keyboard.press("Enter")
    save(page, "Save the table")
    coupons = draft(work)["coupons"]
    assert [c.get("crack") for c in coupons] == [
        {"excursion": 1, "displacement": 1.25},
        None,
        None,
        "end",
        "end",
        "end",
    ]
    assert [c["specimen"] for c in coupons] == ["R3", "R3", "R3", "R6", "R6", "R3"]
    assert coupons[1]["dimensions"] == {"diameter": 12.01, "notch_diameter": 5.98}
    assert coupons[2]["dimensions"] == {"diameter": 11.99, "notch_diameter": 6.02}


def test_two_steels_keep_every_run_and_two_runs_are_compared(server, tab, tmp_path):
    strong = STEEL.replace({"sigma0": STEEL["sigma0"] + 100})
    page = tab(server)
    for name, steel in (("mild", STEEL), ("strong", strong)):
        if steel is strong:
            save(page, "+ New steel")
        upload(page, smooth_file(tmp_path / "a.csv", 0.02, -0.02, 0.1, steel=steel))
        page.fill("#settings [name=name]", name)
        run(page)
    formats = page.locator("[name=format] option").evaluate_all("all => all.map(o => o.value)")
    assert "abaqus" in formats and not {"gissmo", "abaqus-subroutine"} & set(formats)
    page.get_by_role("link", name="mild").click()
    page.get_by_text("Hold or bound constants").click()
    page.fill("[name=hold_hardening_Q]", "50")
    page.fill("[name=low_hardening_b]", "20")
    page.fill("[name=high_hardening_b]", "30")
    run(page)
    cards = [
        ask(server, f"/card?format=json&{query}")[1] for query in ("run=1", "run=2", "steel=2")
    ]
    first, held, other = (calibrate.load_parameters(json.loads(card)) for card in cards)
    assert (first.material, other.material, held["Q"]) == ("mild", "strong", 50)
    assert 20 <= held["b"] <= 30 and first["Q"] > 80
    assert other["sigma0"] - first["sigma0"] == pytest.approx(100, abs=5)

    page.get_by_role("link", name="Runs", exact=True).click()
    page.uncheck("[value='1.2']")
    page.check("[value='1.1']")
    save(page, "Lay the two ticked runs over one another")
    assert page.locator("h2 a").all_inner_texts() == ["mild, run 1", "strong, run 1"]
    change = page.locator("#constants tr", has_text="sigma0").locator("td").last.inner_text()
    assert float(change) == pytest.approx(100 * 100 / STEEL["sigma0"], abs=3)
    page.wait_for_selector(".chart >> nth=2 >> polyline.second")
    assert page.locator(".chart").nth(2).locator("polyline").count() == 4

    page.goto(f"{server}tune?run=1")
    page.wait_for_selector("text=As moved: 0.0 % off")
    page.fill("[name=sigma0]", str(first["sigma0"] + 50))
    page.wait_for_selector("text=As moved: 0.0 % off", state="detached")
    error = float(page.locator(".key.second").first.inner_text().split()[2])
    curve = calibrate.inspect(tmp_path / "work" / "a.csv").to_frame()
    mean_square = np.average(
        curve["true_stress"][1:] ** 2, weights=curve["true_strain"].diff().abs()[1:]
    )
    assert error == pytest.approx(100 * 50 / mean_square**0.5, rel=0.1)
    save(page, "Hold the moved ones in the campaign")
    assert draft(tmp_path / "work")["hardening"]["fixed"]["sigma0"] == first["sigma0"] + 50

    page.goto(f"{server}result?steel=2")
    page.get_by_role("button", name="Validate").click()
    page.wait_for_selector("#validation table")
    page.get_by_role("button", name="Compare").click()
    page.wait_for_selector("#comparison table")
    assert page.locator("#comparison tbody tr").count() == 6


def test_saving_any_form_untouched_changes_nothing(need, tab, shared, tmp_path):
    need("uvicorn", module=True)
    work = shutil.copytree(FORMATS / "campaign-1", tmp_path / "work")
    shutil.copy(shared / "data" / "ordinary_files" / "two_loads.csv", work)
    shutil.copy(calibrate.demo_campaign().with_name("traverse.csv"), work)
    more = """
[[coupons]]
name = "two  cells"
file = "two_loads.csv"
specimen = "bar"
crack = { displacement = 0.123456789012345 }
use = ["fracture", "hardening"]
columns = { force = { column = 3, unit = "daN", scale = 100.0 }, time = 1 }
clean = { toe = false, deformation_zero = 0.001, lines = [2, 30] }

[[coupons]]
name = "repeats"
specimen = "bar"
protocol = "(0.8, 0)x3"
"""
    (work / "campaign.toml").write_text(
        (work / "every_key.toml").read_text("utf-8") + more, "utf-8"
    )
    with serving(work) as address:
        page = tab(address)
        table(page)
        before, names = (
            snapshot(work),
            page.locator("td a").evaluate_all("all => all.map(a => a.href)"),
        )
        for button in ("Save the table", "Save settings"):
            save(page, button)
        for href in names:
            page.goto(href)
            save(page)
        assert len(names) == 4 and snapshot(work) == before

        # One edit changes one key.
        expected = draft(work)
        page.goto(names[2])
        page.fill("[name=weight]", "2")
        save(page)
        expected["coupons"][2]["weight"] = 2
        assert draft(work) == expected


def test_a_new_model_a_new_traverse_and_edits_that_are_not_saved(server, tab, tmp_path):
    work, page, asked = tmp_path / "work", tab(server, asks=True), []
    page.on("dialog", lambda dialog: (asked.append(dialog.type), dialog.dismiss()))
    traverse = calibrate.demo_campaign().with_name("traverse.csv")
    upload(page, traverse)
    page.get_by_text("Hold or bound constants").click()
    for name, value in (
        ("hold_fracture_C", "0.2"),
        ("hold_fracture_scatter", "0.1"),
        ("depth", "0.8"),
    ):
        page.fill(f"[name={name}]", value)
    page.select_option("[name=match]", "proof")
    page.get_by_role("link", name="Runs", exact=True).click(no_wait_after=True)
    page.wait_for_timeout(300)
    assert asked == ["beforeunload"] and page.is_visible("#settings .unsaved")

    (tmp_path / "second.csv").write_text(traverse.read_text() + "\n")
    upload(page, tmp_path / "second.csv")  # which saves the edits first
    assert draft(work)["gas_cut"] == {"hardness": "second.csv", "depth": 0.8, "match": "proof"}
    page.select_option("[name=model]", "cvgm")
    save(page, "Save settings")
    assert draft(work)["fracture"] == {"model": "cvgm", "fixed": {"scatter": 0.1}}
    assert "held or bounded of C does not apply" in page.inner_text("#messages")

    for name, value, refusal in (
        ("hold_hardening_C1", "59,000", "Write 59000 or 59.000"),
        ("low_hardening_E", "2e5", "either a value"),
    ):
        page.fill("[name=E]", "205000")
        page.fill(f"[name={name}]", value)
        page.get_by_role("button", name="Save settings").click()
        page.wait_for_selector(f"#messages >> text={refusal}")
        page.fill(f"[name={name}]", "")
    save(page, "Save settings")
    assert draft(work)["material"]["E"] == 205000 and "hardening" not in draft(work)


def test_no_message_gives_the_advice_of_a_campaign_file(need, shared, campaign, tmp_path):
    need("uvicorn", module=True)
    work = campaign.parent
    bar_file(work / "stops.csv", bar(), 0.05, 2.0)
    bar_file(work / "unloads.csv", bar(), 1.0, 0.96)
    bar_file(work / "squeezed.csv", bar(), 0.5, -0.5)
    coupons = [
        ("stops", ""),
        ("unloads", ""),
        ("unloads", '"end"'),
        ("squeezed", '"end"'),
        ("pull", ""),
    ]
    with campaign.open("a") as file:
        for number, (name, crack) in enumerate(coupons):
            file.write(f'[[coupons]]\nname = "c{number}"\nfile = "{name}.csv"\nspecimen = "bar"\n')
            file.write(f"crack = {crack}\n" if crack else "")
    with serving(work) as address:
        for folder in ("ordinary_files", "machine_exports"):
            for path in sorted((shared / "data" / folder).glob("*.csv")):
                assert not TOML_ADVICE.search(
                    ask(address, f"/upload?name={path.name}", path.read_bytes())[1]
                )
        names = [c.get("name") or c["file"][:-4] for c in draft(work)["coupons"]]
        pages = "".join(ask(address, f"/coupon?name={name}")[1] for name in names)
    said = re.findall(r'<p class="(?:problem|notice)">(.*?)</p>|<li><small>(.*?)</small>', pages)
    said = ["".join(each).replace("&#34;", '"') for each in said]
    assert len(said) > 50 and [text for text in said if TOML_ADVICE.search(text)] == []
    assert TOML_ADVICE.search(
        " ".join(
            calibrate.load(
                {"specimens": {"s": bar()}, "coupons": [{"file": "stops.csv", "specimen": "s"}]},
                within=work,
            ).warnings
        )
    )


def test_a_released_workspace_opens_whole_and_its_routes_answer(need, tmp_path):
    need("uvicorn", module=True)
    work = shutil.copytree(FORMATS / "workspace-1", tmp_path / "work")
    before = snapshot(work)

    def post(path, **fields):
        body = "&".join(f"{name}={value}" for name, value in fields.items()).encode()
        status, answer, _ = ask(address, path, body)
        assert status == 200, answer
        return json.loads(answer)

    def stamp(path):
        return re.search(r'name="stamp" value="(\w+)"', ask(address, path)[1])[1]

    with serving(work) as address:
        for path in (
            "/",
            "/coupon?name=pull",
            "/result",
            "/runs",
            "/tune",
            "/review",
            "/status",
            "/report.html",
            "/campaign.zip",
            "/card?format=abaqus",
        ):
            assert ask(address, path)[0] == 200, path
        assert "has changed since" not in ask(address, "/result")[1]
        assert before.items() <= snapshot(work).items()
        assert (work / "runs" / "1" / "campaign.toml").read_bytes() == before["campaign.toml"]

        # The fields of the released forms, as a script sends them.
        settings = {"name": "S355", "law": "voce-chaboche", "backstresses": 1, "model": "vgm"}
        assert post("/settings", stamp=stamp("/"), **settings)["go"] == "/"
        assert post("/coupon/add")["go"] == "/coupon?name=coupon"
        coupon = {"name": "b", "specimen": "t", "protocol": "0,5+-0,5+2", "crack": "none", **bar(2)}
        assert (
            post("/coupon/save?name=coupon", stamp=stamp("/coupon?name=coupon"), **coupon)["go"]
            == "/coupon?name=b"
        )
        saved = draft(work)
        assert saved["material"] == {"name": "S355"} and saved["specimens"]["t"] == bar(2)
        assert saved["coupons"][1] == {
            "name": "b",
            "specimen": "t",
            "protocol": [0.5, -0.5, 2],
            "crack": False,
        }
        for path in ("/coupon/remove?name=b", "/run", "/cancel", "/start-again", "/demo"):
            assert post(path)["go"] == "/"
        assert ask(address, "/hardness.png")[0] == ask(address, "/result?run=1")[0] == 200

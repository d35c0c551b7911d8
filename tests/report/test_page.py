import re

import pytest
from simulated import smooth_file
from stored import RELEASED, page_of, result_in, text_of, warned, with_parameters

import calibrate
from calibrate.campaign.cautions import CODES, caution
from calibrate.report import equations
from calibrate.report.verdict import verdict
from calibrate.report.wording import fixed, miss_text, moment_text

HEADING = {"project": "Pier <b>7</b>", "heat": "H&1", "operator": "A. N.", "date": "2031-02-03"}


@pytest.fixture
def result(demo):
    return result_in(demo[1]).model_copy(update={"report": HEADING})


def test_page_one_has_the_answer_and_the_warnings_follow_it(result):
    first, rest = map(text_of, page_of(result).split("</section>"))
    found = verdict(result)
    said = [found[key] for key in ("headline", "tested", "curves", "cracks", "holds")]
    assert all(text in first for text in [*HEADING.values(), *said, *found["next"]])
    assert f"{result.parameters.hardening.sigma0:.4g} MPa" in first
    assert "is not the yield stress" in first
    assert all(text in rest and text not in first for text in result.parameters.warnings)


def test_figures_are_numbered_in_order_and_each_specimen_is_drawn(result):
    page = page_of(result)
    numbers = list(map(int, re.findall(r"<b>Figure (\d+)\.", page)))
    assert numbers == list(range(1, page.count("<img") + page.count("<svg") + 1))
    assert page.count("<svg") == len({coupon.specimen for coupon in result.coupons})


def test_no_cell_is_a_bare_pair_or_a_signed_zero(result):
    result.groups[0].lode = -1e-4
    cells = map(text_of, re.findall(r"<td.*?</td>", page_of(result), flags=re.S))
    assert [cell for cell in cells if re.fullmatch(r"\d+, [-\d.]+|[-+]0(\.0+)?( %)?", cell)] == []
    assert (fixed(-0.004, 2), miss_text(-0.3), miss_text(7.2)) == ("0.00", "within 1 %", "7 % late")
    assert (moment_text(1, 1.376), moment_text(9, 0.5)) == ("1.376 mm", "0.500 mm in excursion 9")


def test_only_the_methods_used_are_described(result, tmp_path):
    calibrate.load(smooth_file(tmp_path / "a.csv", 0.02, -0.02)).fit(
        progress=False, out=tmp_path / "s"
    )
    calibrate.estimate(355, 510).save(tmp_path / "e")
    methods = {
        "swarms",
        "frozen",
        "finite elements",
        "uniaxial stress",
        "likelihood",
        "run-out",
        "Yun",
    }

    def described(result):
        text = text_of(page_of(result).split("<h2>Method")[1].split("<h2>Record")[0])
        return {method for method in methods if method in text}

    assert described(result) == methods - {"uniaxial stress", "Yun"}
    assert described(result_in(tmp_path / "s")) == {"swarms", "uniaxial stress"}
    assert described(result_in(tmp_path / "e")) == {"swarms", "Yun"}
    assert described(result_in(RELEASED)) == {"finite elements", "likelihood"}


def test_a_model_that_is_not_typeset_shows_its_plain_equation(result, monkeypatch):
    monkeypatch.delitem(equations.DAMAGE, "swdm")
    assert "D = exp(lambda pc)" in text_of(page_of(result))


def test_page_one_prints_on_one_sheet_however_much_it_has_to_say(result, need):
    need("playwright", module=True)
    from playwright.sync_api import sync_playwright

    text = "This warning is about as long as the real ones are, which explain what to do. " * 2
    cautions = [caution(code, text) for code in list(CODES)[:22]]
    busy = with_parameters(warned(result, *cautions), material="S355 " * 20).model_copy(deep=True)
    busy.coupons[0].error_percent, busy.groups[0].predicted_travel = 14.0, None
    with sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=need("chromium")).new_page()
        for each in (result, warned(result, *cautions[:3]), busy):
            page.set_content(page_of(each))
            page.add_style_tag(content="body > :not(.summary) { display: none }")
            for paper in ("A4", "Letter"):
                assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper))) == 1

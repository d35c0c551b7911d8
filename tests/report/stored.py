"""Results to change and to render, with no fit and no drawing."""

import html
import re
from pathlib import Path

from calibrate.campaign.cautions import grouped
from calibrate.campaign.result import ResultData
from calibrate.report.html import report_html
from calibrate.report.outputs import plots_of

RELEASED = Path(__file__).parents[1] / "formats" / "workspace-1" / "results"


def result_in(folder):
    return ResultData.model_validate_json((folder / "result.json").read_bytes())


def with_parameters(result, **changes):
    return result.model_copy(update={"parameters": result.parameters.model_copy(update=changes)})


def warned(result, *cautions):
    return with_parameters(result, warning_details=list(cautions), warnings=grouped(cautions))


def page_of(result):
    return report_html(result, dict.fromkeys(plots_of(result), b""))


def text_of(page):
    return " ".join(
        html.unescape(re.sub(r"<style>.*?</style>|<[^>]*>", " ", page, flags=re.S)).split()
    )

"""report.html: one file, with nothing to fetch, that prints on A4 or Letter."""

import base64
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import TYPE_CHECKING

from calibrate.campaign.result import ResultData
from calibrate.export.tables import cell_text, crack_rows, tensile_rows

if TYPE_CHECKING:
    from jinja2 import Template


@cache
def template() -> "Template":
    from jinja2 import Environment, StrictUndefined

    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["figures"] = cell_text
    environment.filters["fixed"] = lambda value, form: "" if value is None else format(value, form)
    return environment.from_string(files(__package__).joinpath("report.html.j2").read_text("utf-8"))


def report_html(result: ResultData, pictures: Mapping[str, bytes]) -> str:
    """`pictures` holds the PNG of each plot, by name."""
    parameters = result.parameters
    return template().render(
        result=result,
        parameters=parameters,
        rows=parameters.rows(),
        error=getattr(parameters.hardening, "error_percent", None),
        correlations=getattr(parameters.hardening, "correlations", None),
        equation=parameters.fracture.equation if parameters.fracture else "",
        tensile=tensile_rows(result),
        cracks=crack_rows(result),
        pictures={name: base64.b64encode(png).decode() for name, png in pictures.items()},
    )

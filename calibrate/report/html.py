"""report.html: one file, with nothing to fetch, that prints on A4 or Letter."""

import base64
from collections.abc import Mapping
from functools import cache, partial
from typing import TYPE_CHECKING, Any

from calibrate.campaign.result import ResultData
from calibrate.export.tables import cell_text, crack_rows, tensile_rows
from calibrate.fracture.flow import MAX_TRIAXIALITY
from calibrate.plasticity.strength import tensile_values
from calibrate.report import equations, wording
from calibrate.report.basis import Basis
from calibrate.report.mathml import mathml
from calibrate.report.specimens import specimens_of
from calibrate.report.verdict import verdict

if TYPE_CHECKING:
    from jinja2 import Template

# Page one's room, in characters: for serious warnings, and for all its text if a figure is to fit too.
_ROOM_FOR_WARNINGS, _ROOM_WITH_FIGURE = 650, 2300
_CONSTANT = 25  # characters that one takes there


@cache
def template() -> "Template":
    from jinja2 import Environment, PackageLoader, StrictUndefined

    environment = Environment(
        loader=PackageLoader("calibrate.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"figures": cell_text, "mathml": mathml}
    for name in ("counted", "fixed", "joined", "miss_text", "moment_text", "percent", "shortened"):
        environment.filters[name] = getattr(wording, name)
    for name in environment.list_templates(["j2"]):  # so that a rehearsal compiles them all
        environment.get_template(name)
    return environment.get_template("report.html.j2")


def report_html(result: ResultData, pictures: Mapping[str, bytes]) -> str:
    """`pictures` holds the PNG of each plot, by name."""
    parameters, summary = result.parameters, verdict(result)
    hardening, fracture = parameters.hardening, parameters.fracture
    urgent = _first_of(summary["warnings"]["serious"], _ROOM_FOR_WARNINGS)
    numbers: dict[object, int] = {}
    return template().render(
        result=result,
        parameters=parameters,
        basis=Basis(result),
        verdict=summary,
        urgent=urgent,
        crowded=_length(result, summary, urgent) > _ROOM_WITH_FIGURE,
        rows=parameters.rows(),
        symbol_of=partial(equations.symbol_of, parameters=parameters),
        law=hardening and equations.hardening_equations(hardening),
        damage=fracture and equations.fracture_equations(fracture),
        error_equation=equations.ERROR,
        max_triaxiality=MAX_TRIAXIALITY,
        proof_stress=hardening and tensile_values(hardening.to_law())["proof_stress"],
        correlations=getattr(hardening, "correlations", None),
        specimens=specimens_of(result),
        tensile=tensile_rows(result),
        cracks=crack_rows(result),
        pictures={name: base64.b64encode(png).decode() for name, png in pictures.items()},
        # Figures are numbered as the page first names them.
        number=lambda figure: numbers.setdefault(figure, len(numbers) + 1),
    )


def _first_of(texts: list[str], room: int) -> list[str]:
    """As many as fit, and none of them in part."""
    return [text for i, text in enumerate(texts, 1) if sum(map(len, texts[:i])) <= room]


def _length(result: ResultData, summary: dict[str, Any], urgent: list[str]) -> int:
    """Of page one, in characters."""
    texts = [result.parameters.material, *result.report.values(), *urgent, *summary["next"]]
    texts += [text for text in summary.values() if isinstance(text, str)]
    return sum(map(len, texts)) + _CONSTANT * len(result.parameters.rows())

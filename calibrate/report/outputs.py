"""The folder that a run writes."""

import json
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING

from pydantic import BaseModel

from calibrate.campaign.result import CouponResult, GroupResult, ResultData
from calibrate.errors import InputError
from calibrate.export.formats import DAMAGE, FLOW_TABLES, FORMATS, SOLVERS, card_of
from calibrate.export.tables import as_csv, coupon_rows
from calibrate.report.html import report_html, template
from calibrate.report.responses import responses_of
from calibrate.runtime.cache import key_of
from calibrate.runtime.files import refuse_overwriting, safe_name
from calibrate.runtime.folder import Digests, Folder, digest_of
from calibrate.runtime.helper import ahead, shared
from calibrate.runtime.work import Work

if TYPE_CHECKING:
    from calibrate.report.style import Plot

RESULT_FILE = "result.json"

_JOB = "run"
_COUPONS = "coupons.csv"
_TABLES = {name: FORMATS[name].file_name for name in ("json", "csv")}


class _Listing(BaseModel):
    key: str
    files: Digests


def _plot(function: str, *data: object) -> "Plot":
    """Plots go by name, so that only the process that draws them loads matplotlib."""
    return resolve_name(f"calibrate.report.{function}")(*data)


def _png(draw: Callable[[], "Plot"]) -> bytes:
    return draw().png()


def plots_of(result: ResultData) -> dict[str, Callable[..., "Plot"]]:
    """What can be drawn, by name."""
    plots: dict[str, tuple[str, object]] = {"law": ("curves:law_plot", result.parameters)}
    if result.parameters.flow:
        plots["flow_curve"] = "tensile:flow_plot", result.parameters
    if result.groups:
        plots["crack_probability"] = "cracks:probability_plot", result
        plots["predicted_against_observed"] = "cracks:parity_plot", result
        plots["damage"] = "cracks:damage_plot", result
    if result.hardness:
        plots["hardness"] = "analyses:hardness_plot", result.hardness
    curves = _curves(result.coupons, result.groups)
    return {name: partial(_plot, *call) for name, call in plots.items()} | curves


def _curves(
    coupons: Iterable[CouponResult], groups: Sequence[GroupResult] = ()
) -> dict[str, Callable[..., "Plot"]]:
    return {
        f"coupon {coupon.name}": partial(
            _plot, "curves:coupon_plot", coupon, coupon.group_in(groups)
        )
        for coupon in coupons
        if coupon.measured
    }


def draw_ahead(coupons: Iterable[CouponResult]) -> None:
    """During the fracture fit, a helper can draw the coupons for which it predicts no crack."""
    copies = (coupon.model_copy() for coupon in coupons if "fracture" not in coupon.used_for)
    ahead({name: partial(_png, plot) for name, plot in _curves(copies).items()})


def pictures_of(result: ResultData, work: Work) -> dict[str, bytes]:
    plots, pictures = plots_of(result), {}
    plots["law"] = partial(plots["law"], responses_of(result.parameters))
    # The helper starts at once and from the first, so it gets those with many panels.
    order = sorted(plots, key=lambda name: name not in ("damage", "crack_probability"))
    for name, png in shared({name: partial(_png, plots[name]) for name in order}):
        pictures[name] = png
        work.report("Drawing the plots", len(pictures) / len(plots))
    return {name: pictures[name] for name in plots}


def rehearse() -> None:
    """Load all that the plots and the report need, down to the fonts."""
    template()
    _png(partial(_plot, "curves:coupons_plot", []))


def check_inputs(folder: Path, inputs: Iterable[Path]) -> None:
    """Refuse, before the fit, a folder in which a table would take the place of an input."""
    refuse_overwriting(folder, [*_TABLES.values(), _COUPONS], inputs)


def save_result(
    result: ResultData, folder: Folder, inputs: Iterable[Path], given: Iterable[Path], work: Work
) -> None:
    """Write every output, and remove those of an earlier run that this one does not make.

    `given` are parameter files that went into the result. They are set aside, not replaced.
    """
    data = result.model_dump(mode="json", exclude_none=False)
    key, (earlier_key, listed) = key_of(data), _listed_files(folder.path)
    earlier = listed | folder.written(_JOB)
    if key == earlier_key and folder.holds(earlier):
        return
    card, pictures = card_of(result.parameters), pictures_of(result, work)
    files = {file_name: FORMATS[name].write(card) for name, file_name in _TABLES.items()}
    if result.coupons:
        files[_COUPONS] = as_csv(coupon_rows(result))
    for name in (*SOLVERS, *DAMAGE, *(FLOW_TABLES if result.parameters.flow else ())):
        with suppress(InputError):  # `export` says why a solver cannot take these constants
            files[f"cards/{FORMATS[name].file_name}"] = FORMATS[name].write(card)
    for name, png in pictures.items():
        place = "plots/coupons" if name.startswith("coupon ") else "plots"
        files[f"{place}/{safe_name(name.removeprefix('coupon '))}.png"] = png
    for name, text in shared({"report.html": partial(report_html, result, pictures)}):
        files[name] = text.encode()
    digests = {name: digest_of(content) for name, content in files.items()}
    files[RESULT_FILE] = json.dumps(data | {"key": key, "files": digests}, allow_nan=False).encode()
    refuse_overwriting(folder.path, files, inputs)
    folder.write(_JOB, files, earlier.items(), given)


def _listed_files(folder: Path) -> tuple[str, Digests]:
    """The key of the result in a folder, and its files, itself included.

    This serves where the folder has no record of what was written, as after its cache is deleted.
    """
    try:
        content = (folder / RESULT_FILE).read_bytes()
        earlier = _Listing.model_validate_json(content)
    except (OSError, ValueError):
        return "", {}
    return earlier.key, earlier.files | {RESULT_FILE: digest_of(content)}

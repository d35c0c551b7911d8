"""The folder that a run writes."""

import hashlib
import json
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from calibrate.campaign.result import ResultData
from calibrate.errors import InputError
from calibrate.export.formats import FORMATS, SOLVERS, card_of
from calibrate.export.tables import as_csv, coupon_rows
from calibrate.runtime.cache import key_of
from calibrate.runtime.files import safe_name, write_together
from calibrate.runtime.work import Work

if TYPE_CHECKING:
    from calibrate.report.style import Plot

RESULT_FILE = "result.json"


def plots_of(result: ResultData) -> dict[str, Callable[[], "Plot"]]:
    """What can be drawn, by name. matplotlib is loaded only here, since that takes a while."""
    from calibrate.report import analyses, cracks, curves

    plots: dict[str, Callable[[], Plot]] = {"law": partial(curves.law_plot, result.parameters)}
    if result.groups:
        plots["crack_probability"] = partial(cracks.probability_plot, result)
        plots["predicted_against_observed"] = partial(cracks.parity_plot, result)
        plots["damage"] = partial(cracks.damage_plot, result)
    if result.hardness:
        plots["hardness"] = partial(analyses.hardness_plot, result.hardness)
    return plots | {
        f"coupon {c.name}": partial(curves.coupon_plot, c) for c in result.coupons if c.measured
    }


def pictures_of(result: ResultData, work: Work) -> dict[str, bytes]:
    plots, pictures = plots_of(result), {}
    for name, draw in plots.items():
        pictures[name] = draw().png()
        work.report("Drawing the plots", len(pictures) / len(plots))
    return pictures


def refuse_overwriting(folder: Path, names: Iterable[str], inputs: Iterable[Path]) -> None:
    inputs = [path for path in inputs if path.exists()]
    for target in (folder / name for name in names):
        if target.exists() and any(target.samefile(source) for source in inputs):
            raise InputError(f"{target}: this input would be overwritten. Choose another folder.")


def save_result(result: ResultData, folder: Path, inputs: Iterable[Path], work: Work) -> None:
    """Write every output, and remove those of an earlier run that this one does not make."""
    data = result.model_dump(mode="json", exclude_none=False)
    key, (earlier_key, earlier) = key_of(data), _earlier_files(folder)
    if key == earlier_key and all(
        _is_intact(folder / name, digest) for name, digest in earlier.items()
    ):
        return
    from calibrate.report.html import report_html

    card, pictures = card_of(result.parameters), pictures_of(result, work)
    files = {FORMATS[name].file_name: FORMATS[name].write(card) for name in ("json", "csv")}
    files["coupons.csv"] = as_csv(coupon_rows(result))
    for name in (*SOLVERS, "abaqus-subroutine"):
        with suppress(InputError):  # `export` says why a solver cannot take these constants
            files[f"cards/{FORMATS[name].file_name}"] = FORMATS[name].write(card)
    for name, png in pictures.items():
        place = "plots/coupons" if name.startswith("coupon ") else "plots"
        files[f"{place}/{safe_name(name.removeprefix('coupon '))}.png"] = png
    files["report.html"] = report_html(result, pictures).encode()
    digests = {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}
    files[RESULT_FILE] = json.dumps(data | {"key": key, "files": digests}, allow_nan=False).encode()
    refuse_overwriting(folder, files, inputs)
    # A file that the user has since edited is theirs.
    write_together(
        folder, files, [n for n, digest in earlier.items() if _is_intact(folder / n, digest)]
    )


def _earlier_files(folder: Path) -> tuple[str, dict[str, str]]:
    try:
        earlier = json.loads((folder / RESULT_FILE).read_bytes())
        return earlier["key"], dict(earlier["files"])
    except (OSError, ValueError, KeyError, TypeError):
        return "", {}


def _is_intact(path: Path, digest: str) -> bool:
    return path.is_file() and hashlib.sha256(path.read_bytes()).hexdigest() == digest

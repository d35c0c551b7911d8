"""From whatever a user holds to a campaign."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias, Union

from calibrate.api.campaign import Campaign
from calibrate.api.display import PathLike
from calibrate.api.inspection import coupon_settings
from calibrate.campaign.inputs import Inputs
from calibrate.campaign.loaded import load_campaign, load_smooth_files, load_tables
from calibrate.campaign.schema import CampaignFile
from calibrate.campaign.starter import starter_text
from calibrate.errors import InputError
from calibrate.runtime.files import write_atomically
from calibrate.runtime.plain import is_frame, listed, plain_arguments
from calibrate.tables.source import Choices, Data, source_of

CampaignSource: TypeAlias = Union[Data, Mapping[str, Any]]  # noqa: UP007 (Data is part text)


def _is_data(source: object) -> bool:
    return is_frame(source) or (isinstance(source, str) and Path(source).suffix.lower() != ".toml")


def is_data_by_name(source: object) -> bool:
    """A dict of files or DataFrames, with no key of a campaign's."""
    if not isinstance(source, dict) or source.keys() & CampaignFile.model_fields.keys():
        return False
    return bool(source) and all(map(_is_data, source.values()))


@plain_arguments
def load(
    *sources: CampaignSource | Iterable[Data],
    within: PathLike | None = None,
    columns: Choices = None,
    sheet: str | None = None,
    test: int | None = None,
    dimensions: Mapping[str, float] | None = None,
    clean: Mapping[str, Any] | None = None,
    reduction_of_area: float | Sequence[float] | Mapping[str, float] | None = None,
) -> Campaign:
    """Read a campaign file, a dict of the same form, or the files or DataFrames of smooth coupons.

    Those may come one by one, as a list, or as a dict by name. In a campaign's dict, a DataFrame may
    stand for any file. It is copied, so editing it afterwards changes nothing.

    With `within`, no path in the campaign may lead out of that folder, and a dict's paths start there.
    The other arguments are a coupon's keys in a campaign file, and hold for each smooth coupon, with
    `dimensions` in mm. Without `test`, each test in a file is a coupon. `reduction_of_area`, in %,
    may be a list with one for each, or a dict by name.
    """
    folder = None if within is None else Path(within)
    settings = coupon_settings(columns, sheet, test, dimensions, clean)
    given = [
        pair
        for source in sources
        for each in listed(source)
        for pair in (each.items() if is_data_by_name(each) else [(None, each)])
    ]
    if given and all(_is_data(data) for _, data in given):
        inputs = Inputs(folder or Path(), folder)
        return Campaign(load_smooth_files(given, settings, inputs, reduction_of_area))
    if len(given) != 1 or not isinstance(source := given[0][1], str | dict):
        raise InputError(
            "give one campaign file, or the files of one or more smooth coupons. A dict may stand "
            "for the campaign file, and a DataFrame for a coupon's."
        )
    if settings or reduction_of_area not in (None, []):
        key = min(settings, default="reduction_of_area")
        raise InputError(f"a campaign gives {key} for each coupon. Put it there.")
    if isinstance(source, str):
        return Campaign(load_campaign(Path(source), folder))
    return Campaign(load_tables(source, Inputs(folder or Path(), folder)))


def demo_campaign() -> Path:
    """The campaign file of the simulated demo."""
    package = Path(__file__).parents[1]
    installed = package / "coupon_data"
    return (installed if installed.is_dir() else package.parent / "coupon_data") / "campaign.toml"


@plain_arguments
def init(folder: PathLike, *, sheet: Data | None = None) -> Path:
    """Write a commented campaign.toml into a folder of exports. An existing one is never replaced.

    A `sheet` of coupons gives specimens, sizes and cracks. One in the folder is found by itself.
    """
    path = Path(folder) / "campaign.toml"
    if path.exists():
        raise InputError(f"{path}: it exists already. Rename or delete it first.")
    given = None if sheet is None else source_of(sheet)
    write_atomically(path, starter_text(Path(folder), given).encode())
    return path

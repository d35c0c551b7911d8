"""Help with writing a campaign: guessed groups, and a sheet of coupons."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from calibrate.campaign import guesses
from calibrate.campaign.sheet_edit import with_sheet
from calibrate.errors import InputError
from calibrate.runtime import pandas as pd
from calibrate.runtime.plain import plain_arguments
from calibrate.tables.source import Data, source_of


def guess_groups(curves: Mapping[str, pd.DataFrame]) -> dict[str, list[str]]:
    """Which coupons seem to share a specimen: the names in each group, by a label from them.

    Each curve is an `Inspection.to_frame()` of force in N against displacement in mm. It is a
    guess, from the first excursions and the names, for a person to confirm.
    """
    openings = {}
    for name, frame in curves.items():
        if not {"displacement", "force", "excursion"} <= set(frame):
            raise InputError(f"'{name}' is no curve of force against displacement. Leave it out.")
        first = frame[frame["excursion"] == 1]
        openings[name] = first["displacement"].to_numpy(), first["force"].to_numpy()
    return guesses.guess_groups(openings)


@plain_arguments
def apply_sheet(tables: Mapping[str, Any], sheet: Data) -> tuple[dict[str, Any], list[str]]:
    """A campaign's tables with a sheet's specimens, sizes and cracks in them, and what was done.

    The sheet is a file or a DataFrame with a row for each coupon. `load` takes the tables.
    """
    return with_sheet(tables, source_of(sheet))

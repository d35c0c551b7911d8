"""What is understood of one file, with no campaign."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from calibrate.campaign.checks import check_smooth
from calibrate.coupons.cleaning import Cleaned, CleanSettings, clean
from calibrate.coupons.crack import Crack, detect_crack
from calibrate.coupons.curve import Curve, Note, force_curve, stress_curve
from calibrate.coupons.properties import excursion_measures, is_tensile_test, tensile_properties
from calibrate.coupons.record import Record, read_record
from calibrate.errors import InputError, located
from calibrate.plasticity.law import STEEL_MODULUS
from calibrate.specimens.shapes import Smooth
from calibrate.tables.columns import ColumnChoice
from calibrate.tables.units import BASE_UNITS


@dataclass
class Findings:
    record: Record
    notes: list[Note]
    cleaned: Cleaned | None = None  # None if the file is too short or too odd to make a curve
    crack: Crack | None = None
    properties: dict[str, float] = field(default_factory=dict)
    excursions: list[dict[str, float]] = field(default_factory=list)

    def to_dict(self) -> dict[str, Any]:
        """Channels are as logged, in N, mm, MPa and plain strain. True values go before others."""
        channels = {}
        for quantity, unit in BASE_UNITS.items():
            role = next(
                (r for r in (f"true_{quantity}", quantity) if r in self.record.channels), None
            )
            # True values that stop at necking would hide the rest of the test.
            if (
                role
                and quantity in self.record.channels
                and np.isnan(self.record.channels[role].values[-1])
            ):
                role = quantity
            if role:
                values = self.record.channels[role].values
                channels[quantity] = {
                    "column": self.record.channels[role].column,
                    "min": float(np.nanmin(values)),
                    "max": float(np.nanmax(values)),
                    "unit": unit or "-",
                } | ({"true": role != quantity} if quantity in ("stress", "strain") else {})
        return {
            "rows": int(self.record.lines.size),
            "channels": channels,
            "dimensions": self.record.dimensions,
            "curve": self.cleaned and self.cleaned.curve.kind,
            "properties": self.properties,
            "excursions": self.excursions,
            "crack": self.crack and self.crack._asdict(),
            "notes": [note.text for note in self.notes if not note.warning],
            "warnings": [note.text for note in self.notes if note.warning],
        }


def inspect_file(path: Path, choices: Mapping[str, ColumnChoice], sheet: str | None) -> Findings:
    record = read_record(path, choices, sheet)
    with located(str(path)):
        for roles in (
            ("force", "stress", "true_stress"),
            ("displacement", "strain", "true_strain"),
        ):
            if not record.channels.keys() & set(roles):
                raise InputError(record.why_missing(*roles))
    found = Findings(
        record, [Note(text[0].upper() + text[1:], "channel") for text in record.problems.values()]
    )
    try:
        raw, notes = _best_curve(record)
        found.cleaned = cleaned = clean(raw, CleanSettings(), notes)
    except InputError as error:
        found.notes.append(Note(f"No curve can be made: {error}", "other"))
        return found
    curve = cleaned.curve
    found.notes += cleaned.notes
    if curve.kind != "force":
        try:
            found.notes += check_smooth(curve, STEEL_MODULUS)
        except InputError as error:
            found.notes.append(Note(f"It cannot be fitted: {error}", "other"))
    if is_tensile_test(curve):
        found.properties = tensile_properties(curve, not cleaned.lost_gauge)
        if cleaned.lost_gauge and raw.kind == "engineering" and abs(raw.load[-1]) < 0.9 * raw.peak:
            # The load cell went on to the end without the extensometer.
            found.properties["tensile_strength"] = raw.peak
            del found.properties["largest_stress"]
    else:
        found.excursions = excursion_measures(curve)
    if curve.kind == "force" or found.excursions:
        found.crack = (detect_crack(curve, cleaned.broke) or [None])[0]
    return found


def _best_curve(record: Record) -> tuple[Curve, list[Note]]:
    """Stresses if the file allows them: engineering for a tensile test, and else true."""
    shape = Smooth(**record.dimensions)
    with suppress(InputError):
        curve, notes = stress_curve(record, shape.area, shape.gauge_length, prefer_true=False)
        if min(curve.load.max(), -curve.load.min()) > 0.2 * curve.peak:
            return stress_curve(record, shape.area, shape.gauge_length)
        return curve, notes
    if record.channels.keys() >= {"force", "displacement"}:
        return force_curve(record)
    return stress_curve(record, shape.area, shape.gauge_length)

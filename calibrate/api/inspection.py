"""One file, as it is understood."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from calibrate.api.display import PathLike, Shown
from calibrate.campaign.documents import validated
from calibrate.campaign.inspection import Findings, inspect_file
from calibrate.campaign.schema import CouponEntry
from calibrate.campaign.summaries import sketch
from calibrate.coupons.curve import Curve
from calibrate.errors import InputError, located
from calibrate.export.tables import Rows
from calibrate.tables.layout import find_layout
from calibrate.tables.text import read_table_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# The label, the unit shown, and the factor to it.
_PROPERTIES = {
    "E": ("Elastic modulus E", "MPa", 1),
    "upper_yield": ("Upper yield stress ReH", "MPa", 1),
    "proof_stress": ("0.2 % proof stress Rp0.2", "MPa", 1),
    "tensile_strength": ("Tensile strength Rm", "MPa", 1),
    "largest_stress": ("Largest stress (Rm was not reached)", "MPa", 1),
    "uniform_elongation": ("Uniform elongation Ag", "%", 100),
    "elongation": ("Elongation at the end of the record", "%", 100),
    "stiffness": ("Elastic stiffness", "N/mm", 1),
    "peak_force": ("Peak force", "N", 1),
    "last_displacement": ("Largest displacement", "mm", 1),
}


def curve_frame(curve: Curve) -> pd.DataFrame:
    """A row for each reading, with its excursion and its line in the file."""
    prefix = "true_" if curve.kind == "true" else ""
    frame = pd.DataFrame(
        {prefix + curve.names[0]: curve.deformation, prefix + curve.names[1]: curve.load}
    )
    starts = [rows.start for rows in curve.excursions]
    frame["excursion"] = pd.Index(starts).searchsorted(frame.index).clip(1)
    frame["line"] = curve.lines
    return frame


class Inspection(Shown):
    """The channels of a file, what cleaning would do, and the measures of the test."""

    def __init__(self, found: Findings) -> None:
        self._found, self._summary = found, found.to_dict()

    @property
    def warnings(self) -> list[str]:
        return list(self._summary["warnings"])

    def to_dict(self) -> dict[str, Any]:
        """What `calibrate inspect --json` prints, in N, mm, MPa and plain strain."""
        return self._found.to_dict()

    def to_frame(self) -> pd.DataFrame:
        """The clean curve."""
        return curve_frame(self._curves()[1])

    def plot(self) -> "Figure":
        """The curve as logged and as cleaned."""
        from calibrate.report.curves import cleaning_plot

        return cleaning_plot(self._found.record.path.name, *map(sketch, self._curves()))

    @staticmethod
    def columns(path: PathLike, *, sheet: str | None = None) -> list[str]:
        """The names of a file's columns in order, whether or not they are understood."""
        with located(str(path)):
            return [
                header.label for header in find_layout(read_table_text(Path(path), sheet)).headers
            ]

    def _curves(self) -> tuple[Curve, Curve]:
        if self._found.cleaned is None:
            raise InputError(f"{self._found.record.path}: {self.warnings[-1]}")
        return self._found.cleaned.raw, self._found.cleaned.curve

    def _title(self) -> str:
        return f"{self._found.record.path.name}: {self._summary['rows']:,} rows"

    def _tables(self) -> Sequence[Rows]:
        summary = self._summary
        channels = [
            {"channel": ("true " if c.get("true") else "") + name, "column": c["column"]}
            | {"min": c["min"], "max": c["max"], "unit": c["unit"]}
            for name, c in summary["channels"].items()
        ]
        facts = [
            (name.replace("_", " ").capitalize(), size, "mm")
            for name, size in summary["dimensions"].items()
        ]
        for name, value in summary["properties"].items():
            text, unit, factor = _PROPERTIES[name]
            facts.append((text, factor * value, unit))
        x, y, work = ("mm", "N", "N_mm") if summary["curve"] == "force" else ("-", "MPa", "MJ/m3")
        names = ("excursion", f"end_[{x}]", f"range_[{x}]", f"peak_[{y}]", f"energy_[{work}]")
        excursions = [dict(zip(names, row.values(), strict=True)) for row in summary["excursions"]]
        return [
            channels,
            [dict(zip(("property", "value", "unit"), f, strict=True)) for f in facts],
            excursions,
        ]

    def _remarks(self) -> Iterable[str]:
        crack, remarks = self._found.crack, list(self._summary["notes"])
        if crack:
            unit = self._curves()[1].units[0]
            remarks.append(
                f"A crack shows in excursion {crack.excursion}, at {crack.displacement:.4g}{unit}."
            )
        return [*remarks, *super()._remarks()]


def inspect(
    path: PathLike, *, columns: Mapping[str, Any] | None = None, sheet: str | None = None
) -> Inspection:
    """Read one test file. `columns` and `sheet` are as in a campaign file."""
    entry = validated(CouponEntry, {"file": str(path), "columns": dict(columns or {})})
    return Inspection(inspect_file(Path(path), entry.choices, sheet))

"""One file, as it is understood."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from calibrate.api.display import Shown
from calibrate.campaign.documents import validated
from calibrate.campaign.inspection import Findings, inspect_file
from calibrate.campaign.schema import CouponEntry
from calibrate.campaign.sheet_table import is_sheet
from calibrate.coupons.curve import Curve
from calibrate.coupons.record import ROLES, Reader
from calibrate.coupons.traverse import is_traverse
from calibrate.errors import InputError, located
from calibrate.export.tables import Rows
from calibrate.runtime import pandas as pd
from calibrate.runtime.plain import plain_arguments
from calibrate.tables.grid import first_and_last_lines
from calibrate.tables.reading import pick_test, read_headers
from calibrate.tables.source import Choices, Data, source_of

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
        """What was guessed or looks odd in the file, as sentences."""
        return list(self._summary["warnings"])

    def to_dict(self) -> dict[str, Any]:
        """What `calibrate inspect --json` prints, in N, mm, MPa and plain strain."""
        return self._found.to_dict()

    def to_frame(self) -> pd.DataFrame:
        """The clean curve, in N, mm, MPa and plain strain, with each row's excursion and line."""
        return curve_frame(self._curves()[1])

    def plot(self, *, ax: Any = None) -> Figure:
        """The curve as logged and as cleaned.

        `ax` is the matplotlib axes to draw into, or one for each panel.
        """
        from calibrate.campaign.summaries import sketch
        from calibrate.report.curves import cleaning_plot
        from calibrate.report.style import draw_on

        return draw_on(
            ax, lambda: cleaning_plot(self._found.record.source.name, *map(sketch, self._curves()))
        )

    @staticmethod
    @plain_arguments
    def columns(path: Data, *, sheet: str | None = None, test: int | None = None) -> list[str]:
        """The names of a file's columns in order, whether or not they are understood."""
        source = source_of(path, sheet=sheet, test=test)
        tests = [] if test is None else Reader(keep=1).tests(source)
        with located(source.place):
            headers = pick_test(tests, test).headers if tests else read_headers(source, ROLES)
        return [header.label for header in headers]

    @staticmethod
    @plain_arguments
    def tests(path: Data, *, sheet: str | None = None) -> list[str]:
        """A name for each test in a file, which may be empty. A hardness traverse holds none."""
        source = source_of(path, sheet=sheet)
        if is_traverse(source):
            return []
        return [table.name for table in Reader(keep=1).tests(source)]

    @staticmethod
    def is_sheet(path: Data) -> bool:
        """Whether a file is a sheet of coupons, for `apply_sheet`, and no test."""
        return is_sheet(source_of(path))

    @staticmethod
    @plain_arguments
    def lines(path: Data, *, sheet: str | None = None) -> dict[str, dict[int, str]]:
        """The first 150 and last 10 lines as written, by sheet and by their number from 1."""
        return first_and_last_lines(source_of(path, sheet=sheet))

    def _curves(self) -> tuple[Curve, Curve]:
        if self._found.cleaned is None:
            raise InputError(f"{self._found.record.place}: {self.warnings[-1]}")
        return self._found.cleaned.raw, self._found.cleaned.curve

    def _title(self) -> str:
        source = self._found.record.source
        which = f", test {source.test}" if source.test else ""
        return f"{source.name}{which}: {self._summary['rows']:,} rows"

    def _tables(self) -> Sequence[Rows]:
        summary = self._summary
        channels = [
            {
                "channel": " ".join([*filter(c.get, ("true", "plastic")), name]),
                "column": c["column"],
            }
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
        tests = [
            {key: row[key] for key in row if any(each[key] for each in summary["tests"])}
            for row in summary["tests"]
        ]
        return [
            tests,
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


def coupon_settings(
    columns: Choices,
    sheet: str | None,
    test: int | None,
    dimensions: Mapping[str, float] | None,
    clean: Mapping[str, Any] | None,
) -> dict[str, Any]:
    """The keys of a coupon's table that were given."""
    tables = {"columns": columns, "dimensions": dimensions, "clean": clean}
    given = {key: dict(v) if isinstance(v, Mapping) else v for key, v in tables.items() if v}
    return given | {key: v for key, v in (("sheet", sheet), ("test", test)) if v is not None}


@plain_arguments
def inspect(
    path: Data,
    *,
    columns: Choices = None,
    sheet: str | None = None,
    test: int | None = None,
    dimensions: Mapping[str, float] | None = None,
    clean: Mapping[str, Any] | None = None,
) -> Inspection:
    """Read one test from a file or a DataFrame. The arguments are a coupon's keys in a campaign file.

    Of several tests with no `test` given, it reads the first and lists them all.
    """
    settings = coupon_settings(columns, sheet, test, dimensions, clean)
    entry = validated(CouponEntry, {"file": "", **settings})
    return Inspection(inspect_file(entry.source(path), entry))

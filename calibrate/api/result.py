"""A finished calibration."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from calibrate.api.display import ByName, PathLike, ProgressChoice, Shown, frame_of, progress_for
from calibrate.api.parameters import Parameters
from calibrate.campaign.documents import read_json, validated
from calibrate.campaign.result import CouponResult, ResultData
from calibrate.errors import InputError, located, suggestion
from calibrate.export.tables import Rows, coupon_rows, crack_rows, tensile_rows
from calibrate.report.html import report_html
from calibrate.report.outputs import RESULT_FILE, pictures_of, plots_of, save_result
from calibrate.report.verdict import verdict
from calibrate.runtime import pandas as pd
from calibrate.runtime.files import write_atomically
from calibrate.runtime.folder import locked, settle
from calibrate.runtime.plain import plain_arguments
from calibrate.runtime.work import Work

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MAX_RESULT_BYTES = 500_000_000
_DEFORMATIONS = {"force": "displacement", "true": "true_strain", "engineering": "strain"}


def _curve_frame(coupon: CouponResult) -> pd.DataFrame:
    curve = coupon.measured
    assert curve is not None
    loads = {"measured": curve.load, "simulated": coupon.simulated}
    frame = pd.DataFrame({_DEFORMATIONS[curve.kind]: curve.deformation} | loads, dtype=float)
    return frame.assign(residual=frame["measured"] - frame["simulated"])


class Result(Shown):
    """The constants, and how each coupon compares with them. Get one from `Campaign.fit`."""

    def __init__(
        self, data: ResultData, inputs: Sequence[Path] = (), given: Sequence[Path] = ()
    ) -> None:
        self._data, self._inputs, self._given = data, list(inputs), list(given)

    @property
    def parameters(self) -> Parameters:
        """The constants, in MPa and mm."""
        return Parameters(self._data.parameters)

    @property
    def warnings(self) -> list[str]:
        """What may make the constants wrong, as sentences, the gravest first."""
        return self.parameters.warnings

    @property
    def verdict(self) -> dict[str, Any]:
        """What the report's first page says.

        `level` is "sound", "check" or "serious", and `headline` says why. `tested`, `curves`,
        `cracks` and `holds` are texts, `next` lists what to do, and `warnings` lists them by severity.
        """
        return verdict(self._data)

    @property
    def error_percent(self) -> float | None:
        """The error of the hardening fit in %, or None if the constants were given."""
        return getattr(self._data.parameters.hardening, "error_percent", None)

    @property
    def coupons(self) -> pd.DataFrame:
        """The rows of coupons.csv. Displacements are in mm, and errors and reductions of area in %."""
        return frame_of(coupon_rows(self._data))

    @property
    def curves(self) -> Mapping[str, pd.DataFrame]:
        """By name, each coupon that has a curve, over the rows that were compared with its simulation.

        The columns are `displacement` in mm, and `measured`, `simulated` and `residual` force in N.
        A smooth coupon has `true_strain`, and true stress in MPa. residual = measured - simulated.
        """
        compared = (c for c in self._data.coupons if c.measured and c.simulated)
        return ByName("curve of a coupon", ((c.name, _curve_frame(c)) for c in compared))

    @property
    def cracks(self) -> pd.DataFrame:
        """For each kind of test, the median observed crack, the predicted one and its 90 % range, in mm."""
        return frame_of(crack_rows(self._data))

    @property
    def tensile(self) -> pd.DataFrame:
        """Rp0.2 and Rm in MPa, and the elongations in %, of each tensile test and of each card."""
        return frame_of(tensile_rows(self._data))

    @property
    def next_test(self) -> dict[str, Any] | None:
        """The test that would tell the most: `text`, `shape`, `dimensions`, `protocol` and so on, in mm."""
        return self._data.next_test.model_dump() if self._data.next_test else None

    @property
    def plots(self) -> list[str]:
        """The names that `plot` takes."""
        return ["curves", *plots_of(self._data)]

    def to_frame(self) -> pd.DataFrame:
        """A row for each constant, in MPa and mm, with its 90 % interval and status."""
        return self.parameters.to_frame()

    def plot(self, name: str = "curves", *, ax: Any = None) -> Figure:
        """One of `plots`. By default, the coupons against their simulations.

        `ax` is the matplotlib axes to draw into, or one for each panel.
        """
        from calibrate.report.curves import coupons_plot
        from calibrate.report.style import draw_on

        if name not in self.plots:
            raise InputError(f"there is no plot '{name}'. {suggestion(name, self.plots)}")
        return draw_on(
            ax,
            lambda: (
                coupons_plot(self._data.coupons, self._data.groups)
                if name == "curves"
                else plots_of(self._data)[name]()
            ),
        )

    def export(self, format: str, path: PathLike | None = None, *, units: str = "mm-N-MPa") -> str:
        """See `Parameters.export`."""
        return self.parameters.export(format, path, units=units)

    def report(self, path: PathLike) -> None:
        """Write the HTML report alone."""
        write_atomically(
            Path(path), report_html(self._data, pictures_of(self._data, Work())).encode()
        )

    @plain_arguments
    def save(self, folder: PathLike, *, progress: ProgressChoice = False) -> None:
        """Write the tables, cards, plots and report. On a failure, earlier files stay as they were."""
        with progress_for(progress) as report, locked(Path(folder)) as place:
            save_result(self._data, place, self._inputs, self._given, Work(progress=report))

    def _title(self) -> str:
        error = (
            "" if self.error_percent is None else f"; hardening error {self.error_percent:.2f} %"
        )
        flow = self._data.parameters.flow
        if flow and flow.error_percent is not None:
            error += f"; flow curve's error {flow.error_percent:.2f} %"
        return self.parameters._title() + error

    def _alerts(self) -> list[str]:
        return self.parameters._alerts()

    def _tables(self) -> Sequence[Rows]:
        shown = (
            "group",
            "cracks",
            "observed_excursion",
            "observed_displacement",
            "predicted_excursion",
            "predicted_displacement",
        )
        cracks = [
            {name.replace("displacement", "at_[mm]"): row[name] for name in shown}
            | {"90%_range": row["range"], "site": row["site"]}
            for row in crack_rows(self._data)
        ]
        necks = [
            {"coupon": c.name, "error_[%]": c.error_percent}
            | {"measured_reduction_[%]": c.observed_reduction_of_area}
            | {"simulated_reduction_[%]": c.predicted_reduction_of_area}
            for c in self._data.coupons
            if c.neck
        ]
        return [*self.parameters._tables(), tensile_rows(self._data), necks, cracks]

    def _remarks(self) -> Iterable[str]:
        flow, test = self._data.parameters.flow, self._data.next_test
        yield from super()._remarks()
        if flow:
            yield f"{flow.basis} Export it as abaqus-table."
        if test:
            yield f"Next test: {test.text}"


def load_result(folder: PathLike) -> Result:
    """Open the result that a run wrote into a folder."""
    settle(Path(folder))
    path = Path(folder) / RESULT_FILE
    data = read_json(path, _MAX_RESULT_BYTES)
    with located(str(path)):
        return Result(validated(ResultData, data))

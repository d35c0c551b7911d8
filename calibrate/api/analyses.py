"""Analyses that need no campaign: a hardness traverse and a fatigue curve."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from calibrate.api.display import Shown, frame_of
from calibrate.campaign.edge import read_hardness
from calibrate.campaign.result import HardnessResult
from calibrate.coupons.lives import LifeRoles, Lives, read_lives
from calibrate.errors import InputError, located
from calibrate.export.tables import Rows
from calibrate.fracture.coffin_manson import FatigueCurve, fit_coffin_manson
from calibrate.runtime.arrays import FloatArray
from calibrate.runtime.plain import plain_arguments
from calibrate.tables.source import Choices, Data, source_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Hardness(Shown):
    """The hardened layer under an edge: `depth` in mm, and its mean `yield_stress` in MPa."""

    def __init__(self, found: HardnessResult) -> None:
        self._found = found
        self.depth: float = found.depth
        self.yield_stress: float = found.yield_stress
        self.warnings: list[str] = found.warnings

    def to_dict(self) -> dict[str, Any]:
        """The layer and the line behind its yield stress, in mm, HV and MPa."""
        return self._found.model_dump(exclude={"indents", "failed_indents"})

    def to_frame(self) -> pd.DataFrame:
        """Each indent that has a reading, in mm, HV and MPa, and whether it was used."""
        found = self._found
        frame = pd.DataFrame(found.indents + found.failed_indents, columns=["distance", "hardness"])
        stress = found.intercept + found.slope * frame["hardness"]
        return frame.assign(yield_stress=stress, used=frame.index < len(found.indents))

    def plot(self, *, ax: Any = None) -> "Figure":
        """Hardness in HV against the distance from the edge in mm, with the layer.

        `ax` is the matplotlib axes to draw into, or one for each panel.
        """
        from calibrate.report.analyses import hardness_plot
        from calibrate.report.style import draw_on

        return draw_on(ax, lambda: hardness_plot(self._found))

    def _title(self) -> str:
        return f"A hardened layer of about {self.yield_stress:,.0f} MPa, {self.depth:.2f} mm deep"

    def _tables(self) -> Sequence[Rows]:
        found = self._found
        facts = [
            ("Mean hardness of the layer", found.hardness, "HV"),
            ("Base metal", found.base_hardness, "HV"),
        ]
        facts += [
            ("Intercept of the line", found.intercept, "MPa"),
            ("Its slope", found.slope, "MPa/HV"),
        ]
        for name, end in zip(("from", "to"), found.yield_interval or (), strict=False):
            facts.append((f"90 % prediction interval, {name}", end, "MPa"))
        return [[dict(zip(("quantity", "value", "unit"), fact, strict=True)) for fact in facts]]

    def _remarks(self) -> Iterable[str]:
        return [*self._found.notes, *super()._remarks()]


@plain_arguments
def hardness(
    traverse: Data,
    *,
    correlation: Data | None = None,
    depth: float | None = None,
    columns: Choices = None,
    sheet: str | None = None,
) -> Hardness:
    """Find the layer in a traverse. `correlation` is a lab's own table of hardness and yield stress.

    `depth`, in mm, takes the place of the one found. `columns` may name the traverse's `distance` and
    `hardness`.
    """
    if depth is not None and not 0 < depth < 1000:
        raise InputError("give depth as a positive length in mm, under 1,000.")
    blank = isinstance(correlation, str) and not correlation
    pairs = None if blank or correlation is None else source_of(correlation)
    return Hardness(read_hardness(source_of(traverse, columns, sheet), pairs, depth))


class Fatigue(Shown):
    """amplitude = coefficient (2 N)^exponent, with `dispersion` the standard deviation of ln N."""

    def __init__(self, curve: FatigueCurve, lives: Lives) -> None:
        self._curve = curve
        self._notes = [note.text for note in lives.notes if not note.warning]
        self.warnings: list[str] = [note.text for note in lives.notes if note.warning]

    def to_dict(self) -> dict[str, Any]:
        """The constants, which have no unit, with their 90 % `intervals`, `notes` and `warnings`."""
        return self._curve.values | {
            "intervals": self._curve.intervals,
            "notes": self._notes,
            "warnings": self.warnings,
        }

    def to_frame(self) -> pd.DataFrame:
        """A row for each constant, with the `low` and `high` ends of its 90 % interval."""
        return frame_of(self._tables()[0])

    def life(self, amplitude: ArrayLike, probability: float = 0.5) -> FloatArray:
        """The cycles by which this share of coupons has cracked, at a plain strain amplitude."""
        return self._curve.life(np.asarray(amplitude, dtype=float), probability)

    def plot(self, *, ax: Any = None) -> "Figure":
        """The tests and the fitted curve, as strain amplitude against life.

        `ax` is the matplotlib axes to draw into, or one for each panel.
        """
        from calibrate.report.analyses import fatigue_plot
        from calibrate.report.style import draw_on

        return draw_on(ax, lambda: fatigue_plot(self._curve))

    def _title(self) -> str:
        cracks, run_outs = (~self._curve.run_out).sum(), self._curve.run_out.sum()
        return (
            f"amplitude = coefficient (2 N)^exponent, from {cracks} cracks and {run_outs} run-outs"
        )

    def _tables(self) -> Sequence[Rows]:
        rows = [
            (name, value, *self._curve.intervals[name])
            for name, value in self._curve.values.items()
        ]
        return [[dict(zip(("name", "value", "low", "high"), row, strict=True)) for row in rows]]

    def _remarks(self) -> Iterable[str]:
        return [*self._notes, *super()._remarks()]


@plain_arguments
def fatigue(tests: Data, *, columns: Choices = None, sheet: str | None = None) -> Fatigue:
    """Fit Coffin-Manson to a table of strain amplitude, cycles and run-outs.

    `columns` may name the `amplitude` or `range`, the `cycles` or `reversals`, and a column of yes
    and no for `run_out` or `failed`.
    """
    source = source_of(tests, columns, sheet)
    lives = read_lives(source, LifeRoles())
    with located(source.place):
        if lives.amplitude.max() >= 0.5:
            raise InputError(
                f"line {lives.lines[lives.amplitude.argmax()]} has a strain amplitude of "
                f"{lives.amplitude.max():.0%}. Check its unit."
            )
        return Fatigue(fit_coffin_manson(lives.amplitude, lives.life, lives.run_out), lives)

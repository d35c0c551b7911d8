"""Analyses that need no campaign: a hardness traverse, an FE history, a fatigue curve."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from calibrate.api.display import PathLike, Shown, frame_of
from calibrate.api.parameters import ParameterSource, load_parameters
from calibrate.assessment.damage import AssessmentData, assess_histories
from calibrate.assessment.histories import read_histories
from calibrate.campaign.edge import read_hardness
from calibrate.campaign.result import HardnessResult
from calibrate.coupons.lives import LifeRoles, Lives, read_lives
from calibrate.errors import InputError, located
from calibrate.export.tables import Rows, csv_bytes
from calibrate.fracture.coffin_manson import FatigueCurve, fit_coffin_manson
from calibrate.fracture.models import MODELS
from calibrate.runtime.arrays import FloatArray
from calibrate.runtime.folder import write_together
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
        return self._found.model_dump(exclude={"indents", "failed_indents"})

    def to_frame(self) -> pd.DataFrame:
        """Each indent that has a reading, with its yield stress and whether it was used."""
        found = self._found
        frame = pd.DataFrame(found.indents + found.failed_indents, columns=["distance", "hardness"])
        stress = found.intercept + found.slope * frame["hardness"]
        return frame.assign(yield_stress=stress, used=frame.index < len(found.indents))

    def plot(self) -> "Figure":
        from calibrate.report.analyses import hardness_plot

        return hardness_plot(self._found)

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


def hardness(
    traverse: Data,
    *,
    correlation: Data | None = None,
    depth: float | None = None,
    columns: Choices = None,
    sheet: str | None = None,
) -> Hardness:
    """Find the layer in a traverse. `correlation` is a lab's own table of hardness and yield stress.

    `columns` may name the traverse's `distance` and `hardness`.
    """
    if depth is not None and not 0 < depth < 1000:
        raise InputError("give depth as a positive length in mm, under 1,000.")
    blank = isinstance(correlation, str) and not correlation
    pairs = None if blank or correlation is None else source_of(correlation)
    return Hardness(read_hardness(source_of(traverse, columns, sheet), pairs, depth))


class Assessment(Shown):
    """The largest `damage` of an FE run, its crack `probability`, and the `point` that has it."""

    def __init__(self, found: AssessmentData, model: str, averaged: bool) -> None:
        self._found, self._model, self._averaged = found, model, averaged
        self.point: str = found.point
        self.damage = float(found.points["damage"].max())
        self.probability = float(found.points["probability"].max())
        self.warnings: list[str] = found.warnings

    @property
    def history(self) -> pd.DataFrame:
        """Demand, capacity, damage and probability over time, at the critical point."""
        return pd.DataFrame(self._found.history)

    def to_frame(self) -> pd.DataFrame:
        """A row for each point: its largest damage, and its strain-weighted mean stress states."""
        return pd.DataFrame(self._found.points)

    def to_dict(self) -> dict[str, Any]:
        """The critical point's row, and when its damage first reaches 1."""
        points, history = self._found.points, self._found.history
        row = {name: column[points["damage"].argmax()].item() for name, column in points.items()}
        cracked = history["time"][history["damage"] >= 1]
        return row | {
            "crack_time": float(cracked[0]) if cracked.size else None,
            "points": len(points["point"]),
            "model": self._model,
            "nonlocal": self._averaged,
            "warnings": self.warnings,
        }

    def save(self, folder: PathLike) -> None:
        """Write assessed_points.csv and assessed_history.csv."""
        tables = {"points": self._found.points, "history": self._found.history}
        files = {
            f"assessed_{name}.csv": csv_bytes(
                table, zip(*(c.tolist() for c in table.values()), strict=True)
            )
            for name, table in tables.items()
        }
        write_together(Path(folder), "assess", files)

    def plot(self) -> "Figure":
        from calibrate.report.analyses import assessment_plot

        return assessment_plot(self._found)

    def _title(self) -> str:
        chance = f"a crack probability of {100 * self.probability:.1f} %"
        return f"Damage {self.damage:.3g} at point {self.point}: {chance}"

    def _tables(self) -> Sequence[Rows]:
        return [
            [
                {"quantity": k.replace("_", " "), "value": v}
                for k, v in self.to_dict().items()
                if k != "warnings"
            ]
        ]


def assess(
    history: Data,
    parameters: ParameterSource,
    *,
    gas_cut: bool = False,
    local: bool = False,
    columns: Choices = None,
    sheet: str | None = None,
) -> Assessment:
    """Apply the damage model to the histories of one point or many.

    `gas_cut` gives every point the layer's C. Ge's model is averaged over neighbouring points where
    coordinates are given, unless `local`. `columns` names those whose headers are not understood.
    """
    given = load_parameters(parameters)
    with located(given._source):
        values, fracture = given._file.damage_values(), given._file.fracture
    assert fracture is not None
    source = source_of(history, columns, sheet)
    histories = read_histories(source)
    averaged = fracture.model == "ge" and histories.position is not None and not local
    with located(source.place):
        found = assess_histories(histories, MODELS[fracture.model], values, gas_cut, averaged)
    if fracture.length:
        found.warnings.append(
            f"These constants were fitted to damage exceeded over {fracture.length:g} mm. The largest "
            "value at one point errs on the safe side of that."
        )
    doubtful = (
        f"{name} ({state})"
        for name, state in fracture.status.items()
        if state.startswith(("held", "assumed"))
    )
    if text := ", ".join(doubtful):
        found.warnings.append(f"These constants were not fitted to the steel: {text}.")
    found.warnings.extend(
        f"From the calibration: {text}" for text in given._file.serious_warnings()
    )
    return Assessment(found, fracture.model, averaged)


class Fatigue(Shown):
    """amplitude = coefficient (2 N)^exponent, with `dispersion` the standard deviation of ln N."""

    def __init__(self, curve: FatigueCurve, lives: Lives) -> None:
        self._curve = curve
        self._notes = [note.text for note in lives.notes if not note.warning]
        self.warnings: list[str] = [note.text for note in lives.notes if note.warning]

    def to_dict(self) -> dict[str, Any]:
        return self._curve.values | {
            "intervals": self._curve.intervals,
            "notes": self._notes,
            "warnings": self.warnings,
        }

    def to_frame(self) -> pd.DataFrame:
        return frame_of(self._tables()[0])

    def life(self, amplitude: ArrayLike, probability: float = 0.5) -> FloatArray:
        """The cycles by which this share of coupons has cracked, at a plain strain amplitude."""
        return self._curve.life(np.asarray(amplitude, dtype=float), probability)

    def plot(self) -> "Figure":
        from calibrate.report.analyses import fatigue_plot

        return fatigue_plot(self._curve)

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

"""The damage of an analyst's own FE run."""

from collections.abc import Iterable, Iterator, Sequence
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import pandas as pd

from calibrate.api.display import PathLike, Shown
from calibrate.api.parameters import ParameterSource, load_parameters
from calibrate.assessment.cautions import CHECK_CODES, SERIOUS_CODES
from calibrate.assessment.field_file import field_file
from calibrate.assessment.run import AssessmentData, Constants, Options, assess_output
from calibrate.assessment.scale import millimetres_in
from calibrate.assessment.sets import Elements, SetChoice
from calibrate.campaign.cautions import CHECK, SERIOUS
from calibrate.campaign.parameters import ParameterFile
from calibrate.errors import InputError, located
from calibrate.export.tables import Rows, as_csv, csv_bytes
from calibrate.runtime.files import refuse_overwriting
from calibrate.runtime.folder import locked
from calibrate.runtime.notes import Note
from calibrate.runtime.plain import is_frame, listed, plain_arguments
from calibrate.tables.source import Choices, Data, source_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Names: TypeAlias = PathLike | int | pd.DataFrame | Sequence[PathLike | int | pd.DataFrame] | None


class Assessment(Shown):
    """The largest `damage` of an FE run, its crack `probability`, and the `point` that has it.

    `notes` say how the file was read, and `warnings` what may make the answer wrong.
    """

    def __init__(
        self, found: AssessmentData, parameters: ParameterFile, inputs: Sequence[Path] = ()
    ) -> None:
        assert parameters.fracture is not None
        self._found, self._model, self._inputs = found, parameters.fracture.model, inputs
        self.point: str = found.worst[0]["point"]
        self.damage: float = found.worst[0]["damage"]
        self.probability: float = found.worst[0]["probability"]
        self.notes: list[str] = [note.text for note in found.notes if not note.warning]
        raised = [note for note in (*found.notes, *_doubts(parameters)) if note.warning]
        self._raised = sorted(
            raised, key=lambda note: (SERIOUS_CODES + CHECK_CODES).index(note.code)
        )
        self.warnings: list[str] = [note.text for note in self._raised]

    @property
    def history(self) -> pd.DataFrame:
        """Demand, capacity, damage and probability over time, at the critical point."""
        return pd.DataFrame(self._found.history)

    @property
    def worst(self) -> pd.DataFrame:
        """The ten worst points. `crack_time` is that of the first frame with a damage of 1."""
        return pd.DataFrame(self._found.worst).astype({"crack_time": float})

    def to_frame(self) -> pd.DataFrame:
        """A row for each point: its largest damage, and its strain-weighted mean stress states."""
        return pd.DataFrame(self._found.points)

    def to_dict(self) -> dict[str, Any]:
        """The critical point's row, when its damage first reaches 1, and the ten worst points."""
        found = self._found
        return found.worst[0] | {
            "points": len(found.assessed),
            "model": self._model,
            "nonlocal": found.averaged,
            "length": found.length,
            "worst": [dict(row) for row in found.worst],
            "notes": self.notes,
            "warnings": self.warnings,
            "warning_details": [
                {
                    "code": code,
                    "severity": SERIOUS if code in SERIOUS_CODES else CHECK,
                    "text": text,
                }
                for text, code in self._raised
            ],
        }

    def save(self, folder: PathLike) -> None:
        """Write assessed_points.csv, assessed_worst.csv, assessed_history.csv and assessed.png.

        Where the points have coordinates, assessed.vtu is the field for ParaView.
        """
        from calibrate.report.assessment import assessment_plot

        tables = {"points": self._found.points, "history": self._found.history}
        contents = {
            f"assessed_{name}.csv": csv_bytes(
                table, zip(*(c.tolist() for c in table.values()), strict=True)
            )
            for name, table in tables.items()
        }
        contents["assessed_worst.csv"] = as_csv(self._found.worst)
        contents["assessed.png"] = assessment_plot(self._found).png(150)
        if field := field_file(self._found):
            contents["assessed.vtu"] = field
        refuse_overwriting(Path(folder), contents, self._inputs)
        with locked(Path(folder)) as place:
            # An earlier run's field must not stand beside tables that have none.
            place.write("assess", contents, place.written("assess").items(), self._inputs)

    def plot(self, *, ax: Any = None) -> "Figure":
        """The critical point's history and, where there are coordinates, the worst place.

        `ax` is the matplotlib axes to draw into, or one for each panel.
        """
        from calibrate.report.assessment import assessment_plot
        from calibrate.report.style import draw_on

        return draw_on(ax, lambda: assessment_plot(self._found))

    def _title(self) -> str:
        chance = f"a crack probability of {100 * self.probability:.1f} %"
        return f"Damage {self.damage:.3g} at point {self.point}: {chance}"

    def _alerts(self) -> list[str]:
        return self.warnings

    def _tables(self) -> Sequence[Rows]:
        found, clock = self._found, f"crack_{self._found.output.time_name.lower()}"
        extras = [name for name in ("local_damage", *"xyz") if name in found.points]
        extras += ["gas_cut"] if found.points["gas_cut"].any() else []
        return [
            [
                {"point": row["point"], "damage": row["damage"]}
                | {"probability_%": round(100 * row["probability"], 1), clock: row["crack_time"]}
                | {"plastic_strain": row["peeq_tension"] + row["peeq_compression"]}
                | {f"mean_{n}": round(row[f"{n}_tension"], 2) for n in ("triaxiality", "lode")}
                | {name: row[name] for name in extras}
                for row in found.worst
            ]
        ]

    def _remarks(self) -> Iterable[str]:
        found = self._found
        applied = ", with its non-local average" if found.averaged else ""
        applied += f", over a length of {found.length:g} mm" if found.length else ""
        return [
            f"The model is {self._model}{applied}. Means are over the flow in tension.",
            *self.notes,
        ]


def _doubts(parameters: ParameterFile) -> Iterator[Note]:
    assert parameters.fracture is not None
    doubtful = (
        f"{name} ({state})"
        for name, state in parameters.fracture.status.items()
        if state.startswith(("held", "assumed"))
    )
    if text := ", ".join(doubtful):
        yield Note(f"These constants were not fitted to the steel: {text}.", "not-fitted")
    for text in parameters.serious_warnings():
        yield Note(f"From the calibration: {text}", "calibration")


def _sets(given: Names) -> list[SetChoice]:
    chosen = [] if given is None else listed(given)
    return [_elements(each) if is_frame(each) else str(each) for each in chosen]


def _elements(frame: pd.DataFrame) -> Elements:
    if [kind.kind in "iu" for kind in frame.dtypes] != [True] or frame.isna().any(axis=None):
        raise InputError("a set's DataFrame must have one column, of whole element numbers.")
    return Elements(frame.iloc[:, 0].tolist())


@plain_arguments
def assess(
    history: Data,
    parameters: ParameterSource,
    *,
    gas_cut: bool = False,
    local: bool = False,
    columns: Choices = None,
    sheet: str | None = None,
    gas_cut_set: Names = None,
    only: Names = None,
    length_unit: str | None = None,
    stress_order: str | None = None,
) -> Assessment:
    """Apply the damage model to a solver's results, or to a table of one point or many.

    `gas_cut` gives every point the layer's C, and `gas_cut_set` the points of some sets. `only`
    leaves out all other sets. A set is a name, or a file or DataFrame of element numbers.
    `local` goes without the characteristic length and Ge's average. Both need coordinates, whose
    `length_unit` may be "mm", "m" or "in". `columns` names the variables that are not understood,
    and `stress_order` the components of a VTU or XDMF tensor, such as "xx,yy,zz,xy,yz,xz".
    """
    given = load_parameters(parameters)
    file = given._file
    with located(given._source):
        values = file.damage_values()
        assert file.fracture is not None
        model = file.fracture.damage_model
    tested = file.fracture.tested_states, file.gas_cut.tested_states if file.gas_cut else None
    constants = Constants(model, values, file.fracture.length, tested)
    millimetres = None if length_unit is None else millimetres_in(length_unit)
    options = Options(gas_cut, _sets(gas_cut_set), _sets(only), local, millimetres, stress_order)
    source = source_of(history, columns, sheet)
    with located(source.place):
        found = assess_output(source, constants, options)
    return Assessment(found, file, [source.data] if isinstance(source.data, Path) else [])


def odb_script() -> str:
    """A script for Abaqus' own Python, which writes the table for `assess` from an ODB."""
    return files("calibrate.assessment").joinpath("odb_to_csv.py").read_text("utf-8")

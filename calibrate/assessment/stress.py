"""The stress state, from whichever stresses a file has.

T = mean stress / von Mises stress, and xi = 27 J3 / (2 von Mises^3). Neither has a unit.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from calibrate.assessment.output import Output
from calibrate.errors import InputError
from calibrate.runtime.arrays import FloatArray
from calibrate.runtime.notes import Note
from calibrate.tables.columns import Columns

COMPONENTS = ("s11", "s22", "s33", "s12", "s13", "s23")

Values = Mapping[str, FloatArray]
State = tuple[FloatArray, FloatArray, FloatArray | None]  # T, xi and von Mises' stress

# A file's own von Mises stress is at odds with its components if it is this far off in this share
# of the plastic rows. Averaging at nodes moves it by less.
_OTHER_MISES = 0.05
_OTHER_ROWS = 0.25


def _ratio(stress: FloatArray, mises: FloatArray) -> FloatArray:
    return stress / np.where(mises > 1e-12 * np.abs(stress), mises, np.inf)


def invariants(stress: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    """From the rows s11, s22, s33, s12, s13, s23. T and xi are 0 where the deviator is."""
    mean = stress[:3].mean(axis=0)
    (a, b, c), (d, e, f) = stress[:3] - mean, stress[3:]
    mises = np.sqrt(1.5 * (a * a + b * b + c * c) + 3 * (d * d + e * e + f * f))
    third = a * b * c + 2 * d * e * f - a * f * f - b * e * e - c * d * d
    size = np.where(mises > 1e-12 * np.abs(mean), mises, np.inf)
    return mean / size, np.clip(13.5 * third / (size * size * size), -1, 1), mises


def _of_tensor(*roles: str) -> Callable[[Values], State]:
    def state(values: Values) -> State:
        stress = np.zeros((6, values["peeq"].size))
        for row, role in enumerate(roles):
            stress[row] = values.get(role, 0.0)
        return invariants(stress)

    return state


def _of_invariants(values: Values) -> State:
    """Pressure is positive in compression, and Abaqus' INV3 is (27 J3 / 2)^(1/3)."""
    mises = values.get("mises")
    if "triaxiality" in values:
        triaxiality = values["triaxiality"]
    else:
        mean = -values["pressure"] if "pressure" in values else values["mean_stress"]
        triaxiality = _ratio(mean, values["mises"])
    if "inv3" in values:
        return triaxiality, _ratio(values["inv3"], values["mises"]) ** 3, mises
    return triaxiality, values.get("lode", np.zeros_like(triaxiality)), mises


class Form(NamedTuple):
    roles: tuple[str, ...]
    state: Callable[[Values], State]
    assumed: Note | None = None


_BY_COMPONENTS = _of_tensor(*COMPONENTS)
_MEANS = {
    ("triaxiality",): None,
    ("mises", "pressure"): Note("The pressure was taken as positive in compression."),
    ("mises", "mean_stress"): Note("The mean stress was taken as positive in tension."),
}
_PLANE_STRESS = Note(
    "There is no s33, so plane stress was assumed, as in a shell. For plane strain or an "
    "axisymmetric model that is unsafe: write s33 too.",
    "plane-stress",
)
# The first that a file has is taken, so those that assume least come first.
_WHOLE = [
    Form(COMPONENTS, _BY_COMPONENTS),
    *(
        Form((*mean, *third), _of_invariants, note)
        for mean, note in _MEANS.items()
        for third in (("lode",), ("mises", "inv3"))
    ),
    Form(("s1", "s2", "s3"), _of_tensor("s1", "s2", "s3")),
]
_PARTIAL = [
    Form(
        COMPONENTS[:4],
        _BY_COMPONENTS,
        Note("s13 and s23 were taken as zero, as they are in a plane or axisymmetric model."),
    ),
    Form(("s11", "s22", "s12", "s13", "s23"), _BY_COMPONENTS, _PLANE_STRESS),
    Form(("s11", "s22", "s12"), _BY_COMPONENTS, _PLANE_STRESS),
    Form(
        COMPONENTS[:3],
        _BY_COMPONENTS,
        Note(
            "There are no shear stresses, so s11, s22 and s33 were taken as the principal ones. "
            "Unless the points lie on planes of symmetry, write all components.",
            "no-shear",
        ),
    ),
]
_WITHOUT_LODE = [Form(mean, _of_invariants, note) for mean, note in _MEANS.items()]


class Stresses:
    """Turns the readings of a file's columns into T and xi, a piece at a time."""

    def __init__(self, columns: Columns, needs_lode: bool) -> None:
        self._columns, self._form = columns, _form_of(columns, needs_lode)
        self._checked = self._form.state is not _of_invariants and "mises" in columns.found
        self.roles = list(dict.fromkeys(["peeq", *self._form.roles]))
        self.optional = ["mises"] if self._checked else []
        self._largest_peeq = 0.0
        self._largest_stress: float | None = None
        self._plastic = self._at_odds = 0

    def state(self, values: Values) -> tuple[FloatArray, FloatArray]:
        triaxiality, lode, mises = self._form.state(values)
        self._largest_peeq = values["peeq"].max(initial=self._largest_peeq)
        if mises is not None:
            self._largest_stress = mises.max(initial=self._largest_stress or 0.0)
        if mises is not None and self._checked:
            plastic = values["peeq"] > 0
            self._plastic += plastic.sum()
            self._at_odds += (np.abs(values["mises"] - mises) > _OTHER_MISES * mises)[plastic].sum()
        return triaxiality, lode

    def describe(self, output: Output) -> None:
        """Tell `output` what was read, and what was assumed."""
        peeq, *stresses = (f"'{self._columns.label(role)}'" for role in self.roles)
        notes = [Note(f"The plastic strain is {peeq}, and the stress is {', '.join(stresses)}.")]
        if self._form.assumed:
            notes.append(self._form.assumed)
        if self._at_odds > _OTHER_ROWS * self._plastic:
            text = (
                f"'{self._columns.label('mises')}' is not the von Mises stress of those stresses. "
                "A component is missing or in the wrong place, and the damage is then wrong."
            )
            notes.append(Note(text, "other-mises"))
        output.notes += notes + self._columns.notes()
        output.largest_peeq, output.largest_stress = self._largest_peeq, self._largest_stress


def _form_of(columns: Columns, needs_lode: bool) -> Form:
    forms = _WHOLE + _PARTIAL + ([] if needs_lode else _WITHOUT_LODE)
    claimed = columns.found.keys() | columns.problems.keys()
    components = claimed & set(COMPONENTS)

    def serves(form: Form) -> bool:
        # A component that is left over shows that those missing are not zero.
        whole = form.state is not _BY_COMPONENTS or components <= set(form.roles)
        return whole and claimed >= set(form.roles)

    form = next(filter(serves, forms), None)
    nearest = form or max(_WHOLE, key=lambda f: np.mean([r in claimed for r in f.roles]))
    for role in (role for role in ("peeq", *nearest.roles) if role not in columns.found):
        if role in columns.problems or form:
            raise InputError(columns.why_missing(role))
        raise InputError(
            "a history needs the columns peeq and s11, s22, s33, s12, s13, s23. Principal stresses "
            "also do, or triaxiality and lode, or mises, pressure and inv3. Here "
            f"{columns.why_missing(role)}"
        )
    assert form is not None
    return form

"""The points' positions in mm. Solvers have no units, and a wrong one would hide a crack."""

import numpy as np
from scipy.spatial import KDTree

from calibrate.assessment.output import Output
from calibrate.errors import InputError
from calibrate.runtime.advice import advise
from calibrate.runtime.arrays import FloatArray
from calibrate.runtime.notes import Note
from calibrate.tables.units import USUAL_UNITS, factor_to

# A model in mm is no smaller, its points are no closer, and its steel flows at stresses in MPa.
_LEAST_SIZE, _LEAST_SPACING = 1.0, 0.02
_MPA = (150.0, 10_000.0)


def millimetres_in(unit: str) -> float:
    factor = factor_to("displacement", unit)
    if factor is None:
        units = ", ".join(USUAL_UNITS["displacement"])
        raise InputError(f"'{unit}' is not a unit of length. Choose from: {units}.")
    return factor


def positions_in_mm(
    output: Output, stated: float | None, purpose: str
) -> tuple[FloatArray | None, list[Note]]:
    """None where they are not known. Then `purpose`, which only lowers damage, must go undone."""
    undone = f"{purpose} was not applied, which errs on the safe side"
    if output.position is None:
        return None, [
            Note(f"The file has no coordinates x, y and z, so {undone}.", "no-coordinates")
        ]
    if stated and output.millimetres and not np.isclose(stated, output.millimetres):
        raise InputError("the unit of length differs from the one in the header. Leave it out.")
    if stated and not output.millimetres and _is_belied(output, stated):
        text = f"The model's size or its stresses do not fit the unit of length given, so {undone}."
        return None, [Note(f"{text} Check the unit.", "length-unit")]
    if factor := stated or output.millimetres:
        return factor * output.position, []
    if _could_be_mm(output.position, output.largest_stress):
        text = (
            f"The coordinates have no unit, and were read as mm for {purpose}. In m or inches the "
            f"damage would be too low. To settle it, {advise(length_unit='mm')}."
        )
        return output.position, [Note(text, "length-unit")]
    text = (
        f"The coordinates have no unit, and the model does not seem to be in mm. So {undone}. "
        f"If they are in m, {advise(length_unit='m')}."
    )
    return None, [Note(text, "length-unit")]


def _is_belied(output: Output, millimetres: float) -> bool:
    """Too small a unit is the unsafe mistake. Stresses in Pa go with metres."""
    assert output.position is not None
    size = millimetres * np.ptp(output.position, axis=0).max()
    in_pascals = (output.largest_stress or 0) > 1e6 * _MPA[0]
    return bool(0 < size < _LEAST_SIZE / 2 or (in_pascals and millimetres < 1000))


def _could_be_mm(position: FloatArray, stress: float | None) -> bool:
    places = np.unique(position, axis=0)
    if len(places) < 2:
        return True
    spacing = np.median(KDTree(places).query(places[:: len(places) // 1000 + 1], 2)[0][:, 1])
    in_mpa = stress is None or _MPA[0] < stress < _MPA[1]
    return bool(
        np.ptp(places, axis=0).max() >= _LEAST_SIZE and spacing >= _LEAST_SPACING and in_mpa
    )

"""The table of shapes. The campaign file, `init`, the help and the page all follow from it."""

from calibrate.specimens.grooved_plate import GroovedPlate
from calibrate.specimens.holed_plate import HoledPlate
from calibrate.specimens.notched_plate import NotchedPlate
from calibrate.specimens.notched_round import NotchedRound
from calibrate.specimens.shape import Meshed
from calibrate.specimens.smooth import Smooth
from calibrate.specimens.tensile_flat import TensileFlat
from calibrate.specimens.tensile_round import TensileRound

Shape = Smooth | Meshed

SHAPES: dict[str, type[Shape]] = {
    "smooth": Smooth,
    "notched-round": NotchedRound,
    "notched-plate": NotchedPlate,
    "grooved-plate": GroovedPlate,
    "holed-plate": HoledPlate,
    "tensile-round": TensileRound,
    "tensile-flat": TensileFlat,
}


def dimension_names() -> list[str]:
    """Those of all shapes."""
    return list(dict.fromkeys(name for kind in SHAPES.values() for name in kind.dimensions()))


def name_of(shape: Shape) -> str:
    return next(name for name, kind in SHAPES.items() if kind is type(shape))

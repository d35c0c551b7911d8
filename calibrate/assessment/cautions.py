"""What must be said beside the damage of an FE run."""

from collections.abc import Iterator, Mapping

import numpy as np

from calibrate.assessment.damage import Table
from calibrate.assessment.length import rise_to_surface
from calibrate.assessment.mesh import Mesh
from calibrate.fracture.tested import USUAL, Tested
from calibrate.runtime.arrays import BoolArray, FloatArray
from calibrate.runtime.notes import Note

# Warnings are listed in this order. With a serious one, the damage may be far too low.
SERIOUS_CODES = (
    "calibration",
    "no-flow",
    "sign",
    "cut-short",
    "sparse-frames",
    "no-layer",
    "flattened",
    "other-mises",
)
CHECK_CODES = (
    "stress-order",
    "plane-stress",
    "no-shear",
    "length-unit",
    "channel",
    "row-number",
    "deck",
    "materials",
    "fewer-frames",
    "late-start",
    "coarse-step",
    "steep",
    "nodal-dip",
    "layer-border",
    "untested-state",
    "no-coordinates",
    "not-fitted",
)

_NO_TENSION = 0.01  # of all plastic strain
_MIRRORED = 0.5  # of that in compression, at points whose T and xi have opposite signs both ways
_LATE_START = 0.1  # of a point's plastic strain, already in its first frame
_COARSE_STEP = 0.1  # of plastic strain
# A step across a reversal is put down to its end. Past this share of the strain, which is five
# frames to a half cycle, that can move the damage by a quarter.
_ACROSS_REVERSALS = 0.2
_REVERSAL = 0.2  # the least change of T; in shear its sign means nothing
_STEEP = 0.1  # of the damage, between an integration point and its element's face


def flow_cautions(points: Table) -> Iterator[Note]:
    """On the run as a whole."""
    pulled, squeezed = points["peeq_tension"].sum(), points["peeq_compression"].sum()
    mirrored = (points["lode_tension"] < -0.5) & (points["lode_compression"] > 0.5)
    sign = (
        "Check the sign of the stresses: triaxiality is the mean stress over von Mises', and is "
        "positive in tension, where pressure is negative."
    )
    if not pulled + squeezed:
        text = (
            "No point has any plastic strain. If the steel did yield, check which variable it is."
        )
        yield Note(text, "no-flow")
    elif pulled < _NO_TENSION * squeezed:
        amount = "Next to nothing" if pulled else "Nothing"
        yield Note(f"{amount} ever flows in tension, so no crack is predicted. {sign}", "sign")
    elif points["peeq_compression"][mirrored].sum() > _MIRRORED * squeezed:
        text = "The triaxiality is mostly negative while the Lode parameter is that of tension."
        yield Note(f"{text} {sign}", "sign")


def frame_cautions(history: Table, who: str) -> Iterator[Note]:
    """On how well the frames follow one point."""
    peeq = history["peeq"]
    dp = np.diff(peeq, prepend=0.0)
    if peeq[0] > max(0.01, _LATE_START * peeq[-1]):
        text = (
            f"{who} has a plastic strain of {peeq[0]:.2g} in its first frame, which was counted at "
            "that frame's stress state. Write frames from the start of the loading."
        )
        yield Note(text, "late-start")
    if dp[1:].max(initial=0) > _COARSE_STEP:
        text = (
            f"{who} gains {dp[1:].max():.2g} of plastic strain in one frame. Unless its stress "
            "state is steady there, write more frames."
        )
        yield Note(text, "coarse-step")
    state, gains = history["triaxiality"][dp > 0], dp[dp > 0]
    turns = (state[1:] * state[:-1] < 0) & (np.abs(np.diff(state)) > _REVERSAL)
    if (across := gains[1:][turns].sum()) > _ACROSS_REVERSALS * peeq[-1]:
        text = (
            f"The frames are too sparse for the reversals. {who} gains {across / peeq[-1]:.0%} of "
            "its plastic strain between frames of opposite stress, and the damage may be far too "
            "low or too high. Write 20 frames or more to a half cycle, with one at each peak."
        )
        yield Note(text, "sparse-frames")


def state_cautions(point: Mapping[str, float], tested: Tested | None) -> Iterator[Note]:
    """On the critical point's stress state."""
    if not point["damage"]:
        return
    compressed = point["peeq_compression"] / (point["peeq_compression"] + point["peeq_tension"])
    state = point["triaxiality_tension"], point["lode_tension"], compressed
    if found := "; ".join((tested or USUAL).departures(*state)):
        whose = "the coupons tested" if tested else "usual coupons test"
        text = (
            f"The critical point lies outside what {whose}: {found}. The model is extrapolated "
            "there, and may be further off than its dispersion says."
        )
        yield Note(text, "untested-state")
    elif not tested:
        yield Note("These constants do not say which stress states their coupons tested.")


def border_cautions(mesh: Mesh, in_layer: BoolArray, node: int) -> Iterator[Note]:
    """For values at the nodes, which are means over the elements that meet there."""
    if in_layer[node] and node in mesh.points_of(mesh.largest(np.where(in_layer, 0.0, 1.0)) > 0):
        text = (
            "The critical node lies on the border of the gas-cut layer. It mixes the strains of both "
            "materials, and has the layer's C, so its damage is too high. Results at the "
            "integration points keep them apart."
        )
        yield Note(text, "layer-border")


def inside_cautions(position: FloatArray, damage: FloatArray) -> Iterator[Note]:
    """For values within elements. The coupons' C was fitted to damage at the elements' corners."""
    rise = rise_to_surface(position, damage)
    if rise > _STEEP:
        text = (
            "The values lie inside the elements, and the damage rises steeply at the critical point: "
            f"half a spacing further out it would be about {rise:.0%} higher. If that is a surface, "
            "refine the mesh there, or assess results at the nodes."
        )
        yield Note(text, "steep")

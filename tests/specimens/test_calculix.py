"""`simulate` on each shape against CalculiX well into the neck."""

import numpy as np
import pytest
from simulated import write

import calibrate
from benchmarks.calculix import pull
from calibrate.plasticity.law import Law
from calibrate.specimens.shape import mesh_of
from calibrate.specimens.shapes import SHAPES

STEEL = {"E": 205000, "poisson": 0.3, "sigma0": 350, "Q": 300, "b": 6}
# CalculiX is of first order in its steps, which a neck magnifies. These are shares of the stroke.
START = [0.002, 0.005, 0.01, 0.02]
EVEN = [*START, *np.linspace(0, 1, 41)[1:]]
NECKING = [*START, *np.linspace(0, 0.7, 21)[1:], *np.linspace(0.7, 1, 91)[1:]]
# The shape, its dimensions in order, the stroke of its ends in mm, and the fineness for CalculiX.
CASES = {
    "round tensile": ("tensile-round", (50, 10, 60, 8, 16), 15.2, NECKING, 1.5),
    "flat tensile": ("tensile-flat", (50, 12.5, 4, 70, 20, 20), 17.6, NECKING, 1.25),
    "holed plate": ("holed-plate", (50, 25, 6, 10), 3.0, EVEN, 1.2),
    "groove": ("grooved-plate", (20, 25, 12, 2.6, 1.2), 0.55, EVEN, 1.25),
    "bar with a short gauge": ("notched-round", (10, 12, 8, 20), 3.3, EVEN, 2.0),
    "sheet with a short gauge": ("notched-plate", (15, 20, 2, 10, 20), 2.85, NECKING, 0.8),
}


@pytest.mark.parametrize("case", CASES)
def test_a_shape_matches_calculix_at_every_row(need, tmp_path, case):
    need("ccx")
    name, sizes, stroke, shares, fineness = CASES[case]
    shape = SHAPES[name](*sizes)
    stations = stroke * np.array(shares)
    theirs = pull(mesh_of(shape, fineness), [Law(**STEEL)], stations, shape.centre)
    path = np.append(0, theirs.displacement)
    write(tmp_path / "a.csv", "Time [s],Displacement [mm]", np.arange(path.size), path)
    plan = {
        "specimens": {"s": {"shape": name, **vars(shape)}},
        "coupons": [{"file": "a.csv", "specimen": "s"}],
    }
    constants = {"format": 1, "material": "Voce", "hardening": STEEL | {"C": [], "gamma": []}}
    ours = calibrate.load(plan, within=tmp_path).simulate(constants, progress=False)["a"][1:]
    columns = ["force", "contraction", "triaxiality", "peeq"]
    expected = np.column_stack([theirs.force, theirs.contraction, theirs.state])
    errors = (ours[columns] - expected).abs().max() / expected.max(axis=0)
    print(errors.round(4).tolist())  # docs/accuracy.md quotes these
    assert expected[-1, 3] > 0.5
    assert errors["force"] < (0.01 if shape.is_round else 0.015)
    assert errors.max() < 0.03

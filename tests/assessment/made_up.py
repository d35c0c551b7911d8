"""Made-up histories whose damage is known in closed form."""

import json
from math import exp

import numpy as np
import pandas as pd

import calibrate

SWDM = {"model": "swdm", "C": 0.2, "beta": 1.3, "kappa": 0.33, "lambda": 0.4, "dispersion": 0.2}
LAYER = {"yield_stress": 1163, "depth": 1, "C": 0.6}
GE = {"model": "ge", "C": 9.69, "m": 1.86, "dispersion": 0.2}
# No two components are alike, so that any mix-up shows.
TENSOR = np.array([[700.0, 120, -60], [120, 250, 180], [-60, 180, 100]])


def history(*phases, rows=10):
    """Some rows for each phase of (plastic strain, T, xi), after a row at rest."""
    dp, triaxiality, lode = (
        np.append(0, np.repeat(column, rows)) for column in zip(*phases, strict=True)
    )
    return pd.DataFrame({"peeq": np.cumsum(dp) / rows, "triaxiality": triaxiality, "lode": lode})


def assess(data, constants=SWDM, **options):
    return calibrate.assess(data, {"fracture": constants, "gas_cut": LAYER}, **options)


def parameter_file(folder):
    (folder / "p.json").write_text(json.dumps({"fracture": SWDM, "gas_cut": LAYER}))


def rate(triaxiality, lode):
    return 0.2 * (1.3 * exp(1.3 * triaxiality) - exp(-1.3 * triaxiality)) * exp(0.33 * abs(lode))


def rate_of(tensor=TENSOR):
    """From the principal stresses, which the program does not use."""
    low, middle, high = principal = np.linalg.eigvalsh(tensor)
    mises = np.sqrt(((high - middle) ** 2 + (middle - low) ** 2 + (high - low) ** 2) / 2)
    return rate(principal.mean() / mises, 13.5 * np.prod(principal - principal.mean()) / mises**3)


def components(order, tensor=TENSOR):
    return np.array([tensor["xyz".index(a), "xyz".index(b)] for a, b in order.split(",")])


def warned(found, words):
    return any(words in text for text in found.warnings)


def bricks(count):
    """A row of unit cubes along x."""
    square = [(0, 0), (1, 0), (1, 1), (0, 1)]
    nodes = np.array([(x, y, z) for x in range(count + 1) for y, z in square], dtype=float)
    return nodes, 4 * np.arange(count)[:, None] + np.arange(8)

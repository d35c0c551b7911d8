"""What an engineer reads off a curve: tensile properties, or the measures of each excursion."""

import numpy as np

from calibrate.coupons.cleaned import Cleaned
from calibrate.coupons.curve import Curve
from calibrate.coupons.elastic import IMPOSSIBLE, ElasticLine
from calibrate.coupons.loading import noise
from calibrate.runtime.arrays import FloatArray

PROOF_STRAIN = 0.002
WIDEST_GAP = 0.15  # of the stress, between the rows that Rp0.2 is read between
_LEAST_PRECISION = 0.1  # of a modulus that is reported


def tensile_properties(cleaned: Cleaned, modulus: float) -> dict[str, float]:
    """Properties from engineering values, in MPa and plain strain, or N and mm for a force curve.

    What the record does not show is left out. Steel's `modulus` stands in for one that too few rows
    give. If the rows give one that cannot be steel's, no property that rests on the strain is given.
    """
    curve, line = cleaned.curve.as_engineering(), cleaned.elastic
    pull = curve.envelope()
    x, y, top = pull.deformation, pull.load, int(pull.load.argmax())
    if curve.kind == "force":
        found = {} if line.rough else {"stiffness": line.slope}
        found |= {"peak_force": max(y[top], cleaned.later_load.max(initial=0))}
        return {name: float(v) for name, v in (found | {"last_displacement": x.max()}).items()}

    ratio, found = line.slope / modulus, {}
    steely = ratio < IMPOSSIBLE and (line.rough or ratio > 1 / IMPOSSIBLE)
    if steely and (line.rough or line.error > _LEAST_PRECISION):
        line = line._replace(slope=modulus)
    elif steely:
        found["E"] = line.slope
    found |= _yield_stresses(x, y, line) if steely else {}
    fallen = y[x.argmax()] < 0.99 * y[top] - 4 * noise(y) and x.max() > 1.02 * x[top]
    whole = np.append(y, cleaned.later_load)
    reached = fallen or (cleaned.lost_gauge and _passes_its_peak(whole))
    found["tensile_strength" if reached else "largest_stress"] = whole.max()
    if steely and fallen and y[top] == whole.max():
        found["uniform_elongation"] = x[top] - y[top] / line.slope
        if not cleaned.lost_gauge:
            found["elongation"] = x.max() - y[x.argmax()] / line.slope
    return {name: float(value) for name, value in found.items() if name not in cleaned.unsure}


def _yield_stresses(x: FloatArray, y: FloatArray, line: ElasticLine) -> dict[str, float]:
    beyond = line.slope * (x - line.offset - PROOF_STRAIN) - y
    past = line.first_row + int(np.argmax(beyond[line.first_row :] > 0))
    if beyond[past] <= 0 or not past or abs(y[past] - y[past - 1]) > WIDEST_GAP * y[past]:
        return {}
    proof, upper = np.interp(0, beyond[past - 1 : past + 1], y[past - 1 : past + 1]), y[:past].max()
    drops = upper > 1.005 * proof + 4 * noise(y)
    return {"proof_stress": float(proof)} | ({"upper_yield": upper} if drops else {})


def _passes_its_peak(load: FloatArray) -> bool:
    """From the load alone: past Rm it falls gently at first, and an unloading drops at once."""
    top = int(load.argmax())
    near = load > 0.98 * load[top]
    return bool(
        load[-1] < 0.99 * load[top] and near[top + 1 :].sum() >= 0.1 * near[: top + 1].sum()
    )


def excursion_measures(curve: Curve) -> list[dict[str, float]]:
    """Each excursion's end, range, peak load and energy, the integral of load over deformation.

    The energy is in N mm for a force curve, and in MPa (MJ/m3) for a stress curve.
    """
    corners = (0.0, *curve.targets)
    measures = []
    for number, rows in enumerate(curve.excursions, 1):
        x, y = curve.deformation[rows], curve.load[rows]
        change = corners[number] - corners[number - 1]
        measures.append(
            {
                "excursion": number,
                "end": corners[number],
                "range": abs(change),
                "peak": float(y.max() if change > 0 else y.min()),
                "energy": float(np.diff(x) @ (y[1:] + y[:-1]) / 2),
            }
        )
    return measures

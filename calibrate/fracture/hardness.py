"""Yield stress from Vickers hardness, and the hardened layer under a gas-cut edge."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from calibrate.errors import InputError
from calibrate.plasticity.law import Law
from calibrate.runtime.advice import worded
from calibrate.runtime.arrays import BoolArray, FloatArray
from calibrate.runtime.level import LEVEL
from calibrate.runtime.notes import Note

if TYPE_CHECKING:
    from calibrate.coupons.traverse import Traverse

_LEAST_RISE = 0.1  # of the base metal's hardness


@dataclass(frozen=True)
class Correlation:
    """sigma_y = intercept + slope HV, in MPa, from `low` to `high` HV."""

    intercept: float
    slope: float
    low: float
    high: float
    source: str
    regression: Any = None  # statsmodels' result, for a lab's own line

    def __call__(self, vickers: float) -> float:
        return self.intercept + self.slope * vickers

    def interval(self, vickers: float) -> tuple[float, float] | None:
        """Where the yield stress of one more steel of this hardness should lie."""
        if self.regression is None:
            return None
        prediction = self.regression.get_prediction([[1.0, vickers]])
        low, high = prediction.conf_int(obs=True, alpha=1 - LEVEL)[0]
        return float(low), float(high)


# For non-austenitic steels. The range is as a secondary source quotes it.
PUBLISHED = Correlation(-90.7, 2.876, 129, 632, "Pavlina and Van Tyne (2008)")


def fit_correlation(vickers: FloatArray, yield_stress: FloatArray, source: str) -> Correlation:
    from statsmodels.regression.linear_model import OLS

    if vickers.size < 3 or not np.ptp(vickers):
        raise InputError(
            "a line with an interval needs three pairs or more, at different hardness."
        )
    regression = OLS(yield_stress, np.column_stack([np.ones(vickers.size), vickers])).fit()
    intercept, slope = regression.params.tolist()
    if slope <= 0:
        raise InputError("the yield stress of these pairs does not rise with hardness. Check them.")
    return Correlation(intercept, slope, vickers.min(), vickers.max(), source, regression)


@dataclass(frozen=True)
class Layer:
    depth: float  # mm
    hardness: float  # HV, the mean over the depth
    base_hardness: float
    yield_stress: float  # MPa
    failed: BoolArray  # of the traverse's indents
    notes: list[Note]


def find_layer(traverse: "Traverse", correlation: Correlation, depth: float | None = None) -> Layer:
    """The depth, unless given, is where hardness has fallen halfway from its peak to the base's."""
    failed = traverse.failed | _strays(traverse)
    distances, station = np.unique(traverse.distance[~failed].round(6), return_inverse=True)
    if distances.size < 4:
        raise InputError(f"only {distances.size} distances have a good indent, and 4 are needed.")
    profile = np.bincount(station, traverse.vickers[~failed]) / np.bincount(station)
    # Lines at unlike distances interleave, so each indent is steadied by its neighbours.
    steady = np.median(
        [np.append(profile[0], profile[:-1]), profile, np.append(profile[1:], profile[-1])], axis=0
    )
    far = profile[distances >= 0.7 * distances[-1]]
    base, top = float(np.median(far)), int(steady.argmax())
    if steady[top] < (1 + _LEAST_RISE) * base:
        raise InputError(
            f"no hardened layer shows: the hardness is {profile[0]:.0f} HV nearest the edge and "
            f"{base:.0f} HV furthest in. Distances must run from the cut face into unaffected metal."
        )
    if depth is None:
        half = (base + steady[top]) / 2
        soft = top + int(np.argmax(steady[top:] < half))
        depth = float(np.interp(half, steady[[soft, soft - 1]], distances[[soft, soft - 1]]))
    borders = np.concatenate([[0], (distances[1:] + distances[:-1]) / 2, [np.inf]])
    shares = np.diff(np.minimum(borders, depth)) / depth
    hardness, inside = float(shares @ profile), profile[shares > 0]

    notes = [Note(f"The yield stress from hardness is a rough estimate ({correlation.source}).")]
    if failed.any():
        lines = ", ".join(map(str, np.unique(traverse.lines[failed])[:20]))
        notes.append(Note(f"Left out the failed or stray indents at line {lines}.", "hardness"))
    if inside.min() < correlation.low or inside.max() > correlation.high:
        text = (
            f"The layer's hardness, {inside.min():.0f} to {inside.max():.0f} HV, goes outside the "
            f"correlation's range of {correlation.low:.0f} to {correlation.high:.0f} HV."
        )
        notes.append(Note(text, "hardness"))
    if distances[-1] < 2 * depth:
        notes.append(
            Note("The traverse may end before the base metal, so the depth is unsure.", "hardness")
        )
    if (distances < depth).sum() < 3:
        notes.append(
            Note("Under three distances lie in the layer, so it is poorly measured.", "hardness")
        )
    if correlation(hardness) <= 0:
        raise InputError(f"{hardness:.0f} HV gives no positive yield stress. Is the scale Vickers?")
    return Layer(depth, hardness, base, correlation(hardness), failed, notes)


def _strays(traverse: "Traverse") -> BoolArray:
    """Indents far from the nearest good one on each side, where those two agree."""
    good = np.flatnonzero(~traverse.failed)
    order = good[np.argsort(traverse.distance[good], kind="stable")]
    values = np.log(traverse.vickers[order])
    apart = np.minimum(np.abs(values[1:-1] - values[:-2]), np.abs(values[1:-1] - values[2:]))
    strays = np.zeros(traverse.failed.size, dtype=bool)
    strays[order[1:-1]] = (apart > 0.3) & (np.abs(values[2:] - values[:-2]) < 0.15)
    return strays


def layer_law(base: Law, yield_stress: float, match: str) -> Law:
    """The base metal with another sigma0: the yield stress, or what makes it the 0.2 % proof stress."""
    if match == "sigma0":
        return replace(base, sigma0=yield_stress)
    sigma0 = base.sigma0 + yield_stress - float(base.flow_stress(np.array(0.002)))
    if sigma0 <= max(base.D - base.Q, base.D, 0):
        raise InputError(
            f"a proof stress of {yield_stress:.0f} MPa is below what the base metal's hardening "
            f"alone gives. Check {worded('gas_cut.yield_stress', 'its yield stress')} and its unit."
        )
    return replace(base, sigma0=sigma0)

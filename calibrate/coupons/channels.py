"""Which columns of a test are its load, its deformation and its time."""

from collections.abc import Mapping
from itertools import permutations
from typing import ClassVar

import numpy as np

from calibrate.coupons.curve import MIN_ROWS, Curve
from calibrate.coupons.elastic import elastic_line
from calibrate.coupons.machine import includes_machine
from calibrate.runtime.advice import advise
from calibrate.runtime.arrays import FloatArray
from calibrate.tables.columns import Columns
from calibrate.tables.headers import Header
from calibrate.tables.roles import Claim, Roles, Values
from calibrate.tables.units import factor_to

BASE_UNITS = {"force": "N", "displacement": "mm", "stress": "MPa", "strain": "", "time": "s"}
LOADS = ("force", "stress", "true_stress")
DEFORMATIONS = ("displacement", "strain", "true_strain", "plastic_strain")

# Qualifiers of a column that is not the measurement itself.
NOT_MEASURED = {
    "command": "is a command",
    "extreme": "is an extreme",
    "amplitude": "is an amplitude",
    "rate": "is a rate",
    "elastic": "is the elastic part alone",
}
_STRESS_PEAKS = (150, 3000)  # MPa: a column without a unit is a stress only inside these


class CouponRoles(Roles):
    quantities: ClassVar = {
        role: role.rpartition("_")[2] for role in (*LOADS, *DEFORMATIONS, "time")
    } | {"crosshead": "displacement"}
    families = ({"stress", "true_stress"}, {"strain", "true_strain", "plastic_strain"})
    needs = (DEFORMATIONS, LOADS)
    averaged = ("displacement", "strain")
    is_curve = True

    def claim(self, header: Header) -> Claim | None:
        words, quantity = header.words, _quantity(header)
        if quantity is None:
            return None
        role = (
            f"true_{quantity}" if quantity in ("stress", "strain") and "true" in words else quantity
        )
        role = "plastic_strain" if quantity == "strain" and "plastic" in words else role
        reasons = [text for word, text in NOT_MEASURED.items() if word in words]
        if words & {"transverse", "diameter", "width", "thickness"} and "crosshead" not in words:
            reasons.append("is not along the axis")
        if "plastic" in words and quantity == "displacement":
            reasons.append("is the plastic part alone")
        if reasons:
            return None if quantity == "time" else Claim(role, reason=reasons[0], doubtful=True)

        rank = 20 if quantity in words else 10
        if quantity in ("displacement", "strain"):
            rank = 0 if "crosshead" in words else 30 if "extensometer" in words else rank
            rank += 2 * ("mean" in words)  # of gauges on opposite faces, which cancels bending
        rank += ("axial" in words) - 3 * ("range" in words)
        known = factor_to(quantity, header.unit) is not None
        if not known and (header.unit or quantity not in words):
            rank -= 40
        return Claim(role, rank)

    def assumed_unit(self, role: str, largest: float) -> str | None:
        # Steel's modulus, checked later, exposes a wrong guess at these.
        quantity = self.quantities[role]
        if quantity == "stress" and _STRESS_PEAKS[0] <= largest <= _STRESS_PEAKS[1]:
            return "MPa"
        return "s" if quantity == "time" else "-" if quantity == "strain" and largest < 1 else None

    def fault(self, role: str, values: FloatArray) -> str:
        if fault := super().fault(role, values):
            return fault
        readings = values[np.isfinite(values)]
        if values.size > 5 * MIN_ROWS and np.count_nonzero(np.diff(readings)) < MIN_ROWS - 1:
            return "holds only a few values"
        return "holds only noise" if role in DEFORMATIONS and _is_noise(values) else ""

    def looks_like(self, role: str, values: FloatArray) -> bool:
        steps = np.diff(values[np.isfinite(values)])
        return role not in LOADS or bool(np.ptp(steps) > 1e-3 * np.abs(steps).max())  # no counter

    def settle(self, role: str, tied: Values, found: Mapping[str, FloatArray]) -> int | None:
        """The extensometer is the channel that lacks the machine's stretch."""
        load = next((found[name] for name in LOADS if name in found), None)
        if load is None or role not in DEFORMATIONS:
            return None
        for index, values in tied.items():
            if all(includes_machine(tied[i], values, load) for i in tied if i != index):
                return index
        return None


def _quantity(header: Header) -> str | None:
    words, measures = header.words, header.measures
    named = [quantity for quantity in BASE_UNITS if quantity in words]
    if measures not in BASE_UNITS:
        # Without a unit, 'Deformation' and 'Load strain' could be either.
        sensor = words & {"extensometer", "crosshead"} and measures in (None, "voltage")
        return named[-1] if named else "displacement" if sensor else None
    if measures == "strain":
        factor = factor_to("strain", header.unit)
        if factor_to("displacement", header.unit) and named == ["displacement"]:
            return "displacement"  # a bare micro sign
        stretches = "strain" in words or (factor != 1 and words & {"displacement", "extensometer"})
        return "strain" if stretches or (factor == 1e-6 and not named) else next(iter(named), None)
    if measures == "stress":
        return "stress" if words & {"stress", "force"} else next(iter(named), None)
    if named and not {measures, "strain", "stress"} & set(named):
        return named[0]  # a name at odds with its unit, which is then refused
    return measures


def _is_noise(values: FloatArray) -> bool:
    """Whether a reading says nothing of the next two, as on a channel with no sensor."""
    swings = values[np.isfinite(values)]
    swings -= swings.mean()
    echoes = (abs(swings[lag:] @ swings[:-lag]) for lag in (1, 2))
    return bool(swings.size > 100 and max(echoes) < 0.3 * (swings @ swings))


def why_unnamed(columns: Columns) -> str | None:
    """Advice on both axes at once, from the shape of the readings, if no header names either."""
    values = columns.values or {}
    live = [i for i in values if not columns.roles.fault("displacement", values[i])]
    claimed = columns.found.keys() | columns.rivals.keys()
    live = [i for i in live if i not in columns.rivals.get("time", ())][:8]
    if claimed & {*LOADS, *DEFORMATIONS} or columns.passed or len(live) < 2:
        return None
    guesses = [_guess(columns, values, x, y) for x, y in permutations(live, 2)]
    _, picks = max(guesses, key=lambda guess: guess[0])
    said = " and ".join(f"column {pick.number} is the {role}" for role, pick in picks.items())
    return (
        f"no column holds the force or the stress by its name. {columns.listing()} If {said}, "
        f"as they seem to be, {advise(columns=picks)}. Check the units."
    )


def _guess(columns: Columns, values: Values, x: int, y: int) -> tuple[float, dict]:
    """How much two columns look like a test, whose load rises long before its deformation."""
    rows = np.flatnonzero(np.isfinite(values[x] + values[y]))
    curve = Curve("force", values[x][rows], values[y][rows], rows)
    if rows.size < MIN_ROWS or not np.ptp(curve.deformation) or not np.ptp(curve.load):
        return 0.0, {"displacement": columns.pick(x, "mm"), "force": columns.pick(y, "N")}
    slope = abs(elastic_line(curve).slope)
    bend = slope * np.ptp(curve.deformation) / curve.peak
    for unit in ("mm/mm", "%", "microstrain"):
        modulus = slope / (factor_to("strain", unit) or 1.0)
        if 100 < curve.peak < _STRESS_PEAKS[1] and 140_000 < modulus < 280_000:
            return 1e9 + bend, {"strain": columns.pick(x, unit), "stress": columns.pick(y, "MPa")}
    return bend, {
        role: columns.with_unit(role, i) for role, i in (("displacement", x), ("force", y))
    }

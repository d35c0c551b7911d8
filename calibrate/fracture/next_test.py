"""The usual test that would narrow the predictions most.

Near the fitted constants, ln D of a test has the slopes g, and so the variance g^T V g. One more crack
adds g g^T / (its own variance) to the inverse of V. The best test leaves the narrowest ranges, in the
geometric mean, for all the usual ones. Constants that the fit held count as unknown, within
what steels have.

The slopes come from a steady stress state for each specimen. Only the chosen test is simulated, to find
its amplitude.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from calibrate.errors import SolverError
from calibrate.fracture.damage import SpecimenDamage
from calibrate.fracture.fit import FractureFit
from calibrate.fracture.flow import Flow
from calibrate.fracture.intervals import Doubt, precision
from calibrate.fracture.models import Model, Values
from calibrate.fracture.policy import SPARE_CRACKS
from calibrate.plasticity.law import Law
from calibrate.runtime.cache import Arrays, Cache
from calibrate.solver.history import History
from calibrate.solver.simulation import Simulation
from calibrate.specimens.replicates import same_specimen
from calibrate.specimens.shape import ROUGH, Meshed, mesh_of
from calibrate.specimens.shapes import GroovedPlate, NotchedRound

_LIVES = (10, 20, 30)  # cycles, as in Terashima's tests
_SAME_LIFE = 1.25
_AS_GOOD = 0.03  # of the ranges
_ELASTIC = 20.0  # mm of the bars that stretch elastically
_AMPLITUDES = np.geomspace(0.01, 1.5, 16)  # mm. The last is most of a pull's way to the crack.
_USUAL_SLOPE = 1.3  # of ln D over ln amplitude


class Usual(NamedTuple):
    shape: Meshed
    triaxiality: float  # about the mean at its centre
    lode: float
    stretch: float  # mm of displacement for a plastic strain of 1 there
    cycles: int = 0  # none for one pull


_SHARP = Usual(NotchedRound(25, 12, 6, 2), 1.05, 1.0, 2.6)
_BLUNT = Usual(NotchedRound(25, 12, 6, 6), 0.75, 1.0, 3.0)
_GROOVE = Usual(GroovedPlate(20, 20, 10, 3, 1.5), 1.0, 0.1, 1.0)
USUAL = [
    _SHARP,
    _BLUNT,
    _GROOVE,
    *(bar._replace(cycles=n) for n in _LIVES for bar in (_SHARP, _BLUNT)),
]
# Pulled bars, plane strain and cycles count alike among the predictions.
_SHARES = [3, 3, 6, *[1] * 6]


class Advice(NamedTuple):
    test: Usual
    amplitude: float | None  # mm, either side of zero
    coupons: int


def best_test(fit: FractureFit, fixed: Values, law: Law, cyclic: bool, cache: Cache) -> Advice:
    """With `cyclic`, the hardening needs cycles too, so a pull will not do."""
    model, values = fit.evidence.likelihood.model, fit.values
    held = [name for name in model.constants if name not in fit.free and name not in fixed]
    doubt, strains = Doubt(fit, held), [_strain(model, values, test) for test in USUAL]
    slopes = doubt.slopes(
        lambda v: np.array(
            [_log_damage(model, v, *pair) for pair in zip(USUAL, strains, strict=True)]
        )
    )

    # The ends of what steels have are taken as a 90 % range.
    spans = np.array(
        [model.constants[n].span if n in model.constants else np.inf for n in doubt.names]
    )
    known = doubt.information + np.diag((3.3 / spans) ** 2)

    def after(index: int) -> float:
        done = _cracks_of(fit, USUAL[index])
        gain = np.diff(precision(values, np.array([done, done + 1.0])))[0]
        information = known + gain * np.outer(slopes[:, index], slopes[:, index])
        doubts = (slopes * np.linalg.solve(information, slopes)).sum(axis=0)
        return float(np.average(np.log(doubts + values["dispersion"] ** 2) / 2, weights=_SHARES))

    widths = {i: after(i) for i, test in enumerate(USUAL) if test.cycles or not cyclic}
    best = min(widths, key=widths.__getitem__)
    if USUAL[best].cycles:
        # The shortest life that does about as well, since it is the quickest test.
        close = (i for i in widths if USUAL[i].cycles and widths[i] < widths[best] + _AS_GOOD)
        best = min(close, key=lambda i: (USUAL[i].cycles, widths[i]))
    test = USUAL[best]

    def simulated(amplitude: float) -> float:
        history, mesh = _history(test, law, amplitude, cache), mesh_of(test.shape, ROUGH)
        return math.log(SpecimenDamage.of(model, history, mesh, 0.0).peak(values)[-1] + 1e-9)

    guess = test.stretch * strains[best] / 2 + _ELASTIC * law.sigma0 / law.E
    amplitude = _amplitude(simulated, guess) if test.cycles else None
    return Advice(test, amplitude, _coupons(fit, held, test))


def _coupons(fit: FractureFit, held: list[str], test: Usual) -> int:
    """Enough of them that the fit would free a held constant, if the test bears on one."""
    needs = "cycles" if test.cycles else "" if test.shape.is_round else "lode"
    constants = fit.evidence.likelihood.model.constants
    if not any(constants[name].needs == needs for name in held):
        return 1
    return max(len(fit.free) + 2 + SPARE_CRACKS - fit.evidence.cracks, 1)


def protocol(amplitude: float, cycles: int) -> list[float]:
    return [amplitude, -amplitude] * cycles


def _log_damage(model: Model, values: Values, test: Usual, strain: float) -> float:
    """At the end of the last pull, with this plastic strain in each excursion."""
    signs = (-1.0) ** np.arange(max(2 * test.cycles - 1, 1))[:, None]
    flow = Flow(strain * np.abs(signs), test.triaxiality * signs, test.lode * signs)
    return math.log(values["C"] * model.unit_damage(flow, values).max() + 1e-300)


def _strain(model: Model, values: Values, test: Usual) -> float:
    def excess(log: float) -> float:
        return _log_damage(model, values, test, math.exp(log))

    low, high = math.log(1e-4), math.log(3.0)
    if excess(low) * excess(high) > 0:
        return math.exp(low if excess(low) > 0 else high)
    return math.exp(brentq(excess, low, high, xtol=0.01))


def _cracks_of(fit: FractureFit, test: Usual) -> int:
    """How many coupons have been through this very test."""
    count = 0
    for each in fit.evidence.likelihood.observations:
        if each.crack and not each.gas_cut and same_specimen(each.shape, test.shape):
            ratio = (each.crack.excursion + 1) / 2 / (test.cycles or 1)
            count += 1 / _SAME_LIFE <= ratio <= _SAME_LIFE
    return count


def _history(test: Usual, law: Law, amplitude: float, cache: Cache) -> History:
    """Up to the test's last pull. The notch changes shape in each cycle, so none can be skipped."""

    def solve() -> Arrays:
        simulation = Simulation(mesh_of(test.shape, ROUGH), [law])
        return vars(simulation.follow(protocol(amplitude, test.cycles)[:-1]))

    return History(**cache.remember(("next test", test, law, amplitude), solve))


def _amplitude(log_damage: Callable[[float], float], guess: float) -> float | None:
    """Interpolated, in logarithms, between two neighbours of a fixed series of amplitudes.

    Other fracture constants then mostly ask for the same simulations, which are cached.
    """
    series, excess = np.log(_AMPLITUDES), {}
    low, high, aim = -1, len(series), math.log(guess)
    while high - low > 1:
        at = min(max(int(np.abs(series - aim).argmin()), low + 1), high - 1)
        try:
            excess[at] = log_damage(float(_AMPLITUDES[at]))
        except SolverError:
            high, aim = at, series[(low + at) // 2]
            continue
        low, high = (at, high) if excess[at] < 0 else (low, at)
        aim = series[at] - excess[at] / _USUAL_SLOPE
    if low not in excess or high not in excess:
        return None
    log = np.interp(0.0, [excess[low], excess[high]], series[[low, high]])
    return float(f"{math.exp(log):.3g}")

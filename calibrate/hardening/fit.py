"""Fit the hardening constants: swarms on the frozen model, then Gauss-Newton on the solver."""

import itertools
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import least_squares

from calibrate.errors import SolverError
from calibrate.hardening.misfit import Target, residual_scales
from calibrate.hardening.problem import Model, Problem, differences
from calibrate.hardening.space import Settings, Space
from calibrate.hardening.swarm import fly
from calibrate.plasticity.law import Law
from calibrate.runtime.arrays import FloatArray
from calibrate.runtime.work import Work

SEARCH, REFINE = "Hardening: particle swarm", "Hardening: refining on the solver"

_PARTICLES, _ITERATIONS = 24, 20
_SWARMS = {"notched": 6, "smooth": 10}
_AGREEING = 4  # swarms that end in the best valley, after which more are not flown
_EDGE = (
    2e-3  # of the unit box: the search only creeps towards a bound, so nearer than this is on it
)
_IDLE = 1e-3  # of the largest stress: a backstress that never adds more does nothing


class _Effort(NamedTuple):
    """A descent stops at the first of these."""

    gain: float  # a step lowers the squared error by less than this share
    step: float  # or is less than this share of the way so far
    evaluations: int


_EXACTLY, _ON_MESHES = _Effort(1e-8, 1e-4, 200), _Effort(1e-3, 0.03, 20)


@dataclass(frozen=True)
class HardeningFit:
    law: Law  # backstresses in the order of the search
    error_percent: float  # from the real solver
    simulated: list[FloatArray]  # each target's load at its rows
    point: FloatArray
    jacobian: FloatArray  # of the residual, in the unit box
    converged: bool
    problem: Problem

    @property
    def measured(self) -> dict[Target, FloatArray]:
        """Each coupon's target, with its simulated load."""
        pairs = zip(self.problem.targets, self.simulated, strict=True)
        return {target: load for target, load in pairs if not target.guide}


def fit_hardening(
    targets: Sequence[Target], settings: Settings, seed: int, work: Work
) -> HardeningFit:
    """The fit's `problem` holds the targets in an order of its own."""
    targets = _by_content(targets)
    problem = Problem(targets, Space(targets, settings), work)
    guess, inputs = problem.space.first_guess(), (targets, settings, seed)

    def search() -> dict[str, FloatArray]:
        lean = Problem(_one_of_each_kind(targets), problem.space, work)
        return {"point": _search(lean, guess, np.random.default_rng(seed)) if guess.size else guess}

    start = work.cache.remember(("swarm", inputs), search)["point"]
    best = work.cache.remember(
        ("refined", inputs), lambda: _settle(problem, _refine(problem, start))
    )
    simulated = np.split(best["loads"], np.cumsum([len(t.curve) for t in targets])[:-1])
    return HardeningFit(
        law=problem.space.law(best["point"]),
        error_percent=_error(targets, simulated),
        simulated=simulated,
        point=best["point"],
        jacobian=best["jacobian"],
        converged=bool(best["converged"]),
        problem=problem,
    )


def _error(targets: Sequence[Target], loads: Sequence[FloatArray]) -> float:
    measured = [(t, load) for t, load in zip(targets, loads, strict=True) if not t.guide]
    scales = residual_scales([target for target, _ in measured])
    misfits = [s * (load - t.curve.load) for s, (t, load) in zip(scales, measured, strict=True)]
    return float(np.linalg.norm(np.hstack(misfits)))


def _by_content(targets: Sequence[Target]) -> list[Target]:
    """A swarm magnifies rounding, so sums must not hang on the coupons' order or the weights' unit."""
    heaviest = max(target.weight for target in targets)
    scaled = [replace(t, weight=float(f"{t.weight / heaviest:.12g}")) for t in targets]
    return sorted(scaled, key=lambda t: (len(t.curve), t.mean_square, t.weight, repr(t.shape)))


def _one_of_each_kind(targets: Sequence[Target]) -> list[Target]:
    """The longest of each set of replicates, with their weight. It is enough to find the valley."""
    leaders: list[Target] = []
    for target in sorted(targets, key=lambda each: -each.path[1][-1] if each.shape else 0):
        place = next((i for i, each in enumerate(leaders) if each.is_replicate(target)), None)
        if place is None:
            leaders.append(target)
        else:
            leaders[place] = replace(leaders[place], weight=leaders[place].weight + target.weight)
    return leaders


def _settle(problem: Problem, best: dict[str, Any]) -> dict[str, Any]:
    """Put on its bound each constant that is all but there, and each idle backstress at zero."""
    space, found = problem.space, best["point"]
    point = np.where(np.minimum(found, 1 - found) < _EDGE, found.round(), found)
    for number, share in enumerate(space.backstress_shares(space.law(found)), 1):
        if share < _IDLE and f"C{number}" in space.free:
            point[space.free.index(f"C{number}")] = 0.0
    if np.array_equal(point, found):
        return best
    return best | {"point": point, "loads": np.hstack(problem.simulate(point))}


def held_out_errors(fit: HardeningFit) -> list[float]:
    """Each coupon's error in %, with the constants refitted to the others from the full optimum."""
    full, errors = fit.problem, list[float]()
    for target in fit.measured:
        full.work.report("Validation: hardening", len(errors) / len(full.targets))
        others = [other for other in full.targets if other.name != target.name]
        quiet = replace(full.work, progress=None)
        point = _refine(Problem(others, full.space, quiet), fit.point)["point"]
        errors.append(target.error_percent(target.simulate(full.space.law(point))))
    full.work.report("Validation: hardening", 1.0)
    return errors


def _search(problem: Problem, best: FloatArray, generator: np.random.Generator) -> FloatArray:
    """Fly several swarms, since one settles in one valley. Freeze again at each better point."""
    swarms, ticks = _SWARMS["notched" if problem.notched else "smooth"], itertools.count(1)

    def tick() -> None:
        problem.work.report(SEARCH, next(ticks) / (swarms * _ITERATIONS))

    def error(models: Sequence[Model], points: FloatArray) -> FloatArray:
        return np.linalg.norm(problem.quick(models, points), axis=1)

    problem.work.report(SEARCH, 0.0)
    models = problem.freeze(best)
    least = error(models, best[None])[0]
    found_errors: list[float] = []
    for number in range(swarms):
        start = generator.random((_PARTICLES, best.size))
        if number in (0, swarms - 1):
            start[0] = best
        found = fly(partial(error, models), start, _ITERATIONS, generator, tick)
        found = _polish(problem, models, found)
        # The frozen model misjudges far points, so the solver decides. It may refuse wild ones.
        with suppress(SolverError):
            candidate = problem.freeze(found)
            found_errors.append(error(candidate, found[None])[0])
            if found_errors[-1] < least:
                best, models, least = found, candidate, found_errors[-1]
        if np.isclose(found_errors, least, rtol=1e-3).sum() == _AGREEING:
            break
    problem.work.report(SEARCH, 1.0)
    return best


def _polish(problem: Problem, models: Sequence[Model], start: FloatArray) -> FloatArray:
    def residuals(points: FloatArray) -> FloatArray:
        return problem.quick(models, points)

    return _descend(
        lambda point: residuals(point[None])[0],
        lambda point: differences(residuals, point, 1e-5),
        start,
        _Effort(1e-4, 1e-2, 25) if problem.notched else _Effort(1e-5, 3e-3, 40),
    )[0]


def _refine(problem: Problem, start: FloatArray) -> dict[str, Any]:
    """Descend on the real solver. Returns the point, its loads and Jacobian, and `converged`."""
    if not start.size:
        loads = np.hstack(problem.simulate(start))
        return {"point": start, "loads": loads, "jacobian": np.zeros(0), "converged": True}
    solved: dict[bytes, list[FloatArray]] = {}
    size = sum(len(target.curve) for target in problem.targets)

    def residual(point: FloatArray) -> FloatArray:
        problem.work.report(REFINE, 1 - 0.75 ** len(solved))
        try:
            solved[point.tobytes()] = problem.simulate(point)
        except SolverError:
            if not solved:
                raise
            return np.full(size, np.inf)  # the trust region shrinks
        return problem.residual(solved[point.tobytes()])

    effort = _ON_MESHES if problem.notched else _EXACTLY
    point, jacobian, converged = _descend(residual, problem.jacobian, start, effort)
    problem.work.report(REFINE, 1.0)
    loads = np.hstack(solved[point.tobytes()])
    return {"point": point, "loads": loads, "jacobian": jacobian, "converged": converged}


def _descend(
    residual: Callable[[FloatArray], FloatArray],
    jacobian: Callable[[FloatArray], FloatArray],
    start: FloatArray,
    effort: _Effort,
) -> tuple[FloatArray, FloatArray, bool]:
    """Bounded Gauss-Newton. It works in offsets, so the first trust region is a tenth of the box."""
    start = np.clip(start, 1e-6, 1 - 1e-6)
    result = least_squares(
        lambda offset: residual(start + offset),
        np.zeros(start.size),
        lambda offset: jacobian(start + offset),
        bounds=(-start, 1 - start),
        x_scale=0.1,
        ftol=effort.gain,
        xtol=effort.step,
        max_nfev=effort.evaluations,
    )
    return start + result.x, result.jac, result.status > 0

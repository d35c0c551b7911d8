"""What a fracture test saw, as a window of travel on a loading that can be carried on."""

import math
from dataclasses import dataclass, field

from calibrate.coupons.crack import Crack
from calibrate.coupons.loading import Loading
from calibrate.errors import InputError
from calibrate.specimens.replicates import RUN_ON
from calibrate.specimens.shape import Meshed

_WINDOW = 0.01  # of a pull's length, either side of the crack
_EXTRA_CYCLES = 25  # at least; and twice the test's own


@dataclass(frozen=True)
class Observation:
    """The crack began between `start` and `end`. For a run-out `end` is infinite. Travel in mm."""

    name: str = field(compare=False)
    shape: Meshed
    gas_cut: bool
    loading: Loading
    path: tuple[float, ...]  # the targets as far as they are known; the last is only where it ended
    crack: Crack | None
    start: float
    end: float
    weight: float = 1.0

    @property
    def needed(self) -> float:
        """How far the likelihood needs the simulation to go."""
        return self.end if self.crack else self.start

    @property
    def travel(self) -> float:
        """The travel at the crack, or at the end of a run-out."""
        return self.loading.travel_at(*self.crack) if self.crack else self.start

    @property
    def excursions(self) -> int:
        """How many it went through."""
        return self.crack.excursion if self.crack else len(self.path)

    @property
    def cyclic(self) -> bool:
        """Whether it cracked after a reversal."""
        return bool(self.crack and self.crack.excursion > 1)


def check_crack(crack: Crack, targets: tuple[float, ...], slack: float) -> None:
    """Refuse a crack that is not on the loading. It may lie `slack` mm past its target."""
    if crack.excursion > len(targets):
        raise InputError(
            f"the crack is in excursion {crack.excursion}, but the test has {len(targets)}. "
            "Excursions count from 1, and each is a run between two reversals."
        )
    start, end = (0.0, *targets)[crack.excursion - 1 : crack.excursion + 1]
    along = (crack.displacement - start) * math.copysign(1, end - start)
    if not 0 < along <= abs(end - start) + slack:
        raise InputError(
            f"the crack's displacement, {crack.displacement:g}, is not in excursion "
            f"{crack.excursion}, which runs from {start:.4g} to {end:.4g}. Give it in mm."
        )


def observe(
    name: str,
    shape: Meshed,
    gas_cut: bool,
    targets: tuple[float, ...],
    crack: Crack | None,
    weight: float = 1.0,
    unfinished: bool = False,
) -> Observation:
    """`targets` are the ends of the excursions. An `unfinished` last one may fall short of plan."""
    tested = Loading(targets)
    plan = list(targets)
    if unfinished and len(plan) > 2:
        plan[-1] = (max if tested.is_tensile(len(plan)) else min)(plan[-1], plan[-3])
    if _is_pull(tested, len(plan)):
        # The same far target lets every pull of one specimen share a simulation.
        plan[-1] = max(plan[-1], shape.gauge_length)
    elif len(plan) == 1:
        plan += [shape.gauge_length]
    else:
        repeated = [plan[-2], plan[-3]] if unfinished and len(plan) > 2 else plan[-2:]
        plan += repeated * max(_EXTRA_CYCLES, len(plan))
    if crack is None:
        start = float(tested.ends[-1])
        loading = Loading(tuple(plan))
        return Observation(name, shape, gas_cut, loading, targets, None, start, math.inf, weight)

    number = crack.excursion
    if not tested.is_tensile(number):
        raise InputError(
            f"the crack is in excursion {number}, which is compression, and cracks open in "
            "tension. Give the tensile excursion in which it began; they count from 1."
        )
    pull = _is_pull(Loading(tuple(plan)), number)
    plan[number - 1] = max(plan[number - 1], crack.displacement)
    loading = Loading(tuple(plan))
    start, end = loading.ends[number - 1 : number + 1].tolist()
    # Damage may stand still until a cycle passes the last one's, so such a window stays wide.
    if pull and crack.displacement <= _reach(loading, number):
        end = loading.travel_at(number, _reach(loading, number))
    elif pull:
        at = loading.travel_at(number, crack.displacement)
        start, end = at - _WINDOW * (at - start), min(at + _WINDOW * (at - start), end)
    # What a record does after its crack is no part of the plan.
    path = (*targets[: number - 1], crack.displacement) if unfinished else targets
    return Observation(name, shape, gas_cut, loading, path, crack, start, end, weight)


def _reach(loading: Loading, run: int) -> float:
    earlier = loading.corners[:run]
    return float(earlier.max() + RUN_ON * (earlier.max() - earlier.min()))


def _is_pull(loading: Loading, run: int) -> bool:
    return loading.is_tensile(run) and loading.corners[run] > _reach(loading, run)

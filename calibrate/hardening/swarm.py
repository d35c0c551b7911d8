"""A particle swarm in a unit box, on the backend of pyswarms.

Its optimisers cannot be seeded or watched, and it rewrites the process's logging when it is
imported or builds an object. So the loop is ours, and each call to it is fenced.
"""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from calibrate.runtime.arrays import FloatArray

# Clerc's constriction coefficients.
_OPTIONS = {"w": 0.7298, "c1": 1.4962, "c2": 1.4962}
_GLOBALS = threading.Lock()


@contextmanager
def _logging_untouched() -> Iterator[None]:
    with _GLOBALS:
        before = os.environ.get("LOG_CFG")
        os.environ["LOG_CFG"] = str(Path(__file__).with_name("quiet_logging.yaml"))
        try:
            yield
        finally:
            del os.environ["LOG_CFG"]
            if before is not None:
                os.environ["LOG_CFG"] = before


@contextmanager
def _drawing_from(generator: np.random.Generator) -> Iterator[None]:
    """pyswarms draws from numpy's global state, so lend it a seed and put the state back."""
    with _GLOBALS:
        before = np.random.get_state(legacy=False)
        np.random.seed(generator.integers(2**32))
        try:
            yield
        finally:
            np.random.set_state(before)


def fly(
    cost: Callable[[FloatArray], FloatArray],
    start: FloatArray,
    iterations: int,
    generator: np.random.Generator,
    on_iteration: Callable[[], None],
) -> FloatArray:
    """The best point that a swarm finds from `start`, which has a row for each particle."""
    with _logging_untouched():
        from pyswarms.backend import Swarm
        from pyswarms.backend.handlers import BoundaryHandler, VelocityHandler
        from pyswarms.backend.operators import compute_pbest
        from pyswarms.backend.topology import Star

        topology = Star()
        walls, brakes = BoundaryHandler("intermediate"), VelocityHandler("unmodified")

    velocity = generator.uniform(-0.1, 0.1, start.shape)
    swarm = Swarm(position=start.copy(), velocity=velocity, options=_OPTIONS)
    swarm.pbest_cost = np.full(len(start), np.inf)
    walls.memory = swarm.position
    box = np.zeros(start.shape[1]), np.ones(start.shape[1])
    for _ in range(iterations):
        swarm.current_cost = np.nan_to_num(cost(swarm.position), nan=1e30, posinf=1e30)
        swarm.pbest_pos, swarm.pbest_cost = compute_pbest(swarm)
        swarm.best_pos, swarm.best_cost = topology.compute_gbest(swarm)
        on_iteration()
        with _drawing_from(generator):
            swarm.velocity = topology.compute_velocity(swarm, (-0.3, 0.3), brakes, box)
        swarm.position = topology.compute_position(swarm, box, walls)
    return np.array(swarm.best_pos)

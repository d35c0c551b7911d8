"""The advised test, in simulated campaigns."""

import pytest

from benchmarks import next_test
from benchmarks.coverage import BLUNT, LAW, SHARP
from calibrate.fracture.damage import SpecimenDamage
from calibrate.fracture.next_test import best_test, protocol
from calibrate.fracture.prediction import crossing
from calibrate.runtime.cache import Cache
from calibrate.runtime.work import Work
from calibrate.solver.simulation import Simulation
from calibrate.specimens.shape import mesh_of


def test_the_advised_test_narrows_the_ranges_more_than_a_replicate():
    design = next_test.CAMPAIGNS["One tensile test"]
    before, replicate, advised = next_test.trial(design, 0, Work())[:3, 0]
    assert before - advised > 10 * abs(before - replicate)


def test_after_pulled_and_cycled_bars_a_plate_is_advised():
    lab = next_test.Lab(0, Work())
    tests = [
        (SHARP, None),
        (BLUNT, None),
        (SHARP, (0.3, -0.3)),
        (BLUNT, (0.9, 0)),
        (BLUNT, (0.3, -0.3)),
    ]
    fit = lab.fit({test: [lab.crack(test) for _ in range(3)] for test in tests})
    assert not best_test(fit, {}, LAW, cyclic=False, cache=Cache()).test.shape.is_round
    assert best_test(fit, {"kappa": 0.33}, LAW, cyclic=False, cache=Cache()).test.shape.is_round


@pytest.mark.parametrize("seed", [0, 1])
def test_the_advised_amplitude_cracks_in_the_advised_cycles_on_the_standard_mesh(seed):
    lab = next_test.Lab(seed, Work())
    fit = lab.fit({(BLUNT, None): [lab.crack((BLUNT, None))]})
    test, amplitude, _ = best_test(fit, {}, LAW, cyclic=True, cache=Cache())
    mesh = mesh_of(test.shape)
    history = Simulation(mesh, [LAW]).follow(protocol(amplitude, test.cycles + 2))
    damage = SpecimenDamage.of(next_test.SWDM, history, mesh, 0.0)
    travel = crossing(damage.travel, damage.peak(fit.values), 1.0)
    assert travel / (4 * amplitude) == pytest.approx(test.cycles - 0.75, abs=1.2)


def test_its_simulations_are_not_repeated(monkeypatch):
    lab, cache = next_test.Lab(0, Work()), Cache()
    fit = lab.fit({(BLUNT, None): [lab.crack((BLUNT, None))]})
    first = best_test(fit, {}, LAW, cyclic=True, cache=cache)
    monkeypatch.delattr(Simulation, "follow")
    assert first.amplitude and best_test(fit, {}, LAW, cyclic=True, cache=cache) == first

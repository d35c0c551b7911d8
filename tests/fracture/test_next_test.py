"""The advised test, in simulated campaigns."""

import numpy as np

from benchmarks import next_test
from benchmarks.coverage import BLUNT, LAW, SHARP
from calibrate.fracture.next_test import best_test
from calibrate.runtime.work import Work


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
    assert not best_test(fit, {}, LAW, cyclic=False).test.shape.is_round
    assert best_test(fit, {"kappa": 0.33}, LAW, cyclic=False).test.shape.is_round
    assert np.isfinite(best_test(fit, {}, LAW, cyclic=True).amplitude)

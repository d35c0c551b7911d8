"""Whether the advised test narrows the intervals more than a replicate, over simulated campaigns."""

import numpy as np

from benchmarks.coverage import BLUNT, LAW, MEDIUM, SHARP
from calibrate.coupons.crack import Crack
from calibrate.fracture.case import Case, Steel
from calibrate.fracture.evidence import base_weights
from calibrate.fracture.fit import fit_fracture
from calibrate.fracture.intervals import Doubt, add_intervals
from calibrate.fracture.likelihood import Likelihood
from calibrate.fracture.models import MODELS
from calibrate.fracture.next_test import best_test
from calibrate.fracture.observation import observe
from calibrate.fracture.prediction import carry_on, crossing
from calibrate.runtime.work import Work, workers
from calibrate.specimens.shape import COARSE
from calibrate.specimens.shapes import GroovedPlate, TensileRound

SWDM, TENSILE = MODELS["swdm"], TensileRound(50, 10)
# Each test is a specimen and its cycle, with the number of its coupons.
CAMPAIGNS = {
    "One tensile test": {(TENSILE, None): 1},
    "Three tensile tests": {(TENSILE, None): 3},
    "Two pulled bars, three of each": {(SHARP, None): 3, (BLUNT, None): 3},
    "Those and two cycled ones": {(SHARP, None): 3, (BLUNT, None): 3}
    | {(SHARP, (0.3, -0.3)): 3, (BLUNT, (0.9, 0)): 3},
}
UNSEEN = [(MEDIUM, None), (GroovedPlate(20, 20, 10, 3, 3), None)]
UNSEEN += [(MEDIUM, (0.7, 0)), (MEDIUM, (0.4, -0.4))]


class Lab:
    """One simulated steel. Its constants are drawn from what steels have."""

    def __init__(self, seed, work):
        self.rng, self.work, self._offsets = np.random.default_rng(seed), work, {}
        self.truth = {"C": 0.25, "beta": self.rng.uniform(1.1, 1.6)}
        self.truth |= {"kappa": self.rng.uniform(0, 0.7), "lambda": self.rng.uniform(0, 0.4)}

    def damage(self, test):
        shape, cycle = test
        protocol = cycle * 60 if cycle else (shape.gauge_length / 2,)
        planned = observe("simulated", shape, False, protocol, Crack(1, 0.01))
        case = Case([planned], Steel(LAW), self.work.cache, COARSE)
        return protocol, case, carry_on(case, SWDM, self.truth, 0.0, 2.0)[1]

    def crack(self, test):
        """With a model error of 0.13 and a scatter of 0.07."""
        protocol, case, damage = self.damage(test)
        offset = self._offsets.setdefault(test, self.rng.normal(0, 0.13))
        capacity = np.exp(self.rng.normal(offset, 0.07))
        travel = crossing(damage.travel, damage.peak(self.truth), capacity) or damage.travel[-2]
        return observe("simulated", test[0], False, protocol, Crack(*case.loading.locate(travel)))

    def fit(self, cracks):
        likelihood = Likelihood(
            SWDM, [(seen, self.damage(test)[2]) for test, seen in cracks.items()]
        )
        return fit_fracture(likelihood, {}, base_weights(likelihood))

    def score(self, fit):
        """In ln D: half the range of unseen tests, with held constants in doubt; their true miss.

        And half the interval of ln C, as the tables give it.
        """
        doubt, halves, misses = Doubt(fit, [n for n in SWDM.constants if n in fit.held]), [], []
        for damage in (self.damage(test)[2] for test in UNSEEN):
            at = crossing(damage.travel, damage.peak(self.truth), 1.0) or damage.travel[-1]

            def log_peak(values, at=at, damage=damage):
                return np.log(np.interp([at], damage.travel, damage.peak(values)))

            halves.append(doubt.margins(log_peak)[0])
            misses.append(abs(log_peak(fit.values) - log_peak(self.truth))[0])
        add_intervals(fit, Work())
        return np.mean(halves), np.mean(misses), np.ptp(np.log(fit.intervals["C"])) / 2


def trial(design, seed, work):
    """The scores before, after replicates, and after as many coupons of the advised test."""
    lab = Lab(seed, work)
    cracks = {test: [lab.crack(test) for _ in range(count)] for test, count in design.items()}
    fit = lab.fit(cracks)
    test, amplitude, coupons = best_test(fit, {}, LAW, cyclic=False, cache=work.cache)
    advised = test.shape, (amplitude, -amplitude) if amplitude else None
    scores = [lab.score(fit)]
    for count in (1, coupons):
        for each in (list(design)[seed % len(design)], advised):
            more = cracks.get(each, []) + [lab.crack(each) for _ in range(count)]
            scores.append(lab.score(lab.fit(cracks | {each: more})))
    return np.array(scores)


def main(count=30):
    with workers(None, None) as work:
        for label, design in CAMPAIGNS.items():
            found = np.array(work.map(lambda s, d=design: trial(d, s, Work()), range(count)))
            print(f"{label}: before; one replicate, advised; as many as advised of each")
            for column, name in enumerate(("range", "true miss", "interval of C")):
                means = " ".join(f"{mean:.2f}" for mean in found[:, :, column].mean(axis=0))
                wins = [(found[:, k + 1, column] < found[:, k, column]).mean() for k in (1, 3)]
                print(
                    f"  {name}: {means}; advised is narrower in {wins[0]:.0%}, {wins[1]:.0%}",
                    flush=True,
                )

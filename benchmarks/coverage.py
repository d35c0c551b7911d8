"""Bias, and how often the 90 % intervals hold the truth, over simulated campaigns."""

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

import numpy as np

from calibrate.campaign.published import published
from calibrate.coupons.crack import Crack
from calibrate.coupons.curve import Curve
from calibrate.fracture.case import Case, Steel
from calibrate.fracture.evidence import base_weights
from calibrate.fracture.fit import fit_fracture
from calibrate.fracture.intervals import Doubt, add_intervals
from calibrate.fracture.likelihood import Likelihood
from calibrate.fracture.models import MODELS
from calibrate.fracture.observation import observe
from calibrate.fracture.prediction import carry_on, crossing, outlook_of
from calibrate.hardening.fit import fit_hardening
from calibrate.hardening.misfit import Target
from calibrate.hardening.space import Settings
from calibrate.hardening.uncertainty import assess_uncertainty
from calibrate.plasticity.law import pack
from calibrate.plasticity.uniaxial import uniaxial
from calibrate.runtime.work import Work, workers
from calibrate.specimens.shape import COARSE
from calibrate.specimens.shapes import GroovedPlate, NotchedRound

LAW = published("SN490B").law()
DAMAGE = {"C": 0.23, "beta": 1.3, "kappa": 0.33, "lambda": 0.1, "scatter": 0.1, "model_error": 0.13}
SHARP, BLUNT = NotchedRound(25, 12, 6, 2), NotchedRound(25, 12, 6, 6)
MEDIUM, GROOVE = NotchedRound(25, 12, 6, 3.5), GroovedPlate(20, 20, 10, 3, 1.5)
BARS = [
    (SHARP, None),
    (BLUNT, None),
    (SHARP, (0.3, -0.3)),
    (BLUNT, (0.9, 0)),
    (SHARP, (0.45, 0)),
    (BLUNT, (0.4, -0.4)),
]
PLATES = [(GROOVE, None)]
UNSEEN = [(MEDIUM, None), (MEDIUM, (0.7, 0)), (MEDIUM, (0.4, -0.4))]
DESIGNS = {
    "7 kinds": BARS + PLATES,
    "4 kinds, so that the model's error is assumed": BARS[:4],
}
PROTOCOLS = [
    [0.12],
    [0.01, -0.01] * 10,
    [0.02, -0.02] * 6,
    [0.04, -0.04] * 3,
    [0.06, 0] * 3,
    [sign * size for size in (0.005, 0.01, 0.02, 0.03, 0.05) for sign in (1, -1)],
]


class CrackSimulator:
    """Campaigns of four replicates of each test. A test of 24 excursions ends as a run-out."""

    def __init__(self, tests, work):
        def simulate(test):
            shape, cycle = test
            protocol = cycle * 12 if cycle else (5.0,)
            planned = observe("simulated", shape, False, protocol, Crack(1, 0.01))
            case = Case([planned], Steel(LAW), work.cache, COARSE)
            return protocol, case, carry_on(case, MODELS["swdm"], DAMAGE, 0.0, 3.0)[1]

        self._tests = work.map(simulate, tests)

    def cracks(self, rng, truth=DAMAGE, replicates=4):
        """For each test, its damage and the travels at which its replicates crack, if they do."""
        for _, _, damage in self._tests:
            logs = rng.normal(rng.normal(0, truth["model_error"]), truth["scatter"], replicates)
            peak = damage.peak(truth)
            yield damage, [crossing(damage.travel, peak, capacity) for capacity in np.exp(logs)]

    def campaign(self, rng, truth=DAMAGE):
        groups = []
        for (protocol, case, _), (damage, travels) in zip(
            self._tests, self.cracks(rng, truth), strict=True
        ):
            members = []
            for travel in travels:
                cracked = travel and travel <= case.loading.ends[len(protocol)]
                crack = Crack(*case.loading.locate(travel)) if cracked else None
                members.append(observe("simulated", case.shape, False, protocol, crack))
            groups.append((members, damage))
        return Likelihood(MODELS["swdm"], groups)


def fracture_trial(simulator, unseen, seed):
    """Each constant with its interval and its truth, and whether unseen cracks fell in range."""
    rng = np.random.default_rng(seed)
    likelihood = simulator.campaign(rng)
    fit = fit_fracture(likelihood, {}, base_weights(likelihood))
    add_intervals(fit, Work())
    truth = DAMAGE | {"dispersion": np.hypot(DAMAGE["scatter"], DAMAGE["model_error"])}
    doubt = Doubt(fit)
    covered = [
        outlook_of(damage, fit.values, doubt).covers(travel or np.inf)
        for damage, travels in unseen.cracks(rng)
        for travel in travels
    ]
    return {
        name: (fit.values[name], fit.intervals.get(name), truth[name]) for name in truth
    }, covered


def hardening_trial(seed):
    """Six smooth coupons. Each has its own constants (3 %), load scale (1 %) and noise (3 MPa)."""
    rng, targets = np.random.default_rng(seed), []
    for protocol in PROTOCOLS:
        strain = np.concatenate([np.linspace(a, b, 40)[1:] for a, b in pairwise([0, *protocol])])
        own = {
            name: getattr(LAW, name) * rng.lognormal(0, 0.03) for name in ("E", "sigma0", "Q", "b")
        }
        own |= {
            name: tuple(getattr(LAW, name) * rng.lognormal(0, 0.03, 2)) for name in ("C", "gamma")
        }
        stress = uniaxial(pack(replace(LAW, **own)), strain)[0][0] * rng.lognormal(0, 0.01)
        noisy = stress + rng.normal(0, 3, stress.size)
        targets.append(Target("simulated", Curve("true", strain, noisy, np.arange(strain.size))))
    fit = fit_hardening(targets, Settings(), seed, Work())
    intervals, found = assess_uncertainty(fit).intervals, Settings().form.values(fit.law)
    swap = str.maketrans("12", "12" if fit.law.gamma[0] > fit.law.gamma[1] else "21")
    truth = Settings().form.values(LAW)
    return {
        name.translate(swap): (found[name], intervals.get(name), truth[name.translate(swap)])
        for name in Settings().names
    }


def report(label, trials):
    held = defaultdict(list)
    print(f"{label}, {len(trials)} campaigns")
    for name in sorted(trials[0]):
        values, truth = np.array([trial[name][0] for trial in trials]), trials[0][name][2]
        held[name] = [
            ends[0] <= truth <= ends[1] for _, ends, _ in (t[name] for t in trials) if ends
        ]
        bias, error = (
            100 * (values.mean() / truth - 1),
            100 * values.std() / truth / len(trials) ** 0.5,
        )
        share = (
            f"{np.mean(held[name]):.0%} of {len(held[name])} intervals"
            if held[name]
            else "no interval"
        )
        print(
            f"  {name}: bias {bias:+.1f} +- {error:.1f} %, scatter {values.std() / truth:.0%}; {share}"
        )
    print(
        f"  all intervals: {np.mean([hit for hits in held.values() for hit in hits]):.1%}",
        flush=True,
    )


def hardening(count=200):
    with workers(None, None) as work:
        report("Hardening", work.map(hardening_trial, range(count)))


def fracture(count=200, designs=DESIGNS):
    with workers(None, None) as work:
        unseen = CrackSimulator(UNSEEN, work)
        for label in designs:
            simulator = CrackSimulator(DESIGNS[label], work)
            trials = [fracture_trial(simulator, unseen, seed) for seed in range(count)]
            report(f"Fracture, {label}", [constants for constants, _ in trials])
            covered = np.array([hits for _, hits in trials])
            print(f"  cracks of unseen kinds in range: {covered.mean():.1%} of {covered.size}")


def main():
    hardening()
    fracture()

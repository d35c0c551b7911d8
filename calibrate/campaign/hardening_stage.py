"""The hardening fit of a campaign, as a section of its parameters."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from calibrate.campaign.cautions import Caution, caution
from calibrate.campaign.documents import validated
from calibrate.campaign.parameters import ESTIMATED, HardeningConstants, ParameterFile
from calibrate.campaign.steering import Steering
from calibrate.errors import InputError, located
from calibrate.hardening.fit import HardeningFit, fit_hardening
from calibrate.hardening.uncertainty import (
    IDLE,
    MIN_COUPONS,
    NOT_IDENTIFIED,
    ON_BOUND,
    assess_uncertainty,
)
from calibrate.plasticity.law import STRAIN_GRID, Law
from calibrate.plasticity.laws import LAWS
from calibrate.runtime.advice import worded
from calibrate.runtime.work import Work

_CONSTANTS = {"law", "poisson", "C", "gamma"}.union(*(form.constants for form in LAWS.values()))


class Estimate(NamedTuple):
    """What cyclic constants were estimated from, and their usual error in %, from docs/accuracy.md."""

    source: str
    error: float

    @property
    def status(self) -> str:
        return f"{ESTIMATED}: expect {self.error:.0f} % error in cycles"

    @property
    def caution(self) -> Caution:
        return caution(
            "estimated",
            f"The cyclic hardening is estimated from {self.source}, and from how 35 structural carbon "
            f"steels cycle. Expect about {self.error:.0f} % error in cyclic stress, and twice that "
            "if the steel is cold-formed. One cyclic coupon replaces the estimate. For monotonic "
            "loading, use the flow curve.",
        )


FROM_TENSION = Estimate("tension alone", 10.0)


def run_hardening(steering: Steering, seed: int, work: Work) -> HardeningFit | None:
    """None if there is no curve and no need of one, because every constant is fixed."""
    settings = steering.settings
    if steering.measured:
        return fit_hardening(steering.measured + steering.guides, settings, seed, work)
    if set(settings.names) - set(settings.fixed):
        raise InputError(
            "no machined coupon has a curve for the hardening fit. Add one, or "
            + worded(
                "give the constants with --hardening parameters.json.",
                "hold each of its constants.",
            )
        )
    return None


def _by_falling_rate(gamma: Sequence[float]) -> list[int]:
    return sorted(range(len(gamma)), key=lambda k: -gamma[k])


def sorted_names(gamma: Sequence[float]) -> dict[str, str]:
    """What each backstress's constants are called once they are sorted by falling gamma."""
    places = enumerate(_by_falling_rate(gamma))
    return {f"{n}{old + 1}": f"{n}{new + 1}" for new, old in places for n in ("C", "gamma")}


def hardening_section(
    fit: HardeningFit | None, steering: Steering
) -> tuple[HardeningConstants, list[Caution]]:
    """The constants with their backstresses sorted by falling gamma, and the warnings."""
    settings = steering.settings
    law = fit.law if fit else settings.law(settings.fixed)
    order, renamed = _by_falling_rate(law.gamma), sorted_names(law.gamma)

    def rename(table: dict[str, Any]) -> dict[str, Any]:
        return {renamed.get(name, name): entry for name, entry in table.items()}

    names = ["poisson", *settings.form.constants]
    section: dict[str, Any] = {name: getattr(law, name) for name in names}
    section |= {"C": [law.C[k] for k in order], "gamma": [law.gamma[k] for k in order]}
    section["law"] = settings.law_name
    status = dict.fromkeys(settings.form.values(law), "fitted" if fit else "fixed")
    status["poisson"] = "fixed"
    cautions = list(softening(law))
    if fit and steering.estimated:
        status |= rename(dict.fromkeys(settings.fixed, "fixed"))
        status |= rename(dict.fromkeys(fit.problem.space.free, FROM_TENSION.status))
        section |= {
            "error_percent": fit.error_percent,
            "expected_error_percent": FROM_TENSION.error,
        }
        cautions.append(FROM_TENSION.caution)
    elif fit:
        doubt = assess_uncertainty(fit)
        if not fit.problem.space.reverses and settings.backstresses:
            split = [n for n in fit.problem.space.free if n not in ("E", "sigma0")]
            doubt.status |= {n: NOT_IDENTIFIED for n in split if doubt.status.get(n) != IDLE}
        known = {name: ends for name, ends in doubt.intervals.items() if name not in doubt.status}
        status |= rename(doubt.status)
        section |= {
            "error_percent": fit.error_percent,
            "intervals": rename(known),
            "standard_errors": rename({name: doubt.errors[name] for name in known}),
            "correlations": rename(
                {n: rename({o: doubt.correlations[n][o] for o in known}) for n in known}
            ),
        }
        cautions += _cautions(fit, status, steering.no_prior)
    # A graver status must not hide that the user's own bound decided the value.
    for name, ends in rename(dict(settings.bounds)).items():
        value = rename(settings.form.values(law))[name]
        if status[name] != ON_BOUND and np.isclose(value, ends, rtol=1e-9, atol=0).any():
            status[name] += f"; {ON_BOUND}"
            cautions.append(
                caution("weak-constants", f"Hardening {name} is on its bound of {value:g}.")
            )
    status["E"] = steering.modulus or status["E"]
    if steering.modulus == "assumed":
        text = f"The curves do not show the steel's E, so it is taken as {law.E:,.0f} MPa."
        cautions.append(caution("modulus-assumed", text))
    with located("the hardening constants are unusable, so check fixed and bounds"):
        return validated(HardeningConstants, section | {"status": status}), cautions


def given_section(given: ParameterFile) -> tuple[HardeningConstants, list[Caution]]:
    """Given constants keep their doubts. Their error and intervals belong to other curves."""
    assert given.hardening is not None
    doubts = {n: s for n, s in given.hardening.status.items() if s not in ("fitted", "fixed")}
    constants = HardeningConstants(**given.hardening.model_dump(include=_CONSTANTS), status=doubts)
    return constants, list(softening(constants.to_law()))


def _cautions(fit: HardeningFit, status: dict[str, str], no_prior: str | None) -> Iterator[Caution]:
    space, count = fit.problem.space, len(fit.measured)
    if space.free and not space.reverses:
        why = (
            f" Cycles were not estimated from the steels that calibrate knows, because {no_prior}."
        )
        yield caution(
            "monotonic-only",
            "No curve yields in both directions, so isotropic and kinematic hardening cannot be "
            "told apart. These constants hold for monotonic loading only; add a cyclic coupon."
            + (why if no_prior else ""),
        )
    if not fit.converged:
        text = "The hardening fit was still creeping when it stopped. Compare another seed."
        yield caution("not-converged", text)
    if space.free and count < MIN_COUPONS:
        yield caution(
            "no-intervals",
            f"The hardening constants have no intervals: those rest on the scatter between "
            f"coupons, and need {MIN_COUPONS} curves where there {'is' if count == 1 else 'are'} {count}.",
        )
    if status["E"] == ON_BOUND:
        yield caution(
            "modulus-on-bound",
            f"E is on its bound of {fit.law.E:,.0f} MPa, and the curves would take it further. The "
            "law may not follow their knee, or the gauge length or the strain may be wrong. Give "
            + worded(
                "the measured E under [material], or widen bounds.E under [hardening].",
                "the measured E, or give it wider bounds.",
            ),
        )
        status = {name: state for name, state in status.items() if name != "E"}
    for state in sorted(set(status.values()) - {"fitted", "fixed", IDLE}):
        names = ", ".join(name for name in status if status[name] == state)
        yield caution(
            "weak-constants",
            f"Hardening {names}: {state}. Use the set as a whole, and read no meaning into "
            "these values alone.",
        )


def softening(law: Law) -> Iterator[Caution]:
    soft = law.flow_slope(STRAIN_GRID) < -1e-4 * law.E
    if soft.any():
        yield caution(
            "softening",
            f"In monotonic loading these constants soften from a plastic strain of "
            f"{STRAIN_GRID[soft.argmax()]:.2g}, which makes an FE result depend on its mesh. "
            f"{worded('bounds = { Q = [0, 1000] }', 'Bounding Q from 0 to 1000')} forbids that.",
        )

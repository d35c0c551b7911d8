"""Which constants a campaign can fit, and what is assumed of the others."""

import numpy as np

from calibrate.fracture.evidence import Evidence
from calibrate.fracture.models import SPREADS, Values
from calibrate.fracture.tested import LODE_SPREAD

# Cracks beyond the number of constants, so that the fit can fail to match them.
SPARE_CRACKS = 2
# Degrees of freedom for a standard deviation. With fewer it comes out under half its true size
# in more than one campaign of five, and everything looks surer than it is.
SPARE_KINDS = SPARE_REPLICATES = 3
# A standard error, of the logarithm for a positive constant, that spans what steels have.
VAGUE = 1.0
# The loss of log-likelihood at which the data object to a held value: half of chi-squared at 90 %.
OBJECTION = 1.35
# Kinds of cyclic test, to fit two constants that act in cycles. A high beta and a high lambda explain
# cracks much alike, and two kinds can be matched by any mixture of the two.
CYCLIC_KINDS = 3
# The model's error from a tensile neck to notched tests, with its other constants held. It is the root
# mean square over the six kinds of SM490A bars, with C from that plate's reduction of area.
FROM_TENSION = 0.3


def usual_values(evidence: Evidence) -> dict[str, float]:
    """What is assumed of each constant that cannot be fitted, within the user's bounds."""
    model = evidence.likelihood.model
    constants = model.settable
    usual = {name: constants[name].held for name in (*SPREADS, *model.constants)}
    seen = evidence.likelihood.observations
    necks = all(each.shape.is_parallel and len(each.path) == 1 for each in seen)
    if necks:
        usual["model_error"] = FROM_TENSION
    return {name: constants[name].clipped(value) for name, value in usual.items()}


def held_by_design(evidence: Evidence, defaults: Values, fixed: Values) -> dict[str, str]:
    """The model's constants that such tests cannot identify, whatever they showed, and why."""
    likelihood = evidence.likelihood
    constants = {n: c for n, c in likelihood.model.constants.items() if n not in fixed}
    used = np.flatnonzero(likelihood.cracked & (evidence.weights > 0))
    cracks = [likelihood.observations[i] for i in used]
    held = {}
    for name, constant in constants.items():
        if constant.needs == "cycles" and not any(each.cyclic for each in cracks):
            held[name] = "no coupon cracked under cyclic loading"
        if constant.needs != "lode":
            continue
        if all(each.shape.is_round for each in cracks):
            held[name] = "round bars alone cannot separate it from C; add plates"
        elif np.ptp(likelihood.crack_lodes({**defaults, "C": 1.0})[used]) < LODE_SPREAD:
            held[name] = "every crack began at much the same Lode parameter"

    # A kind pins one number, however many replicates it has. The model's last constant goes first.
    cyclic = evidence.kinds_among(np.array([each.cyclic for each in likelihood.observations]))
    for name in [name for name in reversed(constants) if name not in held]:
        free = len(constants) - len(held) + ("C" not in fixed)
        in_cycles = [n for n, c in constants.items() if c.needs == "cycles" and n not in held]
        if evidence.cracks <= free + SPARE_CRACKS:
            held[name] = "there are too few cracks"
        elif evidence.kinds < free:
            held[name] = "there are too few kinds of test"
        elif name in in_cycles[1:] and cyclic < CYCLIC_KINDS:
            held[name] = (
                "too few kinds of cyclic test cracked; it takes three amplitudes or notches"
            )
    return held


def assumed_spreads(evidence: Evidence, constants: int, fixed: Values) -> dict[str, str]:
    """The standard deviations that cannot be fitted beside this many constants, and why."""
    assumed = {}
    if evidence.cracks - evidence.kinds < SPARE_REPLICATES:
        assumed["scatter"] = "too few replicates cracked"
    if evidence.kinds - constants < SPARE_KINDS:
        assumed["model_error"] = (
            f"it takes {constants + SPARE_KINDS} kinds of test with a crack to fit it, and the "
            f"campaign has {evidence.kinds}"
        )
    return {name: why for name, why in assumed.items() if name not in fixed}

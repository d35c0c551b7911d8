"""How a structural carbon steel cycles, from how it hardens in tension.

Each known steel is an updated Voce-Chaboche law with common rates. Its five sizes, over its Rp0.2, are
linear in ln(Rp0.2) and in its hardening up to 6 % strain. Quenched and cold-formed steels harden
little there, and so get next to no isotropic hardening.

The weights come from the constants of 35 steels in 24 heats, by Hartloper, Ozden, de Castro e Sousa and
Lignos (2022), doi 10.5281/zenodo.6965147. `python -m benchmarks prior` learns them again.
"""

import re
from itertools import pairwise

import numpy as np

from calibrate.coupons.properties import PROOF_STRAIN
from calibrate.plasticity.law import Law
from calibrate.plasticity.strength import tensile_values
from calibrate.runtime.arrays import FloatArray

# A row for each feature. The columns are sigma0, Q, D, C1 / gamma1 and C2 / gamma2.
WEIGHTS = np.array(
    [
        [1.2283, -0.371, 0.4051, -0.2699, -0.7155],
        [-0.1703, 0.4736, -0.0745, 0.4062, 0.787],
        [-0.0217, -0.3238, -0.1239, 0.0834, 0.1247],
    ]
)

_MODULUS = 185_000.0  # MPa: what cycles show, since their unloading is not quite straight
_B, _A, _GAMMAS = 17.0, 215.0, (195.0, 15.0)
_HARDENED = 0.06

# The known steels have an Rp0.2 of 290 to 780 MPa. These limits add the margins of their grades.
_PROOF, _STRENGTH, _LEAST_RATIO = (225.0, 850.0), 950.0, 1.02
_MOST_RATIO = {300: 1.95, 400: 1.7, 500: 1.38, 700: 1.25}  # Rm over Rp0.2, by Rp0.2
_KNEE = 1.2  # the stress at 1 % over Rp0.2. Dual-phase steels have more.
_DRAW = 165.0  # Rm times Ag, MPa. Structural steels have about 100, and austenitic ones over 200.
_STAINLESS = re.compile(
    r"stainless|inox|rostfrei|duplex|austenit|ステンレス|不锈|(?<![a-z])sus ?\d|1\.4\d{3}"
    r"|(?<![a-z\d])(aisi|ss)? ?(304|316|321|2205)l?(?![a-z\d])",
    re.IGNORECASE,
)


def _path(*targets: float, rows: int = 16) -> FloatArray:
    return np.concatenate([np.linspace(a, b, rows + 1)[1:] for a, b in pairwise([0, *targets])])


# True strain, in the known steels' two main tests: growing cycles, and cycles of 2 %.
CYCLES = (
    _path(*(sign * 0.005 * step for step in range(1, 9) for sign in (1, -1))),
    _path(*[0.02, -0.02] * 8),
)
# As much strain as a notch sees before it cracks. Without it, a fit may harden for ever.
LONG_CYCLES = _path(*[0.05, -0.05] * 25, rows=8)


def proof_stress(monotonic: Law) -> float:
    return float(monotonic.flow_stress(np.array(PROOF_STRAIN)))


def features(monotonic: Law) -> FloatArray:
    proof = proof_stress(monotonic)
    return np.array([1.0, monotonic.flow_stress(np.array(_HARDENED)) / proof, np.log(proof / 400)])


def law_of(sizes: FloatArray) -> Law:
    sigma0, growth, drop, fast, slow = sizes.tolist()
    moduli = fast * _GAMMAS[0], slow * _GAMMAS[1]
    return Law(_MODULUS, 0.3, sigma0, growth, _B, moduli, _GAMMAS, drop, _A)


def cyclic_law(monotonic: Law) -> Law:
    """The cyclic law to expect of a steel with this flow curve."""
    return law_of(proof_stress(monotonic) * features(monotonic) @ WEIGHTS)


def why_unknown(monotonic: Law, name: str) -> str | None:
    """How a steel differs from all that the prior knows, if it does."""
    values = tensile_values(monotonic)
    proof, strength = values["proof_stress"], values["tensile_strength"]
    if _STAINLESS.search(name):
        return "its name is that of a stainless steel"
    if not _PROOF[0] <= proof <= _PROOF[1]:
        return f"its Rp0.2 of {proof:,.0f} MPa is outside {_PROOF[0]:.0f} to {_PROOF[1]:.0f}"
    if strength > _STRENGTH:
        return f"its Rm of {strength:,.0f} MPa is above {_STRENGTH:.0f}"
    most = float(np.interp(proof, list(_MOST_RATIO), list(_MOST_RATIO.values())))
    if not _LEAST_RATIO <= strength / proof <= most:
        return f"its Rm is {strength / proof:.2f} times its Rp0.2, outside {_LEAST_RATIO} to {most:.2f}"
    if strength * values["uniform_elongation"] > _DRAW:
        return "it stretches as far before its neck as a stainless steel does"
    if monotonic.flow_stress(np.array(0.01)) > _KNEE * proof_stress(monotonic):
        return "it yields more gradually than they do"
    return None

"""The Voce-Chaboche law: yield radius = sigma0 + Q (1 - e^(-b p)), with backstresses."""

from calibrate.plasticity.form import Constant, Form, Search, Span
from calibrate.plasticity.law import MODULUS_RANGE, STEEL_MODULUS


def _first_radius(search: Search) -> Span:
    stress = search.stress
    low = max(0.08 * stress, -1.25 * search.earlier.get("Q", 0))
    return Span(low, 1.3 * stress, stress, (0.45 if search.backstresses else 0.65) * stress)


def growth(search: Search) -> Span:
    stress = search.stress
    return Span(0.0, 3 * stress, 0.2 * stress, (0.4 if search.backstresses else 0.8) * stress)


def _growth_or_softening(search: Search) -> Span:
    """Only cycles can show a radius that shrinks while the backstresses grow."""
    if search.reverses and search.backstresses:
        return growth(search)._replace(low=-0.5 * search.earlier["sigma0"])
    return growth(search)


VOCE_CHABOCHE = Form(
    "voce-chaboche",
    "Voce-Chaboche",
    {
        "E": Constant(
            "MPa", lambda _: Span(*MODULUS_RANGE, 1.0, STEEL_MODULUS), meaning="Young's modulus"
        ),
        "sigma0": Constant(
            "MPa", _first_radius, meaning="first radius of the yield surface", symbol="σ_0"
        ),
        "Q": Constant("MPa", _growth_or_softening, meaning="the radius' whole growth"),
        "b": Constant(
            "-",
            lambda _: Span(0.1, 300.0, 0.1, 5.0),
            rate_of="Q",
            meaning="the rate of that growth",
        ),
    },
    radius="σ_0 + Q (1 − e^{−b p})",
)

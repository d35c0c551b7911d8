"""The updated Voce-Chaboche law (Hartloper, de Castro e Sousa and Lignos, 2021).

    yield radius = sigma0 + Q (1 - e^(-b p)) - D (1 - e^(-a p))

The radius shrinks while the backstresses grow, which makes a yield plateau.
"""

from dataclasses import replace

import numpy as np

from calibrate.plasticity.form import Constant, Form, Search, Span
from calibrate.plasticity.law import STRAIN_GRID
from calibrate.plasticity.voce_chaboche import VOCE_CHABOCHE, growth


def _drop(search: Search) -> Span:
    """Up to the largest that hardening still outweighs at every strain."""
    law = search.law()
    decay = law.a * np.exp(-np.minimum(law.a * STRAIN_GRID, 200)) + 1e-200
    steady = 0.999 * float((law.flow_slope(STRAIN_GRID) / decay).min())
    return Span(0.0, max(min(steady, 0.9 * law.sigma0), 0.0), search.stress, 0.0, firm=True)


UPDATED_VOCE_CHABOCHE = Form(
    "updated-voce-chaboche",
    "Updated, with a plateau",
    VOCE_CHABOCHE.constants
    | {
        "Q": replace(VOCE_CHABOCHE.constants["Q"], span=growth),
        "D": Constant("MPa", _drop, meaning="the radius' early drop, which makes a plateau"),
        "a": Constant(
            "-",
            lambda _: Span(5.0, 3000.0, 1.0, 200.0),
            rate_of="D",
            meaning="the rate of that drop",
        ),
    },
    radius=VOCE_CHABOCHE.radius + " − D (1 − e^{−a p})",
    late=("a", "D"),
)

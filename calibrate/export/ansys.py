"""ANSYS Mechanical APDL: Chaboche backstresses with Voce hardening, or a table."""

import numpy as np

from calibrate.export.card import Card, comments, flow_table, number
from calibrate.plasticity.law import MAX_ROWS

_STRAINS = np.append(0.0, np.geomspace(2e-5, 5.0, MAX_ROWS - 1))  # older releases take 100 points


def ansys(card: Card) -> list[str]:
    card.refuse_beyond("ANSYS", backstresses=5, updated=False)
    lines = [*card.header("!"), "/PREP7"]
    for tag, material in enumerate(card.materials, 1):
        law = material.law
        lines += comments("!", material.role)
        lines += [f"MP,EX,{tag},{number(law.E)}", f"MP,PRXY,{tag},{number(law.poisson)}"]
        if law.C:
            lines += [f"TB,CHAB,{tag},1,{len(law.C)}", f"TBDATA,1,{number(law.sigma0)}"]
            for k, (modulus, rate) in enumerate(zip(law.C, law.gamma, strict=True), 1):
                lines.append(f"TBDATA,{2 * k},{number(modulus)},{number(rate)}")
        # The second slot is a linear modulus, not Q.
        voce = ",".join(map(number, (law.sigma0, 0, law.Q, law.b)))
        lines += [f"TB,NLISO,{tag},1,4,VOCE", f"TBDATA,1,{voce}"]
    return lines


def ansys_table(card: Card) -> list[str]:
    lines = [*card.table_header("!"), "/PREP7"]
    for tag, material in enumerate(card.monotonic_materials, 1):
        law = material.law
        rows = list(zip(*flow_table(law, _STRAINS), strict=True))
        lines += comments("!", material.role)
        lines += [f"MP,EX,{tag},{number(law.E)}", f"MP,PRXY,{tag},{number(law.poisson)}"]
        lines.append(f"TB,PLASTIC,{tag},1,{len(rows)},MISO")
        lines += [f"TBPT,DEFI,{number(strain)},{number(stress)}" for stress, strain in rows]
    return lines

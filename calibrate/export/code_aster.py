"""Code_Aster's Chaboche materials, with one backstress or two, and its tensile curve."""

from calibrate.export.card import Card, comments, flow_table, number, numbers, pairs


def code_aster(card: Card) -> list[str]:
    card.refuse_beyond("Code_Aster", backstresses=2, updated=False)
    two = len(card.parameters.law().C) == 2
    keyword = "CIN2_CHAB" if two else "CIN1_CHAB"
    names = ["C1_I", "G1_0", "C2_I", "G2_0"] if two else ["C_I", "G_0"]
    lines = card.header("#", f"Use it with COMPORTEMENT=_F(RELATION='VMIS_{keyword}').")
    for variable, material in zip(("steel", "haz"), card.materials, strict=False):
        law = material.law
        # R_I is the saturated radius, not its growth.
        values = {"R_0": law.sigma0, "R_I": law.sigma0 + law.Q, "B": law.b}
        values |= dict(zip(names, pairs(law) or [0.0, 0.0], strict=True)) | {
            "K": 1,
            "W": 0,
            "A_I": 1,
        }
        lines += [
            *comments("#", material.role),
            f"{variable} = DEFI_MATERIAU(",
            f"    ELAS=_F(E={number(law.E)}, NU={number(law.poisson)}),",
            f"    {keyword}=_F(",
            *(f"        {name}={number(value)}," for name, value in values.items()),
            "    ),",
            ")",
        ]
    return lines


def code_aster_table(card: Card) -> list[str]:
    """Its curve is of total strain, and starts at the end of the elastic line."""
    lines = card.table_header("#", "Use it with COMPORTEMENT=_F(RELATION='VMIS_ISOT_TRAC').")
    for variable, material in zip(("steel", "haz"), card.monotonic_materials, strict=False):
        law = material.law
        lines += [
            *comments("#", material.role),
            f"{variable}_c = DEFI_FONCTION(",
            "    NOM_PARA='EPSI',",
            "    PROL_DROITE='CONSTANT',",
            "    VALE=(",
            *(
                f"        {numbers(p + s / law.E, s)},"
                for s, p in zip(*flow_table(law), strict=True)
            ),
            "    ),",
            ")",
            f"{variable} = DEFI_MATERIAU(",
            f"    ELAS=_F(E={number(law.E)}, NU={number(law.poisson)}),",
            f"    TRACTION=_F(SIGM={variable}_c),",
            ")",
        ]
    return lines

"""LS-DYNA's *MAT_DAMAGE_3 (153), with its own damage switched off, and *MAT_024 for a table."""

from calibrate.export.card import TABLE_STRAINS, USUAL_DENSITY, Card, comments, flow_table, pairs
from calibrate.plasticity.law import Law
from calibrate.runtime.arrays import FloatArray

_FIRST_CURVE = 15300
_CURVE_POINTS = 20001  # LS-DYNA resamples a curve evenly, by default to 100 points
_STRAINS = TABLE_STRAINS[TABLE_STRAINS < 10]


def field(value: float | int, width: int = 10) -> str:
    """As many figures as fit. One character too many would shift every later field."""
    if isinstance(value, int):
        return f"{value:{width}d}"
    for digits in range(10, 0, -1):
        text = f"{value:#.{digits}g}".replace("e+0", "e").replace("e+", "e").replace("e-0", "e-")
        if len(text) < width:
            break
    return text.rjust(width)


def fields_line(**fields: float | int) -> list[str]:
    names = "".join(name.rjust(10) for name in fields)
    return [f"$#{names[2:]}", "".join(map(field, fields.values()))]


def lsdyna(card: Card) -> list[str]:
    card.refuse_beyond("LS-DYNA's MAT_153", backstresses=4, updated=True)
    remark = (
        f"{USUAL_DENSITY} HARDI = Q b and BETA = b have not "
        "been run in LS-DYNA: compare one element with the format check-curve."
    )
    lines = ["*KEYWORD", *card.header("$", remark)]
    for tag, material in enumerate(card.materials, 1):
        law = material.law
        curve = _FIRST_CURVE + tag if law.D or law.Q < 0 else 0
        voce = {"hardi": 0.0, "beta": 0.0} if curve else {"hardi": law.Q * law.b, "beta": law.b}
        c1, g1, c2, g2, c3, g3, c4, g4 = [*pairs(law), *[0.0] * 8][:8]
        elastic = {"ro": card.units.density, "e": law.E, "pr": law.poisson}
        lines += [*comments("$", material.role), "*MAT_DAMAGE_3_TITLE", material.name]
        lines += fields_line(mid=tag, **elastic, sigy=law.sigma0, **voce, lcss=curve)
        lines += fields_line(
            hardk1=c1, gamma1=g1, hardk2=c2, gamma2=g2, src=0.0, srp=0.0, hardk3=c3, gamma3=g3
        )
        lines += fields_line(idam=0, ids=0, idep=0, epsd=0.0, s=0.0, t=1.0, dc=0.5, khflg=0)
        lines += fields_line(hardk4=c4, gamma4=g4) if len(law.C) == 4 else []
        if curve:
            lines += define_curve(curve, law.radius(_STRAINS), _STRAINS)
    return [*lines, "*END"]


def lsdyna_table(card: Card) -> list[str]:
    lines = ["*KEYWORD", *card.table_header("$", USUAL_DENSITY)]
    for tag, material in enumerate(card.monotonic_materials, 1):
        lines += comments("$", material.role) + mat_024(card, tag, material.name, material.law)
    return [*lines, "*END"]


def mat_024(card: Card, tag: int, name: str, law: Law) -> list[str]:
    curve = _FIRST_CURVE + tag
    elastic = {"ro": card.units.density, "e": law.E, "pr": law.poisson}
    lines = ["*MAT_PIECEWISE_LINEAR_PLASTICITY_TITLE", name]
    lines += fields_line(mid=tag, **elastic, sigy=law.sigma0, etan=0.0, fail=1e21, tdel=0.0)
    lines += fields_line(c=0.0, p=0.0, lcss=curve, lcsr=0, vp=0.0)
    for row in ("eps", "es"):  # the curve takes the place of these
        lines += fields_line(**{f"{row}{k}": 0.0 for k in range(1, 9)})
    return lines + define_curve(curve, *flow_table(law, _STRAINS))


def define_curve(tag: int, ordinates: FloatArray, abscissas: FloatArray) -> list[str]:
    shifts = {"sfa": 1.0, "sfo": 1.0, "offa": 0.0, "offo": 0.0}
    rows = zip(abscissas.tolist(), ordinates.tolist(), strict=True)
    return [
        "*DEFINE_CURVE",
        *fields_line(lcid=tag, sidr=0, **shifts, dattyp=0, lcint=_CURVE_POINTS),
        *(field(x, 20) + field(y, 20) for x, y in rows),
    ]

"""LS-DYNA's GISSMO as a linear sum of damage, beside *MAT_024."""

from calibrate.export.card import Card, comments
from calibrate.export.damage_card import Part, damage_header, parts_of
from calibrate.export.locus import Locus
from calibrate.export.lsdyna import define_curve, field, fields_line, mat_024
from calibrate.plasticity.law import Law

_FIRST_TABLE = 15300
_IDS = 100  # for each material: its table's, and then a curve's for each Lode parameter

_REMARKS = (
    "For LS-DYNA. The triaxiality T is positive in tension, and the Lode parameter is "
    "xi = 27 J3 / (2 Mises^3).",
    "The damage is an extra history variable: request it with NEIPH or NEIPS on "
    "*DATABASE_EXTENT_BINARY. There is no regularisation for the element's size.",
)


def _damage(part: Part, locus: Locus) -> list[str]:
    table = _FIRST_TABLE + _IDS * part.tag
    lines = [*comments("$", locus.accuracy()), "*MAT_ADD_DAMAGE_GISSMO"]
    # DTYP = 0 only sums. With DCRIT = 1, a user who sets DTYP = 1 gets no softening before the crack.
    lines += fields_line(mid=part.tag, unused=0, dtyp=0.0, refsz=0.0, numfip=1.0)
    lines += fields_line(lcsdg=table, ecrit=0.0, dmgexp=1.0, dcrit=1.0, fadexp=1.0, lcregd=0)
    if locus.lodes.size == 1:
        return lines + define_curve(table, locus.table[0], locus.triaxialities)
    curves = range(table + 1, table + 1 + locus.lodes.size)
    lines += ["*DEFINE_TABLE_2D", *fields_line(tbid=table, sfa=1.0, offa=0.0)]
    for curve, lode in zip(curves, locus.lodes, strict=True):
        lines.append(field(lode, 20) + field(curve, 20))
    for curve, strains in zip(curves, locus.table, strict=True):
        lines += define_curve(curve, strains, locus.triaxialities)
    return lines


def gissmo(card: Card) -> list[str]:
    def plasticity(part: Part, law: Law) -> list[str]:
        return mat_024(card, part.tag, part.name, law)

    lines = ["*KEYWORD", *damage_header(card, "$", *_REMARKS)]
    for part in parts_of(card):
        lines += comments("$", part.role) + part.block("$", plasticity, _damage)
    return [*lines, "*END"]

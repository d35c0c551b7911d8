"""Abaqus' criteria of damage initiation. With no *DAMAGE EVOLUTION they are output alone."""

from collections.abc import Callable

from calibrate.export.abaqus import elastic_block, monotonic_block, opening
from calibrate.export.card import Card, comments, numbers
from calibrate.export.damage_card import Part, damage_header, lode_remark, parts_of
from calibrate.export.johnson_cook import fit_johnson_cook
from calibrate.export.locus import Locus
from calibrate.plasticity.law import Law

_OUTPUT = "Request the element output DMICRT. Its {} is the damage."
# d4, d5, the melting and transition temperatures, and the reference strain rate. The first two
# switch the others off.
_NO_RATE_OR_HEAT = (0.0, 0.0, 1800.0, 293.0, 1.0)


def _plasticity(part: Part, law: Law) -> list[str]:
    return elastic_block(law) + monotonic_block(law)


def _materials(
    card: Card, parts: list[Part], damage: Callable[[Part, Locus], list[str]]
) -> list[str]:
    lines = []
    for part in parts:
        lines += opening(card, part.name, part.role) + part.block("**", _plasticity, damage)
    return lines


def _ductile(part: Part, locus: Locus) -> list[str]:
    """T changes fastest, as Abaqus wants of a table's first variable."""
    with_lode = locus.lodes.size > 1
    keyword = "*DAMAGE INITIATION, CRITERION=DUCTILE"
    columns = "Fracture strain, triaxiality T, strain rate."
    if with_lode:
        keyword += ", LODE DEPENDENT"
        columns = "Fracture strain, triaxiality T, Lode parameter xi, strain rate."
    lines = [*comments("**", locus.accuracy(), columns), keyword]
    for lode, strains in zip(locus.lodes, locus.table, strict=True):
        rest = (lode, 0.0) if with_lode else (0.0,)
        lines += [numbers(*row, *rest) for row in zip(strains, locus.triaxialities, strict=True)]
    return lines


def _ductile_card(card: Card, lode_free: bool) -> list[str]:
    parts = parts_of(card, lode_free)
    assert parts[0].locus is not None
    if parts[0].locus.lodes.size > 1:
        solver = (
            "For Abaqus/Explicit only, as it depends on the Lode parameter xi = 27 J3 / (2 Mises^3). "
            "For Abaqus/Standard, export the format abaqus-damage-standard."
        )
    else:
        solver = f"For Abaqus/Standard and Abaqus/Explicit. {lode_remark(parts[0].locus)}"
    header = damage_header(card, "**", solver, _OUTPUT.format("DUCTCRT"))
    return header + _materials(card, parts, _ductile)


def abaqus_damage(card: Card) -> list[str]:
    return _ductile_card(card, lode_free=False)


def abaqus_damage_standard(card: Card) -> list[str]:
    return _ductile_card(card, lode_free=True)


def _johnson_cook(part: Part, locus: Locus) -> list[str]:
    fit = fit_johnson_cook(locus)
    published = (
        "In the published form D1 + D2 exp(D3 T), which other solvers may take: "
        f"D1 = {fit.d1:.6g}, D2 = {fit.d2:.6g}, D3 = {-fit.d3:.6g}."
    )
    return [
        *comments("**", fit.accuracy(locus), published),
        "*DAMAGE INITIATION, CRITERION=JOHNSON COOK",
        numbers(fit.d1, fit.d2, fit.d3, *_NO_RATE_OR_HEAT),
    ]


def johnson_cook(card: Card) -> list[str]:
    parts = parts_of(card, lode_free=True)
    assert parts[0].locus is not None
    remarks = (
        "For Abaqus/Explicit, whose fracture strain is d1 + d2 exp(-d3 T): its d3 has the opposite "
        "sign to the published one. Strain rate and temperature have no effect.",
        lode_remark(parts[0].locus),
        _OUTPUT.format("JCCRT"),
    )
    return damage_header(card, "**", *remarks) + _materials(card, parts, _johnson_cook)

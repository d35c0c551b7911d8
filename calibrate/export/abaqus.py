"""Material cards in the keyword format of Abaqus and CalculiX."""

from calibrate.export.card import USUAL_DENSITY, Card, comments, number, numbers, pairs, table_rows
from calibrate.export.explicit import Table, monotonic_table, radius_table, resampling_warnings
from calibrate.plasticity.law import Law


def elastic_block(law: Law) -> list[str]:
    return ["*ELASTIC", numbers(law.E, law.poisson)]


def _table_block(keyword: str, table: Table) -> list[str]:
    """A warning goes inside the block, so that it leaves a deck when the block is replaced."""
    return [keyword, *comments("**", *resampling_warnings(table)), *table_rows(*table)]


def monotonic_block(law: Law) -> list[str]:
    return _table_block("*PLASTIC", monotonic_table(law))


def plastic_block(law: Law) -> list[str]:
    if not law.C:
        return monotonic_block(law)
    values = [law.sigma0, *pairs(law)]
    lines = [
        f"*PLASTIC, HARDENING=COMBINED, DATATYPE=PARAMETERS, NUMBER BACKSTRESSES={len(law.C)}",
        *(numbers(*values[start : start + 8]) for start in range(0, len(values), 8)),
    ]
    if law.D:
        return lines + _table_block("*CYCLIC HARDENING", radius_table(law))
    return [*lines, "*CYCLIC HARDENING, PARAMETERS", numbers(law.sigma0, law.Q, law.b)]


def opening(card: Card, name: str, role: str) -> list[str]:
    """The start of a material. Abaqus/Explicit needs the density."""
    return [
        *comments("**", role),
        f"*MATERIAL, NAME={name}",
        "*DENSITY",
        number(card.units.density),
    ]


def _materials(card: Card, monotonic: bool) -> list[str]:
    lines = []
    for material in card.monotonic_materials if monotonic else card.materials:
        plastic = monotonic_block if monotonic else plastic_block
        lines += opening(card, material.name, material.role)
        lines += elastic_block(material.law) + plastic(material.law)
    return lines


def abaqus(card: Card) -> list[str]:
    remarks = ["Not for CalculiX, which would run this card as perfectly plastic.", USUAL_DENSITY]
    if card.parameters.law().D:
        remarks.append("The updated law's yield radius is tabulated, and falls at first.")
    return card.header("**", *remarks) + _materials(card, monotonic=False)


def abaqus_table(card: Card) -> list[str]:
    """CalculiX has no Armstrong-Frederick law, so this is its card too."""
    return card.table_header("**", USUAL_DENSITY) + _materials(card, monotonic=True)

"""Material cards in the keyword format of Abaqus and CalculiX."""

from calibrate.export.card import (
    TABLE_STRAINS,
    Card,
    comments,
    flow_table,
    numbers,
    pairs,
    table_rows,
)
from calibrate.plasticity.law import Law


def elastic_block(law: Law) -> list[str]:
    return ["*ELASTIC", numbers(law.E, law.poisson)]


def monotonic_block(law: Law) -> list[str]:
    return ["*PLASTIC", *table_rows(*flow_table(law))]


def plastic_block(law: Law) -> list[str]:
    if not law.C:
        return monotonic_block(law)
    values = [law.sigma0, *pairs(law)]
    lines = [
        f"*PLASTIC, HARDENING=COMBINED, DATATYPE=PARAMETERS, NUMBER BACKSTRESSES={len(law.C)}",
        *(numbers(*values[start : start + 8]) for start in range(0, len(values), 8)),
    ]
    if law.D:
        return [*lines, "*CYCLIC HARDENING", *table_rows(law.radius(TABLE_STRAINS), TABLE_STRAINS)]
    return [*lines, "*CYCLIC HARDENING, PARAMETERS", numbers(law.sigma0, law.Q, law.b)]


def _materials(card: Card, monotonic: bool) -> list[str]:
    lines = []
    for material in card.monotonic_materials if monotonic else card.materials:
        plastic = monotonic_block if monotonic else plastic_block
        lines += [*comments("**", material.role), f"*MATERIAL, NAME={material.name}"]
        lines += elastic_block(material.law) + plastic(material.law)
    return lines


def abaqus(card: Card) -> list[str]:
    remarks = ["Not for CalculiX, which would run this card as perfectly plastic."]
    if card.parameters.law().D:
        remarks.append("The updated law's yield radius is tabulated, and falls at first.")
    return card.header("**", *remarks) + _materials(card, monotonic=False)


def abaqus_table(card: Card) -> list[str]:
    """CalculiX has no Armstrong-Frederick law, so this is its card too."""
    return card.table_header("**") + _materials(card, monotonic=True)

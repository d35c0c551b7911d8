"""OpenSees' updated Voce-Chaboche materials, for Python and Tcl, and a table for fibres."""

from calibrate.export.card import Card, comments, flow_table, number, numbers
from calibrate.plasticity.law import STRAIN_GRID, Law

_TINY_RATE = 1e-6  # OpenSees divides by gamma


def _arguments(law: Law) -> list[str]:
    """What follows E, or E and Poisson's ratio. The count must be written as an integer."""
    backstresses = list(zip(law.C, law.gamma, strict=True)) or [(0.0, 1.0)]
    kinematic = [
        number(v) for modulus, rate in backstresses for v in (modulus, max(rate, _TINY_RATE))
    ]
    isotropic = [number(value) for value in (law.sigma0, law.Q, law.b, law.D, law.a)]
    return [*isotropic, str(len(backstresses)), *kinematic]


def _remarks(card: Card) -> list[str]:
    law, remarks = card.parameters.law(), []
    radius = law.radius(STRAIN_GRID)
    if (law.flow_stress(STRAIN_GRID) - radius > radius).any():
        remarks.append(
            "WARNING: with these constants the backstress can exceed the yield radius, so reverse "
            "yielding starts before the stress crosses zero. UVCuniaxial returns a wrong stress in "
            "just those steps, and is right again after them. UVCmultiaxial is not affected."
        )
    if card.units.stress_unit == "Pa":
        remarks.append(
            "WARNING: the tolerances of these materials are absolute. In Pa they run slowly."
        )
    return remarks


def _script(card: Card, opening: list[str], command: str, separator: str) -> list[str]:
    lines = card.header("#", *_remarks(card)) + opening
    for tag, material in enumerate(card.materials, 1):
        law = material.law
        lines += comments("#", f"{material.role}: tag {tag}, for fibres and for solids.")
        for kind, name, elastic in (
            ("uniaxialMaterial", "UVCuniaxial", [law.E]),
            ("nDMaterial", "UVCmultiaxial", [law.E, law.poisson]),
        ):
            values = separator.join([str(tag), *map(number, elastic), *_arguments(law)])
            lines.append(command.format(kind=kind, name=name, values=values))
    return lines


def opensees_python(card: Card) -> list[str]:
    return _script(
        card, ["import openseespy.opensees as ops", ""], 'ops.{kind}("{name}", {values})', ", "
    )


def opensees_tcl(card: Card) -> list[str]:
    return _script(card, [], "{kind} {name} {values}", " ")


def opensees_table(card: Card) -> list[str]:
    """MultiLinear takes total strain, from the end of the elastic line."""
    remark = "Its stresses and strains are true ones. It unloads by Masing's rule."
    lines = [*card.table_header("#", remark), "import openseespy.opensees as ops", ""]
    for tag, material in enumerate(card.monotonic_materials, 1):
        rows = zip(*flow_table(material.law), strict=True)
        lines += comments("#", f"{material.role}: tag {tag}, for fibres.")
        lines += ["ops.uniaxialMaterial(", f'    "MultiLinear", {tag},']
        lines += [*(f"    {numbers(p + s / material.law.E, s)}," for s, p in rows), ")"]
    return lines

"""OpenSees' updated Voce-Chaboche materials, for Python and Tcl, and a table and fracture for fibres."""

import math

from calibrate.export.card import Card, comments, flow_table, number, numbers
from calibrate.export.damage_card import NO_LAYER_C, swdm_constants
from calibrate.plasticity.law import STRAIN_GRID, Law

_TINY_RATE = 1e-6  # OpenSees divides by gamma
_FRACTURE_TAGS = 10  # added to the tag of the material that is wrapped
_FRACTURE_REMARKS = (
    "WARNING: DuctileFracture is the damage model in uniaxial stress. A fibre has no notch, neck or "
    "local buckle, so a real member cracks sooner. At a damage of 1 the fibre loses its stress.",
    "WARNING: until a fibre's strain has spanned 5 %, OpenSees scales beta - 1 and lambda down by "
    "that span over 5 %. In smaller cycles that is UNSAFE: with beta = 1.3, cycles of +-1 % give "
    "under half the damage.",
)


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


def _materials(card: Card, command: str, separator: str) -> list[str]:
    lines = []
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


def _python(card: Card) -> list[str]:
    materials = _materials(card, 'ops.{kind}("{name}", {values})', ", ")
    return ["import openseespy.opensees as ops", "", *materials]


def opensees_python(card: Card) -> list[str]:
    return card.header("#", *_remarks(card)) + _python(card)


def opensees_tcl(card: Card) -> list[str]:
    return card.header("#", *_remarks(card)) + _materials(card, "{kind} {name} {values}", " ")


def opensees_fracture(card: Card) -> list[str]:
    """DuctileFracture is SWDM at |xi| = 1: c_mono = C e^kappa, c_cycl = lambda, c_symm = beta."""
    values, layer = swdm_constants(card, "DuctileFracture")
    lines = card.header("#", *_FRACTURE_REMARKS, *_remarks(card), applied=True) + _python(card)
    for tag, material in enumerate(card.materials, 1):
        scale, wrapper = (values["C"], layer)[tag - 1], _FRACTURE_TAGS + tag
        if not scale:
            lines += comments("#", NO_LAYER_C)
            continue
        options = {
            "c_mono": scale * math.exp(values["kappa"]),
            "c_cycl": values["lambda"],
            "c_symm": values["beta"],
            "E_s": material.law.E,
        }
        arguments = ", ".join(f'"-{name}", {number(value)}' for name, value in options.items())
        lines += comments("#", f"{material.role}: tag {wrapper}, for fibres that break.")
        lines.append(f'ops.uniaxialMaterial("DuctileFracture", {wrapper}, {tag}, {arguments})')
    return lines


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

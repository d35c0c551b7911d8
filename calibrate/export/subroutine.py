"""An Abaqus/Standard user subroutine that tracks SWDM damage as an output variable."""

from importlib.resources import files

from calibrate.export.card import Card, identifier
from calibrate.export.damage_card import NO_LAYER_C, length_remarks, swdm_constants
from calibrate.export.yield_bands import yield_bands
from calibrate.fracture.flow import MAX_TRIAXIALITY
from calibrate.plasticity.law import STEEL_MODULUS

_ELASTIC_LIMIT = 0.01  # no structural steel is elastic at this strain
_ELASTIC_MARGIN = 2.0  # times a law's yield strain, as an engineering shear strain reaches 1.5


def _real(value: float, decimals: int = 12) -> str:
    return f"{value:.{decimals}E}".replace("E", "D")


def abaqus_subroutine(card: Card) -> list[str]:
    values, layer = swdm_constants(card, "the subroutine")
    has_layer = card.parameters.gas_cut is not None
    elastic = max([_ELASTIC_LIMIT, *(_ELASTIC_MARGIN * w.sigma0 / w.E for w in card.known_laws)])
    constants = values | {
        "layer": layer or 0.0,
        "limit": MAX_TRIAXIALITY,
        "elastic_strain": elastic,
        "elastic_stress": elastic * STEEL_MODULUS * card.units.stress,
    }
    from jinja2 import StrictUndefined, Template

    source = files(__package__).joinpath("uvarm.f.j2").read_text("utf-8")
    text = Template(source, undefined=StrictUndefined, trim_blocks=True).render(
        {name: _real(value) for name, value in constants.items()},
        has_layer=has_layer,
        name=identifier(card.parameters.material).upper(),
        unit=card.units.stress_unit,
        bands=[[_real(value, 5) for value in row] for row in zip(*yield_bands(card), strict=True)],
    )
    remarks = length_remarks(card)
    if has_layer and not layer:
        remarks.append(NO_LAYER_C)
    return card.header("C", *remarks, applied=True) + text.splitlines()

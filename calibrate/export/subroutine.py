"""An Abaqus/Standard user subroutine that tracks SWDM damage as an output variable."""

from importlib.resources import files

from calibrate.errors import InputError
from calibrate.export.card import Card, identifier
from calibrate.fracture.flow import MAX_TRIAXIALITY
from calibrate.fracture.models import scales, swdfm_ratio


def abaqus_subroutine(card: Card) -> list[str]:
    values, fracture = card.parameters.damage_values(), card.parameters.fracture
    assert fracture is not None
    if fracture.model not in ("swdm", "swdfm"):
        raise InputError(
            f"the subroutine tracks swdm and swdfm, and these constants are for {fracture.model}. "
            "Use 'calibrate assess' on the solver's output."
        )
    base, layer = scales(values) / (swdfm_ratio(values) if fracture.model == "swdfm" else 1)
    constants = {"lambda": 0.0} | values | {"base": base, "layer": layer, "limit": MAX_TRIAXIALITY}
    from jinja2 import StrictUndefined, Template

    source = files(__package__).joinpath("uvarm.f.j2").read_text("utf-8")
    text = Template(source, undefined=StrictUndefined).render(
        {name: f"{value:.12E}".replace("E", "D") for name, value in constants.items()},
        layer_name=f"{identifier(card.parameters.material)}_HAZ".upper(),
    )
    return card.header("C") + text.splitlines()

"""Between the two scalings of the stress-weighted law."""

from calibrate.errors import InputError
from calibrate.fracture.models import LAYER_C, MODELS, Values, swdfm_ratio


def converted(source: str, target: str, values: Values) -> tuple[dict[str, float], float | None]:
    """The constants of `target` that give the same damage, and the layer's C if there is one."""
    if not {source, target} <= {"swdm", "swdfm"}:
        raise InputError(
            f"only swdm and swdfm convert into one another, not {source} into {target}."
        )
    if target == "swdfm" and values.get("lambda"):
        raise InputError(
            f"swdfm has no lambda, and here it is {values['lambda']:.3g}. Fit again with "
            'model = "swdfm", or with lambda fixed at 0.'
        )
    factor = swdfm_ratio(values) ** ((target == "swdfm") - (source == "swdfm"))
    scaled = {"lambda": 0.0, **values, "C": factor * values["C"]}
    layer = factor * values[LAYER_C] if LAYER_C in values else None
    return {name: scaled[name] for name in MODELS[target].names}, layer

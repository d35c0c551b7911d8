"""What the fracture cards share: each material with its own C, and what to say of them."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from calibrate.campaign.parameters import FractureConstants
from calibrate.errors import InputError
from calibrate.export.card import USUAL_DENSITY, Card, comments
from calibrate.export.locus import Locus, rounded_up
from calibrate.fracture.conversion import converted
from calibrate.fracture.models import LAYER_C, MODELS
from calibrate.plasticity.law import Law
from calibrate.plasticity.laws import LAWS

NO_LAYER_C = (
    "WARNING: the layer has no C, so it gets NO DAMAGE here, though it usually cracks first. Fit "
    "gas-cut coupons, or add gas_cut.C."
)

_MONOTONIC_ONLY = (
    "MONOTONIC LOADING ONLY. Neither the plasticity nor the damage holds for cycles: use "
    "'calibrate assess' for those. Compression undoes no damage here, and costs no capacity."
)
_MEANING = "Half of all coupons have cracked at a damage of 1. No element is weakened or deleted."
_NO_LAW = "The parameters hold no hardening for this material. Add its elasticity and plasticity."


@dataclass(frozen=True)
class Part:
    """A material, with whatever the parameters know of it."""

    tag: int
    name: str
    role: str
    law: Law | None
    locus: Locus | None

    def block(
        self,
        mark: str,
        plasticity: Callable[["Part", Law], list[str]],
        damage: Callable[["Part", Locus], list[str]],
    ) -> list[str]:
        lines = plasticity(self, self.law) if self.law else comments(mark, _NO_LAW)
        return lines + (damage(self, self.locus) if self.locus else comments(mark, NO_LAYER_C))


def fracture_of(card: Card) -> FractureConstants:
    card.parameters.damage_values()  # which refuses parameters that have none
    fracture = card.parameters.fracture
    assert fracture is not None
    if fracture.model not in MODELS:  # the tables rest on the built-in models' shapes
        raise InputError(
            f"'{fracture.model}' is a damage model of your own, which no fracture card can hold. "
            "Export the hardening, and give the solver's output to calibrate.assess in Python."
        )
    return fracture


def swdm_constants(card: Card, taker: str) -> tuple[dict[str, float], float | None]:
    """The constants as SWDM's, and the layer's C if there is one."""
    model = fracture_of(card).model
    if model not in ("swdm", "swdfm"):
        raise InputError(
            f"{taker} tracks swdm and swdfm, and these constants are for {model}. "
            "Use 'calibrate assess' on the solver's output."
        )
    return converted(model, "swdm", card.parameters.damage_values())


def _as_fitted(card: Card) -> Card:
    """C holds with the hardening that it was fitted with, so a flow curve may have to give way."""
    fitted_with = (fracture_of(card).model_extra or {}).get("hardening")
    if card.parameters.hardening and fitted_with in list(LAWS):
        return replace(card, parameters=card.parameters.model_copy(update={"flow_curve": None}))
    return card


def parts_of(card: Card, lode_free: bool = False) -> list[Part]:
    card, model = _as_fitted(card), MODELS[fracture_of(card).model]
    values, laws = card.parameters.damage_values(), card.known_laws
    parts = []
    for i, (name, role) in enumerate(card.labels):
        scale = values.get(("C", LAYER_C)[i])
        locus = Locus(model, values, scale, lode_free) if scale else None
        parts.append(Part(i + 1, name, role, laws[i] if i < len(laws) else None, locus))
    return parts


def length_remarks(card: Card) -> list[str]:
    length = fracture_of(card).length * card.units.length
    if not length:
        return []
    return [
        f"C was fitted to damage exceeded over {length:.4g} {card.units.length_unit}, which the "
        "solver cannot apply. The value at one point errs on the safe side, if the elements are "
        "no larger than that."
    ]


def lode_remark(locus: Locus) -> str:
    """The cost of taking every state at the most harmful Lode parameter."""
    if not locus.lode_excess:
        return "This damage model does not depend on the Lode parameter."
    states = ("plane strain or shear (xi = 0)", "axisymmetric stress (|xi| = 1)")
    worst = int(locus.worst_lode)
    return (
        f"It has no Lode parameter, and takes every state as {states[worst]}, the most harmful. "
        f"That overstates the damage by up to {rounded_up(100 * locus.lode_excess):g} %, in "
        f"{states[1 - worst]}."
    )


def damage_header(card: Card, mark: str, *remarks: str) -> list[str]:
    card = _as_fitted(card)
    texts = [_MONOTONIC_ONLY, *remarks, _MEANING, *length_remarks(card), USUAL_DENSITY]
    if card.parameters.gas_cut and not card.parameters.gas_cut.C:
        texts.insert(1, NO_LAYER_C)
    if flow := card.parameters.flow:
        texts.append(flow.basis)
    elif card.parameters.hardening:
        texts.append("The plasticity is the monotonic curve of the hardening constants.")
    return card.header(mark, *texts, hardening=not flow, applied=True)

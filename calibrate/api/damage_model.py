"""A damage model of the user's own."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from calibrate.api.display import Shown
from calibrate.campaign.parameters import TAKEN_NAMES
from calibrate.errors import InputError
from calibrate.export.tables import Rows
from calibrate.fracture.own import OwnModel, own_model
from calibrate.fracture.own_terms import STATES
from calibrate.runtime.plain import plain_arguments


class DamageModel(Shown):
    """D = C (integral of rate dp) / capacity, for `Campaign.fit(model=...)` and `Campaign.compare`.

        def rate(triaxiality, alpha):
            return np.exp(alpha * triaxiality) * (triaxiality >= 0)

        model = calibrate.DamageModel("growth", rate, {"alpha": (1.5, 0, 5)})

    p is the equivalent plastic strain. The integral is kept from falling below 0, and half of all
    coupons crack by D = 1. C and the dispersion are fitted too, so leave them out. Nothing has a unit.

    `rate` takes by name its constants, and any of these as numpy arrays: `triaxiality`, from -3 to
    3; `lode`, from -1 to 1, which is 1 in a pulled round bar and 0 in plane strain; `peeq`, which is
    p; and `peeq_compression`, the part of p gathered at a negative triaxiality. `capacity` may take
    the last two, is 1 by default, and is used up at 0. Both work on each point alone.

    `constants` gives (usual, low, high) for each. One that the tests cannot identify is held at its
    usual value, and they are given up from the last. `equation` is text for reports and cards.
    """

    @plain_arguments
    def __init__(
        self,
        name: str,
        rate: Callable[..., Any],
        constants: Mapping[str, tuple[float, float, float]] | None = None,
        *,
        capacity: Callable[..., Any] | None = None,
        equation: str | None = None,
    ) -> None:
        if not isinstance(constants, Mapping | None):
            raise InputError('give constants as a dict, such as {"alpha": (1.5, 0, 5)}.')
        for each in constants or {}:
            if each in TAKEN_NAMES or each in STATES:
                raise InputError(
                    f"'{each}' already names something in a calibration, such as a hardening constant "
                    f"or the factor C that every model gets. Call yours '{each}_d', say."
                )
        self._model = own_model(name, rate, constants or {}, capacity, equation)

    def _title(self) -> str:
        return f"{self._model.name}: {self._model.equation}"

    def _tables(self) -> Sequence[Rows]:
        tests = {"cycles": "cyclic tests", "lode": "plates", "": ""}
        return [
            [
                {
                    "name": name,
                    "usual": c.held,
                    "low": c.low,
                    "high": c.high,
                    "needs": tests[c.needs],
                }
                for name, c in self._model.constants.items()
            ]
        ]


def chosen_model(model: Any) -> str | OwnModel | None:
    """What a user gave as a damage model, as the fit takes it."""
    if isinstance(model, DamageModel):
        return model._model
    if callable(model):
        raise InputError("the model is a bare function. Make a calibrate.DamageModel of it.")
    return model

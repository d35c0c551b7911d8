"""Hardening and ductile-fracture constants of steel, from coupon tests.

    campaign = calibrate.load("campaign.toml")
    result = campaign.fit()
    result.plot()
    result.export("abaqus", "SN490B.inp")

The names in `__all__` are the public interface. Modules beneath them may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from calibrate._version import __version__
from calibrate.errors import CalibrateError, InputError, SolverError

if TYPE_CHECKING:
    from calibrate import member
    from calibrate.api.analyses import Fatigue, Hardness, fatigue, hardness
    from calibrate.api.assessment import Assessment, assess, odb_script
    from calibrate.api.batch import batch
    from calibrate.api.campaign import Campaign, Coupon, Tables
    from calibrate.api.damage_model import DamageModel
    from calibrate.api.drafts import apply_sheet, guess_groups
    from calibrate.api.estimate import estimate
    from calibrate.api.inspection import Inspection, inspect
    from calibrate.api.loading import demo_campaign, init, load
    from calibrate.api.parameters import Parameters, load_parameters
    from calibrate.api.result import Result, load_result
    from calibrate.api.shapes import Shapes, shapes

__all__ = [
    "Assessment",
    "CalibrateError",
    "Campaign",
    "Coupon",
    "DamageModel",
    "Fatigue",
    "Hardness",
    "InputError",
    "Inspection",
    "Parameters",
    "Result",
    "Shapes",
    "SolverError",
    "Tables",
    "__version__",
    "apply_sheet",
    "assess",
    "batch",
    "demo_campaign",
    "estimate",
    "fatigue",
    "guess_groups",
    "hardness",
    "init",
    "inspect",
    "load",
    "load_parameters",
    "load_result",
    "member",
    "odb_script",
    "shapes",
]

_MODULES = (
    "parameters",
    "damage_model",
    "inspection",
    "shapes",
    "result",
    "campaign",
    "loading",
    "estimate",
    "analyses",
    "drafts",
    "batch",
    "assessment",
)


def __getattr__(name: str) -> Any:
    # The numerical libraries take a second to load, which `calibrate --help` must not wait for.
    if name == "member":
        return import_module("calibrate.member")
    for module in _MODULES if name in __all__ else ():
        if found := getattr(import_module(f"calibrate.api.{module}"), name, None):
            return found
    raise AttributeError(f"module 'calibrate' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__

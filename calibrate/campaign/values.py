"""The checked values that campaign files and parameter files share."""

from typing import Annotated, Any

from pydantic import AfterValidator, Field

from calibrate.errors import suggestion

LARGEST = 1e12  # far past any size or constant in mm and MPa, and far short of overflowing
_SMALLEST = 1e-50


def _sane(value: float) -> float:
    if abs(value) > LARGEST:
        raise ValueError(f"{value:g} is past the limit of {LARGEST:g}. Give it in mm or MPa.")
    if 0 < abs(value) < _SMALLEST:
        raise ValueError(f"{value:g} is too near zero to compute with. Correct it, or give 0.")
    return value


Finite = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Number = Annotated[Finite, AfterValidator(_sane)]
Positive = Annotated[Finite, Field(gt=0), AfterValidator(_sane)]
Poisson = Annotated[float, Field(strict=True, ge=0, le=0.49)]
Name = Annotated[str, Field(min_length=1, max_length=200)]


def one_of(word: str, known: Any, what: str) -> str:
    if word not in known:
        raise ValueError(f"'{word}' is no {what}. {suggestion(word, known)}")
    return word


def check_modulus(modulus: float | None) -> float | None:
    if modulus is not None and not 40_000 <= modulus <= 500_000:
        raise ValueError(f"{modulus:g} is no modulus of a metal in MPa. Steel's is about 205000.")
    return modulus

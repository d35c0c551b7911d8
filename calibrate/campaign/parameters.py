"""The parameter file, format 1. Stresses are in MPa and lengths in mm."""

import json
from contextlib import suppress
from typing import Annotated, Any, Literal, NamedTuple

import numpy as np
from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    PrivateAttr,
    SerializeAsAny,
    ValidationError,
    WrapValidator,
    field_validator,
    model_validator,
)

from calibrate.campaign.cautions import SERIOUS, Caution, caution, grouped
from calibrate.campaign.values import Finite, Name, Number, Poisson, Positive, check_modulus, one_of
from calibrate.errors import InputError, UnknownName, suggestion
from calibrate.fracture.hardness import layer_law
from calibrate.fracture.models import LAYER_C, MODELS, SPREADS, Model
from calibrate.fracture.own import OwnModel, Record
from calibrate.fracture.tested import Tested
from calibrate.plasticity.law import MAX_BACKSTRESSES, MAX_ROWS, STRAIN_GRID, Law
from calibrate.plasticity.laws import DEFAULT_LAW, LAWS

ESTIMATED, GIVEN = "estimated", "given"
OWN_MODEL = "own_model"  # the key of its record, in the fracture section

NotNegative = Annotated[Number, Field(ge=0)]


def _or_else(empty: type) -> WrapValidator:
    """Further keys are free, so another program's key of the same name must not be an error."""

    def validate(value: Any, handler: Any) -> Any:
        try:
            return handler(value)
        except ValidationError:
            return empty()

    return WrapValidator(validate)


class Row(NamedTuple):
    """One constant, as the tables show it."""

    section: str
    name: str
    value: float
    unit: str
    low: float | None
    high: float | None
    standard_error: float | None
    status: str

    @property
    def full_name(self) -> str:
        return f"{self.section}.{self.name}"

    @property
    def key(self) -> str:
        """Its name, unless that could be another section's: C alone is the base metal's."""
        return self.full_name if self.full_name == "gas_cut.C" else self.name


class _Section(BaseModel):
    model_config = ConfigDict(extra="allow", frozen=True)

    status: Annotated[dict[str, str], _or_else(dict)] = {}
    intervals: Annotated[dict[str, tuple[Finite, Finite]], _or_else(dict)] = {}
    standard_errors: Annotated[dict[str, Finite], _or_else(dict)] = {}

    @property
    def tested_states(self) -> Tested | None:
        """Where the coupons behind a damage constant cracked, if the file says."""
        try:
            return Tested.model_validate((self.model_extra or {}).get("tested"))
        except ValidationError:
            return None

    def _rows(self, section: str, values: dict[str, float], units: dict[str, str]) -> list[Row]:
        return [
            Row(
                section,
                name,
                value,
                units.get(name.rstrip("12345678"), "-"),
                self.intervals[name][0] if name in self.intervals else None,
                self.intervals[name][1] if name in self.intervals else None,
                self.standard_errors.get(name),
                self.status.get(name, GIVEN),
            )
            for name, value in values.items()
        ]


class HardeningConstants(_Section):
    law: str = DEFAULT_LAW.name
    E: Positive
    poisson: Poisson = 0.3
    sigma0: Positive
    Q: Number
    b: NotNegative
    D: NotNegative | None = None
    a: NotNegative | None = None
    C: list[NotNegative] = Field(max_length=MAX_BACKSTRESSES)
    gamma: list[NotNegative]

    _modulus = field_validator("E")(check_modulus)

    @model_validator(mode="after")
    def _usable(self) -> "HardeningConstants":
        own = LAWS[one_of(self.law, LAWS, "hardening law")].constants
        if len(self.C) != len(self.gamma):
            raise ValueError(f"C has {len(self.C)} values and gamma {len(self.gamma)}. Pair them.")
        if missing := [name for name in own if getattr(self, name) is None]:
            raise ValueError(f"the law {self.law} needs {' and '.join(missing)}.")
        for other in LAWS.values():
            for name, constant in other.constants.items():
                if name not in own and not constant.rate_of and getattr(self, name):
                    raise ValueError(
                        f'{name} belongs to the law "{other.name}". Set law to that, or remove {name}.'
                    )
        if not 1e-5 * self.E < self.sigma0 < 0.05 * self.E:
            raise ValueError(f"sigma0 is {self.sigma0:g} and E is {self.E:g}. Give both in MPa.")
        law = self.to_law()
        if min(law.radius(STRAIN_GRID).min(), law.sigma0 + law.Q - law.D) <= 0:
            raise ValueError(
                "the yield radius, sigma0 + Q - D at large strain, must stay positive."
            )
        if min(law.Q * law.b, 0) - law.D * law.a + sum(law.C) < -0.9 * law.E:
            raise ValueError("the steel would soften faster than it unloads. Check Q, b, D and a.")
        return self

    def to_law(self) -> Law:
        pairs = sorted(zip(self.gamma, self.C, strict=True), key=lambda pair: -pair[0])
        moduli, rates = tuple(c for _, c in pairs), tuple(g for g, _ in pairs)
        plain = self.E, self.poisson, self.sigma0, self.Q, self.b
        return Law(*plain, moduli, rates, self.D or 0.0, self.a or 0.0)

    def rows(self) -> list[Row]:
        form = LAWS[self.law]
        units = {name: each.unit for name, each in form.constants.items()} | {"C": "MPa"}
        return self._rows("hardening", form.values(self.to_law()), units)


class FlowCurve(BaseModel):
    """True stress against plastic strain, for monotonic loading. It is straight between its rows."""

    model_config = ConfigDict(extra="allow", frozen=True)

    E: Positive
    poisson: Poisson = 0.3
    measured_to: NotNegative = 0.0  # plastic strain
    fitted_to: Positive | None = None  # through the neck. Past both it is extrapolated.
    error_percent: NotNegative | None = None  # of the necks' simulations
    plastic_strain: list[NotNegative] = Field(min_length=2, max_length=MAX_ROWS)
    stress: list[Positive]

    _modulus = field_validator("E")(check_modulus)

    @model_validator(mode="after")
    def _usable(self) -> "FlowCurve":
        if len(self.stress) != len(self.plastic_strain):
            raise ValueError("stress and plastic_strain differ in length. Pair them.")
        if self.plastic_strain[0] or np.diff(self.plastic_strain).min() <= 0:
            raise ValueError("plastic_strain must start at 0, and rise from row to row.")
        if np.diff(self.stress).min() < 0 or not 1e-5 * self.E < self.stress[0] < 0.05 * self.E:
            raise ValueError("give the true stress in MPa. It must not fall.")
        return self

    def to_law(self) -> Law:
        table = np.array(self.plastic_strain), np.array(self.stress)
        return Law.tabulated(self.E, self.poisson, *table)

    def basis_at(self, peeq: float) -> str:
        if not self.measured_to:
            return ESTIMATED
        if peeq <= self.measured_to + 1e-4:  # which is rounded
            return "measured"
        return "fitted" if peeq <= (self.fitted_to or 0) else "extrapolated"

    @property
    def basis(self) -> str:
        """How far it rests on tests, as a sentence."""
        if not self.measured_to:
            return "The flow curve is estimated, and not measured."
        fitted = f", fitted through the neck to {self.fitted_to:.2g}," if self.fitted_to else ""
        return (
            f"The flow curve is measured to a plastic strain of {self.measured_to:.2g}{fitted} and "
            "extrapolated from there."
        )


def _if_ours(value: Any, handler: Any) -> Any:
    """Further keys were always free, so an older file may have a `flow_curve` of its owner's."""
    ours = isinstance(value, dict) and value.keys() >= {"E", "plastic_strain", "stress"}
    return handler(value) if ours else value


class FractureConstants(_Section):
    """The model's own constants, such as beta, are further keys."""

    model: str = "swdm"
    C: Positive
    dispersion: Positive
    length: NotNegative = 0.0

    _own: OwnModel | None = PrivateAttr(None)

    @model_validator(mode="after")
    def _complete(self) -> "FractureConstants":
        for name, constant in self._described().constants.items():
            value = (self.model_extra or {}).get(name)
            if not isinstance(value, int | float) or not constant.allows(value):
                raise ValueError(f"{self.model} needs '{name}', a number {constant.allowed}.")
        return self

    def _described(self) -> Model | Record:
        if self.model not in MODELS:
            with suppress(ValidationError):
                return Record.model_validate((self.model_extra or {}).get(OWN_MODEL))
        return MODELS[one_of(self.model, MODELS, "damage model")]

    @property
    def equation(self) -> str:
        return self._described().equation

    @property
    def damage_model(self) -> Model:
        """To work out damage with. A user's own must be at hand, and as it was fitted."""
        described = self._described()
        if isinstance(described, Model):
            return described
        if self._own is None:
            raise InputError(
                f"'{self.model}' is a damage model of your own, and no file holds its functions. "
                "Define it again in Python, and use parameters.with_model(model)."
            )
        if self._own.name != self.model or not self._own.matches(described):
            raise InputError(
                f"this damage model is not the '{self.model}' that was fitted: its name, its "
                "constants or its functions' values have changed. Restore them, or fit again."
            )
        return self._own

    @property
    def values(self) -> dict[str, float]:
        given = dict(self)
        return {n: float(given[n]) for n in ("C", *self._described().constants, "dispersion")}

    @property
    def parts(self) -> dict[str, float]:
        """The scatter and the model's error, where the file has them. Only the dispersion predicts."""
        extra = {k: v for k, v in (self.model_extra or {}).items() if type(v) in (int, float)}
        return {n: float(extra[n]) for n in SPREADS if 0 <= extra.get(n, -1) <= SPREADS[n].high}

    @property
    def belongs_to(self) -> str:
        """The hardening that the specimens were simulated with, in words, if the file says."""
        name = (self.model_extra or {}).get("hardening")
        if name == "flow_curve":
            return "the flow curve"
        return f"the {name} constants" if isinstance(name, str) and name in LAWS else ""

    def rows(self) -> list[Row]:
        length = {"length": self.length} if self.length else {}
        return self._rows("fracture", self.values | self.parts | length, {"length": "mm"})


class GasCutConstants(_Section):
    yield_stress: Annotated[Number, Field(ge=50, le=5000)]
    depth: Positive
    match: Literal["sigma0", "proof"] = "sigma0"
    C: Positive | None = None

    def rows(self, base: FractureConstants | None) -> list[Row]:
        values = {"yield_stress": self.yield_stress, "depth": self.depth}
        if self.C:
            values |= {"C": self.C} | ({"toughness_ratio": base.C / self.C} if base else {})
        return self._rows("gas_cut", values, {"yield_stress": "MPa", "depth": "mm"})


# What a constant of a user's own model cannot be called: a name must find one thing in any table.
TAKEN_NAMES = {
    *FractureConstants.model_fields,
    *(OWN_MODEL, LAYER_C, *SPREADS, "hardening", "held", "kinds", "log_likelihood", "tested"),
    *("poisson", "yield_stress", "depth", "toughness_ratio"),
    *(name for form in LAWS.values() for name in form.names(MAX_BACKSTRESSES)),
}


class ParameterFile(BaseModel):
    model_config = ConfigDict(extra="allow", frozen=True, coerce_numbers_to_str=True)

    format: int = 1
    material: Name = "steel"
    hardening: HardeningConstants | None = None
    fracture: FractureConstants | None = None
    gas_cut: GasCutConstants | None = None
    flow_curve: Annotated[SerializeAsAny[FlowCurve | None], WrapValidator(_if_ours)] = None
    warnings: Annotated[list[str], _or_else(list)] = []  # as sentences, like ones grouped
    warning_details: Annotated[list[Caution], _or_else(list)] = []

    @property
    def flow(self) -> FlowCurve | None:
        return self.flow_curve if isinstance(self.flow_curve, FlowCurve) else None

    @property
    def estimated(self) -> bool:
        """Whether the hardening constants rest on the prior."""
        states = self.hardening.status.values() if self.hardening else []
        return any(state.startswith(ESTIMATED) for state in states)

    @property
    def cycles_measured(self) -> bool:
        """Unless the warnings say that the hardening has not seen a reversal."""
        return not any(each.code in (ESTIMATED, "monotonic-only") for each in self.warning_details)

    def serious_warnings(self) -> list[str]:
        serious = grouped(each for each in self.warning_details if each.severity == SERIOUS)
        return [text for text in serious if text in self.warnings]

    def cautions(self, section: str) -> list[Caution]:
        """The warnings on one section's constants. One without a code may concern any section."""
        coded = set(grouped(self.warning_details))
        bare = [
            caution("other", text, serves=["hardening"])
            for text in self.warnings
            if text not in coded
        ]
        return [each for each in self.warning_details if section in each.sections] + bare

    def law(self) -> Law:
        if self.hardening is None:
            raise InputError("the parameters have no 'hardening' section, which this needs.")
        return self.hardening.to_law()

    def layer_law(self) -> Law | None:
        layer = self.gas_cut
        return layer_law(self.law(), layer.yield_stress, layer.match) if layer else None

    def damage_values(self) -> dict[str, float]:
        """The damage model's constants, with the layer's C if there is one."""
        if self.fracture is None:
            raise InputError("the parameters have no 'fracture' section, which this needs.")
        layer = {LAYER_C: self.gas_cut.C} if self.gas_cut and self.gas_cut.C else {}
        return self.fracture.values | layer

    def with_own(self, model: Model | None) -> "ParameterFile":
        """The same with the functions of the user's model at hand, if it is such a model."""
        if not self.fracture or not isinstance(model, OwnModel):
            return self
        fracture = self.fracture.model_copy()
        fracture._own = model
        return self.model_copy(update={"fracture": fracture})

    def rows(self) -> list[Row]:
        rows = self.hardening.rows() if self.hardening else []
        rows += self.fracture.rows() if self.fracture else []
        return rows + (self.gas_cut.rows(self.fracture) if self.gas_cut else [])

    def row(self, name: str) -> Row:
        """A constant by its key, or by its section and name, as in 'hardening.Q'."""
        rows = self.rows()
        for row in rows:
            if name in (row.key, row.full_name):
                return row
        mend = suggestion(str(name), (row.key for row in rows))
        raise UnknownName(f"there is no constant '{name}'. {mend}")

    def to_json(self) -> str:
        data = self.model_dump(mode="json", exclude_none=True)
        for section in data.values():
            for key in (
                ("status", "intervals", "standard_errors") if isinstance(section, dict) else ()
            ):
                # The constants come first, and what qualifies them after.
                if entry := section.pop(key, None):
                    section[key] = entry
        return json.dumps(data, indent=2, allow_nan=False) + "\n"

"""What every solver's card is made from: materials in one unit system, and safe text."""

import re
import textwrap
import unicodedata
from dataclasses import dataclass, replace

import numpy as np

from calibrate._version import __version__
from calibrate.campaign.cautions import grouped
from calibrate.campaign.parameters import ParameterFile
from calibrate.errors import InputError
from calibrate.plasticity.law import Law
from calibrate.runtime.arrays import FloatArray
from calibrate.tables.units import INCH, LBF, PSI

_DENSITY = 7850.0  # kg/m3
MONOTONIC_ONLY = "MONOTONIC LOADING ONLY. This table is wrong after any reversal."
USUAL_DENSITY = "The density is steel's usual one, with time in seconds."
_HARMLESS = str.maketrans(';[]{}"', ",()()'")


@dataclass(frozen=True)
class UnitSystem:
    name: str
    stress_unit: str
    stress: float  # per MPa
    length_unit: str
    length: float  # per mm
    density: float  # of steel, with time in seconds


UNIT_SYSTEMS = {
    system.name: system
    for system in (
        UnitSystem("mm-N-MPa", "MPa", 1.0, "mm", 1.0, _DENSITY * 1e-12),
        UnitSystem("m-N-Pa", "Pa", 1e6, "m", 1e-3, _DENSITY),
        UnitSystem(
            "in-kip-ksi", "ksi", 1e-3 / PSI, "in", 1 / INCH, _DENSITY * 1e-15 * INCH**4 / LBF
        ),
    )
}

# Plastic strains for tabulated hardening: within 0.1 % of any law, and under CalculiX's 200 rows.
TABLE_STRAINS = np.append(0.0, np.geomspace(1e-5, 20.0, 159))


@dataclass(frozen=True)
class Material:
    name: str
    law: Law  # in the card's units
    role: str


@dataclass(frozen=True)
class Card:
    parameters: ParameterFile
    units: UnitSystem

    @property
    def materials(self) -> list[Material]:
        """The base metal, and the gas-cut layer if there is one."""
        return self._materials(self.parameters.law())

    @property
    def monotonic_materials(self) -> list[Material]:
        """The same, with the flow curve as the base metal's law if there is one."""
        flow = self.parameters.flow
        return self._materials(flow.to_law()) if flow else self.materials

    @property
    def known_laws(self) -> list[Law]:
        """As many of the monotonic materials' laws as there are. Damage can do without them."""
        if self.parameters.hardening:
            return [material.law for material in self.monotonic_materials]
        return [self._converted(self.parameters.flow.to_law())] if self.parameters.flow else []

    @property
    def labels(self) -> list[tuple[str, str]]:
        """Each material's name and role."""
        name = identifier(self.parameters.material)
        labels = [(name, "Base metal")]
        if layer := self.parameters.gas_cut:
            depth = f"{layer.depth * self.units.length:.4g} {self.units.length_unit}"
            labels.append((f"{name}_HAZ", f"Heat-affected layer, within {depth} of a gas-cut face"))
        return labels

    def _materials(self, base: Law) -> list[Material]:
        laws = filter(None, (base, self.parameters.layer_law()))
        return [
            Material(name, self._converted(law), role)
            for (name, role), law in zip(self.labels, laws, strict=True)
        ]

    def _converted(self, law: Law) -> Law:
        k = self.units.stress
        moduli, table = tuple(k * c for c in law.C), tuple((p, k * s) for p, s in law.table)
        stresses = {"E": k * law.E, "sigma0": k * law.sigma0, "Q": k * law.Q, "D": k * law.D}
        return replace(law, C=moduli, table=table, **stresses)  # type: ignore[arg-type]

    def table_header(self, mark: str, *remarks: str) -> list[str]:
        """The header of a card that holds the monotonic curve as isotropic hardening."""
        flow = self.parameters.flow
        basis = flow.basis if flow else "It is the monotonic curve of the hardening constants."
        return self.header(mark, MONOTONIC_ONLY, basis, *remarks, hardening=not flow)

    def header(
        self, mark: str, *remarks: str, hardening: bool = True, applied: bool = False
    ) -> list[str]:
        """Comment lines that name the steel, the units, and whatever qualifies the constants.

        Without `hardening`, the card has no use for those constants, and so none for their doubts.
        `applied` says that it applies the damage model.
        """
        parameters = self.parameters
        lines = [
            f"Material {parameters.material}, from calibrate {__version__}. Units: {self.units.name}.",
            *remarks,
        ]
        if parameters.fracture:
            aside = "" if applied else ", which the material card does not apply"
            lines.append(f"Damage model {parameters.fracture.model}{aside}:")
            lines.append(parameters.fracture.equation)
            if belongs := parameters.fracture.belongs_to:
                lines.append(f"Its C was fitted with {belongs}.")
        for row in parameters.rows():
            plain = row.status in ("fitted", "fixed", "given", "measured")
            plain = plain or (row.section == "hardening" and not hardening)
            if row.section == "fracture" or (row.section, row.name) == ("gas_cut", "C"):
                unit = " mm" if row.unit == "mm" else ""
                lines.append(f"{row.section} {row.name} = {row.value:.5g}{unit} ({row.status})")
            elif not plain and row.name != "toughness_ratio":
                lines.append(f"{row.section} {row.name}: {row.status}")
        apart = grouped(c for c in parameters.warning_details if c.sections == ("hardening",))
        warnings = [text for text in parameters.warnings if hardening or text not in apart]
        lines += [f"WARNING: {text}" for text in warnings[:8]]
        if warnings[8:]:
            lines.append("There are more warnings in parameters.json.")
        return comments(mark, *lines)

    def refuse_beyond(self, solver: str, backstresses: int, updated: bool) -> None:
        law = self.parameters.law()
        if len(law.C) > backstresses:
            raise InputError(
                f"{solver} takes at most {backstresses} backstresses, and these constants have "
                f"{len(law.C)}. Fit again with --backstresses {backstresses}."
            )
        if law.D and not updated:
            raise InputError(
                f"{solver} has no shrinking yield surface for the updated law, and leaving out D "
                "would make the steel too strong. Fit again with --law voce-chaboche."
            )


def _ascii(text: str) -> str:
    return re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text))


def identifier(text: str) -> str:
    """A name that every solver takes: a letter, then letters, digits and underscores."""
    name = re.sub(r"[^A-Za-z0-9]+", "_", _ascii(text)).strip("_") or "steel"
    return (name if name[0].isalpha() else f"M_{name}")[:32]


def comments(mark: str, *texts: str) -> list[str]:
    """Text as comment lines. Whatever could end a comment or start a command is replaced."""
    plain = (_ascii(text).translate(_HARMLESS) for text in texts)
    safe = (re.sub(r"[^\w .,:()+\-*/=%'|^<>]", " ", text, flags=re.ASCII) for text in plain)
    return [f"{mark} {line}" for text in safe for line in textwrap.wrap(" ".join(text.split()), 69)]


def number(value: float) -> str:
    """At most 17 characters. Solvers cut longer numbers without a word."""
    text = f"{value:.10g}"
    return text if re.search(r"[.e]", text) else f"{text}.0"


def numbers(*values: float) -> str:
    return ", ".join(map(number, values))


def table_rows(first: FloatArray, second: FloatArray) -> list[str]:
    return [numbers(a, b) for a, b in zip(first, second, strict=True)]


def flow_table(law: Law, strains: FloatArray = TABLE_STRAINS) -> tuple[FloatArray, FloatArray]:
    """Stress and plastic strain: a flow curve's own rows, or another law's curve at `strains`."""
    strains = np.array(law.table)[:, 0] if law.table else strains
    return law.flow_stress(strains), strains


def pairs(law: Law) -> list[float]:
    """C1, gamma1, C2, gamma2, ..."""
    return [value for pair in zip(law.C, law.gamma, strict=True) for value in pair]

"""Every export format, by name."""

from collections.abc import Callable
from dataclasses import dataclass

from calibrate.campaign.parameters import ParameterFile
from calibrate.errors import InputError, suggestion
from calibrate.export import check_deck, tables
from calibrate.export.abaqus import abaqus, abaqus_table
from calibrate.export.abaqus_damage import abaqus_damage, abaqus_damage_standard, johnson_cook
from calibrate.export.ansys import ansys, ansys_table
from calibrate.export.card import UNIT_SYSTEMS, Card
from calibrate.export.code_aster import code_aster, code_aster_table
from calibrate.export.gissmo import gissmo
from calibrate.export.lsdyna import lsdyna, lsdyna_table
from calibrate.export.opensees import (
    opensees_fracture,
    opensees_python,
    opensees_table,
    opensees_tcl,
)
from calibrate.export.subroutine import abaqus_subroutine

Writer = Callable[[Card], bytes]


@dataclass(frozen=True)
class Format:
    title: str
    write: Writer
    file_name: str
    expected: Writer | None = None  # the curve that goes with a check deck


def _lines(lines_of: Callable[[Card], list[str]]) -> Writer:
    return lambda card: "".join(f"{line}\n" for line in lines_of(card)).encode("ascii")


def _table(write: Callable[[tables.Rows], bytes]) -> Writer:
    return lambda card: write(tables.parameter_rows(card.parameters, card.units))


_CYCLIC_CURVE = _lines(check_deck.expected_curve)
_MONOTONIC_CURVE = _lines(lambda card: check_deck.expected_curve(card, check_deck.MONOTONIC))

FORMATS = {
    "abaqus": Format("Abaqus", _lines(abaqus), "abaqus.inp"),
    "opensees": Format("OpenSees, Python", _lines(opensees_python), "opensees_material.py"),
    "opensees-tcl": Format("OpenSees, Tcl", _lines(opensees_tcl), "opensees_material.tcl"),
    "ansys": Format("ANSYS", _lines(ansys), "ansys.mac"),
    "lsdyna": Format("LS-DYNA", _lines(lsdyna), "lsdyna.k"),
    "code-aster": Format("Code_Aster", _lines(code_aster), "code_aster.comm"),
    "calculix": Format("CalculiX, monotonic only", _lines(abaqus_table), "calculix_monotonic.inp"),
    "abaqus-table": Format("Flow curve, Abaqus", _lines(abaqus_table), "abaqus_table.inp"),
    "opensees-table": Format("Flow curve, OpenSees", _lines(opensees_table), "opensees_table.py"),
    "ansys-table": Format("Flow curve, ANSYS", _lines(ansys_table), "ansys_table.mac"),
    "lsdyna-table": Format("Flow curve, LS-DYNA", _lines(lsdyna_table), "lsdyna_table.k"),
    "code-aster-table": Format(
        "Flow curve, Code_Aster", _lines(code_aster_table), "code_aster_table.comm"
    ),
    "flow-curve": Format(
        "Flow curve, CSV", lambda card: tables.as_csv(tables.flow_rows(card)), "flow_curve.csv"
    ),
    "abaqus-subroutine": Format(
        "Damage, Abaqus subroutine", _lines(abaqus_subroutine), "damage_uvarm.f"
    ),
    "abaqus-damage": Format(
        "Monotonic damage, Abaqus/Explicit", _lines(abaqus_damage), "abaqus_damage.inp"
    ),
    "abaqus-damage-standard": Format(
        "Monotonic damage, Abaqus/Standard",
        _lines(abaqus_damage_standard),
        "abaqus_damage_standard.inp",
    ),
    "johnson-cook": Format(
        "Monotonic damage, Johnson-Cook", _lines(johnson_cook), "abaqus_johnson_cook.inp"
    ),
    "gissmo": Format("Monotonic damage, LS-DYNA GISSMO", _lines(gissmo), "lsdyna_gissmo.k"),
    "opensees-fracture": Format(
        "Damage, OpenSees, large cycles only", _lines(opensees_fracture), "opensees_fracture.py"
    ),
    "abaqus-check": Format(
        "One-element check, Abaqus",
        _lines(check_deck.abaqus_check),
        "abaqus_check.inp",
        _CYCLIC_CURVE,
    ),
    "calculix-check": Format(
        "One-element check, CalculiX",
        _lines(check_deck.calculix_check),
        "calculix_check.inp",
        _MONOTONIC_CURVE,
    ),
    "check-curve": Format("One-element check, expected cycles", _CYCLIC_CURVE, "check_curve.csv"),
    "csv": Format("Table, CSV", _table(tables.as_csv), "parameters.csv"),
    "xlsx": Format("Table, Excel", _table(tables.as_xlsx), "parameters.xlsx"),
    "markdown": Format("Table, Markdown", _table(tables.as_markdown), "parameters.md"),
    "latex": Format("Table, LaTeX", _table(tables.as_latex), "parameters.tex"),
    "json": Format(
        "parameters.json", lambda card: card.parameters.to_json().encode(), "parameters.json"
    ),
}
SOLVERS = ("abaqus", "opensees", "opensees-tcl", "ansys", "lsdyna", "code-aster", "calculix")
# A run leaves out opensees-fracture, which is unsafe in small cycles, until it is asked for.
DAMAGE = ("abaqus-subroutine", "abaqus-damage", "abaqus-damage-standard", "johnson-cook", "gissmo")
FLOW_TABLES = (*(name for name in FORMATS if name.endswith("-table")), "flow-curve")


def format_named(name: str) -> Format:
    if name.lower() not in FORMATS:
        raise InputError(f"there is no format '{name}'. {suggestion(name, FORMATS)}")
    return FORMATS[name.lower()]


def card_of(parameters: ParameterFile, units: str = "mm-N-MPa") -> Card:
    systems = {name.lower(): system for name, system in UNIT_SYSTEMS.items()}
    if units.lower() not in systems:
        raise InputError(
            f"there is no unit system '{units}'. Choose from: {', '.join(UNIT_SYSTEMS)}."
        )
    if not parameters.rows():
        raise InputError("the parameters hold no constants. Add a 'hardening' section.")
    return Card(parameters, systems[units.lower()])

"""What solvers call each quantity."""

import re
from typing import ClassVar

from calibrate.tables.headers import Header
from calibrate.tables.roles import Claim, Roles
from calibrate.tables.units import USUAL_UNITS
from calibrate.tables.vocabulary import is_only

LABELS = ("instance", "point", "element", "ip", "node", "section_point")  # together, a point's name
SETS = ("instance", "material", "section", "set")
CLOCKS = ("time", "frame", "step")


def _component(i: int, j: int) -> str:
    a, b = "xyz"[i - 1], "xyz"[j - 1]
    axes = f"{a}{b}|{b}{a}" + (f"|{a}" if i == j else "")
    return f"(s|ss|sig|sigma|(cauchy)?stress|tau)({i}{j}|{j}{i}|{axes})|({axes})stress|t({a}{b}|{b}{a})"


def _principal(number: int, order: str) -> str:
    return f"s?(stress)?({order})prin(cipal)?(stress)?|(s|sig|sigma|principal(stress)?){number}"


_STRESSES = {
    **{f"s{i}{j}": _component(i, j) for i in (1, 2, 3) for j in (1, 2, 3) if i <= j},
    "s1": _principal(1, "max(imum)?|1st|first"),
    "s2": _principal(2, "mid(dle)?|2nd|second"),
    "s3": _principal(3, "min(imum)?|3rd|third"),
    "mises": "s?(von)?mises(stress)?|seqv|(effective|equivalent)stress",
    "pressure": "s?(hydrostatic)?press(ure)?",
    "mean_stress": "(mean|hydrostatic)stress",
    "inv3": "s?(inv3|thirdinv(ariant)?)",
}
_NAMES = {
    "peeq": "(pe|sdv)?peeq|eqps|(nl)?epeq|(equivalent|effective|ac?cumulated|cumulative)plasticstrain",
    "triaxiality": "(stress)?triax(iality(ratio|factor)?)?|eta",
    "lode": "lode(param(eter)?|xi)?|xi",
    "time": "(total)?time|t",
    "frame": "frame|increment",
    "step": "step",
    "point": "point(id|label)?|id",
    "element": "el(em(ent)?)?(id|label)?",
    "ip": "ip|intpt|int(egration)?point|gausspoint",
    "node": "node(id|label)?",
    "section_point": "sectionpoint",
    "instance": "(part)?instance(name)?",
    "material": "material(name|id)?|part(name|id)?",
    "section": "section(name)?",
    "set": "(el(ement)?)?set",
    "gas_cut": "gascut|haz|edge",
    "volume": "volume|ivol|evol",
    **{axis: f"{axis}|(coord)?coord?{i}" for i, axis in enumerate("xyz", 1)},
    **_STRESSES,
}


class HistoryRoles(Roles):
    """Solvers name their output by codes, so a name counts only as a whole."""

    quantities: ClassVar = (
        dict.fromkeys(_NAMES, "")
        | dict.fromkeys(_STRESSES, "stress")
        | dict.fromkeys("xyz", "displacement")
        | {"peeq": "strain", "time": "time"}
    )
    needs = (("peeq",), ("triaxiality", "s11", "s1", "mises"))
    any_unit = (*_STRESSES, "time")  # only the ratios of stresses count

    def claim(self, header: Header) -> Claim | None:
        key = re.sub(r"[^a-z0-9]", "", header.name.lower())
        role = next((role for role, pattern in _NAMES.items() if re.fullmatch(pattern, key)), None)
        if "(abs)" in header.label.lower():
            return None  # Abaqus' principal stress of the largest size
        if key == "pe":  # as CalculiX calls it. Abaqus' PE is a tensor, and has no such column.
            return Claim("peeq", -1)
        if key in ("pemag", "eppleqv"):
            return Claim(
                "peeq", reason="is the size of the plastic strain, which falls in a reversal"
            )
        if role is None and ({"plastic", "strain"} <= header.words or key == "sdv1"):
            return Claim(
                "peeq", reason="is not named as the cumulative plastic strain", doubtful=True
            )
        if "lodeangle" in key or (role == "lode" and header.measures == "rotation"):
            return Claim("lode", reason="is an angle or a share of one, and not the parameter xi")
        return Claim(role) if role else Claim("time", -1) if is_only(header.name, "time") else None

    def assumed_unit(self, role: str, largest: float) -> str | None:
        return USUAL_UNITS[self.quantities[role]][0]

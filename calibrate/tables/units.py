"""Units as headers spell them, and their factors to N, mm, MPa, plain strain and seconds."""

import re
import unicodedata
from typing import NamedTuple

LBF = 4.4482216152605  # N
INCH = 25.4  # mm
KGF = 9.80665  # N
PSI = LBF / INCH**2  # MPa

BASE_UNITS = {"force": "N", "displacement": "mm", "stress": "MPa", "strain": "", "time": "s"}

# In lower case. "mN" is the one spelling where case decides; see `parse_unit`.
_SPELLINGS: dict[str, dict[float, str]] = {
    "force": {
        1: "n newton newtons 牛",
        10: "dan",
        1e3: "kn kilonewton kilonewtons 千牛",
        1e6: "mn",
        LBF: "lbf lb lbs",
        1e3 * LBF: "kip kips klbf",
        KGF: "kgf kp kg",
        1e3 * KGF: "tf",
    },
    "displacement": {
        1: "mm millimeter millimetre millimeters millimetres 毫米",
        10: "cm",
        1e3: "m",
        1e-3: "μm um micron microns micrometer micrometre",
        INCH: 'in inch inches "',
        INCH / 1e3: "mil mils",
    },
    "stress": {
        1: "mpa n/mm2 nmm-2 mn/m2 兆帕",
        1e3: "gpa kn/mm2",
        1e-3: "kpa",
        1e-6: "pa n/m2",
        1e3 * PSI: "ksi",
        PSI: "psi lbf/in2",
        KGF: "kgf/mm2 kp/mm2",
        KGF / 100: "kgf/cm2",
    },
    "strain": {
        1: "- 1 / mm/mm in/in m/m strain",
        1e-2: "% percent pct prozent",
        1e-3: "‰ mm/m millistrain",
        1e-6: "με μe ue μstrain ustrain microstrain μm/m um/m μin/in uin/in μst",
    },
    "time": {1: "s sec secs second seconds sek 秒", 1e-3: "ms msec", 60: "min", 3600: "h hr"},
}


class Unit(NamedTuple):
    quantity: str
    factor: float


_UNITS = {
    spelling: Unit(quantity, factor)
    for quantity, factors in _SPELLINGS.items()
    for factor, spellings in factors.items()
    for spelling in spellings.split()
}
_OTHER_UNITS = {"°c", "c", "k", "v", "mv", "nm", "hz", "deg", "°", "cycles", "hv", "bar", "j"}


def _bare(text: str) -> str:
    return re.sub(r"[\s^()\[\]{}【】.]", "", unicodedata.normalize("NFKC", text))


def parse_unit(text: str) -> Unit | None:
    """The quantity that a unit measures and its factor, or None if it is not one of ours."""
    bare = _bare(text)
    return Unit("force", 1e-3) if bare == "mN" else _UNITS.get(bare.lower())


def looks_like_unit(text: str) -> bool:
    """Whether a header cell holds a unit alone, ours or not."""
    bracketed = re.fullmatch(r"[(\[].*[)\]]", unicodedata.normalize("NFKC", text).strip())
    return bool(bracketed or parse_unit(text) or _bare(text).lower() in _OTHER_UNITS)


def split_unit(header: str) -> tuple[str, str]:
    """Split 'Force [kN]', 'Force (kN)', 'Force / kN', 'Force_kN' and the like into name and unit.

    Brackets that hold no unit, as in 'Strain (Gauge 1)', stay in the name.
    """
    text = unicodedata.normalize("NFKC", header).strip()
    groups = list(re.finditer(r"[(\[{【]([^()\[\]{}【】]*)[)\]}】]", text))
    for group in reversed(groups):
        if looks_like_unit(group[1]) and group[1].strip() != "1":
            return (text[: group.start()] + text[group.end() :]).strip(), group[1].strip()
    if groups and groups[-1].end() == len(text):
        inside = groups[-1][1].strip()
        if text.endswith("]") or (re.search(r"[/\d^]|^.{1,4}$", inside) and " " not in inside):
            return text[: groups[-1].start()].strip(), inside
    for gap in re.finditer(r"[\s_,/:]+(?:(?:in|en)\s+)?|(?=%)", text):
        name, unit = text[: gap.start()], text[gap.end() :].replace("_", "/")
        if name and parse_unit(unit) and unit.lower() not in {"1", "strain", "min"}:
            return name, unit
    return text, ""


def known_units(quantity: str) -> str:
    """The usual spellings, for messages."""
    return {
        "force": "N, kN, MN, lbf, kip, kgf",
        "displacement": "mm, m, um, in",
        "stress": "MPa, N/mm2, GPa, Pa, ksi, psi",
        "strain": "mm/mm, %, microstrain",
        "time": "s, ms, min, h",
    }[quantity]

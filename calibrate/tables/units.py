"""Units as headers spell them, and their factors to N, mm, MPa, plain strain, s, rad and N mm."""

import math
import re
import unicodedata
from typing import NamedTuple

from calibrate.tables.vocabulary import meanings

LBF = 4.4482216152605  # N
INCH = 25.4  # mm
KGF = 9.80665  # N
PSI = LBF / INCH**2  # MPa

# In lower case. "mN" is the one spelling where case decides; see `_simple`.
_SPELLINGS: dict[str, dict[float, str]] = {
    "force": {
        1: "n newton newtons 牛 н",
        10: "dan",
        1e3: "kn kilonewton kilonewtons 千牛 кн",
        1e6: "mn",
        LBF: "lbf lb lbs",
        1e3 * LBF: "kip kips klbf",
        KGF: "kgf kp kg кгс",
        1e3 * KGF: "tf tonf тс",
    },
    "displacement": {
        1: "mm millimeter millimetre millimeters millimetres 毫米 мм",
        10: "cm см",
        1e3: "m м",
        1e-3: "μm um micron microns micrometer micrometre мкм",
        INCH: 'in inch inches "',
        INCH / 1e3: "mil mils",
        12 * INCH: "ft",
    },
    "stress": {
        1: "mpa n/mm2 nmm-2 mn/m2 兆帕 мпа н/мм2",
        1e3: "gpa kn/mm2 гпа",
        1e-3: "kpa кпа",
        1e-6: "pa n/m2 па",
        1e3 * PSI: "ksi",
        PSI: "psi lbf/in2",
        KGF: "kgf/mm2 kp/mm2 кгс/мм2",
        KGF / 100: "kgf/cm2 кгс/см2",
    },
    "strain": {
        1: "- 1 / mm/mm in/in m/m strain мм/мм",
        1e-2: "% percent pct prozent %strain",
        1e-3: "‰ mm/m millistrain",
        1e-6: "μ με uε μe ue μstrain ustrain microstrain micro μm/m um/m μin/in uin/in μst мкм/м",
    },
    "time": {
        1: "s sec secs second seconds sek seg sn 秒 초 с сек",
        1e-3: "ms msec мс",
        60: "min мин",
        3600: "h hr",
    },
    "rotation": {
        1: "rad radian radians рад",
        1e-3: "mrad",
        1e-2: "%rad",
        math.pi / 180: "deg degree degrees °",
    },
    "count": {
        1: "cycles cycle reversals 回 次",
        1e3: "kcycles kcycle kcyc kilocycles thousand thousands 1000s kc 千次",
        1e4: "万次 万回",
        1e6: "mcycles megacycles million millions",
    },
    "area": {1: "mm2 мм2 sqmm", 100: "cm2", 1e6: "m2", INCH**2: "in2 sqin"},
    "voltage": {1: "v volt volts", 1e-3: "mv"},
}
# Spellings whose meaning depends on what the column measures.
_ALSO = {"displacement": {"μ": 1e-3}, "rotation": {"%": 1e-2}, "count": {"k": 1e3, "-": 1.0}}

# The usual spellings, for messages.
USUAL_UNITS = {
    "force": ("N", "kN", "MN", "lbf", "kip", "kgf"),
    "displacement": ("mm", "m", "um", "in"),
    "stress": ("MPa", "N/mm2", "GPa", "Pa", "ksi", "psi"),
    "strain": ("mm/mm", "%", "microstrain"),
    "time": ("s", "ms", "min", "h"),
    "rotation": ("rad", "mrad", "%", "deg"),
    "moment": ("kN m", "N mm", "kip in", "kip ft"),
    "count": ("cycles", "kilocycles"),
    "hardness": ("HV",),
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
_OTHER_UNITS = {"°c", "c", "k", "hz", "bar", "j"}
_OPEN, _CLOSE = r"(\[{【<", r")\]}】>"
# 10^-6, x10-6, 1e3, x1000, 0.01 and 1/1000. A bare 100 is none: 'Load (100 kN)' names the load cell.
_POWER = re.compile(
    r"[x×*]?(?:(?:10\^|10(?=-)|1(?:\.0)?e)(?P<exponent>[-+]?\d\d?)|(?<=[x×*])1,?(?P<zeros>0{1,9})"
    r"|0[.,](?P<decimals>0{0,9}1)|1/1(?P<divisor>0{1,9}))(?!\d)"
)
_SENSORS = {"force", "displacement", "extensometer", "crosshead"}
# After a blank or an underscore, these are part of the name.
_NOT_ALONE = {"1", "strain", "min", "cycles", "cycle", "reversals", "v", "micro", "m2"}


def normal(text: str) -> str:
    """One spelling for look-alike signs. A raised power of ten keeps its meaning."""
    text = re.sub(r"(?<=10)(?=[⁻²³⁴⁵⁶])", "^", text)
    return unicodedata.normalize("NFKC", text).replace("\u2212", "-").strip()


def _bare(text: str) -> str:
    return re.sub(rf"[\s±{_OPEN}{_CLOSE}]", "", normal(text))


def _simple(bare: str) -> Unit | None:
    bare = re.sub(r"[\^.]", "", bare)
    if re.fullmatch(r"hv[\d,]*", bare, re.IGNORECASE):
        return Unit("hardness", 1.0)
    return Unit("force", 1e-3) if bare == "mN" else _UNITS.get(bare.lower())


def _moment(bare: str) -> Unit | None:
    """A unit of force and one of length, in either order."""
    letters = re.sub(r"[·⋅・*._-]", "", bare).lower()
    for cut in range(1, min(len(letters), 12)):
        first, second = _UNITS.get(letters[:cut]), _UNITS.get(letters[cut:])
        if first and second and {first.quantity, second.quantity} == {"force", "displacement"}:
            return Unit("moment", first.factor * second.factor)
    return None


def parse_unit(text: str) -> Unit | None:
    """The quantity that a unit measures and its factor, or None if it is not one of ours."""
    bare = _bare(text)
    power = _POWER.match(bare.lower())
    if not power:
        return _simple(bare) or _moment(bare)
    places = power["decimals"] or power["divisor"] or ""
    factor = 10.0 ** int(power["exponent"] or len(power["zeros"] or "") - len(places))
    rest = bare[power.end() :]
    alone = (
        Unit("strain" if factor < 1 else "count", 1.0) if factor <= 1e-3 or factor >= 1e3 else None
    )
    unit = (_simple(rest) or _moment(rest)) if rest else alone
    return unit and Unit(unit.quantity, factor * unit.factor)


def factor_to(quantity: str, text: str) -> float | None:
    """What turns readings in this unit into the base unit of `quantity`, if anything does."""
    unit = parse_unit(text)
    if unit and unit.quantity == quantity:
        return unit.factor
    return _ALSO.get(quantity, {}).get(_bare(text).lower())


def looks_like_unit(text: str) -> bool:
    """Whether a header cell holds a unit alone, ours or not."""
    bracketed = re.fullmatch(r"[(\[<].*[)\]>]", normal(text))
    return bool(bracketed or parse_unit(text) or _bare(text).lower() in _OTHER_UNITS)


def split_unit(header: str) -> tuple[str, str]:
    """Split 'Force [kN]', 'Force <kN>', 'Force / kN', 'Force_kN' and the like into name and unit.

    Brackets that hold no unit, as in 'Strain (Gauge 1)' or 'Stress (true)', stay in the name.
    """
    text = normal(header)
    groups = list(re.finditer(rf"[{_OPEN}]([^{_OPEN}{_CLOSE}]*)[{_CLOSE}]", text))
    for group in reversed(groups):
        if looks_like_unit(group[1]) and group[1].strip() != "1":
            return (text[: group.start()] + text[group.end() :]).strip(), group[1].strip()
    if groups and groups[-1].end() == len(text):
        inside = groups[-1][1].strip()
        symbolic = re.search(r"[/\d^]|^.{1,4}$", inside) and " " not in inside
        qualifies = len(inside) > 1 and meanings(inside)
        # '(10 µm)' may be the unit. After a sensor's name it is only the sensor's size.
        scaled = re.match(r"10{1,3}\s", inside) and not meanings(text) & _SENSORS
        if (text.endswith("]") or symbolic or scaled) and not qualifies:
            return text[: groups[-1].start()].strip(), inside
    for gap in re.finditer(r"[\s_,/:]+(?:(?:in|en)\s+)?|(?=[%μ])", text[:200]):
        name, rest = text[: gap.start()], text[gap.end() :]
        for unit in (rest.replace("_", "/"), rest):
            if name and parse_unit(unit) and unit.lower() not in _NOT_ALONE:
                return name, unit
    return text, ""

"""The equations of a result's law and damage model with their symbols, in the TeX of `mathml`."""

from typing import NamedTuple

from calibrate.campaign.parameters import FractureConstants, HardeningConstants, ParameterFile, Row
from calibrate.plasticity.laws import LAWS


class Symbol(NamedTuple):
    tex: str
    meaning: str
    name: str = ""  # in the tables, if it is a constant


class Equations(NamedTuple):
    lines: list[tuple[str, str]]  # what each says, and its TeX
    symbols: list[Symbol]
    plain: str = ""  # the equation of a model that is not typeset


class _Damage(NamedTuple):
    tex: str
    symbols: tuple[Symbol, ...]
    remark: str = ""


_STRAIN = Symbol("p", "equivalent plastic strain")
_TRIAXIALITY = Symbol("T", "triaxiality: mean stress over von Mises stress")
_LODE = Symbol("ξ", "Lode parameter: 1 in a round bar's tension, 0 in shear or plane strain")
_BETA = Symbol("β", "growth of voids in tension over their shrinking in compression", "beta")
_KAPPA = Symbol("κ", "weight of the Lode parameter", "kappa")
_LAMBDA = Symbol("λ", "rate at which cycles wear the capacity down", "lambda")
_FLOORED = "the integral never falls below 0"

# A model that is not here is shown by its plain `equation`.
DAMAGE = {
    "swdm": _Damage(
        r"D = C~e^{λ p_c} ∫ (β e^{1.3 T} − e^{−1.3 T})~e^{κ |ξ|}~\text{d} p",
        (
            *(_BETA, _KAPPA, _LAMBDA, _TRIAXIALITY, _LODE, _STRAIN),
            Symbol("p_c", "the part of p that was gathered while T < 0"),
        ),
        _FLOORED,
    ),
    "swdfm": _Damage(
        r"D = C ∫ (e^{1.3 T} − \frac{1}{β} e^{−1.3 T})~e^{κ (|ξ| − 1)}~\text{d} p",
        (_BETA, _KAPPA, _TRIAXIALITY, _LODE, _STRAIN),
        _FLOORED,
    ),
    "vgm": _Damage(r"D = C ∫_{T ≥ 0} e^{1.5 T}~\text{d} p", (_TRIAXIALITY, _STRAIN)),
    "cvgm": _Damage(
        r"D = C~e^{λ p_0} ∫ \text{sgn}(T)~e^{1.5 |T|}~\text{d} p",
        (_LAMBDA, _TRIAXIALITY, _STRAIN, Symbol("p_0", "p at the start of the latest pull")),
        _FLOORED,
    ),
    "ge": _Damage(
        r"D = C ∑_i {(\text{Δ} p_i)}^m",
        (
            Symbol("m", "weight of large half cycles against small ones", "m"),
            Symbol(r"\text{Δ} p_i", "plastic strain of half cycle i, the running one included"),
        ),
        "a half cycle ends where the triaxiality changes sign",
    ),
}

_SPREADS = {
    "scatter": Symbol("s_r", "the part of s between replicates", "scatter"),
    "model_error": Symbol("s_m", "the part of s between kinds of test", "model_error"),
}
_POISSON = Symbol("ν", "Poisson's ratio", "poisson")

ERROR = r"\text{error} = \sqrt{\frac{∑ w {(F − F_\text{sim})}^2}{∑ w F^2}}"


def hardening_equations(hardening: HardeningConstants) -> Equations:
    form = LAWS[hardening.law]
    symbols = [Symbol(c.symbol or name, c.meaning, name) for name, c in form.constants.items()]
    symbols += [_POISSON, _STRAIN, Symbol("R", "radius of the yield surface")]
    symbols.append(Symbol(r"\bold{s}", "deviator of the stress"))
    relative, pulled, kinematic = r"\bold{s}", "σ = R", []
    if hardening.C:
        relative = r"(\bold{s} − \bold{α})"
        pulled += r" + ∑_k \frac{C_k}{γ_k} (1 − e^{−γ_k p})"
        growth = r"\frac{2}{3} C_k~\text{d} \bold{ε}^p − γ_k \bold{α}_k~\text{d} p"
        total = r"\bold{α} = ∑_k \bold{α}_k"
        kinematic = [("Backstresses", rf"\text{{d}} \bold{{α}}_k = {growth},~~~~{total}")]
        symbols += [
            Symbol(r"\bold{α}_k", "backstress k: a shift of the yield surface"),
            Symbol("C_k", "its first slope", "C1, …"),
            Symbol("γ_k", "the rate at which it saturates", "gamma1, …"),
            Symbol(r"\bold{ε}^p", "plastic strain"),
        ]
    lines = [
        ("Yield, after von Mises", rf"\sqrt{{\frac{{3}}{{2}} {relative} : {relative}}} = R"),
        ("Isotropic hardening", f"R = {form.radius}"),
        *kinematic,
        ("So, in one uniaxial pull", pulled),
    ]
    return Equations(lines, [*symbols, Symbol("σ", "true stress")])


def fracture_equations(fracture: FractureConstants) -> Equations:
    symbols = [Symbol("D", "damage: half of all coupons have cracked by D = 1")]
    symbols.append(Symbol("C", "scale of the damage: the higher, the less ductile", "C"))
    lines, plain = [], ""
    if typeset := DAMAGE.get(fracture.model):
        lines.append((f"Damage; {typeset.remark}" if typeset.remark else "Damage", typeset.tex))
        symbols += typeset.symbols
    else:
        plain = fracture.equation
    if _LODE in symbols:
        lines.append(("Lode parameter", r"ξ = \frac{3 \sqrt{3}~J_3}{2 {J_2}^{1.5}}"))
        symbols.append(Symbol("J_2, J_3", "invariants of the stress deviator"))
    chance = r"P = \text{Φ}(\frac{\text{ln}~M}{s})"
    symbols += [
        Symbol("M", "the largest D so far, anywhere in the specimen, while it is pulled"),
        Symbol(r"\text{Φ}", "standard normal distribution"),
        Symbol("s", "standard deviation of ln M at the crack", "dispersion"),
    ]
    if fracture.parts.keys() == _SPREADS.keys():
        chance += r",~~~~s = \sqrt{{s_r}^2 + {s_m}^2}"
        symbols += _SPREADS.values()
    return Equations([*lines, ("Probability of a crack", chance)], symbols, plain)


def symbol_of(row: Row, parameters: ParameterFile) -> str:
    """A constant's TeX, or nothing if it goes by its name alone."""
    known: list[Symbol] = []
    if row.section == "hardening" and parameters.hardening:
        known = hardening_equations(parameters.hardening).symbols
        for k in range(1, len(parameters.hardening.C) + 1):
            known += [Symbol(f"C_{k}", "", f"C{k}"), Symbol(f"γ_{k}", "", f"gamma{k}")]
    elif parameters.fracture:
        known = fracture_equations(parameters.fracture).symbols
    return next((symbol.tex for symbol in known if symbol.name == row.name), "")

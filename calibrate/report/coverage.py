"""What was tested, and so where the constants hold, in words."""

from collections import Counter
from collections.abc import Iterator, Sequence

from calibrate.campaign.result import CouponResult, CurveData, ResultData
from calibrate.fracture.tested import Tested
from calibrate.report.basis import Basis
from calibrate.report.wording import counted, joined, span

# Of the largest load. A curve that goes this far both ways was cycled, and not merely unloaded.
_REVERSED_LOAD = 0.5


def tested_text(result: ResultData) -> str:
    basis, coupons = Basis(result), result.coupons
    if stated := basis.certificate:
        values = [
            f"a {name.replace('_', ' ')} of {value:g} {'%' if name.endswith('area') else 'MPa'}"
            for name, value in stated.items()
            if value
        ]
        return f"Nothing was tested. The mill certificate gives {joined(values)}."
    if not coupons:
        return "Nothing was tested."
    shapes = Counter(coupon.shape for coupon in coupons)
    listed = joined([f"{count} {shape}" for shape, count in shapes.items()])
    opening = f"{len(coupons)} coupons: {listed}."
    if len(shapes) == 1:
        opening = f"{counted(len(coupons), f'{coupons[0].shape} coupon')}."
    counts = {
        "measured curve": len(basis.curves),
        "crack": len(basis.cracked),
        "run-out": len(basis.run_outs),
    }
    gave = joined([counted(count, word) for word, count in counts.items() if count])
    sentences = [opening, f"{'They' if coupons[1:] else 'It'} gave {gave}." if gave else ""]
    if cut := sum(coupon.edge == "gas-cut" for coupon in coupons):
        sentences.append(f"{cut} had a gas-cut edge.")
    if unused := sum(not coupon.used_for for coupon in coupons):
        sentences.append(f"{unused} went into no fit.")
    return " ".join(filter(None, sentences))


def holds_text(result: ResultData) -> str:
    basis, flow = Basis(result), result.parameters.flow
    if not result.coupons:
        return (
            "No test backs these constants. They are those of a usual hot-rolled structural steel."
        )
    sentences = [_hardening(basis), flow.basis if flow else "", *_fracture(basis)]
    if not result.parameters.fracture:
        sentences.append("The constants say nothing of fracture.")
    return " ".join(filter(None, sentences))


def _cycled(curve: CurveData) -> bool:
    low, high = -min(curve.load), max(curve.load)
    return min(low, high) > _REVERSED_LOAD * max(low, high)


def _hardening(basis: Basis) -> str:
    curves = [coupon.measured for coupon in basis.hardening_curves if coupon.measured]
    if not curves:
        return "Hardening: as far as the given constants do; no curve here tests them."
    loadings = []
    for name, cycled in (("monotonic", False), ("cyclic", True)):
        if alike := [curve for curve in curves if _cycled(curve) == cycled]:
            loadings.append(name + _reach(alike, told=bool(basis.cracked)))
    text = f"Hardening: {joined(loadings)} loading."
    if basis.result.parameters.estimated:
        return f"{text} Cycles are estimated, and not fitted to a test."
    if basis.hardening_given:
        return text if any(map(_cycled, curves)) else f"{text} No curve here tests them in cycles."
    if not (any(map(_cycled, curves)) and basis.result.parameters.cycles_measured):
        return f"{text} It does not hold for cycles."
    return text


def _reach(curves: Sequence[CurveData], told: bool) -> str:
    """Only a smooth coupon has one strain. A notched one's is `told` with its crack, if it has one."""
    if strains := [100 * x for curve in curves if curve.kind == "true" for x in curve.deformation]:
        return f" (true strain {span([round(min(strains), 1), round(max(strains), 1)], 3)} %)"
    if told:
        return ""
    return f" (displacements up to {max(abs(x) for c in curves for x in c.deformation):.3g} mm)"


def _fracture(basis: Basis) -> Iterator[str]:
    parameters = basis.result.parameters
    edges = {
        "machined": ("Fracture", parameters.fracture),
        "gas-cut": ("With a gas-cut edge", parameters.gas_cut),
    }
    for edge, (title, section) in edges.items():
        cracked = [coupon for coupon in basis.cracked if coupon.edge == edge]
        if section and cracked:
            yield f"{title}: {_states(basis.result, cracked, section.tested_states)}."
        elif section and parameters.fracture:
            yield f"{title}: untested, since no such coupon cracked."


def _states(result: ResultData, cracked: Sequence[CouponResult], stored: Tested | None) -> str:
    pairs = [(result.groups[c.group or 0], c.observed_excursion or 1) for c in cracked]
    states = stored or Tested.of([(group.triaxiality, group.lode, at > 1) for group, at in pairs])
    pulled = [group.peeq for group, at in pairs if at == 1]
    cycles = [(at + 1) // 2 for _, at in pairs if at > 1]
    loadings = []
    if pulled:
        loadings.append(f"in one pull, at a plastic strain of {span(pulled)}")
    if cycles:
        loadings.append(f"in cycle {span(cycles, 4)}")
    triaxiality, lode = (
        " to ".join(dict.fromkeys(f"{end:.2f}" for end in ends))
        for ends in (states.triaxiality, states.lode)
    )
    only = "" if loadings[1:] else " only"
    return (
        f"mean triaxiality {triaxiality} and absolute Lode parameter {lode}, "
        f"for cracks{only} {', or '.join(loadings)}"
    )

"""The summary of a result in words, for the report's first page and for every front end.

The level is the gravest of the warnings and of the findings on the fit. It loads no slow library.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from calibrate.campaign.cautions import CHECK, LIMIT, SERIOUS, grouped
from calibrate.campaign.parameters import ParameterFile
from calibrate.campaign.result import POOR_FIT, ResultData
from calibrate.export.tables import Rows, crack_rows
from calibrate.report.basis import Basis
from calibrate.report.coverage import holds_text, tested_text
from calibrate.report.wording import counted, joined, miss_text, percent, shortened

SOUND = "sound"

# % of error in a curve. Sound cyclic tests of structural steels are mostly fitted to 3 to 5 %.
LOOSE_FIT = 5.0
# % of the displacement to a crack. It is about the damage model's usual error between kinds of test,
# and one cycle of a life of five.
WIDE_MISS = 20.0
# Likewise, and late: a design that counts on two thirds of the prediction would still crack.
UNSAFE_MISS = 50.0
# The share of cracks inside their 90 % range. With fewer, the range promises too much.
LEAST_COVERED = 0.75

_SECTIONS = {"flow_curve": "flow-curve", "gas_cut": "gas-cut"}
_PROVE = "Prove the card on one element in your solver before you run a model with it."


class _Finding(NamedTuple):
    level: str
    reason: str  # a clause of the headline
    step: str  # what to do about it


def verdict(result: ResultData) -> dict[str, Any]:
    """Plain texts, which a front end must escape. One that does not apply is empty.

    `level` is "sound", "check" or "serious", and `headline` says why. `tested`, `curves`, `cracks` and
    `holds` are texts, `next` is a list of them, and `warnings` has such a list for each severity.
    """
    basis, rows = Basis(result), crack_rows(result)
    warnings = _by_severity(result.parameters)
    findings = [
        *_warning_findings(result.parameters, warnings),
        *_curve_findings(basis),
        *_crack_findings(basis, rows),
    ]
    findings.sort(key=lambda finding: finding.level != SERIOUS)
    steps = [finding.step for finding in findings if finding.step]
    if result.next_test:
        steps.append(f"Next test: {result.next_test.text}")
    return {
        "level": findings[0].level if findings else SOUND,
        "headline": _headline(basis, findings, len(warnings[LIMIT])),
        "tested": tested_text(result),
        "curves": _curves_text(basis),
        "cracks": _cracks_text(basis, rows),
        "holds": holds_text(result),
        "next": [*steps, _PROVE],
        "warnings": warnings,
    }


def _by_severity(parameters: ParameterFile) -> dict[str, list[str]]:
    details = parameters.warning_details
    found = {
        level: grouped(each for each in details if each.severity == level)
        for level in (SERIOUS, CHECK, LIMIT)
    }
    placed = {text for texts in found.values() for text in texts}
    found[CHECK] += [text for text in parameters.warnings if text not in placed]
    return found


def _headline(basis: Basis, findings: list[_Finding], limits: int) -> str:
    if basis.certificate:
        return "These constants are estimated with no test, and serve for a first study only."
    if not findings:
        noted = f", with {counted(limits, 'limit')} to note" if limits else ""
        return f"The constants match these tests, and can be used within their range{noted}."
    gravest = [finding.reason for finding in findings if finding.level == findings[0].level]
    if findings[0].level == SERIOUS:
        return f"Not ready for design as it stands: {joined(gravest)}."
    return f"Check before use: {joined(gravest)}."


def _warning_findings(parameters: ParameterFile, texts: dict[str, list[str]]) -> Iterator[_Finding]:
    if count := len(texts[SERIOUS]):
        serious = [each for each in parameters.warning_details if each.severity == SERIOUS]
        names = dict.fromkeys(_SECTIONS.get(s, s) for each in serious for s in each.sections)
        whose = f" on the {joined(list(names))} constants" if names else ""
        yield _Finding(
            SERIOUS,
            f"there {'is' if count == 1 else 'are'} {counted(count, 'serious warning')}{whose}",
            f"Settle {'the' if count == 1 else 'each'} serious warning before you design with "
            "the constants that it concerns.",
        )
    if count := len(texts[CHECK]):
        yield _Finding(
            CHECK,
            f"{counted(count, 'warning needs', 'warnings need')} a look",
            f"Look into {'the' if count == 1 else 'each'} warning that is listed to check.",
        )


def _curve_findings(basis: Basis) -> Iterator[_Finding]:
    worst = basis.worst_curve
    if worst is None:
        if basis.result.coupons:
            step = "Add a measured curve, to see whether the hardening constants suit this steel."
            yield _Finding(CHECK, "no curve tests the hardening", step)
        return
    error, own = worst.error_percent or 0.0, basis.hardening_error or 0.0
    if error > LOOSE_FIT:
        yield _Finding(
            SERIOUS if error > POOR_FIT else CHECK,
            f"a curve is {percent(error)} off",
            f"See in the residual of '{shortened(worst.name)}' whether the misfit lies at the "
            "strains of your design.",
        )
    if own > max(error, LOOSE_FIT):  # the flow curve, and not these, gave the coupons' errors
        yield _Finding(
            SERIOUS if own > POOR_FIT else CHECK,
            f"the hardening constants are {percent(own)} off",
            "For monotonic loading, use the flow curve and not the hardening constants.",
        )


def _crack_findings(basis: Basis, rows: Rows) -> Iterator[_Finding]:
    misses = [(_miss(row), row["group"]) for row in rows if row["cracks"]]
    if not misses:
        if basis.result.groups:
            yield _Finding(CHECK, "no crack tests the damage model", "")
        return
    latest, earliest = max(misses), min(misses)
    miss, kind = latest if latest[0] > WIDE_MISS else earliest
    if abs(miss) > WIDE_MISS:
        how = "not predicted at all" if miss == math.inf else f"predicted {miss_text(miss)}"
        step = "Check those tests, and compare other damage models."
        if 0 < miss <= UNSAFE_MISS:
            step = "For details like it, design with the early end of the 90 % range."
        yield _Finding(
            SERIOUS if miss > UNSAFE_MISS else CHECK,
            f"a kind of crack is {how}",
            f"The crack of '{shortened(kind, 60)}' is {how}. {step}",
        )
    inside, ranged = _covered(basis)
    if inside < LEAST_COVERED * ranged:
        reason = f"{ranged - inside} of {counted(ranged, 'crack')} fell outside the 90 % range"
        yield _Finding(CHECK, reason, "Allow more for a crack than its 90 % range does.")
    if _bound_to_match(basis, rows):
        yield _Finding(CHECK, "too few kinds of test cracked to test the damage model", "")


def _miss(row: dict[str, Any]) -> float:
    """In %. A crack that is never predicted is endlessly late."""
    return math.inf if row["miss_percent"] is None else row["miss_percent"]


def _covered(basis: Basis) -> tuple[int, int]:
    """The cracks inside their 90 % range, and those that have one."""
    inside = [each for each in map(basis.in_range, basis.cracked) if each is not None]
    return sum(inside), len(inside)


def _bound_to_match(basis: Basis, rows: Rows) -> bool:
    """With a constant for each kind of crack, even a wrong model matches them."""
    return sum(bool(row["cracks"]) for row in rows) <= basis.fitted_to_cracks


def _curves_text(basis: Basis) -> str:
    worst, curves = basis.worst_curve, basis.curves
    if worst is None:
        return ""
    text = f"The error of the simulated curve is {percent(worst.error_percent)} of the load."
    if curves[1:]:
        best = min(coupon.error_percent or 0.0 for coupon in curves)
        text = (
            f"The errors of the {len(curves)} simulated curves are from {percent(best)} to "
            f"{percent(worst.error_percent)} of the load; the worst is '{shortened(worst.name)}'."
        )
    necked = any(coupon.neck for coupon in curves)
    if necked:
        text += " A neck is simulated with the flow curve."
    if basis.hardening_given:
        return f"{text} The hardening constants were given, and not fitted here."
    if necked or curves[1:]:
        whose = "The hardening constants' own error" if necked else "The error of the whole fit"
        text += f" {whose} is {percent(basis.hardening_error)}."
    return text


def _cracks_text(basis: Basis, rows: Rows) -> str:
    misses = sorted(_miss(row) for row in rows if row["cracks"])
    reached, sentences = [miss for miss in misses if miss < math.inf], []
    if reached:
        first, *others = dict.fromkeys(map(miss_text, reached))
        extent = f"from {first} to {others[-1]}" if others else first
        sentences.append(
            f"In {counted(len(reached), 'kind of test', 'kinds of test')}, the predicted crack is "
            f"{extent}, in displacement summed up to the median crack. Late is unsafe."
        )
    if never := len(misses) - len(reached):
        sentences.append(f"For {counted(never, 'kind')} that cracked, no crack is predicted.")
    inside, ranged = _covered(basis)
    if misses and _bound_to_match(basis, rows):
        sentences.append("The fit had a constant for each kind, so a match proves nothing.")
    elif ranged:
        fitted = ", though the constants were fitted to them" if basis.fitted_to_cracks else ""
        sentences.append(f"Cracks inside their 90 % range: {inside} of {ranged}{fitted}.")
    if run_outs := basis.run_outs:
        longer = sum((coupon.probability or 0.0) > 0.5 for coupon in run_outs)
        sentences.append(f"Run-outs that outlasted the prediction: {longer} of {len(run_outs)}.")
    return " ".join(sentences)

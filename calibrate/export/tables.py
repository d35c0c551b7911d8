"""Tables of constants and of coupons, and the formats that they are written in."""

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence
from statistics import median, median_low
from typing import Any

from calibrate.campaign.parameters import ParameterFile
from calibrate.campaign.result import CouponResult, GroupResult, ResultData, range_cells
from calibrate.export.card import Card, UnitSystem, flow_table

Rows = list[dict[str, Any]]
Family = tuple[list[GroupResult], list[CouponResult]]

_TENSILE = [
    ("Rp0.2_[MPa]", "proof_stress", 1),
    ("Rm_[MPa]", "tensile_strength", 1),
    ("uniform_elongation_[%]", "uniform_elongation", 100),
    ("elongation_at_break_[%]", "elongation", 100),
]
_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_LATEX |= {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
_LATEX |= {mark: f"\\{mark}" for mark in "&%$#_{}"}


def parameter_rows(parameters: ParameterFile, units: UnitSystem) -> Rows:
    """`low` and `high` bound the 90 % interval."""
    conversions = {
        "MPa": (units.stress_unit, units.stress),
        "mm": (units.length_unit, units.length),
    }
    forms = {
        "hardening": parameters.hardening and parameters.hardening.law,
        "fracture": parameters.fracture and parameters.fracture.model,
    }
    rows = []
    for row in parameters.rows():
        unit, factor = conversions.get(row.unit, (row.unit, 1.0))
        sizes = {"low": row.low, "high": row.high, "standard_error": row.standard_error}
        rows.append(
            {"section": row.section, "name": row.name, "value": row.value * factor, "unit": unit}
            | {name: None if size is None else size * factor for name, size in sizes.items()}
            | {"status": row.status, "model": forms.get(row.section) or forms["fracture"]}
        )
    return rows


def flow_rows(card: Card) -> Rows:
    """The base metal's monotonic curve, with what each row rests on."""
    flow, unit = card.parameters.flow, card.units.stress_unit
    rows = []
    for stress, strain in zip(*flow_table(card.monotonic_materials[0].law), strict=True):
        basis = flow.basis_at(strain) if flow else "hardening constants"
        rows.append({"plastic strain": strain, f"true stress [{unit}]": stress, "basis": basis})
    return rows


def tensile_rows(result: ResultData) -> Rows:
    """Each tensile test's Rp0.2, Rm and elongations, and then each card's."""
    cyclic = "Estimated cyclic" if result.parameters.estimated else "Hardening"
    cards = {"flow_curve": "Flow curve's card", "hardening": f"{cyclic} constants' card"}
    tests = [(f"Test {c.name}", c.tensile) for c in result.coupons if c.tensile]
    return [
        {"from": name}
        | {column: values.get(key) and factor * values[key] for column, key, factor in _TENSILE}
        for name, values in [*tests, *((cards[key], each) for key, each in result.cards.items())]
    ]


def coupon_rows(result: ResultData) -> Rows:
    """Displacements are in mm. A cell that does not apply is None."""
    rows = []
    for coupon in result.coupons:
        group = coupon.group_in(result.groups)
        rows.append(
            {
                "name": coupon.name,
                "error_percent": coupon.error_percent,
                "observed_excursion": coupon.observed_excursion,
                "observed_displacement": coupon.observed_displacement,
                "predicted_excursion": group and group.predicted_excursion,
                "predicted_displacement": group and group.predicted_displacement,
                "outcome": coupon.outcome,
                "probability_at_end": coupon.probability,
                "predicted_site": group and group.site,
                "specimen": coupon.specimen,
                "edge": coupon.edge,
                "used_for": " and ".join(coupon.used_for),
                **(range_cells(group.earliest, group.latest) if group else range_cells(None, None)),
                "group": group and group.label,
                "observed_reduction_of_area": coupon.observed_reduction_of_area,
                "predicted_reduction_of_area": coupon.predicted_reduction_of_area,
            }
        )
    return rows


def families(result: ResultData) -> dict[str, Family]:
    """Groups and coupons by kind of test. The group that stands for the kind comes first.

    That is the one with the most coupons, and of several such, the one with the middle prediction.
    """
    found: dict[str, Family] = {}
    members = [[c for c in result.coupons if c.group == i] for i in range(len(result.groups))]
    for group in result.groups:
        found.setdefault(group.label, ([], []))
    pairs = list(zip(result.groups, members, strict=True))
    for group, coupons in sorted(pairs, key=lambda pair: pair[0].predicted_travel or math.inf):
        found[group.label][0].append(group)
        found[group.label][1].extend(coupons)
    sizes = {id(group): len(coupons) for group, coupons in pairs}
    for groups, _ in found.values():
        most = max(sizes[id(group)] for group in groups)
        largest = [i for i, group in enumerate(groups) if sizes[id(group)] == most]
        groups.insert(0, groups.pop(median_low(largest)))
    return found


def crack_rows(result: ResultData) -> Rows:
    """For each kind of test, the median observed crack beside the predicted one."""
    rows = []
    for name, (groups, coupons) in families(result).items():
        group = groups[0]
        cracked = sorted(
            (c for c in coupons if c.observed_excursion),
            key=lambda c: (c.observed_excursion, c.observed_displacement),
        )
        middle = cracked[(len(cracked) - 1) // 2 : len(cracked) // 2 + 1]
        # Between two excursions there is no middle, so the earlier crack stands for both.
        middle = [c for c in middle if c.observed_excursion == middle[0].observed_excursion]
        travel = median(c.observed_travel or 0 for c in cracked) if cracked else None
        miss = (
            100 * (group.predicted_travel / travel - 1)
            if travel and group.predicted_travel
            else None
        )
        rows.append(
            {
                "group": name,
                "cracks": len(cracked),
                "run_outs": len(coupons) - len(cracked),
                "observed_excursion": middle[0].observed_excursion if middle else None,
                "observed_displacement": median(c.observed_displacement or 0 for c in middle)
                if middle
                else None,
                "predicted_excursion": group.predicted_excursion,
                "predicted_displacement": group.predicted_displacement,
                "miss_percent": miss,
                "site": group.site,
                "triaxiality": group.triaxiality,
                "lode": group.lode,
                "peeq": group.peeq,
                **range_cells(group.earliest, group.latest),
                "range": _range_text(group),
            }
        )
    return rows


def _range_text(group: GroupResult) -> str:
    """The 90 % range in words. An end that could not be simulated is left open."""
    early, late = group.earliest, group.latest
    if early is None:
        return ""
    if not group.reversals:
        end = f"to {late.displacement:.3g} mm" if late else "mm or later"
        return f"{early.displacement:.3g} {end}"
    if late is None:
        return f"excursion {early.excursion} or later"
    if early.excursion != late.excursion:
        return f"excursion {early.excursion} to {late.excursion}"
    return f"excursion {early.excursion}, {early.displacement:.3g} to {late.displacement:.3g} mm"


def cell_text(value: Any, figures: int = 7) -> str:
    if isinstance(value, float):
        return f"{float(f'{value:.{figures}g}'):z.12g}"
    return "" if value is None else " ".join(str(value).split())


def _inert(value: Any) -> str:
    """A spreadsheet would run text that starts like a formula."""
    text = cell_text(value)
    return f"'{text}" if isinstance(value, str) and re.match(r"[=+\-@].", text) else text


def csv_bytes(header: Iterable[str], rows: Iterable[Iterable[Any]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([header, *(map(_inert, row) for row in rows)])
    # Excel needs the mark to know UTF-8, and other readers are happier without it.
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")


def as_csv(rows: Rows) -> bytes:
    return csv_bytes(rows[0], (row.values() for row in rows))


def as_xlsx(rows: Rows) -> bytes:
    from openpyxl import Workbook

    book = Workbook()
    sheet = book.active
    for values in [list(rows[0]), *(row.values() for row in rows)]:
        sheet.append([re.sub(r"[\x00-\x1f]", " ", v) if isinstance(v, str) else v for v in values])
    for column in sheet.columns:
        width = max(len(cell_text(cell.value)) for cell in column)
        sheet.column_dimensions[column[0].column_letter].width = min(width + 3, 60)
        for cell in column:
            if isinstance(cell.value, str):
                cell.data_type = "s"
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _texts(rows: Rows) -> list[list[str]]:
    header = [name.replace("_", " ") for name in rows[0]]
    return [header, *([cell_text(value, 5) for value in row.values()] for row in rows)]


def _joined(lines: Sequence[str]) -> bytes:
    return "".join(f"{line}\n" for line in lines).encode()


def as_markdown(rows: Rows) -> bytes:
    cells = [[re.sub(r"([\\|*`<>\[\]&])", r"\\\1", text) for text in row] for row in _texts(rows)]
    cells.insert(1, ["---"] * len(cells[0]))
    return _joined([f"| {' | '.join(row)} |" for row in cells])


def as_latex(rows: Rows) -> bytes:
    table = str.maketrans(_LATEX)
    lines = [" & ".join(text.translate(table) for text in row) + r" \\" for row in _texts(rows)]
    opening = rf"\begin{{tabular}}{{{'l' * len(rows[0])}}}"
    return _joined(
        [opening, r"\hline", lines[0], r"\hline", *lines[1:], r"\hline", r"\end{tabular}"]
    )

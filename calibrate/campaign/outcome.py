"""What happened to a coupon: its loading, its crack, and the part of its curve to fit."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from calibrate.campaign.schema import AT_END, MAX_EXCURSIONS, CrackEntry
from calibrate.coupons.cleaned import Cleaned
from calibrate.coupons.crack import Crack, detect_crack, stops_in_tension
from calibrate.coupons.curve import MIN_ROWS, Curve
from calibrate.coupons.ending import UNDER_LOAD, end_of_neck, find_neck
from calibrate.coupons.loading import Loading, from_protocol
from calibrate.coupons.pieces import Pieces
from calibrate.coupons.protocol import targets_of
from calibrate.coupons.pull import onward, pull_of
from calibrate.coupons.thinning import thin
from calibrate.errors import InputError
from calibrate.fracture.observation import check_crack
from calibrate.runtime.advice import advise, cleaning, mark_run_out, worded
from calibrate.runtime.notes import Note
from calibrate.specimens.smooth import Smooth
from calibrate.specimens.tensile import Tensile

if TYPE_CHECKING:
    from calibrate.campaign.coupon import Coupon

UNDECIDED = "undecided"
_FAR_PAST = 1.5  # times the elongation at a crack
_BARELY_YIELDED = 5.0  # times the elastic stretch at the peak load; a ductile crack takes tens
_LATER_EXCURSIONS = 4  # two cycles, in which a crack may not yet show in the load
_KEPT = 0.9  # of the peak load: a sound notch loses a few percent as it ratchets
_SAME_MOMENT = 0.02  # of the range of displacement: about the scatter between replicates


@dataclass(frozen=True)
class Test:
    """What happened to a coupon."""

    targets: tuple[float, ...]  # the end of each excursion
    crack: Crack | None
    outcome: str  # "crack", "run-out", "crack (detected)", "run-out (detected)" or UNDECIDED
    notes: list[Note]
    cleaned: Cleaned | None = None
    curve: Curve | None = None  # to fit: up to the crack or the neck, true values if smooth


def outcome_of(coupon: Coupon) -> Test:
    if not coupon.record:
        return _protocol_test(coupon)
    return _tensile_test(coupon) or _measured_test(coupon)


def _protocol_test(coupon: Coupon) -> Test:
    gauge, protocol = coupon.shape.gauge_length or 0.0, coupon.entry.protocol or []
    steps = targets_of(protocol, gauge, MAX_EXCURSIONS) if isinstance(protocol, str) else protocol
    targets, given = from_protocol(steps).targets, coupon.entry.crack
    crack: Crack | None
    if given == AT_END:
        crack = _at_end(targets)
    else:
        crack = Crack(given.excursion, given.displacement) if given else None
    if max(map(abs, targets)) > gauge:
        raise InputError(
            f"protocol reaches {max(map(abs, targets)):g} mm, more than the gauge_length of "
            f"{gauge:g} mm. Give displacements in mm, with decimal points."
        )
    if crack:
        check_crack(crack, targets, slack=gauge / 2)
    return Test(targets, crack, "crack" if crack else "run-out", [])


def _tensile_test(coupon: Coupon) -> Test | None:
    """A tensile coupon that is pulled into its neck ends where that tears."""
    if not isinstance(coupon.shape, Tensile) or not (curve := onward(coupon.cleaned.curve)):
        return None
    pull, notes = pull_of(coupon.nominal, coupon.modulus), list(coupon.cleaned.notes)
    if not pull or not (pull.necked or coupon.reduction):
        return None
    if coupon.record and coupon.record.pieces != Pieces() and not coupon.reduction:
        notes.append(Note("The file's sizes after the break cannot be right, and were not used."))
    crack: Crack | None
    if isinstance(coupon.entry.crack, CrackEntry):
        crack, outcome = _stated_crack(coupon, curve.targets, notes), "crack"
        used = curve[: _row_of(curve, crack) + 1] if crack else curve
    else:
        followed = pull.necked and not pull.later.size
        used = curve[: end_of_neck(curve.deformation, curve.load) + 1] if followed else curve
        left_out = len(curve) - len(used) + coupon.nominal.later_load.size - pull.later.size
        outcome = _end_of_pull(coupon, left_out > 1, notes)
        crack = Crack(1, float(used.deformation[-1])) if outcome.startswith("crack") else None
    used = _thinned(coupon, used, notes)
    return Test((float(used.deformation[-1]),), crack, outcome, notes, coupon.cleaned, used)


def _end_of_pull(coupon: Coupon, torn: bool, notes: list[Note]) -> str:
    cleaned = coupon.cleaned
    if coupon.entry.states_crack or coupon.reduction:
        return "run-out" if coupon.entry.states_crack and not coupon.entry.crack else "crack"
    if cleaned.broke or torn:
        notes.append(Note("Took the break to be where the load falls away in the neck."))
    elif cleaned.lost_gauge or stops_in_tension(cleaned.curve):
        text = (
            "Its record ends in the neck with no drop in load, which was taken as the break. If "
            f"it stops before the break, C is too high: {advise(reduction_of_area=...)} in %."
        )
        notes.append(Note(text, "crack-detected" if coupon.meant_for_fracture else ""))
    else:
        return _outcome(coupon, None, notes)
    return "crack (detected)"


def _thinned(coupon: Coupon, used: Curve, notes: list[Note]) -> Curve:
    if len(used) < MIN_ROWS:
        raise InputError(f"only {len(used)} rows lie before the crack. Check crack and its unit.")
    if coupon.entry.clean.thin and len(thinned := thin(used)) < len(used):
        notes.append(Note(f"Thinned {len(used):,} rows to {len(thinned):,} ({cleaning('thin')})."))
        return thinned
    return used


def _measured_test(coupon: Coupon) -> Test:
    cleaned, smooth = coupon.cleaned, isinstance(coupon.shape, Smooth)
    curve, notes = cleaned.curve, list(cleaned.notes)
    if not smooth and len(curve.targets) > MAX_EXCURSIONS:
        lines = curve.lines[[0, curve.excursions[MAX_EXCURSIONS - 1].start]].tolist()
        raise InputError(
            f"it has {len(curve.targets):,} excursions and the limit is {MAX_EXCURSIONS:,}. "
            f"To keep a part of it, {advise(clean={'lines': lines})}."
        )
    targets, last = curve.targets, curve.load[curve.excursions[-1]]
    if len(targets) > 1 and targets[-1] < targets[-2] and last.min() > -UNDER_LOAD * curve.peak:
        targets = targets[:-1]  # the machine unloading after the test
    crack = (
        _stated_crack(coupon, targets, notes) if coupon.entry.crack else _found_crack(coupon, notes)
    )
    outcome = "" if smooth else _outcome(coupon, crack, notes)
    used = curve[: _row_of(curve, crack) + 1] if crack else curve
    if smooth and coupon.entry.clean.trim and (neck := find_neck(used)) is not None:
        text = f"Fitted up to line {used.lines[neck]}, where the coupon necks ({cleaning('trim')})."
        notes.append(Note(text))
        used = used[: neck + 1]
    return Test(targets, crack, outcome, notes, cleaned, _thinned(coupon, used, notes).as_true())


def _stated_crack(coupon: Coupon, targets: tuple[float, ...], notes: list[Note]) -> Crack | None:
    cleaned, smooth = coupon.cleaned, isinstance(coupon.shape, Smooth)
    curve, given = cleaned.curve, coupon.entry.crack
    assert given is not None
    if given != AT_END:
        per_mm = 1 / (coupon.shape.gauge_length or 1) if smooth else 1
        crack = Crack(given.excursion, given.displacement * per_mm - cleaned.offset)
        check_crack(crack, curve.targets, slack=0.5 * float(np.ptp(curve.deformation)))
        if coupon.meant_for_fracture:
            notes += _stronger_after(crack, curve) or _cycled_after(crack, curve)
        return crack
    if not coupon.meant_for_fracture:
        return _found_crack(coupon, notes)
    if cleaned.lost_gauge:
        raise InputError(
            f"{_given_as_end()}, but the extensometer stops following the coupon before the record "
            "ends. Give its crack yourself, or "
            + worded('use = ["hardening"].', "use it for hardening only.")
        )
    crack, found = _at_end(targets), detect_crack(curve, cleaned.broke)
    if found and not _same_moment(found[0], crack, curve):
        text = f"Its crack is given as the end of the record, but {_evidence(found, curve)}."
        notes.append(Note(f"{text} If it cracked there, give that as its crack.", "crack-disputed"))
    elif not cleaned.broke and not stops_in_tension(curve):
        text = (
            "Its crack is given as the end of the record, which ends unloaded, so its last peak "
            f"was taken. If it did not crack, {mark_run_out()}."
        )
        notes.append(Note(text, "crack-disputed"))
    elif len(targets) == 1 and targets[0] * cleaned.elastic.slope < _BARELY_YIELDED * curve.peak:
        text = (
            f"Its crack is given as the end of the record, at {targets[0]:.3g} mm, where it has "
            f"barely yielded. If the file stops early or the break was brittle, {mark_run_out()}."
        )
        notes.append(Note(text, "crack-disputed"))
    return crack


def _found_crack(coupon: Coupon, notes: list[Note]) -> Crack | None:
    curve = coupon.cleaned.curve
    if isinstance(coupon.shape, Smooth) and len(curve.targets) <= 2:
        return None
    found = detect_crack(curve, coupon.cleaned.broke)
    if not found:
        return None
    if coupon.entry.states_crack and coupon.entry.crack is None:
        notes.append(Note(f"It counts as a run-out, as given, though {_evidence(found, curve)}."))
        return None
    text = f"Took the crack to be in {_place(found[0], curve)}, where {found[1]}."
    notes.append(Note(text, "crack-detected"))
    return found[0]


def _outcome(coupon: Coupon, crack: Crack | None, notes: list[Note]) -> str:
    if coupon.entry.states_crack or not coupon.meant_for_fracture:
        return "crack" if crack else "run-out"
    if crack:
        return "crack (detected)"
    if stops_in_tension(coupon.cleaned.curve):
        text = (
            "Its record stops under high tension with no drop in load, so it is undecided and "
            "was left out of the fracture fit. "
        ) + worded(
            'Give crack = "end" if the machine stopped at the crack, or crack = false for a '
            'run-out. As the first line of the campaign file, crack = "end" holds for every file '
            "that has no crack of its own.",
            "Say whether it cracked at its end or is a run-out.",
        )
        notes.append(Note(text, "undecided"))
        return UNDECIDED
    mend = worded("Confirm that with crack = false", "Confirm that")
    text = f"No crack shows in the curve, so it counts as a run-out. {mend}, or give the crack."
    notes.append(Note(text, "run-out-detected"))
    return "run-out (detected)"


def _given_as_end() -> str:
    return worded('crack is "end"', "its crack is given as the end of the record")


def _at_end(targets: tuple[float, ...]) -> Crack:
    if not Loading(targets).is_tensile(len(targets)):
        raise InputError(
            f"{_given_as_end()}, but the test ends in compression, and cracks open in tension. Give "
            f"this coupon its own crack. If it did not crack, {mark_run_out()}."
        )
    return Crack(len(targets), targets[-1])


def _stronger_after(crack: Crack, curve: Curve) -> list[Note]:
    """A cracked coupon does not go on to a far larger elongation with its load still rising."""
    row, peak = _row_of(curve, crack), int(curve.load.argmax())
    reached = curve.deformation[: row + 1].max()
    if peak <= row or curve.deformation[peak] < _FAR_PAST * max(reached, crack.displacement):
        return []
    text = (
        f"Its crack is given in {_place(crack, curve)}, but the load goes on rising up to "
        f"{curve.deformation[peak]:.4g} mm. Check the crack, which is in mm and not a strain."
    )
    return [Note(text, "crack-disputed")]


def _cycled_after(crack: Crack, curve: Curve) -> list[Note]:
    """Nor does it go through most of its cycles after the crack with little loss of load."""
    later = len(curve.targets) - crack.excursion
    if later < max(_LATER_EXCURSIONS, crack.excursion):
        return []
    before = curve.load[: curve.excursions[crack.excursion - 1].stop].max()
    if curve.load[curve.excursions[crack.excursion + later // 2].start :].max() < _KEPT * before:
        return []
    text = (
        f"Its crack is given in {_place(crack, curve)}, but {later} more excursions follow with "
        "little loss of load. Check its excursion: a cycle has two."
    )
    return [Note(text, "crack-disputed")]


def _same_moment(a: Crack, b: Crack, curve: Curve) -> bool:
    gap = abs(a.displacement - b.displacement)
    return a.excursion == b.excursion and gap < _SAME_MOMENT * float(np.ptp(curve.deformation))


def _place(crack: Crack, curve: Curve) -> str:
    return f"excursion {crack.excursion} at {crack.displacement:.4g}{curve.units[0]}"


def _evidence(found: tuple[Crack, str], curve: Curve) -> str:
    return f"{found[1]} in {_place(found[0], curve)}"


def _row_of(curve: Curve, crack: Crack) -> int:
    """The last row before the crack."""
    rows = curve.excursions[crack.excursion - 1]
    path = curve.deformation[rows]
    beyond = (path - crack.displacement) * np.sign(crack.displacement - path[0]) > 0
    return int(rows.start + (beyond.argmax() if beyond.any() else path.size) - 1)

"""A curve whose extensometer ends before the test does, or that never had one."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from calibrate.coupons.cleaned import CleanSettings
from calibrate.coupons.curve import MIN_ROWS, Curve
from calibrate.coupons.elastic import elastic_line
from calibrate.coupons.ending import UNDER_LOAD
from calibrate.coupons.loading import find_spikes
from calibrate.coupons.machine import Machine, carry_on, learn_machine
from calibrate.coupons.pairing import Logged
from calibrate.coupons.removal import find_removal, find_splice
from calibrate.coupons.stray_neck import find_stray_neck
from calibrate.errors import InputError
from calibrate.runtime.advice import advise, cleaning
from calibrate.runtime.arrays import FloatArray
from calibrate.runtime.notes import Note

_PLATEAU = 0.01  # of the load: if it rises by less over the later half, yielding is still in bands


class Followed(NamedTuple):
    curve: Curve
    later_load: FloatArray  # what the load cell read past the end of `curve`
    unsure: tuple[str, ...]  # the elongations that a curve which was carried on cannot give
    note: Note
    carried: bool = False


def follow_gauge(
    curve: Curve, cell: Curve, logged: Logged, settings: CleanSettings
) -> Followed | None:
    """End the curve with its extensometer, or carry it on from the crosshead. None if all is well."""
    order = np.argsort(cell.lines)
    places = order[np.searchsorted(cell.lines, curve.lines, sorter=order).clip(max=len(cell) - 1)]
    slope = abs(elastic_line(curve).slope)
    last = find_removal(curve, slope, cell.deformation[places])
    stray = find_stray_neck(curve, slope, cell.deformation[places], logged, settings.neck)
    fault = "stops following the coupon after"
    if stray is not None and (last is None or last >= stray):
        last, fault = stray, f"misses the neck ({cleaning('neck')}), which starts at"
    if last is None and curve.kind == "engineering" and settings.spliced is not False:
        last = find_splice(curve, cell.deformation[places], logged.gauge_length or np.inf)
        if last is not None and not settings.spliced:
            text = (
                f"From line {curve.lines[last]}, at {curve.deformation[last]:.3g}, its strain is just "
                f"'{logged.crosshead}' over the gauge length, as when the extensometer was taken off. "
                "That makes every later strain too large. To scale them as the extensometer "
                f"showed, {advise(clean={'spliced': True})}."
            )
            return Followed(curve, np.zeros(0), (), Note(text, "spliced"))
    if last is None:
        # Its cells may simply be empty from there on. A slower channel leaves only a few so.
        unread = np.abs(cell.load[places[-1] + 1 :]) > UNDER_LOAD * cell.peak
        if unread.sum() <= 2 * np.median(np.diff(places)):
            return None
        last = len(curve) - 1
    kept, later = curve[: last + 1], cell[places[last] :]
    if len(later) <= 2:
        return Followed(kept, np.zeros(0), (), Note("Left out the last line, which is cut short."))
    text = (
        f"The extensometer {fault} line {curve.lines[last]}, at "
        f"{curve.deformation[last]:.4g}{curve.units[0]}."
    )
    if settings.carry_on and logged.crosshead and len(kept) >= MIN_ROWS:
        nominal, later_rows = kept.as_engineering(), later[np.isfinite(later.deformation)]
        if found := _carried(nominal, cell.deformation[places[: last + 1]], later_rows, logged):
            whole, machine, necks = found
            text += f" From there the curve follows '{logged.crosshead}', less {_stretch(machine, logged)}"
            text += f", as learnt while both ran ({cleaning('carry_on')})."
            unsure: tuple[str, ...] = ()
            if _on_a_plateau(nominal, whole.peak):
                unsure = ("uniform_elongation", "elongation")
                text += " That was on the yield plateau, so later strains may be far off."
            elif necks and not logged.gauge_length:
                unsure = ("elongation",)
                text += " Past the peak, its strain would need the gauge length."
            whole = whole.as_true() if curve.kind == "true" else whole
            return Followed(whole, np.zeros(0), unsure, Note(text, "gauge-lost"), True)
        text += f" '{logged.crosshead}' cannot be matched to it, which takes some yielding."
    note = Note(f"{text} Later rows were left out ({cleaning('trim')}).", "gauge-lost")
    return Followed(kept, later.load, (), note)


def _carried(
    curve: Curve, travel: FloatArray, later: Curve, logged: Logged
) -> tuple[Curve, Machine, bool] | None:
    if len(later) < 3 or later.lines[0] != curve.lines[-1]:
        return None
    later = later[~find_spikes(later.deformation)] if len(later) > 5 else later
    loads = np.append(curve.load, later.load[1:])
    top = int(loads.argmax())
    necks = loads[:top].min(initial=0) > -0.2 * loads[top] and top < loads.size - 1
    necks = necks and loads[top:].min() > -0.2 * loads[top]
    uniform = slice(top + 1 if necks else None)
    slope, own = abs(elastic_line(curve).slope), logged.gauge_length
    machine = learn_machine(curve[uniform], travel[uniform], slope)
    # The crosshead spans the gauge, so it cannot move much less.
    if machine is None or abs(machine.ratio) < 0.7 * (own or 0):
        return None
    neck = (max(top - len(curve) + 1, 0), own) if necks and own else None
    added = carry_on(curve.deformation[-1], later, machine, slope, neck)[1:]
    if np.abs(added - curve.deformation[-1]).max() < 0.01 * np.ptp(curve.deformation):
        return None  # it stopped with the extensometer
    lines = np.append(curve.lines, later.lines[1:])
    whole = Curve(curve.kind, np.append(curve.deformation, added), loads, lines)
    return whole, machine, bool(necks)


def _on_a_plateau(curve: Curve, whole_peak: float) -> bool:
    """A band of yielding may lie inside the gauge or outside it, so the two channels part ways."""
    x, y = curve.deformation, curve.load
    half = int(np.argmax(x > (x[0] + x[-1]) / 2))
    flat = abs(y[-1] - y[half]) < _PLATEAU * y[-1]
    return bool(flat and y[-1] < 0.9 * whole_peak and curve.is_pull)


def _stretch(machine: Machine, logged: Logged) -> str:
    compliance = machine.compliance * np.sign(machine.ratio)
    if logged.area and compliance > 0:
        return f"the stretch of a machine of {float(f'{logged.area / compliance:.3g}'):,.0f} N/mm"
    return "the machine's stretch"


def without_machine(curve: Curve, logged: Logged, stiffness: float) -> tuple[Curve, Note]:
    """displacement = travel - force / stiffness, with the machine's `stiffness` in N/mm."""
    if not (logged.area and logged.gauge_length):
        sizes = advise(dimensions={"diameter": ..., "gauge_length": ...})
        raise InputError(
            "the machine's stiffness is in N/mm, so the specimen's dimensions are needed. "
            f"In mm, {sizes}, or its width and thickness if it is flat."
        )
    nominal, per_newton = curve.as_engineering(), logged.area / logged.gauge_length
    whole = abs(elastic_line(nominal).slope) * per_newton
    if stiffness <= 1.02 * whole:
        raise InputError(
            f"the machine's stiffness is given as {stiffness:,.0f} N/mm, and the machine and the "
            f"coupon together have {whole:,.0f} N/mm. The machine alone is stiffer. Give its "
            "stiffness in N/mm, or leave it out if the reading is an extensometer's."
        )
    own = replace(nominal, deformation=nominal.deformation - nominal.load * per_newton / stiffness)
    text = f"Took out the stretch of a machine of {stiffness:,.0f} N/mm ({cleaning('machine_stiffness')})."
    return own.as_true() if curve.kind == "true" else own, Note(text)

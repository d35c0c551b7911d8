"""One coupon of a campaign: its shape, its clean curve and its crack."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from calibrate.campaign.schema import AT_END, MAX_EXCURSIONS, CouponEntry, CrackEntry, Specimen
from calibrate.coupons.cleaned import Cleaned
from calibrate.coupons.cleaning import clean
from calibrate.coupons.crack import Crack, detect_crack, stops_in_tension
from calibrate.coupons.curve import MIN_ROWS, Curve
from calibrate.coupons.dimensions import SECTION
from calibrate.coupons.ending import UNDER_LOAD, end_of_neck, find_neck
from calibrate.coupons.loading import Loading, from_protocol
from calibrate.coupons.pairing import force_curve, pulled_curve, stress_curve
from calibrate.coupons.pieces import REDUCTIONS, Pieces
from calibrate.coupons.pull import Pull, lengthened, onward, pull_of
from calibrate.coupons.record import Record
from calibrate.coupons.thinning import thin
from calibrate.errors import InputError, located
from calibrate.fracture.observation import Observation, check_crack, observe
from calibrate.runtime.advice import advise, speaking, voice
from calibrate.runtime.notes import Note
from calibrate.specimens.shapes import SHAPES, Shape
from calibrate.specimens.smooth import Smooth
from calibrate.specimens.tensile import Tensile

if TYPE_CHECKING:
    from calibrate.hardening.misfit import Target

UNDECIDED = "undecided"
_FAR_PAST = 1.5  # times the elongation at a crack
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


@dataclass(frozen=True, eq=False)
class Coupon:
    """The curve is cleaned on first use, since a simulation needs only its displacements."""

    name: str
    entry: CouponEntry
    shape_name: str
    shape: Shape
    record: Record | None
    modulus: float  # MPa: the campaign's E, or steel's
    voice: str  # of its advice, on whichever thread that is given
    extensometer: float | None = None  # its length in mm, where the gauge length was made longer

    @property
    def gas_cut(self) -> bool:
        return self.entry.edge == "gas-cut"

    @property
    def fits_hardening(self) -> bool:
        wanted = self.entry.use is None or "hardening" in self.entry.use
        return wanted and self.record is not None and not self.gas_cut

    @property
    def fits_fracture(self) -> bool:
        return self.meant_for_fracture and self.test.outcome != UNDECIDED

    @property
    def meant_for_fracture(self) -> bool:
        wanted = self.entry.use is None or "fracture" in self.entry.use
        return wanted and not isinstance(self.shape, Smooth)

    @property
    def reads_strain(self) -> bool:
        """Whether a tensile coupon's elongation comes from the file's strain, or its force from stress."""
        if not isinstance(self.shape, Tensile) or self.record is None:
            return False
        roles = self.record.channels.keys()
        return "strain" in roles if "force" in roles else bool(roles & {"stress", "true_stress"})

    @property
    def reduction(self) -> float | None:
        """The reduction of area in %: as given, or the file's if that can be believed."""
        if self.entry.reduction_of_area or not self.record or not self.shape.area:
            return self.entry.reduction_of_area
        found = self.record.pieces.reduction_from(self.shape.area)
        return found if found and REDUCTIONS[0] <= found <= REDUCTIONS[1] else None

    @contextmanager
    def located(self) -> Iterator[None]:
        place = f"coupon '{self.name}'" + (f": {self.record.place}" if self.record else "")
        with located(place), speaking(self.voice):
            yield

    @cached_property
    def cleaned(self) -> Cleaned:
        assert self.record is not None
        if isinstance(self.shape, Tensile):
            return self.nominal.as_forces(self.shape.gauge_length, self.shape.area)
        if isinstance(self.shape, Smooth):
            logged = stress_curve(self.record, self.shape.area, self.shape.gauge_length)
        else:
            logged = force_curve(self.record)
        return clean(logged, self.entry.clean, self.modulus)

    @cached_property
    def nominal(self) -> Cleaned:
        """The curve of a parallel length, in engineering values where the file allows."""
        assert self.record is not None
        shape = self.shape
        if isinstance(shape, Tensile):
            logged = pulled_curve(self.record, shape.area, self.extensometer or shape.gauge_length)
            cleaned = clean(logged, self.entry.clean, self.modulus)
            if self.extensometer:
                return lengthened(cleaned, self.extensometer, shape.gauge_length)
            return cleaned
        chosen = any(role.startswith("true") for role in self.entry.columns)
        if self.cleaned.raw.kind == "true" and not chosen:
            with suppress(InputError):  # its true values serve alone
                logged = stress_curve(
                    self.record, shape.area, shape.gauge_length, prefer_true=False
                )
                if onward((cleaned := clean(logged, self.entry.clean, self.modulus)).curve):
                    return cleaned
        return self.cleaned

    @cached_property
    def pull(self) -> Pull | None:
        """It as a tensile test up to its break, if it is one."""
        if self.record is None or self.gas_cut or not isinstance(self.shape, Smooth | Tensile):
            return None
        test = self.test
        if test.curve is None or onward(self.cleaned.curve) is None:
            return None
        cut = isinstance(self.shape, Tensile) or isinstance(self.entry.crack, CrackEntry)
        with self.located():
            return pull_of(self.nominal, self.modulus, test.curve.lines[-1] if cut else None)

    @cached_property
    def test(self) -> Test:
        with self.located():
            if not self.record:
                return self._protocol_test()
            return self._tensile_test() or self._measured_test()

    def target(self) -> "Target":
        from calibrate.hardening.misfit import Target  # the solver, which `inspect` is spared

        assert self.test.curve is not None
        shape = None if isinstance(self.shape, Smooth) else self.shape
        return Target(self.name, self.test.curve, shape, self.entry.weight)

    def observation(self) -> Observation:
        assert not isinstance(self.shape, Smooth)
        test, measured = self.test, self.record is not None
        with self.located():
            if not measured and not self.entry.states_crack:
                raise InputError(
                    "it has no curve to find the crack in. Give crack = { excursion = ..., "
                    "displacement = ... }, or crack = false for a run-out."
                )
            seen = test.targets, test.crack, self.entry.weight
            return observe(self.name, self.shape, self.gas_cut, *seen, unfinished=measured)

    def _protocol_test(self) -> Test:
        targets, given = from_protocol(self.entry.protocol or []).targets, self.entry.crack
        crack: Crack | None
        if given == AT_END:
            crack = _at_end(targets)
        else:
            crack = Crack(given.excursion, given.displacement) if given else None
        gauge = self.shape.gauge_length or 0.0
        if max(map(abs, targets)) > gauge:
            raise InputError(
                f"protocol reaches {max(map(abs, targets)):g} mm, more than the gauge_length of "
                f"{gauge:g} mm. Give displacements in mm, with decimal points."
            )
        if crack:
            check_crack(crack, targets, slack=gauge / 2)
        return Test(targets, crack, "crack" if crack else "run-out", [])

    def _tensile_test(self) -> Test | None:
        """A tensile coupon that is pulled into its neck ends where that tears."""
        if not isinstance(self.shape, Tensile) or not (curve := onward(self.cleaned.curve)):
            return None
        pull, notes = pull_of(self.nominal, self.modulus), list(self.cleaned.notes)
        if not pull or not (pull.necked or self.reduction):
            return None
        if self.record and self.record.pieces != Pieces() and not self.reduction:
            notes.append(
                Note("The file's sizes after the break cannot be right, and were not used.")
            )
        crack: Crack | None
        if isinstance(self.entry.crack, CrackEntry):
            crack, outcome = self._stated_crack(curve.targets, notes), "crack"
            used = curve[: _row_of(curve, crack) + 1] if crack else curve
        else:
            used = curve[: end_of_neck(curve) + 1] if pull.necked and not pull.later.size else curve
            outcome = self._end_of_pull(len(curve) - len(used) > 1, notes)
            crack = Crack(1, float(used.deformation[-1])) if outcome.startswith("crack") else None
        used = self._thinned(used, notes)
        return Test((float(used.deformation[-1]),), crack, outcome, notes, self.cleaned, used)

    def _end_of_pull(self, torn: bool, notes: list[Note]) -> str:
        cleaned = self.cleaned
        if self.entry.states_crack or self.reduction:
            return "run-out" if self.entry.states_crack and not self.entry.crack else "crack"
        if cleaned.broke or torn:
            notes.append(
                Note("Took the break to be where the load falls away in the neck (crack).")
            )
        elif cleaned.lost_gauge or stops_in_tension(cleaned.curve):
            text = (
                "Its record ends in the neck with no drop in load, which was taken as the break. If "
                f"it stops before the break, C is too high: {advise(reduction_of_area=...)} in %."
            )
            notes.append(Note(text, "crack-detected" if self.meant_for_fracture else ""))
        else:
            return self._outcome(None, notes)
        return "crack (detected)"

    def _thinned(self, used: Curve, notes: list[Note]) -> Curve:
        if len(used) < MIN_ROWS:
            raise InputError(
                f"only {len(used)} rows lie before the crack. Check crack and its unit."
            )
        if self.entry.clean.thin and len(thinned := thin(used)) < len(used):
            notes.append(Note(f"Thinned {len(used):,} rows to {len(thinned):,} (clean.thin)."))
            return thinned
        return used

    def _measured_test(self) -> Test:
        cleaned, smooth = self.cleaned, isinstance(self.shape, Smooth)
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
        crack = self._stated_crack(targets, notes) if self.entry.crack else self._found_crack(notes)
        outcome = "" if smooth else self._outcome(crack, notes)
        used = curve[: _row_of(curve, crack) + 1] if crack else curve
        if smooth and self.entry.clean.trim and (neck := find_neck(used)) is not None:
            text = f"Fitted up to line {used.lines[neck]}, where the coupon necks (clean.trim)."
            notes.append(Note(text))
            used = used[: neck + 1]
        return Test(targets, crack, outcome, notes, cleaned, self._thinned(used, notes).as_true())

    def _stated_crack(self, targets: tuple[float, ...], notes: list[Note]) -> Crack | None:
        cleaned, smooth = self.cleaned, isinstance(self.shape, Smooth)
        curve, given = cleaned.curve, self.entry.crack
        assert given is not None
        if given != AT_END:
            per_mm = 1 / (self.shape.gauge_length or 1) if smooth else 1
            crack = Crack(given.excursion, given.displacement * per_mm - cleaned.offset)
            check_crack(crack, curve.targets, slack=0.5 * float(np.ptp(curve.deformation)))
            if self.meant_for_fracture:
                notes += _stronger_after(crack, curve)
            return crack
        if not self.meant_for_fracture:
            return self._found_crack(notes)
        if cleaned.lost_gauge:
            raise InputError(
                'crack is "end", but the extensometer stops following the coupon before the record '
                'ends. Give its crack yourself, or use = ["hardening"].'
            )
        crack, found = _at_end(targets), detect_crack(curve, cleaned.broke)
        if found and not _same_moment(found[0], crack, curve):
            text = f"Its crack is given as the end of the record, but {_evidence(found, curve)}."
            notes.append(
                Note(f"{text} If it cracked there, give that as its crack.", "crack-disputed")
            )
        elif not cleaned.broke and not stops_in_tension(curve):
            text = (
                "Its crack is given as the end of the record, which ends unloaded, so its last peak "
                "was taken. If it did not crack, give it crack = false."
            )
            notes.append(Note(text, "crack-disputed"))
        return crack

    def _found_crack(self, notes: list[Note]) -> Crack | None:
        curve = self.cleaned.curve
        if isinstance(self.shape, Smooth) and len(curve.targets) <= 2:
            return None
        found = detect_crack(curve, self.cleaned.broke)
        if not found:
            return None
        if self.entry.states_crack and self.entry.crack is None:
            notes.append(
                Note(f"It counts as a run-out, as given, though {_evidence(found, curve)}.")
            )
            return None
        text = f"Took the crack to be in {_place(found[0], curve)}, where {found[1]} (crack)."
        notes.append(Note(text, "crack-detected"))
        return found[0]

    def _outcome(self, crack: Crack | None, notes: list[Note]) -> str:
        if self.entry.states_crack or not self.meant_for_fracture:
            return "crack" if crack else "run-out"
        if crack:
            return "crack (detected)"
        if stops_in_tension(self.cleaned.curve):
            text = (
                "Its record stops under high tension with no drop in load, so it is undecided and "
                'was left out of the fracture fit. Give crack = "end" if the machine stopped at the '
                "crack, or crack = false for a run-out. As the first line of the campaign file, "
                'crack = "end" holds for every file that has no crack of its own.'
            )
            notes.append(Note(text, "undecided"))
            return UNDECIDED
        text = "No crack shows in the curve, so it counts as a run-out. Confirm that with "
        notes.append(Note(f"{text}crack = false, or give the crack.", "run-out-detected"))
        return "run-out (detected)"


def _at_end(targets: tuple[float, ...]) -> Crack:
    if not Loading(targets).is_tensile(len(targets)):
        raise InputError(
            'crack is "end", but the test ends in compression, and cracks open in tension. Give '
            "this coupon its own crack, or crack = false for a run-out."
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


def load_coupon(
    name: str, entry: CouponEntry, specimen: Specimen, record: Record | None, modulus: float
) -> Coupon:
    with located(f"coupon '{name}'"):
        place = f"specimen '{entry.specimen}'" if entry.specimen else "its specimen"
        own = entry.dimensions.model_dump(exclude_none=True)
        with located(f"{place} with this coupon's dimensions" if own else place):
            shape = shape_of(specimen, entry, record)
        if isinstance(shape, Smooth):
            if record is None or entry.edge == "gas-cut" or entry.use == ["fracture"]:
                raise InputError(
                    "a smooth coupon serves the hardening fit alone, so it needs a file and a "
                    "machined edge. Name a notched specimen for anything else."
                )
        elif entry.reduction_of_area and not (record and isinstance(shape, Tensile)):
            raise InputError("reduction_of_area is for a tensile test with a file. Remove it.")
        elif entry.use == ["hardening"] and (record is None or entry.edge == "gas-cut"):
            raise InputError("only a machined coupon with a file can be used for hardening.")
    return Coupon(name, entry, specimen.shape, shape, record, modulus, voice())


def shape_of(specimen: Specimen, entry: CouponEntry, record: Record | None) -> Shape:
    kind = SHAPES[specimen.shape]
    given = specimen.model_dump(exclude_none=True, exclude={"shape"})
    given |= entry.dimensions.model_dump(exclude_none=True)
    if record and issubclass(kind, Smooth | Tensile):
        section = given.keys() & SECTION
        stated = {k: v for k, v in record.dimensions.items() if k in kind.dimensions()}
        given = {k: v for k, v in stated.items() if not (section and k in SECTION)} | given
        if "parallel_length" in given and record.has_only_crosshead:
            given["gauge_length"] = given["parallel_length"]
    kind.check_names(specimen.shape, given)
    missing = [
        name for name, required in kind.dimensions().items() if required and name not in given
    ]
    if missing:
        raise InputError(f"a {specimen.shape} needs {', '.join(missing)}, in mm.")
    return kind(**given)

"""Which smooth coupons can be followed through their necks, and as what shape."""

from dataclasses import replace

from calibrate.campaign.coupon import Coupon
from calibrate.campaign.schema import CrackEntry
from calibrate.errors import InputError
from calibrate.hardening.measured_flow import gives_flow
from calibrate.runtime.advice import advise, speaking
from calibrate.specimens.shapes import TensileFlat, TensileRound, name_of
from calibrate.specimens.smooth import Smooth
from calibrate.specimens.tensile import Tensile, proportional_length

_WHOLE_NECK = 0.8  # of the proportional length: a shorter gauge misses a part of the neck


def through_neck(coupon: Coupon) -> Coupon:
    """The coupon as it is fitted. A smooth one becomes a tensile coupon, if enough is known of it."""
    if isinstance(coupon.shape, Smooth):
        shape = _tensile_shape(coupon)
        if not isinstance(shape, Tensile):
            return coupon
        coupon = replace(coupon, shape=shape, shape_name=name_of(shape))
    return _around_the_neck(coupon)


def why_no_neck(coupon: Coupon) -> str | None:
    """For a tensile test that stays a smooth coupon: the reason, and the mend."""
    with speaking(coupon.voice):
        found = _tensile_shape(coupon) if isinstance(coupon.shape, Smooth) else None
    return found if isinstance(found, str) else None


def _tensile_shape(coupon: Coupon) -> Tensile | str | None:
    """The shape, or why there is none. None if it is no tensile test, or is not wanted as one."""
    smooth, pull = coupon.shape, coupon.pull
    assert isinstance(smooth, Smooth)
    if not pull or pull.tabulated or coupon.entry.use == [] or coupon.entry.clean.neck == "ignore":
        return None
    if coupon.nominal.curve.kind == "true":
        return (
            "Its true values do not hold past the neck. Export force and elongation to the break."
        )
    if not (pull.necked or (coupon.reduction and gives_flow(pull))):
        return "Its load does not fall in a neck. If the test went on to a break, export all of it."
    gauge = smooth.gauge_length or coupon.nominal.logged.gauge_length
    length = {} if gauge else {"gauge_length": ...}
    if not smooth.area:
        flat = advise(dimensions={"width": ..., "thickness": ...} | length)
        return f"In mm, {advise(dimensions={'diameter': ...} | length)}. If it is flat, {flat}."
    if not gauge:
        return f"With it in mm, {advise(dimensions=length)}."
    if pull.strain[-1] >= 1:
        return "It stretches by more than its gauge length."
    parallel = smooth.parallel_length or 0.0
    try:
        if smooth.diameter:
            return TensileRound(gauge, smooth.diameter, parallel)
        thickness, width = sorted([smooth.thickness or 0.0, smooth.width or 0.0])
        return TensileFlat(gauge, width, thickness, parallel)
    except InputError as error:
        return (
            f"Its sizes cannot be simulated: {str(error).removesuffix(Tensile.or_smooth).strip()}"
        )


def _around_the_neck(coupon: Coupon) -> Coupon:
    """The crosshead sees the whole neck, so a short gauge that is carried on from it is made longer."""
    shape = coupon.shape
    if (
        not isinstance(shape, TensileRound | TensileFlat)
        or not coupon.pull
        or not coupon.nominal.carried
    ):
        return coupon
    length = _WHOLE_NECK * proportional_length(shape.area)
    if shape.gauge_length >= length or isinstance(coupon.entry.crack, CrackEntry):
        return coupon
    parallel = max(shape.parallel_length, length)
    longer = replace(shape, gauge_length=length, parallel_length=parallel)
    return replace(coupon, shape=longer, extensometer=shape.gauge_length)

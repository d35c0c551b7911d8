"""The specimens of a result, each with its sketch."""

from contextlib import suppress
from typing import NamedTuple

from calibrate.campaign.result import CouponResult, ResultData
from calibrate.coupons.dimensions import section_area
from calibrate.errors import InputError
from calibrate.report.sketch import sketch_svg
from calibrate.report.wording import span
from calibrate.specimens.shapes import SHAPES


class Specimen(NamedTuple):
    name: str
    shape: str
    coupons: list[CouponResult]
    svg: str  # of the first coupon; empty where its sizes are not known
    varying: list[str]  # each dimension in which the coupons differ, with its range


def specimens_of(result: ResultData) -> list[Specimen]:
    alike: dict[tuple[str, ...], list[CouponResult]] = {}
    for coupon in result.coupons:
        alike.setdefault((coupon.specimen, coupon.shape, *coupon.dimensions), []).append(coupon)
    return [
        Specimen(name, shape, coupons, _sketch(coupons[0]), _varying(coupons))
        for (name, shape, *_), coupons in alike.items()
    ]


def _sketch(coupon: CouponResult) -> str:
    """A smooth coupon with no section would be drawn round, which it may not have been."""
    kind, sizes = SHAPES.get(coupon.shape), coupon.dimensions
    if kind and (any(kind.dimensions().values()) or section_area(sizes)):
        with suppress(InputError):  # a stored result may have sizes that are refused by now
            return sketch_svg(kind, {name: float(f"{size:.6g}") for name, size in sizes.items()})
    return ""


def _varying(coupons: list[CouponResult]) -> list[str]:
    sizes = {name: {c.dimensions[name] for c in coupons} for name in coupons[0].dimensions}
    return [
        f"{n.replace('_', ' ')} {span(each, 4)} mm" for n, each in sizes.items() if len(each) > 1
    ]

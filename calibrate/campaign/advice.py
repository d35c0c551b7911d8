"""The test to do next, in words."""

from calibrate.campaign.parameters import ParameterFile
from calibrate.campaign.result import NextTest
from calibrate.fracture.next_test import Advice, protocol
from calibrate.specimens.shapes import SHAPES, name_of

_SMOOTH_STRAINS = (0.005, 0.01, 0.02, 0.03, 0.04)
_SHORT_BAR = {"gauge_length": 12.0, "diameter": 8.0}  # stocky enough not to buckle at 4 %


def next_test(advice: Advice | None, parameters: ParameterFile) -> NextTest:
    """With no fracture constants to narrow, it is the simplest test that gives what is missing."""
    if advice:
        return _notched(advice, parameters)
    if parameters.cycles_measured:
        return tensile_test("That gives the flow curve and the fracture constant C.")
    targets = [x for e in _SMOOTH_STRAINS for x in protocol(e * _SHORT_BAR["gauge_length"], 2)]
    text = (
        f"{_specimen('smooth', _SHORT_BAR)}, through two cycles at each of "
        f"{', '.join(f'{100 * e:g}' for e in _SMOOTH_STRAINS)} % strain either way. That gives the "
        "cyclic hardening."
    )
    return NextTest(shape="smooth", dimensions=_SHORT_BAR, protocol=targets, text=text)


def tensile_test(gain: str) -> NextTest:
    sizes = SHAPES["tensile-round"].example
    text = (
        f"{_specimen('tensile-round', sizes)}, pulled to its break with the extensometer on. {gain}"
    )
    return NextTest(shape="tensile-round", dimensions=sizes, protocol=[], text=text)


def _notched(advice: Advice, parameters: ParameterFile) -> NextTest:
    test, amplitude = advice.test, advice.amplitude
    shape, sizes = name_of(test.shape), dict(vars(test.shape))
    loading = "pulled to its crack."
    if amplitude:
        loading = (
            f"cycled by {amplitude:g} mm either way. It should crack in about {test.cycles} cycles."
        )
    elif test.cycles:
        loading = f"cycled to crack in about {test.cycles} cycles. Find the amplitude by trial."
    text = (
        f"{_specimen(shape, sizes)}, {loading} Of the usual tests it narrows the predictions most."
    )
    if advice.coupons > 1:
        text += f" With {advice.coupons} of them, a constant that is now held can be fitted."
    if not parameters.cycles_measured:
        text += " It also gives the cyclic hardening, without which the amplitude is rough."
    return NextTest(
        shape=shape,
        dimensions=sizes,
        protocol=protocol(amplitude, test.cycles) if amplitude else [],
        cycles=test.cycles or None,
        amplitude=amplitude,
        text=text,
    )


def _specimen(shape: str, sizes: dict[str, float]) -> str:
    listed = ", ".join(f"{name.replace('_', ' ')} {size:g}" for name, size in sizes.items())
    return f"A {shape} coupon ({listed} mm)"

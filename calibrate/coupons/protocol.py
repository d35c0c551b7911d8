"""A coupon's protocol as text, with repeats: '0.2x3, 1%x2, (0.77, 0)x5, 2'.

'0.2x3' is three cycles to +0.2 and -0.2 mm, and a percentage is of the gauge length. Targets in
brackets are repeated as they stand. A number alone is one target.
"""

import re

from calibrate.errors import InputError

_SIZE, _TIMES = r"(\d*\.?\d+(?:e-?\d+)?)\s*(%?)", r"\s*[x×*]\s*(\d{1,9})"
CYCLES = re.compile(_SIZE + _TIMES, re.IGNORECASE)

_STEP = re.compile(
    rf"(?:\(([^()]*)\)|([-+±]?){_SIZE})(?:{_TIMES})?(?:[\s,;]+|$)|([^\s,;]+)", re.IGNORECASE
)
_EXAMPLE = "Write targets in mm, with repeats such as '0.2x3, (0.77, 0)x5, 2'."


def targets_of(text: str, gauge_length: float, limit: int) -> list[float]:
    """The displacement targets in mm, of which there may be `limit`."""
    if "." not in text and re.search(r"(?<![x×*\d])\d+,\d", text, re.IGNORECASE):
        raise InputError(
            f"a comma in '{text[:60]}' may be a decimal mark. Write decimal points, and a blank "
            "after each comma."
        )
    targets = _targets(text.replace("\u2212", "-").strip("[] \t\n"), gauge_length, limit)
    if not any(targets):
        raise InputError(f"it needs a displacement other than zero. {_EXAMPLE}")
    return targets


def _targets(text: str, gauge_length: float, limit: int) -> list[float]:
    targets: list[float] = []
    for found in _STEP.finditer(text):
        group, sign, size, percent, times, other = found.groups()
        if other or (sign == "±" and not times):
            raise InputError(f"'{found[0].strip(', ;')[:60]}' is no step. {_EXAMPLE}")
        if group is not None:
            step = _targets(group, gauge_length, limit)
        else:
            target = round(float(size) * (gauge_length / 100 if percent else 1), 12)
            target = -target if sign == "-" else target
            step = [target, -target] if times else [target]
        if len(targets) + len(step) * int(times or 1) > limit:
            raise InputError(f"it has over {limit:,} targets, which is the limit. Shorten it.")
        targets += step * int(times or 1)
    return targets

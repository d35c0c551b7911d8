"""Numbers and names as the verdict, the plots and the report write them."""

from collections.abc import Iterable, Sequence

from calibrate.export.tables import cell_text


def shortened(name: str, length: int = 40) -> str:
    return name if len(name) <= length else f"{name[: length // 2]}…{name[1 - length // 2 :]}"


def counted(count: int, one: str, many: str = "") -> str:
    return f"{count} {one if count == 1 else many or f'{one}s'}"


def joined(texts: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(texts[:-1]), *texts[-1:]]))


def fixed(value: float | None, decimals: int) -> str:
    """What rounds to zero has no sign."""
    return "" if value is None else f"{value:z.{decimals}f}"


def percent(value: float | None) -> str:
    """An error in %. A small one is not shown as none at all."""
    if value is None:
        return ""
    return "under 0.1 %" if value < 0.05 else f"{value:.1f} %"


def span(values: Iterable[float], figures: int = 2) -> str:
    """From the least to the greatest, or one number if they round alike."""
    ordered = sorted(values)
    ends = (cell_text(float(end), figures) for end in (ordered[0], ordered[-1]))
    return " to ".join(dict.fromkeys(ends))


def miss_text(miss: float | None) -> str:
    """A predicted crack against the observed one, from their difference in %."""
    if miss is None:
        return ""
    if not round(miss):
        return "within 1 %"
    return f"{abs(miss):.0f} % {'late' if miss > 0 else 'early'}"


def moment_text(excursion: int | None, displacement: float | None) -> str:
    """Where in a loading something happened. The displacement is in mm."""
    if excursion is None:
        return ""
    place = f"{fixed(displacement, 3)} mm"
    return place if excursion == 1 else f"{place} in excursion {excursion}"

"""The stress states in which coupons cracked, and whether another point's lies among them."""

from collections.abc import Iterator, Sequence

from pydantic import BaseModel, ConfigDict

# Kappa shows only between cracks whose mean |xi| differs by this much. Round bars all have 1.
LODE_SPREAD = 0.3
# Of the mean triaxiality. It is worth 15 to 30 % of damage, about the dispersion.
_MARGIN = 0.1
_REVERSED = 0.05  # of the plastic strain, gathered in compression


class Tested(BaseModel):
    """Ranges of T and |xi| at the cracks, each averaged over its plastic strain in tension."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    triaxiality: tuple[float, float]
    lode: tuple[float, float]
    cyclic: bool

    @classmethod
    def of(cls, cracks: Sequence[tuple[float, float, bool]]) -> "Tested":
        """From the T, the xi and whether it was cycled, for each kind of crack."""
        triaxiality, lode = ([round(abs(crack[i]), 3) for crack in cracks] for i in (0, 1))
        return cls(
            triaxiality=(min(triaxiality), max(triaxiality)),
            lode=(min(lode), max(lode)),
            cyclic=any(crack[2] for crack in cracks),
        )

    def departures(self, triaxiality: float, lode: float, compressed: float) -> Iterator[str]:
        """`compressed` is the share of the point's plastic strain that had T < 0."""
        for name, value, (low, high), margin in (
            ("triaxiality", triaxiality, self.triaxiality, _MARGIN),
            ("Lode parameter |xi|", abs(lode), self.lode, LODE_SPREAD),
        ):
            if not low - margin <= value <= high + margin:
                span = f"{low:.2f}" if high - low < 0.005 else f"{low:.2f} to {high:.2f}"
                yield f"its mean {name} is {value:.2f}, against {span}"
        if compressed > _REVERSED and not self.cyclic:
            yield "it yields in compression too, and no cycled coupon cracked"


# For constants that do not say: from a tensile coupon to a sharply notched bar.
USUAL = Tested(triaxiality=(0.33, 1.6), lode=(0.0, 1.0), cyclic=True)

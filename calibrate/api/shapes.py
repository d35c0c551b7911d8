"""The shapes that a specimen can have."""

from collections.abc import Sequence
from numbers import Real

from calibrate.api.display import Shown
from calibrate.errors import InputError, suggestion
from calibrate.export.tables import Rows
from calibrate.report.sketch import sketch_svg
from calibrate.runtime.plain import plain_arguments
from calibrate.specimens.shapes import SHAPES


class Shapes(Shown):
    """Each shape's title and dimensions, by its name in a campaign file. Get it from `shapes`."""

    @property
    def titles(self) -> dict[str, str]:
        """Each shape in words."""
        return {name: kind.title for name, kind in SHAPES.items()}

    @property
    def dimensions(self) -> dict[str, list[str]]:
        """The names of each shape's dimensions, which are in mm."""
        return {name: list(kind.dimensions()) for name, kind in SHAPES.items()}

    @plain_arguments
    def sketch(self, shape: str, /, **sizes: float) -> str:
        """A drawing to scale, as SVG, of `sizes` in mm. Those left out take typical proportions."""
        if shape not in SHAPES:
            raise InputError(f"'{shape}' is no shape. {suggestion(shape, SHAPES)}")
        SHAPES[shape].check_names(shape, sizes)
        for name, size in sizes.items():
            if not isinstance(size, Real):
                raise InputError(f"{name} is {size!r}; it must be a number, in mm.")
        return sketch_svg(SHAPES[shape], sizes)

    def _title(self) -> str:
        return "Shapes of specimens, and their dimensions in mm. Those in brackets may be left out."

    def _tables(self) -> Sequence[Rows]:
        rows = (
            {"shape": name, "specimen": kind.title, "dimensions": kind.listing()}
            for name, kind in SHAPES.items()
        )
        return [list(rows)]


def shapes() -> Shapes:
    """The shapes that a specimen can have."""
    return Shapes()

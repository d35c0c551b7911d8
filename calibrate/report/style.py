"""Figures that need no pyplot, so that they leave the caller's state alone."""

import io
import math
import threading
import warnings
from functools import cache
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.text import Text
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from calibrate.runtime.files import write_atomically

# Okabe and Ito's colours, which colour-blind readers can tell apart. Lines also differ in style.
BLUE, ORANGE, GREEN, PURPLE, SKY = "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#56B4E9"
INK, GREY = "#222222", "#B0B0B0"
SERIES = (BLUE, ORANGE, GREEN, PURPLE, SKY, "#E69F00", INK)
MARKERS = "os^DvP<X>"

_WIDE_FONTS = ("Noto Sans CJK JP", "Yu Gothic", "Microsoft YaHei", "Hiragino Sans")
_DRAWING = threading.Lock()  # matplotlib's text caches are not safe across threads


class Plot(Figure):
    """A matplotlib figure that shows itself in a notebook."""

    def png(self, dpi: int = 110) -> bytes:
        return self._render("png", dpi)

    def save(self, path: Path) -> None:
        write_atomically(path, self._render(path.suffix[1:].lower(), 150))

    def _render(self, form: str, dpi: int) -> bytes:
        content = io.BytesIO()
        with _DRAWING, warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            self._write(content, form, dpi)
        return content.getvalue()

    def _write(self, content: io.BytesIO, form: str, dpi: int) -> None:
        if form != "png":
            self.savefig(content, format=form, dpi=dpi)
            return
        # `savefig` would draw it all twice, the first time only to lay it out.
        canvas, shown_dpi = self.canvas, self.dpi
        try:
            self.set_dpi(dpi)
            FigureCanvasAgg(self).print_png(content, pil_kwargs={"compress_level": 3})
        finally:
            self.set_dpi(shown_dpi)
            self.set_canvas(canvas)

    def _repr_png_(self) -> bytes:
        return self.png(90)


@cache
def _fonts() -> list[str]:
    installed = {font.name for font in fontManager.ttflist}
    return ["DejaVu Sans", *(name for name in _WIDE_FONTS if name in installed)]


def panels(
    count: int, columns: int = 3, size: tuple[float, float] = (3.6, 2.9)
) -> tuple[Plot, list[Axes]]:
    """A figure with `count` axes of `size` inches each."""
    columns = min(columns, count)
    rows = math.ceil(count / columns)
    figure = Plot(figsize=(size[0] * columns, size[1] * rows + 0.3), layout="constrained")
    all_axes = [figure.add_subplot(rows, columns, i + 1) for i in range(count)]
    for axes in all_axes:
        axes.grid(color="#E8E8E8", linewidth=0.6)
        axes.set_axisbelow(True)
        axes.spines[["top", "right"]].set_visible(False)
        axes.spines[:].set_in_layout(False)  # the ticks' labels reach further
        axes.tick_params(labelsize=9)
    return figure, all_axes


def fix_margins(figure: Plot, title: float, right: float = 0.15) -> None:
    """Margins in inches, for plots whose labels are known. Measuring those doubles their time."""
    left, below, legend = 0.8, 0.55, 0.35 if figure.get_figwidth() > 5 else 0.85
    rows, columns = figure.axes[0].get_gridspec().get_geometry()  # type: ignore[union-attr]
    width, height = figure.get_size_inches()
    panel = (width - right) / columns - left, (height - legend) / rows - title - below
    figure.set_layout_engine(None)
    figure.subplots_adjust(
        left=left / width,
        right=1 - right / width,
        bottom=(legend + below) / height,
        top=1 - title / height,
        wspace=left / panel[0],
        hspace=(title + below) / panel[1],
    )


def literal(text: Text) -> None:
    """Show a user's text as typed: no mathematics between dollar signs, and any script."""
    text.set_parse_math(False)
    text.set_fontfamily(_fonts())


def label(axes: Axes, x: str, y: str, title: str = "") -> None:
    axes.set_xlabel(x, fontsize=9.5)
    axes.set_ylabel(y, fontsize=9.5)
    # Without a height, every tick is measured again and again. Only a factor such as 1e6 needs that.
    numbers = axes.yaxis.get_major_formatter()
    numbers.set_locs(axes.get_yticks().tolist())
    height = None if numbers.get_offset() else 1.0
    literal(axes.set_title(title, fontsize=10, loc="left", y=height))


def logarithmic(axes: Axes) -> None:
    """Make both axes logarithmic, with plain numbers."""
    axes.set(xscale="log", yscale="log")
    for axis in (axes.xaxis, axes.yaxis):
        low, high = axis.get_view_interval()
        marks = (1,) if high > 300 * low else (1, 2, 5) if high > 5 * low else range(1, 10)
        axis.set_major_locator(LogLocator(subs=marks))
        axis.set_major_formatter(StrMethodFormatter("{x:g}"))
        axis.set_minor_formatter(NullFormatter())


def legend_below(figure: Plot, columns: int = 4) -> None:
    """One legend for all axes, where it covers no data."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        handles, names = axes.get_legend_handles_labels()
        entries |= dict(zip(names, handles, strict=True))
    style: dict[str, Any] = {"loc": "outside lower center", "frameon": False, "fontsize": 9}
    legend = figure.legend(list(entries.values()), list(entries), ncols=columns, **style)
    for text in legend.get_texts():
        literal(text)

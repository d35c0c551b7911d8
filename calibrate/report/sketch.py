"""A specimen drawn to scale as SVG, lying on its side, with the name of each dimension."""

import statistics
from collections.abc import Mapping
from html import escape

import numpy as np

from calibrate.errors import InputError
from calibrate.runtime.arrays import FloatArray
from calibrate.specimens.shapes import Shape

_WIDTH, _HEIGHT = 480, 280
_ROOM = np.array([170, 70])  # for half of the specimen
_BODY, _SIZE = 'fill="#dfe5ea" stroke="#3c464f"', 'fill="none" stroke="#0072B2"'
_TEXT = 'font-family="sans-serif" font-size="13" text-anchor="middle"'
_HALO = 'stroke="white" stroke-width="3" paint-order="stroke"'


def sketch_svg(kind: type[Shape], sizes: Mapping[str, float]) -> str:
    """Dimensions that are not given take typical proportions, and their labels have no number."""
    shape = _completed(kind, sizes)
    sketch = shape.sketch()
    outline = sketch.outline[:, ::-1]
    scale = float((_ROOM / outline.max(axis=0)).min())

    def title(name: str) -> str:
        return f"{name.replace('_', ' ')} {f'{sizes[name]:g}' if name in sizes else ''}".strip()

    def width_at(along: float) -> float:
        return scale * float(np.interp(along, *outline.T))

    holes = [] if sketch.hole is None else [sketch.hole[:, ::-1]]
    edges = "".join(_whole(scale * each) for each in (outline, *holes))
    parts = [f'<path {_BODY} fill-rule="evenodd" d="{edges}"/>']
    for name, along in sketch.across.items():
        x = scale * along + (12 if along else 0)
        half = scale * getattr(shape, name) / 2 if getattr(shape, name) else width_at(along)
        parts.append(_line(f"M{x - 4:.1f},{-half:.1f}h8m-4,0V{half:.1f}m-4,0h8"))
        level = -half - 6 if holes else 4  # a label would hide a hole
        parts.append(_text(x + 18, 0, title(name), -90) if along else _text(0, level, title(name)))
    spans = ["gauge_length", *sketch.along]
    for row, name in enumerate(spans):
        length = getattr(shape, name) or 2 * outline[-1, 0]
        half, low = scale * length / 2, scale * outline[:, 1].max() + 14 + 26 * row
        parts.append(
            _line(f"M{-half:.1f},{width_at(length / 2):.1f}V{low + 4:.1f}m0,-4H{half:.1f}")
        )
        parts.append(_line(f"M{half:.1f},{low + 4:.1f}V{width_at(length / 2):.1f}"))
        parts.append(_text(0, low + 15, title(name)))
    for name, along in sketch.arcs.items():
        x, top = scale * along, -scale * outline[:, 1].max() - 18
        parts.append(_line(f"M{x:.1f},{-width_at(along):.1f}L{x + 24:.1f},{top:.1f}"))
        parts.append(_text(x + 30, top - 6, title(name)))
    shown = {*sketch.across, *spans, *sketch.arcs}
    deep = [name for name, size in vars(shape).items() if size and name not in shown]
    depth = f"{title(deep[0])} into the page" if deep else "round section"
    parts.append(_text(0, _HEIGHT / 2 + 10, depth))
    view = f"{-_WIDTH / 2:g} {20 - _HEIGHT / 2:g} {_WIDTH} {_HEIGHT}"
    opening = (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="{view}" width="{_WIDTH}" role="img">'
    )
    return f"{opening}<title>{escape(kind.title)}</title>{''.join(parts)}</svg>"


def _completed(kind: type[Shape], sizes: Mapping[str, float]) -> Shape:
    """With every required dimension given, one that cannot be is an error."""
    missing = [name for name, needed in kind.dimensions().items() if needed and name not in sizes]
    if not missing:
        return kind(**sizes)
    ratio = statistics.median([sizes[name] / kind.example[name] for name in sizes] or [1])
    try:
        return kind(**{name: ratio * kind.example[name] for name in missing}, **sizes)
    except InputError:
        return kind(**kind.example)


def _whole(quarter: FloatArray) -> str:
    """A closed path, from a quarter of it."""
    half = np.vstack([quarter, quarter[::-1] * [1, -1]])
    return "M" + "L".join(f"{x:.1f},{y:.1f}" for x, y in np.vstack([half, -half])) + "Z"


def _line(path: str) -> str:
    return f'<path {_SIZE} d="{path}"/>'


def _text(x: float, y: float, text: str, turn: int = 0) -> str:
    place = f'transform="translate({x:.1f} {y:.1f}) rotate({turn})"'
    return f"<text {_TEXT} {_HALO} {place}>{escape(text)}</text>"

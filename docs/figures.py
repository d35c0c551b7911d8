"""Draw the tutorial's figures: python docs/figures.py

Each has a white ground, so that it can be read on a dark page too.
"""

from pathlib import Path

import numpy as np

import calibrate

FOLDER = Path(__file__).parent
BLUE, GREY, RED, INK = "#0072B2", "#8a949c", "#D55E00", "#20262b"
SKETCH = (480, 280)  # the size of a specimen's drawing

# A simulated bar, cycled from 0 to 0.7 mm, and its crack as an excursion and a displacement in mm.
RECORD = FOLDER.parent / "coupon_data" / "bar_R2_large_1.csv"
CRACK = (7, 0.562)


def save(name, title, width, height, parts):
    opening = (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}" '
        f'role="img" font-family="sans-serif" font-size="14" fill="{INK}">'
    )
    ground = f'<rect width="{width}" height="{height}" fill="white"/>'
    lines = [opening, f"<title>{title}</title>", ground, *parts, "</svg>", ""]
    (FOLDER / name).write_text("\n".join(lines), "utf-8", newline="\n")


def text(x, y, words, colour=INK, anchor="middle"):
    return f'<text x="{x:.0f}" y="{y:.0f}" fill="{colour}" text-anchor="{anchor}">{words}</text>'


def line(xs, ys, colour=INK, width=1, dashed=False):
    points = " ".join(f"{x:.1f},{y:.1f}" for x, y in zip(xs, ys, strict=True))
    dashes = ' stroke-dasharray="4 3"' if dashed else ""
    return f'<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="{width}"{dashes}/>'


def dot(x, y):
    return f'<circle cx="{x:.1f}" cy="{y:.1f}" r="5" fill="{RED}"/>'


def specimens(name, title, names):
    """The shapes in two columns, each under its name in a campaign file."""
    width, height = SKETCH
    parts = []
    for index, shape in enumerate(names):
        row, column = divmod(index, 2)
        x, y = column * width, row * (height + 55) + 20
        sketch = calibrate.shapes().sketch(shape)
        parts.append(sketch.replace("<svg ", f'<svg x="{x}" y="{y}" height="{height}" ', 1))
        parts.append(text(x + width / 2, y + 6, f'<tspan font-weight="bold">{shape}</tspan>'))
    save(name, title, 2 * width, y + height + 10, parts)


def excursions():
    """One record against time and against force. Pulls are blue and pushes grey."""
    displacement, force = np.loadtxt(RECORD, delimiter=",", skiprows=2, unpack=True)
    steps = np.diff(displacement)
    turns = np.flatnonzero(steps[:-1] * steps[1:] < 0) + 1
    excursion, at = CRACK
    crack = turns[-1] + np.abs(displacement[turns[-1] :] - at).argmin()
    assert len(turns) + 1 == excursion, "the record has changed; correct CRACK"

    # The file has no clock, so time is the travel at a steady speed.
    travel = np.append(0, np.cumsum(np.abs(steps)))
    time, level = 70 + 420 * travel / travel[-1], 270 - 270 * displacement
    across, load = 620 + 390 * displacement, 175 - 100 * force / np.abs(force).max()

    parts = [
        line([70, 70, 510], [55, 270, 270]),
        text(70, 44, "Displacement [mm]"),
        text(510, 290, "Time", anchor="end"),
        text(62, 275, "0", anchor="end"),
        text(62, level.min() + 5, f"{displacement.max():g}", anchor="end"),
        line([620, 620], [55, 290]),
        line([620, 945], [175, 175]),
        text(620, 44, "Force"),
        text(612, 180, "0", anchor="end"),
        text(612, 100, "tension", anchor="end"),
        text(612, 255, "compression", anchor="end"),
        text(730, 194, "Displacement"),
    ]
    ends = [0, *turns, crack]
    for number in range(1, excursion + 1):
        rows = slice(ends[number - 1], ends[number] + 1)
        colour = BLUE if number % 2 else GREY
        parts.append(line(time[rows], level[rows], colour, 2))
        parts.append(line(across[rows], load[rows], colour, 1.5))
        middle = (time[ends[number - 1]] + time[ends[number]]) / 2
        parts.append(text(middle + (16 if number % 2 else -14), 200, number, colour))
    start, end = time[turns[1]], time[turns[3]]
    parts += [
        line([start, start, end, end], [276, 284, 284, 276]),
        text((start + end) / 2, 302, "a cycle: two excursions"),
        line([70, time[crack]], [level[crack]] * 2, RED, dashed=True),
        text(62, level[crack] + 5, at, RED, "end"),
        line(time[crack:], level[crack:], RED, 1.5),
        dot(time[crack], level[crack]),
        text(time[crack] - 8, level[crack] - 10, "crack", RED, "end"),
        line(across[crack:], load[crack:], RED, 1.5),
        dot(across[crack], load[crack]),
        text(across[crack], load[crack] - 20, "crack: the load starts to drop", RED),
        text(480, 335, f"crack = {{ excursion = {excursion}, displacement = {at} }}", RED),
    ]
    save("excursions.svg", "Excursions, a cycle and the crack", 960, 350, parts)


def main():
    shapes = list(calibrate.shapes().titles)
    plain = [name for name in shapes if name.startswith(("smooth", "tensile"))]
    specimens("notched.svg", "Notched specimens", [name for name in shapes if name not in plain])
    specimens("unnotched.svg", "Smooth and tensile specimens", plain)
    excursions()


if __name__ == "__main__":
    main()

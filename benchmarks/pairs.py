"""A campaign of 18 simulated curves in 9 pairs, from the reference bars with backstresses.

Replicates differ as a lab's do: a little in diameter, in strength and in where they reverse.
"""

import tomllib

import numpy as np

from benchmarks.measure import shared


def write_pairs(folder):
    """Returns the campaign file. Each record ends at a crack."""
    source, rng = shared("reference", "round_cyclic"), np.random.default_rng(0)
    text = (source / "campaign.toml").read_text("utf-8")
    plan = tomllib.loads(text)
    parts = [text[: text.index("[[coupons]]")]]
    folder.mkdir(parents=True, exist_ok=True)
    for coupon in plan["coupons"]:
        displacement, force = np.loadtxt(
            source / coupon["file"], delimiter=",", skiprows=1, usecols=(0, 1)
        ).T
        last_peak = np.flatnonzero(displacement > 0.999 * displacement.max())[-1] + 1
        for replicate in (1, 2):
            size, strength, reach = rng.normal(1, [0.003, 0.01, 0.005])
            rows = np.column_stack([reach * displacement, strength * size**2 * force])[:last_peak]
            rows[1:, 1] += rng.normal(0, 0.002 * force.max(), last_peak - 1)
            name = f"{replicate}_{coupon['file']}"
            header = "Simulated\nDisplacement [mm],Force [N]"
            np.savetxt(folder / name, rows, "%.6g", ",", header=header, comments="")
            net = size * plan["specimens"][coupon["specimen"]]["notch_diameter"]
            parts.append(
                f'[[coupons]]\nfile = "{name}"\nspecimen = "{coupon["specimen"]}"\n'
                f"dimensions = {{ notch_diameter = {net:.3f} }}\n"
                f"crack = {{ excursion = {_excursions(rows[:, 0])}, displacement = {rows[-1, 0]:.5f} }}\n"
            )
    path = folder / "campaign.toml"
    path.write_text("\n".join(parts), "utf-8")
    return path


def _excursions(displacement):
    ways = np.sign(np.diff(displacement))
    return 1 + np.count_nonzero(np.diff(ways[ways != 0]))

"""Simulate the demo campaign: python coupon_data/make.py

Nothing here was measured. The steel is the published SN490B set. Each coupon gets its own
strength, noise and damage capacity, and its record ends in a load drop at its crack. The tensile
test is of another steel, and no part of the campaign.
"""

from dataclasses import replace
from pathlib import Path

import numpy as np

from calibrate.campaign.fracture_stage import steel_of
from calibrate.campaign.published import published
from calibrate.coupons.crack import Crack
from calibrate.fracture.case import Case, Steel
from calibrate.fracture.hardness import PUBLISHED
from calibrate.fracture.models import MODELS
from calibrate.fracture.observation import observe
from calibrate.fracture.prediction import carry_on, crossing
from calibrate.hardening.neck import Drawn
from calibrate.plasticity.law import Law
from calibrate.runtime.cache import Cache
from calibrate.specimens.shapes import SHAPES

FOLDER = Path(__file__).parent
TRUTH = published("SN490B")
STRENGTH_SCATTER, FORCE_NOISE = 0.01, 0.003  # standard deviations, as shares
REPLICATES = 5  # the first has a curve, and the others only a protocol and a crack

BAR = {"shape": "notched-round", "diameter": 12, "notch_diameter": 6, "gauge_length": 25}
PLATE = {"shape": "notched-plate", "width": 30, "ligament": 16, "thickness": 6, "gauge_length": 50}
GROOVE = {"shape": "grooved-plate", "width": 20, "thickness": 10, "ligament": 3, "gauge_length": 20}
SPECIMENS = {
    "bar_R2": BAR | {"notch_radius": 2},
    "bar_R6": BAR | {"notch_radius": 6},
    "plate": PLATE | {"notch_radius": 5},
    "groove": GROOVE | {"notch_radius": 1.5},
}
# The specimen, whether it is gas-cut, and the two ends of its cycles in mm.
TESTS = {
    "bar_R2_pull": ("bar_R2", False, None),
    "bar_R6_pull": ("bar_R6", False, None),
    "bar_R2_cyclic": ("bar_R2", False, (0.3, -0.3)),
    "bar_R6_cyclic": ("bar_R6", False, (0.9, 0)),
    "bar_R2_large": ("bar_R2", False, (0.7, 0)),
    "bar_R6_small": ("bar_R6", False, (0.25, -0.25)),
    "plate_pull": ("plate", False, None),
    "groove_pull": ("groove", False, None),
    "gas_cut_pull": ("plate", True, None),
    "gas_cut_cyclic": ("plate", True, (1.0, -1.0)),
}
RUN_OUT_AFTER = 24  # excursions
REDUCTION = 68  # of area, in %, at which the tensile coupon breaks

OPENING = """\
# SIMULATED, not measured. Made by: python coupon_data/make.py
format = 1

[material]
name = "SN490B (simulated)"
E = 205000

[gas_cut]
hardness = "traverse.csv"
"""


def stronger(steel: Steel, factor: float) -> Steel:
    laws = [
        replace(
            law, sigma0=factor * law.sigma0, Q=factor * law.Q, C=tuple(factor * c for c in law.C)
        )
        for law in (steel.base, steel.layer)
    ]
    return Steel(*laws, steel.depth)


def write_curve(name, case, history, end, cracked, rng):
    """Rows that crowd after each reversal, up to a travel, and then the drop of the load."""
    ends = np.append(case.loading.ends[case.loading.ends < end * (1 - 1e-9)], end)
    spacing = np.linspace(0, 1, 151 if ends.size == 2 else 36)[1:] ** 2
    travel = np.append(0, ends[:-1, None] + np.diff(ends)[:, None] * spacing)
    displacement = np.interp(travel, case.loading.ends, case.loading.corners)
    force = history.sample(history.force, travel)
    if cracked:
        drop = np.linspace(0, 1, 9)[1:]
        displacement = np.append(displacement, displacement[-1] + 0.05 * drop * displacement.max())
        force = np.append(force, force[-1] * (1 - drop))
    force += FORCE_NOISE * force.max() * rng.normal(size=force.size)
    rows = [f"{u:.4f},{f / 1000:.3f}\n" for u, f in zip(displacement, force, strict=True)]
    header = "Simulated coupon; not a measurement\nDisplacement [mm],Force [kN]\n"
    (FOLDER / f"{name}.csv").write_text(header + "".join(rows), newline="\n")


def generator(name):
    """A stream for each file, so that a change to one leaves the others as they were."""
    return np.random.default_rng(list(name.encode()))


def coupon(name, specimen, gas_cut, cycle, has_curve):
    rng = generator(name)
    sizes = dict(SPECIMENS[specimen])
    shape = SHAPES[sizes.pop("shape")](**sizes)
    protocol = cycle * (RUN_OUT_AFTER // 2) if cycle else (shape.gauge_length / 2,)
    values = TRUTH.damage_values()
    steel = stronger(steel_of(TRUTH), rng.lognormal(0, STRENGTH_SCATTER))
    capacity = rng.lognormal(0, values["dispersion"])
    test = observe(name, shape, gas_cut, protocol, Crack(1, 0.01))
    case = Case([test], steel, Cache())
    history, damage = carry_on(case, MODELS["swdm"], values, 0.0, capacity)
    travel = crossing(history.travel, damage.peak(values), capacity) or np.inf
    last = case.loading.ends[len(protocol)]
    excursion, displacement = case.loading.locate(min(travel, last))
    crack = f"{{ excursion = {excursion}, displacement = {displacement:.3f} }}"

    lines = ["[[coupons]]"]
    if has_curve:
        write_curve(name, case, history, min(travel, last), travel <= last, rng)
        lines.append(f'file = "{name}.csv"')
    else:
        lines += [f'name = "{name}"', f"protocol = {list(protocol)}"]
    lines += [f'specimen = "{specimen}"', *(['edge = "gas-cut"'] if gas_cut else [])]
    return "\n".join([*lines, f"crack = {crack if travel <= last else 'false'}", ""])


def write_traverse(rng):
    """Three lines over a layer of the paper's mean yield stress, with one failed indent."""
    layer = TRUTH.gas_cut
    hard = (layer.yield_stress - PUBLISHED.intercept) / PUBLISHED.slope
    rows = ["Simulated traverse; not a measurement", "Line,Distance [mm],Hardness [HV0.3],Remark"]
    for line in (1, 2, 3):
        for distance in np.arange(0.1, 3.2, 0.2):
            vickers = 165 + (hard - 165) / (1 + np.exp((distance - layer.depth) / 0.02))
            reading = f"{vickers * rng.lognormal(0, 0.015):.0f},"
            failed = line == 2 and distance < 0.2
            rows.append(f"{line},{distance:.1f},{'251,failed' if failed else reading}")
    (FOLDER / "traverse.csv").write_text("\n".join(rows) + "\n", newline="\n")


def write_tensile(rng):
    """A mild steel's round coupon, with a yield plateau, from yield to its break."""
    peeq = np.append(0, np.geomspace(0.015, 3, 90))
    hardening = 190 * -np.expm1(-17 * (peeq - 0.015)) + 330 * ((peeq + 0.085) ** 0.6 - 0.1**0.6)
    law = Law.tabulated(205000, 0.3, peeq, np.append(365, 370.5 + hardening[1:]))
    shape = SHAPES["tensile-round"](50, 10, 60, 8, 16)
    drawn = Drawn(shape, [law], 1.0).go(0.2, reduction=REDUCTION)
    end = np.interp(REDUCTION, drawn.reduction[:, 0], drawn.strain)
    strain = np.append(np.linspace(0, 0.003, 40), np.linspace(0.003, end, 400)[1:])
    force = np.append(drawn.stress_at(strain)[:, 0], [0, 0]) * shape.area
    force += 0.0005 * force.max() * rng.normal(size=force.size)
    elongation = 50 * np.append(strain, end + np.array([0.001, 0.002]))
    rows = [f"{u:.5f},{f / 1000:.3f}" for u, f in zip(elongation, force, strict=True)]
    lines = [
        "Simulated tensile test; not a measurement",
        "Diameter [mm],10",
        "Gauge length [mm],50",
    ]
    lines += ["Extensometer [mm],Force [kN]", *rows]
    (FOLDER / "tensile.csv").write_text("\n".join(lines) + "\n", newline="\n")


def main():
    parts = [OPENING]
    for name, sizes in SPECIMENS.items():
        entries = "".join(f"{key} = {value!r}\n" for key, value in sizes.items())
        parts.append(f"[specimens.{name}]\n" + entries.replace("'", '"'))
    for name, test in TESTS.items():
        parts += [coupon(f"{name}_{i + 1}", *test, i == 0) for i in range(REPLICATES)]
    write_traverse(generator("traverse"))
    write_tensile(generator("tensile"))
    (FOLDER / "campaign.toml").write_text("\n".join(parts), newline="\n")


if __name__ == "__main__":
    main()

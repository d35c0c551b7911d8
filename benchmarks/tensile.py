"""Tensile tests through their necks: measured bars, CalculiX's coupons, the trigger and the mesh."""

import re
import tempfile
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

import numpy as np

import calibrate
from benchmarks.calculix import pull
from benchmarks.measure import command, shared
from calibrate.hardening.neck import Drawn
from calibrate.plasticity.law import Law
from calibrate.specimens import tensile
from calibrate.specimens.shape import mesh_of
from calibrate.specimens.shapes import TensileFlat, TensileRound

PEEQ = np.append(0, np.geomspace(2e-3, 3, 60))
KNOWN = {
    "Swift": 850 * (0.012 + PEEQ) ** 0.19,
    "Voce with a linear tail": 350 + 230 * (1 - np.exp(-14 * PEEQ)) + 260 * PEEQ,
    "Voce": 350 + 300 * (1 - np.exp(-6 * PEEQ)),
}
FLAT = TensileFlat(50, 12.5, 4, 75, 20, 20)


def without_pieces(path, folder):
    """A copy of a 42CrMoS4 file that says nothing of the broken pieces."""
    text = re.sub(r"(?m)^(Reduction of area|.* after fracture).*\n", "", path.read_text("utf-8"))
    (folder / path.name).write_text(text, "utf-8")
    return folder / path.name


def fitted(path, **reading):
    return calibrate.load(path, **reading).fit(progress=False)


def fracture_c(result):
    return result.parameters.to_dict()["fracture"]["C"]


def misfits(strain, measured, simulated):
    """In % of the peak: the root mean square along the strain, and the largest past 1 % strain."""
    misfit, weights = 100 * (simulated - measured) / measured.max(), np.gradient(strain)
    return np.sqrt(np.average(misfit**2, weights=weights)), np.abs(misfit[strain > 0.01]).max()


@contextmanager
def meshed(taper=1.0, fineness=1.0):
    """Every tensile coupon with its trigger or its fineness multiplied."""
    mesh_of.cache_clear()
    round_mesh, flat_mesh = TensileRound.mesh, TensileFlat.mesh
    with (
        patch.object(tensile, "TAPER", taper * tensile.TAPER),
        patch.object(TensileRound, "mesh", lambda s, f, d: round_mesh(s, fineness * f, d)),
        patch.object(TensileFlat, "mesh", lambda s, f, d: flat_mesh(s, fineness * f, d)),
    ):
        yield
    mesh_of.cache_clear()


def in_calculix(result, shape, taper=1.0):
    """The misfits of the exported table, run by CalculiX, against the test."""
    curve = result._data.coupons[0].measured
    x, y = np.array(curve.deformation), np.array(curve.load)
    stations = 1.12 * x[-1] * np.linspace(0, 1, 301)[1:] ** 1.3
    with meshed(taper):
        stations = stations[
            stations < x[-1] + 0.05 * (shape.parallel_length - shape.gauge_length) + 0.2
        ]
        found = pull(mesh_of(shape), [result.export("abaqus-table")], stations)
    simulated = np.interp(x, np.append(0, found.displacement), np.append(0, found.force))
    return misfits(x / shape.gauge_length, y, simulated)


def calculix_coupon(path, shape, stress, fineness=1.0, steps=240):
    """Write CalculiX's pull of a coupon with a known flow curve, up to a strain of 1 at its centre."""
    law = Law.tabulated(205000, 0.3, PEEQ, stress)
    own = tensile_end(shape, law)
    stations = np.append(np.geomspace(0.02, 0.3, 12), np.linspace(0.3, own, steps)[1:])
    found = pull(mesh_of(shape, fineness), [law], stations)
    rows = np.column_stack([found.displacement, found.force])[found.state[:, 1] < 1.05]
    header = "Simulated by CalculiX\nExtensometer [mm],Force [N]"
    np.savetxt(path, np.vstack([[0, 0], rows]), "%.7g", ",", header=header, comments="")
    return path


def tensile_end(shape, law):
    """The stroke at which the neck has lost 60 % of its section."""
    drawn = Drawn(shape, [law], 0.65).go(0.05, reduction=60)
    return 2 * (drawn.positions[-1, 0, :, 1].max() - drawn.mesh.nodes[:, 1].max())


def recovery(result, stress):
    """The largest error of the flow curve up to a strain of 0.8, in %."""
    flow, peeq = result.parameters.to_dict()["flow_curve"], np.linspace(0.002, 0.8, 400)
    found = np.interp(peeq, flow["plastic_strain"], flow["stress"])
    return 100 * np.abs(found / np.interp(peeq, PEEQ, stress) - 1).max()


def timed(path, folder, *flags):
    out = tempfile.mkdtemp(dir=folder)
    cost = command("run", path, "--out", out, *flags)
    return cost.seconds, calibrate.load_result(out)


def bars(folder):
    for path in sorted(shared("data", "tensile_42crmos4").glob("*.csv")):
        seconds, result = timed(path, folder)
        blind, coupon = fitted(without_pieces(path, folder)), result._data.coupons[0]
        x, y = np.array(coupon.measured.deformation), np.array(coupon.measured.load)
        own = misfits(x / 25, y, np.array(coupon.simulated))
        theirs = in_calculix(result, TensileRound(25, coupon.dimensions["diameter"], 30, 4, 8))
        proof = 100 * (result.tensile.iloc[1:, 1] / result.tensile.iloc[0, 1] - 1)
        print(
            f"{path.stem}: {seconds:.1f} s; misfit {own[0]:.2f} %, at most {own[1]:.2f}; in CalculiX "
            f"{theirs[0]:.2f}, at most {theirs[1]:.2f}; reduction {coupon.observed_reduction_of_area:.1f}, "
            f"blind {blind.coupons['predicted_reduction_of_area'][0]:.1f}; C {fracture_c(result):.3f}, "
            f"blind {fracture_c(blind):.3f}; cards' Rp0.2 {proof.round(2).tolist()} %",
            flush=True,
        )


def flats(folder):
    sizes = "--width", "12.5", "--thickness", "4", "--gauge-length", "50"
    for name, stress in KNOWN.items():
        seconds, result = timed(calculix_coupon(folder / "flat.csv", FLAT, stress), folder, *sizes)
        print(
            f"CalculiX's flat coupon, {name}: {recovery(result, stress):.2f} %, {seconds:.0f} s",
            flush=True,
        )
    path = shared("data", "machine_exports", "bluehill_en_steel_St1594.csv")
    for flags in ((), ("--clean", "spliced=true")):
        seconds, result = timed(path, folder, *flags)
        error = result.coupons["error_percent"][0]
        print(
            f"St1594 {flags}: {error:.2f} %, C {fracture_c(result):.3f}, {seconds:.0f} s",
            flush=True,
        )


def sensitivity(folder):
    paths = [shared("data", "tensile_42crmos4", f"{name}.csv") for name in ("46NT71", "46NTAT")]
    paths = [without_pieces(path, folder) for path in paths]
    for path in [*paths, shared("data", "machine_exports", "bluehill_en_steel_St1594.csv")]:
        base, moves = fracture_c(fitted(path)), {}
        for label, change in {"trigger": {"taper": 0.5}, "elements": {"fineness": 2}}.items():
            with meshed(**change):
                moves[f"half the {label}"] = fracture_c(fitted(path))
        longer = {"parallel_length": 45 if path in paths else 90}
        moves["a parallel length half as long again"] = fracture_c(fitted(path, dimensions=longer))
        print(
            f"{path.stem}:",
            "; ".join(f"{k} {c / base - 1:+.1%}" for k, c in moves.items()),
            flush=True,
        )


def main():
    with tempfile.TemporaryDirectory() as folder:
        for part in (bars, flats, sensitivity):
            part(Path(folder))

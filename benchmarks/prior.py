"""Learn the prior of cyclic hardening from the shared steels, and predict each heat without it."""

from functools import cache
from unittest.mock import patch

import numpy as np
import pandas as pd
from scipy.optimize import least_squares
from scipy.special import ndtri

import calibrate
from benchmarks.measure import SHARED
from calibrate.hardening import prior
from calibrate.plasticity.law import Law, pack
from calibrate.plasticity.strength import tensile_values
from calibrate.plasticity.uniaxial import uniaxial

HOT_ROLLED = ("S355_plate50", "S460_plate25", "S690_plate12")
PAIRS = (*HOT_ROLLED, "BCR295_corner")


def response(law):
    paths = [*prior.CYCLES, prior.CYCLES[1] / 2, np.linspace(0, 0.1, 31)[1:]]
    return np.concatenate([uniaxial(pack(law), path)[0][0] for path in paths])


@cache
def steels(folder):
    """Each steel's heat and law, its features, and the sizes that give its cycles at the common rates."""
    table, rows = pd.read_csv(folder / "steels.csv"), []
    for r in table.itertuples():
        law = Law(r.E_MPa, 0.3, r.sigma0, r.Q, r.b, (r.C1, r.C2), (r.gamma1, r.gamma2), r.D, r.a)
        proof, seen = prior.proof_stress(law), response(law)
        found = least_squares(
            lambda x, proof=proof, seen=seen: response(prior.law_of(proof * x)) - seen,
            [1, 0.3, 0.3, 0.3, 0.3],
        )
        rows.append((r.name, r.heat, law, prior.features(law), found.x))
    return pd.DataFrame(rows, columns=["name", "heat", "law", "features", "sizes"])


def learn(folder, without=None):
    """Least squares in which each heat counts once."""
    table = steels(folder).query("heat != @without")
    weights = table.groupby("heat")["heat"].transform("size").to_numpy()[:, None] ** -0.5
    return np.linalg.lstsq(*(weights * np.vstack(table[c]) for c in ("features", "sizes")))[0]


def left_out(folder, name):
    """Within this block, the prior has never seen that steel's heat."""
    heat = steels(folder).set_index("name")["heat"][name]
    return patch.object(prior, "WEIGHTS", learn(folder, heat))


def cyclic_error(folder, name, parameters):
    cycles = calibrate.load(folder / f"{name}_cyclic.csv")
    return cycles.fit(hardening=parameters, progress=False).coupons["error_percent"][0]


def pair_errors(folder, name):
    """Of the measured cycles in %: from the tensile curve, from its two strengths, and with no prior."""
    tension = folder / f"{name}_tension.csv"
    seen = calibrate.inspect(tension)
    stress = seen.to_frame().eval("true_stress * exp(-true_strain)").max()
    with left_out(folder, name):
        results = [
            calibrate.load(tension).fit(progress=False),
            calibrate.estimate(
                seen.to_dict()["properties"]["proof_stress"], stress, progress=False
            ),
            calibrate.load(tension).fit(progress=False, prior=False),
        ]
    return [cyclic_error(folder, name, result.parameters) for result in results]


def sm490a(folder):
    """The notched bars' cracks, predicted from the plate's two strengths and its reduction of area."""
    row = pd.read_csv(folder / "steels.csv").set_index("name").loc["SM490A_flange"]
    strength = tensile_values(steels(folder).set_index("name")["law"][row.name])["tensile_strength"]
    with left_out(folder, row.name):
        reduction = -100 * np.expm1(-row.fracture_strain)
        guess = calibrate.estimate(row.yield_MPa, strength, reduction, progress=False).parameters
    fracture = guess.to_dict()["fracture"]
    fixed = {name: fracture[name] for name in ("C", "beta", "kappa", "lambda", "dispersion")}
    bars = calibrate.load(folder.parent / "sm490a" / "campaign.toml")
    print(
        f"SM490A from a certificate: C {fracture['C']:.3f}, in {np.round(fracture['intervals']['C'], 3)}"
    )
    for label, hardening in (("estimated", guess), ("the bars' own", None)):
        result = bars.fit(hardening=hardening, fixed=fixed, progress=False)
        logs = (
            ndtri(result.coupons.groupby("group")["probability_at_end"].median())
            * fixed["dispersion"]
        )
        print(
            f"  with {label} hardening: ln D at the cracks has an RMS of {np.sqrt(np.mean(logs**2)):.2f}"
        )
        print(
            f"  misses in %: {result.cracks.set_index('group')['miss_percent'].round().to_dict()}"
        )


def main():
    folder = SHARED / "data" / "steels"
    print(f"Weights:\n{np.array2string(learn(folder), precision=4, separator=', ')}")
    errors = []
    for steel in steels(folder).itertuples():
        with left_out(folder, steel.name):
            own, guessed = response(steel.law), response(prior.cyclic_law(steel.law))
        errors.append(100 * np.linalg.norm(guessed - own) / np.linalg.norm(own))
    print(f"The table's own laws, by heat: mean {np.mean(errors):.1f} %, worst {max(errors):.1f} %")
    found = {name: pair_errors(folder, name) for name in PAIRS}
    found["Mean of the hot-rolled"] = np.mean([found[name] for name in HOT_ROLLED], axis=0)
    for name, (tension, certificate, alone) in found.items():
        print(
            f"{name}: tension {tension:.1f} %, estimate {certificate:.1f} %, no prior {alone:.1f} %"
        )
    sm490a(folder)

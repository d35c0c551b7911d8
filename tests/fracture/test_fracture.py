import json
import math

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import differential_evolution
from simulated import write

import calibrate
from benchmarks.coverage import BARS, DAMAGE, LAW, CrackSimulator
from calibrate import InputError
from calibrate.coupons.crack import Crack
from calibrate.fracture.damage import SpecimenDamage
from calibrate.fracture.fit import base_weights, fit_fracture
from calibrate.fracture.likelihood import Likelihood, log_probability_between
from calibrate.fracture.models import MODELS
from calibrate.fracture.observation import observe
from calibrate.fracture.probes import probes_of
from calibrate.runtime.work import Work
from calibrate.specimens.meshing import mesh_of
from calibrate.specimens.shapes import NotchedRound
from calibrate.specimens.simulation import Simulation

BAR = NotchedRound(25, 12, 6, 2)


@pytest.fixture(scope="module")
def simulator():
    return CrackSimulator(BARS, Work())


def fitted(likelihood, **fixed):
    return fit_fracture(likelihood, fixed, base_weights(likelihood))


def test_repeated_campaigns_recover_c_without_visible_bias(simulator):
    fits = [fitted(simulator.campaign(np.random.default_rng(seed))) for seed in range(40)]
    found = np.array([fit.values["C"] for fit in fits])
    assert found.mean() == pytest.approx(DAMAGE["C"], rel=0.05)
    assert np.median([fit.errors["C"] for fit in fits]) == pytest.approx(found.std(), rel=0.5)
    assert all(list(fit.held) == ["kappa"] for fit in fits)


def test_the_fit_is_the_global_optimum(simulator):
    likelihood, names = (
        simulator.campaign(np.random.default_rng(1)),
        ("C", "beta", "lambda", "dispersion"),
    )

    def cost(x):
        return -likelihood.each(DAMAGE | dict(zip(names, x, strict=True))).sum()

    best = differential_evolution(
        cost, [(0.05, 1), (0.3, 4), (0, 1.5), (0.03, 0.6)], seed=0, popsize=8, tol=1e-3
    )
    assert fitted(likelihood).log_likelihood >= -best.fun - 0.02


def test_the_likelihood_is_scipys_censored_lognormal(simulator):
    likelihood = simulator.campaign(np.random.default_rng(2))
    assert not likelihood.cracked.all()
    shape = {name: DAMAGE[name] for name in ("beta", "kappa", "lambda")}
    fit = fitted(likelihood, **shape)
    ends = likelihood.log_peaks(fit.values | {"C": 1.0})
    data = stats.CensoredData(interval=ends[likelihood.cracked], right=ends[~likelihood.cracked, 0])
    mean, spread = stats.norm.fit(data)
    assert (fit.values["C"], fit.values["dispersion"]) == pytest.approx(
        (math.exp(-mean), spread), rel=0.01
    )
    assert log_probability_between(np.array(40.0), np.array(41.0)) == pytest.approx(
        stats.norm.logsf(40)
    )


def test_what_the_data_cannot_identify_is_held(simulator):
    pulls = Likelihood(MODELS["swdm"], simulator.campaign(np.random.default_rng(0))._groups[:2])
    fit = fitted(pulls)
    assert {name: fit.values[name] for name in fit.held} == {
        "beta": 1.3,
        "kappa": 0.33,
        "lambda": 0.22,
    }
    one = fit_fracture(pulls, {}, np.eye(8)[0])
    assert one.free == ["C"] and "dispersion" in one.held


def test_windows():
    cycles = (0.6, 0.0, 0.6, 0.0, 2.0)
    for targets, crack, window in [
        ((2.0,), Crack(1, 1.5), (1.485, 1.515)),
        (cycles, Crack(3, 0.4), (1.2, 1.8)),
        (cycles, Crack(3, 0.65), (1.2, 1.85)),  # the excursion ran on
        (cycles, Crack(5, 0.5), (2.4, 3.15)),
        (cycles, Crack(5, 1.5), (3.885, 3.915)),
        (cycles, None, (4.4, math.inf)),
    ]:
        seen = observe("a", BAR, False, targets, crack)
        assert (seen.start, seen.end) == pytest.approx(window)
    with pytest.raises(InputError, match="compression"):
        observe("a", BAR, False, cycles, Crack(2, 0.3))


def test_a_characteristic_length_reads_a_linear_field_exactly():
    mesh = mesh_of(BAR)
    distance = mesh.nodes[mesh.cells, 0].mean(axis=1)
    on_section = mesh.chain == 0
    for field, expected in ((distance, 3 - 0.8), (3 - distance, 3 - 0.4)):
        read = probes_of(mesh, 0.8).read((field * on_section)[None])
        assert read.max() == pytest.approx(expected, abs=2e-3)
    with pytest.raises(InputError, match="does not fit"):
        probes_of(mesh, 7.0)


def test_a_characteristic_length_delays_a_crack_at_a_surface():
    mesh = mesh_of(NotchedRound(25, 12, 6, 0.2))
    history = Simulation(mesh, [LAW]).follow([0.2])
    peaks = [
        SpecimenDamage.of(MODELS["swdm"], history, mesh, length).peak(DAMAGE)[-1]
        for length in (0, 0.15, 0.5)
    ]
    assert peaks[0] > peaks[1] > 1.5 * peaks[2]


@pytest.mark.parametrize(("radius", "warns"), [(0.6, True), (2, False)])
def test_a_crack_that_may_depend_on_the_mesh_is_a_warning(radius, warns):
    coupon = {"name": "a", "specimen": "s", "edge": "gas-cut", "protocol": [1]}
    plan = {
        "fracture": {"fixed": {"C": 0.3}},
        "gas_cut": {"yield_stress": 1163, "depth": 1},
        "specimens": {"s": {"shape": "notched-round", **vars(NotchedRound(25, 12, 6, radius))}},
        "coupons": [coupon | {"crack": {"excursion": 1, "displacement": 0.87}}],
    }
    result = calibrate.load(plan).fit(hardening="SN490B", progress=False)
    assert result.cracks["site"].tolist() == ["gas-cut layer"]
    assert any("Halving the element size" in text for text in result.warnings) == warns


def test_two_explanations_of_the_cracks_are_both_reported(simulator):
    fits = (fitted(simulator.campaign(np.random.default_rng(seed))) for seed in range(100))
    fit = next(fit for fit in fits if fit.rivals)
    assert fit.rivals[0]["C"] > 1.3 * fit.values["C"]
    assert fit.rivals[0]["lambda"] > fit.values["lambda"] + 0.3


def test_coffin_manson_with_run_outs(tmp_path, cli):
    rng = np.random.default_rng(0)
    amplitude = np.repeat([0.004, 0.008, 0.016, 0.032], 50)
    life = 0.5 * (amplitude / 0.3) ** (1 / -0.5) * rng.lognormal(0, 0.3, 200)
    header = "Strain range [%],Reversals,Run-out"
    write(tmp_path / "a.csv", header, 200 * amplitude, 2 * np.minimum(life, 2500), life > 2500)
    found = json.loads(cli("fatigue", "a.csv", "--json", "--plot", "a.png").stdout)
    assert (life > 2500).sum() > 20
    for name, truth in (("coefficient", 0.3), ("exponent", -0.5), ("dispersion", 0.3)):
        assert found[name] == pytest.approx(truth, rel=0.1)
        assert found["intervals"][name][0] < found[name] < found["intervals"][name][1]

    # Without run-outs it is a linear regression, whose interval is known exactly.
    x, y = np.log(amplitude[::20]), np.log(life[::20])
    line = stats.linregress(x, y)
    found = calibrate.fatigue(
        write(tmp_path / "a.csv", "Amplitude,Cycles", np.exp(x), np.exp(y))
    ).to_dict()
    exact = 1 / (line.slope + np.array([1, -1]) * stats.t.ppf(0.95, 8) * line.stderr)
    assert found["intervals"]["exponent"] == pytest.approx(exact, rel=2e-3)

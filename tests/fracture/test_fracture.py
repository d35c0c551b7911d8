import json
import math

import numpy as np
import pytest
from scipy import integrate, stats
from scipy.optimize import differential_evolution
from simulated import write

import calibrate
from benchmarks.coverage import BARS, DAMAGE, LAW, CrackSimulator
from calibrate import InputError
from calibrate.coupons.crack import Crack
from calibrate.fracture.bundle import Bundle
from calibrate.fracture.damage import SpecimenDamage
from calibrate.fracture.estimator import Estimator
from calibrate.fracture.evidence import Evidence, base_weights
from calibrate.fracture.fit import fit_fracture
from calibrate.fracture.intervals import Doubt, add_intervals
from calibrate.fracture.likelihood import Likelihood
from calibrate.fracture.models import MODELS, Constant
from calibrate.fracture.observation import observe
from calibrate.fracture.probes import probes_of
from calibrate.fracture.shared_error import log_likelihoods
from calibrate.runtime.work import Work
from calibrate.solver.simulation import Simulation
from calibrate.solver.sites import sites_of
from calibrate.specimens.shape import mesh_of
from calibrate.specimens.shapes import NotchedRound

BAR = NotchedRound(25, 12, 6, 2)


@pytest.fixture(scope="module")
def simulator():
    return CrackSimulator(BARS, Work())


def fitted(likelihood, **fixed):
    return fit_fracture(likelihood, fixed, base_weights(likelihood))


def test_repeated_campaigns_recover_c_and_both_spreads(simulator):
    fits = [fitted(simulator.campaign(np.random.default_rng(seed))) for seed in range(16)]
    for name, tolerance in (("C", 0.15), ("scatter", 0.15), ("model_error", 0.3)):
        found = np.median([fit.values[name] for fit in fits])
        assert found == pytest.approx(DAMAGE[name], rel=tolerance), name
    assert all("kappa" in fit.held and "model_error" not in fit.held for fit in fits)


def test_the_fit_is_the_global_optimum(simulator):
    likelihood = simulator.campaign(np.random.default_rng(1))
    evidence, names = (
        Evidence(likelihood, base_weights(likelihood)),
        ("C", "beta", "lambda", "scatter"),
    )

    def cost(x):
        return -evidence.each(DAMAGE | dict(zip(names, x, strict=True))).sum()

    best = differential_evolution(
        cost, [(0.05, 1), (0.8, 4), (0, 1.5), (0.03, 0.6)], seed=0, popsize=8, tol=1e-3
    )
    assert fitted(likelihood, model_error=DAMAGE["model_error"]).log_likelihood >= -best.fun - 0.02


def test_with_no_model_error_the_likelihood_is_scipys_censored_lognormal(simulator):
    likelihood = simulator.campaign(np.random.default_rng(2), DAMAGE | {"C": 0.17})
    assert not likelihood.cracked.all()
    shape = {name: DAMAGE[name] for name in ("beta", "kappa", "lambda")}
    fit = fitted(likelihood, **shape, model_error=0.0)
    ends = likelihood.log_peaks(fit.values | {"C": 1.0})
    data = stats.CensoredData(interval=ends[likelihood.cracked], right=ends[~likelihood.cracked, 0])
    mean, spread = stats.norm.fit(data)
    assert (fit.values["C"], fit.values["dispersion"]) == pytest.approx(
        (math.exp(-mean), spread), rel=0.01
    )


@pytest.mark.parametrize(("scatter", "model_error"), [(0.07, 0.16), (0.01, 0.5), (0.3, 0.02)])
def test_the_shared_error_is_integrated_out_as_quadpack_does(scatter, model_error):
    windows = np.array([[0.1, 0.35], [0.2, 0.22], [0.15, np.inf], [0.19, 0.4]])
    weights = np.array([1, 0.5, 1, 1.5])

    def integrand(offset):
        low, high = stats.norm.cdf(windows, offset, scatter).T
        return stats.norm.pdf(offset, 0, model_error) * np.prod((high - low) ** weights)

    expected = integrate.quad(integrand, -2, 2, points=[-0.1, 0, 0.1, 0.2, 0.3], epsabs=0)[0]
    found = log_likelihoods(windows, weights, np.array([0, 4]), scatter, model_error)
    assert found == pytest.approx([math.log(expected)], abs=1e-6)
    far = log_likelihoods(np.array([[40.0, np.inf]]), np.ones(1), np.array([0, 1]), 1.0, 0.1)
    assert far == pytest.approx([stats.norm.logsf(40, 0, math.hypot(1, 0.1))])


def test_pulls_give_the_textbook_analysis_of_variance():
    radii = (1.5, 2, 3, 4, 6, 8)
    pulls = CrackSimulator([(NotchedRound(25, 12, 6, r), None) for r in radii], Work())
    likelihood = pulls.campaign(np.random.default_rng(3))
    fit = fitted(likelihood)
    add_intervals(fit, Work())
    logs = likelihood.log_peaks(fit.values | {"C": 1.0}).mean(axis=1).reshape(6, 4)
    means, within = logs.mean(axis=1), logs.var(axis=1, ddof=1).mean()
    assert fit.values["scatter"] ** 2 == pytest.approx(within, rel=0.03)
    assert fit.values["model_error"] ** 2 == pytest.approx(means.var(ddof=1) - within / 4, rel=0.03)
    student = stats.t.interval(0.9, 5, -means.mean(), stats.sem(means))
    assert fit.intervals["C"] == pytest.approx(np.exp(student), rel=0.005)
    # A new coupon of a new kind: the mean's variance, a kind's, and the rest of the scatter.
    spread = math.sqrt(means.var(ddof=1) * 7 / 6 + within * 3 / 4)
    (margin,) = Doubt(fit).margins(lambda values: np.log(values["C"]))
    assert stats.t.ppf(0.95, 23) < margin / spread < stats.t.ppf(0.95, 5)


def test_what_the_data_cannot_identify_is_held(simulator):
    pulls = Likelihood(MODELS["swdm"], simulator.campaign(np.random.default_rng(0))._groups[:2])
    fit = fitted(pulls)
    assert {name: fit.values[name] for name in fit.held if name != "model_error"} == {
        "beta": 1.3,
        "kappa": 0.33,
        "lambda": 0.22,
    }
    assert "model_error" in fit.held and fit.values["model_error"] >= 0.16
    one = fit_fracture(pulls, {}, np.eye(8)[0])
    assert one.free == ["C"] and one.values["dispersion"] == math.hypot(0.07, 0.16)


def test_few_kinds_that_disagree_raise_the_assumed_error(simulator):
    wild = DAMAGE | {"model_error": 0.5}
    pulls = Likelihood(
        MODELS["swdm"], simulator.campaign(np.random.default_rng(3), wild)._groups[:2]
    )
    fit = fitted(pulls)
    assert fit.values["model_error"] > 0.25 and "raised" in fit.held["model_error"]


@pytest.mark.parametrize("part", [{}, {"scatter": 0.12}, {"model_error": 0.0}])
def test_a_fixed_dispersion_is_still_the_root_sum_of_squares(simulator, part):
    found = fitted(simulator.campaign(np.random.default_rng(0)), dispersion=0.2, **part).values
    assert found["dispersion"] == 0.2 and part.items() <= found.items()
    assert math.hypot(found["scatter"], found["model_error"]) == pytest.approx(0.2)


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


@pytest.mark.parametrize("length", [0.0, 0.2])
@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
def test_specimens_read_together_give_what_each_gives_alone(model, length):
    values = {name: constant.held for name, constant in model.constants.items()}
    specimens, moments = [], []
    for depth, targets in ((0.0, [1.0]), (0.5, [0.3, -0.2, 0.4]), (0.0, [0.2, 0.0, 0.6])):
        mesh = mesh_of(BAR, 0.5, depth)
        history = Simulation(mesh, [LAW, LAW]).follow(targets)
        specimens.append(SpecimenDamage.of(model, history, mesh, length))
        moments.append(history.travel[-1] * np.array([0, 0.37, 0.81, 1, 1.1]))
    alone = [
        [np.interp(travels, each.travel, peaks) for peaks in each.unit_peaks(values)]
        for each, travels in zip(specimens, moments, strict=True)
    ]
    together = Bundle(specimens, moments).unit_peaks(values)
    assert together == pytest.approx(np.hstack(alone), rel=1e-9)
    assert together[1, 9] > 0 == together[1, 4]  # only the second has a layer


def test_a_characteristic_length_reads_a_linear_field_exactly():
    mesh = mesh_of(BAR)
    distance, height, _ = sites_of(mesh).positions.T
    on_section = height == 0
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


@pytest.mark.parametrize(("radius", "warns"), [(0.13, True), (2, False)])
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


def test_a_crack_at_the_turn_of_a_cycle_is_no_error_of_the_mesh():
    """Each C tips the crack to one side of a cycle's end or the other."""
    coupon = {"name": "a", "specimen": "s", "protocol": [0.7, 0] * 6, "crack": False}
    campaign = calibrate.load(
        {"specimens": {"s": {"shape": "notched-round", **vars(BAR)}}, "coupons": [coupon]}
    )
    cracks = set()
    for c in np.geomspace(0.2, 0.3, 30).tolist():
        result = campaign.fit(
            hardening="SN490B", fixed={"C": c, "dispersion": 0.15}, progress=False
        )
        assert not any("Halving the element size" in text for text in result.warnings)
        cracks.add(result.cracks["predicted_excursion"][0])
    assert len(cracks) > 1


def test_an_interval_spans_a_second_peak_beyond_a_valley():
    def each(values):
        return np.array([max(-((values["x"] - 1) ** 2), -0.5 - (values["x"] - 6) ** 2)])

    estimator = Estimator(each, {"x": Constant(0, -10, 10)})
    ends = estimator.interval({"x": 1}, ["x"], "x", [2, 2], 0.5, [{"x": 6}])
    assert ends == pytest.approx((0, 6 + math.sqrt(0.5)), abs=0.03)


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

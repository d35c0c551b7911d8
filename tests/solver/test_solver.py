"""The solver on meshes that no shape made, against closed forms."""

from dataclasses import replace

import numpy as np
import pytest
from simulated import STEEL

import calibrate
from calibrate.campaign.published import published
from calibrate.fracture.case import BAR_REFINEMENT
from calibrate.fracture.damage import SpecimenDamage
from calibrate.fracture.models import MODELS
from calibrate.plasticity.law import Law
from calibrate.solver.banded import check_integers
from calibrate.solver.element import NODES
from calibrate.solver.mesh import Mesh
from calibrate.solver.model import model_of
from calibrate.solver.simulation import Simulation
from calibrate.solver.sites import sites_of
from calibrate.specimens.section import Patch, joined, revolve
from calibrate.specimens.shape import mesh_of
from calibrate.specimens.shapes import GroovedPlate, NotchedPlate, NotchedRound, TensileRound

LAW = published("SN490B").law()
ELASTIC = Law(205000, 0.3, 1e4, 0, 0)
BAR = NotchedRound(25, 12, 6, 2)


def one_cell(dimension, **supports):
    nodes = (NODES[dimension] + 1) / 2
    cells, driven = np.arange(len(nodes))[None], np.flatnonzero(nodes[:, 1] == 1)
    return Mesh(nodes, cells, np.zeros(1, int), driven, **supports)


@pytest.mark.parametrize(
    ("mesh", "length", "section"),
    [
        (one_cell(2, mirrors=(1,)), 2, np.pi),
        (one_cell(3, mirrors=(0, 1, 2)), 2, 4),
        (one_cell(3, held=NODES[3] == -1), 1, 1),
    ],
)
def test_one_cell_is_a_uniaxial_test(mesh, length, section):
    history = Simulation(mesh, [LAW], refinement=2).follow(length * np.array([0.15, -0.1, 0.3]))
    strain = np.log1p(history.displacement / length)
    stress = STEEL.stress(strain)
    area = section * np.exp(-strain + (1 - 2 * LAW.poisson) * stress / LAW.E)
    assert history.force == pytest.approx(stress * area, abs=1e-3 * history.force.max())
    assert history.triaxiality[-1] == pytest.approx(1 / 3, abs=2e-3)


def test_a_mesh_in_any_order_gives_the_same_in_as_narrow_a_band():
    mesh, rng = mesh_of(NotchedPlate(50, 30, 8, 20, 5), 1.0, 1.0), np.random.default_rng(0)
    nodes, cells = rng.permutation(len(mesh.nodes)), rng.permutation(len(mesh.cells))
    new = np.argsort(nodes)
    shuffled = Mesh(
        mesh.nodes[nodes],
        new[mesh.cells[cells]],
        mesh.material[cells],
        new[mesh.driven],
        mesh.mirrors,
    )
    laws = [LAW, replace(LAW, sigma0=1163)]
    first, second = (Simulation(each, laws).follow([1.0]) for each in (mesh, shuffled))
    assert second.force[-1] == pytest.approx(first.force[-1], rel=1e-3)
    assert second.peeq[-1].max() == pytest.approx(first.peeq[-1].max(), rel=5e-3)
    assert model_of(shuffled).bandwidth < 2 * model_of(mesh).bandwidth


def test_an_inverted_cell_is_refused():
    mesh = one_cell(3, mirrors=(0, 1, 2))
    with pytest.raises(calibrate.SolverError, match="could not be meshed"):
        Simulation(replace(mesh, nodes=mesh.nodes * [-1, 1, 1]), [LAW])


def lined_tube(cells):
    """A tube from radius 1 to 3 and 2 long, whose bore cannot move."""
    radii, heights = np.linspace(1, 3, 2 * cells + 1), np.linspace(0, 1, 3)
    mesh = revolve(joined([Patch(np.dstack(np.meshgrid(radii, heights)))]))
    return replace(mesh, held=(mesh.nodes[:, :1] == 1) & [True, False])


def test_stress_at_a_surface_converges_to_lames_in_second_order():
    """The radial displacement is A (r - 1 / r), and the outer face is free."""
    mu, strain = ELASTIC.E / 2.6, 1e-7
    lame = 1.5 * mu
    a = -lame * strain / (2 * lame + 2 * mu * (1 + 1 / 9))
    mean = lame * (2 * a + strain)
    force = 8 * np.pi * (mean + 2 * mu * strain)
    at_bore = mean + 2 * mu * np.array([2 * a, 0, strain])
    triaxiality = at_bore.mean() / np.sqrt(1.5 * at_bore.var() * 3)
    errors = []
    for cells in (16, 32, 64):
        mesh = lined_tube(cells)
        history = Simulation(mesh, [ELASTIC]).follow([2 * strain])
        assert history.force[-1] == pytest.approx(force, rel=1e-6)
        errors.append(history.triaxiality[-1, sites_of(mesh).nearest((1, 0, 0))] - triaxiality)
    assert -np.diff(np.log2(np.abs(errors))) == pytest.approx(2, abs=0.2)


def test_a_bar_converges_in_fourth_order_while_elastic_and_in_second_through_its_neck():
    law, found = Law(205000, 0.3, 350, 300, 6), []
    for fineness in (1, 2, 4):
        simulation = Simulation(mesh_of(BAR, fineness), [law], refinement=4)
        end = simulation.follow([0.8])
        found.append(
            [simulation.stiffness, end.contraction[-1], end.peeq[-1, 0], end.triaxiality[-1, 0]]
        )
    first, second = np.abs(np.diff(found, axis=0))
    orders = np.log2(first / second)
    assert orders[0] == pytest.approx(4, abs=0.4) and orders[1:].min() > 1.8


def test_neighbours_give_the_slopes_that_separate_solutions_give():
    mesh, targets, rows = mesh_of(BAR, 0.5), [0.4, -0.3, 0.6], np.linspace(0, 2.0, 100)
    changes = [
        lambda k: replace(LAW, sigma0=k * LAW.sigma0),
        lambda k: replace(LAW, b=k * LAW.b),
        lambda k: replace(LAW, gamma=(k * LAW.gamma[0], LAW.gamma[1])),
    ]

    def forces(law, neighbours=()):
        simulation = Simulation(mesh, [law], 4, "force", neighbours)
        return simulation.follow(targets).sample(simulation.forces, rows).T

    own, *near = forces(LAW, [[change(1 + 1e-6)] for change in changes])
    for change, force in zip(changes, near, strict=True):
        expected = (forces(change(1.1))[0] - forces(change(0.9))[0]) / 0.2
        assert np.linalg.norm((force - own) / 1e-6 - expected) < 0.03 * np.linalg.norm(expected)


@pytest.mark.parametrize("shape", [BAR, TensileRound(50, 10, 60, 8, 16)])
@pytest.mark.parametrize("jog", [1e-7, 1e-5, 1e-3])
def test_a_tiny_reversal_is_elastic_and_leaves_no_trace(shape, jog):
    plain, jogged = (Simulation(mesh_of(shape), [LAW], keeps="force") for _ in range(2))
    expected, found = plain.follow([0.3, 0.6]), jogged.follow([0.3, 0.3 - jog, 0.3 + jog, 0.6])
    steepest = 1.1 * plain.stiffness * np.diff(found.travel)
    assert np.all(np.abs(np.diff(found.force)) < steepest + 1e-3 * found.force.max())
    assert found.force[-1] == pytest.approx(expected.force[-1], rel=2e-3)


def test_a_deep_groove_reaches_the_slip_line_load():
    """Hill's limit load of a plane-strain circular notch. A mesh that locked would exceed it."""
    groove = GroovedPlate(gauge_length=20, width=60, thickness=12, ligament=2, notch_radius=1)
    law = Law(500000, 0.3, 30, 0, 0)
    history = Simulation(mesh_of(groove), [law]).follow([0.003])
    limit = groove.area * 2 * law.sigma0 / np.sqrt(3) * 2 * np.log(2)
    assert history.force.max() == pytest.approx(limit, rel=0.02)
    assert abs(history.lode[-1, 0]) < 0.1


def test_damage_converges_as_steps_shrink():
    """This steel flows while its stress passes through zero, where triaxiality must be bounded."""
    mesh, values, peaks = mesh_of(BAR, 0.5), published("SN490B").damage_values(), []
    for refinement in BAR_REFINEMENT * np.array([1, 2, 4, 8]):
        history = Simulation(mesh, [LAW], refinement).follow([0.3, -0.3] * 3 + [0.3])
        peaks.append(SpecimenDamage.of(MODELS["swdm"], history, mesh, 0.0).peak(values)[-1])
    assert np.abs(history.triaxiality[1:][np.diff(history.peeq, axis=0) > 0]).max() > 3
    changes = np.abs(np.diff(peaks)) / peaks[-1]
    assert changes[0] > changes[1] > changes[2] and changes[2] < 0.01
    assert peaks[0] == pytest.approx(peaks[-1], rel=0.03)


def test_a_lapack_with_other_integers_is_refused():
    for integer in ("int", "int64_t", "__pyx_t_5scipy_6linalg_13cython_lapack_blas_int"):
        check_integers(f"void (char *, {integer} *, {integer} *)", "little")
    for integer, order in (("short", "little"), ("int", "big")):
        with pytest.raises(calibrate.SolverError, match="LAPACK"):
            check_integers(f"void (char *, {integer} *, {integer} *)", order)

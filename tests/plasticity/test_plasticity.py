import numpy as np
import pytest
from scipy.integrate import solve_ivp
from simulated import path_through

from calibrate.plasticity.law import Law, pack
from calibrate.plasticity.uniaxial import uniaxial

LAWS = [
    Law(205000, 0.3, 350, 300, 6),
    Law(205000, 0.3, 300, 0, 0, (2000,), (0,)),
    Law(205000, 0.3, 172.4, 132.9, 9.5, (59349, 1011.2), (242.5, 2.5)),
    Law(200000, 0.3, 400, -80, 4, (9e4, 2e4, 3e3, 400), (900, 200, 30, 1)),
    Law(195577, 0.3, 335.3, 107.2, 17.2, (20060,), (138,), D=110.8, a=197.2),
]


@pytest.mark.parametrize("law", LAWS)
def test_one_large_step_lands_on_the_closed_form(law):
    for peeq in (1e-4, 0.02, 0.8):
        expected = float(law.flow_stress(np.array(peeq)))
        stress, plastic = uniaxial(pack(law), np.array([peeq + expected / law.E]))
        assert (stress[0, 0], plastic[0, 0]) == pytest.approx((expected, peeq), rel=1e-5)


@pytest.mark.parametrize("law", LAWS)
def test_cycles_match_a_general_ode_solver(law):
    """The rate equations are integrated in plastic strain, with no return mapping."""
    moduli, rates = np.array(law.C), np.array(law.gamma)
    back, peeq, plastic, strains, stresses = np.zeros(len(law.C)), 0.0, 0.0, [], []
    for change in (0.02, -0.035, 0.01, -0.004, 0.06):
        sign = np.sign(change)
        if back.size:
            rate = lambda p, alpha, s=sign: moduli * s - rates * alpha  # noqa: E731
            back = solve_ivp(rate, (0, abs(change)), back, rtol=1e-10, atol=1e-9).y[:, -1]
        peeq, plastic = peeq + abs(change), plastic + change
        radius = (
            law.sigma0 + law.Q * (1 - np.exp(-law.b * peeq)) - law.D * (1 - np.exp(-law.a * peeq))
        )
        stresses.append(back.sum() + sign * radius)
        strains.append(plastic + stresses[-1] / law.E)
    found = uniaxial(pack(law), path_through(*strains, rows=7))[0][0, 7::7]
    assert found == pytest.approx(stresses, abs=1e-3)

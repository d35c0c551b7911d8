"""Cards and laws, run in OpenSees and NEML."""

import ast
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from cards import FOUR, ISOTROPIC, UPDATED, blocks, data_lines, fractured, prose, steel
from simulated import STEEL, path_through

import calibrate

OPENSEES = """
import sys, numpy as np
exec(open("card.py").read())
strain, stress = np.loadtxt("strain.txt"), []
ops.testUniaxialMaterial(1)
for value in strain:
    ops.setStrain(value)
    stress.append(ops.getStress())
ops.model("basic", "-ndm", 3, "-ndf", 3)
corners = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)]
ops.timeSeries("Path", 1, "-dt", 1.0, "-values", *strain, strain[-1])
ops.pattern("Plain", 1, 1)
for tag, corner in enumerate(corners, 1):
    ops.node(tag, *map(float, corner))
    ops.fix(tag, *(1 - c for c in corner))
    if corner[2]:
        ops.sp(tag, 3, 1.0)
ops.element("stdBrick", 1, *range(1, 9), 1)
ops.constraints("Transformation"), ops.system("FullGeneral"), ops.numberer("Plain")
ops.test("NormDispIncr", 1e-11, 200), ops.algorithm("KrylovNewton"), ops.integrator("LoadControl", 1.0)
ops.analysis("Static")
solid = [0.0]
for _ in strain[1:]:
    assert ops.analyze(1) == 0
    solid.append(ops.eleResponse(1, "stresses")[2])
np.savetxt("stress.txt", [stress, solid])
"""


@pytest.mark.parametrize("constants", [steel(), UPDATED, FOUR, ISOTROPIC, STEEL])
def test_opensees_gives_our_curve(need, tmp_path, constants):
    need("openseespy", module=True)
    strain = path_through(0.01, -0.02, 0.04, -0.04, rows=150)
    np.savetxt(tmp_path / "strain.txt", strain)
    card = constants.export("opensees", tmp_path / "card.py")
    subprocess.run([sys.executable, "-c", OPENSEES], cwd=tmp_path, check=True)
    (fibre, solid), ours = np.loadtxt(tmp_path / "stress.txt"), constants.stress(strain)
    assert solid == pytest.approx(ours, abs=0.005 * ours.max())
    # UVCuniaxial is wrong where the steel yields back before its stress has crossed zero.
    early = (ours * np.diff(strain, prepend=0) < 0) & (
        "UVCuniaxial returns" in " ".join(card.replace("#", "").split())
    )
    assert fibre[~early] == pytest.approx(ours[~early], abs=0.005 * ours.max())
    assert early.mean() < 0.1


def test_tcl_has_the_arguments_of_python():
    call = ast.parse(UPDATED.export("opensees")).body[1].value
    assert data_lines(UPDATED.export("opensees-tcl"), "#")[0].split()[1:] == [
        str(a.value) for a in call.args
    ]


TCL = """
model basic -ndm 3 -ndf 3
source card.tcl
set tag 0
foreach {x y z} {0 0 0  1 0 0  1 1 0  0 1 0  0 0 1  1 0 1  1 1 1  0 1 1} {
    node [incr tag] $x $y $z
    fix $tag [expr {1 - $x}] [expr {1 - $y}] [expr {1 - $z}]
}
element stdBrick 1 1 2 3 4 5 6 7 8 $material
timeSeries Path 1 -dt 1.0 -values [concat $strain [lindex $strain end]]
pattern Plain 1 1 {foreach top {5 6 7 8} {sp $top 3 1.0}}
constraints Transformation; system FullGeneral; numberer Plain
test NormDispIncr 1e-11 200; algorithm KrylovNewton; integrator LoadControl 1.0
analysis Static
set out [open stress.txt w]
foreach step [lrange $strain 1 end] {
    if {[analyze 1] != 0} {error "no convergence"}
    puts $out [lindex [eleResponse 1 stresses] 2]
}
close $out
"""


@pytest.mark.parametrize("constants", [STEEL, UPDATED])
def test_the_tcl_card_gives_our_curve_as_a_brick(need, tmp_path, constants):
    """Not as a fibre: this build runs UVCuniaxial as perfectly plastic."""
    need("opensees", module=True)
    strain = path_through(0.01, -0.02, 0.04, -0.04, rows=150)
    constants.export("opensees-tcl", tmp_path / "card.tcl")
    given = f"set material 1\nset strain {{{' '.join(map(str, strain))}}}"
    (tmp_path / "job.tcl").write_text(given + TCL)
    subprocess.run([sys.executable, "-m", "opensees", "job.tcl"], cwd=tmp_path, check=True)
    ours = constants.stress(strain)[1:]
    assert np.loadtxt(tmp_path / "stress.txt") == pytest.approx(ours, abs=0.005 * ours.max())


@pytest.mark.parametrize("constants", [STEEL, FOUR])
def test_neml_gives_our_curve_from_the_abaqus_card(need, constants):
    need("neml", module=True)
    from neml import elasticity, hardening, models, ri_flow, surfaces, uniaxial

    card = constants.export("abaqus")
    (modulus, poisson), (sigma0, q, b) = blocks(card, "ELASTIC")[0][0], blocks(card, "CYCLIC")[0][0]
    plastic = card.split("BACKSTRESSES=")[1].split("*")[0].partition("\n")[2]
    moduli, rates = np.array(plastic.replace(",", " ").split()[1:], dtype=float).reshape(-1, 2).T
    rule = hardening.Chaboche(
        hardening.VoceIsotropicHardeningRule(sigma0, q, b),
        list(moduli),
        [hardening.ConstantGamma(rate) for rate in rates],
        [0.0] * rates.size,  # no static recovery
        [1.0] * rates.size,
    )
    law = uniaxial.UniaxialModel(
        models.SmallStrainRateIndependentPlasticity(
            elasticity.IsotropicLinearElasticModel(modulus, "youngs", poisson, "poissons"),
            ri_flow.RateIndependentNonAssociativeHardening(surfaces.IsoKinJ2(), rule),
        )
    )
    strain = path_through(0.005, -0.005, 0.005, rows=400)
    stress, state = [0.0], law.init_store()
    for i in range(1, strain.size):
        new, state, *_ = law.update(
            strain[i], strain[i - 1], 0, 0, i, i - 1, stress[-1], state, 0, 0
        )
        stress.append(new)
    ours = constants.stress(strain)
    assert stress == pytest.approx(ours, abs=0.002 * ours.max())


FIBRE = """
import sys, numpy as np
exec(open("card.py").read())
strain = np.loadtxt("strain.txt")
ops.model("basic", "-ndm", 1, "-ndf", 1)
ops.node(1, 0.0), ops.node(2, 1.0), ops.fix(1, 1)
ops.element("Truss", 1, 1, 2, 1.0, int(sys.argv[1]))
ops.timeSeries("Path", 1, "-dt", 1.0, "-values", *strain, strain[-1])
ops.pattern("Plain", 1, 1), ops.sp(2, 1, 1.0)
ops.constraints("Penalty", 1e16, 1e16), ops.system("FullGeneral"), ops.numberer("Plain")
ops.algorithm("Linear"), ops.integrator("LoadControl", 1.0), ops.analysis("Static")
rows = []
for _ in strain[1:]:
    assert ops.analyze(1) == 0
    rows.append([ops.eleResponse(1, "material", name)[0] for name in ("stress", "damage")])
np.savetxt("fibre.txt", rows)
"""


def fibre_over_ours(folder, constants, targets, layer=False, units="mm-N-MPa"):
    """DuctileFracture's damage over that of `assess`, at the end of a path."""
    strain = path_through(*targets, rows=100)
    np.savetxt(folder / "strain.txt", strain)
    card = constants.export("opensees-fracture", folder / "card.py", units=units)
    subprocess.run([sys.executable, "-c", FIBRE, str(11 + layer)], cwd=folder, check=True)
    stress, damage = np.loadtxt(folder / "fibre.txt").T
    modulus = float(card.split('"UVCuniaxial", 1,')[1].split(",")[0])
    flow = np.diff(strain[1:] - stress / modulus, prepend=0).round(12)
    sign = np.where(flow < 0, -1, 1)
    history = pd.DataFrame({"peeq": np.abs(flow).cumsum(), "triaxiality": sign / 3, "lode": sign})
    ours = calibrate.assess(history, constants, gas_cut=layer).history["damage"]
    return damage[-1] / ours.iloc[-1]


@pytest.mark.parametrize(
    ("constants", "layer", "units"),
    [
        (fractured(beta=1.3, kappa=0.33, **{"lambda": 0.6}), False, "mm-N-MPa"),
        (fractured("swdfm", beta=1.5, kappa=0.5), True, "in-kip-ksi"),
    ],
)
def test_ductile_fracture_gives_our_damage_in_large_cycles(need, tmp_path, constants, layer, units):
    need("openseespy", module=True)
    targets = [-0.05, *[0.1, -0.1] * 2, 0.2]
    assert fibre_over_ours(tmp_path, constants, targets, layer, units) == pytest.approx(1, abs=0.02)


def test_ductile_fracture_falls_short_in_small_cycles_as_its_card_says(need, tmp_path):
    need("openseespy", module=True)
    assert 0.3 < fibre_over_ours(tmp_path, STEEL, [0.01, -0.01] * 20) < 0.5
    assert "+-1 % give under half the damage" in prose(STEEL.export("opensees-fracture"))

import re
import subprocess
import sys
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import calibrate
from calibrate.campaign.published import published
from calibrate.hardening.neck import Drawn
from calibrate.solver.simulation import Simulation
from calibrate.specimens.shape import Meshed, mesh_of
from calibrate.specimens.shapes import SHAPES, HoledPlate, NotchedPlate, NotchedRound, TensileFlat

LAW = published("SN490B").law()
MESHED = [name for name, kind in SHAPES.items() if issubclass(kind, Meshed)]


@settings(max_examples=30)
@given(
    st.floats(0.15, 0.95), st.floats(-1.6, 0.8), st.floats(1, 6), st.sampled_from([0, 0.05, 0.35])
)
def test_any_valid_bar_meshes_and_solves(net, log_radius, length, layer):
    try:
        bar = NotchedRound(10 * length, 10, 10 * net, 10 * net * 10**log_radius)
        bar.notch.check_layer(10 * net * layer)
    except calibrate.InputError:
        assume(False)
    mesh, notch = mesh_of(bar, 1.0, 10 * net * layer), bar.notch
    along = np.linspace(0, notch.end, 20001)
    arc = notch.inner + notch.radius - np.sqrt(np.maximum(notch.radius**2 - along**2, 0))
    radius = np.where(along < notch.half_length, arc, notch.outer)
    assert mesh.volumes.min() > 0
    assert mesh.volumes.sum() == pytest.approx(2 * np.pi * np.mean(radius**2) * notch.end, rel=0.01)
    reach = 0.05 * bar.notch_diameter * min(1, 10**log_radius)
    history = Simulation(mesh, [LAW, replace(LAW, sigma0=1163)]).follow([reach, -reach])
    assert history.force.max() > 0 > history.force[-1]


@pytest.mark.parametrize("name", MESHED)
@settings(max_examples=8)
@given(st.lists(st.floats(-0.7, 0.7), min_size=6, max_size=6))
def test_any_valid_shape_carries_about_its_net_section(name, logarithms):
    kind, law = SHAPES[name], replace(LAW, sigma0=350.0, Q=0.0, C=(), gamma=())
    sizes = zip(kind.example.items(), np.exp(logarithms), strict=False)
    try:
        shape = kind(**{key: size * factor for (key, size), factor in sizes})
    except calibrate.InputError:
        assume(False)
    history = Simulation(mesh_of(shape), [law], keeps="force").follow([0.004 * shape.gauge_length])
    # The net section is a lower bound on the limit load, and Prandtl's punch an upper one.
    assert 0.98 < history.force.max() / (350 * shape.area) < 2.97


@pytest.mark.parametrize("sizes", [(30.3, 12.5, 4, 70, 20, 20), (25, 20, 2, 120)])
def test_a_long_coupon_that_does_not_harden_necks_in_its_middle(sizes):
    shape, law = TensileFlat(*sizes), replace(LAW, sigma0=350.0, Q=0.0, C=(), gamma=())
    drawn = Drawn(shape, [law], 1.0).go(0.004)
    along, before, _, after = drawn.outline(0.004).T
    assert drawn.strain[-1] >= 0.004
    assert along[(before - after).argmax()] < shape.thickness


def fillet(radius, rise):
    """The area between a shoulder's arc and its tangent, and how far the arc runs."""
    run = np.sqrt(radius**2 - (radius - rise) ** 2)
    return radius * run - (run * (radius - rise) + radius**2 * np.arcsin(run / radius)) / 2, run


def test_plates_have_the_volumes_of_their_drawings():
    holed, flat = mesh_of(HoledPlate(80, 25, 6, 10)), mesh_of(TensileFlat(50, 12, 4, 70, 20, 20))
    assert holed.volumes.sum() == pytest.approx(6 * (80 * 25 - 25 * np.pi), rel=1e-4)
    beside, run = fillet(20, 4)
    length = 2 * flat.nodes[:, 1].max()
    area = 12 * (70 + 2 * run) + 4 * beside + 20 * (length - 70 - 2 * run)
    assert flat.volumes.sum() == pytest.approx(4 * area, rel=0.003)  # it has a slight taper


def test_the_layer_has_its_depth():
    mesh = mesh_of(NotchedPlate(50, 30, 8, 20, 5), 1.0, 1.0)
    assert mesh.volumes[mesh.material == 1].sum() == pytest.approx(
        np.pi * (6**2 - 5**2) * 8, rel=0.02
    )


@pytest.mark.parametrize(
    ("name", "change", "words"),
    [
        ("holed-plate", {"hole_diameter": 24}, "must be from 10% to 80% of width"),
        ("holed-plate", {"gauge_length": 12}, "at least 1.5 times hole_diameter"),
        ("tensile-round", {"grip_diameter": 10}, "grip_diameter .* at least 11 mm"),
        ("tensile-flat", {"parallel_length": 40}, "parallel_length .* from the gauge_length"),
        ("tensile-flat", {"thickness": 0.2}, "to 25 times thickness"),
        ("notched-round", {"gauge_length": 3.5}, "must span the whole notch"),
        ("notched-round", {"ligament": 3}, "has no ligament"),
    ],
)
def test_impossible_proportions_name_their_limit(name, change, words):
    specimen = {"shape": name, **SHAPES[name].example, **change}
    plan = {
        "specimens": {"s": specimen},
        "coupons": [{"name": "a", "specimen": "s", "protocol": [1]}],
    }
    with pytest.raises(calibrate.InputError, match=f"coupon 'a'.*{words}"):
        calibrate.load(plan)


def test_a_size_on_its_limit_is_within_it():
    assert TensileFlat(50, 25, 1, 60, 2.5, 27.5).area == 25
    assert HoledPlate(4.95, 33, 6, 3.3).area == pytest.approx(178.2)


def test_a_sketch_takes_numbers_only():
    with pytest.raises(calibrate.InputError, match="diameter is '10'; it must be a number"):
        calibrate.shapes().sketch("tensile-round", diameter="10")


@pytest.mark.parametrize("name", SHAPES)
def test_a_sketch_names_every_dimension(name):
    sizes = SHAPES[name].example
    words = " ".join(ElementTree.fromstring(calibrate.shapes().sketch(name, **sizes)).itertext())
    assert [
        key for key, size in sizes.items() if f"{key.replace('_', ' ')} {size:g}" not in words
    ] == []
    assert not re.search(
        r"\d", "".join(ElementTree.fromstring(calibrate.shapes().sketch(name)).itertext())
    )


NEW_SHAPE = """
from dataclasses import dataclass
from calibrate.specimens import shapes

@dataclass(frozen=True)
class Waisted(shapes.NotchedRound):
    waist_angle: float
    title = "Waisted bar"

shapes.SHAPES["waisted"] = Waisted
"""


def test_a_shape_needs_only_its_class_and_its_entry(tmp_path):
    (tmp_path / "a.csv").write_text(
        "Displacement [mm],Force [N]\n" + "".join(f"{i / 50},{min(i, 9)}000\n" for i in range(40))
    )
    uses = """
import calibrate, pathlib
specimen = dict(Waisted.example, shape="waisted", waist_angle=2)
plan = {"specimens": {"s": specimen}, "coupons": [{"name": "a", "specimen": "s", "protocol": [0.1]}]}
assert calibrate.load(plan).simulate("SN490B", progress=False)["a"]["force"].max() > 0
print(calibrate.shapes(), pathlib.Path(calibrate.init(".")).read_text(), sep="INIT")
"""
    output = subprocess.check_output(
        [sys.executable, "-c", NEW_SHAPE + uses], cwd=tmp_path, text=True
    )
    listed, starter = output.split("INIT")
    assert "Waisted bar" in listed and "waist_angle" in listed and "# waist_angle =" in starter

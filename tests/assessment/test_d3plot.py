"""Made-up d3plot families, written by lasso-python."""

import sys

import meshio
import numpy as np
import pytest
from made_up import assess, bricks, components, rate_of, warned

from calibrate import InputError
from calibrate.assessment.readers import d3plot

TIME = np.linspace(0, 1, 13)
STRESS = components("xx,yy,zz,xy,yz,xz")
SOLIDS, LAYERS = np.array([0.2, 0.5, 0.3]), np.array([0.1, 0.6, 0.4])


@pytest.fixture
def write(need, tmp_path):
    """Three solids in two parts, and a shell in a third."""
    need("lasso", module=True)
    from lasso.dyna import D3plot

    def written(shell=True, single_file=False, **changes):
        nodes, cells = bricks(3)
        arrays = {
            "node_coordinates": nodes,
            "node_ids": np.arange(1, 17),
            "timesteps": TIME,
            "part_ids": np.array([10, 20, 30]),
            "part_titles_ids": np.array([10, 20, 30]),
            "part_titles": np.array([b"Core".ljust(72), b"Edge".ljust(72), b"Tube".ljust(72)]),
            "element_solid_ids": np.array([101, 102, 103]),
            "element_solid_node_indexes": cells,
            "element_solid_part_indexes": np.array([0, 0, 1]),
            "element_solid_stress": np.tile(STRESS, (13, 3, 1, 1)),
            "element_solid_effective_plastic_strain": np.outer(TIME, SOLIDS)[..., None],
        }
        if shell:
            arrays |= {
                "element_shell_ids": np.array([101]),
                "element_shell_node_indexes": np.array([[0, 4, 5, 1]]),
                "element_shell_part_indexes": np.array([2]),
                "element_shell_stress": np.tile(STRESS, (13, 1, 3, 1)),
                "element_shell_effective_plastic_strain": np.outer(TIME, LAYERS)[:, None],
            }
        file = D3plot()
        file.arrays.update(arrays | changes)
        file.write_d3plot(str(tmp_path / "d3plot"), single_file=single_file)
        return tmp_path / "d3plot"

    return written


@pytest.mark.parametrize("single_file", [False, True])
def test_solids_and_the_layers_of_a_shell(write, monkeypatch, tmp_path, single_file):
    monkeypatch.setattr(d3plot, "_AT_ONCE", 24)
    found = assess(write(single_file=single_file))
    expected = rate_of() * np.append(SOLIDS, LAYERS)
    assert found.to_frame()["damage"].to_numpy() == pytest.approx(expected, rel=1e-5)
    assert found.point == "shell:101:2" and warned(found, "3 materials or parts")
    assert found.history["time"].to_numpy() == pytest.approx(TIME)
    found.save(tmp_path / "o")
    field = meshio.read(tmp_path / "o" / "assessed.vtu").cell_data["damage"]
    assert np.hstack(field) == pytest.approx(expected[[0, 1, 2, 4]], rel=1e-5)


def test_parts_by_number_or_title(write):
    path = write()
    for name in (20, "edge"):
        found = assess(path.with_name("d3plot01"), only=[10, name], gas_cut_set=name)
        assert (found.point, found.damage) == ("solid:103:1", pytest.approx(0.9 * rate_of()))


def test_a_deleted_element_keeps_its_damage(write):
    alive = np.ones((13, 3))
    alive[10:, 1] = 0
    peeq = (np.outer(TIME, SOLIDS) * alive)[..., None]
    found = assess(
        write(False, element_solid_is_alive=alive, element_solid_effective_plastic_strain=peeq)
    )
    assert found.damage == pytest.approx(0.75 * 0.5 * rate_of()) and warned(found, "fewer frames")


def test_a_history_variable_as_the_plastic_strain(write):
    variables = np.stack([np.zeros((13, 3, 1)), np.outer(TIME, SOLIDS / 2)[..., None]], axis=3)
    path = write(False, element_solid_history_variables=variables)
    assert assess(path, columns={"peeq": "history2"}).damage == pytest.approx(0.25 * rate_of())


def test_a_broken_family_is_refused(write):
    path = write()
    states = sorted(path.parent.glob("d3plot?*"))
    states[4].unlink()
    assert warned(assess(path), f"{states[4].name} is missing")
    for state in path.parent.glob("d3plot?*"):
        state.unlink()
    with pytest.raises(InputError, match="Keep d3plot01"):
        assess(path)
    path.write_bytes(path.read_bytes()[:90])
    with pytest.raises(InputError, match="cannot be read as a d3plot"):
        assess(path)


def test_without_the_extra(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "lasso.dyna", None)
    (tmp_path / "d3plot").write_bytes(b"\0" * 9)
    with pytest.raises(InputError, match=r"\[solvers\]"):
        assess(tmp_path / "d3plot")

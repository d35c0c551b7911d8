"""Our card, run in CalculiX, and `assess` on its output, against our own solver's damage."""

import re
import shutil
import subprocess

import numpy as np
import pytest
from made_up import warned
from simulated import STEEL

import calibrate
from benchmarks.calculix import deck
from calibrate import InputError
from calibrate.assessment.readers.fixed_width import letters_of, reals
from calibrate.fracture.damage import SpecimenDamage
from calibrate.fracture.models import MODELS
from calibrate.solver.simulation import Simulation
from calibrate.solver.sites import sites_of
from calibrate.specimens.shape import mesh_of
from calibrate.specimens.shapes import SHAPES

# The shape, the depth of its gas-cut layer, and its stroke, in mm.
CASES = {
    "bar": (SHAPES["notched-round"](25, 12, 6, 3), 0, 1.9),
    "plate": (SHAPES["notched-plate"](50, 30, 8, 12, 20), 0, 6.0),
    "gas-cut plate": (SHAPES["notched-plate"](50, 30, 8, 12, 4), 1.0, 1.2),
}
SHARES = np.append([0.005, 0.01], np.linspace(0, 1, 41)[1:])


def run(ccx, folder, mesh, stroke, request="*EL FILE"):
    cards = [f"*MATERIAL{card}" for card in STEEL.export("calculix").split("*MATERIAL")[1:]]
    requests = ["*EL PRINT,ELSET=M0,TIME POINTS=AT", "S", "*EL PRINT,ELSET=SITE,TIME POINTS=AT"]
    requests += ["COORD", f"{request},TIME POINTS=AT", "S,PEEQ"]
    text = deck(mesh, cards, stroke * SHARES, range(len(mesh.cells)), requests=requests)
    (folder / "job.inp").write_text(text)
    subprocess.run([ccx, "job"], cwd=folder, check=True, capture_output=True)


@pytest.mark.parametrize("case", CASES)
def test_calculix_gives_our_damage_at_our_site(need, tmp_path, case):
    (shape, depth, stroke), file = CASES[case], STEEL._file
    run(need("ccx"), tmp_path, mesh_of(shape, 1.5 if shape.is_round else 1.0, depth), stroke)
    mesh = mesh_of(shape, depth=depth)
    simulation = Simulation(mesh, [file.law(), file.layer_law()][: 1 + bool(depth)], 2.0)
    simulation.follow(np.array([stroke]), stroke * (1 - 1e-9))
    for length in (0, 0.3):
        ours = SpecimenDamage.of(MODELS["swdm"], simulation.history(), mesh, length)
        damage = ours.at_probes(file.damage_values())[-1]
        sites, site = sites_of(mesh), ours.probes.site(damage.argmax())
        around = sites.positions[sites.of_cells[(sites.of_cells == site).any(axis=1)]]
        constants = STEEL.to_dict()
        constants["fracture"]["length"] = length
        for name in ("job.frd", "job.dat"):
            found = calibrate.assess(tmp_path / name, constants, length_unit="mm")
            worst = found.worst.iloc[0]
            place = worst[[*"xyz"]].to_numpy(float)[: mesh.dimension]
            distance = np.linalg.norm(place - sites.positions[site, : mesh.dimension])
            print(
                name, length, found.damage / damage.max(), distance
            )  # docs/accuracy.md quotes these
            # On a cloud of points, the length errs on the safe side by design.
            assert 0.95 < found.damage / damage.max() < (1.1 if length else 1.05)
            assert worst["gas_cut"] == bool(depth)
            if not length:  # its points are not ours, but lie in an element that has our site
                low, high = (end(around, axis=(0, 1))[: mesh.dimension] for end in (np.min, np.max))
                assert (low - 1e-4 <= place).all() and (place <= high + 1e-4).all()


@pytest.fixture(scope="module")
def jobs(need, tmp_path_factory):
    """A small solid, with its .frd as text and as binary."""
    folders = [tmp_path_factory.mktemp("job") for _ in range(2)]
    for folder, request in zip(folders, ("*EL FILE", "*ELEMENT OUTPUT"), strict=True):
        run(need("ccx"), folder, mesh_of(CASES["plate"][0], 0.5), 4.0, request)
    return folders


def damages(path):
    return calibrate.assess(path, STEEL).to_frame()["damage"].to_numpy()


def test_an_frd_in_binary_and_from_windows(jobs, tmp_path):
    text, binary = (folder / "job.frd" for folder in jobs)
    assert b"\0" in binary.read_bytes()
    assert damages(binary) == pytest.approx(damages(text), abs=1e-4)
    longer = re.sub(
        rb"(?m)^ -1.*", lambda m: re.sub(rb"E([-+])", rb"E\g<1>0", m[0]), text.read_bytes()
    )
    for content in (text.read_bytes(), longer):
        (tmp_path / "JOB.FRD").write_bytes(content.replace(b"\n", b"\r\n"))
        assert damages(tmp_path / "JOB.FRD") == pytest.approx(damages(text), rel=1e-9)


@pytest.mark.parametrize(("job", "name"), [(0, "job.frd"), (1, "job.frd"), (0, "job.dat")])
def test_a_file_that_is_cut_anywhere_warns_or_is_refused(jobs, tmp_path, job, name):
    content, whole = (
        (jobs[job] / name).read_bytes(),
        calibrate.assess(jobs[job] / name, STEEL).history,
    )
    for share in np.geomspace(0.002, 0.97, 12):
        (tmp_path / name).write_bytes(content[: int(share * len(content))].rstrip())
        try:
            found = calibrate.assess(tmp_path / name, STEEL)
        except InputError:
            assert share < 0.1
            continue
        assert warned(found, "cut short")
        if share > 0.6:
            assert found.damage == whole["damage"][len(found.history) - 1]


def test_an_frd_without_plastic_strain_gets_the_request(jobs, tmp_path):
    (tmp_path / "a.frd").write_bytes(
        (jobs[0] / "job.frd").read_bytes().replace(b"-4  PE", b"-4  XY")
    )
    with pytest.raises(InputError, match=r"\*EL FILE with S,PEEQ"):
        calibrate.assess(tmp_path / "a.frd", STEEL)


@pytest.mark.parametrize(("name", "title"), [("job.frd", b"-4  PE"), ("job.dat", b"equivalent")])
def test_later_frames_without_plastic_strain(jobs, tmp_path, name, title):
    parts = (jobs[0] / name).read_bytes().split(title)
    (tmp_path / name).write_bytes(
        title.join(parts[:20]) + title.replace(b"E", b"X").upper().join([b"", *parts[20:]])
    )
    assert warned(calibrate.assess(tmp_path / name, STEEL), "may be far too low")
    assert not warned(calibrate.assess(jobs[0] / name, STEEL), "may be far too low")


def test_the_dat_of_a_job_that_failed(jobs, tmp_path):
    shutil.copytree(jobs[0], tmp_path, dirs_exist_ok=True)
    assert not warned(calibrate.assess(tmp_path / "job.dat", STEEL), "has failed")
    (tmp_path / "job.frd").write_bytes((jobs[0] / "job.frd").read_bytes().rstrip()[:-5])
    assert warned(calibrate.assess(tmp_path / "job.dat", STEEL), "has failed")
    (tmp_path / "job.inp").write_text("*INCLUDE,INPUT=gone.msh\n")
    assert warned(calibrate.assess(tmp_path / "job.dat", STEEL), "gone.msh: file not found")


def test_a_bar_without_its_deck_is_not_taken_for_a_shell(need, tmp_path):
    run(need("ccx"), tmp_path, mesh_of(CASES["bar"][0], 0.5), 0.5)
    (tmp_path / "job.inp").unlink()
    assert not warned(calibrate.assess(tmp_path / "job.frd", STEEL), "through their thickness")


def test_a_shell_in_bending(need, tmp_path):
    """Its nodes' strains are extrapolated far, or averaged through its thickness."""
    lines = ["*NODE", *(f"{2 * i + k + 1},{5 * i},{10 * k},0" for i in range(7) for k in (0, 1))]
    lines += [
        "*ELEMENT,TYPE=S4,ELSET=E",
        *(f"{i // 2 + 1},{i},{i + 2},{i + 3},{i + 1}" for i in range(1, 13, 2)),
    ]
    lines += [STEEL.export("calculix").strip(), "*SHELL SECTION,ELSET=E,MATERIAL=SN490B", "5."]
    lines += [
        "*BOUNDARY",
        "1,1,6",
        "2,1,6",
        "*STEP,NLGEOM,INC=999",
        "*STATIC",
        "0.025,1,1e-5,0.025",
    ]
    lines += ["*BOUNDARY", "13,3,3,12.", "14,3,3,12.", "*EL PRINT,ELSET=E", "S,PEEQ"]
    for form in ("2D", "3D"):
        ending = [f"*EL FILE,OUTPUT={form}", "S,PEEQ", "*END STEP\n"]
        (tmp_path / "job.inp").write_text("\n".join(lines + ending))
        subprocess.run([need("ccx"), "job"], cwd=tmp_path, check=True, capture_output=True)
        found, inside = (calibrate.assess(tmp_path / f"job.{end}", STEEL) for end in ("frd", "dat"))
        assert warned(found, "through their thickness") == (form == "2D")
    assert found.damage > inside.damage > 0.01


def test_the_field_opens_in_vtk_with_sound_elements(jobs, need, cli, tmp_path):
    """ParaView reads through VTK."""
    need("vtk", module=True)
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
    from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

    cli("assess", jobs[0] / "job.frd", "--parameters", "SN490B", "--out", "o")
    reader, sizes = vtkXMLUnstructuredGridReader(), vtkCellSizeFilter()
    reader.SetFileName(str(tmp_path / "o" / "assessed.vtu"))
    sizes.SetInputConnection(reader.GetOutputPort())
    sizes.Update()
    grid, table = sizes.GetOutput(), calibrate.assess(jobs[0] / "job.frd", STEEL).to_frame()
    for name in ("damage", "probability"):
        assert (vtk_to_numpy(grid.GetPointData().GetArray(name)) == table[name]).all()
    volumes = mesh_of(CASES["plate"][0], 0.5).volumes.sum(axis=1) / 8
    assert vtk_to_numpy(grid.GetCellData().GetArray("Volume")) == pytest.approx(volumes, rel=0.02)
    assert (tmp_path / "o" / "assessed.png").read_bytes().startswith(b"\x89PNG")


def test_the_quick_parser_agrees_with_pythons():
    values = np.random.default_rng(0).normal(size=200) * 10.0 ** np.arange(-95, 95, 0.95)
    texts = [f"{value:12.5E}" for value in [0, *values]]
    letters = letters_of("".join(f"{text}\r\n" for text in texts).encode(), 12)
    assert reals(letters) == pytest.approx(list(map(float, texts)), rel=1e-15, abs=0)
    assert reals(letters_of(b" 1.23456-100\n", 12)) is None

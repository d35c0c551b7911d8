"""Made-up VTU and XDMF series, written by VTK, by meshio, and to XDMF's specification."""

import json

import meshio
import numpy as np
import pytest
from made_up import (
    GE,
    TENSOR,
    assess,
    bricks,
    components,
    history,
    parameter_file,
    rate,
    rate_of,
    warned,
)

from calibrate import InputError
from calibrate.assessment.mesh import Mesh

NODES, CELLS = bricks(3)
PEEQ, TIME = np.array([0.2, 0.5, 0.3]), np.linspace(0, 1, 12)
VTK = "xx,yy,zz,xy,yz,xz"


def write(folder, stress=None, nodal=False, names=("PEEQ", "Stress"), nodes=NODES, **more):
    """The numbers have no leading zeros, so that the order of the names is not that of time."""
    stress = components(VTK) if stress is None else stress
    for k, time in enumerate(TIME):
        peeq = time * (np.interp(NODES[:, 0], [0, 3], [0.5, 0.1]) if nodal else PEEQ)
        arrays = {names[0]: peeq, names[1]: np.tile(stress, (peeq.size, 1))}
        of_cells = {name: [values] for name, values in (more | ({} if nodal else arrays)).items()}
        grid = meshio.Mesh(nodes, [("hexahedron", CELLS)], arrays if nodal else {}, of_cells)
        grid.write(folder / f"job_{k}.vtu")
    return folder / "job_3.vtu"


@pytest.mark.parametrize("mode", ["ascii", "binary", "appended", "raw"])
def test_files_that_vtk_wrote(need, tmp_path, mode):
    need("vtk", module=True)
    from vtkmodules.util.numpy_support import numpy_to_vtk
    from vtkmodules.vtkCommonCore import vtkStringArray
    from vtkmodules.vtkFiltersSources import vtkCellTypeSource
    from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridWriter

    source, writer = vtkCellTypeSource(), vtkXMLUnstructuredGridWriter()
    source.SetCellType(12), source.SetBlocksDimensions(3, 1, 1), source.Update()
    grid, order = source.GetOutput(), "xx,yy,zz,xy,xz,yz"
    title = vtkStringArray()
    title.SetName("Title"), title.InsertNextValue("A job"), grid.GetFieldData().AddArray(title)
    writer.SetInputData(grid)
    writer.SetDataMode({"ascii": 0, "binary": 1}.get(mode, 2))
    writer.SetEncodeAppendedData(mode != "raw")
    for k, time in enumerate(TIME):
        for name, values in (("PEEQ", time * PEEQ), ("S", np.tile(components(order), (3, 1)))):
            array = numpy_to_vtk(values, deep=True)
            array.SetName(name)
            for i, component in enumerate(order.upper().split(",") if name == "S" else []):
                array.SetComponentName(i, component)
            grid.GetCellData().AddArray(array)
        stamp = numpy_to_vtk(np.array([5 * time]), deep=True)
        stamp.SetName("TimeValue"), grid.GetFieldData().AddArray(stamp)
        writer.SetFileName(str(tmp_path / f"job.{k:03}.vtu")), writer.Write()
    found = assess(tmp_path / "job.000.vtu")
    assert found.to_frame()["damage"].to_numpy() == pytest.approx(PEEQ * rate_of())
    assert found.history["time"].to_numpy() == pytest.approx(5 * TIME) and not warned(
        found, "order"
    )


def test_the_three_ways_to_list_a_series(tmp_path):
    first, pairs = write(tmp_path), [(7 * time, f"job_{k}.vtu") for k, time in enumerate(TIME)]
    entries = "".join(
        f'<DataSet timestep="{t}" part="0" file="{name}"/>' for t, name in pairs[::-1]
    )
    (tmp_path / "a.pvd").write_text(
        f'<VTKFile type="Collection"><Collection>{entries}</Collection></VTKFile>'
    )
    (tmp_path / "a.vtu.series").write_text(
        json.dumps({"files": [{"name": n, "time": t} for t, n in pairs]})
    )
    for path, end in ((first, 12), (tmp_path / "a.pvd", 7), (tmp_path / "a.vtu.series", 7)):
        found = assess(path)
        assert (found.point, found.damage) == ("1", pytest.approx(0.5 * rate_of()))
        assert found.history["time"].max() == end and warned(found, f"were read as {VTK}")
    (tmp_path / "job_5.vtu").write_text("<VTKFile")
    with pytest.raises(InputError, match=r"job_5\.vtu: it cannot be read"):
        assess(tmp_path / "a.pvd")
    (tmp_path / "job_5.vtu").unlink()
    with pytest.raises(InputError, match=r"job_5\.vtu: file not found"):
        assess(tmp_path / "a.pvd")


def test_other_names_and_orders_are_pointed_to(tmp_path, cli):
    order = "xx,xy,xz,yy,yz,zz"
    path = write(tmp_path, components(order), names=("alpha", "sig_true"))
    with pytest.raises(InputError, match="no column holds the peeq"):
        assess(path)
    parameter_file(tmp_path)
    flags = ["--column", "peeq=alpha", "--column", "stress=sig_true", "--stress-order", order]
    found = json.loads(cli("assess", path, "--parameters", "p.json", "--json", *flags).stdout)
    assert found["damage"] == pytest.approx(0.5 * rate_of()) and found["warnings"] == []
    with pytest.raises(InputError, match="has 6 components"):
        assess(path, columns={"peeq": "alpha", "stress": "sig_true"}, stress_order="xx,yy,xy")


def test_a_whole_tensor_must_be_symmetric(tmp_path):
    found = assess(write(tmp_path, TENSOR.ravel()))
    assert found.damage == pytest.approx(0.5 * rate_of()) and not found.warnings
    with pytest.raises(InputError, match="not symmetric"):
        assess(write(tmp_path, np.triu(TENSOR).ravel()))


def test_nodal_values_with_a_gas_cut_cell(tmp_path):
    path = write(tmp_path, nodal=True, MaterialID=np.array([1, 2, 1]))
    assert warned(assess(path), "MaterialID=1, MaterialID=2")
    found = assess(path, gas_cut_set="MaterialID=2")
    assert found.damage == pytest.approx(3 * (0.5 - 0.4 / 3) * rate_of()) and warned(
        found, "border"
    )
    path = write(tmp_path, nodal=True, gas_cut=np.array([1, 0, 0]))
    assert assess(path).damage == pytest.approx(3 * 0.5 * rate_of())


def test_a_gas_cut_flag_at_the_nodes(tmp_path):
    path = write(tmp_path, nodal=True)
    for file in tmp_path.glob("*.vtu"):
        grid = meshio.read(file)
        grid.point_data["gas_cut"] = 1.0 * (NODES[:, 0] == 0)
        grid.write(file)
    assert assess(path).damage == pytest.approx(3 * 0.5 * rate_of())


def test_a_nodes_strain_may_dip_but_not_return_to_zero():
    frame = history((0.5, 1, 1)).assign(node=1)
    frame.loc[5, "peeq"] = 0.15
    found = assess(frame)
    assert found.damage == pytest.approx(0.5 * rate(1, 1)) and warned(found, "falls by 0.05")
    frame.loc[9, "peeq"] = 0
    with pytest.raises(InputError, match="row 10: peeq falls"):
        assess(frame)


def test_ges_average_weighs_cells_by_their_volume(tmp_path):
    nodes = np.column_stack([np.interp(NODES[:, 0], range(4), [0, 1, 1.5, 3.5]), NODES[:, 1:]])
    weights = np.array([1, 0.5, 2]) * np.exp(-((np.array([0.5, 1.25, 2.5]) - 1.25) ** 2))
    found = assess(write(tmp_path, nodes=nodes), GE, length_unit="mm").to_frame()["damage"][1]
    assert found == pytest.approx(9.69 * np.average(PEEQ, weights=weights) ** 1.86)


@pytest.mark.parametrize(
    ("kind", "corners", "size"),
    [
        ("tetra", [(0, 0, 0), (2, 0, 0), (1, 3, 0), (1, 1, 4)], 4),
        ("wedge", [(x, y, z) for z in (0, 4) for x, y in ((0, 0), (2, 0), (1, 3))], 12),
        ("pyramid", [(0, 0, 0), (2, 0, 0), (2, 3, 0), (0, 3, 0), (1, 1, 4)], 8),
        ("triangle", [(0, 0, 0), (2, 0, 0), (1, 0, 3)], 3),
        ("quad", [(0, 0, 0), (2, 0, 0), (3, 3, 0), (1, 3, 0)], 6),
    ],
)
def test_the_size_of_each_kind_of_cell(kind, corners, size):
    mesh = Mesh(np.array(corners, float), [(kind, np.arange(len(corners))[None])], np.array([1]))
    assert mesh.volumes().sum() == pytest.approx(size)


@pytest.mark.parametrize("form", ["XML", "HDF"])
def test_an_xdmf_series_that_meshio_wrote(need, tmp_path, monkeypatch, form):
    if form == "HDF":
        need("h5py", module=True)
    monkeypatch.chdir(tmp_path)
    with meshio.xdmf.TimeSeriesWriter("a.xdmf", form) as writer:
        writer.write_points_cells(NODES, [("hexahedron", CELLS)])
        for time in TIME:
            arrays = {"peeq": [time * PEEQ], "stress": [np.tile(components(VTK), (3, 1))]}
            writer.write_data(3 * time, cell_data=arrays)
    found = assess(tmp_path / "a.xdmf")
    assert found.damage == pytest.approx(0.5 * rate_of()) and found.history["time"].max() == 3


def test_any_other_xdmf_has_the_order_of_its_specification(tmp_path):
    def item(values):
        size, text = " ".join(map(str, values.shape)), " ".join(map(str, values.ravel()))
        kind = "Int" if values.dtype.kind == "i" else "Float"
        return f'<DataItem Dimensions="{size}" DataType="{kind}" Precision="8" Format="XML">{text}</DataItem>'

    stress = np.tile(components("xx,xy,xz,yy,yz,zz"), (3, 1))
    grids = "".join(
        f'<Grid GridType="Uniform"><Time Value="{time}"/><Topology Type="Hexahedron">{item(CELLS)}</Topology>'
        f'<Geometry>{item(NODES)}</Geometry><Attribute Name="EQPS" Center="Cell">{item(time * PEEQ)}</Attribute>'
        f'<Attribute Name="sigma" Center="Cell" AttributeType="Tensor6">{item(stress)}</Attribute></Grid>'
        for time in TIME
    )
    series = f'<Grid GridType="Collection" CollectionType="Temporal">{grids}</Grid>'
    (tmp_path / "a.xmf").write_text(f'<Xdmf Version="3.0"><Domain>{series}</Domain></Xdmf>')
    assert assess(tmp_path / "a.xmf").damage == pytest.approx(0.5 * rate_of())

"""`assess` of 100,000 points in each format, with its output files. The histories are made up."""

import json
import tempfile
from contextlib import chdir
from importlib.util import find_spec
from pathlib import Path

import meshio
import numpy as np

import calibrate
from benchmarks.measure import command

SIDES = (100, 50, 20)  # bricks of 1 mm
COUNT = int(np.prod(SIDES))
CORNERS = [(x, y, z) for z in (0, 1) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))]
STRESS = np.array([600.0, 200, 150, 40, -30, 20])


def grid(sides):
    """Nodes and bricks."""
    shape = np.add(sides, 1)
    first = np.indices(sides).reshape(3, -1)
    cells = [np.ravel_multi_index(first + np.array(c)[:, None], shape) for c in CORNERS]
    return np.indices(shape).reshape(3, -1).T.astype(float), np.column_stack(cells)


NODES, CELLS = grid(SIDES)
CENTRES = NODES[CELLS].mean(axis=1)


def frames(count):
    """Five cycles, in which every point yields, and most beside one face."""
    scatter = np.random.default_rng(0).uniform(0.9, 1.1, (COUNT, 6))
    reach = 3 * np.exp(-CENTRES[:, 0] / 15 - ((CENTRES[:, 1] - 25) / 30) ** 2)
    for time in np.linspace(0, 1, count):
        stress = STRESS * scatter * np.sign(np.sin(10 * np.pi * time + 0.01))
        yield time, (time * reach).astype("f4"), stress.astype("f4")


def rows(form, *columns):
    return (form * COUNT) % tuple(np.column_stack(columns).ravel().tolist())


def table(folder, count):
    """As the script for Abaqus writes it."""
    with (folder / "job.csv").open("w") as file:
        file.write(
            "time,instance,element,ip,section_point,x,y,z,material,gas_cut,PEEQ,S11,S22,S33,S12,S23,S13\n"
        )
        for time, peeq, stress in frames(count):
            place, centres = (",,", CENTRES[:, :0]) if time else ("%g,%g,%g", CENTRES)
            form = f'{time:.9g},"PART-1-1",%d,1,,{place},"STEEL",0' + ",%.7g" * 7 + "\n"
            file.write(rows(form, np.arange(COUNT), centres, peeq, stress))
    return "job.csv"


def dat(folder, count):
    with (folder / "job.dat").open("w") as file:
        for time, peeq, stress in frames(count):
            for title, values in (
                ("stresses", stress[:, [0, 1, 2, 3, 5, 4]]),
                ("equivalent plastic strain", peeq[:, None]),
            ):
                file.write(f"\n {title} (elem, integ.pnt.) for set EALL and time  {time:.7E}\n\n")
                file.write(
                    rows("%10d   1" + " %13.6E" * values.shape[1] + "\n", np.arange(COUNT), values)
                )
    return "job.dat"


def frd(folder, count):
    nodes, cells = grid(np.subtract(SIDES, 1))
    numbers = np.arange(1, COUNT + 1)
    with (folder / "job.frd").open("w") as file:
        file.write(f"    1C\n    2C{COUNT:30d}{1:38d}\n")
        file.write(rows(" -1%10d" + "%12.5E" * 3 + "\n", numbers, nodes))
        file.write(f" -3\n    3C{len(cells):30d}{1:38d}\n")
        for number, cell in enumerate(cells + 1, 1):
            file.write(f" -1{number:10d}    1    0    1\n -2{''.join(f'{n:10d}' for n in cell)}\n")
        file.write(" -3\n")
        for time, peeq, stress in frames(count):
            blocks = (
                ("STRESS", ["SXX", "SYY", "SZZ", "SXY", "SYZ", "SZX"], stress),
                ("PE", ["PE"], peeq),
            )
            for title, names, values in blocks:
                file.write(
                    f"  100CL  101{time:12.5E}{COUNT:12d}{1:39d}\n -4  {title:8}{len(names):5d}\n"
                )
                file.writelines(f" -5  {name:8}\n" for name in names)
                file.write(
                    rows(" -1%10d" + "%12.5E" * len(names) + "\n", numbers, values) + " -3\n"
                )
        file.write(" 9999\n")
    return "job.frd"


def vtu(folder, count):
    for k, (_, peeq, stress) in enumerate(frames(count)):
        mesh = meshio.Mesh(
            NODES, [("hexahedron", CELLS)], cell_data={"PEEQ": [peeq], "S": [stress]}
        )
        mesh.write(folder / f"job_{k}.vtu")
    return "job_0.vtu"


def xdmf(folder, count):
    with chdir(folder), meshio.xdmf.TimeSeriesWriter("job.xdmf") as writer:
        writer.write_points_cells(NODES, [("hexahedron", CELLS)])
        for time, peeq, stress in frames(count):
            writer.write_data(time, cell_data={"PEEQ": [peeq], "S": [stress]})
    return "job.xdmf"


def d3plot(folder, count):
    from lasso.dyna import D3plot

    file, (time, peeq, stress) = D3plot(), map(np.array, zip(*frames(count), strict=True))
    file.arrays.update(
        node_coordinates=NODES,
        timesteps=time,
        element_solid_node_indexes=CELLS,
        element_solid_part_indexes=np.zeros(COUNT, int),
        element_solid_stress=stress[:, :, None],
        element_solid_effective_plastic_strain=peeq[:, :, None],
    )
    file.write_d3plot(str(folder / "d3plot"), single_file=False)
    return "d3plot"


def measure(write, count, variants):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        path = folder / write(folder, count)
        size = sum(each.stat().st_size for each in folder.iterdir()) / 1e6
        for label, fracture in variants.items():
            constants = calibrate.load_parameters("SN490B").to_dict()
            constants["fracture"] |= fracture
            (folder / "p.json").write_text(json.dumps(constants))
            flags = [
                "--parameters",
                folder / "p.json",
                "--length-unit",
                "mm",
                "--out",
                folder / "o",
            ]
            cost = command("assess", path, *flags)
            answer = cost.output.split(" at ")[0]
            print(
                f"{write.__name__}{label}, {count} frames, {size:,.0f} MB: {cost}. {answer}",
                flush=True,
            )


def main():
    more = {" with a length": {"length": 0.5}, " with Ge's average": {"model": "ge", "m": 1.86}}
    for write in (table, dat, frd, vtu, xdmf, d3plot):
        if not find_spec({xdmf: "h5py", d3plot: "lasso"}.get(write, "meshio")):
            print(f"{write.__name__}: needs the extra 'solvers'")
            continue
        for count in (50, 200, 800) if write is xdmf else (50, 200):
            measure(write, count, {"": {}} | (more if write is xdmf else {}))

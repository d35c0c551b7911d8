"""Series of VTU files, and XDMF time series, through meshio."""

import json
import re
import tempfile
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree

import numpy as np

from calibrate.assessment.mesh import Mesh, in_space
from calibrate.assessment.output import Output, Reading, on_mesh
from calibrate.assessment.readers.frames import Frame, from_extra, spool_frames, through_library
from calibrate.assessment.readers.tensors import (
    VTK_ORDERS,
    XDMF_ORDERS,
    components_in,
    fields_of,
    order_of,
    stress_array,
)
from calibrate.assessment.roles import HistoryRoles
from calibrate.errors import InputError, located
from calibrate.runtime.notes import Note
from calibrate.tables.headers import header_of
from calibrate.tables.text import read_bytes

_MAX_BYTES = 2_000_000_000  # of one frame, or of an XDMF's own text: meshio holds it whole
_MAX_SETS = 100  # values of a whole-numbered array; one with more numbers the cells
_TEXT_ARRAY = b'<Array type="String"'
_MATERIAL = re.compile(r"(material|mat|part|region|block)_?(ids?)?", re.IGNORECASE)

Arrays = dict[str, np.ndarray]


class _Step(NamedTuple):
    time: float
    of_nodes: Arrays
    of_cells: Arrays


def _step(time: float, of_nodes: Arrays, by_block: Mapping[str, list[np.ndarray]]) -> _Step:
    return _Step(time, of_nodes, {name: np.concatenate(each) for name, each in by_block.items()})


def _has_peeq(reading: Reading, arrays: Arrays) -> bool:
    names = fields_of(arrays, None, [])
    if choice := reading.source.columns.get("peeq"):
        return any(str(choice.column).lower().startswith(name.lower()) for name in names)
    claims = (HistoryRoles().claim(header_of(0, name)) for name in names)
    return any(claim and claim.role == "peeq" for claim in claims)


def _read(
    reading: Reading,
    grid: tuple[np.ndarray, list[Any]],
    steps: Iterator[_Step],
    usual: Mapping[int, str],
    named: Mapping[str, str],
) -> Output:
    """`usual` is the format's order of components, and `named` the file's own for some arrays."""
    first, choices = next(steps), dict(reading.source.columns)
    in_cells = _has_peeq(reading, first.of_cells)
    if not in_cells and not _has_peeq(reading, first.of_nodes):
        in_cells = len(first.of_cells) >= len(first.of_nodes)  # for the error that lists them
    arrays = first.of_cells if in_cells else first.of_nodes
    chosen = choices.pop("stress", None)
    stress = stress_array(arrays, str(chosen.column) if chosen else None)
    if stress is None and stress_array(first.of_nodes if in_cells else first.of_cells, None):
        raise InputError(
            "write stress and plastic strain both for the cells, or both for the nodes."
        )
    output = _model(*grid, in_cells, first.of_cells)
    components: list[str] = []
    if stress:
        stated = reading.stress_order or named.get(stress)
        components, notes = order_of(stress, arrays[stress][0].size, stated, usual)
        output.notes += notes
    frames = (
        Frame(
            step.time, fields_of(step.of_cells if in_cells else step.of_nodes, stress, components)
        )
        for step in chain([first], steps)
    )
    reading = reading._replace(source=replace(reading.source, columns=choices))
    return spool_frames(reading, output, frames)


def _model(nodes: np.ndarray, cells: list[Any], in_cells: bool, arrays: Arrays) -> Output:
    """Cells and nodes are numbered from 0, as ParaView shows them."""
    numbers = np.arange(sum(len(block.data) for block in cells))
    blocks = [(block.type, block.data.astype(np.int64)) for block in cells]
    mesh = Mesh(in_space(nodes), blocks, numbers, numbers if in_cells else None)
    names = list(map(str, range(numbers.size if in_cells else len(nodes))))
    output = on_mesh(mesh, names, "cell" if in_cells else "node")
    for name, array in arrays.items():
        values = np.unique(array) if array.size == numbers.size else np.array([])
        if values.size > _MAX_SETS or (values != np.round(values)).any():
            continue
        if values.size and set(values) <= {0, 1} and values.any():
            output.sets[name] = mesh.points_of(array.ravel() == 1)
        if values.size > 1:
            own = {
                f"{name}={value:.0f}": mesh.points_of(array.ravel() == value) for value in values
            }
            output.sets |= own
            output.materials += list(own) if _MATERIAL.fullmatch(name) else []
    return output


def _listed(path: Path) -> list[tuple[float | None, Path]]:
    """The time and the file of each frame."""
    if path.suffix.lower() == ".vtu":
        before, number, after = re.findall(r"^(.*?)(\d*)(\D*)$", path.name)[0]
        pattern = re.compile(rf"{re.escape(before)}(\d+){re.escape(after)}")
        found = (pattern.fullmatch(other.name) for other in path.parent.iterdir() if number)
        names = sorted((int(match[1]), match[0]) for match in found if match)
        return [(None, path.with_name(name)) for _, name in names] or [(None, path)]
    with through_library("a list of files"):
        if path.suffix.lower() == ".pvd":
            entries = ElementTree.fromstring(read_bytes(path, _MAX_BYTES)).iter("DataSet")
            pairs = [(entry.attrib["timestep"], entry.attrib["file"]) for entry in entries]
        else:
            entries = json.loads(read_bytes(path, _MAX_BYTES))["files"]
            pairs = [(entry["time"], entry["name"]) for entry in entries]
        files = sorted((float(time), path.parent / name.replace("\\", "/")) for time, name in pairs)
    if not files or len({time for time, _ in files}) < len(files):
        raise InputError(
            "it must list one file for each time. In ParaView, merge the blocks and save."
        )
    return list(files)


def _component_names(content: bytes) -> dict[str, str]:
    """meshio drops the names that VTK can give to an array's components."""
    named = {}
    for tag in re.findall(rb"<DataArray[^>]*ComponentName0[^>]*>", content):
        attributes = dict(re.findall(r'(\w+)="([^"]*)"', tag.decode(errors="replace")))
        order = ",".join(attributes.get(f"ComponentName{i}", "") for i in range(9)).strip(",")
        if components_in(order):
            named[attributes.get("Name", "")] = order
    return named


def _load(file: Path) -> Any:
    from meshio import vtu

    with located(file.name), through_library("a VTU file"):
        content = read_bytes(file, _MAX_BYTES)
        if _TEXT_ARRAY not in content:
            return vtu.read(str(file))
        # meshio stops at an array of text, such as the title that ParaView keeps. It can read bytes.
        content = content.replace(_TEXT_ARRAY, b'<DataArray type="UInt8"')
        with tempfile.TemporaryDirectory() as folder:
            copy = Path(folder, "frame.vtu")
            copy.write_bytes(content.replace(b"</Array>", b"</DataArray>"))
            return vtu.read(str(copy))


def read_vtu(reading: Reading, path: Path) -> Output:
    files = _listed(path)

    def steps(first: Any) -> Iterator[_Step]:
        for number, (time, file) in enumerate(files):
            grid = _load(file) if number else first
            own = [v for k, v in grid.field_data.items() if k.lower() in ("timevalue", "time")]
            if time is None and not own:
                untimed.append(file)
            time = float(np.ravel(own or number + 1)[0]) if time is None else time
            yield _step(time, grid.point_data, grid.cell_data)

    untimed: list[Path] = []
    first = _load(files[0][1])
    named = _component_names(read_bytes(files[0][1], _MAX_BYTES))
    output = _read(reading, (first.points, first.cells), steps(first), VTK_ORDERS, named)
    output.time_name = "Frame" if untimed else "Time"
    if files[1:]:
        output.notes.append(Note(f"The frames are {files[0][1].name} to {files[-1][1].name}."))
    return output


def read_xdmf(reading: Reading, path: Path) -> Output:
    from meshio.xdmf import TimeSeriesReader

    content = read_bytes(path, _MAX_BYTES)
    if b'"HDF"' in content:
        from_extra("h5py")
    # meshio calls any six columns a tensor, and leaves them in its caller's order.
    usual = VTK_ORDERS if b"TimeSeries_meshio" in content else XDMF_ORDERS
    with through_library("an XDMF time series"):
        series = TimeSeriesReader(path)

    def steps() -> Iterator[_Step]:
        for number in range(max(series.num_steps, 1)):
            with through_library("an XDMF time series"):
                step = _step(*series.read_data(number))
            yield step

    with series:
        with through_library("an XDMF time series"):
            grid = series.read_points_cells()
        return _read(reading, grid, steps(), usual, {})

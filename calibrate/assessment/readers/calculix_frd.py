"""CalculiX's results at the nodes, as text or binary."""

import re
from collections.abc import Iterator
from itertools import groupby, islice, takewhile
from pathlib import Path
from typing import BinaryIO

import numpy as np

from calibrate.assessment.mesh import Mesh
from calibrate.assessment.output import Output, Reading, on_mesh
from calibrate.assessment.readers.calculix_job import CUT_SHORT, END_MARK, deck_of, whole_frames
from calibrate.assessment.readers.fixed_width import letters_of, reals, whole_numbers
from calibrate.assessment.readers.frames import Frame, spool_frames
from calibrate.assessment.spool import check_size
from calibrate.errors import InputError
from calibrate.runtime.arrays import FloatArray, IntArray
from calibrate.runtime.notes import Note

# By the file's number: meshio's type, and the file's nodes in meshio's order.
_CELLS = {
    1: ("hexahedron", range(8)),
    2: ("wedge", range(6)),
    3: ("tetra", range(4)),
    4: ("hexahedron20", [*range(12), *range(16, 20), *range(12, 16)]),
    5: ("wedge15", [*range(9), *range(12, 15), *range(9, 12)]),
    6: ("tetra10", range(10)),
    7: ("triangle", range(3)),
    8: ("triangle6", range(6)),
    9: ("quad", range(4)),
    10: ("quad8", range(8)),
    11: ("line", range(2)),
    12: ("line3", range(3)),
}
_WANTED = ("STRESS", "PE", "SDV")
_KEY, _NUMBER = 13, 12  # characters: a line's mark and node, and each of its values
_PER_LINE = 6
_ROUNDING = 1e-9  # of the model's size; an axisymmetric one's z is not exactly zero
_BINARY = {2: "<f4", 3: "<f8"}
# Numbers may touch, and on Windows their exponents may have three digits.
_VALUE = re.compile(rb"-?\d\.\d+E[-+]\d+?(?=\d\.|\D|$)|NaN|-?Inf", re.IGNORECASE)


def _records(file: BinaryIO, count: int, width: int, form: int) -> bytes:
    """The undecoded values of `count` nodes."""
    if form in _BINARY:
        size = count * (4 + width * np.dtype(_BINARY[form]).itemsize)
        content = file.read(size)
        whole = len(content) == size
    else:
        content = b"".join(islice(file, count * -(-width // _PER_LINE)))
        whole = file.readline().startswith(b" -3")
    if not whole:
        raise EOFError
    return content


def _decoded(content: bytes, count: int, width: int, form: int) -> tuple[IntArray, FloatArray]:
    """The nodes' numbers, and their values."""
    if form in _BINARY:
        rows = np.frombuffer(content, [("node", "<i4"), ("values", _BINARY[form], (width,))])
        return rows["node"].astype(np.int64), rows["values"].astype(float)
    letters = letters_of(content, _KEY + _NUMBER * width)
    if letters is not None:
        plain = reals(letters[:, _KEY:].reshape(count, width, _NUMBER))
        if plain is not None:
            return whole_numbers(letters[:, 3:_KEY]), plain
    lines = content.splitlines()
    nodes = [int(line[3:_KEY]) for line in lines if line.startswith(b" -1")]
    values = _VALUE.findall(b" ".join(line[_KEY:] for line in lines))
    return np.array(nodes), np.array(values).astype(float).reshape(count, width)


def _elements(file: BinaryIO, count: int, form: int) -> Iterator[list[int]]:
    """Each one's number, type, group, material and nodes."""
    if form in _BINARY:
        for _ in range(count):
            head = np.frombuffer(file.read(16), "<i4").tolist()
            yield head + np.frombuffer(file.read(4 * len(_CELLS[head[1]][1])), "<i4").tolist()
        return
    lines = takewhile(lambda line: not line.startswith(b" -3"), file)
    text = b"".join(lines)
    for entry in text.replace(b" -2", b" ").split(b" -1")[1:]:
        yield list(map(int, entry.split()))


def _model(file: BinaryIO) -> tuple[Output, IntArray]:
    """The mesh with its materials, and the nodes' numbers in rising order."""
    materials, nodes = {}, None
    for line in file:
        if line.startswith(b"    1UMAT"):
            materials[int(line[9:14])] = line[14:].strip().decode(errors="replace")
        if line.startswith((b"    2C", b"    3C")):
            count, form = map(int, line[6:].split())
            check_size(count)
            if nodes is not None:
                break
            nodes, positions = _decoded(_records(file, count, 3, form), count, 3, form)
    else:
        raise InputError("it holds no mesh, so the job did not start. See its messages.")
    order = nodes.argsort()
    entries = sorted(_elements(file, count, form), key=lambda entry: entry[1])
    tables = [np.array(list(same)) for _, same in groupby(entries, lambda entry: entry[1])]
    blocks = []
    for table in tables:
        kind, places = _CELLS[table[0, 1]]
        blocks.append((kind, np.searchsorted(nodes[order], table[:, 4:][:, places])))
    numbers, material = (np.hstack([table[:, i] for table in tables]) for i in (0, 3))
    mesh = Mesh(positions[order], blocks, numbers)
    output = on_mesh(mesh, nodes[order].astype(str).tolist(), "node")
    for number in np.unique(material).tolist():
        output.sets[materials.get(number, str(number))] = mesh.points_of(material == number)
    output.materials = list(output.sets)
    return output, nodes[order]


def _results(file: BinaryIO, nodes: IntArray, notes: list[Note]) -> Iterator[Frame]:
    """Each wanted block, as a part of its frame."""
    for line in file:
        if line.startswith(END_MARK):
            return
        if not line.startswith(b"  100C"):
            continue
        try:
            time, count, form = float(line[12:24]), int(line[24:36]), int(line[73:])
            title = file.readline()
            entities = list(islice(file, int(title[13:18])))
            names = [e[5:13].strip().decode() for e in entities if not e.rstrip().endswith(b"ALL")]
            content = _records(file, count, len(names), form)
        except (EOFError, ValueError):
            break
        if title[5:13].strip().decode() in _WANTED:
            own, values = _decoded(content, count, len(names), form)
            fields = np.full((len(names), nodes.size), np.nan)
            fields[:, np.searchsorted(nodes, own)] = values.T
            yield Frame(time, dict(zip(names, fields, strict=True)))
    notes.append(CUT_SHORT)


def _times(parts: Iterator[Frame]) -> Iterator[tuple[float, Frame | None]]:
    for time, same in groupby(parts, lambda part: part.time):
        fields = {name: field for part in same for name, field in part.fields.items()}
        whole = "SXX" in fields and fields.keys() & {"PE", "SDV1"}
        yield time, Frame(time, fields) if whole else None


def _warn_if_flattened(mesh: Mesh, path: Path, notes: list[Note]) -> None:
    """CalculiX makes solids of shells and beams. With OUTPUT=2D it writes their mean."""
    if not any(kind.startswith(("triangle", "quad", "line")) for kind, _ in mesh.blocks):
        return
    deck = deck_of(path, notes)
    if deck and not deck.bends:
        return
    text = (
        "Any shells and beams here are averaged through their thickness, which hides their bending "
        "and most of its damage. For those, give *EL FILE,OUTPUT=3D, or assess the .dat."
    )
    in_plane = np.ptp(mesh.nodes[:, 2]) <= _ROUNDING * np.ptp(mesh.nodes)
    notes.append(Note(text, "flattened" if deck or not in_plane else ""))


def read_frd(reading: Reading, path: Path) -> Output:
    with path.open("rb") as file:
        try:
            output, nodes = _model(file)
            assert output.mesh is not None
            _warn_if_flattened(output.mesh, path, output.notes)
            times = _times(_results(file, nodes, output.notes))
            return spool_frames(reading, output, whole_frames(times, "*EL FILE", output.notes))
        except InputError:
            raise
        except (EOFError, ValueError, LookupError):
            raise InputError(
                f"it is damaged or cut short before byte {file.tell():,}. Run the job again."
            ) from None

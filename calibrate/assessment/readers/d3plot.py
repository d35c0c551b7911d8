"""LS-DYNA's d3plot family, through lasso-python: solids, thick shells and shells."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from calibrate.assessment.mesh import Mesh, in_space
from calibrate.assessment.output import Output, Reading, on_mesh
from calibrate.assessment.readers.frames import Frame, from_extra, spool_frames, through_library
from calibrate.assessment.spool import check_size
from calibrate.errors import InputError
from calibrate.runtime.arrays import BoolArray
from calibrate.runtime.notes import Note

# For each kind of element: meshio's cell, and lasso's name for its history variables.
_KINDS = {
    "solid": ("hexahedron", "history_variables"),
    "tshell": ("hexahedron", "history_variables"),
    "shell": ("quad", "history_vars"),
}
_STRESSES = ("X-stress", "Y-stress", "Z-stress", "XY-stress", "YZ-stress", "ZX-stress")
_PEEQ = "effective_plastic_strain"
_RIGID = 20  # the material whose shells may have no results
_AT_ONCE = 2_000_000  # points times states


class _Family(NamedTuple):
    """The elements of one kind."""

    kind: str
    with_results: BoolArray
    layers: int  # integration points in each

    def get(self, arrays: dict[str, Any], name: str) -> Any:
        return arrays.get(f"element_{self.kind}_{name}")


def _load(path: Path, states: range | None, history: bool = False) -> dict[str, Any]:
    """The geometry with some states, or with the time of every state."""
    wanted = ["timesteps"]
    for kind, (_, variables) in _KINDS.items() if states else ():
        names = ["stress", _PEEQ, "is_alive", *([variables] if history else [])]
        wanted += [f"element_{kind}_{name}" for name in names]
    reader = from_extra("lasso.dyna").D3plot
    with through_library("a d3plot"):
        chosen = set(states) if states else None
        return reader(str(path), None, None, wanted, chosen, buffered_reading=True).arrays


def _families(arrays: dict[str, Any]) -> Iterator[_Family]:
    for kind in _KINDS:
        stress, parts = (arrays.get(f"element_{kind}_{n}") for n in ("stress", "part_indexes"))
        if stress is None or parts is None or not stress.size:
            continue
        kept = np.ones(len(parts), dtype=bool)
        if stress.shape[1] < len(parts):
            kept = arrays["part_material_type"][parts] != _RIGID
        yield _Family(kind, kept, stress.shape[2])


def _model(arrays: dict[str, Any], families: list[_Family]) -> Output:
    blocks, numbers, parts, names = [], [], [], []
    for family in families:
        ids, part, cells = (
            family.get(arrays, name)[family.with_results]
            for name in ("ids", "part_indexes", "node_indexes")
        )
        blocks.append((_KINDS[family.kind][0], cells.astype(np.int64)))
        numbers.append(ids)
        parts.append(part)
        # Each kind has its own numbers.
        kind = f"{family.kind}:" if families[1:] else ""
        names += [f"{kind}{i}:{k + 1}" for i in ids.tolist() for k in range(family.layers)]
    layers = np.repeat([family.layers for family in families], list(map(len, numbers)))
    owners = np.repeat(np.arange(layers.size), layers)
    mesh = Mesh(in_space(arrays["node_coordinates"]), blocks, np.hstack(numbers), owners)
    output = on_mesh(mesh, names, "kind:element:ip" if families[1:] else "element:ip")
    titles = dict(
        zip(arrays.get("part_titles_ids", ()), arrays.get("part_titles", ()), strict=True)
    )
    of_point = np.hstack(parts)[owners]
    for index in np.unique(of_point):
        number = arrays["part_ids"][index] if "part_ids" in arrays else index + 1
        title = titles.get(number, b"").decode(errors="replace").strip(" \0")
        output.sets |= dict.fromkeys(
            filter(None, [str(number), title]), np.flatnonzero(of_point == index)
        )
        output.materials.append(title or str(number))
    return output


def _fields(arrays: dict[str, Any], state: int, family: _Family) -> dict[str, np.ndarray]:
    peeq, alive = family.get(arrays, _PEEQ), family.get(arrays, "is_alive")
    columns = dict(
        zip(_STRESSES, np.moveaxis(family.get(arrays, "stress")[state], 2, 0), strict=True)
    )
    if peeq is not None:
        columns["Effective Plastic Strain"] = peeq[state]
    if (history := family.get(arrays, _KINDS[family.kind][1])) is not None:
        columns |= {
            f"history{i}": each for i, each in enumerate(history[state].transpose(2, 0, 1), 1)
        }
    if alive is not None:
        alive = (
            alive[state]
            if alive.shape[1] == family.with_results.sum()
            else alive[state][family.with_results]
        )
        columns = {
            name: np.where(alive[:, None] != 0, each, np.nan) for name, each in columns.items()
        }
    return {name: each.ravel() for name, each in columns.items()}


def _gaps(path: Path) -> list[Note]:
    endings = (other.name.removeprefix(path.name) for other in path.parent.iterdir())
    numbers = {int(ending) for ending in endings if re.fullmatch(r"\d{2,5}", ending)}
    missing = set(range(1, max(numbers, default=0))) - numbers
    if not missing:
        return []
    text = f"{path.name}{min(missing):02} is missing, so the history has a gap. Fetch every file."
    return [Note(text, "cut-short")]


def read_d3plot(reading: Reading, path: Path) -> Output:
    path = path.with_name(re.sub(r"\d+$", "", path.name))  # the first of the family has the mesh
    count = len(_load(path, None).get("timesteps", ()))
    if not count:
        raise InputError(f"it has no states. Keep {path.name}01 and the later files beside it.")
    # lasso takes a filter of state 0 alone as no filter.
    first = _load(path, range(min(count, 2)))
    families = list(_families(first))
    if not families:
        raise InputError(
            "it has no stresses. Set SIGFLG and EPSFLG to 1 in *DATABASE_EXTENT_BINARY."
        )
    output = _model(first, families)
    check_size(len(output.names), len(output.names) * count)
    output.notes += _gaps(path)
    size = max(_AT_ONCE // len(output.names), 2)

    def frames() -> Iterator[Frame]:
        for start in range(0, count, size):
            arrays = _load(path, range(count)[start : start + size], bool(reading.source.columns))
            for state, time in enumerate(arrays["timesteps"].tolist()):
                parts = [_fields(arrays, state, family) for family in families]
                names = [name for name in parts[0] if all(name in part for part in parts)]
                yield Frame(time, {name: np.hstack([p[name] for p in parts]) for name in names})

    return spool_frames(reading, output, frames())

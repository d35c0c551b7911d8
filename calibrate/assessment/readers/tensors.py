"""The arrays of a VTU or XDMF frame as named fields. Neither format says what a component is."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from calibrate.errors import InputError, suggestion
from calibrate.runtime.advice import advise
from calibrate.runtime.notes import Note

VTK_ORDERS = {
    3: "xx,yy,xy",
    4: "xx,yy,zz,xy",
    6: "xx,yy,zz,xy,yz,xz",
    9: "xx,xy,xz,yx,yy,yz,zx,zy,zz",
}
XDMF_ORDERS = VTK_ORDERS | {6: "xx,xy,xz,yy,yz,zz"}

_STRESS = re.compile(r"(cauchy|total)?(stress(es)?|sigma|sig|s)(tensor)?")
_DIGITS = str.maketrans("xyz", "123")
_ASYMMETRY = 1e-3  # of the largest stress; Cauchy's has none, and Piola's first has


def stress_array(arrays: Mapping[str, np.ndarray], chosen: str | None) -> str | None:
    """The name of the array that holds the stress tensor, if one does."""
    tensors = [name for name, values in arrays.items() if values[0].size > 1]
    if chosen is not None:
        if chosen not in tensors:
            hint = suggestion(chosen, tensors) if tensors else ""
            raise InputError(f"it has no array '{chosen}' of several components. {hint}")
        return chosen
    named = [name for name in tensors if _STRESS.fullmatch(re.sub(r"[^a-z0-9]", "", name.lower()))]
    if named[1:]:
        raise InputError(
            f"'{named[0]}' and '{named[1]}' could each be the stress. To choose the first, "
            f"{advise(columns={'stress': named[0]})}."
        )
    return named[0] if named else None


def components_in(order: str) -> list[str] | None:
    """Such as ['s11', 's12'] from 'xx,xy' or 'S11 S12'."""
    words = re.split(r"[,\s]+", order.strip().lower().translate(_DIGITS))
    found = [re.fullmatch(r"[a-z_]*([123]{2})", word) for word in words]
    return [f"s{pair[1]}" for pair in found if pair] if all(found) else None


def order_of(
    name: str, width: int, stated: str | None, usual: Mapping[int, str]
) -> tuple[list[str], list[Note]]:
    """The components of the stress, as the user or the file `stated` them, or else as is usual."""
    order = stated or usual.get(width, "")
    components = components_in(order)
    if components is None or not len(components) == len(set(components)) == width:
        raise InputError(
            f"'{name}' has {width} components. To name each once, "
            f"{advise(stress_order=VTK_ORDERS.get(width, VTK_ORDERS[6]))}, in the solver's order."
        )
    text = f"The components of '{name}' were read as {order}."
    if stated or width == 9:
        return components, [Note(text)]
    text += (
        " The file does not say, and another order gives another damage. If this is the solver's, "
        f"{advise(stress_order=order)}."
    )
    return components, [Note(text, "stress-order")]


def fields_of(
    arrays: Mapping[str, np.ndarray], stress: str | None, components: Sequence[str]
) -> dict[str, np.ndarray]:
    """The components of any other array are numbered from 1, as in SDV1."""
    fields: dict[str, np.ndarray] = {}
    for name, values in arrays.items():
        columns = values.reshape(len(values), -1).T
        if name == stress and len(columns) == len(components):
            fields |= _symmetric(name, dict(zip(components, columns, strict=True)))
        elif len(columns) == 1:
            fields[name] = columns[0]
        else:
            fields |= {f"{name}{i}": column for i, column in enumerate(columns, 1)}
    return fields


def _symmetric(name: str, tensor: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    allowed = _ASYMMETRY * max(np.fmax.reduce(np.abs(values)) for values in tensor.values())
    upper: dict[str, np.ndarray] = {}
    for key, values in tensor.items():
        mirrored = upper.setdefault("s" + "".join(sorted(key[1:])), values)
        if mirrored is not values and (np.abs(mirrored - values) > allowed).any():
            raise InputError(
                f"'{name}' is not symmetric, so it is not the true (Cauchy) stress, or its "
                "components are in another order. Write the true stress."
            )
    return upper

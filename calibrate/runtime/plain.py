"""A notebook's values as Python's own, so that nothing beneath the public interface meets numpy's."""

import io
import os
import sys
from collections.abc import Callable, Iterator, KeysView, Mapping, Set, ValuesView
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np

from calibrate.errors import InputError

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")


def _is_pandas(value: object, *kinds: str) -> bool:
    """Nothing can be pandas' until that is loaded, and loading it is slow."""
    pandas = sys.modules.get("pandas")
    return isinstance(value, tuple(getattr(pandas, kind, ()) for kind in kinds))


def is_frame(value: object) -> bool:
    return _is_pandas(value, "DataFrame")


def plain(value: Any) -> Any:
    """Paths as text, numpy's scalars as Python's, and collections as new lists and dicts.

    A Series that is indexed by names is a dict. Anything else, such as a DataFrame, is left as it is.
    """
    if isinstance(value, np.floating):
        return float(str(value))  # so that a float32's 0.3 is 0.3, and passes a limit of 0.3
    if isinstance(value, np.datetime64):
        return str(value)
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, np.ndarray) and not value.ndim:
        return plain(value[()])
    if isinstance(value, np.ndarray) and value.dtype == np.float64:
        return value.tolist()  # far quicker than one by one
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping) or (
        _is_pandas(value, "Series") and value.index.inferred_type == "string"
    ):
        return {_key(key): plain(each) for key, each in value.items()}
    if _is_pandas(value, "Series", "Index"):
        return plain(value.to_numpy())
    if isinstance(value, list | tuple | range | np.ndarray | KeysView | ValuesView | Iterator):
        return value if isinstance(value, io.IOBase) else [plain(each) for each in value]
    return sorted(map(plain, value), key=str) if isinstance(value, Set) else value


def _key(key: object) -> object:
    return plain(key) if isinstance(key, np.generic | os.PathLike) else key


def listed(value: Any) -> list[Any]:
    """One plain value or several, as a list."""
    return list(value) if isinstance(value, list | tuple) else [value]


def plain_arguments(function: Callable[Arguments, Answer]) -> Callable[Arguments, Answer]:
    """Have a public function get each of its arguments through `plain`."""

    @wraps(function)
    def call(*arguments: Arguments.args, **named: Arguments.kwargs) -> Answer:
        try:
            arguments, named = plain(arguments), plain(named)
        except RecursionError:
            raise InputError("an argument nests lists or tables too deep. Remove some.") from None
        return function(*arguments, **named)

    return call

"""pandas, loaded when a name in it is first used. Most commands need no DataFrame.

A module that imports this needs `from __future__ import annotations`, or its annotations load it.
"""

from typing import Any


def __getattr__(name: str) -> Any:
    if name.startswith("__"):  # asked by whatever walks over the loaded modules
        raise AttributeError(name)
    import pandas

    return getattr(pandas, name)

"""Hardening tables that Abaqus/Explicit can take.

It resamples a table at even steps of strain, until no row is off by more than RTOL of the table's
range, and gives up if that takes too many steps. A long level tail after a sharp knee does so.
"""

from collections.abc import Callable

import numpy as np

from calibrate.export.card import TABLE_STRAINS, flow_table
from calibrate.plasticity.law import Law
from calibrate.runtime.arrays import FloatArray

Table = tuple[FloatArray, FloatArray]  # stress, and plastic strain

_SATURATED = 5e-4  # of the stress: half the error that the rows leave between them
_LAST_MONOTONIC = 5.0  # past any fracture strain in a mesh. Only cycles gather more.
_RTOL = 0.03  # Explicit's default
_MOST_STEPS = 5000  # about what Explicit allows a table of over 50 rows


def _to_saturation(curve: Callable[[FloatArray], FloatArray], strains: FloatArray) -> Table:
    """Abaqus holds the last row's stress from there on."""
    stress = curve(strains)
    moving = np.flatnonzero(np.abs(stress / stress[-1] - 1) > _SATURATED)
    if not moving.size:
        return stress[[0, -1]], strains[[0, -1]]
    return stress[: moving[-1] + 2], strains[: moving[-1] + 2]


def monotonic_table(law: Law) -> Table:
    if law.table:
        return flow_table(law)
    last = np.searchsorted(TABLE_STRAINS, _LAST_MONOTONIC)
    return _to_saturation(law.flow_stress, TABLE_STRAINS[: last + 1])


def radius_table(law: Law) -> Table:
    return _to_saturation(law.radius, TABLE_STRAINS)


def resampling_warnings(table: Table) -> list[str]:
    """What to do about a table whose knee is too sharp even so."""
    stress, strains = table
    even = np.linspace(0, strains[-1], _MOST_STEPS + 1)
    miss = np.abs(np.interp(strains, even, np.interp(even, strains, stress)) - stress).max()
    if miss <= _RTOL * np.ptp(stress):
        return []
    needed = np.ceil(100 * miss / np.ptp(stress)) / 100
    return [
        f"WARNING: Abaqus/Explicit may refuse this table for its sharp knee. If so, add "
        f"RTOL={needed:g} to *MATERIAL. The stress just after yield is then off by up to "
        f"{100 * needed * np.ptp(stress) / stress[0]:.0f} %."
    ]

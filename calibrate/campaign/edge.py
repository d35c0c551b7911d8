"""The gas-cut edge of a campaign, from its hardness files or as given."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from calibrate.campaign.parameters import GasCutConstants
from calibrate.campaign.result import HardnessResult
from calibrate.campaign.schema import GasCut
from calibrate.coupons.traverse import read_pairs, read_traverse
from calibrate.errors import located
from calibrate.fracture.hardness import PUBLISHED, find_layer, fit_correlation
from calibrate.runtime.arrays import BoolArray
from calibrate.tables.source import NamedFrame, Source, source_of


@dataclass(frozen=True)
class Edge:
    constants: GasCutConstants  # without C
    hardness: HardnessResult | None


def read_hardness(
    source: Source, pairs: Source | None = None, depth: float | None = None
) -> HardnessResult:
    traverse, correlation = read_traverse(source), PUBLISHED
    if pairs:
        measured = read_pairs(pairs)
        with located(pairs.place):
            correlation = fit_correlation(*measured, f"{measured[0].size} pairs in {pairs.name}")
    with located(source.place):
        layer = find_layer(traverse, correlation, depth)
    notes = layer.notes + traverse.notes

    def points(chosen: BoolArray) -> list[tuple[float, float]]:
        return list(zip(traverse.distance[chosen], traverse.vickers[chosen], strict=True))

    return HardnessResult(
        depth=layer.depth,
        yield_stress=layer.yield_stress,
        yield_interval=correlation.interval(layer.hardness),
        hardness=layer.hardness,
        base_hardness=layer.base_hardness,
        intercept=correlation.intercept,
        slope=correlation.slope,
        source=correlation.source,
        indents=points(~layer.failed),
        failed_indents=points(layer.failed & np.isfinite(traverse.vickers)),
        notes=[note.text for note in notes if not note.warning],
        warnings=[note.text for note in notes if note.warning],
    )


def read_edge(table: GasCut, find: Callable[[str], Path | NamedFrame]) -> Edge:
    if not table.hardness:
        return Edge(
            GasCutConstants.model_validate(
                table.model_dump(exclude_none=True, exclude={"columns", "sheet"})
            ),
            None,
        )
    with located("gas_cut"):
        pairs = source_of(find(table.correlation)) if table.correlation else None
        source = source_of(find(table.hardness), table.model_dump()["columns"], table.sheet)
        found = read_hardness(source, pairs, table.depth)
    status = {"yield_stress": "a rough estimate from hardness"}
    constants = GasCutConstants(
        yield_stress=found.yield_stress,
        depth=found.depth,
        match=table.match,
        status=status | ({} if table.depth else {"depth": "measured from hardness"}),
        intervals={"yield_stress": found.yield_interval} if found.yield_interval else {},
    )
    return Edge(constants, found)

"""Several tests side by side in one table."""

import re
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

import numpy as np

from calibrate.tables.headers import split_cells
from calibrate.tables.matching import agree, matching
from calibrate.tables.numbers import is_number
from calibrate.tables.roles import Claim, Roles
from calibrate.tables.source import Source
from calibrate.tables.table import Table
from calibrate.tables.units import factor_to


def side_by_side(table: Table, roles: Roles, source: Source) -> list[Table]:
    """A table for each test, if both its load and its deformation come equally many times."""
    alike: dict[Claim, list[int]] = defaultdict(list)
    for index, values in table.values.items():
        claim = roles.claim(table.headers[index])
        if claim and not claim.reason and not roles.fault(claim.role, values):
            quantity = roles.quantities[claim.role]
            if not any(_in_other_units(table, quantity, index, i) for i in alike[claim]):
                alike[claim].append(index)
    counts = [{len(i) for claim, i in alike.items() if claim.role in axis} for axis in roles.needs]
    count = max(counts[0] & counts[1], default=1)
    repeated = {claim: found for claim, found in alike.items() if len(found) % count == 0}
    own = {index for found in repeated.values() for index in found}
    named = [matching(table.headers, choice)[0] for choice in source.columns.values()]
    if count == 1 or (source.test is None and any(len(i) == 1 and i[0] in own for i in named)):
        return [table]
    groups = [
        sorted(i for found in repeated.values() for i in np.array_split(found, count)[k].tolist())
        for k in range(count)
    ]
    return [_beside(table, groups, k) for k in range(count)]


def _in_other_units(table: Table, quantity: str, first: int, second: int) -> bool:
    a, b = (factor_to(quantity, table.headers[i].unit) for i in (first, second))
    return bool(a and b and a != b and agree(a * table.values[first], b * table.values[second]))


def _beside(table: Table, groups: list[list[int]], number: int) -> Table:
    starts, group = [each[0] for each in groups], groups[number]
    others = {index for each in groups if each is not group for index in each}
    if all(a[-1] < b[0] for a, b in pairwise(groups)):
        # Each block also keeps its own sizes and remarks. What comes before the first is shared.
        ends = [*starts[1:], len(table.headers)]
        others = set(range(starts[0], len(table.headers))) - set(range(group[0], ends[number]))
    separator = table.layout.separator
    lines = [split_cells(line, separator) for line in table.layout.preamble]
    titles = ([cell for cell in cells if cell] for cells in lines)
    title = next((t for t in titles if len(t) == len(groups) == len(set(t))), None)
    words = [re.split(r"[\s_]+", table.headers[start].name) for start in starts]
    differing = " ".join(w for w in words[number] if any(w not in each for each in words))
    return replace(
        table,
        layout=replace(table.layout, preamble=[_own_line(c, number, len(groups)) for c in lines]),
        values={i: values for i, values in table.values.items() if i not in others},
        words={i: words for i, words in table.words.items() if i not in others},
        name=title[number] if title and not any(map(is_number, title)) else differing,
    )


def _own_line(cells: list[str], number: int, count: int) -> str:
    """A line above the tests has one value for all, or one for each."""
    places = [i for i, cell in enumerate(cells) if re.match(r"(.*[=:] *)?\d", cell)]
    if len(places) <= 1:
        return "\t".join(cells)
    if len(places) % count:
        return ""
    others = set(places) - set(np.array_split(places, count)[number].tolist())
    return "\t".join("" if i in others else cell for i, cell in enumerate(cells))

"""From a solver's output to its damage: read it, sum each point, and rank them."""

from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from calibrate.assessment import cautions
from calibrate.assessment.average import spool_averages
from calibrate.assessment.damage import Damage, Table
from calibrate.assessment.histories import Histories
from calibrate.assessment.length import length_factors
from calibrate.assessment.output import Output, Reading
from calibrate.assessment.readers.kinds import read_output
from calibrate.assessment.scale import positions_in_mm
from calibrate.assessment.sets import SetChoice, find_layer, material_cautions, points_in
from calibrate.assessment.spool import Spool
from calibrate.fracture.likelihood import probability
from calibrate.fracture.models import LAYER_C, Model, Values, scales
from calibrate.fracture.tested import Tested
from calibrate.runtime.arrays import BoolArray, FloatArray, IntArray
from calibrate.runtime.notes import Note
from calibrate.tables.source import Source

WORST = 10  # points that are listed


@dataclass(frozen=True)
class Constants:
    model: Model
    values: Values
    length: float  # mm
    tested: tuple[Tested | None, Tested | None]  # of the base metal and of the layer


@dataclass(frozen=True)
class Options:
    all_gas_cut: bool
    gas_cut_sets: list[SetChoice]
    only: list[SetChoice]
    local: bool
    millimetres: float | None  # in the coordinates' unit
    stress_order: str | None


@dataclass(frozen=True)
class AssessmentData:
    output: Output
    assessed: IntArray  # the output's point for each row of `points`
    points: Table
    ranking: IntArray  # the rows of the worst points
    worst: list[dict[str, Any]]  # those rows, with the time of the crack
    history: Table  # of the critical point
    averaged: bool
    length: float  # mm, as applied
    notes: list[Note]

    def field(self, name: str) -> FloatArray:
        """A column at all of the output's points, with NaN where nothing was assessed."""
        values = np.full(len(self.output.names), np.nan)
        values[self.assessed] = self.points[name]
        return values


def assess_output(source: Source, constants: Constants, options: Options) -> AssessmentData:
    values, path = constants.values, source.data if isinstance(source.data, Path) else None
    with closing(Spool()) as spool, closing(Spool()) as averages:
        needs_lode = constants.model.needs_lode(values)
        output = read_output(Reading(source, spool, needs_lode, options.stress_order))
        chosen = points_in(options.only, output, path) | (not options.only)
        histories = Histories(output, spool, chosen)
        marked = points_in(options.gas_cut_sets, output, path) | options.all_gas_cut
        in_layer, notes = find_layer(output, marked, histories.assessed, LAYER_C in values)
        if not options.only:
            notes += material_cautions(output, histories.assessed & ~in_layer)

        averaged = False
        if constants.model.name == "ge" and not options.local and output.position is not None:
            position, said = positions_in_mm(output, options.millimetres, "Ge's non-local average")
            notes += said
            if position is not None:
                spool_averages(histories, position, averages)
                averaged = True
        scale = scales(values)[in_layer.astype(int)]
        damage = Damage(histories, constants.model, values, scale, averages if averaged else None)
        return _ranked(damage, in_layer, constants, options, notes)


def _ranked(
    damage: Damage, in_layer: BoolArray, constants: Constants, options: Options, notes: list[Note]
) -> AssessmentData:
    output, assessed = damage.histories.output, np.flatnonzero(damage.histories.assessed)
    summary = {name: column[assessed] for name, column in damage.summary().items()}
    own, factors = summary["demand"] / summary["capacity"], None
    if constants.length and not options.local:
        purpose = f"the characteristic length of {constants.length:g} mm"
        position, said = positions_in_mm(output, options.millimetres, purpose)
        notes += said
        if position is not None:
            factors = length_factors(position[assessed], own, in_layer[assessed], constants.length)
    points = _points_table(output, assessed, in_layer, summary, factors, constants.values)
    ranking = np.argsort(-points["damage"], kind="stable")[:WORST]
    shares = np.ones(own.size) if factors is None else factors
    followed = [damage.history(int(assessed[row]), shares[row]) for row in ranking]
    worst = [_row(points, row, history) for row, history in zip(ranking, followed, strict=True)]

    notes = [*damage.histories.notes(followed[0]["time"]), *output.notes, *notes]
    notes += cautions.flow_cautions(points)
    # Sparse frames can hide all of a point's damage, so the most strained is looked at too.
    strained = int(assessed[(points["peeq_tension"] + points["peeq_compression"]).argmax()])
    notes += list(cautions.frame_cautions(followed[0], "The critical point")) or list(
        cautions.frame_cautions(damage.history(strained, 1.0), f"Point {output.names[strained]}")
    )
    base, layer = constants.tested
    notes += cautions.state_cautions(worst[0], (layer or base) if worst[0]["gas_cut"] else base)
    if output.position is not None and output.inside:
        notes += cautions.inside_cautions(output.position[assessed], own)
    if output.mesh and output.nodal:
        notes += cautions.border_cautions(output.mesh, in_layer, assessed[ranking[0]])
    averaged, length = damage.averages is not None, 0.0 if factors is None else constants.length
    return AssessmentData(
        output, assessed, points, ranking, worst, followed[0], averaged, length, notes
    )


def _points_table(
    output: Output,
    assessed: IntArray,
    in_layer: BoolArray,
    summary: Table,
    factors: FloatArray | None,
    values: Values,
) -> Table:
    demand = summary["demand"] * (1.0 if factors is None else factors)
    damage = demand / summary["capacity"]
    table = {"point": np.array(output.names)[assessed], "gas_cut": in_layer[assessed]}
    table |= {"damage": damage, "probability": probability(damage, values["dispersion"])}
    table |= summary | {"demand": demand}
    if factors is not None:
        table["local_damage"] = summary["demand"] / summary["capacity"]
    if output.position is not None:
        table |= dict(zip("xyz", output.position[assessed].T, strict=True))
    return table


def _row(points: Table, row: int, history: Table) -> dict[str, Any]:
    cracked = history["time"][history["damage"] >= 1]
    values = {name: column[row].item() for name, column in points.items()}
    return values | {"crack_time": float(cracked[0]) if cracked.size else None}

"""From a solver's output to its damage: read it, sum each point, and rank them."""

from contextlib import ExitStack, closing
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
from calibrate.assessment.sets import layer_sets, points_in
from calibrate.assessment.spool import Spool
from calibrate.errors import InputError
from calibrate.fracture.likelihood import probability
from calibrate.fracture.models import LAYER_C, Model, Values, scales
from calibrate.fracture.tested import Tested
from calibrate.runtime.advice import advise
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
    gas_cut_sets: list[str]
    only: list[str]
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
    model, values = constants.model, constants.values
    with ExitStack() as stack:
        spool = stack.enter_context(closing(Spool()))
        output = read_output(
            Reading(source, spool, bool(values.get("kappa")), options.stress_order)
        )
        notes, path = list(output.notes), source.data if isinstance(source.data, Path) else None
        histories = Histories(output, spool, _chosen(output, options, path, notes))
        in_layer = _in_layer(output, options, path, LAYER_C in values, notes)
        notes = [*histories.notes(), *notes]

        averages, scale = None, scales(values)[in_layer.astype(int)]
        if model.name == "ge" and not options.local and output.position is not None:
            position, said = positions_in_mm(output, options.millimetres, "Ge's non-local average")
            notes += said
            if position is not None:
                averages = stack.enter_context(closing(Spool()))
                spool_averages(histories, position, averages)
        damage = Damage(histories, model, values, scale, averages)
        assessed = np.flatnonzero(histories.assessed)
        summary = {name: column[assessed] for name, column in damage.summary().items()}
        own = summary["demand"] / summary["capacity"]

        factors = None
        if constants.length and not options.local:
            purpose = f"the characteristic length of {constants.length:g} mm"
            position, said = positions_in_mm(output, options.millimetres, purpose)
            notes += said
            if position is not None:
                factors = length_factors(
                    position[assessed], own, in_layer[assessed], constants.length
                )
        points = _points_table(output, assessed, in_layer, summary, factors, values)
        ranking = np.argsort(-points["damage"], kind="stable")[:WORST]
        shares = np.ones(own.size) if factors is None else factors
        followed = [damage.history(int(assessed[row]), shares[row]) for row in ranking]
        worst = [_row(points, row, history) for row, history in zip(ranking, followed, strict=True)]

        notes += cautions.flow_cautions(points)
        # Sparse frames can hide all of a point's damage, so the most strained is looked at too.
        strained = int(assessed[(points["peeq_tension"] + points["peeq_compression"]).argmax()])
        notes += list(cautions.frame_cautions(followed[0], "The critical point")) or list(
            cautions.frame_cautions(
                damage.history(strained, 1.0), f"Point {output.names[strained]}"
            )
        )
    base, layer = constants.tested
    notes += cautions.state_cautions(worst[0], (layer or base) if worst[0]["gas_cut"] else base)
    if output.position is not None and output.inside:
        notes += cautions.inside_cautions(output.position[assessed], own)
    if output.mesh and output.nodal:
        notes += cautions.border_cautions(output.mesh, in_layer, assessed[ranking[0]])
    length = 0.0 if factors is None else constants.length
    return AssessmentData(
        output, assessed, points, ranking, worst, followed[0], averages is not None, length, notes
    )


def _chosen(output: Output, options: Options, path: Path | None, notes: list[Note]) -> BoolArray:
    if options.only:
        return points_in(options.only, output, path)
    edges = {name.upper() for name in [*options.gas_cut_sets, *layer_sets(output)]}
    steels = [name for name in output.materials if name.upper() not in edges]
    if steels[1:]:
        text = (
            f"It has {len(steels)} materials or parts ({', '.join(steels[:8])}), and all were given "
            f"these constants. To keep to the first, {advise(only=steels[0])}. For a gas-cut edge, "
            f"{advise(gas_cut_set=steels[1])}."
        )
        notes.append(Note(text, "materials"))
    return np.ones(len(output.names), dtype=bool)


def _in_layer(
    output: Output, options: Options, path: Path | None, has_layer: bool, notes: list[Note]
) -> BoolArray:
    names = options.gas_cut_sets or ([] if output.gas_cut is not None else layer_sets(output))
    in_layer = points_in(names, output, path) | options.all_gas_cut
    if output.gas_cut is not None:
        in_layer |= output.gas_cut
    if in_layer.any() and not has_layer:
        if options.gas_cut_sets or options.all_gas_cut or not names:
            raise InputError(
                "some points are gas-cut, but the parameters have no gas_cut.C. Add it."
            )
        text = f"'{names[0]}' seems to be a gas-cut layer, but the parameters have no gas_cut.C. "
        notes.append(Note(f"{text}It got the base metal's C, which is unsafe.", "no-layer"))
        return np.zeros_like(in_layer)
    if in_layer.any():
        where = f" in {', '.join(names)}" if names else ""
        notes.append(Note(f"The gas-cut layer's C was given to {in_layer.sum():,} points{where}."))
    elif has_layer:
        notes.append(Note("No point was marked as gas-cut, so all have the base metal's C."))
    return in_layer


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

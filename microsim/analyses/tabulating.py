"""The tables of one simulated arm."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from microsim.analyses.outcomes import Outcomes, evaluate, standard_error, total_of
from microsim.compiler.checked import CheckedModel
from microsim.compiler.evaluation import Floats
from microsim.compiler.nodes import Node
from microsim.compiler.pathways import Routes
from microsim.compiler.stages import LIFE_YEARS, QALYS
from microsim.outputs import wording
from microsim.outputs.frontier import compare
from microsim.solvers.simulation import Simulation
from microsim.solvers.simulator import Simulator


def qalys_of(model: CheckedModel, qalys: Floats) -> Floats:
    return qalys * np.nan if model.specification.utility is None else qalys


def summary_table(model: CheckedModel, simulation: Simulation, strategies: Sequence[str] = ()) -> pd.DataFrame:
    totals, count = simulation.totals[0], simulation.totals.shape[1]
    means = {"strategy": list(strategies or model.strategies), "cost": simulation.cost(totals)}
    means |= {"qalys": qalys_of(model, simulation.of(QALYS, totals)), "life_years": simulation.of(LIFE_YEARS, totals)}
    table = compare(pd.DataFrame(means), model.willingness_to_pay)
    # Each strategy is the comparator plus its increment, which is how the covariances are kept.
    increments = np.eye(count)
    increments[0] = 0
    wholes = increments + np.eye(count)[0]

    def error(mixes: Floats, cost: Floats | float, qalys: Floats | float) -> Floats:
        weights = (mixes[:, :, None] * np.stack(np.broadcast_arrays(cost, qalys), axis=-1).reshape(-1, 1, 2)).reshape(
            count, -1
        )
        return np.asarray(np.sqrt(np.maximum(np.einsum("ij,jk,ik->i", weights, simulation.paired[0], weights), 0)))

    unit, price = (
        float(qalys_of(model, np.ones(1))[0]),
        np.nan if model.willingness_to_pay is None else model.willingness_to_pay,
    )
    table["cost_se"], table["qalys_se"] = error(wholes, 1, 0), error(wholes, 0, unit)
    table["incremental_cost_se"], table["incremental_qalys_se"] = error(increments, 1, 0), error(increments, 0, unit)
    table["incremental_net_benefit_se"] = error(increments, -1, price * unit)
    qalys, frontier = table["qalys"].to_numpy(), (table["status"] == "frontier").to_numpy()
    before = [int(np.where(frontier & (qalys < own - 1e-12 * abs(own)), qalys, -np.inf).argmax()) for own in qalys]
    with np.errstate(all="ignore"):
        table["icer_se"] = error(increments - increments[before], 1, -table["icer"].to_numpy()) / (
            qalys - qalys[before]
        )
    return table


def outcome_table(simulator: Simulator, simulation: Simulation) -> pd.DataFrame:
    model, rows = simulator.model, []
    reported = model.reported
    kinds = {
        name: "count" if channel.kind == "gave_way" else channel.kind for name, channel in reported.channels.items()
    }
    for position, (strategy, values) in enumerate(zip(simulator.strategies, simulator.values({}), strict=True)):
        for name in dict.fromkeys([*model.specification.outcomes, *kinds]):
            if (channel := reported.channels.get(name)) is None:
                node = reported.name(name, model.specification.time.cycle)
                value = total_of(model, node, simulation, position, values)[0]
                figures = (
                    value if np.isfinite(value) else np.nan,
                    standard_error(model, node, simulation, position, values),
                )
            elif channel in simulation.channels:
                index = simulation.channels.index(channel)
                variance = simulation.covariances[0, position, index, position, index]
                figures = (simulation.totals[0, position, index], np.sqrt(np.maximum(variance, 0)))
            else:
                figures = (0.0, 0.0)
            rows.append((strategy, str(name), kinds.get(name, "derived"), *figures))
    return pd.DataFrame(rows, columns=["strategy", "outcome", "kind", "value", "se"]).astype(
        {"value": float, "se": float}
    )


def trace_table(simulator: Simulator, simulation: Simulation) -> pd.DataFrame:
    """Cycle 0 is the start, and the last is the end of the run."""
    model, people = simulator.model, simulation.trace[0]
    levels = [
        (str(name), str(level), level in state.dead)
        for name, state in model.specification.states.items()
        for level in state.levels
    ]
    strategy, cycle, level = np.indices(people.shape).reshape(3, -1)
    table = pd.DataFrame(levels, columns=["state", "level", "dead"]).iloc[level].reset_index(drop=True)
    table.insert(0, "strategy", np.array(simulator.strategies, object)[strategy])
    table.insert(1, "cycle", cycle)
    table.insert(2, "time", model.calendar.times()[cycle])
    everyone = people[..., : len(next(iter(model.specification.states.values())).levels)].sum(axis=-1, keepdims=True)
    table["share"] = (people / everyone).ravel()
    return table if model.specification.cohort.population is None else table.assign(people=people.ravel())


def series_of(
    simulator: Simulator, simulation: Simulation, nodes: Mapping[str, Node], values: Sequence[Mapping[str, Floats]]
) -> Floats:
    """An array of (arm, strategy, outcome, cycle)."""
    comparator, shape = Outcomes(simulator.model, simulation, 0).each_cycle, simulation.series.shape
    result = np.zeros((*shape[:2], len(nodes), shape[2]))
    for position, own in enumerate(values):
        for row, node in enumerate(nodes.values()):
            result[:, position, row] = evaluate(
                node, own, Outcomes(simulator.model, simulation, position).each_cycle, comparator
            )
    return np.where(np.isfinite(result), result, np.nan)


def over_time(model: CheckedModel, strategies: Sequence[str], names: Sequence[str], **columns: Floats) -> pd.DataFrame:
    """Each column is an array of (strategy, outcome, cycle)."""
    strategy, outcome, cycle = np.indices(next(iter(columns.values())).shape).reshape(3, -1)
    table = {"strategy": np.array(strategies, object)[strategy], "cycle": cycle, "time": model.calendar.times()[cycle]}
    table |= {
        "date": model.calendar.dates()[cycle].astype("datetime64[ms]"),
        "outcome": np.array(names, object)[outcome],
    }
    return pd.DataFrame(table | {name: values.ravel() for name, values in columns.items()})


def series_table(simulator: Simulator, simulation: Simulation, nodes: Mapping[str, Node] | None = None) -> pd.DataFrame:
    model = simulator.model
    shown = [name for name, outcome in model.specification.outcomes.items() if outcome.plot]
    if nodes is None:
        names = dict.fromkeys(
            [*shown, *model.reported.channels, "cost", *["qalys"] * (model.specification.utility is not None)]
        )
        nodes = {str(name): model.reported.name(name, model.specification.time.cycle) for name in names}
    values = series_of(simulator, simulation, nodes, simulator.values({}))[0]
    table = over_time(model, simulator.strategies, list(nodes), value=values)
    return table.assign(plot=table["outcome"].isin(shown))


def flow_table(simulator: Simulator, simulation: Simulation) -> pd.DataFrame:
    rows = [
        (strategy, *channel.name, simulation.of(channel, simulation.totals)[0, position])
        for position, (strategy, program) in enumerate(zip(simulator.strategies, simulator.programs, strict=True))
        for channel in program.channels
        if channel.kind == "flow"
    ]
    return pd.DataFrame(rows, columns=["strategy", "pathway", "source", "result", "target", "people"])


def warnings_of(simulator: Simulator, simulation: Simulation) -> list[str]:
    """Tests and treatments that reached nobody, and moves that gave way."""
    model, notes = simulator.model.specification, []
    for position, (strategy, written) in enumerate(model.strategies.items()):
        total = Outcomes(simulator.model, simulation, position).total
        offered = {
            point for name in model.pathways if name in written.pathways for point in Routes(model, name).reached
        }
        for kind, names, suffix in (("test", model.tests, "tests"), ("treatment", model.treatments, "starts")):
            notes += [
                f"The {kind} '{name}' reaches nobody under '{strategy}'."
                for name in names
                if name in offered and not total(f"{name}_{suffix}")[0]
            ]
        for name, channel in simulator.model.reported.channels.items():
            if channel.kind == "gave_way" and (times := total(name)[0]):
                unit = "person-cycles" + (" per person" if model.cohort.population is None else "")
                move = name.removesuffix("_gave_way")
                notes.append(f"Under '{strategy}', the move '{move}' gave way in {wording.number(times)} {unit}.")
    return notes

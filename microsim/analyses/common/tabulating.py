"""A simulation of one parameter set, as the tables of results."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from microsim.analyses.common.outcomes import Outcomes, evaluate, needs_jackknife, standard_error, total_of
from microsim.analyses.common.trust import degrees_of_freedom, doubts, t_multiplier
from microsim.compiler.checked import CheckedModel
from microsim.form.channels import LIFE_YEARS, QALYS, Channel, Role
from microsim.form.evaluation import Floats, Values
from microsim.form.nodes import Node
from microsim.interventions.routes import Routes
from microsim.language.arrows import arrows
from microsim.outputs import wording
from microsim.outputs.frontier import compare
from microsim.solvers.simulation import Simulation
from microsim.solvers.simulator import Simulator


def qalys_of(model: CheckedModel, qalys: Floats) -> Floats:
    """NaN for a model that has no utility, whose QALYs are unknown and not 0."""
    return qalys * np.nan if model.specification.utility is None else qalys


def summary_table(model: CheckedModel, simulation: Simulation, strategies: Sequence[str] = ()) -> pd.DataFrame:
    """Costs, QALYs and ICERs, with standard errors from paired people. That of an ICER is by the delta method."""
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
    return table.assign(degrees_of_freedom=degrees_of_freedom(simulation))


def outcome_table(simulator: Simulator, simulation: Simulation) -> pd.DataFrame:
    model, rows = simulator.model, []
    reported = model.reported
    kinds = {name: channel.kind for name, channel in reported.channels.items()}
    for position, (strategy, values) in enumerate(zip(simulator.strategies, simulator.inputs(), strict=True)):
        for name in dict.fromkeys([*model.specification.outcomes, *kinds]):
            freedom = degrees_of_freedom(simulation)
            if (channel := reported.channels.get(name)) is None:
                node = reported.outcome(name)
                if simulation.noise and simulation.noise.left_out and needs_jackknife(model, node):
                    freedom = len(simulation.noise.left_out.totals) - 1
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
            margin = t_multiplier(freedom) * figures[1]
            rows.append(
                (strategy, str(name), kinds.get(name, "derived"), *figures, figures[0] - margin, figures[0] + margin)
            )
    numbers = ["value", "se", "low", "high"]
    return pd.DataFrame(rows, columns=["strategy", "outcome", "kind", *numbers]).astype(dict.fromkeys(numbers, float))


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
    simulator: Simulator, simulation: Simulation, nodes: Mapping[str, Node], values: Sequence[Values]
) -> Floats:
    """An array of (parameter set, strategy, outcome, cycle)."""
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
        nodes = {str(name): model.reported.outcome(name) for name in names}
    values = series_of(simulator, simulation, nodes, simulator.inputs())[0]
    table = over_time(model, simulator.strategies, list(nodes), value=values)
    return table.assign(plot=table["outcome"].isin(shown))


def flow_table(simulator: Simulator, simulation: Simulation) -> pd.DataFrame:
    rows = [
        (strategy, *channel.subject, simulation.of(channel, simulation.totals)[0, position])
        for position, (strategy, program) in enumerate(zip(simulator.strategies, simulator.programs, strict=True))
        for channel in program.channels
        if channel.role is Role.ROUTE
    ]
    return pd.DataFrame(rows, columns=["strategy", "pathway", "source", "result", "target", "people"])


def warnings_of(simulator: Simulator, simulation: Simulation) -> list[str]:
    """Errors that cannot be trusted, tests and treatments that reached nobody, and moves that gave way."""
    model, notes = simulator.model.specification, doubts(simulator, simulation)
    for position, (strategy, written) in enumerate(model.strategies.items()):
        total = Outcomes(simulator.model, simulation, position).total
        offered = {
            point for name in model.pathways if name in written.pathways for point in Routes(model, name).reached
        }
        for kind, names, role in (
            ("test", model.tests, Role.TESTS_TAKEN),
            ("treatment", model.treatments, Role.TREATMENT_STARTS),
        ):
            notes += [
                f"The {kind} '{name}' reaches nobody under '{strategy}'."
                for name in names
                if name in offered and not total(Channel.of(role, name).title)[0]
            ]
        for name, channel in simulator.model.reported.channels.items():
            if channel.role is Role.GAVE_WAY and (times := total(name)[0]):
                (move,) = channel.subject
                capped = any(arrow.move.partition for arrow in arrows(model) if arrow.name == move)
                unit = ("years" if capped else "person-cycles") + (
                    " per person" if model.cohort.population is None else ""
                )
                what = f"the curves of '{move}' cross. Capping took" if capped else f"the move '{move}' gave way in"
                notes.append(f"Under '{strategy}', {what} {wording.number(times)} {unit}.")
    return notes


def stacked(column: str, tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The tables one under another, with their names in a new first column."""
    return pd.concat(tables, names=[column, "row"]).reset_index(level=0).reset_index(drop=True)

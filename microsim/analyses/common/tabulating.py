"""A simulation of one parameter set, as the tables of results."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from microsim.analyses.common.outcomes import Outcomes, evaluate, needs_jackknife, standard_error, total_of
from microsim.analyses.common.pairing import paired_errors
from microsim.analyses.common.trust import degrees_of_freedom, doubts
from microsim.compiler.checked import CheckedModel
from microsim.compiler.departures import died_in
from microsim.form.channels import LIFE_YEARS, QALYS, Channel, Role
from microsim.form.evaluation import Floats, Values
from microsim.form.nodes import Node
from microsim.interventions.routes import Routes
from microsim.language.arrows import is_partition
from microsim.outputs import wording
from microsim.outputs.frontier import ROUNDING, compare, frontier_before, increment
from microsim.outputs.noise import t_multiplier
from microsim.solvers.simulation import Simulation
from microsim.solvers.simulator import Simulator


def qalys_of(model: CheckedModel, qalys: Floats) -> Floats:
    """NaN for a model that has no utility, whose QALYs are unknown and not 0."""
    return qalys * np.nan if model.specification.utility is None else qalys


def effect_of(model: CheckedModel, effect: Floats) -> Floats:
    """Likewise NaN, if the measure is QALYs and the model has none."""
    return effect if model.valuation.known else effect * np.nan


def summary_table(model: CheckedModel, simulation: Simulation, strategies: Sequence[str] = ()) -> pd.DataFrame:
    """Costs, effects and ICERs, with standard errors from paired people. That of an ICER is by the delta method."""
    totals, count = simulation.totals[0], simulation.totals.shape[1]
    means = {"strategy": list(strategies or model.strategies), "cost": simulation.cost(totals)}
    means |= {"qalys": qalys_of(model, simulation.of(QALYS, totals)), "life_years": simulation.of(LIFE_YEARS, totals)}
    means["effect"] = effect_of(model, simulation.of(model.valuation.channel, totals))
    table = compare(pd.DataFrame(means), model.willingness_to_pay)
    # Each strategy is the comparator plus its increment, which is how the covariances are kept.
    increments = np.eye(count)
    increments[0] = 0
    wholes = increments + np.eye(count)[0]

    cost, qalys, effect = np.eye(simulation.width)[[0, 1, -1]]
    qalys, effect = qalys_of(model, qalys), effect_of(model, effect)

    def error(mixes: Floats, figure: Floats) -> Floats:
        """Of a mix of strategies, in a figure that is a weighted sum of cost and the benefits."""
        weights = (mixes[:, :, None] * figure.reshape(-1, 1, simulation.width)).reshape(count, -1)
        return np.asarray(np.sqrt(np.maximum(np.einsum("ij,jk,ik->i", weights, simulation.paired[0], weights), 0)))

    price = np.nan if model.willingness_to_pay is None else model.willingness_to_pay
    errors = {
        "cost_se": error(wholes, cost),
        "qalys_se": error(wholes, qalys),
        "incremental_cost_se": error(increments, cost),
        "incremental_qalys_se": error(increments, qalys),
        "effect_se": error(wholes, effect),
        "incremental_effect_se": error(increments, effect),
        "incremental_net_benefit_se": error(increments, price * effect - cost),
    }
    best = int(table["net_benefit"].fillna(0).argmax())
    errors["gap_to_best_se"] = error(increments - increments[best], price * effect - cost)
    gains, cheaper = table["effect"].to_numpy(), frontier_before(table)
    before = [cheaper.get(row, 0) for row in range(count)]
    with np.errstate(all="ignore"):
        net_cost = cost - table["icer"].to_numpy()[:, None] * effect
        errors["icer_se"] = error(increments - increments[before], net_cost) / (gains - gains[before])
    return pd.concat([table, pd.DataFrame({**errors, "degrees_of_freedom": degrees_of_freedom(simulation)})], axis=1)


def summary_and_outcomes(simulator: Simulator, simulation: Simulation) -> dict[str, pd.DataFrame]:
    """Of a run that counted everything. This summary also has the errors of life-years."""
    paired, years = paired_errors(simulation), simulation.channels.index(LIFE_YEARS)
    own = np.sqrt(np.maximum(np.diag(simulation.covariances[0, :, years, :, years]), 0))
    summary = summary_table(simulator.model, simulation).assign(
        life_years_se=own, incremental_life_years_se=paired[:, years]
    )
    return {"summary": summary, "outcomes": _outcome_table(simulator, simulation, paired)}


def _outcome_table(simulator: Simulator, simulation: Simulation, paired: Floats) -> pd.DataFrame:
    """Each outcome under each strategy, and its difference from the comparator's."""
    model, rows = simulator.model, []
    reported, inputs = model.reported, simulator.inputs()
    for position, strategy in enumerate(simulator.strategies):
        for name in dict.fromkeys([*model.specification.outcomes, *reported.channels]):
            freedom = degrees_of_freedom(simulation)
            if (channel := reported.channels.get(name)) is None:
                node = reported.outcome(name)
                if simulation.noise and simulation.noise.left_out and needs_jackknife(model, node):
                    freedom = len(simulation.noise.left_out.totals) - 1
                value, error, gap, gap_error = _derived(model, node, simulation, position, inputs)
            elif channel in simulation.channels:
                index = simulation.channels.index(channel)
                value = simulation.totals[0, position, index]
                error = np.sqrt(np.maximum(simulation.covariances[0, position, index, position, index], 0))
                gap, gap_error = float(increment(value, simulation.totals[0, 0, index])), paired[position, index]
            else:
                value = error = gap = gap_error = 0.0
            margin, kind = t_multiplier(freedom) * error, channel.kind if channel else "derived"
            gap_error = gap_error if position else 0 * error  # Unknown, if the run has no errors.
            rows.append((strategy, str(name), kind, value, error, value - margin, value + margin, gap, gap_error))
    numbers = ["value", "se", "low", "high", "incremental", "incremental_se"]
    return table_of(rows, ["strategy", "outcome", "kind", *numbers], numbers)


def table_of(rows: Sequence[Sequence[object]], columns: list[str], numbers: Sequence[str]) -> pd.DataFrame:
    """The columns of `numbers` are floats even where they are empty. One `astype` for all is several times slower."""
    table = pd.DataFrame(rows, columns=columns)
    return table.assign(**{name: table[name].astype(float) for name in numbers if table[name].dtype != float})


def _derived(
    model: CheckedModel, node: Node, simulation: Simulation, position: int, inputs: Sequence[Values]
) -> tuple[float, float, float, float]:
    """An expression's value and its increment, each followed by its standard error."""

    def own(results: Simulation, strategy: int = position) -> Floats:
        values = total_of(model, node, results, strategy, inputs[strategy])
        return np.where(np.isfinite(values), values, np.nan)

    def gap(results: Simulation) -> Floats:
        return own(results) - own(results, 0)

    errors = [standard_error(model, node, simulation, figure) for figure in (own, gap)]
    return own(simulation)[0], errors[0], increment(own(simulation), own(simulation, 0))[0], errors[1]


def trace_table(simulator: Simulator, simulation: Simulation) -> pd.DataFrame:
    """Cycle 0 is the start, and the last is the end of the run."""
    model, people = simulator.model, simulation.trace[0]
    levels = [
        (str(name), str(level), level in state.dead)
        for name, state in model.specification.states.items()
        for level in state.levels
    ]
    strategy, cycle, level = np.indices(people.shape).reshape(3, -1)
    states, names, dead = zip(*levels, strict=True)
    everyone = people[..., : len(next(iter(model.specification.states.values())).levels)].sum(axis=-1, keepdims=True)
    table = {"strategy": _texts(simulator.strategies, strategy), "cycle": cycle, "time": model.calendar.times()[cycle]}
    table |= {"state": _texts(states, level), "level": _texts(names, level), "dead": np.array(dead)[level]}
    table["share"] = (people / everyone).ravel()
    if model.specification.cohort.population is not None:
        table["people"] = people.ravel()
    return pd.DataFrame(table | {"living_share": (_living(model, simulation) / everyone).ravel()})


def _living(model: CheckedModel, simulation: Simulation) -> Floats:
    """The trace without the dead, who keep their levels in every state but the one by which they died."""
    states, living = list(model.specification.states.values()), simulation.trace[0].copy()
    firsts = np.cumsum([0, *(len(state.levels) for state in states)])
    living[..., [level in state.dead for state in states for level in state.levels]] = 0
    for state, level in model.valuation.kept:
        at_start, later = (simulation.of(died_in(state, level, x), simulation.series)[0] for x in (True, False))
        own = living[..., firsts[state] + level]
        own -= at_start.sum(axis=1, keepdims=True)
        own[:, 1:] -= later.cumsum(axis=1)
    by_state = np.split(living, firsts[1:-1], axis=-1)
    mortal = next((own for own, state in zip(by_state, states, strict=True) if state.dead), None)
    for own, written in zip(by_state, states, strict=True):
        alive = [index for index, level in enumerate(written.levels) if level not in written.dead]
        if mortal is not None and own is not mortal and alive:
            own[..., alive[-1]] = mortal.sum(axis=-1) - own[..., alive[:-1]].sum(axis=-1)
    return np.where(living > ROUNDING * simulation.trace[0].max(), living, 0)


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


def _texts(names: Sequence[str], positions: NDArray[np.intp]) -> pd.Index[str]:
    """A long column of a few names. pandas would otherwise convert each row's text by itself."""
    distinct: pd.Index[str] = pd.Index(np.array(names, object))
    return distinct.take(positions)


def over_time(model: CheckedModel, strategies: Sequence[str], names: Sequence[str], **columns: Floats) -> pd.DataFrame:
    """Each column is an array of (strategy, outcome, cycle)."""
    strategy, outcome, cycle = np.indices(next(iter(columns.values())).shape).reshape(3, -1)
    table = {"strategy": _texts(strategies, strategy), "cycle": cycle, "time": model.calendar.times()[cycle]}
    table |= {"date": model.calendar.dates().astype("datetime64[ms]")[cycle], "outcome": _texts(names, outcome)}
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
                capped = is_partition(model, move)
                unit = ("years" if capped else "person-cycles") + (
                    " per person" if model.cohort.population is None else ""
                )
                what = f"the curves of '{move}' cross. Capping took" if capped else f"the move '{move}' gave way in"
                notes.append(f"Under '{strategy}', {what} {wording.number(times)} {unit}.")
    return notes


def stacked(column: str, tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The tables one under another, with their names in a new first column."""
    return pd.concat(tables, names=[column, "row"]).reset_index(level=0).reset_index(drop=True)

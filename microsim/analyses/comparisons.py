"""The same comparison of strategies, made for each scenario, each subgroup or each design."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import Unpack

import numpy as np
import pandas as pd

from microsim import limits
from microsim.analyses.job import Options, listed, started
from microsim.analyses.outcomes import plotted
from microsim.analyses.tabulating import outcome_table, series_table, summary_table
from microsim.analyses.varying import outcomes_under, parameter_named
from microsim.compiler.faults import ImpossibleNumber
from microsim.compiler.stages import MEMBER
from microsim.errors import InputError
from microsim.language.document import Text, from_python
from microsim.language.layers import option
from microsim.model import ModelLike
from microsim.outputs.frontier import compare
from microsim.results import Results
from microsim.solvers.simulation import EVERYTHING, Detail

BASE_CASE = "base case"
_SWEEP_COLUMNS = ("design", "strategy", "cost", "qalys", "net_benefit", "icer", "status", "comparison")


def _labelled(column: str, tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(tables, names=[column, "row"]).reset_index(level=0).reset_index(drop=True)


def scenarios(model: ModelLike, *, only: Sequence[str] | None = None, **options: Unpack[Options]) -> Results:
    """Tables: scenarios, scenario_outcomes and series. The base case and every scenario, or `only` those named."""
    only = listed(only)
    with started("scenarios", model, options, "scenarios scenario_outcomes series", only=only) as job:
        written = job.model.specification.scenarios
        names = [BASE_CASE, *map(str, written)] if only is None else list(dict.fromkeys(only))
        if not names:
            raise InputError("name at least one scenario.", option("only"))
        if not written:
            job.notes.append("The model has no 'scenarios', so there is only the base case.")
        models = {
            n: job.model if n == BASE_CASE and n not in written else job.in_scenario(Text(n, option("only")))
            for n in names
        }
        summaries, outcomes, series = {}, {}, {}
        with job.progress(len(models), "scenarios") as progress:
            for name, each in models.items():
                simulator = job.simulator(EVERYTHING, model=each)
                try:
                    simulation = simulator.run(progress=progress)
                except ImpossibleNumber as error:
                    raise error.within(f"scenario '{name}'") from None
                summaries[name], outcomes[name] = summary_table(each, simulation), outcome_table(simulator, simulation)
                if lines := plotted(each):
                    series[name] = series_table(simulator, simulation, lines)
        real = [name for name, each in models.items() if each.specification.cohort.population is not None]
        if 0 < len(real) < len(models):
            job.notes.append(f"Figures are totals for a population in {', '.join(real)}, and per person in the others.")
        tables = {"scenarios": summaries, "scenario_outcomes": outcomes, "series": series}
        return job.finish({name: _labelled("scenario", parts) for name, parts in tables.items() if parts})


def subgroups(model: ModelLike, *, by: Sequence[str] | None = None, **options: Unpack[Options]) -> Results:
    """Table: subgroups. Each of `by` is a state, which gives its levels, or a condition on people at the start.

    Without `by`, they are the model's own `subgroups`.
    """
    by = listed(by)
    with started("subgroups", model, options, "subgroups", by=by) as job:
        written = job.model.specification
        groups: dict[str, Text] = {str(name): text for name, text in written.subgroups.items()} if by is None else {}
        for name in by or ():
            levels = written.states[name].levels if name in written.states else None  # type: ignore[index]
            groups |= (
                {str(x): from_python(f"`{x}`", option("by")) for x in levels}
                if levels
                else {name: from_python(name, option("by"))}
            )
        if not groups:
            raise InputError("name a state or a condition, or add 'subgroups' to the model.", option("by"))
        simulators = {name: job.simulator(Detail(subgroup=text)) for name, text in groups.items()}
        tables, population = {}, written.cohort.population
        everyone = 1 if population is None else job.model.number(population, "the population")
        with job.progress(len(groups), "subgroups") as progress:
            for name, simulator in simulators.items():
                simulation = simulator.run(progress=progress)
                members = simulation.of(MEMBER, simulation.totals)[0]
                if not members.all():
                    job.notes.append(f"No one starts in the subgroup '{name}'.")
                    continue
                if population is None:
                    simulation = simulation.per_member()
                tables[name] = summary_table(job.model, simulation)
                tables[name].insert(1, "share", members / everyone)
        if not tables:
            raise InputError("no one starts in any of these subgroups.", option("by"))
        return job.finish({"subgroups": _labelled("subgroup", tables)})


def sweep(model: ModelLike, over: Mapping[str, Sequence[float]], **options: Unpack[Options]) -> Results:
    """Table: sweep. Every combination of these parameters' values, for every strategy, on one efficiency frontier."""
    over = {name: listed(values) for name, values in over.items()}
    with started("sweep", model, options, "sweep", over=over) as job:
        grid = {
            parameter_named(job, name, "NAME=A,B,..."): list(dict.fromkeys(map(float, over[name]))) for name in over
        }
        shape = tuple(map(len, grid.values()))
        finite = np.isfinite([*itertools.chain(*grid.values())]).all()
        if not (grid and finite and 0 < math.prod(shape) <= limits.COMBINATIONS):
            raise InputError(f"give values for 1 to {limits.COMBINATIONS:,} designs, as in cut_off=1,1.3,2.")
        designs = [dict(zip(grid, values, strict=True)) for values in itertools.product(*grid.values())]
        cost, qalys = outcomes_under(job, job.simulator(Detail(errors=False)), designs)
        rows = []
        for position, strategy in enumerate(job.model.strategies):
            results = np.stack([cost[:, position], np.nan_to_num(qalys[:, position])], axis=-1).reshape(*shape, 2)
            idle = [name for axis, name in enumerate(grid) if _changes_nothing(results, axis)]
            for row, design in enumerate(designs):
                if any(design[name] != grid[name][0] for name in idle):
                    continue
                label = ", ".join(f"{name} {value:.10g}" for name, value in design.items() if name not in idle)
                values = {
                    f"{name} (swept)" if name in _SWEEP_COLUMNS else name: np.nan if name in idle else value
                    for name, value in design.items()
                }
                figures = {"cost": cost[row, position], "qalys": qalys[row, position]}
                rows.append({"design": label or strategy, "strategy": strategy, **values, **figures})
        return job.finish({"sweep": compare(pd.DataFrame(rows), job.model.willingness_to_pay)})


def _changes_nothing(results: np.ndarray, axis: int) -> bool:
    """As when a strategy never reads a parameter, or sets it for itself. It is then listed once, with no value."""
    return results.shape[axis] > 1 and np.allclose(results, results.take([0], axis), rtol=1e-12, atol=0)

"""The same comparison of strategies, made for each scenario, each subgroup or each design."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import Unpack

import numpy as np
import pandas as pd

from microsim import limits
from microsim.analyses.job import Options, started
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


def _labelled(column: str, tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(tables, names=[column, "row"]).reset_index(level=0).reset_index(drop=True)


def scenarios(model: ModelLike, *, only: Sequence[str] | None = None, **options: Unpack[Options]) -> Results:
    """Tables: scenarios, scenario_outcomes and series. The base case and every scenario, or `only` those named."""
    with started("scenarios", model, options, "scenarios scenario_outcomes series", only=only) as job:
        written = job.model.specification.scenarios
        names = [BASE_CASE, *map(str, written)] if only is None else list(dict.fromkeys(only))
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
        tables = {}
        with job.progress(len(groups), "subgroups") as progress:
            for name, simulator in simulators.items():
                simulation = simulator.run(progress=progress)
                members = simulation.of(MEMBER, simulation.totals)[0]
                if not members.all():
                    job.notes.append(f"No one starts in the subgroup '{name}'.")
                    continue
                if written.cohort.population is None:
                    simulation = simulation.per_member()
                tables[name] = summary_table(job.model, simulation)
                tables[name].insert(
                    1,
                    "share",
                    members
                    / (
                        1
                        if written.cohort.population is None
                        else job.model.number(written.cohort.population, "the population")
                    ),
                )
        if not tables:
            raise InputError("no one starts in any of these subgroups.", option("by"))
        return job.finish({"subgroups": _labelled("subgroup", tables)})


def sweep(model: ModelLike, over: Mapping[str, Sequence[float]], **options: Unpack[Options]) -> Results:
    """Table: sweep. Every combination of these parameters' values, for every strategy, on one efficiency frontier."""
    with started("sweep", model, options, "sweep", over=over) as job:
        grid = {parameter_named(job, name, "over"): [float(value) for value in values] for name, values in over.items()}
        if (
            not 0 < math.prod(map(len, grid.values())) <= limits.COMBINATIONS
            or not grid
            or not np.isfinite([*itertools.chain(*grid.values())]).all()
        ):
            raise InputError(
                f"give values for 1 to {limits.COMBINATIONS:,} designs, as in cut_off=1,1.3,2.", option("over")
            )
        designs = [dict(zip(grid, values, strict=True)) for values in itertools.product(*grid.values())]
        cost, qalys = outcomes_under(job, job.simulator(Detail(errors=False)), designs)
        rows, results = [], np.stack([cost, np.nan_to_num(qalys)])
        for s, strategy in enumerate(job.model.strategies):
            unmoved = np.allclose(results[:, :, s], results[:, :1, s], rtol=1e-12, atol=0)  # Then it is listed once.
            for d, design in enumerate([dict.fromkeys(grid, np.nan)] if unmoved else designs):
                label = ", ".join(f"{name} {value:g}" for name, value in design.items() if not unmoved)
                values = {
                    f"{name} (swept)" if name in ("design", "strategy", "cost", "qalys") else name: value
                    for name, value in design.items()
                }
                rows.append(
                    {
                        "design": label or strategy,
                        "strategy": strategy,
                        **values,
                        "cost": cost[d, s],
                        "qalys": qalys[d, s],
                    }
                )
        return job.finish({"sweep": compare(pd.DataFrame(rows), job.model.willingness_to_pay)})

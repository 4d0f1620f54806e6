"""The best policy within a model's constraints."""

from __future__ import annotations

import gc
from dataclasses import replace
from typing import Any, Unpack

import numpy as np
import pandas as pd

from microsim import limits
from microsim.analyses.base_case.budget import spending
from microsim.analyses.common.arguments import one_of
from microsim.analyses.common.job import Job, started
from microsim.analyses.common.tabulating import summary_and_outcomes
from microsim.analyses.optimization.planning import infeasible, look_for_best, policy_of, with_feedback
from microsim.analyses.optimization.policy_runs import LEADING, PolicyRuns
from microsim.compiler.checked import CheckedModel
from microsim.compiler.optimization import Problem
from microsim.errors import InputError
from microsim.form.evaluation import Floats
from microsim.interventions.allocation.search import Search, Trial
from microsim.language.document import Text, from_python, to_python, to_yaml
from microsim.language.layers import option
from microsim.model import ModelLike, standalone
from microsim.options import Options, takes_options
from microsim.outputs.measures import free_column
from microsim.results import Results
from microsim.solvers.cohort.solver import CountsSolver
from microsim.solvers.simulation import EVERYTHING

METHODS = ("auto", "grid", "greedy", "gradient", "evolution", "none")
BEST, POLICY_FILE = "Best policy", "best-policy.yaml"
_SMALL_GRID, _RUNNERS_UP = 20_000, 20


@takes_options
def optimize(
    model: ModelLike, *, method: str | None = None, strategy: str | None = None, **options: Unpack[Options]
) -> Results:
    """Constrained optimization: finds the best values of the `decisions` under the model's `optimization`.

        problem = {"decisions": {"drug_cost": {"bounds": [0, 20_000], "step": 500}}, "maximize": "drug_cost"}
        problem["constraints"] = {"cost-effective": {"total": "net_benefit >= comparator(net_benefit)"}}
        microsim.optimize({"include": "sick-sicker", "optimization": problem}, solver="cohort").decisions

    Args:
        model: A model file, the name of a shipped model, a dict or a `Model`.
        method: How to search: auto, grid, greedy, gradient or evolution; or none, to evaluate the strategy as it
            stands. By default, the model's choice.
        strategy: The strategy whose decisions are open. By default, the model's choice.

    Returns:
        The tables policies (the best and the runners-up), decisions, constraints, neighbours, summary, outcomes and
        budget. With `out`, also best-policy.yaml, for `run`.
    """
    writes = f"policies decisions constraints neighbours summary outcomes budget budget_use {POLICY_FILE}"
    with started("optimize", model, options, writes, method=method, strategy=strategy) as job:
        if strategy is not None and job.model.problem:
            job.model = job.model.changed(from_python({"optimization": {"strategy": strategy}}, option("strategy")))
        if not isinstance(problem := job.model.problem, Problem):
            message = "the model has no 'optimization' section. Add one that names its decisions."
            raise InputError(message, job.model.origin)
        method = _method(problem, one_of(method or problem.written.method, "method", METHODS))
        with job.progress(None, "policies") as progress:
            runs = PolicyRuns(job, problem, progress)
            search = Search(problem.low, problem.high, problem.step, runs)
            own = policy_of(job.model, problem, problem.strategy)
            if method == "none":
                trials = [Trial(own, float(runs(own[None])[0][0]), np.zeros(0), "as written")]
            else:
                look_for_best(job, search, method, own)
                trials = [trial for trial in search.ranked() if trial.excess == 0][:_RUNNERS_UP]
                if not trials:
                    raise infeasible(runs, search.best())
                if problem.written.feedback:
                    trials = with_feedback(job, runs, search.best().policy, method)
            tables = _tables(runs, trials)
        if runs.refused:
            job.notes.append(
                f"{len(runs.refused):,} policies were passed over as impossible. The first: {runs.refused[0]}"
            )
        if moving := sorted(job.model.parameters.used_by([job.model.horizon.node]) & set(problem.written.decisions)):
            job.notes.append(
                f"The horizon follows the decision '{moving[0]}', so each policy was scored over its own. The summary "
                "runs every strategy over the longest, and can differ. For one horizon, give 'time' a fixed one."
            )
        draws_numbers = method in ("gradient", "evolution") or (problem.written.feedback and method != "none")
        if options.get("seed") not in (None, 1) and not (draws_numbers or job.settings.solver.is_random):
            job.notes.append(f"--seed has no effect, since neither this solver nor the method {method} is random.")
        job.shown |= {"method": method, "policies tried": f"{max(len(search.tried), 1):,}"}
        del runs, search
        gc.collect()  # Their tables can be large, and the last run makes its own for every strategy.
        if method == "none":
            if problem.written.feedback:
                job.notes.append("'feedback' has no effect, since the method none makes no plan.")
            if not tables["constraints"]["met"].all():
                broken = tables["constraints"].query("not met")["constraint"].unique()
                job.notes.append(f"'{problem.strategy}' breaks the constraint: {', '.join(broken)}.")
            return job.finish(tables | _outcomes(job, job.model))
        chosen = _with_policy(job.model, problem, trials[0].policy)
        flags = [f"--{key} {given}" for key in ("solver", "patients", "replicates") if (given := options.get(key))]
        command = " ".join([POLICY_FILE, *([] if problem.written.feedback else flags), f"--seed {job.settings.seed}"])
        header = f"# The model, with the strategy '{BEST}' added. Run it with: microsim run {command}\n"
        policy_file = (header + to_yaml(standalone(chosen))).encode()
        return job.finish(tables | _outcomes(job, chosen), {POLICY_FILE: policy_file})


def _method(problem: Problem, method: str) -> str:
    stepped = ~np.isnan(problem.step)
    size = np.prod(np.floor((problem.high - problem.low) / problem.step + 1e-9) + 1)
    if method == "auto" and stepped.all():
        return "grid" if size <= _SMALL_GRID else "greedy"
    if method == "auto":
        return "evolution" if stepped.any() else "gradient"
    place = next(iter(problem.written.decisions))
    if (method in ("grid", "greedy") and not stepped.all()) or (method == "gradient" and stepped.any()):
        needs = "decisions without a 'step'" if method == "gradient" else "a 'step' on every decision"
        raise place.error(f"the {method} method needs {needs}. Use evolution, which takes any.")
    if method == "grid" and size > limits.COMBINATIONS:
        raise place.error(f"{size:.3g} policies pass the limit of {limits.COMBINATIONS:,} for a grid. Use greedy.")
    return method


def _tables(runs: PolicyRuns, trials: list[Trial]) -> dict[str, pd.DataFrame]:
    problem, best = runs.problem, trials[0].policy
    figures = runs.figures(np.array([trial.policy for trial in trials]))
    policies = pd.DataFrame(figures[:, : len(LEADING)], columns=LEADING)
    policies = policies.rename(columns={"effect": free_column(problem.decisions)})
    policies.insert(1, "shortfall", (figures[0, 0] - figures[:, 0]) * problem.sign + 0.0)
    policies.insert(0, "method", [trial.method for trial in trials])
    policies.insert(0, "rank", range(1, len(trials) + 1))
    names = [f"{name} (decided)" if name in policies else name for name in problem.decisions]
    policies = pd.concat([policies, pd.DataFrame([trial.policy for trial in trials], columns=names)], axis=1)
    labels = [runs.model.parameters.labels(address) for address in problem.decisions]
    decisions = pd.DataFrame(
        [(name, "".join(own[:1]), ", ".join(own[1:])) for name, *own in labels], columns=["decision", "row", "column"]
    )
    used, allowed = figures[0, len(LEADING) :].reshape(2, -1)
    constraints = pd.DataFrame(
        [(str(limit.name), year) for limit, year in runs.columns], columns=["constraint", "year"]
    ).astype({"year": "Int64"})
    met = np.array([limit.sign for limit, _ in runs.columns]) * (allowed - used) >= -1e-9 * abs(allowed)
    tables = {
        "policies": policies,
        "decisions": decisions.assign(value=best),
        "constraints": constraints.assign(used=used, limit=allowed, met=met),
    }
    return tables | ({} if np.isnan(problem.step).any() else {"neighbours": _neighbours(runs, best)})


def _neighbours(runs: PolicyRuns, policy: Floats) -> pd.DataFrame:
    """What moving each decision by one step would gain, and the most that it would add to a constraint in any year."""
    problem = runs.problem
    moves = [
        (i, value)
        for i, step in enumerate(problem.step)
        for value in policy[i] + (-step, step)
        if problem.low[i] - 1e-9 <= value <= problem.high[i] + 1e-9
    ]
    objective, used, _ = runs(
        np.array([policy, *(np.where(np.arange(len(policy)) == i, value, policy) for i, value in moves)])
    )
    table = pd.DataFrame([(problem.decisions[i], value) for i, value in moves], columns=["decision", "value"])
    table["objective_change"] = (objective[1:] - objective[0]) * problem.sign
    for limit in problem.limits:
        own = [position for position, (other, _) in enumerate(runs.columns) if other is limit]
        table[f"extra {limit.name}"] = (used[1:, own] - used[0, own]).max(axis=1, initial=-np.inf) * limit.sign
    return table


def _with_policy(model: CheckedModel, problem: Problem, policy: Floats) -> CheckedModel:
    written = to_python(model.document["strategies"][Text(problem.strategy, model.origin)] or {})
    chosen = dict(zip(problem.decisions, policy.tolist(), strict=True))
    changes = {name: value for name, value in (written.get("set") or {}).items() if name not in chosen}
    for name, lookup in model.lookups.items():
        if set(addresses := lookup.addresses) <= set(chosen):
            changes[name] = [chosen.pop(address) for address in addresses]
    layer: dict[str, Any] = {"strategies": {BEST: written | {"set": changes | chosen}}}
    if problem.written.feedback:  # It is the policy for one stochastic run, which the same seed repeats.
        layer |= {"solver": CountsSolver.name, "cohort": {"replicates": 1}}
    without = (
        model.changed(from_python({"strategies": {BEST: None}}, model.origin)) if BEST in model.strategies else model
    )
    return without.changed(from_python(layer, model.origin))


def _outcomes(job: Job, model: CheckedModel) -> dict[str, pd.DataFrame]:
    if isinstance(model.problem, Problem) and model.problem.written.feedback and model is not job.model:
        job = replace(job, options={**job.options, "solver": None, "replicates": None})  # The policy names its own.
    simulator = job.simulator(EVERYTHING, model=model)
    simulation = simulator.run()
    return summary_and_outcomes(simulator, simulation) | {
        name: table for name, table in spending(simulator, simulation).items() if name != "yearly" and len(table)
    }

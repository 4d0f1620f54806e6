"""Scoring batches of policies."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from microsim.analyses.common.job import Job
from microsim.analyses.common.outcomes import Outcomes, detail_for, evaluate, year_of_cycles
from microsim.compiler.optimization import Problem
from microsim.compiler.reporting import reads_comparator
from microsim.form.evaluation import Floats
from microsim.form.faults import ImpossibleNumber
from microsim.solvers.interface import Progress

LEADING = ("objective", "cost", "qalys", "effect")  # Of a policy's figures. Those of the constraints follow.


def where_possible(
    score: Callable[[Floats], Floats], rows: Floats, width: int, refused: list[ImpossibleNumber]
) -> Floats:
    """A row of scores for each row of values, and NaN for those that meet an impossible number."""
    result, waiting = np.full((len(rows), width), np.nan), [np.arange(len(rows))]
    while waiting:
        if len(chosen := waiting.pop()):
            try:
                result[chosen] = score(rows[chosen])
            except ImpossibleNumber as error:
                refused.append(error)
                waiting += [chosen[: error.parameter_set], *np.array_split(chosen[error.parameter_set + 1 :], 2)]
    return result


class PolicyRuns:
    def __init__(self, job: Job, problem: Problem, progress: Progress) -> None:
        self.model, self.problem, self.progress = job.model, problem, progress
        nodes = [problem.objective, *(node for limit in problem.limits for node in (limit.used, limit.allowed))]
        detail = detail_for(
            job.model, [*nodes, job.model.reported.effect()], series=any(limit.yearly for limit in problem.limits)
        )
        self.simulator = job.simulator(detail, [problem.strategy])
        compared = reads_comparator(nodes)
        self.others = job.simulator(detail, job.model.strategies[:1]) if compared else None
        self.comparator = self.others and Outcomes(self.model, self.others.run(), 0)
        years = year_of_cycles(job.model)
        self.years = [np.unique(years[: limit.cycles]) if limit.yearly else [None] for limit in problem.limits]
        self.columns = [(limit, year) for limit, own in zip(problem.limits, self.years, strict=True) for year in own]
        self.refused: list[ImpossibleNumber] = []

    def observe(self, cycles: int) -> None:
        """From now on, chance decides the first so many cycles, in the same way every time."""
        for simulator in filter(None, (self.simulator, self.others)):
            simulator.runs.observe(cycles)
        self.comparator = self.others and Outcomes(self.model, self.others.run(), 0)

    def figures(self, policies: Floats) -> Floats:
        """For each policy: the objective, cost, QALYs, the effect, what each constraint uses, and what each allows."""
        overrides, problem = dict(zip(self.problem.decisions, policies.T, strict=True)), self.problem
        own = Outcomes(self.model, self.simulator.run(overrides, decided=problem.strategy, progress=self.progress), 0)
        other, (values,) = self.comparator or own, self.simulator.inputs(overrides, problem.strategy)
        columns = [evaluate(problem.objective, values, own.total, other.total), own.total("cost"), own.total("qalys")]
        columns.append(evaluate(self.model.reported.effect(), values, own.total, other.total))
        for side in ("used", "allowed"):
            for limit, years in zip(problem.limits, self.years, strict=True):
                readers = (own.each_year, other.each_year) if limit.yearly else (own.total, other.total)
                columns.append(
                    evaluate(getattr(limit, side), values, *readers).reshape(len(policies), -1)[:, : len(years)]
                )
        return np.column_stack(columns)

    def __call__(self, policies: Floats) -> tuple[Floats, Floats, Floats]:
        figures = where_possible(self.figures, policies, len(LEADING) + 2 * len(self.columns), self.refused)
        used, allowed = np.hsplit(figures[:, len(LEADING) :], 2)
        signs = np.array([limit.sign for limit, _ in self.columns])
        return figures[:, 0] * self.problem.sign, used * signs, allowed * signs

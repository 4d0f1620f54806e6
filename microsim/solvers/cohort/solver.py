"""What the cohort, counts and ode solvers accept."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from microsim import limits
from microsim.cohorts.ages import AGE_AT_TIME_ZERO
from microsim.compiler.checked import CheckedModel
from microsim.compiler.moves.partitions import OWN_HAZARD
from microsim.errors import InputError
from microsim.form.names import Own
from microsim.form.narrowing import narrowed
from microsim.form.stages import Program
from microsim.solvers.interface import Request, Runs, Solver


def _narrowed(request: Request) -> Request:
    return replace(request, programs=[narrowed(program, limits.LEVELS) for program in request.programs])


class CohortSolver(Solver):
    """A Markov cohort model: the expected number of people in each combination of levels, with no Monte Carlo error."""

    name = "cohort"
    can_observe = True

    def draws_in_batch(self, patients: int) -> int:
        return 100

    def start(self, request: Request) -> Runs:
        from microsim.solvers.cohort.runs import ExpectedRuns

        return ExpectedRuns(_narrowed(request))

    def refuse_unsuited(self, model: CheckedModel, programs: Sequence[Program], patients: int) -> None:
        programs = [narrowed(program, limits.LEVELS) for program in programs]
        attributes = {x.payload for program in programs for x in program.leaves if x.operation == "attribute"}
        if attributes:
            named = sorted(name for name in attributes if not isinstance(name, Own))
            what = f"continuous attributes: {', '.join(named)}" if named else "people who are given one by one"
            what = "ages that vary continuously" if attributes == {AGE_AT_TIME_ZERO.payload} else what
            if all(isinstance(name, Own) and name.words == OWN_HAZARD for name in attributes):
                what = "a partition whose curves read something that chance changes, such as who is still treated"
            place = next((name.location for name in model.specification.attributes if name in named), model.origin)
            raise InputError(f"the {self.name} solver cannot follow {what}. Use '--solver individual'.", place)


class CountsSolver(CohortSolver):
    """The same with whole people, who move by binomial draws (a chain-binomial model). Errors come from replicates."""

    name = "counts"
    is_random = True
    can_observe = False

    def draws_in_batch(self, patients: int) -> int:
        return 10

    def start(self, request: Request) -> Runs:
        from microsim.solvers.cohort.runs import CountedRuns

        return CountedRuns(_narrowed(request))

    def refuse_unsuited(self, model: CheckedModel, programs: Sequence[Program], patients: int) -> None:
        super().refuse_unsuited(model, programs, patients)
        if model.specification.cohort.population is None:
            raise InputError("the counts solver moves whole people. Add 'population:' under 'cohort:'.", model.origin)


class OdeSolver(CohortSolver):
    """A compartmental model in continuous time, as ordinary differential equations."""

    name = "ode"
    can_observe = False

    def draws_in_batch(self, patients: int) -> int:
        return 10

    def start(self, request: Request) -> Runs:
        from microsim.solvers.cohort.runs import ContinuousRuns

        return ContinuousRuns(_narrowed(request))

    def refuse_unsuited(self, model: CheckedModel, programs: Sequence[Program], patients: int) -> None:
        super().refuse_unsuited(model, programs, patients)
        if any(x.operation == "variable" and x.payload.counts_cycles for each in programs for x in each.leaves):
            raise InputError(
                "the ode solver cannot follow time in a level, a treatment's duration or the ages of entrants. "
                "Use '--solver cohort', or give the move 'stages'.",
                model.origin,
            )

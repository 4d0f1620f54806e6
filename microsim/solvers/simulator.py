"""The one way to run a model: any solver, every strategy, and any number of sets of parameter values."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NoReturn

import numpy as np

from microsim import limits
from microsim.compiler import patient_files
from microsim.compiler.checked import CheckedModel
from microsim.compiler.evaluation import Values
from microsim.compiler.faults import ImpossibleNumber
from microsim.compiler.nodes import among, where
from microsim.compiler.parameters import Overrides
from microsim.compiler.rewriting import pruned, recounted
from microsim.compiler.stages import COST, LIFE_YEARS, MEMBER, QALYS, Entry, Program
from microsim.compiler.strategies import IN_SUBGROUP
from microsim.errors import InputError
from microsim.solvers.cohort_runs import CohortRuns
from microsim.solvers.estimates import Gathered, Task
from microsim.solvers.individual_runs import IndividualRuns
from microsim.solvers.narrowing import narrowed
from microsim.solvers.simulation import Detail, Settings, Simulation
from microsim.solvers.threads import in_order

Progress = Callable[[float], object]  # Is told of each share of an arm that is done.
_BATCH_CELLS = 2**21  # Arms are bound together while their tables stay about this small.


class Simulator:
    def __init__(self, model: CheckedModel, settings: Settings, detail: Detail, strategies: Sequence[str] = ()) -> None:
        self.model, self.settings, self.detail = model, settings, detail
        self.strategies = list(strategies or model.strategies)
        self.notes: list[str] = []
        self.programs = [self.program(strategy) for strategy in self.strategies]
        self._refuse_unsuited()
        self.people = model.patients
        if model.specification.cohort.families:
            self.people = patient_files.build_families(
                model.specification, settings.patients, settings.seed, self.notes
            )
        self.columns = {} if self.people is None else patient_files.as_values(self.people, model.specification)
        self.channels = list(dict.fromkeys([QALYS, LIFE_YEARS, *(c for each in self.programs for c in each.channels)]))
        self.runs: IndividualRuns | CohortRuns
        if settings.solver == "individual":
            spread = detail.errors and detail.outcomes is None and bool(model.reported.derived)
            self.runs = IndividualRuns(self.programs, self.channels, settings, detail, self.people, spread)
        else:
            self.runs = CohortRuns(self.programs, self.channels, settings, detail, model.calendar.times())

    def cells(self, overrides: Overrides, decided: str | None = None) -> int:
        """In the tables that each arm needs its own of."""
        unchanged = dict.fromkeys(overrides, np.full(2, np.nan))
        varied = [[name for name, each in own.items() if each.shape[-1] > 1] for own in self.values(unchanged, decided)]
        return sum(self.runs.engines[i].code.cells(names) for i, names in enumerate(varied))

    def program(self, strategy: str) -> Program:
        detail = self.detail

        def wanted(entry: Entry) -> list[Entry]:
            kind, name = entry.channel.kind, entry.channel.name
            if kind in ("flow", "limit", "used"):
                return [entry] if detail.flows else []
            if name and kind != "gave_way" and detail.outcomes is not None and name[0] not in detail.outcomes:
                if kind != "cost":
                    return []
                entry = replace(entry, channel=COST)
            if detail.subgroup is None or entry.channel == MEMBER:
                return [entry]
            return [replace(entry, amount=where(among(IN_SUBGROUP.payload, [1]), entry.amount, 0))]

        program = self.model.program(strategy, self.settings.solver == "ode", detail.subgroup)
        program = pruned(recounted(program, wanted))
        return narrowed(program) if self.settings.solver == "individual" else program

    def _refuse_unsuited(self) -> None:
        solver, model = self.settings.solver, self.model
        leaves = set().union(*(program.leaves for program in self.programs))
        if solver == "individual":
            if (
                any(program.interacts for program in self.programs)
                and self.settings.patients > limits.INTERACTING_PATIENTS
            ):
                raise InputError(
                    f"people who interact are all held at once, up to a limit of {limits.INTERACTING_PATIENTS:,}. "
                    "Lower --patients, or use '--solver counts'."
                )
            return
        attributes = sorted(x.payload for x in leaves if x.operation == "attribute")
        if attributes:
            named = [name for name in attributes if not name.startswith("#")]
            what = f"continuous attributes: {', '.join(named)}" if named else "people who are given one by one"
            place = next((name.location for name in model.specification.attributes if name in named), model.origin)
            raise InputError(f"the {solver} solver cannot follow {what}. Use '--solver individual'.", place)
        if solver == "counts" and model.specification.cohort.population is None:
            raise InputError("the counts solver moves whole people. Add 'population:' under 'cohort:'.", model.origin)
        counted = ("#time in", "#age in")
        if solver == "ode" and any(x.operation == "variable" and x.payload.name.startswith(counted) for x in leaves):
            raise InputError(
                "the ode solver cannot follow time in a level, a treatment's duration or the ages of entrants. "
                "Use '--solver cohort', or give the move 'stages'.",
                model.origin,
            )

    def values(self, overrides: Overrides, decided: str | None = None) -> list[Values]:
        """For each strategy. Overrides that are `decided` for one strategy apply to that one alone."""
        parameters = self.model.parameters
        return [
            parameters.values(name, overrides if decided in (None, name) else {}, decided == name) | self.columns
            for name in self.strategies
        ]

    def run(
        self,
        overrides: Overrides = {},
        streams: Sequence[int] | None = None,
        decided: str | None = None,
        progress: Progress | None = None,
    ) -> Simulation:
        return Simulation.joined(list(self.each(overrides, streams, decided, progress)))

    def each(
        self,
        overrides: Overrides = {},
        streams: Sequence[int] | None = None,
        decided: str | None = None,
        progress: Progress | None = None,
    ) -> Iterator[Simulation]:
        """Results for a few arms at a time, in order. Arms in different streams simulate different people."""
        arms = len(streams) if streams is not None else max(map(len, overrides.values()), default=1)
        batch = max(4, min(64, _BATCH_CELLS // max(self.cells(overrides, decided), 1)) // 4 * 4) if arms > 4 else 4
        batch = 1 if self.settings.solver == "ode" else batch

        def tasks() -> Iterator[Task]:
            for first in range(0, arms, batch):
                chosen = slice(first, min(first + batch, arms))
                own = [0] * (chosen.stop - first) if streams is None else streams[chosen]
                try:
                    values = self.values({name: each[chosen] for name, each in overrides.items()}, decided)
                    yield from (partial(_numbering, task, first) for task in self.runs.tasks(values, own))
                except ImpossibleNumber as error:  # It is raised in its turn, after the arms before it.
                    yield partial(_numbering, partial(_raise, error), first)
                    return

        gathered: Gathered | None = None
        for piece in in_order(tasks(), 1 if self.settings.solver == "ode" else self.settings.threads):
            if progress:
                progress(len(piece.totals) if isinstance(piece, Simulation) else 1 / piece.pieces)
            if isinstance(piece, Gathered):
                gathered = piece if gathered is None else gathered + piece
                if gathered.done < gathered.pieces:
                    continue
                piece, gathered = gathered.per_head(self.channels), None
            yield piece if self.detail.series else replace(piece, series=np.array(piece.series[:, :, :0]))


def _raise(error: ImpossibleNumber) -> NoReturn:
    raise error


def _numbering(task: Task, first_arm: int) -> Gathered | Simulation:
    try:
        return task()
    except ImpossibleNumber as error:
        raise error.within(first_arm=first_arm) from None

"""The one way to run a model: any solver, every strategy, and any number of sets of parameter values."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NoReturn

import numpy as np
from numpy.typing import NDArray

from microsim.cohorts import patient_files
from microsim.cohorts.families.cohort import build_families
from microsim.compiler.checked import CheckedModel
from microsim.compiler.parameters.values import OfComparator, OfNoStrategy, Overrides
from microsim.compiler.strategies import IN_SUBGROUP
from microsim.form.channels import COST, EVERYONE, FLOWS, LIFE_YEARS, MEMBERS, QALYS, Role, benefits
from microsim.form.evaluation import Floats, Values
from microsim.form.faults import ImpossibleNumber
from microsim.form.nodes import among, where
from microsim.form.rewriting import pruned, recounted
from microsim.form.stages import Entry, Program
from microsim.solvers.estimates import Gathered
from microsim.solvers.interface import Progress, Request, Settings, Task
from microsim.solvers.simulation import Detail, Simulation
from microsim.solvers.threads import in_order

_NEARBY_SETS = 20_000  # The most whose values are all worked out at once.
_BATCH_CELLS = 2**21  # Parameter sets are bound together while their tables stay about this small.


class Simulator:
    """Runs a model's strategies, or some of them, counting what `detail` asks for.

    simulator.run()                                      the base case
    simulator.run({"price": np.array([10.0, 20.0])})     two parameter sets, on the same people
    """

    def __init__(self, model: CheckedModel, settings: Settings, detail: Detail, strategies: Sequence[str] = ()) -> None:
        self.model, self.settings, self.detail = model, settings, detail
        self.strategies = list(strategies or model.strategies)
        self.notes: list[str] = []
        self._by_horizon = {model.calendar.cycles: self}
        self._cut_down: dict[Program, Program] = {}  # Strategies often differ only in what they set.
        self.programs = [self._program(strategy) for strategy in self.strategies]
        settings.solver.refuse_unsuited(model, self.programs, settings.patients)
        self.people = model.patients
        if model.specification.cohort.families:
            self.people = build_families(model.specification, settings.patients, settings.seed, self.notes)
        self.columns = {} if self.people is None else patient_files.as_values(self.people, model.specification)
        always = [QALYS, LIFE_YEARS, model.valuation.channel]
        self.channels = list(dict.fromkeys([*always, *(c for each in self._cut_down.values() for c in each.channels)]))
        covariances = detail.errors and detail.outcomes is None and bool(model.reported.derived)
        needed = model.reported.needed(model.reported.derived.values()) if detail.outcomes is None else ()
        grouped = (
            detail.noise and detail.series and any([model.reported.summaries, *map(model.reported.is_share, needed)])
        )
        self.runs = settings.solver.start(
            Request(
                self.programs,
                self.channels,
                settings,
                detail,
                self.people,
                model.calendar.times(),
                covariances,
                grouped,
                model.whole_strategies() if settings.solver.simulates_people else (),
            )
        )

    def _program(self, strategy: str) -> Program:
        """A strategy's program without what is not asked for, and counting only the subgroup if there is one."""
        detail = self.detail

        def wanted(entry: Entry) -> list[Entry]:
            channel = entry.channel
            if channel.role in FLOWS:
                return [entry] if detail.flows else []
            optional = channel.subject and channel.role is not Role.GAVE_WAY
            if optional and detail.outcomes is not None and channel.title not in detail.outcomes:
                if channel.role is not Role.COST:
                    return []
                entry = replace(entry, channel=COST)
            if detail.subgroup is None or channel in (MEMBERS, EVERYONE):
                return [entry]
            return [replace(entry, amount=where(among(IN_SUBGROUP.payload, [1]), entry.amount, 0))]

        program = self.model.program(strategy, self.settings.solver.continuous, detail.subgroup)
        if (nameless := replace(program, strategy="")) not in self._cut_down:
            self._cut_down[nameless] = pruned(recounted(self.model.valuation.applied(program), wanted))
        return replace(self._cut_down[nameless], strategy=strategy)

    def values(self, overrides: Overrides, decided: str | None = None) -> list[Values]:
        """For each strategy. Overrides that are `decided` for one strategy apply to that one alone."""
        parameters = self.model.parameters
        return [
            {**parameters.values(name, overrides if decided in (None, name) else {}, decided == name), **self.columns}
            for name in self.strategies
        ]

    def inputs(self, overrides: Overrides = {}, decided: str | None = None) -> list[Values]:
        """For each strategy, the values that an expression over its outcomes reads: its own, and the comparator's."""
        parameters, common = self.model.parameters, {} if decided else overrides
        theirs: dict[Hashable, Floats] = {}
        for kind, strategy in ((OfComparator, self.model.strategies[0]), (OfNoStrategy, None)):
            theirs |= {kind(name): each for name, each in parameters.values(strategy, common).items()}
        return [{**own, **theirs} for own in self.values(overrides, decided)]

    def run(
        self,
        overrides: Overrides = {},
        streams: Sequence[int] | None = None,
        decided: str | None = None,
        progress: Progress | None = None,
    ) -> Simulation:
        """The results of all the parameter sets together. See `each`."""
        return Simulation.joined(list(self.each(overrides, streams, decided, progress)))

    def cost_and_benefits(self, overrides: Overrides, progress: Progress) -> Floats:
        """An array of (parameter set, strategy, cost and then `benefits`).

        It may be far quicker if the sets differ little from the first.
        """
        sets, found = max(map(len, overrides.values())), None
        if sets <= _NEARBY_SETS and self._horizons(overrides) is None:
            found = self.runs.nearby(self.values(overrides), sets, progress)
        if found is None:
            simulation = self.run(overrides, progress=progress)
            gains = [simulation.of(channel, simulation.totals) for channel in benefits(self.channels)]
            found = np.stack([simulation.cost(simulation.totals), *gains], axis=-1)
        return found

    def each(
        self,
        overrides: Overrides = {},
        streams: Sequence[int] | None = None,
        decided: str | None = None,
        progress: Progress | None = None,
    ) -> Iterator[Simulation]:
        """Results for a few parameter sets at a time, in order.

        The sets share their people and random numbers, unless `streams` gives each a number of its own, as a PSA does.
        """
        if (horizons := self._horizons(overrides, decided)) is None:
            yield from self._each(overrides, streams, decided, progress)
            return
        found: dict[int, Simulation] = {}
        for cycles in np.unique(horizons).tolist():
            if cycles not in self._by_horizon:
                self._by_horizon[cycles] = Simulator(
                    self.model.over(cycles), self.settings, self.detail, self.strategies
                )
            sets = np.flatnonzero(horizons == cycles).tolist()
            own = {name: each[sets] for name, each in overrides.items()}
            numbers = None if streams is None else [streams[position] for position in sets]
            try:
                together = Simulation.joined(list(self._by_horizon[cycles]._each(own, numbers, decided, progress)))
            except ImpossibleNumber as error:
                raise error.within(first_set=sets[error.parameter_set] - error.parameter_set) from None
            found |= {position: together.one_set(i, self.model.calendar.cycles) for i, position in enumerate(sets)}
        yield from (found[position] for position in range(len(found)))

    def _horizons(self, overrides: Overrides, decided: str | None = None) -> NDArray[np.int64] | None:
        """The number of cycles in each parameter set, if some differ from the base case's, as with a starting age."""
        if not (overrides and self.model.horizon.node.leaves):
            return None
        found = np.broadcast_to(self.model.horizon.cycles(overrides, decided), max(map(len, overrides.values())))
        return found if (found != self.model.calendar.cycles).any() else None

    def _each(
        self, overrides: Overrides, streams: Sequence[int] | None, decided: str | None, progress: Progress | None
    ) -> Iterator[Simulation]:
        sets = len(streams) if streams is not None else max(map(len, overrides.values()), default=1)
        batch, ahead = 4 if self.runs.side_by_side else 1, 3
        if sets > batch > 1:
            cells = self.runs.cells(self.values(dict.fromkeys(overrides, np.full(2, np.nan)), decided))
            most = _BATCH_CELLS // max(cells, 1)  # Past 64 sets, staying in the cache counts for more than fewer calls.
            batch = max(4, min(64, most), min(1024, most // 2)) // 4 * 4
            ahead = 1 if most < batch else ahead  # Each task that waits holds its tables.

        def tasks() -> Iterator[Task]:
            for first in range(0, sets, batch):
                chosen = slice(first, min(first + batch, sets))
                own = [0] * (chosen.stop - first) if streams is None else streams[chosen]
                try:
                    values = self.values({name: each[chosen] for name, each in overrides.items()}, decided)
                    yield from (partial(_numbering, task, first) for task in self.runs.tasks(values, own))
                except ImpossibleNumber as error:  # It is raised in its turn, after the parameter sets before it.
                    yield partial(_numbering, partial(_raise, error), first)
                    return

        gathered: Gathered | None = None
        for piece in in_order(tasks(), self.settings.threads if self.runs.side_by_side else 1, ahead):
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


def _numbering(task: Task, first_set: int) -> Gathered | Simulation:
    try:
        return task()
    except ImpossibleNumber as error:
        raise error.within(first_set=first_set) from None

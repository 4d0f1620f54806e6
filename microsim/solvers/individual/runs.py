"""The individual solver's tasks, whose sums do not depend on which thread runs them."""

from __future__ import annotations

import math
import threading
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from microsim.errors import Location
from microsim.form.channels import EFFECT
from microsim.form.evaluation import Floats, Values
from microsim.solvers.estimates import GROUPS, Course, Gathered, moments_by_unit, paired_moments
from microsim.solvers.individual import shortcut
from microsim.solvers.individual.engine import Blocks
from microsim.solvers.individual.people import SimulatedPeople
from microsim.solvers.individual.sampled import Sampled
from microsim.solvers.interface import Progress, Request, Runs, Task
from microsim.solvers.machine.lowering import Bound
from microsim.solvers.moments import Moments


class IndividualRuns(Runs):
    def __init__(self, request: Request) -> None:
        self.channels, self.detail = request.channels, request.detail
        self.sampled = sampled = Sampled(request)
        self.codes, self.replicates = [engine.code for engine in sampled.engines], sampled.replicates
        # Each person's totals are needed if the unit is not the person, or if a covariance is.
        self.by_person = request.covariances or sampled.kinship is not None or self.detail.subgroup is not None
        self.by_person |= EFFECT in self.channels  # The kernel itself pairs only cost and QALYs.
        self._threads = threading.local()
        self.places = [np.array([*map(self.channels.index, each.code.slots)], int) for each in sampled.engines]
        self.slots = [np.array([*each.code.slots.values()], int) for each in sampled.engines]

    def individuals(self, place: Location) -> SimulatedPeople:
        return SimulatedPeople(self.sampled)

    def nearby(self, values: Sequence[Values], sets: int, progress: Progress) -> Floats | None:
        small = self.cells(values) <= 2**18 * len(self.codes)
        if self.sampled.interacts or self.sampled.skips or self.by_person or not small:
            return None
        return shortcut.cost_and_qalys(self.sampled, values, sets, progress)

    def tasks(self, values: Sequence[Values], streams: Sequence[int]) -> Iterator[Task]:
        bounds, chunks = self.bind(values), self.sampled.chunks()
        for parameter_set, stream in enumerate(streams):
            for position, chunk in enumerate(chunks):
                yield partial(self._gather, bounds, parameter_set, stream, position, chunk, len(chunks))

    def _gather(
        self, bounds: Sequence[Bound], parameter_set: int, stream: int, position: int, blocks: Blocks, pieces: int
    ) -> Gathered:
        """Runs some blocks under every strategy, and sums over the independent units: people, families
        or replicates.
        """
        sampled = self.sampled
        people, plain = int(blocks[:, 1].sum()), not (self.by_person or sampled.interacts)
        shape = len(bounds), 2, people
        paired = (
            self._room(math.prod(shape)).reshape(shape) if self.detail.errors and plain else np.zeros((*shape[:2], 1))
        )
        scales = [sampled.stands_for(bound, parameter_set) for bound in bounds]
        runs = [
            engine.run(
                bound,
                parameter_set,
                blocks,
                sampled.key(stream, position),
                scale=scale,
                paired=own if self.detail.errors and plain else None,
                baseline=paired[0] if strategy else None,
                everything=self.by_person and not sampled.interacts,
                series=self.detail.series or self.detail.flows,
                trace=self.detail.trace,
            )
            for strategy, (engine, bound, scale, own) in enumerate(
                zip(sampled.engines, bounds, scales, paired, strict=True)
            )
        ]
        scale = np.array([each * sampled.patients if sampled.real else 1 for each in scales])
        series = np.array([self._placed(i, run.series.T).T for i, run in enumerate(runs)])
        trace = np.array([np.zeros((0, 0)) if run.trace is None else run.trace for run in runs])
        totals = np.array([self._placed(i, run.totals) for i, run in enumerate(runs)])
        groups = {position % GROUPS * sampled.grouped: Course(people, totals, series, trace)}
        if plain:
            squares = np.concatenate([[0], *(self._placed(i, run.squares) for i, run in enumerate(runs))])
            moments = Moments(people, np.append(people, totals), squares)
            return Gathered(moments, paired_moments(paired, self.detail.noise), groups, scale, pieces)
        by_unit = np.array(
            [self._placed(i, r.totals[:, None] if r.everything is None else r.everything) for i, r in enumerate(runs)]
        )
        heads = np.full(by_unit.shape[-1], sampled.patients if sampled.interacts else 1.0)
        if sampled.kinship and not sampled.interacts:
            starts = sampled.kinship.family_starts - blocks[0, 0]
            by_unit, heads = (
                np.add.reduceat(each, starts[(starts >= 0) & (starts < people)], axis=-1) for each in (by_unit, heads)
            )
        return Gathered(*moments_by_unit(self.channels, by_unit, heads, self.detail.noise), groups, scale, pieces)

    def _room(self, size: int) -> Floats:
        """This thread's own. Fresh memory for each task would cost more than filling it does."""
        if len(getattr(self._threads, "room", ())) < size:
            self._threads.room = np.empty(size)
        return np.asarray(self._threads.room[:size])

    def _placed(self, strategy: int, by_slot: Floats) -> Floats:
        """From the order of an engine's slots to that of the channels."""
        result = np.zeros((len(self.channels), *by_slot.shape[1:]))
        slots = self.slots[strategy]
        result[self.places[strategy][slots < len(by_slot)]] = by_slot[slots[slots < len(by_slot)]]
        return result

"""The individual solver's tasks, whose sums do not depend on which thread runs them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from microsim.errors import Location
from microsim.form.channels import EFFECT
from microsim.form.evaluation import Floats, Values
from microsim.solvers.estimates import GROUPS, Course, Gathered, moments_by_unit
from microsim.solvers.individual import shortcut
from microsim.solvers.individual.engine import Order, Sums
from microsim.solvers.individual.events.courses import Courses
from microsim.solvers.individual.events.lowering import EventCode
from microsim.solvers.individual.people import SimulatedPeople
from microsim.solvers.individual.sampled import CHUNK, Sampled
from microsim.solvers.interface import Progress, Request, Runs, Task
from microsim.solvers.machine.lowering import Bound
from microsim.solvers.machine.products import read_sheets
from microsim.solvers.moments import Moments
from microsim.solvers.simulation import Simulation

_FIGURES = 2**15  # Parameter sets in one task, times the square of the number of strategies.


class IndividualRuns(Runs):
    def __init__(self, request: Request) -> None:
        self.channels, self.detail = request.channels, request.detail
        self.sampled = sampled = Sampled(request)
        self.codes, self.replicates = sampled.codes, sampled.replicates
        # Each person's totals are needed if the unit is not the person, or if a covariance is.
        self.by_person = request.covariances or sampled.kinship is not None or self.detail.subgroup is not None
        self.by_person |= EFFECT in self.channels  # The kernel itself pairs only cost and QALYs.
        self.plain = not (self.by_person or sampled.interacts)
        self.places = [np.array([*map(self.channels.index, code.slots)], int) for code in self.codes]
        self.slots = [np.array([*code.slots.values()], int) for code in self.codes]
        self.has = np.array([[channel in code.slots for channel in self.channels] for code in self.codes])
        self.courses = Courses({i: x for i, x in enumerate(self.codes) if isinstance(x, EventCode)}, self.channels)

    def individuals(self, place: Location) -> SimulatedPeople:
        return SimulatedPeople(self.sampled)

    def nearby(self, values: Sequence[Values], sets: int, progress: Progress) -> Floats | None:
        small = self.cells(values) <= 2**18 * len(self.codes)
        if self.sampled.interacts or self.sampled.skips or self.by_person or not small:
            return None
        return shortcut.cost_and_qalys(self.sampled, values, sets, progress)

    def tasks(self, values: Sequence[Values], streams: Sequence[int]) -> Iterator[Task]:
        sampled, detail = self.sampled, self.detail
        bounds, chunks, together = self.bind(values), sampled.chunks(), 1
        if len(chunks) == 1 and self.plain and not detail.noise:  # Small runs would be spent mostly in Python.
            together = max(1, min(CHUNK // sampled.patients, _FIGURES // len(self.codes) ** 2))
        for first in range(0, len(streams), together):
            for position, blocks in enumerate(chunks):
                order = Order(
                    blocks,
                    [sampled.key(stream, position) for stream in streams[first : first + together]],
                    first,
                    sampled.patients,
                    series=detail.series or detail.flows,
                    trace=detail.trace,
                    products=detail.errors and self.plain,
                    differences=detail.errors and self.plain and detail.outcomes is None,
                    everything=self.by_person and not sampled.interacts,
                    notes={"pooled": sampled.interacts},
                )
                yield partial(self._gather, bounds, order, position, len(chunks))

    def _gather(self, bounds: Sequence[Bound], order: Order, position: int, pieces: int) -> Gathered | Simulation:
        """Runs some blocks under every strategy, and sums over the independent units: people, families
        or replicates.
        """
        sampled, runs, sets = self.sampled, self.sampled.engine.run(bounds, order), len(order.seeds)
        scale = np.stack([order.population(bound) for bound in bounds], axis=1)
        trace = np.stack([np.zeros((sets, 0, 0)) if run.trace is None else run.trace for run in runs], axis=1)
        totals, series = self._placed([run.totals for run in runs]), self._placed([run.series for run in runs])
        if self.plain:
            squares = self._placed([run.squares for run in runs])
            moments = Moments(order.listed, totals.reshape(sets, -1), squares.reshape(sets, -1)).with_heads()
            paired = self._paired(runs[-1].sheets, order)
            differences = self._differences(runs, totals, squares, order) if order.differences else None
        else:
            (moments, paired), differences = self._by_unit(runs, order), None
            scale, totals, series, trace = scale[0], totals[0], series[0], trace[0]
        counts = {strategy: run.counts for strategy, run in enumerate(runs) if run.counts is not None}
        groups = {position % GROUPS * sampled.grouped: Course(order.listed, totals, series, trace, counts)}
        complete = partial(self.courses.complete, bounds, slice(order.first_set, order.first_set + sets))
        gathered = Gathered(
            moments, paired, groups, scale, pieces, 1, differences, complete if order.series or order.trace else None
        )
        return gathered if sets == 1 else gathered.per_head(self.channels)

    def _differences(self, runs: Sequence[Sums], totals: Floats, squares: Floats, order: Order) -> Moments:
        """Where only one of two strategies has a channel, its differences vary just as that one's totals do."""
        found = self._placed([0 * run.squares if run.differences is None else run.differences for run in runs])
        squares = np.where(self.has & self.has[0], found, squares + squares[:, :1])
        return Moments(order.listed, totals - totals[:, :1], squares)

    def _paired(self, sheets: Floats | None, order: Order) -> Moments:
        sets, rows = len(order.seeds), 2 * len(self.codes)
        if sheets is None:  # No errors are wanted.
            return Moments(order.listed, np.zeros((sets, rows)), np.full((sets, rows, rows), np.nan)).with_heads()
        totals, products, fourths = read_sheets(sheets, rows)
        return Moments(order.listed, totals, products, fourths if self.detail.noise else None).with_heads()

    def _by_unit(self, runs: Sequence[Sums], order: Order) -> tuple[Moments, Moments]:
        sampled = self.sampled
        by_unit = np.zeros((len(runs), len(self.channels), 1 if sampled.interacts else order.listed))
        for own, run, places, slots in zip(by_unit, runs, self.places, self.slots, strict=True):
            by_slot = run.totals[0, :, None] if run.everything is None else run.everything[0]
            own[places[slots < len(by_slot)]] = by_slot[slots[slots < len(by_slot)]]
        heads = np.full(by_unit.shape[-1], sampled.patients if sampled.interacts else 1.0)
        if sampled.kinship and not sampled.interacts:
            starts = sampled.kinship.family_starts - order.blocks[0, 0]
            starts = starts[(starts >= 0) & (starts < order.listed)]
            by_unit, heads = (np.add.reduceat(each, starts, axis=-1) for each in (by_unit, heads))
        return moments_by_unit(self.channels, by_unit, heads, self.detail.noise)

    def _placed(self, by_slot: Sequence[Floats]) -> Floats:
        """From each strategy's array of (parameter set, ..., slot) to one of (parameter set, strategy,
        ..., channel).
        """
        result = np.zeros((len(by_slot[0]), len(by_slot), *by_slot[0].shape[1:-1], len(self.channels)))
        for strategy, (own, places, slots) in enumerate(zip(by_slot, self.places, self.slots, strict=True)):
            if own.any():  # From event to event, the long series are mostly still in the counts.
                kept = slots < own.shape[-1]
                result[:, strategy][..., places[kept]] = own[..., slots[kept]]
        return result

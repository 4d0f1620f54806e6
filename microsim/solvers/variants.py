"""Many variants of a model's values for little more than the price of one run.

The base values are run once, taking notes. A variant that changes only what is counted is then priced from the
visits to each row. One that changes only chances is run for just the people whose lives it might change.
Anything else is run in full. The totals are those of separate runs, to within rounding.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from microsim.compiler.evaluation import Floats, Values, some_arms
from microsim.compiler.faults import ImpossibleNumber
from microsim.compiler.parameters import Overrides
from microsim.compiler.stages import COST, QALYS
from microsim.kernels.choosing import IMPOSSIBLE
from microsim.kernels.instructions import Code
from microsim.kernels.survey import BUCKET_BITS
from microsim.solvers.individual import IndividualEngine
from microsim.solvers.individual_runs import IndividualRuns, blocks_between, seed_of
from microsim.solvers.lowering import Array
from microsim.solvers.simulator import Progress, Simulator
from microsim.solvers.threads import in_order

_VARIANTS = 63  # For each run of the base values: one bit each.
_STRETCH = 2**17  # People in a task.
_NOTES = 2**23  # The most entries that the notes of one choice may have.


def cost_and_qalys(simulator: Simulator, overrides: Overrides, progress: Progress) -> Floats:
    """An array of (arm, strategy, 2). The first arm is the base, which the others should mostly agree with."""
    runs, arms = simulator.runs, max(map(len, overrides.values()))
    plain = isinstance(runs, IndividualRuns) and not (runs.interacts or runs.by_person)
    if plain and simulator.cells(overrides) <= 2**18 * len(runs.engines):
        assert isinstance(runs, IndividualRuns)
        results = np.zeros((arms, len(runs.engines), 2))
        for first in range(1, max(arms, 2), _VARIANTS):
            chosen = np.array([0, *range(first, min(first + _VARIANTS, arms))])
            share = (len(chosen) - (first > 1)) / len(runs.engines)
            try:
                values = simulator.values({name: each[chosen] for name, each in overrides.items()})
                for i, (engine, own) in enumerate(zip(runs.engines, values, strict=True)):
                    results[chosen, i] = _Study(runs, engine, own, len(chosen)).totals(progress, share)
            except ImpossibleNumber as error:
                raise error.within(first_arm=int(chosen[error.arm]) - error.arm) from None
        return results
    simulation = simulator.run(overrides, progress=progress)
    return np.stack([simulation.cost(simulation.totals), simulation.of(QALYS, simulation.totals)], axis=-1)


class _Study:
    def __init__(self, runs: IndividualRuns, engine: IndividualEngine, values: Values, arms: int) -> None:
        self.runs, self.engine, self.arms = runs, engine, arms
        self.bound = engine.code.bind(some_arms(values, slice(arms)))
        code, tables = engine.code.code, self.bound.tables
        # For each table, the arms in which it differs from the base.
        differs = {
            number: ~((table == table[0]) | ((table != table) & (table[0] != table[0]))).reshape(arms, -1).all(axis=1)
            for number, table in tables.items()
            if len(table) > 1
        }
        self.tallies = [at for at, step in enumerate(code) if step[0] == Code.TALLY_TABLE and {*step[3:5]} & {*differs}]
        choices = [at for at, step in enumerate(code) if step[0] in (Code.CHOOSE, Code.FILTER) and step[4] in differs]
        choices = [at for at in choices if np.prod(tables[code[at][4]].shape[1:3]) << BUCKET_BITS <= _NOTES]
        priced = {number for at in self.tallies for number in code[at][3:6]}
        chanced = {number for at in choices for number in code[at][3:5]}

        def changed(numbers: set[int]) -> Array:
            return np.asarray(
                np.any([np.zeros(arms, bool), *(differs[number] for number in numbers & {*differs})], axis=0)
            )

        prices, chances, others = changed(priced), changed(chanced), changed({*differs} - priced - chanced)
        for at in self.tallies:  # An impossible amount has to be met by someone, so that they can be named.
            for amounts in (tables[number] for number in code[at][3:5]):
                others |= (np.isfinite(amounts[0]) & ~np.isfinite(amounts)).any(axis=(1, 2, 3))
        self.whole = np.flatnonzero(others | (prices & chances))
        self.partly = np.flatnonzero(chances & ~prices & ~others)
        self.priced = np.flatnonzero(prices & ~chances & ~others)
        self.marks = {
            at: _marks(tables[code[at][4]], self.partly) for at in choices if differs[code[at][4]][self.partly].any()
        }

    def totals(self, progress: Progress, share: float) -> Floats:
        patients, sums = self.runs.patients, np.zeros((self.arms, 2))
        stretches = [(first, min(first + _STRETCH, patients)) for first in range(0, patients, _STRETCH)]
        tasks = (partial(self._stretch, *each) for each in stretches)
        for (first, end), part in zip(stretches, in_order(tasks, self.runs.settings.threads), strict=True):
            sums += part
            progress(share * (end - first) / patients)
        scale = [self.runs.stands_for(self.bound, arm) if self.runs.real else 1 / patients for arm in range(self.arms)]
        return np.asarray(sums * np.array(scale)[:, None])

    def _run(self, arm: int, first: int, end: int, **notes: Array | int) -> Floats:
        """Each person's cost and QALYs."""
        paired = np.zeros((2, end - first))
        if end > first:
            self.engine.run(
                self.bound, arm, blocks_between(first, end), seed_of(self.runs.settings, 0), paired=paired, notes=notes
            )
        return paired

    def _stretch(self, first: int, end: int) -> Floats:
        code, tables = self.engine.code, self.bound.tables
        visits = {
            at: np.zeros((code.program.cycles, tables[code.code[at][3]].shape[2]), np.int64) for at in self.tallies
        }
        surveys, affected = np.zeros((len(code.code), 2), np.int64), np.zeros(end - first, np.int64)
        for at, notes in (visits | self.marks).items():
            surveys[at] = notes.ctypes.data, notes.strides[0] * (len(notes) > 1)
        base = self._run(0, first, end, surveys=surveys, affected=affected.ctypes.data - 8 * first)
        sums = np.tile(base.sum(axis=1), (self.arms, 1))
        for arm in self.whole.tolist():
            sums[arm] = self._run(arm, first, end).sum(axis=1)
        for arm in self.partly.tolist():
            people = np.flatnonzero(affected >> (arm - 1) & 1)
            sums[arm] += (self._run(arm, 0, len(people), chosen=people + first) - base[:, people]).sum(axis=1)
        for at, counted in visits.items():
            for column, changes in self._repriced(code.code[at], counted):
                sums[self.priced, column] += changes
        return sums

    def _repriced(self, step: Sequence[int], visits: Array) -> Iterator[tuple[int, Floats]]:
        tables, slots = self.bound.tables, self.engine.code.slots
        for column, channel in enumerate((COST, QALYS)):
            if slots.get(channel, -1) // 4 == step[2]:
                amounts, weights = (tables[number][..., slots[channel] % 4] for number in step[3:5])
                worth = ((np.nan_to_num(amounts, posinf=0, neginf=0) * visits).sum(axis=2) * weights[..., 0]).sum(
                    axis=1
                )
                yield column, np.broadcast_to(worth - worth[0], self.arms)[self.priced]


def _marks(limits: Array, arms: Array) -> Array:
    """For each cycle, row and bucket of random numbers, a bit for each arm in which the branch might differ."""
    marks, buckets = np.zeros((*limits.shape[1:3], 2**BUCKET_BITS), np.int64), np.arange(2**BUCKET_BITS)
    for arm in arms:
        cycles, rows, slots = np.nonzero(limits[arm] != limits[0])
        own, base = limits[arm][cycles, rows, slots].astype(np.int64), limits[0][cycles, rows, slots]
        low, high = (end >> (31 - BUCKET_BITS) for end in (np.minimum(own, base) + 1, np.maximum(own, base)))
        within = ((buckets >= low[:, None]) & (buckets <= high[:, None])) | (own == IMPOSSIBLE)[:, None]
        for slot in np.unique(slots):
            marks[cycles[slots == slot], rows[slots == slot]] |= within[slots == slot].astype(np.int64) << (arm - 1)
    return marks

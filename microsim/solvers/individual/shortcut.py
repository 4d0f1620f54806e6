"""Many small changes of value, as in a tornado, for little more than the price of one run.

The base values are run once, taking notes. A parameter set that changes only what is counted is then revalued from the
visits to each row of a table. One that changes only chances is run for just the people whose lives it might change.
Anything else is run in full. The totals are those of separate runs, to within rounding.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from microsim.form.channels import COST, QALYS
from microsim.form.evaluation import Floats, Values, some_sets
from microsim.form.faults import ImpossibleNumber
from microsim.solvers.individual.engine import IndividualEngine, Order
from microsim.solvers.individual.instructions.choices import Choose, Filter
from microsim.solvers.individual.instructions.tallies import TallyTable
from microsim.solvers.individual.kernel.choosing import IMPOSSIBLE
from microsim.solvers.individual.kernel.counting import PERIOD
from microsim.solvers.individual.kernel.survey import BUCKET_BITS
from microsim.solvers.individual.lowering import IndividualCode
from microsim.solvers.individual.sampled import Sampled, blocks_between
from microsim.solvers.interface import Progress
from microsim.solvers.machine.lowering import Array
from microsim.solvers.threads import in_order

_AT_ONCE = 63  # Parameter sets for each run of the base values: one bit each.
_STRETCH = 2**17  # People in a task.
_NOTES = 2**23  # The most entries that the notes of one choice may have.


def cost_and_qalys(runs: Sampled, values: Sequence[Values], sets: int, progress: Progress) -> Floats:
    """An array of (parameter set, strategy, 2).
    The first set is the base, which the others should mostly agree with.
    """
    results = np.zeros((sets, len(runs.codes), 2))
    for first in range(1, max(sets, 2), _AT_ONCE):
        chosen = np.array([0, *range(first, min(first + _AT_ONCE, sets))])
        share = (len(chosen) - (first > 1)) / len(runs.codes)
        try:
            for i, (code, own) in enumerate(zip(runs.codes, values, strict=True)):
                results[chosen, i] = _Survey(runs, code, some_sets(own, chosen), len(chosen)).totals(progress, share)
        except ImpossibleNumber as error:
            raise error.within(first_set=int(chosen[error.parameter_set]) - error.parameter_set) from None
    return results


class _Survey:
    """One strategy under the base values and up to 63 other sets, sorted into those to revalue and
    those to run again.
    """

    def __init__(self, runs: Sampled, code: IndividualCode, values: Values, sets: int) -> None:
        self.runs, self.code, self.engine, self.sets = runs, code, IndividualEngine([code]), sets
        self.bound = code.bind(values)
        instructions, tables = list(enumerate(code.instructions)), self.bound.tables
        # For each table, the parameter sets in which it differs from the base.
        differs = {
            number: ~((table == table[0]) | ((table != table) & (table[0] != table[0]))).reshape(sets, -1).all(axis=1)
            for number, table in tables.items()
            if len(table) > 1
        }
        self.tallies = {
            at: each
            for at, each in instructions
            if isinstance(each, TallyTable) and (each.amounts in differs or each.weights in differs)
        }
        choices = {
            at: each
            for at, each in instructions
            if isinstance(each, Choose | Filter)
            and each.limits in differs
            and np.prod(tables[each.limits].shape[1:3]) << BUCKET_BITS <= _NOTES
        }
        valued = {number for each in self.tallies.values() for number in (each.amounts, each.weights, each.contents)}
        chanced = {number for each in choices.values() for number in (each.sieve, each.limits)}

        def changed(numbers: set[int]) -> Array:
            return np.asarray(
                np.any([np.zeros(sets, bool), *(differs[number] for number in numbers & {*differs})], axis=0)
            )

        amounts_differ, chances_differ, others = (
            changed(valued),
            changed(chanced),
            changed({*differs} - valued - chanced),
        )
        for tally in self.tallies.values():  # An impossible amount has to be met by someone, who can then be named.
            for amounts in (tables[tally.amounts], tables[tally.weights]):
                others |= (np.isfinite(amounts[0]) & ~np.isfinite(amounts)).any(axis=(1, 2, 3))
        self.rerun_for_all = np.flatnonzero(others | (amounts_differ & chances_differ))
        self.rerun_for_some = np.flatnonzero(chances_differ & ~amounts_differ & ~others)
        self.revalued = np.flatnonzero(amounts_differ & ~chances_differ & ~others)
        self.marks = {
            at: _marks(tables[each.limits], self.rerun_for_some)
            for at, each in choices.items()
            if differs[each.limits][self.rerun_for_some].any()
        }

    def totals(self, progress: Progress, share: float) -> Floats:
        patients, sums = self.runs.patients, np.zeros((self.sets, 2))
        stretches = [(first, min(first + _STRETCH, patients)) for first in range(0, patients, _STRETCH)]
        tasks = (partial(self._stretch, *each) for each in stretches)
        for (first, end), part in zip(stretches, in_order(tasks, self.runs.settings.threads), strict=True):
            sums += part
            progress(share * (end - first) / patients)
        return np.asarray(sums * self.bound.population[:, None] / patients)

    def _run(self, parameter_set: int, first: int, end: int, **notes: Array | int) -> Floats:
        """Each person's cost and QALYs."""
        paired = np.zeros((2, end - first + 4))  # The kernel writes four people at a time.
        if end > first:
            notes |= {"paired": paired, "paired_stride": paired.shape[1], "keeps_paired": 1}
            blocks, seeds = blocks_between(first, end, self.runs.block), [self.runs.settings.key(0)]
            self.engine.run([self.bound], Order(blocks, seeds, parameter_set, notes=notes))
        return paired[:, :-4]

    def _stretch(self, first: int, end: int) -> Floats:
        """The cost and QALYs of these people, summed, under every parameter set."""
        code, tables = self.code, self.bound.tables
        visits = {
            at: np.zeros((code.program.cycles, tables[each.amounts].shape[2]), np.int64)
            for at, each in self.tallies.items()
        }
        surveys, affected = np.zeros((len(code.instructions), 2), np.int64), np.zeros(end - first, np.int64)
        for at, notes in (visits | self.marks).items():
            surveys[at] = notes.ctypes.data, notes.strides[0] * (len(notes) > 1)
        base = self._run(0, first, end, surveys=surveys, affected=affected.ctypes.data - 8 * first)
        sums = np.tile(base.sum(axis=1), (self.sets, 1))
        for parameter_set in self.rerun_for_all.tolist():
            sums[parameter_set] = self._run(parameter_set, first, end).sum(axis=1)
        for parameter_set in self.rerun_for_some.tolist():
            people = np.flatnonzero(affected >> (parameter_set - 1) & 1)
            sums[parameter_set] += (
                self._run(parameter_set, 0, len(people), chosen=people + first) - base[:, people]
            ).sum(axis=1)
        for at, counted in visits.items():
            for column, changes in self._revalued(self.tallies[at], counted):
                sums[self.revalued, column] += changes
        return sums

    def _revalued(self, tally: TallyTable, visits: Array) -> Iterator[tuple[int, Floats]]:
        """For cost (0) and QALYs (1): how far each revalued set moves this tally from the base."""
        tables, slots = self.bound.tables, self.code.slots
        periods = tables[tally.contents][0, :, PERIOD]
        for column, channel in enumerate((COST, QALYS)):
            if slots.get(channel, -1) // 4 == tally.group:
                amounts, weights = (
                    tables[number][..., slots[channel] % 4] for number in (tally.amounts, tally.weights)
                )
                by_cycle = [(own[periods] * visits).sum(axis=1) for own in np.nan_to_num(amounts, posinf=0, neginf=0)]
                worth = (np.array(by_cycle) * weights[..., 0]).sum(axis=1)
                yield column, np.broadcast_to(worth - worth[0], self.sets)[self.revalued]


def _marks(limits: Array, sets: Array) -> Array:
    """For each cycle, row and bucket of random numbers, a bit for each parameter set in which the
    branch might differ.
    """
    marks, buckets = np.zeros((*limits.shape[1:3], 2**BUCKET_BITS), np.int64), np.arange(2**BUCKET_BITS)
    for parameter_set in sets:
        cycles, rows, slots = np.nonzero(limits[parameter_set] != limits[0])
        own, base = limits[parameter_set][cycles, rows, slots].astype(np.int64), limits[0][cycles, rows, slots]
        low, high = (end >> (31 - BUCKET_BITS) for end in (np.minimum(own, base) + 1, np.maximum(own, base)))
        within = ((buckets >= low[:, None]) & (buckets <= high[:, None])) | (own == IMPOSSIBLE)[:, None]
        for slot in np.unique(slots):
            marks[cycles[slots == slot], rows[slots == slot]] |= within[slots == slot].astype(np.int64) << (
                parameter_set - 1
            )
    return marks

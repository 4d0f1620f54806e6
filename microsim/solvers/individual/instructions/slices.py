"""Instructions for a hazard or an amount that is read on two clocks: see `kernel.slices`.

The registers `places` and `others` hold what `Place` found for each of the two tables.
"""

from typing import Any, NamedTuple

from microsim.solvers.individual.kernel import block, counting, slices, spells
from microsim.solvers.individual.kernel.block import DONE, INSTRUCTIONS, register, selected, selection
from microsim.solvers.individual.kernel.slices import Join, Pair
from microsim.solvers.individual.kernel.spells import (
    FACTOR,
    NEVER,
    NONE,
    SINCE,
    UNTIL,
    next_cycle,
    timing,
    whole_numbers,
)
from microsim.solvers.machine.directory import Job, table_address, table_cells
from microsim.solvers.machine.primitives import floats, int32s, part
from microsim.solvers.machine.vectors import add_product, four, load, store


@part
def _pair(job: Job, both: Any, lane: int) -> Pair:
    """One person's, from the operands that the next two instructions have in common."""
    row = selection(job, 1)[lane]
    return (
        table_address(job, both.table, 0) + 8 * whole_numbers(job, both.places, 0)[lane],
        1.0 if both.factor == NONE else block.attribute(job, both.factor)[row],
        table_address(job, both.second, 0) + 8 * whole_numbers(job, both.others, 0)[lane],
        1.0 if both.scale == NONE else block.attribute(job, both.scale)[row],
        both.join,
    )


@INSTRUCTIONS.add
class Follow(NamedTuple):
    """As `Search`, for a hazard that `join`s a `table` times a `factor` with a `second` times a `scale`.

    It looks no further than the earliest event that has been found so far.
    """

    stage: int
    table: int
    factor: int
    places: int
    second: int
    scale: int
    others: int
    join: Join
    left: int
    way: int
    rank: int

    def run(self, job: Job, cycle: int) -> int:
        count, since, until, left = selected(job, 1), timing(job, SINCE), timing(job, UNTIL), register(job, self.left)
        moments = whole_numbers(job, self.places, 1)
        for i in range(count):
            first, end = next_cycle(since[i], self.stage), next_cycle(until[i], self.stage)
            now, share = slices.passing(_pair(job, self, i), first, end, left[i])
            moments[i] = ((now if now < end else NEVER) << 8) + self.stage
            left[i] = float(self.rank) if self.rank and share >= 0 else share
        spells.offer(job, moments, left, self.way, count)
        return DONE


@INSTRUCTIONS.add
class SpendAlong(NamedTuple):
    """As `Spend`, for such a hazard."""

    stage: int
    table: int
    factor: int
    places: int
    second: int
    scale: int
    others: int
    join: Join
    used: int
    times: int

    def run(self, job: Job, cycle: int) -> int:
        since, until, spent = timing(job, SINCE), timing(job, UNTIL), spells.fractions(job, FACTOR)
        for i in range(selected(job, 1)):
            first, end = next_cycle(since[i], self.stage), next_cycle(until[i], self.stage)
            spent[i] = slices.summed(_pair(job, self, i), first, end)
        spells.use_up(job, spent, whole_numbers(job, self.places, 1), self.used, self.times)
        return DONE


@INSTRUCTIONS.add
class Accrue(NamedTuple):
    """Values a spell, for an amount that is a table `by_clock` times one `by_cycle`, which includes the weight.

    The first is noted at a `place` in the counts, and their products are added to the `channel` if it is personal.
    """

    stage: int
    by_clock: int
    places: int
    by_cycle: int
    row: int
    factor: int
    channel: int
    cycles: int
    place: int

    def run(self, job: Job, cycle: int) -> int:
        rows, count, since, until = selection(job, 1), selected(job, 1), timing(job, SINCE), timing(job, UNTIL)
        table, zeros = table_address(job, self.by_clock, 0), whole_numbers(job, self.places, 0)
        second, cells = table_address(job, self.by_cycle, 0), table_cells(job, self.by_cycle)
        factors, own = spells.factors(job, self.factor, rows, count), block.level(job, self.row)
        totals, person = counting.totals_of(job, self.channel >> 2), int32s(job.person)
        for i in range(count):
            one, row = table + 8 * zeros[i], 0 if self.row == NONE else int(own[rows[i]])
            first, end = next_cycle(since[i], self.stage), next_cycle(until[i], self.stage)
            if self.channel < job.personal:
                place = 4 * (person[rows[i]] if self.channel >> 2 else rows[i]) + (self.channel & 3)
                pair = one, factors[i], second + 8 * row * cells, 1.0, Join.PRODUCT.value
                totals[place] += slices.summed(pair, first, end)
            if job.counts:
                counts = job.counts + 8 * (self.place + row * (self.cycles + 1))
                given, sums, factor = floats(one + 8 * first), floats(counts + 8 * first), four(factors[i])
                for k in range((end - first) >> 2):
                    store(sums, k, add_product(load(given, k), factor, load(sums, k)))
                for k in range((end - first) & -4, end - first):
                    sums[k] += given[k] * factors[i]
        return DONE

"""Instructions for a spell's visits: choices, such as a pathway's, that have a random number for each cycle.

They loop over the cycles in which anyone can have one, and in each take all who are in the spell together. A `mask` is
a register that holds 1 for those who have got this far and 0 for the others, so nothing is gathered or moved.
"""

from typing import Any, NamedTuple

import numpy as np

from microsim.solvers.individual.kernel import block, choosing, counting, spells
from microsim.solvers.individual.kernel.block import DONE, INSTRUCTIONS, register, selected, selection
from microsim.solvers.individual.kernel.spells import EARLIEST, NONE, SINCE, UNTIL, WAY, timing, whole_numbers
from microsim.solvers.machine import random_numbers
from microsim.solvers.machine.directory import Job, table_address, table_cells
from microsim.solvers.machine.primitives import floats, int32s, multiply_add, part, uint8s, uint32s
from microsim.solvers.machine.vectors import add_product, four, load, store


@part
def _counted(job: Job, mask: int, found: Any, skip_to: int) -> int:
    """Keeps beside a mask the number who are in it. If there are none, what they would do is skipped."""
    whole_numbers(job, mask, 1)[0] = found
    if not found:
        job.next = skip_to
    return DONE


@INSTRUCTIONS.add
class Begin(NamedTuple):
    """Finds the cycles in which anyone is in the spell, and gathers their random keys."""

    depth: int = 1

    def run(self, job: Job, cycle: int) -> int:
        since, until, count = timing(job, SINCE), timing(job, UNTIL), selected(job, 1)
        first, last = since[0], until[0]
        for i in range(count):
            first, last = min(first, since[i]), max(last, until[i])
        job.visit, job.last_visit = (first >> 8) - 1, (last - 1) >> 8
        block.gather_keys(job, selection(job, 1), count)
        return DONE


@INSTRUCTIONS.add
class Next(NamedTuple):
    """Goes on to the next cycle that the table of `dates` marks, or past the loop."""

    dates: int
    skip_to: int = 0

    def run(self, job: Job, cycle: int) -> int:
        dates, visit = uint8s(table_address(job, self.dates, 0)), job.visit + 1
        while visit <= job.last_visit and not dates[visit]:
            visit += 1
        job.visit = visit
        if visit > job.last_visit:
            job.next = self.skip_to
        return DONE


@INSTRUCTIONS.add
class Jump(NamedTuple):
    back_to: int

    def run(self, job: Job, cycle: int) -> int:
        job.next = self.back_to
        return DONE


@INSTRUCTIONS.add
class Present(NamedTuple):
    """Marks those whose spell includes this stage of the cycle."""

    stage: int
    dates: int
    mask: int
    skip_to: int = 0

    def run(self, job: Job, cycle: int) -> int:
        since, until, mask = timing(job, SINCE), timing(job, UNTIL), whole_numbers(job, self.mask, 0)
        moment, found = np.int32((job.visit << 8) + self.stage), np.int32(0)
        for i in range(selected(job, 1) if uint8s(table_address(job, self.dates, 0))[job.visit] else 0):
            mask[i] = present = np.int32((since[i] < moment) & (moment < until[i]))
            found = np.int32(found + present)
        return _counted(job, self.mask, found, self.skip_to)


@INSTRUCTIONS.add
class Draw(NamedTuple):
    """Each person's random number for a choice, the same as cycle by cycle.
    Conditions have purpose 0, and need none.
    """

    purpose: int
    out: int

    def run(self, job: Job, cycle: int) -> int:
        out, count = uint32s(job.registers + self.out * job.capacity * 8), selected(job, 1)
        for i in range(0 if self.purpose else count):
            out[i] = 0
        low, high = uint32s(job.random_keys + 8 * job.capacity), uint32s(job.random_keys + 12 * job.capacity)
        key = random_numbers.occasion(job.seed, job.visit, self.purpose)
        random_numbers.draw(key, low, high, out, count if self.purpose else 0)
        return DONE


@INSTRUCTIONS.add
class Branch(NamedTuple):
    """Marks as `taken` those in the mask whose number lies between the two `limits` of their row."""

    mask: int
    numbers: int
    limits: int
    row: int
    taken: int
    skip_to: int = 0

    def run(self, job: Job, cycle: int) -> int:
        mask, numbers, taken = (
            whole_numbers(job, self.mask, 0),
            whole_numbers(job, self.numbers, 0),
            whole_numbers(job, self.taken, 0),
        )
        half, count, found = table_cells(job, self.limits) >> 1, selected(job, 1), np.int32(0)
        limits = int32s(table_address(job, self.limits, 0) + (job.visit * 4 if half > 1 else 0))
        low, high, rows, own = limits[0], limits[half], selection(job, 1), block.level(job, self.row)
        for i in range(count if self.row == NONE and low < high else 0):
            taken[i] = takes = np.int32(mask[i] & (low < numbers[i]) & (numbers[i] <= high))
            found = np.int32(found + takes)
        for i in range(0 if self.row == NONE else count):
            place = own[rows[i]] * 2 * half
            taken[i] = takes = np.int32(mask[i] & (limits[place] < numbers[i]) & (numbers[i] <= limits[place + half]))
            found = np.int32(found + takes)
        return _counted(job, self.taken, found, self.skip_to)


@INSTRUCTIONS.add
class Note(NamedTuple):
    """Adds those in the mask to a `place` in the counts."""

    mask: int
    row: int
    factor: int
    cycles: int
    place: int

    def run(self, job: Job, cycle: int) -> int:
        counts, mask, rows = (
            floats(job.counts + (self.place + job.visit) * 8),
            whole_numbers(job, self.mask, 0),
            selection(job, 1),
        )
        if job.counts and self.row == self.factor == NONE:
            counts[0] += whole_numbers(job, self.mask, 1)[0]
        elif job.counts:
            factors, own = spells.factors(job, self.factor, rows, selected(job, 1)), block.level(job, self.row)
            for i in range(selected(job, 1)):
                counts[0 if self.row == NONE else own[rows[i]] * (self.cycles + 1)] += mask[i] * factors[i]
        return DONE


@INSTRUCTIONS.add
class Add(NamedTuple):
    """Adds to a group of four channels, for those in the mask, four numbers times this cycle's rise in their sums.

    If many are in it, the amounts go first to four registers from `held` on, whose last cell says that they are in use.
    """

    mask: int
    group: int
    held: int
    numbers: int
    sums: int
    row: int
    factor: int

    def run(self, job: Job, cycle: int) -> int:
        mask, count, rows = whole_numbers(job, self.mask, 0), selected(job, 1), selection(job, 1)
        sizes, sums = (
            floats(table_address(job, self.numbers, 0)),
            floats(table_address(job, self.sums, 0) + job.visit * 32),
        )
        if self.row == self.factor == NONE and 8 * whole_numbers(job, self.mask, 1)[0] > count:
            for channel in range(4):
                out, amount = register(job, self.held + channel), sizes[channel] * (sums[4 + channel] - sums[channel])
                if amount:
                    for i in range(0 if out[job.capacity - 1] else count):
                        out[i] = 0.0
                    for i in range(count):
                        out[i] = multiply_add(np.float64(mask[i]), amount, out[i])
                    out[job.capacity - 1] = 1
            return DONE
        found = choosing.keep(
            job.selections + job.capacity * 4, block.register_address(job, self.mask), count, 1, job.movers
        )
        rows, own, cells = int32s(job.movers), block.level(job, self.row), table_cells(job, self.sums) >> 2
        totals, person, factors = (
            counting.totals_of(job, self.group),
            int32s(job.person),
            block.attribute(job, self.factor),
        )
        for i in range(found):
            cell, place = 0 if self.row == NONE else own[rows[i]] * cells, person[rows[i]] if self.group else rows[i]
            size = load(sizes, 0) * four(1.0 if self.factor == NONE else factors[rows[i]])
            store(totals, place, add_product(load(sums, cell + 1) - load(sums, cell), size, load(totals, place)))
        return DONE


@INSTRUCTIONS.add
class Stop(NamedTuple):
    """Ends the spell of those in the mask, by this way."""

    mask: int
    stage: int
    way: int

    def run(self, job: Job, cycle: int) -> int:
        mask, until, ways = whole_numbers(job, self.mask, 0), timing(job, UNTIL), timing(job, WAY)
        for i in range(selected(job, 1)):
            if mask[i]:
                until[i], ways[i], spells.fractions(job, EARLIEST)[i] = (job.visit << 8) + self.stage, self.way, 0.0
        return DONE


@INSTRUCTIONS.add
class HandIn(NamedTuple):
    """Adds to each person's totals of a group of channels what is `held` for them."""

    held: int
    group: int

    def run(self, job: Job, cycle: int) -> int:
        rows, person, totals = selection(job, 1), int32s(job.person), counting.totals_of(job, self.group)
        for channel in range(4):
            amounts = register(job, self.held + channel)
            for i in range(selected(job, 1) if amounts[job.capacity - 1] else 0):
                totals[(person[rows[i]] if self.group else rows[i]) * 4 + channel] += amounts[i]
            amounts[job.capacity - 1] = 0
        return DONE

"""Instructions for a spell's visits: choices, such as a pathway's, that have a random number for each cycle.

They loop over the cycles in which anyone can have one, and in each take all who are in the spell together. A `mask` is
a register with a bit for each of them, which is set for those who have got this far, so nothing is gathered or moved.
"""

from typing import NamedTuple

import numpy as np

from microsim.solvers.individual.kernel import block, counting, masks, parting, spells
from microsim.solvers.individual.kernel.block import DONE, INSTRUCTIONS, register_address, selected, selection
from microsim.solvers.individual.kernel.spells import EARLIEST, NONE, SINCE, UNTIL, WAY, timing
from microsim.solvers.machine import random_numbers
from microsim.solvers.machine.directory import Job, table_address, table_cells
from microsim.solvers.machine.primitives import floats, int32s, int64s, part, prefetch, uint32s
from microsim.solvers.machine.vectors import add_product, four, load, store


@part
def _counted(job: Job, mask: int, skip_to: int) -> int:
    """If no one is in a new mask, what they would do is skipped."""
    if not masks.count(job, mask):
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
        for i in range(count, block.padded(count)):
            until[i] = 0  # So that no mask has a bit past the last person.
        if block.in_order(job, 1, False):
            block.copy_keys(job, count)
        else:
            block.gather_keys(job, selection(job, 1), count)
        return DONE


@INSTRUCTIONS.add
class Next(NamedTuple):
    """Goes on to the next cycle that the table of `dates` marks, or past the loop."""

    dates: int
    skip_to: int = 0

    def run(self, job: Job, cycle: int) -> int:
        dates, visit = int32s(table_address(job, self.dates, 0)), job.visit + 1
        job.visit = dates[visit] if visit <= job.last_visit else visit
        job.next_visit = dates[job.visit + 1] if job.visit < job.last_visit else job.visit
        if job.visit > job.last_visit:
            job.next = self.skip_to
        return DONE


@INSTRUCTIONS.add
class Jump(NamedTuple):
    skip_to: int = 0

    def run(self, job: Job, cycle: int) -> int:
        job.next = self.skip_to
        return DONE


@INSTRUCTIONS.add
class Present(NamedTuple):
    """Marks those whose spell includes this stage of the cycle."""

    stage: int
    dates: int
    mask: int
    skip_to: int = 0

    def run(self, job: Job, cycle: int) -> int:
        if int32s(table_address(job, self.dates, 0))[job.visit] != job.visit:
            job.next = self.skip_to
            return DONE
        mask, moment = masks.words(job, self.mask), (job.visit << 8) + self.stage
        for word in range(masks.length(job)):
            mask[word] = masks.spanning(timing(job, SINCE), timing(job, UNTIL), word, moment)
        return _counted(job, self.mask, self.skip_to)


@part
def _draw(job: Job, occasion: int, numbers: int) -> None:
    """Each person's random number, the same as cycle by cycle, unless the register's last cell says
    that it has them.
    """
    address = register_address(job, numbers)
    if not int64s(address)[job.capacity - 1]:
        low, high = uint32s(job.random_keys + 8 * job.capacity), uint32s(job.random_keys + 12 * job.capacity)
        random_numbers.draw(occasion, low, high, uint32s(address), selected(job, 1))
        int64s(address)[job.capacity - 1] = 1


@INSTRUCTIONS.add
class Branch(NamedTuple):
    """Marks as `taken` those in the mask whose number lies between the two `limits` of their row.

    A choice's first branch `opens` it, and its `numbers` are drawn when a branch needs them. A condition has none, and
    is as if they were all 0.
    """

    purpose: int
    opens: bool
    mask: int
    numbers: int
    limits: int
    row: int
    taken: int
    skip_to: int = 0

    def run(self, job: Job, cycle: int) -> int:
        mask, taken, words = masks.words(job, self.mask), masks.words(job, self.taken), masks.length(job)
        half, numbers = table_cells(job, self.limits) >> 1, int32s(register_address(job, self.numbers))
        limits = int32s(table_address(job, self.limits, 0) + (job.visit * 4 if half > 1 else 0))
        low, high, occasion = limits[0], limits[half], random_numbers.occasion(job.seed, job.visit, self.purpose)
        if self.opens and self.numbers != NONE:
            int64s(register_address(job, self.numbers))[job.capacity - 1] = 0
        if self.row != NONE:
            if self.numbers != NONE:
                _draw(job, occasion, self.numbers)
            marks, rows, own = int32s(job.marks), selection(job, 1), block.level(job, self.row)
            for lane in range(selected(job, 1) if self.numbers == NONE else 0):
                place = own[rows[lane]] * 2 * half
                marks[lane] = (limits[place] & ~limits[place + half]) >> 32
            for lane in range(0 if self.numbers == NONE else selected(job, 1)):
                place, number = own[rows[lane]] * 2 * half, np.int64(numbers[lane])
                marks[lane] = ((limits[place] - number) & ~(limits[place + half] - number)) >> 32
            for word in range(words):  # Those who take it are marked -1, and the others 0.
                taken[word] = mask[word] & masks.between(marks, word, -2, -1)
        elif self.numbers == NONE:
            for word in range(words):
                taken[word] = mask[word] if low < 0 <= high else 0
        else:
            address, is_known = register_address(job, self.taken), False
            if job.as_one:
                address, is_known = parting.recalled(job, occasion, low, high)
            within = uint32s(address)
            if not is_known:
                _draw(job, occasion, self.numbers)
                for word in range(words):
                    within[word] = masks.between(numbers, word, low, high)
            for word in range(words):
                taken[word] = mask[word] & within[word]
        return _counted(job, self.taken, self.skip_to)


@INSTRUCTIONS.add
class Otherwise(NamedTuple):
    """After the first of two branches: marks as `taken` those in the mask who did not take that one."""

    mask: int
    taken: int
    skip_to: int = 0

    def run(self, job: Job, cycle: int) -> int:
        mask, taken = masks.words(job, self.mask), masks.words(job, self.taken)
        for word in range(masks.length(job)):
            taken[word] ^= mask[word]
        return _counted(job, self.taken, self.skip_to)


@INSTRUCTIONS.add
class Note(NamedTuple):
    """Adds those in the mask to a `place` in the counts."""

    mask: int
    row: int
    factor: int
    cycles: int
    place: int

    def run(self, job: Job, cycle: int) -> int:
        counts, lanes, rows = floats(job.counts + (self.place + job.visit) * 8), int32s(job.movers), selection(job, 1)
        if job.counts and self.row == self.factor == NONE:
            counts[0] += masks.size(job, self.mask)[0]
            prefetch(job.counts + (self.place + job.next_visit) * 8)
        elif job.counts:
            factors, own = block.attribute(job, self.factor), block.level(job, self.row)
            for i in range(masks.listed(job, self.mask)):
                row = rows[lanes[i]]
                factor = 1.0 if self.factor == NONE else factors[row]
                counts[0 if self.row == NONE else own[row] * (self.cycles + 1)] += factor
        return DONE


@INSTRUCTIONS.add
class Add(NamedTuple):
    """Adds to a group of four channels, for those in the mask, four numbers times this cycle's rise in their sums.

    If many are in it, and it has a register for their `history`, that is only noted for now: see `masks`.
    """

    mask: int
    group: int
    history: int
    numbers: int
    sums: int
    row: int
    factor: int

    def run(self, job: Job, cycle: int) -> int:
        sizes = load(floats(table_address(job, self.numbers, 0)), 0)
        sums = floats(table_address(job, self.sums, 0) + job.visit * 32)
        if self.history != NONE and 20 * masks.size(job, self.mask)[0] > selected(job, 1) + 256:
            masks.owe(job, self.history, self.group, self.mask, sizes * (load(sums, 1) - load(sums, 0)))
            return DONE
        lanes, rows, own = int32s(job.movers), selection(job, 1), block.level(job, self.row)
        totals, person = counting.totals_of(job, self.group), int32s(job.person)
        factors, cells = block.attribute(job, self.factor), table_cells(job, self.sums) >> 2
        for i in range(masks.listed(job, self.mask)):
            row = rows[lanes[i]]
            cell, place = 0 if self.row == NONE else own[row] * cells, person[row] if self.group else row
            size = sizes * four(1.0 if self.factor == NONE else factors[row])
            store(totals, place, add_product(load(sums, cell + 1) - load(sums, cell), size, load(totals, place)))
        return DONE


@INSTRUCTIONS.add
class Stop(NamedTuple):
    """Ends the spell of those in the mask, by this way."""

    mask: int
    stage: int
    way: int

    def run(self, job: Job, cycle: int) -> int:
        lanes, until, ways = int32s(job.movers), timing(job, UNTIL), timing(job, WAY)
        earliest, moment = spells.fractions(job, EARLIEST), (job.visit << 8) + self.stage
        for i in range(masks.listed(job, self.mask)):
            until[lanes[i]], ways[lanes[i]], earliest[lanes[i]] = moment, self.way, 0.0
        return DONE


@INSTRUCTIONS.add
class HandIn(NamedTuple):
    """Adds to each person's totals of a group of channels what a `history` says that they are still owed."""

    history: int
    group: int

    def run(self, job: Job, cycle: int) -> int:
        masks.pay(job, self.history, self.group)
        return DONE

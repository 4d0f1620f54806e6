"""Instructions that take people from event to event, each at their own moment. `kernel.spells` has their memory.

A `factor` is the column of an attribute by which a table's numbers are multiplied. `row` is the column of a variable
that picks a row of the table. A clock's column holds the number of ticks that there had been when it started.
"""

from typing import NamedTuple

from microsim.solvers.individual.kernel import block, choosing, counting, parting, spells
from microsim.solvers.individual.kernel.block import DONE, INSTRUCTIONS, selected, selection
from microsim.solvers.individual.kernel.spells import (
    EARLIEST,
    FACTOR,
    FIRST,
    LAST,
    LAST_EVENT,
    LEAVING,
    NONE,
    QUEUES,
    SINCE,
    UNTIL,
    WAY,
    next_cycle,
    timing,
)
from microsim.solvers.machine.directory import Job, table_address, table_cells
from microsim.solvers.machine.primitives import floats, int32s, int64s, uint16s
from microsim.solvers.machine.vectors import add_product, four, load, store


@INSTRUCTIONS.add
class QueueUp(NamedTuple):
    """Puts everyone alive in the queue of their first spell, which the table gives for their row."""

    queues: int

    def run(self, job: Job, cycle: int) -> int:
        queues, keys, sizes = (
            int32s(table_address(job, self.queues, 0)),
            uint16s(job.table_rows),
            int64s(job.selection_sizes),
        )
        alike, last, living = table_cells(job, self.queues) == 1, timing(job, LAST_EVENT), job.living
        for depth in range(job.depths):
            sizes[depth] = 0
        for row in range(living):
            last[row] = 0
        only = selection(job, QUEUES + queues[0])
        for row in range(living if alike else 0):
            only[row] = row
        sizes[QUEUES + queues[0]] = living if alike else 0
        for row in range(0 if alike else living):
            depth = QUEUES + queues[keys[row]]
            selection(job, depth)[sizes[depth]] = row
            sizes[depth] += 1
        return DONE


@INSTRUCTIONS.add
class Take(NamedTuple):
    """Selects those who wait for a spell. Until an event is found, it lasts to the end of the run."""

    queue: int
    cycles: int
    skip_to: int = 0

    def run(self, job: Job, cycle: int) -> int:
        count, waiting, rows = (
            selected(job, QUEUES + self.queue),
            selection(job, QUEUES + self.queue),
            selection(job, 1),
        )
        last, since, until, ways = timing(job, LAST_EVENT), timing(job, SINCE), timing(job, UNTIL), timing(job, WAY)
        earliest = spells.fractions(job, EARLIEST)
        for i in range(count):
            rows[i], since[i] = waiting[i], last[waiting[i]]
        for i in range(count):
            until[i], ways[i], earliest[i] = self.cycles << 8, 0, 0.0
        int64s(job.selection_sizes)[QUEUES + self.queue] = job.as_one = 0
        return block.descend(job, 0, count, self.skip_to)


@INSTRUCTIONS.add
class Again(NamedTuple):
    """Goes back to the first spell if anyone is waiting for one."""

    queues: int
    back_to: int

    def run(self, job: Job, cycle: int) -> int:
        job.leading = 0
        for queue in range(self.queues):
            if selected(job, QUEUES + queue):
                job.next = self.back_to
        return DONE


@INSTRUCTIONS.add
class Part(NamedTuple):
    """The first time round, leaves a copy of the block for the strategies that have been the same so far."""

    depth: int = 1

    def run(self, job: Job, cycle: int) -> int:
        if job.leading and job.living == job.people:  # Anyone who was drawn dead may have been counted.
            parting.leave_copy(job)
        return DONE


@INSTRUCTIONS.add
class Span(NamedTuple):
    """Finds the cycles in which a spell meets a stage; or at depth 2, the cycle of leaving it.

    They are noted at a `place` in the counts, and kept for `Value` if they are to be `valued`. Without a row or a
    factor, who comes and goes follows from the ways that are taken, so only those who start in the spell are noted.
    """

    depth: int
    stage: int
    row: int
    factor: int
    cycles: int
    place: int
    valued: bool

    def run(self, job: Job, cycle: int) -> int:
        rows, count = selection(job, self.depth), selected(job, self.depth) if self.valued or job.counts else 0
        since, until, leaving = timing(job, SINCE), timing(job, UNTIL), timing(job, LEAVING)
        first, last, own = timing(job, FIRST), timing(job, LAST), block.level(job, self.row)
        for i in range(count if self.depth == 1 else 0):
            first[i], last[i] = next_cycle(since[i], self.stage), next_cycle(until[i], self.stage)
        for i in range(0 if self.depth == 1 else count):
            first[i], last[i] = leaving[i] >> 8, (leaving[i] >> 8) + 1
        for i in range(0 if self.row == NONE else count):
            start = own[rows[i]] * (self.cycles + 1)
            first[i], last[i] = first[i] + start, last[i] + start
        counts, arriving = floats(job.counts + self.place * 8), count if job.counts else 0
        if self.depth == 1 and self.factor == self.row == NONE:
            spells.note_starters(counts, since, arriving)
        elif self.factor == NONE:
            spells.note_people(counts, first, 1.0, arriving)
            spells.note_people(counts, last, -1.0, arriving if self.depth == 1 else 0)
        else:
            factors = spells.factors(job, self.factor, rows, count)
            spells.note(counts, first, factors, 1.0, arriving)
            spells.note(counts, last, factors, -1.0, arriving if self.depth == 1 else 0)
        return DONE


@INSTRUCTIONS.add
class Value(NamedTuple):
    """Adds to a group of four channels four numbers, each times the rise in its running sum over the last `Span`."""

    depth: int
    group: int
    numbers: int
    sums: int
    scaled: bool

    def run(self, job: Job, cycle: int) -> int:
        rows, count, first, last = (
            selection(job, self.depth),
            selected(job, self.depth),
            timing(job, FIRST),
            timing(job, LAST),
        )
        sizes, sums = load(floats(table_address(job, self.numbers, 0)), 0), floats(table_address(job, self.sums, 0))
        totals, person, factors = counting.totals_of(job, self.group), int32s(job.person), spells.fractions(job, FACTOR)
        plain = self.group == 0 and not self.scaled
        for i in range(count if plain else 0):
            store(
                totals, rows[i], add_product(load(sums, last[i]) - load(sums, first[i]), sizes, load(totals, rows[i]))
            )
        for i in range(0 if plain else count):
            place, own = person[rows[i]] if self.group else rows[i], sizes * four(factors[i] if self.scaled else 1.0)
            store(totals, place, add_product(load(sums, last[i]) - load(sums, first[i]), own, load(totals, place)))
        return DONE


@INSTRUCTIONS.add
class Depart(NamedTuple):
    """Selects, at depth 2, those who leave their spell by this way."""

    way: int
    skip_to: int = 0

    def run(self, job: Job, cycle: int) -> int:
        count, column = selected(job, 1), job.capacity * 4
        ways, rows = job.timing + WAY * column, job.selections + column
        choosing.keep(job.timing + UNTIL * column, ways, count, self.way, job.timing + LEAVING * column)
        return block.descend(job, 1, choosing.keep(rows, ways, count, self.way, rows + column), self.skip_to)


@INSTRUCTIONS.add
class Restart(NamedTuple):
    """Starts a clock, which ticks at one stage or at two."""

    clock: int
    tick: int
    second_tick: int = 0

    def run(self, job: Job, cycle: int) -> int:
        rows, leaving, started = selection(job, 2), timing(job, LEAVING), block.level(job, self.clock)
        for i in range(selected(job, 2)):
            more = next_cycle(leaving[i], self.second_tick) if self.second_tick else 0
            started[rows[i]] = next_cycle(leaving[i], self.tick) + more
        return DONE


@INSTRUCTIONS.add
class Join(NamedTuple):
    """Puts those who have left a spell in the queue for their next."""

    queue: int

    def run(self, job: Job, cycle: int) -> int:
        rows, count, leaving, last = selection(job, 2), selected(job, 2), timing(job, LEAVING), timing(job, LAST_EVENT)
        queue, waiting = selection(job, QUEUES + self.queue), selected(job, QUEUES + self.queue)
        for i in range(count):
            queue[waiting + i], last[rows[i]] = rows[i], leaving[i]
        int64s(job.selection_sizes)[QUEUES + self.queue] += count
        return DONE

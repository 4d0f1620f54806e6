"""Instructions that take people from event to event, each at their own moment. `kernel.spells` has their memory.

A `factor` is the column of an attribute by which a table's numbers are multiplied. `row` is the column of a variable
that picks a row of the table. A clock's column holds the number of ticks that there had been when it started.
"""

from typing import NamedTuple

import numpy as np

from microsim.solvers.individual.kernel import block, choosing, counting, parting, slices, spells
from microsim.solvers.individual.kernel.block import DONE, FAULT, INSTRUCTIONS, register, selected, selection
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
    SURE,
    UNTIL,
    WAY,
    next_cycle,
    timing,
    whole_numbers,
)
from microsim.solvers.machine.directory import Job, table_address, table_cells
from microsim.solvers.machine.instructions import NO_TABLE
from microsim.solvers.machine.primitives import bits_of, floats, from_bits, int32s, int64s, uint16s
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
class Threshold(NamedTuple):
    """What is left of each person's threshold for a move, after the hazard that earlier spells have `used`."""

    purpose: int
    out: int
    used: int
    times: int

    def run(self, job: Job, cycle: int) -> int:
        rows, count, out, used = (
            selection(job, 1),
            selected(job, 1),
            register(job, self.out),
            block.attribute(job, self.used),
        )
        spells.thresholds(job, self.purpose, self.times, rows, count, out)
        for i in range(0 if self.used == NONE else count):
            out[i] = max(out[i] - used[rows[i]], 0.0)
        return DONE


@INSTRUCTIONS.add
class Place(NamedTuple):
    """Finds the cell of a table that stands for cycle 0, for each person, and where their row begins.

    A clock has so many `ticks` in a cycle, and has `ticked` so often in the present one when it is read. With two, its
    odd values are in the second half of a row.
    """

    places: int
    table: int
    row: int
    clock: int
    ticked: int
    ticks: int = 1

    def run(self, job: Job, cycle: int) -> int:
        rows, count, zeros, starts = (
            selection(job, 1),
            selected(job, 1),
            whole_numbers(job, self.places, 0),
            timing(job, FIRST),
        )
        own, started, cells = block.level(job, self.row), block.level(job, self.clock), table_cells(job, self.table)
        for i in range(count if self.row == NONE else 0):
            starts[i] = 0
        for i in range(0 if self.row == NONE else count):
            starts[i] = own[rows[i]] * cells
        for i in range(count if self.clock == NONE else 0):
            zeros[i] = starts[i]
        for i in range(0 if self.clock == NONE else count):
            value, shift = self.ticked - np.int64(started[rows[i]]), self.ticks - 1
            zeros[i] = starts[i] + (value >> shift) + (value & shift) * (cells >> 1)
        return DONE


@INSTRUCTIONS.add
class Search(NamedTuple):
    """Finds the moment at which a summed hazard passes the threshold in `left`, and offers it as the spell's end.

    The moment is kept in the second half of `places`. An impossible hazard comes
    first in its cycle, for `Doubt`.
    """

    stage: int
    table: int
    factor: int
    left: int
    places: int
    way: int
    rank: int

    def run(self, job: Job, cycle: int) -> int:
        rows, count, left, own = (
            selection(job, 1),
            selected(job, 1),
            register(job, self.left),
            block.attribute(job, self.factor),
        )
        zeros, moments = whole_numbers(job, self.places, 0), whole_numbers(job, self.places, 1)
        for i in range(0 if self.factor == NONE else count):
            left[i] /= max(own[rows[i]], 1e-290)
        spells.passing(job, self.stage, self.table, self.rank, timing(job, SINCE), zeros, left, moments, count)
        spells.offer(job, moments, left, self.way, count)
        return DONE


@INSTRUCTIONS.add
class Recall(NamedTuple):
    """For a hazard that is the same in every spell, such as background mortality: its moment is found once, and kept.

    It is found anew for those who have none yet, or for whom it has gone by. The attributes `moments` and `shares` keep
    it and its order within the cycle. It works in the two registers from `room` on.
    """

    purpose: int
    stage: int
    table: int
    row: int
    factor: int
    moments: int
    shares: int
    times: int
    room: int
    way: int
    rank: int

    def run(self, job: Job, cycle: int) -> int:
        rows, count, since, marks = selection(job, 1), selected(job, 1), timing(job, SINCE), int32s(job.marks)
        kept, shares, times = (
            block.attribute(job, self.moments),
            block.attribute(job, self.shares),
            block.level(job, self.times),
        )
        left, moments, zeros = (
            register(job, self.room),
            whole_numbers(job, self.room + 1, 0),
            whole_numbers(job, self.room + 1, 1),
        )
        for i in range(count):
            moments[i] = np.int32(kept[rows[i]])
        for i in range(count):
            marks[i] = moments[i] <= since[i]
        column, needing, starts, own = (
            job.capacity * 4,
            int32s(job.movers),
            timing(job, FIRST),
            block.level(job, self.row),
        )
        choosing.keep(job.timing + SINCE * column, job.marks, count, 1, job.timing + LEAVING * column)
        found, cells, factors = (
            choosing.keep(job.selections + column, job.marks, count, 1, job.movers),
            table_cells(job, self.table),
            block.attribute(job, self.factor),
        )
        for i in range(found):
            times[needing[i]] += kept[needing[i]] > 0
            zeros[i] = starts[i] = 0 if self.row == NONE else own[needing[i]] * cells
        spells.thresholds(job, self.purpose, self.times, needing, found, left)
        for i in range(0 if self.factor == NONE else found):
            left[i] /= max(factors[needing[i]], 1e-290)
        spells.passing(job, self.stage, self.table, self.rank, timing(job, LEAVING), zeros, left, moments, found)
        for i in range(found):
            kept[needing[i]], shares[needing[i]] = moments[i], left[i]
        for i in range(count if found < count else 0):
            moments[i], left[i] = np.int32(kept[rows[i]]), shares[rows[i]]
        spells.offer(job, moments, left, self.way, count)
        return DONE


@INSTRUCTIONS.add
class Divide(NamedTuple):
    """The same for a hazard that is constant."""

    stage: int
    table: int
    factor: int
    left: int
    places: int
    way: int
    rank: int

    def run(self, job: Job, cycle: int) -> int:
        count, since, hazard = selected(job, 1), timing(job, SINCE), floats(table_address(job, self.table, 0))[0]
        own, left = spells.factors(job, self.factor, selection(job, 1), count), register(job, self.left)
        moments = whole_numbers(job, self.places, 1)
        for i in range(count):
            wait = min(left[i] / max(hazard * own[i], 1e-300), 1e6)
            cycles = np.int32(wait)
            left[i] = self.rank if self.rank else wait - cycles
            moments[i] = ((next_cycle(since[i], self.stage) + cycles) << 8) + self.stage
        spells.offer(job, moments, left, self.way, count)
        return DONE


@INSTRUCTIONS.add
class Ring(NamedTuple):
    """Offers a certain event: the next time that a stage comes, or the tick at which a clock reaches a value.

    A clock has so many `ticks` in a cycle, and this stage is the one that comes after `turn` others.
    """

    stage: int
    clock: int
    value: int
    ticks: int
    turn: int
    way: int

    def run(self, job: Job, cycle: int) -> int:
        rows, count, since, started = (
            selection(job, 1),
            selected(job, 1),
            timing(job, SINCE),
            block.level(job, self.clock),
        )
        until, ways, earliest = timing(job, UNTIL), timing(job, WAY), spells.fractions(job, EARLIEST)
        for i in range(count):
            due = next_cycle(since[i], self.stage)
            if self.clock != NONE:
                before = started[rows[i]] + self.value - 1
                due = before >> (self.ticks - 1) if before & (self.ticks - 1) == self.turn else 10**6
            moment = (due << 8) + self.stage
            if moment < until[i]:
                until[i], ways[i], earliest[i] = moment, self.way, 0.0
        return DONE


@INSTRUCTIONS.add
class Wake(NamedTuple):
    """Offers the start of the cycle that the attribute `due` holds, when a person may come into another band."""

    due: int
    way: int

    def run(self, job: Job, cycle: int) -> int:
        rows, count, due = selection(job, 1), selected(job, 1), block.attribute(job, self.due)
        moments, shares = timing(job, FIRST), spells.factors(job, NONE, rows, count)
        for i in range(count):
            moments[i] = np.int32(due[rows[i]]) << 8
        spells.offer(job, moments, shares, self.way, count)
        return DONE


@INSTRUCTIONS.add
class Doubt(NamedTuple):
    """A fault, if anyone's spell ends at an impossible hazard."""

    depth: int = 1

    def run(self, job: Job, cycle: int) -> int:
        earliest, flawed = spells.fractions(job, EARLIEST), False
        for i in range(selected(job, 1)):
            flawed |= earliest[i] < 0
        return FAULT if flawed else DONE


@INSTRUCTIONS.add
class Spend(NamedTuple):
    """Adds the spell's hazard to what has been `used` of a threshold. One that it passed gives way to the next.

    The last three operands are for a hazard on two clocks, as in `Follow`.
    """

    stage: int
    table: int
    factor: int
    places: int
    used: int
    times: int
    second: int = NO_TABLE
    is_floor: bool = False
    others: int = NONE

    def run(self, job: Job, cycle: int) -> int:
        rows, count, since, until = selection(job, 1), selected(job, 1), timing(job, SINCE), timing(job, UNTIL)
        sums, steady = floats(table_address(job, self.table, 0)), table_cells(job, self.table) == 1
        zeros, moments = whole_numbers(job, self.places, 0), whole_numbers(job, self.places, 1)
        spent, used, times = (
            spells.factors(job, self.factor, rows, count),
            block.attribute(job, self.used),
            block.level(job, self.times),
        )
        for i in range(count if steady else 0):
            spent[i] = min(sums[0] * spent[i], SURE) * (
                next_cycle(until[i], self.stage) - next_cycle(since[i], self.stage)
            )
        for i in range(0 if self.second == NO_TABLE else count):
            one = table_address(job, self.table, 0) + 8 * zeros[i]
            other = table_address(job, self.second, 0) + 8 * whole_numbers(job, self.others, 0)[i]
            first, end = next_cycle(since[i], self.stage), next_cycle(until[i], self.stage)
            spent[i] *= slices.summed(one, other, self.is_floor != 0, first, end)
        for i in range(0 if steady or self.second != NO_TABLE else count):
            spent[i] *= (
                sums[zeros[i] + next_cycle(until[i], self.stage)] - sums[zeros[i] + next_cycle(since[i], self.stage)]
            )
        for i in range(count):
            row, passed = rows[i], moments[i] <= until[i]
            used[row] = from_bits(bits_of(used[row] + spent[i]) & (np.int64(passed) - 1))  # 0 if it passed.
            times[row] += passed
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

"""Instructions that find when each person's spell ends: the earliest of the events that they offer.

Their operands are as in `spells`.
"""

from typing import NamedTuple

import numpy as np

from microsim.solvers.individual.kernel import block, choosing, spells
from microsim.solvers.individual.kernel.block import DONE, FAULT, INSTRUCTIONS, register, selected, selection
from microsim.solvers.individual.kernel.spells import (
    EARLIEST,
    FIRST,
    LEAVING,
    NONE,
    SINCE,
    SURE,
    UNTIL,
    WAY,
    next_cycle,
    timing,
    whole_numbers,
)
from microsim.solvers.machine.directory import Job, table_address, table_cells
from microsim.solvers.machine.primitives import floats, int32s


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
        rows, count, left, since = selection(job, 1), selected(job, 1), register(job, self.left), timing(job, SINCE)
        zeros, moments = whole_numbers(job, self.places, 0), whole_numbers(job, self.places, 1)
        if not spells.passing(job, self, rows, since, zeros, left, moments, count):
            return FAULT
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
        found = choosing.keep(job.selections + column, job.marks, count, 1, job.movers)
        cells, theirs = table_cells(job, self.table), timing(job, LEAVING)
        for i in range(found):
            times[needing[i]] += kept[needing[i]] > 0
            zeros[i] = starts[i] = 0 if self.row == NONE else own[needing[i]] * cells
        spells.thresholds(job, self.purpose, self.times, needing, found, left)
        if not spells.passing(job, self, needing, theirs, zeros, left, moments, found):
            return FAULT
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
    """Adds the spell's hazard to what has been `used` of a threshold. One that it passed gives way to the next."""

    stage: int
    table: int
    factor: int
    places: int
    used: int
    times: int

    def run(self, job: Job, cycle: int) -> int:
        rows, count, since, until = selection(job, 1), selected(job, 1), timing(job, SINCE), timing(job, UNTIL)
        sums, steady = floats(table_address(job, self.table, 0)), table_cells(job, self.table) == 1
        zeros, moments = whole_numbers(job, self.places, 0), whole_numbers(job, self.places, 1)
        spent = spells.factors(job, self.factor, rows, count)
        for i in range(count if steady else 0):
            spent[i] = min(sums[0] * spent[i], SURE) * (
                next_cycle(until[i], self.stage) - next_cycle(since[i], self.stage)
            )
        for i in range(0 if steady else count):
            spent[i] *= (
                sums[zeros[i] + next_cycle(until[i], self.stage)] - sums[zeros[i] + next_cycle(since[i], self.stage)]
            )
        spells.use_up(job, spent, moments, self.used, self.times)
        return DONE

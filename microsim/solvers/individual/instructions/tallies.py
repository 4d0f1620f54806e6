"""Instructions that add to channels: to each person's total, and to the series by cycle."""

import math
from typing import NamedTuple

from microsim.solvers.individual.kernel import block, counting, survey
from microsim.solvers.individual.kernel.block import DONE, INSTRUCTIONS, NO_LANE, ONCE, register, selected
from microsim.solvers.machine.directory import Job, fetch_ahead, table_address
from microsim.solvers.machine.primitives import floats, int64s


@INSTRUCTIONS.add
class TallyTable(NamedTuple):
    """Adds to a group of four channels at once, from the three tables that `tables.amount_tables` makes."""

    depth: int
    group: int
    amounts: int
    weights: int
    contents: int
    by_row: bool

    def run(self, job: Job, cycle: int) -> int:
        contents, count = int64s(table_address(job, self.contents, cycle)), selected(job, self.depth)
        holds, period = contents[counting.HOLDS], contents[counting.PERIOD]
        amounts = floats(table_address(job, self.amounts, period))
        weights = floats(table_address(job, self.weights, cycle))
        survey.note_visits(job, cycle, self.by_row != 0, count)
        if not self.by_row:
            counting.tally_alike(job, amounts, weights, self.group, cycle, self.depth, count)
            return block.fault_at(job, self.depth, 0 if holds == counting.HOLDS_NAN and count else NO_LANE)
        if holds == counting.HOLDS_ZEROS:
            return DONE
        fetch_ahead(job, self.amounts, period)
        if counting.tally_table(job, amounts, weights, self.group, cycle, self.depth, count):
            return DONE
        return block.fault_at(job, self.depth, counting.first_flawed(job, amounts, count))


@INSTRUCTIONS.add
class TallyRegister(NamedTuple):
    """Adds a register to one channel. The table `weight` holds each cycle's, such as a discount factor."""

    depth: int
    channel: int
    source: int
    weight: int

    def run(self, job: Job, cycle: int) -> int:
        amounts, weight = register(job, self.source), floats(table_address(job, self.weight, cycle))[0]
        overall = counting.tally(job, amounts, weight, self.channel, cycle, self.depth, selected(job, self.depth))
        return DONE if abs(overall) < math.inf else counting.finite(job, self.depth, amounts)


@INSTRUCTIONS.add
class TallyPeople(NamedTuple):
    """Adds the number selected to a channel of which no one has a total of their own."""

    depth: int
    channel: int

    def run(self, job: Job, cycle: int) -> int:
        floats(job.series)[cycle * job.channels + self.channel] += selected(job, self.depth)
        return DONE


@INSTRUCTIONS.add
class TallyLevels(NamedTuple):
    """The same, for only those whose variable in `column` has one of the `levels`, given as bits."""

    depth: int
    channel: int
    column: int
    levels: int

    def run(self, job: Job, cycle: int) -> int:
        rows, own, found = block.selection(job, self.depth), block.level(job, self.column), 0
        for i in range(selected(job, self.depth)):
            found += self.levels >> int(own[rows[i]]) & 1
        floats(job.series)[cycle * job.channels + self.channel] += found
        return DONE


@INSTRUCTIONS.add
class TallyOnce(NamedTuple):
    """Adds a figure of the real population, such as a budget, in units of simulated people."""

    channel: int
    source: int

    def run(self, job: Job, cycle: int) -> int:
        amounts = register(job, self.source)
        floats(job.series)[cycle * job.channels + self.channel] += amounts[0] / job.scale
        return counting.finite(job, ONCE, amounts)

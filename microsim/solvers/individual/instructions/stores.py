"""Instructions that change a person's variables and attributes, or a figure of the whole population."""

from typing import Any, NamedTuple

import numpy as np
from numba import types

from microsim.solvers.individual.kernel import block, counting
from microsim.solvers.individual.kernel.block import DONE, INSTRUCTIONS, padded, register, selected
from microsim.solvers.machine.directory import Job
from microsim.solvers.machine.lanes import LONG, SHORT, Builder, Lanes, Scalar, in_levels, loaded, store_at
from microsim.solvers.machine.primitives import floats, int32s, int64s, primitive, uint16s

NO_LEVEL = -1


@INSTRUCTIONS.add
class SetLevel(NamedTuple):
    """Gives a variable a fixed value."""

    depth: int
    column: int
    level: int

    def run(self, job: Job, cycle: int) -> int:
        levels, level = block.level(job, self.column), np.uint16(self.level)
        rows, count = block.selection(job, self.depth), selected(job, self.depth)
        for i in range(0 if self.depth else padded(count)):
            levels[i] = level
        for i in range(count if self.depth else 0):
            levels[rows[i]] = level
        return DONE


@INSTRUCTIONS.add
class CopyLevel(NamedTuple):
    """Gives a variable the value of another."""

    depth: int
    column: int
    from_column: int

    def run(self, job: Job, cycle: int) -> int:
        levels, source = block.level(job, self.column), block.level(job, self.from_column)
        rows, count = block.selection(job, self.depth), selected(job, self.depth)
        for i in range(0 if self.depth else padded(count)):
            levels[i] = source[i]
        for i in range(count if self.depth else 0):
            levels[rows[i]] = source[rows[i]]
        return DONE


def _tick(builder: Builder, counts: Any, own: Any, levels: Scalar, most: Scalar) -> Scalar:
    """For 16 people."""
    before = loaded(builder, counts, LONG(0), SHORT, 16)
    after = (before + 1).unless(before.equals(Lanes.spread(builder, builder.trunc(most, SHORT), 16)), before)
    store_at(counts, LONG(0), before.like(0).unless(in_levels(builder, own, levels), after))
    return most


tick = primitive(types.int64, [*[types.CPointer(types.uint16)] * 2, types.int64, types.int64], _tick)


@INSTRUCTIONS.add
class Tick(NamedTuple):
    """Adds 1 to a `counter`, up to its `most`, for those whose variable in `column` has one of the `levels`, given as
    bits. It is cleared for everyone else.
    """

    counter: int
    most: int
    column: int
    levels: int

    def run(self, job: Job, cycle: int) -> int:
        counts, own = job.levels + self.counter * job.capacity * 2, job.levels + self.column * job.capacity * 2
        for i in range((job.living + 15) >> 4):
            tick(uint16s(counts + 32 * i), uint16s(own + 32 * i), self.levels, self.most)
        return DONE


@INSTRUCTIONS.add
class StoreLevel(NamedTuple):
    """Gives a variable the value in a register. NaN is a fault, unless the variable has an `impossible` level."""

    depth: int
    column: int
    source: int
    impossible: int = NO_LEVEL

    def run(self, job: Job, cycle: int) -> int:
        levels, values = block.level(job, self.column), register(job, self.source)
        status = counting.finite(job, self.depth, values) if self.impossible == NO_LEVEL else DONE
        rows, count = block.selection(job, self.depth), selected(job, self.depth) if status == DONE else 0
        instead = float(self.impossible)
        for i in range(0 if self.depth else count):
            levels[i] = np.int32(values[i] if values[i] == values[i] else instead)
        for i in range(count if self.depth else 0):
            levels[rows[i]] = np.int32(values[i] if values[i] == values[i] else instead)
        return status


@INSTRUCTIONS.add
class StoreAttribute(NamedTuple):
    depth: int
    column: int
    source: int
    checked: bool = True

    def run(self, job: Job, cycle: int) -> int:
        column, values = block.attribute(job, self.column), register(job, self.source)
        status = counting.finite(job, self.depth, values) if self.checked else DONE
        rows, count = block.selection(job, self.depth), selected(job, self.depth) if status == DONE else 0
        for i in range(0 if self.depth else padded(count)):
            column[i] = values[i]
        for i in range(count if self.depth else 0):
            column[rows[i]] = values[i]
        return status


@INSTRUCTIONS.add
class StoreShared(NamedTuple):
    """Gives a shared figure a value that was worked out once."""

    depth: int
    figure: int
    source: int

    def run(self, job: Job, cycle: int) -> int:
        values = register(job, self.source)
        status = counting.finite(job, self.depth, values)
        if status == DONE:
            floats(job.shared)[self.figure] = values[0] if selected(job, self.depth) else 0.0
        return status


@INSTRUCTIONS.add
class SumPeople(NamedTuple):
    """Sums a register into a shared figure, scaled up to the real population."""

    depth: int
    figure: int
    source: int

    def run(self, job: Job, cycle: int) -> int:
        values = register(job, self.source)
        overall = counting.sum_of(values, selected(job, self.depth))
        status = DONE if abs(overall) < np.inf else counting.finite(job, self.depth, values)
        if status == DONE:
            floats(job.shared)[self.figure] = overall * job.scale
        return status


@INSTRUCTIONS.add
class SumRelatives(NamedTuple):
    """Sums a register over each person's living relatives, into an attribute."""

    depth: int
    column: int
    source: int

    def run(self, job: Job, cycle: int) -> int:
        column, values = block.attribute(job, self.column), register(job, self.source)
        status = counting.finite(job, self.depth, values)
        count = selected(job, self.depth) if status == DONE else 0
        by_person, person = floats(job.weighed), int32s(job.person)
        offsets, relatives = int64s(job.offsets + job.first * 8), int64s(job.relatives)
        for i in range(job.people):
            by_person[i] = 0.0
        for row in range(count):
            by_person[person[row]] = values[row]
        for row in range(count):
            column[row] = 0.0
            for link in range(offsets[person[row]], offsets[person[row] + 1]):
                column[row] += by_person[relatives[link] - job.first]
        return status

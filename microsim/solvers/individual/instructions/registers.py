"""Instructions that fill the register `out`."""

from typing import NamedTuple

import numpy as np
from numba import types

from microsim.solvers.individual.kernel import block, counting
from microsim.solvers.individual.kernel.block import DONE, INSTRUCTIONS, ONCE, padded, register, selected
from microsim.solvers.machine import arithmetic, elementary, random_numbers
from microsim.solvers.machine.arithmetic import Operation
from microsim.solvers.machine.directory import Job, table_address, table_cells
from microsim.solvers.machine.instructions import NO_TABLE
from microsim.solvers.machine.lanes import over_arrays
from microsim.solvers.machine.primitives import bits_of, floats, from_bits, int32s, int64s, part, uint16s, uint32s
from microsim.solvers.machine.vectors import add_product, four, load, load_widened, load_words, store, store_among_eight

NO_REGISTER = -(2**31)


@part
def _lanes(job: Job, depth: int) -> int:
    """The selected rows, and the padding after them that spares a loop its slow ending."""
    return 1 if depth == ONCE else padded(selected(job, depth))


@part
def _fill(job: Job, depth: int, out: int, value: float) -> int:
    values = register(job, out)
    for i in range(_lanes(job, depth)):
        values[i] = value
    return DONE


@INSTRUCTIONS.add
class Calculate(NamedTuple):
    """An operation on as many registers as it takes."""

    depth: int
    operation: Operation
    out: int
    first: int
    second: int = 0
    third: int = 0

    def run(self, job: Job, cycle: int) -> int:
        # These may be too slow to waste on padding.
        slow = self.operation == Operation.POWER or self.operation == Operation.NEAR_POWER
        slow |= self.operation == Operation.FAIR_POWER or self.operation >= Operation.CALL_WITH_ONE
        a, b, c = register(job, self.first), register(job, self.second), register(job, self.third)
        lanes = selected(job, self.depth) if slow else _lanes(job, self.depth)
        arithmetic.calculate(self.operation, register(job, self.out), a, b, c, lanes)
        return DONE


@INSTRUCTIONS.add
class CalculateWithNumber(NamedTuple):
    """An operation on a register and a number that is the same for everyone, which `table` holds."""

    depth: int
    operation: Operation
    out: int
    source: int
    table: int
    number_is_first: bool

    def run(self, job: Job, cycle: int) -> int:
        out, values = register(job, self.out), register(job, self.source)
        number, lanes = floats(table_address(job, self.table, cycle))[0], _lanes(job, self.depth)
        arithmetic.calculate_with(self.operation, out, values, number, self.number_is_first != 0, lanes)
        return DONE


@INSTRUCTIONS.add
class AddWeighted(NamedTuple):
    """Adds up to four registers, each times a weight, to the register `onto`, or else to the weight before theirs.

    A row of the table has the weights, and these begin at `position`.
    """

    depth: int
    out: int
    onto: int
    weights: int
    position: int
    first: int
    second: int = NO_REGISTER
    third: int = NO_REGISTER
    fourth: int = NO_REGISTER

    def run(self, job: Job, cycle: int) -> int:
        weights, out = floats(table_address(job, self.weights, cycle) + 8 * self.position), register(job, self.out)
        quads, fresh, start = (selected(job, self.depth) + 3) >> 2, self.onto == NO_REGISTER, four(weights[-1])
        a, b, c, d = (
            register(job, self.first),
            register(job, self.second),
            register(job, self.third),
            register(job, self.fourth),
        )
        w, x, y, z, onto = (
            four(weights[0]),
            four(weights[1]),
            four(weights[2]),
            four(weights[3]),
            register(job, self.onto),
        )
        terms = 1 + (self.second != NO_REGISTER) + (self.third != NO_REGISTER) + (self.fourth != NO_REGISTER)
        for i in range(quads if terms == 4 else 0):
            rest = add_product(load(a, i), w, start if fresh else load(onto, i))
            store(out, i, add_product(load(d, i), z, add_product(load(c, i), y, add_product(load(b, i), x, rest))))
        for i in range(quads if terms == 3 else 0):
            rest = add_product(load(a, i), w, start if fresh else load(onto, i))
            store(out, i, add_product(load(c, i), y, add_product(load(b, i), x, rest)))
        for i in range(quads if terms == 2 else 0):
            store(out, i, add_product(load(b, i), x, add_product(load(a, i), w, start if fresh else load(onto, i))))
        for i in range(quads if terms == 1 else 0):
            store(out, i, add_product(load(a, i), w, start if fresh else load(onto, i)))
        return DONE


_rough_rise = over_arrays(elementary.rough_rise, [*[types.CPointer(types.float64)] * 3, types.float64], 16)


@INSTRUCTIONS.add
class RoughRise(NamedTuple):
    """exp(predictor + k end) - exp(predictor + k start), to 6 digits. The table `power` holds k."""

    depth: int
    out: int
    predictor: int
    end: int
    start: int
    power: int

    def run(self, job: Job, cycle: int) -> int:
        predictor, end, start = register(job, self.predictor), register(job, self.end), register(job, self.start)
        power = floats(table_address(job, self.power, cycle))[0]
        _rough_rise(register(job, self.out), predictor, end, start, power, selected(job, self.depth))
        return DONE


@INSTRUCTIONS.add
class OnlyIn(NamedTuple):
    """A register's values for those whose variable has one of the `levels`, given as bits, and 0 for the others."""

    out: int
    source: int
    column: int
    levels: int

    def run(self, job: Job, cycle: int) -> int:
        out, values, own = register(job, self.out), register(job, self.source), block.level(job, self.column)
        for i in range(padded(job.living)):
            out[i] = from_bits(
                bits_of(values[i]) & -np.int64(np.uint64(self.levels) >> np.uint64(own[i] & 63) & np.uint64(1))
            )
        return DONE


@INSTRUCTIONS.add
class Require(NamedTuple):
    """A register's values, with NaN for those outside the table of `bounds`."""

    depth: int
    out: int
    source: int
    bounds: int

    def run(self, job: Job, cycle: int) -> int:
        bounds = floats(table_address(job, self.bounds, 0))
        arithmetic.require(register(job, self.out), register(job, self.source), bounds, _lanes(job, self.depth))
        return DONE


@INSTRUCTIONS.add
class FindRows(NamedTuple):
    """Finds each person's row in the tables that the next instructions read.

    The table `terms` lists (column of a variable, stride). If the rows serve only a table of amounts, `contents` says
    in which cycles that table is all zeros, and so when they need not be found.
    """

    depth: int
    terms: int
    term_count: int
    contents: int = NO_TABLE

    def run(self, job: Job, cycle: int) -> int:
        needed = self.contents == NO_TABLE or job.surveys != 0
        if needed or int64s(table_address(job, self.contents, cycle))[counting.HOLDS] != counting.HOLDS_ZEROS:
            terms = int64s(table_address(job, self.terms, 0))
            block.find_table_rows(job, terms, self.term_count, self.depth, selected(job, self.depth))
        return DONE


@INSTRUCTIONS.add
class ReadTable(NamedTuple):
    """Each person's row of a table that has so many `rows`."""

    depth: int
    out: int
    table: int
    rows: int

    def run(self, job: Job, cycle: int) -> int:
        table, keys, out = (
            floats(table_address(job, self.table, cycle)),
            uint16s(job.table_rows),
            register(job, self.out),
        )
        if self.rows == 1:
            return _fill(job, self.depth, self.out, table[0])
        count = selected(job, self.depth)
        if self.rows <= 8 and count > 32:  # Then the whole table fits in the processor.
            halves, address = uint32s(job.spare), block.register_address(job, self.out)
            for row in range(self.rows):
                halves[row], halves[8 + row] = bits_of(table[row]), bits_of(table[row]) >> 32
            low, high = load_words(halves, 0), load_words(halves, 1)
            for i in range((count + 7) >> 3):
                store_among_eight(address + 64 * i, low, high, load_widened(keys, i))
            return DONE
        for i in range(0, count & -4, 4):
            a, b, c, d = table[keys[i]], table[keys[i + 1]], table[keys[i + 2]], table[keys[i + 3]]
            out[i], out[i + 1], out[i + 2], out[i + 3] = a, b, c, d
        for i in range(count & -4, count):
            out[i] = table[keys[i]]
        return DONE


@INSTRUCTIONS.add
class ReadCell(NamedTuple):
    """Within each person's row of a table, the cell at the position in a register; NaN outside the row."""

    depth: int
    out: int
    table: int
    position: int
    by_row: bool

    def run(self, job: Job, cycle: int) -> int:
        table, cells = floats(table_address(job, self.table, cycle)), table_cells(job, self.table)
        keys, out, given = uint16s(job.table_rows), register(job, self.out), register(job, self.position)
        stride = cells if self.by_row else 0
        for i in range(selected(job, self.depth)):
            out[i] = table[keys[i] * stride + int(given[i])] if 0 <= given[i] < cells else np.nan
        return DONE


@INSTRUCTIONS.add
class Locate(NamedTuple):
    """How many of a table's sorted cells are at most the value in a register."""

    depth: int
    out: int
    table: int
    value: int

    def run(self, job: Job, cycle: int) -> int:
        table, cells = floats(table_address(job, self.table, cycle)), table_cells(job, self.table)
        out, given = register(job, self.out), register(job, self.value)
        arithmetic.positions(out, given, selected(job, self.depth), table, cells, int32s(job.movers))
        return DONE


@INSTRUCTIONS.add
class Spread(NamedTuple):
    """For everyone, a figure that was worked out once."""

    depth: int
    out: int
    source: int

    def run(self, job: Job, cycle: int) -> int:
        return _fill(job, self.depth, self.out, register(job, self.source)[0])


@INSTRUCTIONS.add
class ReadShared(NamedTuple):
    """For everyone, a figure of the whole population."""

    depth: int
    out: int
    figure: int

    def run(self, job: Job, cycle: int) -> int:
        return _fill(job, self.depth, self.out, floats(job.shared)[self.figure])


@INSTRUCTIONS.add
class ReadAttribute(NamedTuple):
    """For those who took a branch. At depth 0 an attribute's own column serves as a register."""

    depth: int
    out: int
    column: int

    def run(self, job: Job, cycle: int) -> int:
        out, values = register(job, self.out), block.attribute(job, self.column)
        rows, count = block.selection(job, self.depth), selected(job, self.depth)
        for i in range(count):
            out[i] = values[rows[i]]
        return DONE


@INSTRUCTIONS.add
class ReadPerson(NamedTuple):
    """Each person's number in the whole cohort."""

    depth: int
    out: int

    def run(self, job: Job, cycle: int) -> int:
        out, rows = register(job, self.out), block.selection(job, max(self.depth, 0))
        for i in range(selected(job, self.depth)):
            out[i] = job.first + int32s(job.person)[rows[i]]
        return DONE


@INSTRUCTIONS.add
class DrawUniform(NamedTuple):
    depth: int
    out: int
    purpose: int

    def run(self, job: Job, cycle: int) -> int:
        out, count = register(job, self.out), selected(job, self.depth)
        numbers = block.draw(job, self.purpose, cycle, self.depth, count)
        for i in range(count):
            out[i] = (np.int32(numbers[i]) + 0.5) / random_numbers.SCALE
        return DONE


@INSTRUCTIONS.add
class DrawNormal(NamedTuple):
    depth: int
    out: int
    purpose: int

    def run(self, job: Job, cycle: int) -> int:
        count = selected(job, self.depth)
        numbers = block.draw(job, self.purpose, cycle, self.depth, count)
        random_numbers.normal_scores(register(job, self.out), numbers, count)
        return DONE

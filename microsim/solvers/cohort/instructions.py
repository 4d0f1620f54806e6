"""The instructions of the cohort kernel. `machine.instructions` says how one is declared.

Every number is a quad: four parameter sets, such as four policies or four draws, go through together. A buffer holds
a quad for each of its `lanes`, which are combinations of levels, and is named by its place in the kernel's memory.
An operand of the type `Source` is such a place, or a table as `in_table` names it. A buffer of people must be called
`people` or `out`, since those are the operands that differ between even cycles and odd ones.

`run` gives `SOUND`, or 4 x lane + parameter set for an impossible number.
"""

from typing import Any, NamedTuple

import numpy as np

from microsim.form.nodes import ROUNDING
from microsim.solvers.machine import arithmetic, random_numbers
from microsim.solvers.machine.arithmetic import Operation
from microsim.solvers.machine.directory import Job, table_address, table_cells
from microsim.solvers.machine.instructions import InstructionSet
from microsim.solvers.machine.primitives import Pointer, floats, int32s, int64s, part
from microsim.solvers.machine.vectors import (
    add_product,
    all_at_least,
    all_finite_from,
    four,
    load,
    store,
    where_above,
    where_present,
)

INSTRUCTIONS = InstructionSet()
SOUND = -1
NOT_RATIONED = -1
_DUST = 1e-13  # No one is left where a smaller share would stay, since that is only the rounding of a certain move.
Source = int


def in_table(number: int) -> Source:
    return -1 - number


@part
def _buffer(job: Job, place: int) -> Pointer:
    return floats(job.memory + place * 32)


@part
def _source(job: Job, source: Source, cycle: int) -> Pointer:
    return floats(job.memory + source * 32 if source >= 0 else table_address(job, -1 - source, cycle))


@part
def _positions(job: Job, table: int) -> Pointer:
    return int32s(table_address(job, table, 0))


@part
def _length(stretches: Pointer, at: int, cycle: int) -> int:
    """How much of the stretch that begins at this position can be in use."""
    return int(max(0, min(stretches[at], stretches[at + 1] + cycle)))


@INSTRUCTIONS.add
class Calculate(NamedTuple):
    """An operation on as many buffers as it takes."""

    lanes: int
    operation: Operation
    out: int
    first: int
    second: int = 0
    third: int = 0

    def run(self, job: Job, cycle: int) -> int:
        a, b, c = _buffer(job, self.first), _buffer(job, self.second), _buffer(job, self.third)
        arithmetic.calculate(self.operation, _buffer(job, self.out), a, b, c, 4 * self.lanes)
        return SOUND


@INSTRUCTIONS.add
class Combine(NamedTuple):
    """Adds, subtracts, multiplies or divides operands where they lie, without reading them into buffers first.

    The table `stretches` lists (lane, row of the first operand, row of the second).
    """

    stretch_count: int
    operation: Operation
    out: int
    first: Source
    second: Source
    stretches: int

    def run(self, job: Job, cycle: int) -> int:
        out, table = _buffer(job, self.out), _positions(job, self.stretches)
        first, second = _source(job, self.first, cycle), _source(job, self.second, cycle)
        for at in range(0, 8 * self.stretch_count, 8):
            length, lane, row, other = _length(table, at, cycle), table[at + 2], table[at + 4], table[at + 6]
            step, row_step, other_step = table[at + 3], table[at + 5], table[at + 7]
            if self.operation == Operation.ADD:
                for i in range(length):
                    store(out, lane + i * step, load(first, row + i * row_step) + load(second, other + i * other_step))
            elif self.operation == Operation.SUBTRACT:
                for i in range(length):
                    store(out, lane + i * step, load(first, row + i * row_step) - load(second, other + i * other_step))
            elif self.operation == Operation.MULTIPLY:
                for i in range(length):
                    store(out, lane + i * step, load(first, row + i * row_step) * load(second, other + i * other_step))
            else:
                for i in range(length):
                    store(out, lane + i * step, load(first, row + i * row_step) / load(second, other + i * other_step))
        return SOUND


@INSTRUCTIONS.add
class Require(NamedTuple):
    """A buffer's values, with NaN for those outside the table of `bounds`."""

    lanes: int
    out: int
    source: int
    bounds: int

    def run(self, job: Job, cycle: int) -> int:
        bounds = floats(table_address(job, self.bounds, 0))
        arithmetic.require(_buffer(job, self.out), _buffer(job, self.source), bounds, 4 * self.lanes)
        return SOUND


@INSTRUCTIONS.add
class ReadTable(NamedTuple):
    """Each lane's row of a table. The table `rows` says which that is."""

    lanes: int
    out: int
    table: int
    rows: int

    def run(self, job: Job, cycle: int) -> int:
        out, table, rows = (
            _buffer(job, self.out),
            floats(table_address(job, self.table, cycle)),
            _positions(job, self.rows),
        )
        for i in range(self.lanes):
            store(out, i, load(table, rows[i]))
        return SOUND


@INSTRUCTIONS.add
class ReadCell(NamedTuple):
    """Within each lane's row of a table, the cell at the position in a buffer; NaN outside the row."""

    lanes: int
    out: int
    table: int
    rows: int
    position: int

    def run(self, job: Job, cycle: int) -> int:
        table, cells = floats(table_address(job, self.table, cycle)), table_cells(job, self.table)
        out, rows, keys = _buffer(job, self.out), _positions(job, self.rows), _buffer(job, self.position)
        for i in range(4 * self.lanes):
            out[i] = table[(rows[i >> 2] * cells + int(keys[i])) * 4 + (i & 3)] if 0 <= keys[i] < cells else np.nan
        return SOUND


@INSTRUCTIONS.add
class Locate(NamedTuple):
    """How many of a table's sorted cells are at most the value in a buffer."""

    lanes: int
    out: int
    table: int
    value: int

    def run(self, job: Job, cycle: int) -> int:
        table, cells = floats(table_address(job, self.table, cycle)), table_cells(job, self.table)
        out, values = _buffer(job, self.out), _buffer(job, self.value)
        for i in range(4 * self.lanes):
            out[i] = arithmetic.position(table, cells, 4, values[i])
        return SOUND


@INSTRUCTIONS.add
class Spread(NamedTuple):
    """One figure in every lane."""

    lanes: int
    out: int
    source: Source

    def run(self, job: Job, cycle: int) -> int:
        out, value = _buffer(job, self.out), load(_source(job, self.source, cycle), 0)
        for i in range(self.lanes):
            store(out, i, value)
        return SOUND


@INSTRUCTIONS.add
class Clear(NamedTuple):
    """Empties the lanes of a buffer that the table `stretches` lists."""

    stretch_count: int
    out: int
    stretches: int

    def run(self, job: Job, cycle: int) -> int:
        out, table = _buffer(job, self.out), _positions(job, self.stretches)
        for at in range(0, 4 * self.stretch_count, 4):
            lane, step = table[at + 2], table[at + 3]
            for i in range(_length(table, at, cycle)):
                store(out, lane + i * step, four(0.0))
        return SOUND


@INSTRUCTIONS.add
class Pour(NamedTuple):
    """Adds the people in some lanes to lanes of `out`. The table `stretches` lists (lane, lane of `out`).

    The first so many are `fresh`: they replace what their lanes of `out` held.
    """

    stretch_count: int
    out: int
    people: int
    stretches: int
    fresh: int

    def run(self, job: Job, cycle: int) -> int:
        out, people, table = _buffer(job, self.out), _buffer(job, self.people), _positions(job, self.stretches)
        for at in range(0, 6 * self.stretch_count, 6):
            length, lane, step = _length(table, at, cycle), np.int64(table[at + 2]), table[at + 3]
            target, target_step, is_fresh = np.int64(table[at + 4]), table[at + 5], at < 6 * self.fresh
            if target_step == 0:
                store(out, target, _before(out, target, is_fresh) + _total(people, int(lane), step, length))
                continue
            for _ in range(length):
                store(out, target, load(people, lane) if is_fresh else load(out, target) + load(people, lane))
                lane, target = lane + step, target + target_step
        return SOUND


@part
def _before(out: Pointer, lane: Any, is_fresh: bool) -> Any:
    return four(0.0) if is_fresh else load(out, lane)


@part
def _total(people: Pointer, lane: int, step: int, length: int) -> Any:
    """The people in a stretch of lanes. Four sums are kept, so that no addition waits for the one before."""
    a = b = c = d = four(0.0)
    for _ in range(length >> 2):
        a, b = a + load(people, lane), b + load(people, lane + step)
        c, d = c + load(people, lane + 2 * step), d + load(people, lane + 3 * step)
        lane += 4 * step
    for i in range(length & 3):
        a = a + load(people, lane + i * step)
    return (a + b) + (c + d)


@part
def _add_share(out: Pointer, lane: int, people: Any, share: Any, is_fresh: bool) -> None:
    store(out, lane, people * share if is_fresh else add_product(people, share, load(out, lane)))


@part
def _first_below(share: Any, least: float, scratch: Pointer) -> int:
    """Which of the four is too small or NaN. The run ends there, so any buffer of people serves as `scratch`."""
    store(scratch, 0, share)
    for quarter in range(4):
        if not scratch[quarter] >= least:
            return quarter
    return 0


@INSTRUCTIONS.add
class Flow(NamedTuple):
    """Adds a share of the people in some lanes to lanes of `out`.

    The share is the product of two figures, or with `less` the first less the second. The table `stretches` lists
    (lane, lane of `out`, row of the first figure, row of the second). The first so many are `fresh`, as in `Pour`.
    """

    stretch_count: int
    out: int
    people: int
    first: Source
    second: Source
    stretches: int
    fresh: int
    less: bool
    staying: bool

    def run(self, job: Job, cycle: int) -> int:
        out, people, table = _buffer(job, self.out), _buffer(job, self.people), _positions(job, self.stretches)
        first, second = _source(job, self.first, cycle), _source(job, self.second, cycle)
        dust = _DUST if self.staying else 0.0
        for at in range(0, 10 * self.stretch_count, 10):
            lane, target, row, other = table[at + 2], table[at + 4], table[at + 6], table[at + 8]
            step, target_step, row_step, other_step = table[at + 3], table[at + 5], table[at + 7], table[at + 9]
            length, done, is_fresh = _length(table, at, cycle), 0, at < 10 * self.fresh
            if step == 1 and target_step == 1 and row_step == 1 and other_step == 0:  # As along a tunnel.
                scale = four(1.0) if self.less else load(second, other)
                shift = four(0.0) - load(second, other) if self.less else four(0.0)
                while done + 4 <= length:
                    a, b = load(first, row + done), load(first, row + done + 1)
                    c, d = load(first, row + done + 2), load(first, row + done + 3)
                    a, b = add_product(a, scale, shift), add_product(b, scale, shift)
                    c, d = add_product(c, scale, shift), add_product(d, scale, shift)
                    if not all_finite_from(a, b, c, d, dust):
                        break
                    _add_share(out, target + done, load(people, lane + done), a, is_fresh)
                    _add_share(out, target + done + 1, load(people, lane + done + 1), b, is_fresh)
                    _add_share(out, target + done + 2, load(people, lane + done + 2), c, is_fresh)
                    _add_share(out, target + done + 3, load(people, lane + done + 3), d, is_fresh)
                    done += 4
            for i in range(done, length):
                present, into = load(people, lane + i * step), target + i * target_step
                one, two = load(first, row + i * row_step), load(second, other + i * other_step)
                # A lane that no one is in may have any figure, since what is not in use is not worked out.
                share = where_present(one - two if self.less else one * two, present)
                if not all_at_least(share, dust):
                    if not all_at_least(share, -ROUNDING):
                        return int(4 * (lane + i * step)) + _first_below(share, -ROUNDING, out)
                    share = where_above(share, four(dust * (1 - 2.0**-53)))  # So `dust` itself is kept, as above.
                _add_share(out, into, present, share, is_fresh and (target_step != 0 or i == 0))
        return SOUND


@INSTRUCTIONS.add
class Guard(NamedTuple):
    """Skips to a later instruction if a figure is 0 in all four parameter sets."""

    condition: Source
    skip_to: int = 0

    def run(self, job: Job, cycle: int) -> int:
        due = _source(job, self.condition, cycle)
        if abs(due[0]) + abs(due[1]) + abs(due[2]) + abs(due[3]) == 0:
            job.next = self.skip_to
        return SOUND


@INSTRUCTIONS.add
class Send(NamedTuple):
    """Sends people down one branch of a choice: their expected number, or a binomial draw.

    The table `edges` lists (lane, row of the probability, lane of `out`), and `purposes` a random key for each.
    The buffer `taken` keeps two quads for each lane: the probability offered so far, and the whole people moved.
    A rationed branch keeps in `carry` the fraction of a person that it still owes, so that its total comes out exactly.
    """

    edge_count: int
    out: int
    people: int
    chances: Source
    edges: int
    taken: int
    purposes: int
    carry: int

    def run(self, job: Job, cycle: int) -> int:
        out, people, chances = _buffer(job, self.out), _buffer(job, self.people), _source(job, self.chances, cycle)
        edges, taken = _positions(job, self.edges), _buffer(job, self.taken)
        if cycle >= job.random_until:
            for i in range(self.edge_count):
                lane, target = edges[3 * i], edges[3 * i + 2]
                present = load(people, lane)
                share = where_present(load(chances, edges[3 * i + 1]), present)
                store(taken, 2 * lane, load(taken, 2 * lane) + share)
                store(out, target, load(out, target) + present * share)
            return SOUND
        purposes = int64s(table_address(job, self.purposes, 0))
        for i in range(self.edge_count):
            for quarter in range(4):
                lane, share = edges[3 * i], chances[edges[3 * i + 1] * 4 + quarter]
                if people[4 * lane + quarter] != 0:
                    offered, moved = 8 * lane + quarter, 8 * lane + 4 + quarter
                    left, own = people[4 * lane + quarter] - taken[moved], share / max(1 - taken[offered], 1e-300)
                    own = 0.0 if not share > 0 else 1.0 if own > 1 - ROUNDING else own
                    if self.carry == NOT_RATIONED:
                        key = random_numbers.occasion(int64s(job.seeds)[quarter], cycle, purposes[i])
                        movers = random_numbers.binomial(left, own, key)
                    else:
                        carry = _buffer(job, self.carry)
                        movers = min(np.floor(left * own + carry[quarter] + 1e-6), left)
                        carry[quarter] += left * own - movers
                    taken[offered] += share
                    taken[moved] += movers
                    out[edges[3 * i + 2] * 4 + quarter] += movers
        return SOUND


@INSTRUCTIONS.add
class Stay(NamedTuple):
    """Ends a choice: passes on those who took no branch, and checks that the branches total at most 1.

    In continuous time they are rates, and may total anything.
    """

    lanes: int
    out: int
    people: int
    targets: int
    taken: int
    are_rates: bool

    def run(self, job: Job, cycle: int) -> int:
        out, people, targets = _buffer(job, self.out), _buffer(job, self.people), _positions(job, self.targets)
        taken, random = _buffer(job, self.taken), cycle < job.random_until
        least, dust = (-np.inf, four(-np.inf)) if self.are_rates else (-ROUNDING, four(_DUST))
        for lane in range(self.lanes):
            share, present = four(1.0) - load(taken, 2 * lane), load(people, lane)
            if not all_at_least(share, least):
                for quarter in range(4):
                    if not 1 - taken[8 * lane + quarter] >= least:
                        return 4 * lane + quarter
            staying = present - load(taken, 2 * lane + 1) if random else present * where_above(share, dust)
            store(out, targets[lane], load(out, targets[lane]) + staying)
            store(taken, 2 * lane, four(0.0))
            store(taken, 2 * lane + 1, four(0.0))
        return SOUND


@part
def _summed(people: Pointer, amounts: Pointer, terms: Pointer, count: int) -> Any:
    """An amount summed over people. Each term is (lane, row of the amount)."""
    overall = four(0.0)
    for i in range(count):
        present = load(people, terms[2 * i])
        overall = overall + present * where_present(load(amounts, terms[2 * i + 1]), present)
    return overall


@part
def _first_flawed(people: Pointer, amounts: Pointer, terms: Pointer, count: int) -> int:
    for i in range(4 * count):
        lane, row, quarter = terms[2 * (i >> 2)], terms[2 * (i >> 2) + 1], i & 3
        if people[4 * lane + quarter] != 0 and not np.isfinite(amounts[4 * row + quarter]):
            return int(4 * lane + quarter)
    return 0


@INSTRUCTIONS.add
class SumPeople(NamedTuple):
    """Sums an amount over people, into a shared figure. The table `terms` lists (lane, row of the amount)."""

    term_count: int
    out: int
    people: int
    amounts: Source
    terms: int

    def run(self, job: Job, cycle: int) -> int:
        people, amounts, terms = (
            _buffer(job, self.people),
            _source(job, self.amounts, cycle),
            _positions(job, self.terms),
        )
        overall = _summed(people, amounts, terms, self.term_count)
        if not all_at_least(overall - overall, 0.0):
            return _first_flawed(people, amounts, terms, self.term_count)
        store(_buffer(job, self.out), 0, overall)
        return SOUND


@INSTRUCTIONS.add
class TallyPeople(NamedTuple):
    """Adds such a sum to a channel's figure for this cycle and, times a weight, to its total."""

    term_count: int
    channel: int
    people: int
    amounts: Source
    terms: int
    weight: Source

    def run(self, job: Job, cycle: int) -> int:
        people, amounts, terms = (
            _buffer(job, self.people),
            _source(job, self.amounts, cycle),
            _positions(job, self.terms),
        )
        overall, out = _summed(people, amounts, terms, self.term_count), _buffer(job, self.channel)
        if not all_at_least(overall - overall, 0.0):
            return _first_flawed(people, amounts, terms, self.term_count)
        store(out, 0, load(out, 0) + overall * load(_source(job, self.weight, cycle), 0))
        store(out, job.channels, load(out, job.channels) + overall)
        return SOUND


@part
def _finite(figure: Pointer) -> int:
    for quarter in range(4):
        if not np.isfinite(figure[quarter]):
            return quarter
    return SOUND


@INSTRUCTIONS.add
class TallyOnce(NamedTuple):
    """Adds a figure of the whole population, such as a budget, to a channel's figure for this cycle."""

    channel: int
    source: Source

    def run(self, job: Job, cycle: int) -> int:
        out, figure = _buffer(job, job.channels + self.channel), _source(job, self.source, cycle)
        store(out, 0, load(figure, 0) + load(out, 0))
        return _finite(figure)


@INSTRUCTIONS.add
class StoreShared(NamedTuple):
    out: int
    source: Source

    def run(self, job: Job, cycle: int) -> int:
        figure = _source(job, self.source, cycle)
        status = _finite(figure)
        if status == SOUND:
            store(_buffer(job, self.out), 0, load(figure, 0))
        return status


@INSTRUCTIONS.add
class Arrive(NamedTuple):
    """Fills a buffer of one lane with new people. While chance decides, their number is rounded at random."""

    out: int
    people: Source
    purpose: int

    def run(self, job: Job, cycle: int) -> int:
        out, people = _buffer(job, self.out), _source(job, self.people, cycle)
        store(out, 0, load(people, 0))
        for quarter in range(4 if cycle < job.random_until else 0):
            key = random_numbers.occasion(int64s(job.seeds)[quarter], cycle, self.purpose)
            out[quarter] = random_numbers.rounded(people[quarter], key)
        return _finite(people)


@INSTRUCTIONS.add
class Record(NamedTuple):
    """Writes the trace, and at a cycle's end the series, if there is an array for it.

    Memory begins with each channel's total, then its figure for this cycle, then the dead and the living in each level.
    """

    ends_cycle: bool

    def run(self, job: Job, cycle: int) -> int:
        memory, channels, levels, point = floats(job.memory), job.channels, job.level_count, cycle + self.ends_cycle
        for i in range(channels if point else 0):
            if job.series:
                store(floats(job.series), cycle * channels + i, load(memory, channels + i))
            store(memory, channels + i, four(0.0))
        for i in range(levels):
            dead, living = 2 * channels + i, 2 * channels + levels + i
            store(floats(job.trace), point * levels + i, load(memory, dead) + load(memory, living))
            store(memory, living, four(0.0))
        return SOUND

"""What going from event to event keeps for each person, and the drawing of thresholds.

Those who are in one spell are the selection at depth 1, and those who take one way out of it are at depth 2. The
queue for each spell is a selection too. A *moment* is a cycle times 256, plus the number of a stage.
"""

from typing import Any

import numpy as np

from microsim.solvers.individual.kernel import block
from microsim.solvers.machine import random_numbers
from microsim.solvers.machine.directory import Job, table_address, table_cells
from microsim.solvers.machine.primitives import Pointer, bits_of, floats, from_bits, int32s, part, uint16s, uint32s

NONE = -1  # In place of a column that is not needed.
QUEUES = 3  # The depth of the first.
NEVER = 2**22  # A cycle after the last.
SURE = 40.0  # A cumulative hazard that passes any threshold.
VAST = 1e6  # One beside which a threshold would keep under ten digits.
# The columns of `job.timing`. The first is by row, and the others by place in the selection.
LAST_EVENT = 0
SINCE, UNTIL, WAY = 1, 2, 3  # The spell's first moment; and the earliest event that has been found, with its way out.
LEAVING = 4  # UNTIL, for those at depth 2.
FIRST, LAST = 5, 6  # Places in a table.
WINNER = 7  # In a race within one cycle, by row: the branch that leads. It is 0 between races.
EARLIEST, FACTOR = (
    0,
    1,
)  # The columns of `job.weighed`: how far into its cycle the leading event is, and people's factors.


@part
def timing(job: Job, column: int) -> Pointer:
    return int32s(job.timing + column * job.capacity * 4)


@part
def fractions(job: Job, column: int) -> Pointer:
    return floats(job.weighed + column * job.capacity * 8)


@part
def whole_numbers(job: Job, register: int, half: int) -> Pointer:
    """A register has room for two columns of them."""
    return int32s(block.register_address(job, register) + half * job.capacity * 4)


@part
def next_cycle(moment: int, stage: int) -> int:
    """The first cycle in which a stage comes after this moment."""
    return (moment + 256 - stage) >> 8


@part
def factors(job: Job, column: int, rows: Pointer, count: int) -> Pointer:
    """Each selected person's own factor, which is 1 without a column."""
    out = fractions(job, FACTOR)
    for i in range(count if column == NONE else 0):
        out[i] = 1.0
    values = block.attribute(job, column)
    for i in range(0 if column == NONE else count):
        out[i] = values[rows[i]]
    return out


@part
def thresholds(job: Job, purpose: int, times: int, rows: Pointer, count: int, out: Pointer) -> None:
    """Standard exponential numbers for a move. The column `times` holds how many each person has used up."""
    stride = job.capacity * 4
    low, high = uint32s(job.random_keys), uint32s(job.random_keys + stride)
    own_low, own_high = uint32s(job.random_keys + 2 * stride), uint32s(job.random_keys + 3 * stride)
    block.gather_keys(job, rows, count if times == NONE else 0)
    used, numbers = block.level(job, times), uint32s(job.numbers)
    for i in range(0 if times == NONE else count):
        turn = np.int64(used[rows[i]])
        own_low[i], own_high[i] = low[rows[i]] ^ (turn * 0x9E3779B9), high[rows[i]] ^ (turn * 0x85EBCA6B)
    random_numbers.draw(random_numbers.occasion(job.seed, -1, purpose), own_low, own_high, numbers, count)
    random_numbers.exponentials(out, numbers, count)


@part
def offer(job: Job, moments: Pointer, shares: Pointer, way: int, count: int) -> None:
    """Keeps, for each person, the earlier of their leading event and this one, which is so far into its cycle."""
    until, ways, earliest = timing(job, UNTIL), timing(job, WAY), fractions(job, EARLIEST)
    for i in range(count):
        moment, share, best, leading, other = moments[i], shares[i], until[i], earliest[i], ways[i]
        sooner = (moment < best) | ((moment == best) & (share < leading))
        until[i], earliest[i], ways[i] = min(moment, best), share if sooner else leading, way if sooner else other


@part
def use_up(job: Job, spent: Pointer, moments: Pointer, used: int, times: int) -> None:
    """Adds to the column of what is `used` of a threshold. One that the spell passed gives way to the next."""
    rows, until = block.selection(job, 1), timing(job, UNTIL)
    sums, turns = block.attribute(job, used), block.level(job, times)
    for i in range(block.selected(job, 1)):
        row, passed = rows[i], moments[i] <= until[i]
        sums[row] = from_bits(bits_of(sums[row] + spent[i]) & (np.int64(passed) - 1))  # 0 if it passed.
        turns[row] += passed


@part
def _all_at_start(places: Pointer, count: int) -> bool:
    """As first spells are. Added one by one, each addition would then wait for the last."""
    others = np.int32(0)
    for i in range(count):
        others = np.int32(others | places[i])
    return bool(others == 0)


@part
def note(counts: Pointer, places: Pointer, factors: Pointer, sign: float, count: int) -> None:
    """Adds each factor at its place."""
    at_start, first = 0.0, _all_at_start(places, count)
    for i in range(0 if first else count):
        counts[places[i]] += sign * factors[i]
    for i in range(count >> 2 if first else 0):
        at_start += (factors[4 * i] + factors[4 * i + 1]) + (factors[4 * i + 2] + factors[4 * i + 3])
    for i in range(count & -4, count if first else 0):
        at_start += factors[i]
    if count:
        counts[0] += sign * at_start


@part
def note_people(counts: Pointer, places: Pointer, sign: float, count: int) -> None:
    """The same where every factor is 1."""
    first = _all_at_start(places, count)
    for i in range(0 if first else count):
        counts[places[i]] += sign
    if count and first:
        counts[0] += sign * count


@part
def note_starters(counts: Pointer, since: Pointer, count: int) -> None:
    starters = np.int32(0)
    for i in range(count):
        starters = np.int32(starters + np.int32(since[i] == 0))
    if count:
        counts[0] += starters


@part
def search(job: Job, table: int, places: Pointer, targets: Pointer, count: int) -> None:
    """Moves each place on, from the start of its row of running sums to the last that is at most its target. The target
    becomes how far into that cycle it is passed, or -1 if the hazard there is impossible.

    At the square root of a target, scaled, the next table has a place just short of it. Two steps nearly always get
    there, and a binary search does when they do not. `tables.hazards` has the layout.
    """
    sums, guide = floats(table_address(job, table, 0)), uint16s(table_address(job, table + 1, 0))
    length, guesses = table_cells(job, table) >> 1, timing(job, LAST)
    scale, last = sums[2 * length - 1], np.float32(2 * length - 1)
    for i in range(count):
        bucket = np.sqrt(np.float32(targets[i] * scale))
        guesses[i] = places[i] + np.int32(bucket if bucket < last else last)
    for i in range(count):
        guesses[i] = places[i] + guide[guesses[i]]
    for i in range(count):
        place, target = np.int64(guesses[i]), targets[i]
        place += np.int64(sums[place + 1] <= target) + np.int64(sums[place + 2] <= target)
        if sums[place + 1] <= target:
            size = places[i] + length - 2 - place
            while size > 1:
                half = size >> 1
                place, size = place + half * np.int64(sums[place + half] <= target), size - half
        hazard = sums[place + 1] - sums[place]
        places[i], targets[i] = place, (target - sums[place]) / hazard
        if np.uint64(bits_of(hazard) - bits_of(SURE - 1)) < np.uint64(
            bits_of(np.inf) - bits_of(SURE - 1)
        ):  # It was cut.
            hazard = sums[place + length]
            targets[i] = (target - sums[place]) / hazard if hazard == hazard else -1.0


@part
def passing(
    job: Job, move: Any, rows: Pointer, since: Pointer, zeros: Pointer, left: Pointer, moments: Pointer, count: int
) -> bool:
    """The moments at which a hazard uses up what is `left`, which becomes their order within the cycle.

    The instruction `move` has its stage, table, factor and rank. The column FIRST has where each row of the table
    begins, and `zeros` the cell that stands for cycle 0. It says whether the thresholds kept their digits.
    """
    sums, found, own = floats(table_address(job, move.table, 0)), timing(job, FIRST), block.attribute(job, move.factor)
    scaled, any_vast = fractions(job, FACTOR), False
    for i in range(0 if move.factor == NONE else count):
        left[i] = scaled[i] = left[i] / max(own[rows[i]], 1e-290)
        any_vast |= own[rows[i]] * sums[zeros[i] + next_cycle(since[i], move.stage)] > VAST
    for i in range(count):
        left[i] += sums[zeros[i] + next_cycle(since[i], move.stage)]
    search(job, move.table, found, left, count)
    length = table_cells(job, move.table) >> 1
    for i in range(count if any_vast else 0):
        cycle, factor = next_cycle(since[i], move.stage), own[rows[i]]
        place = zeros[i] + cycle
        if cycle < length - 4 and factor * sums[place] > VAST:
            if not factor * (sums[place + 1] - sums[place]) > VAST:  # The table has faded, as exp(-2 time) does.
                return False
            left[i] = scaled[i] / sums[place + length]  # It is passed at once, as by a probability of 1.
    for i in range(count):
        moments[i] = ((found[i] - zeros[i]) << 8) + move.stage
    for i in range(count if move.rank else 0):
        left[i] = -1.0 if left[i] < 0 else move.rank
    return True

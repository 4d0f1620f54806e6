"""Who takes which branch of a choice.

A row's branches divide the random numbers between them, and a branch's limit is the highest number that takes it. Most
people take none. So a sieve, which holds the highest limit of each group of rows, first sifts out with vector
instructions the few who may move, and only they are looked up in the table of limits.
"""

import numpy as np

from microsim.form.nodes import ROUNDING
from microsim.solvers.individual.kernel import block
from microsim.solvers.machine import random_numbers
from microsim.solvers.machine.directory import Job
from microsim.solvers.machine.primitives import Pointer, floats, int32s, int64s, lowest_bit, part, uint16s, uint32s
from microsim.solvers.machine.vectors import (
    among_sixteen,
    count_passed,
    eight,
    keep_at_most,
    lanes_at_most,
    load_widened,
    load_words,
    store_words,
)

# A limit is the highest random number that takes a branch, and so -1 if none does.
IMPOSSIBLE = -2  # In place of the limit of a row whose probabilities are impossible.
GROUPS = 16  # A sieve begins with the highest limit in each of so many groups of rows. Three more cells follow:
FACTOR = GROUPS  # A row's number times this has its group in the top four bits.
FLAWED = GROUPS + 1  # Whether any row is impossible.
HIGHEST = GROUPS + 2  # The highest limit of all.
RESULT_BRANCH = 16  # A result holds a level, and from this bit on the number of a branch.


@part
def sift(job: Job, numbers: Pointer, sieve: Pointer, count: int) -> int:
    """Lists as movers the lanes whose number is low enough that they may move."""
    keys, found, out, lanes = uint16s(job.table_rows), 0, job.movers, eight(0)
    first, second, factor = load_words(sieve, 0), load_words(sieve, 1), eight(sieve[FACTOR])
    highest, rare = eight(sieve[HIGHEST]), sieve[HIGHEST] < 2**26  # So few that the groups would save nothing.
    for i in range((count + 7) >> 3 if rare else 0):
        found += lanes_at_most(lanes, load_words(numbers, i), highest, out + found * 4)
        lanes = lanes + eight(8)
    for i in range(0 if rare else (count + 7) >> 3):
        limits = among_sixteen(first, second, load_widened(keys, i) * factor)
        found += lanes_at_most(lanes, load_words(numbers, i), limits, out + found * 4)
        lanes = lanes + eight(8)
    while found and int32s(out)[found - 1] >= count:
        found -= 1
    return found


@part
def keep(items: int, marks: int, count: int, wanted: int, out: int) -> int:
    """Copies to `out` the items with the wanted mark or, if that is 0, with any other. All three are addresses."""
    found, mark, nothing = 0, eight(wanted), eight(0)
    store_words(uint32s(marks + count * 4), 0, nothing)
    for i in range((count + 7) >> 3 if wanted else 0):
        found += keep_at_most(
            load_words(uint32s(items), i), load_words(uint32s(marks), i) ^ mark, nothing, out + found * 4
        )
    for i in range(0 if wanted else (count + 7) >> 3):
        found += keep_at_most(load_words(uint32s(items), i), eight(1), load_words(uint32s(marks), i), out + found * 4)
    return found


@part
def flagged(job: Job, flags: int, count: int) -> int:
    """Lists as movers the lanes whose bit is set at this address, and gives their number. It is quickest for a few."""
    words, out, found = int64s(flags), int32s(job.movers), 0
    for word in range((count + 63) >> 6):
        bits, first, left = words[word], word << 6, count - (word << 6)
        bits &= -1 if left >= 64 else (1 << left) - 1
        for _ in range(2):  # Without a branch, which would often be mispredicted.
            out[found] = first + lowest_bit(bits | -(2**63))
            found, bits = found + (bits != 0), bits & (bits - 1)
        while bits:
            out[found] = first + lowest_bit(bits)
            found, bits = found + 1, bits & (bits - 1)
    return found


@part
def first_impossible(job: Job, limits: Pointer, width: int, count: int) -> int:
    keys = uint16s(job.table_rows)
    for lane in range(count):
        if limits[keys[lane] * width] == IMPOSSIBLE:
            return lane
    return block.NO_LANE


@part
def select(job: Job, numbers: Pointer, limits: Pointer, candidates: int, depth: int) -> int:
    """For a choice with one branch: selects, one depth down, the movers who take it."""
    keys, lanes, rows, marks = (
        uint16s(job.table_rows),
        int32s(job.movers),
        block.selection(job, depth),
        int32s(job.marks),
    )
    for i in range(candidates):
        marks[i] = np.int32(numbers[lanes[i]]) <= limits[keys[lanes[i]]]
    for i in range(candidates if depth else 0):
        lanes[i] = rows[lanes[i]]
    return keep(job.movers, job.marks, candidates, 1, job.selections + (depth + 1) * job.capacity * 4)


@part
def select_certain(job: Job, limits: Pointer, count: int, depth: int) -> int:
    """For a condition, which needs no random number: selects, one depth down, those who meet it."""
    keys, marks, rows = uint16s(job.table_rows), int32s(job.marks), job.selections + depth * job.capacity * 4
    for i in range(count):
        marks[i] = limits[keys[i]]  # Above 0 if it holds, and otherwise below.
    return keep(rows, job.marks, count, 0, rows + job.capacity * 4)


@part
def move(
    job: Job, numbers: Pointer, limits: Pointer, width: int, results: Pointer, column: int, candidates: int, depth: int
) -> None:
    """Finds each mover's branch among the `width` limits of their row, a multiple of 4, or that they stay after all.

    A result holds the level of one variable, and the number of a branch that has more to do. The movers become
    rows, and that number is their mark.
    """
    keys, lanes, rows = uint16s(job.table_rows), int32s(job.movers), block.selection(job, depth)
    levels, marks, simple = block.level(job, column), int32s(job.marks), width == 4 and depth == 0
    for i in range(candidates if simple else 0):
        lane = lanes[i]
        key = np.int64(keys[lane])
        result = results[5 * key + count_passed(limits, 4 * key, numbers[lane])]
        levels[lane], marks[i] = result, result >> RESULT_BRANCH
    for i in range(0 if simple else candidates):
        lane = lanes[i]
        place = keys[lane] * width
        chosen = place + keys[lane]
        for quarter in range(width >> 2):
            chosen += count_passed(limits, place + 4 * quarter, numbers[lane])
        result, row = results[chosen], rows[lane]
        levels[row], marks[i], lanes[i] = result, result >> RESULT_BRANCH, row


@part
def pend(job: Job, rows: int, count: int, depth: int) -> int:
    """Lists as pending those of the rows at this address that are marked with a branch, and gives their number."""
    branches, pending, found = job.branches + depth * job.capacity * 4, job.pending + depth * job.capacity * 4, 0
    store_words(uint32s(job.marks + count * 4), 0, eight(0))
    for i in range((count + 7) >> 3):
        marks, own = load_words(uint32s(job.marks), i), load_words(uint32s(rows), i)
        keep_at_most(marks, eight(1), marks, branches + found * 4)
        found += keep_at_most(own, eight(1), marks, pending + found * 4)
    return found


@part
def weigh(job: Job, chances: Pointer, numbers: Pointer, is_first: bool, branch: int, count: int) -> None:
    """Offers one branch whose probability was worked out person by person."""
    offered, chosen, own = floats(job.weighed), int32s(job.marks), np.int32(branch)
    for i in range(block.padded(count) if is_first else 0):
        offered[i] = chances[i]
        chosen[i] = own if np.int32(numbers[i]) + 0.5 < chances[i] * random_numbers.SCALE else np.int32(0)
    for i in range(0 if is_first else block.padded(count)):
        offered[i] = after = offered[i] + chances[i]
        takes = (chosen[i] == 0) & (np.int32(numbers[i]) + 0.5 < after * random_numbers.SCALE)
        chosen[i] |= own & -np.int32(takes)  # A store of only some lanes is slow.


@part
def weigh_in_turn(
    job: Job, chances: Pointer, numbers: Pointer, is_first: bool, branch: int, count: int, key: int
) -> None:
    """Offers one branch, by a random number of its own, to those who have taken no earlier one.

    Given a key, exactly as many take it as expected, by selection sampling (Knuth's Algorithm S, with unequal weights).
    """
    offered, chosen, own = floats(job.weighed), int32s(job.marks), floats(job.weighed + job.capacity * 8)
    expected = 0.0
    for i in range(count):
        before, taken = (0.0 if is_first else offered[i]), (0 if is_first else chosen[i])
        own[i] = min(chances[i] / (1 - before), 1.0) if taken == 0 and chances[i] > 0 else 0.0
        offered[i], chosen[i] = before + chances[i], taken
        expected += own[i] if own[i] < 1 - ROUNDING else 0.0
    places = random_numbers.rounded(expected, key)
    for i in range(count):
        if own[i] >= 1 - ROUNDING:
            chosen[i] = branch
        elif own[i] > 0:
            if (numbers[i] + 0.5) / random_numbers.SCALE < (
                own[i] * places / max(expected - 1e-7, 1e-300) if key else own[i]
            ):
                chosen[i] = branch
                places -= 1
            expected -= own[i]


@part
def first_over_one(job: Job, count: int) -> int:
    """The first lane whose offers total over 1 or are not a number, if there is one."""
    offered, flawed = floats(job.weighed), False
    for i in range(count):
        flawed |= not offered[i] <= 1 + ROUNDING
    for i in range(count if flawed else 0):
        if not offered[i] <= 1 + ROUNDING:
            return i
    return block.NO_LANE


@part
def take_branch(job: Job, branch: int, depth: int, waiting: int) -> int:
    """Selects, one depth down, the pending rows that took this branch."""
    own = depth * job.capacity * 4
    return keep(job.pending + own, job.branches + own, waiting, branch, job.selections + own + job.capacity * 4)

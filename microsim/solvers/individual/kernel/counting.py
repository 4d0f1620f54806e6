"""Adding to each person's totals, and summing up a block."""

import numpy as np

from microsim.solvers.individual.kernel import block
from microsim.solvers.machine.directory import Job
from microsim.solvers.machine.primitives import Pointer, floats, int32s, int64s, part, uint16s
from microsim.solvers.machine.vectors import (
    add_product,
    all_at_least,
    four,
    load,
    quad,
    store,
    sum_of_four,
    sums_across,
)

HOLDS, PERIOD = range(2)  # The contents of a table of amounts, in a cycle.
HOLDS_ZEROS, HOLDS_NUMBERS, HOLDS_NAN = range(3)
TILE = 128  # People whose totals stay in the fastest cache while they are summed up.


@part
def _totals_from(job: Job, totals: int, channel: int, first: int) -> Pointer:
    """A channel's, four apart, from this person on. The other channels of its group lie between."""
    return floats(totals + ((channel >> 2) * job.capacity + first) * 32 + (channel & 3) * 8)


@part
def totals_of(job: Job, group: int) -> Pointer:
    """The totals of a group of four channels.
    They are kept by row for the first group, and by person for the others.
    """
    return _totals_from(job, job.totals if group or job.in_place else job.carried, 4 * group, 0)


@part
def tally_table(job: Job, amounts: Pointer, weights: Pointer, group: int, cycle: int, depth: int, count: int) -> bool:
    """Four channels at once, from a table. It says whether their sums are finite."""
    keys, person, rows, weight = (
        uint16s(job.table_rows),
        int32s(job.person),
        block.selection(job, depth),
        load(weights, 0),
    )
    even = odd = four(0.0)  # Two sums, so that one addition need not wait for the last.
    totals = totals_of(job, group)
    for i in range(count if job.pooled else 0):
        even, odd = odd, even + load(amounts, keys[i])
    if job.pooled and count:
        place = person[rows[0]] if group else rows[0]
        store(totals, place, add_product(even + odd, weight, load(totals, place)))
    count = 0 if job.pooled else count
    in_pairs = count & -2 if depth == group == 0 else 0
    for i in range(0, in_pairs, 2):
        first, second = load(amounts, keys[i]), load(amounts, keys[i + 1])
        store(totals, i, add_product(first, weight, load(totals, i)))
        store(totals, i + 1, add_product(second, weight, load(totals, i + 1)))
        even, odd = even + first, odd + second
    for i in range(in_pairs, count):
        first, place = load(amounts, keys[i]), person[rows[i]] if group else rows[i]
        store(totals, place, add_product(first, weight, load(totals, place)))
        even, odd = odd, even + first
    series = floats(job.series + cycle * job.channels * 8)
    store(series, group, load(series, group) + even + odd)
    return bool(all_at_least((even + odd) - (even + odd), 0.0))


@part
def tally_alike(job: Job, amounts: Pointer, weights: Pointer, group: int, cycle: int, depth: int, count: int) -> None:
    """Four channels at once, with the same amounts for everyone."""
    person, rows, weighted = int32s(job.person), block.selection(job, depth), load(amounts, 0) * load(weights, 0)
    totals, series = totals_of(job, group), floats(job.series + cycle * job.channels * 8)
    weighted = weighted * four(float(count) if job.pooled else 1.0)
    for i in range(min(count, 1) if job.pooled else count):
        place = person[rows[i]] if group else rows[i]
        store(totals, place, load(totals, place) + weighted)
    store(series, group, load(series, group) + load(amounts, 0) * four(float(count)) if count else load(series, group))


@part
def first_flawed(job: Job, amounts: Pointer, count: int) -> int:
    """The first lane whose row of a table of amounts is not finite, if there is one."""
    keys = uint16s(job.table_rows)
    for lane in range(count):
        place = keys[lane] * 4
        if not np.isfinite(amounts[place] + amounts[place + 1] + amounts[place + 2] + amounts[place + 3]):
            return lane
    return block.NO_LANE


@part
def finite(job: Job, depth: int, values: Pointer) -> int:
    """A fault, if the register is infinite or NaN for any of the selected rows."""
    count, a, b, c, d = block.selected(job, depth), four(0.0), four(0.0), four(0.0), four(0.0)
    for i in range(0, (count >> 2) & -4, 4):  # A sum is finite only if all its terms are.
        a, b, c, d = a + load(values, i), b + load(values, i + 1), c + load(values, i + 2), d + load(values, i + 3)
    overall = (a + b) + (c + d)
    for lane in range(count & -16 if all_at_least(overall - overall, 0.0) else 0, count):
        if not abs(values[lane]) < np.inf:
            return block.fault_at(job, depth, lane)
    return block.DONE


@part
def sum_of(values: Pointer, count: int) -> float:
    even = odd = four(0.0)  # Two sums, so that one addition need not wait for the last.
    for i in range(count >> 2):
        even, odd = odd, even + load(values, i)
    overall: float = sum_of_four(even + odd)
    for i in range(count & -4, count):
        overall += values[i]
    return overall


@part
def tally(job: Job, amounts: Pointer, weight: float, channel: int, cycle: int, depth: int, count: int) -> float:
    """One channel, from a register. It gives the sum, which is finite if all the amounts are."""
    person, rows, totals = int32s(job.person), block.selection(job, depth), totals_of(job, channel >> 2)
    overall, people = sum_of(amounts, count), count if channel < job.personal else 0
    if job.pooled and people:
        totals[(person[rows[0]] if channel >> 2 else rows[0]) * 4 + (channel & 3)] += overall * weight
        people = 0
    for i in range(people if channel < 4 and not depth else 0):
        totals[4 * i + channel] += amounts[i] * weight
    for i in range(people if channel >= 4 or depth else 0):
        totals[(person[rows[i]] if channel >> 2 else rows[i]) * 4 + (channel & 3)] += amounts[i] * weight
    floats(job.series)[cycle * job.channels + channel] += overall
    return overall


@part
def census(job: Job, point: int) -> None:
    """Adds to the trace the number in each level at this point, the dead included."""
    trace, departed, starts = (
        int64s(job.trace + point * job.level_count * 8),
        int64s(job.departed),
        int64s(job.state_levels),
    )
    for position in range(job.level_count):
        trace[position] += departed[position]
    living = job.living
    for state in range(job.states):
        levels, first, size = block.level(job, state), starts[state], starts[state + 1] - starts[state]
        if not block.counted(job, state):
            continue
        if size > 16 or living > 0xFFFF:
            for i in range(living):
                trace[first + levels[i]] += 1
            continue
        for i in range(living, block.padded(living)):
            levels[i] = 0
        trace[first] += living
        for value in range(1, size, 2):
            one, other, ones, others = np.uint16(value), np.uint16(value + 1), np.uint16(0), np.uint16(0)
            for i in range(block.padded(living)):
                ones, others = (
                    np.uint16(ones + np.uint16(levels[i] == one)),
                    np.uint16(others + np.uint16(levels[i] == other)),
                )
            trace[first + value] += ones
            trace[first + min(value + 1, size - 1)] += others
            trace[first] -= np.int64(ones) + np.int64(others)


@part
def _matching(job: Job, slot: int, first: int) -> Pointer:
    """The comparator's totals of this slot's channel. Any will do for a channel that it does not have."""
    return _totals_from(job, job.first_totals, max(int64s(job.matches)[slot], 0), first)


@part
def _add_differences(job: Job, group: int, first: int, people: int) -> None:
    """The sums and squares of each person's differences from the comparator, about the first person's."""
    matches, slot, moments, groups = int64s(job.matches), 4 * group, floats(job.differences), job.personal >> 2
    if max(matches[slot], matches[slot + 1], matches[slot + 2], matches[slot + 3]) < 0:
        return
    own = _totals_from(job, job.totals, slot, first)
    a, b = _matching(job, slot, first), _matching(job, slot + 1, first)
    c, d = _matching(job, slot + 2, first), _matching(job, slot + 3, first)
    if job.done + first == 0:
        store(moments, group, load(own, 0) - quad(a[0], b[0], c[0], d[0]))
    origin, sums, squares = load(moments, group), four(0.0), four(0.0)
    more_sums = more_squares = four(0.0)  # Two of each, so that one addition need not wait for the last.
    side_by_side = matches[slot] >= 0 and matches[slot] & 3 == 0
    for place in range(1, 4):
        side_by_side &= matches[slot + place] < 0 or matches[slot + place] == matches[slot] + place
    in_pairs = people & -2 if side_by_side else 0
    for i in range(0, in_pairs, 2):
        gap, other = load(own, i) - load(a, i) - origin, load(own, i + 1) - load(a, i + 1) - origin
        sums, squares = sums + gap, add_product(gap, gap, squares)
        more_sums, more_squares = more_sums + other, add_product(other, other, more_squares)
    sums, squares = sums + more_sums, squares + more_squares
    for i in range(in_pairs, people):
        gap = load(own, i) - quad(a[4 * i], b[4 * i], c[4 * i], d[4 * i]) - origin
        sums, squares = sums + gap, squares + gap * gap
    store(moments, groups + group, load(moments, groups + group) + sums)
    store(moments, 2 * groups + group, load(moments, 2 * groups + group) + squares)


@part
def _pair(job: Job, first: int, people: int) -> None:
    """Each person's cost, and then QALYs, less those under the comparator."""
    for row in range(2):
        place = (job.done * job.keeps_paired + first + row * job.paired_stride) * 8
        out, baseline = floats(job.paired + place), floats(job.baseline + place)
        picks, groups, totals = floats(job.picks + row * job.personal * 8), job.personal >> 2, floats(job.totals)
        while groups and all_at_least(four(0.0) - load(picks, groups - 1), 0.0):
            groups -= 1
        for i in range((people + 3) >> 2):
            a = b = c = d = four(0.0)
            for group in range(groups):
                pick, at = load(picks, group), group * job.capacity + first + 4 * i
                a, b = add_product(load(totals, at), pick, a), add_product(load(totals, at + 1), pick, b)
                c, d = add_product(load(totals, at + 2), pick, c), add_product(load(totals, at + 3), pick, d)
            store(out, i, sums_across(a, b, c, d) - (load(baseline, i) if job.baseline else four(0.0)))


@part
def _add_moments(job: Job, group: int, first: int, people: int) -> None:
    """Sums and squares are taken about the first person's totals, which keeps a small variance exact.
    The totals are then cleared.
    """
    moments, groups, own = floats(job.moments), job.personal >> 2, _totals_from(job, job.totals, 4 * group, first)
    if job.done + first == 0 and not job.pooled:
        store(moments, group, load(own, 0))
    origin, sums, squares = load(moments, group), load(moments, groups + group), load(moments, 2 * groups + group)
    more_sums = more_squares = nothing = four(0.0)  # Two of each, so that one addition need not wait for the last.
    if people & 1:  # Only the block's last tile can be odd, so this place is spare.
        store(own, people, origin)
    for i in range(0, people, 2):
        one, other = load(own, i) - origin, load(own, i + 1) - origin
        sums, squares = sums + one, add_product(one, one, squares)
        more_sums, more_squares = more_sums + other, add_product(other, other, more_squares)
        store(own, i, nothing)
        store(own, i + 1, nothing)
    store(moments, groups + group, sums + more_sums)
    store(moments, 2 * groups + group, squares + more_squares)


@part
def sum_up(job: Job) -> None:
    """Hands over the block's totals and clears them."""
    block.hand_in(job, block.selection(job, 0), 0 if job.in_place else job.living)
    for first in range(0, job.people, TILE):
        people = min(TILE, job.people - first)
        if job.paired:
            _pair(job, first, people)
        for channel in range(job.personal if job.everything else 0):
            out = floats(job.everything + (channel * job.listed + job.done + first) * 8)
            own = _totals_from(job, job.totals, channel, first)
            for i in range(people):
                out[i] = own[i * 4]
        for group in range(job.personal >> 2):
            if job.differences:
                _add_differences(job, group, first, people)
            own = _totals_from(job, job.totals, 4 * group, first)
            kept = _totals_from(job, job.first_totals, 4 * group, first)
            for i in range(people if job.first_totals and not job.differences else 0):
                store(kept, i, load(own, i))
            _add_moments(job, group, first, people)

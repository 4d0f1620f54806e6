"""The individual solver's kernel: it takes blocks of people through a list of instructions, cycle by cycle."""

from typing import Any

import numpy as np

from microsim.kernels import block, chance, choosing, counting
from microsim.kernels.arithmetic import calculate, calculate_with, position
from microsim.kernels.block import Job, padded, register, table_address
from microsim.kernels.instructions import TABLE_WIDTH, WIDTH, Code
from microsim.kernels.machine import Pointer, floats, int32s, int64s, part, uint16s, uint32s
from microsim.kernels.survey import survey

DONE, FAULT, FULL = 0, 1, 2
_SOUND, _NO_ROOM = -1, -2  # What an instruction gives in place of the lane that met an impossible number.


def simulate_people(jobs: Any, blocks: Any) -> int:
    """`blocks` lists (first person, people). Results are added to the arrays that the job points to."""
    job, done = jobs[0], 0
    for number in range(len(blocks)):
        job.first, job.living, job.people, job.leavers = blocks[number, 0], 0, 0, 0
        for i in range(job.level_count):
            int64s(job.departed)[i] = 0
        block.add_people(job, job.seed + job.first, blocks[number, 1])
        for point in range(job.cycles + 1):
            job.point = point
            first, end = (0, job.start_length) if point == 0 else (job.start_length, job.length)
            status = _run(job, first, end, max(point - 1, 0))
            if status != DONE:
                return status
            if job.trace:
                counting.census(job, point)
        counting.sum_up(job, done)
        done += job.people
    return DONE


@part
def _run(job: Job, at: int, end: int, cycle: int) -> int:
    sizes = int64s(job.sizes)  # For each depth: the rows selected, and the rows pending.
    while at < end:
        step = int64s(job.code + at * WIDTH * 8)
        code, depth = step[0], step[1]
        sizes[0] = job.living
        count = 1 if depth < 0 else sizes[2 * depth]
        lane, here, at = _SOUND, at, at + 1
        if job.surveys:
            survey(job, step, here, cycle, count)
        if code <= Code.REQUIRE and step[6]:
            number = floats(table_address(job, step[4], cycle))[0]
            calculate_with(code, register(job, step[2]), register(job, step[3]), number, step[6] == 1, padded(count))
        elif code <= Code.REQUIRE:
            second = floats(table_address(job, step[4], 0)) if code == Code.REQUIRE else register(job, step[4])
            lanes = count if depth < 0 or code == Code.POWER else padded(count)
            calculate(code, register(job, step[2]), register(job, step[3]), second, register(job, step[5]), lanes)
        elif code <= Code.NORMAL:
            _fill(job, step, cycle, count)
        elif code == Code.KEY:
            # Keys that serve only a table of amounts are not needed while it holds nothing.
            if not step[4] or job.surveys or int64s(table_address(job, step[4], cycle))[0] != counting.HOLDS_ZEROS:
                block.find_keys(job, int64s(table_address(job, step[2], 0)), step[3], depth, count)
        elif code <= Code.SUM_RELATIVES:
            lane = _store(job, step, count)
        elif code <= Code.TALLY_ONCE:
            lane = _tally(job, step, cycle, count)
        elif code == Code.GUARD:
            due = register(job, step[2])[0]
            lane = 0 if due != due and count else _SOUND
            at = at if due == 1 else step[9]
        elif code == Code.EXIT:
            rows, leaving = block.selection(job, depth), int32s(job.leaving + job.leavers * 4)
            for i in range(count):
                leaving[i] = rows[i]
            job.leavers += count
        elif code == Code.REMOVE:
            block.remove_leavers(job)
        else:
            lane = _choose(job, step, cycle, count)
            if step[9] and sizes[2 * depth + 2] == 0 and lane == _SOUND:
                at = step[9]
        if lane != _SOUND:
            job.fault_at, job.fault_cycle = here, cycle
            job.fault_row = block.selection(job, max(depth, 0))[max(lane, 0)]
            return FULL if lane == _NO_ROOM else FAULT
    return DONE


@part
def _fill(job: Job, step: Pointer, cycle: int, count: int) -> None:
    code, depth, out = step[0], step[1], register(job, step[2])
    rows, keys = block.selection(job, max(depth, 0)), uint16s(job.row_keys)
    if code <= Code.LOCATE:
        table, cells = floats(table_address(job, step[3], cycle)), int64s(job.tables)[step[3] * TABLE_WIDTH + 3]
        given, stride = register(job, step[4]), cells if step[5] else 0
        if code == Code.TABLE and stride:
            for i in range(count):
                out[i] = table[keys[i]]
        elif code == Code.TABLE:
            value = table[0]
            for i in range(count if depth < 0 else padded(count)):
                out[i] = value
        elif code == Code.AT:
            for i in range(count):
                out[i] = table[keys[i] * stride + int(given[i])] if 0 <= given[i] < cells else np.nan
        else:
            for i in range(count):
                out[i] = position(table, cells, 1, given[i])
    elif code <= Code.SHARED:
        value = register(job, step[3])[0] if code == Code.SPREAD else floats(job.shared)[step[3]]
        for i in range(count if depth < 0 else padded(count)):
            out[i] = value
    elif code == Code.ATTRIBUTE:
        values = block.attribute(job, step[3])
        if depth == 0:
            for i in range(padded(count)):
                out[i] = values[i]
        else:
            for i in range(count):
                out[i] = values[rows[i]]
    elif code == Code.PERSON:
        for i in range(count):
            out[i] = job.first + int32s(job.person)[rows[i]]
    else:
        numbers, scores = (
            block.draw(job, step[3], cycle, depth, count),
            floats(table_address(job, step[4], 0) if step[5] else job.scores),
        )
        if code == Code.NORMAL:
            chance.normal_scores(numbers, scores, out, count)
        else:
            for i in range(count):
                out[i] = (np.int32(numbers[i]) + 0.5) / chance.SCALE


@part
def _store(job: Job, step: Pointer, count: int) -> int:
    code, depth, rows = step[0], step[1], block.selection(job, max(step[1], 0))
    if code <= Code.COPY_LEVEL:
        levels, value = block.level(job, step[2]), np.uint16(step[3])
        source = block.level(job, step[3] if code == Code.COPY_LEVEL else 0)
        if depth == 0 and code == Code.SET_LEVEL:
            for i in range(padded(count)):
                levels[i] = value
        elif depth == 0:
            for i in range(padded(count)):
                levels[i] = source[i]
        else:
            for i in range(count):
                levels[rows[i]] = value if code == Code.SET_LEVEL else source[rows[i]]
        return _SOUND
    values = register(job, step[3])
    lane = counting.first_not_finite(values, count)
    if lane != _SOUND:
        return lane
    if code == Code.STORE_LEVEL:
        levels = block.level(job, step[2])
        for i in range(count):
            levels[rows[i]] = np.int32(values[i])
    elif code == Code.STORE_ATTRIBUTE:
        column = block.attribute(job, step[2])
        if depth == 0:
            for i in range(padded(count)):
                column[i] = values[i]
        else:
            for i in range(count):
                column[rows[i]] = values[i]
    elif code == Code.SUM_RELATIVES:
        _sum_relatives(job, block.attribute(job, step[2]), values, count)
    else:
        overall = 0.0
        for i in range(count):
            overall += values[i]
        floats(job.shared)[step[2]] = overall * job.scale if code == Code.SUM else overall
    return _SOUND


@part
def _sum_relatives(job: Job, column: Pointer, values: Pointer, count: int) -> None:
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


@part
def _tally(job: Job, step: Pointer, cycle: int, count: int) -> int:
    code, depth, channel = step[0], step[1], step[2]
    if code == Code.TALLY_PEOPLE:
        floats(job.series)[cycle * job.channels + channel] += count
    elif code == Code.TALLY_TABLE:
        amounts, holds = floats(table_address(job, step[3], cycle)), int64s(table_address(job, step[5], cycle))[0]
        weights = floats(table_address(job, step[4], cycle))
        if not step[6]:
            counting.tally_alike(job, amounts, weights, channel, cycle, depth, count)
            return 0 if holds == counting.HOLDS_NAN and count else _SOUND
        if holds != counting.HOLDS_ZEROS:
            counting.tally_table(job, amounts, weights, channel, cycle, depth, count)
        return counting.first_flawed(job, amounts, count) if holds == counting.HOLDS_NAN else _SOUND
    else:
        amounts = register(job, step[3])
        if code == Code.TALLY_ONCE:
            floats(job.series)[cycle * job.channels + channel] += amounts[0] / job.scale
        else:
            counting.tally(job, amounts, floats(table_address(job, step[4], cycle))[0], channel, cycle, depth, count)
        return counting.first_not_finite(amounts, count)
    return _SOUND


@part
def _choose(job: Job, step: Pointer, cycle: int, count: int) -> int:
    code, depth, purpose, sizes = step[0], step[1], step[2], int64s(job.sizes)
    if code == Code.BRANCH:
        sizes[2 * depth + 2] = choosing.take_branch(job, step[2], depth, sizes[2 * depth + 1])
        return _SOUND
    if code == Code.SETTLE:
        sizes[2 * depth + 1] = waiting = choosing.settle(job, depth, count)
        return _SOUND if waiting >= 0 else -1 - waiting
    if code == Code.ENTER:
        key, expected = chance.occasion(job.seed, cycle, purpose), register(job, step[3])[0] / job.scale
        if not 0 <= expected <= job.capacity - 2 * block.PAD - job.people:
            return _NO_ROOM if expected > 0 else 0
        sizes[2] = arrivals = int(chance.rounded(expected, key))
        for i in range(arrivals):
            block.selection(job, 1)[i] = job.living + i
        block.add_people(job, key, arrivals)
        return _SOUND
    numbers = uint32s(job.numbers)
    if code == Code.WEIGH_IN_TURN or (code == Code.WEIGH and step[5]):
        block.draw(job, purpose, cycle, depth, count)
    if code == Code.WEIGH:
        choosing.weigh(job, register(job, step[3]), numbers, step[5] != 0, step[4], count)
    elif code == Code.WEIGH_IN_TURN:
        key = chance.occasion(job.seed, cycle, purpose + 1) | 1 if step[6] else 0
        choosing.weigh_in_turn(job, register(job, step[3]), numbers, step[5] != 0, step[4], count, key)
    else:
        sieve, limits = uint32s(table_address(job, step[3], cycle)), int32s(table_address(job, step[4], cycle))
        lane = choosing.first_impossible(job, limits, step[5], count) if sieve[choosing.FLAWED] else _SOUND
        if lane != _SOUND:
            return lane
        if code == Code.FILTER and not purpose:
            sizes[2 * depth + 2] = choosing.select_certain(job, limits, count, depth)
            return _SOUND
        candidates = 0
        if np.int32(sieve[choosing.HIGHEST]) >= 0:
            candidates = choosing.sift(job, block.draw(job, purpose, cycle, depth, count), sieve, count)
        if code == Code.CHOOSE:
            results = int32s(table_address(job, step[6], 0))
            sizes[2 * depth + 1] = choosing.move(job, numbers, limits, step[5], results, step[7], candidates, depth)
        else:
            sizes[2 * depth + 2] = choosing.select(job, numbers, limits, candidates, depth)
    return _SOUND

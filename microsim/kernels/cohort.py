"""The kernel of the cohort, counts and ode solvers. It moves numbers of people between combinations of levels.

Every number is a quad: four arms, such as four policies or four draws, go through the instructions together.
Buffers are named by their place in one block of memory. A source is such a place, or -1 less the number of a table.
"""

from typing import Any

import numpy as np

from microsim.compiler.nodes import ROUNDING
from microsim.kernels import chance
from microsim.kernels.arithmetic import calculate, position
from microsim.kernels.block import Job, table_address
from microsim.kernels.instructions import TABLE_WIDTH, WIDTH, Code
from microsim.kernels.machine import Pointer, floats, int32s, int64s, part
from microsim.kernels.vectors import all_at_least, four, load, store, where_above, where_present

_FIELDS = "code tables arm memory seeds random_until channels level_count series trace fault_at fault_cycle fault_lane"
JOB = np.dtype([(name, np.int64) for name in _FIELDS.split()])
_SOUND = -1


def advance_cohort(jobs: Any, first: int, end: int, first_cycle: int, end_cycle: int) -> bool:
    """Runs a stretch of instructions in each of these cycles. False means that it met an impossible number."""
    job = jobs[0]
    for cycle in range(first_cycle, end_cycle):
        at = first
        while at < end:
            step = int64s(job.code + at * WIDTH * 8)
            if step[0] == Code.GUARD:
                due = _source(job, step[2], cycle)
                at = at + 1 if abs(due[0]) + abs(due[1]) + abs(due[2]) + abs(due[3]) != 0 else step[9]
                continue
            lane = _execute(job, step, cycle)
            if lane != _SOUND:
                job.fault_at, job.fault_cycle, job.fault_lane = at, cycle, lane
                return False
            at += 1
    return True


@part
def _source(job: Job, source: int, cycle: int) -> Pointer:
    return floats(job.memory + source * 32 if source >= 0 else table_address(job, -1 - source, cycle))


@part
def _places(job: Job, table: int) -> Pointer:
    return int32s(table_address(job, table, 0))


@part
def _execute(job: Job, step: Pointer, cycle: int) -> int:
    """Gives 4 x lane + arm for an impossible number."""
    code, count, out, given = step[0], step[1], floats(job.memory + step[2] * 32), _source(job, step[3], cycle)
    if code <= Code.REQUIRE:
        second = floats(table_address(job, step[4], 0)) if code == Code.REQUIRE else _source(job, step[4], cycle)
        calculate(code, out, given, second, _source(job, step[5], cycle), 4 * count)
    elif code == Code.FLOW:
        _flow(job, step, cycle)
    elif code == Code.STAY:
        return _stay(job, step, cycle)
    elif code == Code.POUR:
        targets = _places(job, step[4])
        for i in range(count):
            store(out, targets[i], load(out, targets[i]) + load(given, i))
    elif code == Code.CLEAR:
        for i in range(count):
            store(out, i, four(0.0))
    elif code == Code.TALLY or code == Code.SUM:
        return _sum(job, step, cycle)
    elif code == Code.TABLE:
        rows = _places(job, step[4])
        for i in range(count):
            store(out, i, load(given, rows[i]))
    elif code == Code.SPREAD:
        for i in range(count):
            store(out, i, load(given, 0))
    elif code == Code.RECORD:
        _record(job, cycle + step[4])
    elif code == Code.AT or code == Code.LOCATE:
        rows, keys, cells = (
            _places(job, step[4]),
            _source(job, step[5], cycle),
            int64s(job.tables)[(-1 - step[3]) * TABLE_WIDTH + 3],
        )
        for i in range(4 * count):
            if code == Code.LOCATE:
                out[i] = position(given, cells, 4, keys[i])
            else:
                out[i] = given[(rows[i >> 2] * cells + int(keys[i])) * 4 + (i & 3)] if 0 <= keys[i] < cells else np.nan
    else:  # ENTER, STORE_SHARED and TALLY_ONCE each keep one figure.
        for arm in range(4):
            if not np.isfinite(given[arm]):
                return arm
            if code == Code.ENTER and cycle < job.random_until:
                out[arm] = chance.rounded(given[arm], chance.occasion(int64s(job.seeds)[arm], cycle, step[4]))
            else:
                out[arm] = given[arm] + (out[arm] if code == Code.TALLY_ONCE else 0.0)
    return _SOUND


@part
def _flow(job: Job, step: Pointer, cycle: int) -> None:
    """Sends people down one branch. Each edge is (lane, row of the probability, target)."""
    out, people, chances = _source(job, step[2], 0), _source(job, step[3], 0), _source(job, step[4], cycle)
    edges, taken = _places(job, step[5]), _source(job, step[6], 0)
    if cycle >= job.random_until:
        for i in range(step[1]):
            lane, target = edges[3 * i], edges[3 * i + 2]
            present = load(people, lane)
            share = where_present(load(chances, edges[3 * i + 1]), present)
            store(taken, 2 * lane, load(taken, 2 * lane) + share)
            store(out, target, load(out, target) + present * share)
        return
    purposes = int64s(table_address(job, step[7], 0))
    for i in range(step[1]):
        for arm in range(4):
            lane, share = edges[3 * i], chances[edges[3 * i + 1] * 4 + arm]
            if people[4 * lane + arm] != 0:
                offered, moved = 8 * lane + arm, 8 * lane + 4 + arm
                left, own = people[4 * lane + arm] - taken[moved], share / max(1 - taken[offered], 1e-300)
                own = 0.0 if not share > 0 else 1.0 if own > 1 - ROUNDING else own
                key = chance.occasion(int64s(job.seeds)[arm], cycle, purposes[i])
                if step[8]:  # Rationed: fractions of a person are carried on, so that the total comes out exactly.
                    carry = _source(job, step[8], 0)
                    movers = min(np.floor(left * own + carry[arm] + 1e-6), left)
                    carry[arm] += left * own - movers
                else:
                    movers = chance.binomial(left, own, key)
                taken[offered] += share
                taken[moved] += movers
                out[edges[3 * i + 2] * 4 + arm] += movers


@part
def _stay(job: Job, step: Pointer, cycle: int) -> int:
    """Passes on those who took no branch, and checks that the branches total at most 1 unless they are rates."""
    out, people, targets = _source(job, step[2], 0), _source(job, step[3], 0), _places(job, step[4])
    taken, rates, random = _source(job, step[5], 0), step[6], cycle < job.random_until
    least, dust = (-np.inf, four(-np.inf)) if rates else (-ROUNDING, four(1e-13))
    for lane in range(step[1]):
        share, present = four(1.0) - load(taken, 2 * lane), load(people, lane)
        if not all_at_least(share, least):
            for arm in range(4):
                if not 1 - taken[8 * lane + arm] >= least:
                    return 4 * lane + arm
        staying = present - load(taken, 2 * lane + 1) if random else present * where_above(share, dust)
        store(out, targets[lane], load(out, targets[lane]) + staying)
        store(taken, 2 * lane, four(0.0))
        store(taken, 2 * lane + 1, four(0.0))
    return _SOUND


@part
def _sum(job: Job, step: Pointer, cycle: int) -> int:
    """Sums an amount over people, for a shared figure or a channel. Each term is (lane, row of the amount)."""
    people, amounts, terms = _source(job, step[3], 0), _source(job, step[4], cycle), _places(job, step[5])
    overall, out = four(0.0), _source(job, step[2], 0)
    for i in range(step[1]):
        present = load(people, terms[2 * i])
        overall = overall + present * where_present(load(amounts, terms[2 * i + 1]), present)
    if not all_at_least(overall - overall, 0.0):
        for i in range(4 * step[1]):
            lane, row, arm = terms[2 * (i >> 2)], terms[2 * (i >> 2) + 1], i & 3
            if people[4 * lane + arm] != 0 and not np.isfinite(amounts[4 * row + arm]):
                return int(4 * lane + arm)
        return 0
    if step[0] == Code.SUM:
        store(out, 0, overall)
    else:
        store(out, 0, load(out, 0) + overall * load(_source(job, step[6], cycle), 0))
        store(out, job.channels, load(out, job.channels) + overall)
    return _SOUND


@part
def _record(job: Job, point: int) -> None:
    """Memory begins with each channel's total, its sum in this cycle, and the dead and the living in each level."""
    memory, channels, levels = floats(job.memory), job.channels, job.level_count
    for i in range(channels if point else 0):
        if job.series:
            store(floats(job.series), (point - 1) * channels + i, load(memory, channels + i))
        store(memory, channels + i, four(0.0))
    for i in range(levels):
        dead, living = 2 * channels + i, 2 * channels + levels + i
        store(floats(job.trace), point * levels + i, load(memory, dead) + load(memory, living))
        store(memory, living, four(0.0))

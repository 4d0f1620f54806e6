"""The individual solver's kernel: it takes blocks of people through each strategy's instructions, cycle by cycle."""

from typing import Any

from microsim.solvers.individual.instructions import INSTRUCTIONS
from microsim.solvers.individual.kernel import block, counting, parting
from microsim.solvers.individual.kernel.block import DONE, NOT_BEGUN, PAUSED
from microsim.solvers.machine import products
from microsim.solvers.machine.instructions import WIDTH
from microsim.solvers.machine.primitives import int64s

execute = INSTRUCTIONS.dispatcher()
SET, BLOCK, STRATEGY, ALLOWANCE = range(4)  # Of the cursor.


def simulate_people(jobs: Any, blocks: Any, cursor: Any) -> int:
    """There is a job for each parameter set and strategy, and `blocks` lists (first person, people). Results are added
    to the arrays that the jobs point to. A block goes through every strategy while it is in the processor's cache.

    Python cannot act on Ctrl-C while a kernel runs. So after the cursor's allowance of work, counted in people times
    instructions, it gives `PAUSED`, and the next call carries on from there.
    After a fault, the cursor is at its job, and the instruction that met it is the one before `job.next`.
    """
    work, strategies = 0, jobs.shape[1]
    while cursor[SET] < len(jobs):
        job = jobs[cursor[SET], cursor[STRATEGY]]
        if job.point == NOT_BEGUN:
            job.first, job.point = blocks[cursor[BLOCK], 0], 0
            if not parting.take_up(job):
                block.begin(job, blocks[cursor[BLOCK], 1])
        for point in range(job.point, job.cycles + 1):
            job.point, cycle = point, max(point - 1, 0)
            end = job.start_length if point == 0 else job.length
            while job.next < end:
                if work > cursor[ALLOWANCE]:
                    return PAUSED
                work += job.living + block.PAD
                row = int64s(job.code + job.next * WIDTH * 8)
                job.next += 1
                status = execute(row, job, cycle)
                if status != DONE:
                    job.fault_cycle = cycle
                    return status
            if job.trace:
                counting.census(job, point)
            job.next = job.start_length
        counting.sum_up(job)
        if job.sheet:
            products.add_products(job.baseline or job.paired, job.paired_stride, 2 * strategies, job.people, job.sheet)
        job.done, job.point = job.done + job.people, NOT_BEGUN
        cursor[STRATEGY] += 1
        if cursor[STRATEGY] == strategies:
            cursor[STRATEGY], cursor[BLOCK] = 0, (cursor[BLOCK] + 1) % len(blocks)
            cursor[SET] += cursor[BLOCK] == 0
    return DONE

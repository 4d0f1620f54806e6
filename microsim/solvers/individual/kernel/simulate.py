"""The individual solver's kernel: it takes blocks of people through the instructions, cycle by cycle."""

from typing import Any

from microsim.solvers.individual.instructions import INSTRUCTIONS
from microsim.solvers.individual.kernel import block, counting
from microsim.solvers.individual.kernel.block import DONE, NOT_BEGUN, PAUSED
from microsim.solvers.machine.instructions import WIDTH
from microsim.solvers.machine.primitives import int64s

execute = INSTRUCTIONS.dispatcher()


def simulate_people(jobs: Any, blocks: Any) -> int:
    """`blocks` lists (first person, people). Results are added to the arrays that the job points to.

    Python cannot act on Ctrl-C while a kernel runs. So after `job.allowance` of work, counted in people times
    instructions, it gives `PAUSED`, and the next call carries on from there.
    After a fault, the instruction that met it is the one before `job.next`.
    """
    job, work = jobs[0], 0
    while job.block < len(blocks):
        if job.point == NOT_BEGUN:
            job.first, job.living, job.people, job.leavers = blocks[job.block, 0], 0, 0, 0
            for i in range(job.level_count):
                int64s(job.departed)[i] = 0
            block.add_people(job, job.seed + job.first, blocks[job.block, 1])
            job.point, job.next = 0, 0
        for point in range(job.point, job.cycles + 1):
            job.point, cycle = point, max(point - 1, 0)
            end = job.start_length if point == 0 else job.length
            while job.next < end:
                if work > job.allowance:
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
        counting.sum_up(job, job.done)
        job.block, job.done, job.point = job.block + 1, job.done + job.people, NOT_BEGUN
    return DONE

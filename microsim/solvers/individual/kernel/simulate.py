"""The individual solver's kernel: it takes blocks of people through the instructions, cycle by cycle."""

from typing import Any

from microsim.solvers.individual.instructions import INSTRUCTIONS
from microsim.solvers.individual.kernel import block, counting
from microsim.solvers.individual.kernel.block import DONE
from microsim.solvers.machine.instructions import WIDTH
from microsim.solvers.machine.primitives import int64s

execute = INSTRUCTIONS.dispatcher()


def simulate_people(jobs: Any, blocks: Any) -> int:
    """`blocks` lists (first person, people). Results are added to the arrays that the job points to.

    After a fault, the instruction that met it is the one before `job.next`.
    """
    job, done = jobs[0], 0
    for number in range(len(blocks)):
        job.first, job.living, job.people, job.leavers = blocks[number, 0], 0, 0, 0
        for i in range(job.level_count):
            int64s(job.departed)[i] = 0
        block.add_people(job, job.seed + job.first, blocks[number, 1])
        for point in range(job.cycles + 1):
            job.point, cycle = point, max(point - 1, 0)
            job.next, end = (0, job.start_length) if point == 0 else (job.start_length, job.length)
            while job.next < end:
                row = int64s(job.code + job.next * WIDTH * 8)
                job.next += 1
                status = execute(row, job, cycle)
                if status != DONE:
                    job.fault_cycle = cycle
                    return status
            if job.trace:
                counting.census(job, point)
        counting.sum_up(job, done)
        done += job.people
    return DONE

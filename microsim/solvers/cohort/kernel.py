"""The kernel of the cohort, counts and ode solvers: it runs a stretch of instructions in each of some cycles."""

from typing import Any

import numpy as np

from microsim.solvers.cohort.instructions import INSTRUCTIONS, SOUND
from microsim.solvers.machine.instructions import WIDTH
from microsim.solvers.machine.primitives import int64s

# An array is given by its address.
_FIELDS = (
    "code", "odd_code", "next",  # The instructions of even cycles and of odd ones, and the position of the next.
    "tables", "parameter_set",  # The directory, and which group of four parameter sets is being run.
    "memory", "channels", "level_count",
    "seeds", "random_until",  # One seed for each of the four; and the first cycle that moves expected numbers.
    "series", "trace", "fault_cycle", "fault_lane",
)  # fmt: skip
JOB = np.dtype([(name, np.int64) for name in _FIELDS])
execute = INSTRUCTIONS.dispatcher()


def advance_cohort(jobs: Any, first: int, end: int, first_cycle: int, end_cycle: int) -> int:
    """Runs each job in turn. Gives `SOUND`, or the position of one whose instruction before `job.next` met an
    impossible number.
    """
    for position in range(len(jobs)):
        job = jobs[position]
        for cycle in range(first_cycle, end_cycle):
            job.next, code = first, job.odd_code if cycle & 1 else job.code
            while job.next < end:
                row = int64s(code + job.next * WIDTH * 8)
                job.next += 1
                lane = execute(row, job, cycle)
                if lane != SOUND:
                    job.fault_cycle, job.fault_lane = cycle, lane
                    return position
    return SOUND

"""Instructions that make a choice's tables within a cycle, since its chances read a figure of the whole population.

A force of infection is the same for everyone in one row of a table. So the chances are worked out with a lane for each
row, one depth down, and `Choose` then reads its `sieve` and its `limits` from registers.
"""

from typing import NamedTuple

import numpy as np

from microsim.form.nodes import ROUNDING
from microsim.solvers.individual.kernel import block, choosing
from microsim.solvers.individual.kernel.block import DONE, INSTRUCTIONS, register, register_address, selected
from microsim.solvers.machine.directory import Job, table_address
from microsim.solvers.machine.primitives import floats, int32s, uint16s
from microsim.solvers.machine.random_numbers import SCALE


@INSTRUCTIONS.add
class ForEachRow(NamedTuple):
    """Opens a lane for each of so many `rows`. With under the `fewest` people it is quicker to work them out one by
    one, and a register would not hold the limits.
    """

    depth: int
    rows: int
    fewest: int
    skip_to: int = 0

    def run(self, job: Job, cycle: int) -> int:
        return block.descend(job, self.depth, self.rows * (selected(job, self.depth) >= self.fewest), self.skip_to)


@INSTRUCTIONS.add
class ListRows(NamedTuple):
    """As `FindRows`, for such lanes. The table has each one's row in the tables that the next instructions read."""

    depth: int
    table: int

    def run(self, job: Job, cycle: int) -> int:
        keys, given = uint16s(job.table_rows), uint16s(table_address(job, self.table, 0))
        for i in range(selected(job, self.depth)):
            keys[i] = given[i]
        return DONE


@INSTRUCTIONS.add
class SetLimits(NamedTuple):
    """Adds a branch's `chance` to each row's total, and sets the row's limits from the branch's place on.

    The table `slots` has those places. They are 0 for the first branch, and `width` where a later one is impossible.
    """

    depth: int
    chance: int
    slots: int
    limits: int
    width: int
    is_first: bool

    def run(self, job: Job, cycle: int) -> int:
        chances, slots = register(job, self.chance), int32s(table_address(job, self.slots, 0))
        totals, limits = floats(job.weighed), int32s(register_address(job, self.limits))
        for row in range(selected(job, self.depth)):
            totals[row] = total = chances[row] if self.is_first else totals[row] + chances[row]
            limit = np.int32(np.ceil((min(total, 1.0) if total > 0 else 0.0) * SCALE - 1.5))
            for slot in range(slots[row], self.width):
                limits[row * self.width + slot] = limit
        return DONE


@INSTRUCTIONS.add
class MakeSieve(NamedTuple):
    """After the last branch: marks the rows whose total is impossible, and makes the sieve, which has this `factor`."""

    depth: int
    sieve: int
    factor: int
    limits: int
    width: int

    def run(self, job: Job, cycle: int) -> int:
        sieve, limits = int32s(register_address(job, self.sieve)), int32s(register_address(job, self.limits))
        for cell in range(choosing.HIGHEST + 1):
            sieve[cell] = -1
        sieve[choosing.FACTOR], sieve[choosing.FLAWED] = self.factor, 0
        for row in range(selected(job, self.depth)):
            group, highest = row * self.factor >> 28, limits[(row + 1) * self.width - 1]
            sieve[group], sieve[choosing.HIGHEST] = max(sieve[group], highest), max(sieve[choosing.HIGHEST], highest)
            if not floats(job.weighed)[row] <= 1 + ROUNDING:
                limits[row * self.width], sieve[choosing.FLAWED] = choosing.IMPOSSIBLE, 1
        return DONE

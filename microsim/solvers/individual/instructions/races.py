"""Instructions that settle a choice by thresholds, for everyone alive in one cycle. `racing` says why.

The attribute `left` holds what remains of a move's threshold, and the variable `times` how many have been used up.
"""

from typing import NamedTuple

import numpy as np

from microsim.form.nodes import CERTAIN
from microsim.solvers.individual.kernel import block, choosing, spells
from microsim.solvers.individual.kernel.block import DONE, INSTRUCTIONS, register
from microsim.solvers.individual.kernel.spells import EARLIEST, FACTOR, NONE, WINNER
from microsim.solvers.machine.directory import Job, table_address
from microsim.solvers.machine.primitives import floats, int32s, int64s, multiply_add


@INSTRUCTIONS.add
class Arm(NamedTuple):
    """Draws everyone's first threshold for a move."""

    purpose: int
    left: int

    def run(self, job: Job, cycle: int) -> int:
        spells.thresholds(job, self.purpose, NONE, block.selection(job, 0), job.living, block.attribute(job, self.left))
        return DONE


@INSTRUCTIONS.add
class Race(NamedTuple):
    """Takes a cycle's hazard from each threshold. Whoever passes theirs draws another, and is pending for the branch
    unless one that came earlier in the cycle, or is of lower rank, leads. Branches are numbered from 1.

    Only those are at risk whose variable in `column` has one of the `levels`, given as bits. The table `bounds` has the
    least and the most that the register may hold, and what it is multiplied by.
    """

    purpose: int
    hazard: int
    left: int
    times: int
    branch: int
    rank: int
    column: int
    levels: int
    bounds: int

    def run(self, job: Job, cycle: int) -> int:
        hazards, left, passed = register(job, self.hazard), block.attribute(job, self.left), int32s(job.movers)
        sizes, pending, living = int64s(job.pending_sizes), int32s(job.pending), job.living
        winners, earliest = spells.timing(job, WINNER), spells.fractions(job, EARLIEST)
        if self.branch == 1:
            sizes[0] = 0
        marks, own, bounds = (
            int32s(job.marks),
            block.level(job, self.column),
            floats(table_address(job, self.bounds, 0)),
        )
        low, high, scale = bounds[0], bounds[1], bounds[2]
        for row in range(block.padded(living)):
            at_risk = np.uint64(self.levels) >> np.uint64(own[row] & 63) & np.uint64(1)
            given, before = hazards[row], left[row]
            rest = multiply_add(-scale, given, before)
            goes_on = (rest >= 0) & (given >= low)
            left[row] = rest if goes_on & (at_risk != 0) else before
            marks[row] = np.int32(at_risk & np.uint64(not goes_on))
        found = choosing.keep(job.selections, job.marks, living, 1, job.movers)
        times, fresh = block.level(job, self.times), spells.fractions(job, FACTOR)
        for i in range(found):
            row = passed[i]
            if not low <= hazards[row] <= high:
                return block.fault_at(job, 0, row)
            share = self.rank or left[row] / (min(hazards[row], CERTAIN) * scale)
            pending[sizes[0]] = row
            sizes[0] += winners[row] == 0
            if winners[row] == 0 or share < earliest[row]:
                winners[row], earliest[row] = self.branch, share
            times[row] += 1
        if found:
            spells.thresholds(job, self.purpose, self.times, passed, found, fresh)
        for i in range(found):
            left[passed[i]] = fresh[i]
        return DONE


@INSTRUCTIONS.add
class Finish(NamedTuple):
    """After a choice's last `Race`: notes the branch of each who is pending, for `TakeBranch`."""

    depth: int = 0

    def run(self, job: Job, cycle: int) -> int:
        pending, branches, winners = int32s(job.pending), int32s(job.branches), spells.timing(job, WINNER)
        for i in range(int64s(job.pending_sizes)[0]):
            branches[i], winners[pending[i]] = winners[pending[i]], 0
        return DONE

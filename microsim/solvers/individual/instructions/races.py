"""Instructions that settle a choice by thresholds, for everyone alive in one cycle. `racing` says why.

The attribute `left` holds what remains of a move's threshold, and the variable `times` how many have been used up.
"""

from typing import Any, NamedTuple

from numba import types

from microsim.form.nodes import CERTAIN
from microsim.solvers.individual.kernel import block, choosing, spells
from microsim.solvers.individual.kernel.block import DONE, INSTRUCTIONS, register
from microsim.solvers.individual.kernel.spells import EARLIEST, FACTOR, NONE, WINNER
from microsim.solvers.machine.directory import Job, table_address
from microsim.solvers.machine.lanes import DOUBLE, LONG, SHORT, Builder, Lanes, Scalar, loaded, store_at
from microsim.solvers.machine.primitives import floats, int32s, int64s, primitive, uint16s


@INSTRUCTIONS.add
class Arm(NamedTuple):
    """Draws everyone's first threshold for a move."""

    purpose: int
    left: int

    def run(self, job: Job, cycle: int) -> int:
        spells.thresholds(job, self.purpose, NONE, block.selection(job, 0), job.living, block.attribute(job, self.left))
        return DONE


def _run_down(builder: Builder, hazards: Any, left: Any, own: Any, levels: Scalar, bounds: Any) -> Scalar:
    """For 16 people. It gives a bit for each who passes their threshold or meets an impossible hazard."""
    low, scale = (Lanes.spread(builder, builder.load(builder.gep(bounds, [LONG(i)])), 16) for i in (0, 2))
    given, before = (loaded(builder, each, LONG(0), DOUBLE, 16) for each in (hazards, left))
    level = loaded(builder, own, LONG(0), SHORT, 16).to("zext", LONG)
    given = given.like(0).unless((Lanes.spread(builder, levels, 16) >> (level & 63)) << 63 < 0, given)
    stays = (given * scale <= before) & (given >= low)
    store_at(left, LONG(0), before - given.like(0).unless(stays, given * scale))  # A store of some lanes is slow.
    return builder.zext((~stays).bits(), LONG)


_FLOATS = types.CPointer(types.float64)
run_down = primitive(types.int64, [_FLOATS, _FLOATS, types.CPointer(types.uint16), types.int64, _FLOATS], _run_down)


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
        bounds, flags = floats(table_address(job, self.bounds, 0)), uint16s(job.marks)
        low, high, scale = bounds[0], bounds[1], bounds[2]
        given, kept = block.register_address(job, self.hazard), job.attributes + self.left * job.capacity * 8
        own = job.levels + self.column * job.capacity * 2
        for i in range((living + 15) >> 4):
            flags[i] = run_down(
                floats(given + 128 * i), floats(kept + 128 * i), uint16s(own + 32 * i), self.levels, bounds
            )
        found = choosing.flagged(job, job.marks, living)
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

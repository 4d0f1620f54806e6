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
from microsim.solvers.machine.lanes import DOUBLE, LONG, Builder, Lanes, Scalar, in_levels, loaded, store_at
from microsim.solvers.machine.primitives import bits_set, floats, int32s, int64s, part, primitive, uint16s

SAMPLE = 32
_FLOATS, _SHORTS = types.CPointer(types.float64), types.CPointer(types.uint16)
are_in = primitive(types.int64, [_SHORTS, types.int64], lambda b, *given: b.zext(in_levels(b, *given).bits(), LONG))


@INSTRUCTIONS.add
class Arm(NamedTuple):
    """Draws everyone's first threshold for a move."""

    purpose: int
    left: int

    def run(self, job: Job, cycle: int) -> int:
        spells.thresholds(job, self.purpose, NONE, block.selection(job, 0), job.living, block.attribute(job, self.left))
        return DONE


@INSTRUCTIONS.add
class AtRisk(NamedTuple):
    """Selects those whose row of a table is 1, unless more than so `few` of the first `SAMPLE` are."""

    table: int
    few: int
    skip_to: int = 0

    def run(self, job: Job, cycle: int) -> int:
        holds, keys, marks = int32s(table_address(job, self.table, 0)), uint16s(job.table_rows), int32s(job.marks)
        seen, found = min(job.living, SAMPLE), 0
        for row in range(seen):
            found += holds[keys[row]]
        if SAMPLE * found > self.few * seen:
            job.next = self.skip_to
            return DONE
        for row in range(job.living):
            marks[row] = holds[keys[row]]
        deeper = job.selections + job.capacity * 4
        int64s(job.selection_sizes)[1] = choosing.keep(job.selections, job.marks, job.living, 1, deeper)
        return DONE


@INSTRUCTIONS.add
class AtRiskIn(NamedTuple):
    """The same for those whose variable in `column` has one of the `levels`, given as bits."""

    column: int
    levels: int
    few: int
    skip_to: int = 0

    def run(self, job: Job, cycle: int) -> int:
        own, flags = job.levels + self.column * job.capacity * 2, uint16s(job.marks)
        seen, first = min(job.living, SAMPLE), are_in(uint16s(own), self.levels)
        first |= are_in(uint16s(own + 32), self.levels) << 16
        if SAMPLE * bits_set(first & ((1 << seen) - 1)) > self.few * seen:
            job.next = self.skip_to
            return DONE
        for i in range((job.living + 15) >> 4):
            flags[i] = are_in(uint16s(own + 32 * i), self.levels)
        rows, lanes = block.selection(job, 1), int32s(job.movers)
        int64s(job.selection_sizes)[1] = found = choosing.flagged(job, job.marks, job.living)
        for i in range(found):
            rows[i] = lanes[i]
        return DONE


def _run_down(builder: Builder, hazards: Any, left: Any, own: Any, levels: Scalar, scale: Scalar) -> Scalar:
    """For 16 people. It gives a bit for each whose hazard is not between 0 and what is left, and leaves them be."""
    given, before = (loaded(builder, each, LONG(0), DOUBLE, 16) for each in (hazards, left))
    at_risk = in_levels(builder, own, levels)
    used = given.like(0).unless(at_risk, given).times_plus(Lanes.spread(builder, scale, 16), 0)
    # As whole numbers, the bits of those from 0 up are in the same order, and those of NaN come after them.
    outside = ((before.to("bitcast", LONG) - used.to("bitcast", LONG)) | used.to("bitcast", LONG)) < 0
    store_at(left, LONG(0), before - used.unless(outside, 0))  # A store of only some lanes would be slow.
    return builder.zext(outside.bits(), LONG)


run_down = primitive(types.int64, [_FLOATS, _FLOATS, _SHORTS, types.int64, types.float64], _run_down)


@part
def _passing(job: Job, depth: int, hazard: int, left: int, column: int, levels: int, scale: float) -> int:
    """Takes the hazards from the thresholds, but for the lanes where they do not fit. Those are listed as movers."""
    given, kept = block.register_address(job, hazard), job.attributes + left * job.capacity * 8
    own, flags, count = job.levels + column * job.capacity * 2, uint16s(job.marks), block.selected(job, depth)
    if not depth:
        for i in range((count + 15) >> 4):
            flags[i] = run_down(floats(given + 128 * i), floats(kept + 128 * i), uint16s(own + 32 * i), levels, scale)
        return choosing.flagged(job, job.marks, count)
    rows, lanes, found = block.selection(job, depth), int32s(job.movers), 0
    for i in range(count):
        row = rows[i]
        used = floats(given)[i] * scale if levels >> (int(uint16s(own)[row]) & 31) & 1 else 0.0
        if 0 <= used <= floats(kept)[row]:
            floats(kept)[row] -= used
        else:
            lanes[found], found = i, found + 1
    return found


@INSTRUCTIONS.add
class Race(NamedTuple):
    """Takes a cycle's hazard from each threshold. Whoever passes theirs draws another, and is pending for the branch
    unless one that came earlier in the cycle, or is of lower rank, leads. Branches are numbered from 1.

    Only those are at risk whose variable in `column` has one of the `levels`, given as bits. The table `bounds` has the
    least and the most that the register may hold, and what it is multiplied by. A choice's first race `opens` it.
    """

    depth: int
    purpose: int
    hazard: int
    left: int
    times: int
    branch: int
    rank: int
    column: int
    levels: int
    bounds: int
    opens: bool

    def run(self, job: Job, cycle: int) -> int:
        hazards, left, passed = register(job, self.hazard), block.attribute(job, self.left), int32s(job.movers)
        sizes, pending, rows = int64s(job.pending_sizes), int32s(job.pending), block.selection(job, self.depth)
        winners, earliest = spells.timing(job, WINNER), spells.fractions(job, EARLIEST)
        if self.opens:
            sizes[0] = 0
        bounds, found = floats(table_address(job, self.bounds, 0)), 0
        low, high, scale = bounds[0], bounds[1], bounds[2]
        times, fresh = block.level(job, self.times), spells.fractions(job, FACTOR)
        for i in range(_passing(job, self.depth, self.hazard, self.left, self.column, self.levels, scale)):
            hazard, row = hazards[passed[i]], rows[passed[i]]
            if not low <= hazard <= high:
                return block.fault_at(job, 0, row)
            if hazard < 0:  # Only by rounding.
                continue
            passed[found], found = row, found + 1
            share = self.rank or left[row] / (min(hazard, CERTAIN) * scale)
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

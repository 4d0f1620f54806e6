"""Instructions that decide who takes which branch, and that bring people in or take them out.

One that has `skip_to` selects people one depth down, and goes on from that position if it selects no one.
A `purpose` is the key of the random number. It is `NO_CHANCE` where the branches are conditions, which need none.
"""

from typing import NamedTuple

import numpy as np

from microsim.solvers.individual.kernel import block, choosing, survey
from microsim.solvers.individual.kernel.block import DONE, FULL, INSTRUCTIONS, NO_LANE, register, selected
from microsim.solvers.machine import random_numbers
from microsim.solvers.machine.directory import Job, table_address
from microsim.solvers.machine.primitives import Pointer, int32s, int64s, part, uint32s

NO_CHANCE = 0


@INSTRUCTIONS.add
class Guard(NamedTuple):
    """Skips what follows unless a condition holds that is the same for everyone, such as a pathway being due."""

    depth: int
    condition: int
    skip_to: int = 0

    def run(self, job: Job, cycle: int) -> int:
        due = register(job, self.condition)[0]
        if due != due and selected(job, self.depth):
            return block.fault_at(job, self.depth, 0)
        if due != 1:
            job.next = self.skip_to
        return DONE


@part
def _sound(job: Job, depth: int, sieve: Pointer, limits: Pointer, width: int) -> int:
    """A fault, if anyone's row of a choice's table is impossible."""
    if not sieve[choosing.FLAWED]:
        return DONE
    return block.fault_at(job, depth, choosing.first_impossible(job, limits, width, selected(job, depth)))


@part
def _held(job: Job, table: int, cycle: int) -> int:
    """The address of a table. The numbers below 0 stand for registers, from -1 down: see `rows`."""
    return table_address(job, table, cycle) if table >= 0 else block.register_address(job, ~table)


@part
def _candidates(job: Job, cycle: int, depth: int, purpose: int, sieve: Pointer) -> int:
    """Draws everyone's number, and lists those whose number is low enough that they may take a branch."""
    if np.int32(sieve[choosing.HIGHEST]) < 0:
        return 0
    count = selected(job, depth)
    return choosing.sift(job, block.draw(job, purpose, cycle, depth, count), sieve, count)


@INSTRUCTIONS.add
class Filter(NamedTuple):
    """A choice with one branch, whose probability is in the two tables that `tables.limit_tables` makes."""

    depth: int
    purpose: int
    sieve: int
    limits: int
    skip_to: int = 0

    def run(self, job: Job, cycle: int) -> int:
        sieve, limits = uint32s(table_address(job, self.sieve, cycle)), int32s(table_address(job, self.limits, cycle))
        count = selected(job, self.depth)
        survey.note_near_misses(job, cycle, self.purpose, self.depth, count)
        status = _sound(job, self.depth, sieve, limits, 1)
        if status != DONE:
            return status
        if self.purpose == NO_CHANCE:
            taken = choosing.select_certain(job, limits, count, self.depth)
        else:
            candidates = _candidates(job, cycle, self.depth, self.purpose, sieve)
            taken = choosing.select(job, uint32s(job.numbers), limits, candidates, self.depth)
        return block.descend(job, self.depth, taken, self.skip_to)


@INSTRUCTIONS.add
class Choose(NamedTuple):
    """A choice among branches whose probabilities are in tables, with `width` limits in each row.

    The table `results` gives each branch's new level for the variable in `column`. If any branch has `more` to do than
    that, those who take it are left pending, for `TakeBranch`.
    """

    depth: int
    purpose: int
    sieve: int
    limits: int
    width: int
    results: int
    column: int
    more: bool

    def run(self, job: Job, cycle: int) -> int:
        sieve, limits = uint32s(_held(job, self.sieve, cycle)), int32s(_held(job, self.limits, cycle))
        survey.note_near_misses(job, cycle, self.purpose, self.depth, selected(job, self.depth))
        status = _sound(job, self.depth, sieve, limits, self.width)
        if status == DONE:
            candidates = _candidates(job, cycle, self.depth, self.purpose, sieve)
            numbers, results = uint32s(job.numbers), int32s(table_address(job, self.results, 0))
            choosing.move(job, numbers, limits, self.width, results, self.column, candidates, self.depth)
            if self.more:
                int64s(job.pending_sizes)[self.depth] = choosing.pend(job, job.movers, candidates, self.depth)
        return status


@INSTRUCTIONS.add
class Offer(NamedTuple):
    """Offers one branch, numbered from 1, whose probability is in a register. The first draws the random number."""

    depth: int
    purpose: int
    chance: int
    branch: int

    def run(self, job: Job, cycle: int) -> int:
        count = selected(job, self.depth)
        if self.branch == 1:
            block.draw(job, self.purpose, cycle, self.depth, count)
        choosing.weigh(job, register(job, self.chance), uint32s(job.numbers), self.branch == 1, self.branch, count)
        return DONE


@INSTRUCTIONS.add
class OfferInTurn(NamedTuple):
    """As `Offer`, in a choice where some branch is rationed. Each branch has a random number of its own."""

    depth: int
    purpose: int
    chance: int
    branch: int
    rationed: bool

    def run(self, job: Job, cycle: int) -> int:
        count = selected(job, self.depth)
        numbers = block.draw(job, self.purpose, cycle, self.depth, count)
        key = random_numbers.occasion(job.seed, cycle, self.purpose + 1) | 1 if self.rationed else 0
        choosing.weigh_in_turn(job, register(job, self.chance), numbers, self.branch == 1, self.branch, count, key)
        return DONE


@INSTRUCTIONS.add
class Settle(NamedTuple):
    """After the last offer: checks the total of the probabilities, and leaves pending those who took a branch."""

    depth: int

    def run(self, job: Job, cycle: int) -> int:
        count = selected(job, self.depth)
        lane = choosing.first_over_one(job, count)
        if lane == NO_LANE:
            rows = job.selections + self.depth * job.capacity * 4
            int64s(job.pending_sizes)[self.depth] = choosing.pend(job, rows, count, self.depth)
        return block.fault_at(job, self.depth, lane)


@INSTRUCTIONS.add
class TakeBranch(NamedTuple):
    """Selects those who are pending for this branch."""

    depth: int
    branch: int
    skip_to: int = 0

    def run(self, job: Job, cycle: int) -> int:
        taken = choosing.take_branch(job, self.branch, self.depth, int64s(job.pending_sizes)[self.depth])
        return block.descend(job, self.depth, taken, self.skip_to)


@INSTRUCTIONS.add
class Arrive(NamedTuple):
    """Adds entrants to the block, and selects them. The register `people` holds their number in the real population."""

    purpose: int
    people: int
    skip_to: int = 0

    def run(self, job: Job, cycle: int) -> int:
        key, expected = (
            random_numbers.occasion(job.seed, cycle, self.purpose),
            register(job, self.people)[0] / job.scale,
        )
        if not 0 <= expected <= job.capacity - 2 * block.PAD - job.people:
            return FULL if expected > 0 else block.fault_at(job, 0, 0)
        arrivals = int(random_numbers.rounded(expected, key))
        for i in range(arrivals):
            block.selection(job, 1)[i] = job.living + i
        block.add_people(job, key, arrivals)
        return block.descend(job, 0, arrivals, self.skip_to)


@INSTRUCTIONS.add
class Leave(NamedTuple):
    """Lists the selected rows as dead. They stay in the block until `RemoveLeavers`, since selections refer to rows."""

    depth: int

    def run(self, job: Job, cycle: int) -> int:
        rows, leaving = block.selection(job, self.depth), int32s(job.leaving + job.leavers * 4)
        count = selected(job, self.depth)
        for i in range(count):
            leaving[i] = rows[i]
        job.leavers += count
        return DONE


@INSTRUCTIONS.add
class RemoveLeavers(NamedTuple):
    """Takes the dead out of the block. It comes only at depth 0.

    Where something is `rationed`, who gets it depends on the order of the rows. They are then filled in their own
    order. The order of leaving follows what is counted, and would give a tornado other lives than a run.
    """

    rationed: bool

    def run(self, job: Job, cycle: int) -> int:
        block.remove_leavers(job, self.rationed != 0)
        return DONE

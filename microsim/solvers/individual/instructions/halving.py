"""Instructions for a hazard whose running sum is each person's own curve: see `events.own_curves`.

The register `probe` has the time at which the curve is read for each of them, and `value` its cumulative hazard there.
`places` has what `Place` found, which is their clock's reading in cycle 0.
"""

from typing import NamedTuple

import numpy as np

from microsim.solvers.individual.kernel import block, spells
from microsim.solvers.individual.kernel.block import DONE, FAULT, INSTRUCTIONS, register, selected, selection
from microsim.solvers.individual.kernel.spells import NEVER, NONE, SINCE, UNTIL, VAST, next_cycle, timing, whole_numbers
from microsim.solvers.machine.directory import Job

ROOM = 3  # Registers in which `Halve` works.


@INSTRUCTIONS.add
class Probe(NamedTuple):
    """Has the curve read in the first cycle in which its stage comes after a `moment`, which is SINCE or UNTIL."""

    stage: int
    probe: int
    places: int
    moment: int

    def run(self, job: Job, cycle: int) -> int:
        probes, zeros, moments = register(job, self.probe), whole_numbers(job, self.places, 0), timing(job, self.moment)
        for i in range(selected(job, 1)):
            probes[i] = zeros[i] + next_cycle(moments[i], self.stage)
        job.visit = 0
        return DONE


@INSTRUCTIONS.add
class Halve(NamedTuple):
    """As `Search`. It halves the cycles in which each threshold may be passed, and goes `back_to` where the curve is
    worked out until only one is left. It looks no further than the earliest event that has been found so far.

    `job.visit` is 0 the first time round, when the thresholds in `left` become the values that the curves must reach.
    The last time, they become how far into its cycle each event is.

    The curve's value at the spell's start is taken from what is `used`, and `SpendOnCurve` adds that at its end.
    """

    stage: int
    probe: int
    places: int
    value: int
    factor: int
    left: int
    used: int
    room: int
    way: int
    rank: int
    back_to: int

    def run(self, job: Job, cycle: int) -> int:
        rows, count, until = selection(job, 1), selected(job, 1), timing(job, UNTIL)
        values, targets = register(job, self.value), register(job, self.left)
        below, above = register(job, self.room), register(job, self.room + 1)
        lows, highs = whole_numbers(job, self.room + 2, 0), whole_numbers(job, self.room + 2, 1)
        opening, widest = count if job.visit == 0 else 0, np.int32(0)
        factors, used = spells.factors(job, self.factor, rows, opening), block.attribute(job, self.used)
        for i in range(opening):
            lows[i] = end = next_cycle(until[i], self.stage)
            highs[i], below[i], above[i] = end + 1, values[i], 0.0
            if factors[i] == 0:  # Someone who is not at risk need have no curve.
                continue
            if not factors[i] * values[i] <= VAST:
                return FAULT
            lows[i], targets[i] = next_cycle(timing(job, SINCE)[i], self.stage), values[i] + targets[i] / factors[i]
            if self.used != NONE:
                used[rows[i]] -= factors[i] * values[i]
        for i in range(count - opening):  # Whoever is down to one cycle has read its start again, and keeps it.
            middle, value, is_short = (lows[i] + highs[i]) >> 1, values[i], values[i] <= targets[i]
            lows[i], below[i] = middle if is_short else lows[i], value if is_short else below[i]
            highs[i], above[i] = highs[i] if is_short else middle, above[i] if is_short else value
        probes, zeros = register(job, self.probe), whole_numbers(job, self.places, 0)
        for i in range(count):
            probes[i], widest = zeros[i] + ((lows[i] + highs[i]) >> 1), max(widest, np.int32(highs[i] - lows[i]))
        if widest > 1:
            job.visit, job.next = 1, self.back_to
            return DONE
        moments = whole_numbers(job, self.places, 1)
        for i in range(count):
            share = self.rank or (targets[i] - below[i]) / (above[i] - below[i])
            moments[i] = ((lows[i] if lows[i] < next_cycle(until[i], self.stage) else NEVER) << 8) + self.stage
            targets[i] = share if above[i] < 1e100 else -1.0  # Impossible, or certain in a way that has no order.
        spells.offer(job, moments, targets, self.way, count)
        return DONE


@INSTRUCTIONS.add
class SpendOnCurve(NamedTuple):
    """As `Spend`, once the curve has been read at the spell's end."""

    places: int
    value: int
    factor: int
    used: int
    times: int

    def run(self, job: Job, cycle: int) -> int:
        count, values = selected(job, 1), register(job, self.value)
        spent = spells.factors(job, self.factor, selection(job, 1), count)
        for i in range(count):
            spent[i] = spent[i] * values[i] if spent[i] > 0 else 0.0
        spells.use_up(job, spent, whole_numbers(job, self.places, 1), self.used, self.times)
        return DONE

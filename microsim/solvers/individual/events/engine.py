"""Running one strategy from event to event."""

from __future__ import annotations

import threading
from typing import Any

import numpy as np

from microsim.cohorts.people import Kinship
from microsim.form.evaluation import Evaluation, Floats, one_set
from microsim.form.faults import ImpossibleNumber
from microsim.form.nodes import CYCLE
from microsim.solvers.individual.engine import Blocks, IndividualEngine, Sums
from microsim.solvers.individual.events.lowering import EventCode
from microsim.solvers.individual.events.tables import by_cycle
from microsim.solvers.individual.lowering import IndividualCode
from microsim.solvers.machine.lowering import Bound


class _Doubtful(Exception):
    """Someone may have met an impossible number."""


class EventEngine(IndividualEngine):
    """Wherever a number may be impossible, the same people go cycle by cycle instead, which tells who met it."""

    code: EventCode

    def __init__(self, code: EventCode, kinship: Kinship | None) -> None:
        super().__init__(code, kinship)
        self._lock = threading.Lock()
        self._stepwise: IndividualEngine | None = None
        self._amounts: tuple[Bound, int, list[list[Floats]]] | None = None

    def run(self, bound: Bound, parameter_set: int, blocks: Blocks, seed: int, **how: Any) -> Sums:
        if not self.code.is_flawed(bound, parameter_set):
            counts = np.zeros(self.code.count_cells) if how.get("series") or how.get("trace") else None
            try:
                sums = super().run(bound, parameter_set, blocks, seed, **how, cycles=0, notes={"counts": counts})
            except _Doubtful:
                pass
            else:
                return sums if counts is None else self._with_courses(sums, counts, bound, parameter_set)
        try:
            with self._lock:
                stepwise = self._stepwise = self._stepwise or IndividualEngine(
                    IndividualCode(self.program), self.kinship
                )
                own = stepwise.code.bind(one_set(bound.values, parameter_set))
            return stepwise.run(own, 0, blocks, seed, **how)
        except ImpossibleNumber as error:
            raise error.within(first_set=parameter_set) from None

    def _fault(self, *_: Any) -> Exception:
        return _Doubtful()

    def _with_courses(self, sums: Sums, counts: Floats, bound: Bound, parameter_set: int) -> Sums:
        """The series and the trace, from the numbers who came and went in each cycle."""
        cycles, states = self.program.cycles, self.program.states
        series, firsts = np.ascontiguousarray(sums.series.T), np.cumsum([0, *(state.size for state in states)])
        changes = np.zeros((firsts[-1], cycles))
        ends = [*(each.place for each in self.code.counts[1:]), len(counts)]
        for count, end, amounts in zip(self.code.counts, ends, self._amounts_of(bound, parameter_set), strict=True):
            people = counts[count.place : end].reshape(-1, cycles + 1)[:, :-1]
            people = people.cumsum(axis=1) if count.lasts else people
            for (slot, _), amount in zip(count.amounts, amounts, strict=True):
                series[slot] += (people * amount).sum(axis=0) if count.lasting else people[0] * amount[0]
            for state, old, new in count.changes:
                changes[firsts[states.index(state)] + old] -= people[0]
                changes[firsts[states.index(state)] + new] += people[0]
        sums.series = series.T
        if sums.trace is not None:
            sums.trace[1:] = sums.trace[0] + changes.cumsum(axis=1).T
        return sums

    def _amounts_of(self, bound: Bound, parameter_set: int) -> list[list[Floats]]:
        """For each count, its amounts by row and cycle. The last are kept, since one run comes in many pieces."""
        with self._lock:
            if not (self._amounts and self._amounts[0] is bound and self._amounts[1] == parameter_set):
                evaluation = Evaluation(one_set(bound.values, parameter_set), self.program.cycles)
                found = [
                    [by_cycle(evaluation, node, count.lasting, CYCLE in node.leaves)[0] for _, node in count.amounts]
                    for count in self.code.counts
                ]
                self._amounts = bound, parameter_set, found
            return self._amounts[2]

"""Running strategies of which some go from event to event."""

from __future__ import annotations

import threading
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from microsim.cohorts.people import Kinship
from microsim.form.evaluation import one_set
from microsim.form.faults import ImpossibleNumber
from microsim.solvers.individual.engine import IndividualEngine, Order, Sums
from microsim.solvers.individual.events.lowering import EventCode
from microsim.solvers.individual.lowering import IndividualCode
from microsim.solvers.machine.lowering import Bound, lowered_once


class _Doubtful(Exception):
    """Someone may have met an impossible number."""


class EventEngine(IndividualEngine):
    """Wherever a number may be impossible, the same people go cycle by cycle instead, which tells who met it."""

    def __init__(self, codes: Sequence[IndividualCode], kinship: Kinship | None) -> None:
        super().__init__(codes, kinship)
        self._lock = threading.Lock()
        self._stepwise: IndividualEngine | None = None
        self._skipping = {i: code for i, code in enumerate(codes) if isinstance(code, EventCode)}

    def run(self, bounds: Sequence[Bound], order: Order) -> list[Sums]:
        sets = range(order.first_set, order.first_set + len(order.seeds))
        try:
            if any(code.is_flawed(bounds[i], sets) for i, code in self._skipping.items()):
                raise _Doubtful
            found = super().run(bounds, order)
        except _Doubtful:
            if len(sets) == 1:
                return self._run_stepwise(bounds, order)
            orders = [replace(order, seeds=[seed], first_set=i) for i, seed in zip(sets, order.seeds, strict=True)]
            return [Sums.joined(own) for own in zip(*(self.run(bounds, each) for each in orders), strict=True)]
        for trace in (found[strategy].trace for strategy in self._skipping):
            if trace is not None:
                trace[:, 1:] = trace[:, :1]  # The counts hold the changes since.
        return found

    def _run_stepwise(self, bounds: Sequence[Bound], order: Order) -> list[Sums]:
        try:
            with self._lock:
                programs = [code.program for code in self.codes]
                self._stepwise = self._stepwise or IndividualEngine(
                    lowered_once(programs, IndividualCode), self.kinship
                )
                pairs = zip(self._stepwise.codes, bounds, strict=True)
                own = [code.bind(one_set(bound.values, order.first_set)) for code, bound in pairs]
            return self._stepwise.run(own, replace(order, first_set=0))
        except ImpossibleNumber as error:
            raise error.within(first_set=order.first_set) from None

    def _fault(self, *_: Any) -> Exception:
        return _Doubtful()

"""The series and the trace, from the numbers who came and went in each cycle."""

from __future__ import annotations

import threading
from collections.abc import Mapping, Sequence

import numpy as np

from microsim.form.evaluation import Evaluation, Floats, some_sets
from microsim.form.nodes import CYCLE
from microsim.solvers.individual.engine import Sums
from microsim.solvers.individual.events.lowering import EventCode
from microsim.solvers.individual.events.tables import by_cycle
from microsim.solvers.machine.lowering import Bound, Worked


class _Layout:
    """Of one code's counts, which are rows of cycles. A *term* is one such row times one amount."""

    def __init__(self, code: EventCode) -> None:
        length, states = code.cycles + 1, code.program.states
        ends = [*(count.place // length for count in code.counts[1:]), code.count_cells // length]
        rows = [range(count.place // length, end) for count, end in zip(code.counts, ends, strict=False)]
        firsts = np.cumsum([0, *(state.size for state in states)])
        self.lasting = [row for count, own in zip(code.counts, rows, strict=True) if count.lasts for row in own]
        self.changes = [
            (own[0], firsts[states.index(state)] + old, firsts[states.index(state)] + new)
            for count, own in zip(code.counts, rows, strict=True)
            for state, old, new in count.changes
        ]
        self.terms = [
            (slot, slice(own.start, own.stop), node, count.lasting)
            for count, own in zip(code.counts, rows, strict=True)
            for slot, node in count.amounts
        ]


class Courses:
    """For the strategies at some positions."""

    def __init__(self, codes: Mapping[int, EventCode]) -> None:
        self._codes, self._lock = codes, threading.Lock()
        layouts = {id(code.counts): code for code in codes.values()}
        self._layouts = {key: _Layout(code) for key, code in layouts.items()}
        self._last: tuple[Sequence[Bound], range, dict[int, list[Floats]]] | None = None

    def add_to(self, found: Sequence[Sums], bounds: Sequence[Bound], sets: range) -> None:
        for strategy, amounts in self._amounts(bounds, sets).items():
            code, sums = self._codes[strategy], found[strategy]
            if sums.counts is None:
                continue
            layout, people = self._layouts[id(code.counts)], sums.counts.reshape(len(sets), -1, code.cycles + 1)
            people[:, layout.lasting] = people[:, layout.lasting].cumsum(axis=2)
            people, series = people[..., :-1], np.ascontiguousarray(sums.series.swapaxes(1, 2))
            for (slot, rows, _, lasting), amount in zip(layout.terms, amounts, strict=True):
                own = people[:, rows] * amount
                series[:, slot] += own.sum(axis=1) if lasting else own[:, 0]
            sums.series = series.swapaxes(1, 2)
            if sums.trace is not None:
                changes = np.zeros((len(sets), sums.trace.shape[2], code.cycles))
                for row, old, new in layout.changes:
                    changes[:, old] -= people[:, row]
                    changes[:, new] += people[:, row]
                sums.trace[:, 1:] = sums.trace[:, :1] + changes.cumsum(axis=2).swapaxes(1, 2)

    def _amounts(self, bounds: Sequence[Bound], sets: range) -> dict[int, list[Floats]]:
        """Each term's, by parameter set, row and cycle. The last are kept, since one run comes in many pieces."""
        with self._lock:
            if not (self._last and self._last[0] is bounds and self._last[1] == sets):
                found, shared = {}, Worked()
                for strategy, code in self._codes.items():
                    shared.move_to(some_sets(bounds[strategy].values, slice(sets.start, sets.stop)))
                    evaluation = Evaluation(shared.values, code.cycles, shared.grids)
                    known: dict[object, Floats] = {}
                    for _, _, node, lasting in (terms := self._layouts[id(code.counts)].terms):
                        if (node, lasting) not in known:
                            known[node, lasting] = by_cycle(evaluation, node, lasting, CYCLE in node.leaves)
                    found[strategy], shared.grids = [known[each[2:]] for each in terms], evaluation.done
                self._last = bounds, sets, found
            return self._last[2]

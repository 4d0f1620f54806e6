"""The series and the trace, from the numbers who came and went in each cycle.

They are linear in those counts, so the counts of all a run's tasks are added up first, and turned into them once.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from microsim.form.channels import Channel
from microsim.form.evaluation import Evaluation, Floats, some_sets
from microsim.form.nodes import CYCLE
from microsim.solvers.estimates import Course
from microsim.solvers.individual.events.lowering import EventCode
from microsim.solvers.individual.events.tables import by_cycle
from microsim.solvers.machine.lowering import Bound, Worked


class _Layout:
    """Of one code's counts, which are rows of cycles. A *term* is one such row times one amount."""

    def __init__(self, code: EventCode, channels: Sequence[Channel]) -> None:
        length, states = code.cycles + 1, code.program.states
        ends = [*(count.place // length for count in code.counts[1:]), code.count_cells // length]
        rows = [range(count.place // length, end) for count, end in zip(code.counts, ends, strict=False)]
        firsts = np.cumsum([0, *(state.size for state in states)])
        places = {slot: channels.index(channel) for channel, slot in code.slots.items()}
        self.cycles = code.cycles
        self.lasting = [row for count, own in zip(code.counts, rows, strict=True) if count.lasts for row in own]
        self.flows = [
            (own[0], place // length, sign, int(delay))
            for count, own in zip(code.counts, rows, strict=True)
            for place, sign, delay in count.flows
        ]
        self.changes = [
            (own[old if count.lasting else 0], firsts[states.index(state)] + old, firsts[states.index(state)] + new)
            for count, own in zip(code.counts, rows, strict=True)
            for state, old, new in count.changes
        ]
        self.terms = [
            (places[slot], slice(own.start, own.stop), node, count.lasting)
            for count, own in zip(code.counts, rows, strict=True)
            for slot, node in count.amounts
        ]

    def add(self, counts: Floats, amounts: Sequence[Floats], series: Floats, trace: Floats) -> None:
        """To one strategy's series and trace. The first axis of each array is the parameter set."""
        people = counts.reshape(len(counts), -1, self.cycles + 1)
        for row, way, sign, delay in self.flows:
            people[:, row, delay:] += sign * people[:, way, : self.cycles + 1 - delay]
        people[:, self.lasting] = people[:, self.lasting].cumsum(axis=2)
        people, found = people[..., :-1], np.zeros((len(series), series.shape[2], self.cycles))
        for (channel, rows, _, lasting), amount in zip(self.terms, amounts, strict=True):
            own = people[:, rows] * amount
            found[:, channel] += own.sum(axis=1) if lasting else own[:, 0]
        series += found.swapaxes(1, 2)
        if trace.size:
            changes = np.zeros((len(trace), trace.shape[2], self.cycles))
            for row, old, new in self.changes:
                changes[:, old] -= people[:, row]
                changes[:, new] += people[:, row]
            trace[:, 1:] += changes.cumsum(axis=2).swapaxes(1, 2)


class Courses:
    """For the strategies at some positions."""

    def __init__(self, codes: Mapping[int, EventCode], channels: Sequence[Channel]) -> None:
        distinct = {id(code.counts): code for code in codes.values()}
        layouts = {key: _Layout(code, channels) for key, code in distinct.items()}
        self._layouts = {strategy: layouts[id(code.counts)] for strategy, code in codes.items()}

    def complete(self, bounds: Sequence[Bound], sets: slice, courses: Sequence[Course]) -> None:
        """Adds to the series and trace of each course what its counts come to, which uses them up."""
        shared = Worked()
        for strategy, layout in self._layouts.items():
            shared.move_to(some_sets(bounds[strategy].values, sets))
            evaluation = Evaluation(shared.values, layout.cycles, shared.grids)
            distinct = dict.fromkeys(term[2:] for term in layout.terms)
            known = {(node, by): by_cycle(evaluation, node, by, CYCLE in node.leaves) for node, by in distinct}
            amounts, shared.grids = [known[term[2:]] for term in layout.terms], evaluation.done
            for course in (each for each in courses if strategy in each.counts):
                series, trace = (
                    x[:, strategy] if x.ndim == 4 else x[None, strategy] for x in (course.series, course.trace)
                )
                layout.add(course.counts[strategy], amounts, series, trace)

"""Bands, from event to event: see `individual.banding`.

One that lasts for life is found at the start. One that follows time, as an age band does, is found again whenever it
may have changed, which ends a person's spell and begins the same one anew.
"""

from __future__ import annotations

import functools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from microsim.form.evaluation import Evaluation, Floats
from microsim.form.names import Own
from microsim.form.nodes import CYCLE, LARGEST, Node, array, at, leaf, locate, substitute
from microsim.form.stages import Assign, Stages
from microsim.solvers.individual.banding import band_of, is_cut, outermost
from microsim.solvers.individual.events.given import is_timed
from microsim.solvers.individual.events.splitting import BY_PERSON

DUE = leaf("attribute", Own("cycle in which bands are next found"))
_SLACK = 1e-9  # Of a cycle. Rounding may put a change on either side of a cycle's start, so both are then looked at.


@dataclass(frozen=True)
class _Drift:
    """A cut can change only when a person's `lead` plus the cycle passes one of the `edges`."""

    lead: Node
    edges: Floats

    def next_change(self) -> Node:
        edge = at(array([*self.edges, LARGEST]), locate(array(self.edges), self.lead + DUE - _SLACK))
        return (edge - self.lead - _SLACK).ceil()


class Bands:
    """Those of one chart, each made when an expression has no other way into a table."""

    def __init__(self, cycles: int, loose: frozenset[Node]) -> None:
        self.cycles, self._loose = cycles, loose
        self._columns: dict[Node, tuple[Node, Node]] = {}
        self._drift, self.put_in = functools.cache(self._drift_of), functools.cache(self._put_in)

    def _put_in(self, node: Node, lasting_too: bool = True) -> Node:
        """The expression, with bands in place of the cuts that follow time steadily, and perhaps of those that last."""

        def is_wanted(x: Node) -> bool:
            is_steady = is_cut(x) and self._loose.isdisjoint(x.leaves)
            return is_steady and (bool(self._drift(x)) if is_timed(x) else lasting_too)

        cuts = outermost([node], is_wanted)
        for cut in cuts:
            self._columns.setdefault(cut, band_of(cut, len(self._columns), False))
        return substitute(node, {cut: self._columns[cut][1] for cut in cuts}) if cuts else node

    @property
    def columns(self) -> list[Node]:
        return [*(target for target, _ in self._columns.values()), *[DUE] * bool(self.moving)]

    @property
    def moving(self) -> set[Node]:
        """The variables of those that follow time."""
        return {target for cut, (target, _) in self._columns.items() if is_timed(cut)}

    @property
    def changes_in_a_cycle(self) -> float:
        """For one person, roughly."""
        spans = [(len(x.edges), max(np.ptp(x.edges), self.cycles)) for x in self._drifts()]
        return float(min(sum(count / span for count, span in spans), 1))

    def _drifts(self) -> Iterator[_Drift]:
        return filter(None, (self._drift(cut) for cut in self._columns if is_timed(cut)))

    def found(self, at_start: bool) -> Stages:
        """Stages that find the bands in the cycle that is `DUE`, and then when that next is."""
        cuts = [cut for cut in self._columns if at_start or is_timed(cut)]
        values = [(self._columns[cut][0], substitute(cut, {CYCLE: DUE})) for cut in cuts]
        if changes := [each.next_change() for each in self._drifts()]:
            values.append((DUE, functools.reduce(Node.at_most, changes).at_least(DUE + 1).at_most(self.cycles)))
        return (Assign(tuple(values)),) if values else ()

    def _drift_of(self, cut: Node) -> _Drift | None:
        if cut.operation == "locate":
            value, edges = _unwrapped(cut.parts[1], np.frombuffer(cut.parts[0].payload))
        elif (position := next((i for i in (0, 1) if cut.parts[i].constant is not None), None)) is not None:
            value, edges = _unwrapped(cut.parts[1 - position], np.array([cut.parts[position].constant]))
        else:
            value, edges = cut.parts[0] - cut.parts[1], np.zeros(1)
        if not (parts := BY_PERSON.addends(value)) or parts[1].kinds != {"cycle"} or self.cycles < 2:
            return None
        course = Evaluation({}, self.cycles)(parts[1]).values
        if not np.isfinite(course).all():
            return None
        slope = (course[-1] - course[0]) / (self.cycles - 1)
        if not (abs(course - course[0] - slope * np.arange(self.cycles)) < abs(slope) * _SLACK / 10).all():
            return None
        return _Drift(parts[0] / slope, np.unique((edges - course[0]) / slope))


def _unwrapped(value: Node, edges: Floats) -> tuple[Node, Floats]:
    """From within a look-up's limits, checks and rounding: a number, and where it may bring the value to an edge."""
    while True:
        kind, numbers = value.operation, [part.constant for part in value.parts if part.constant is not None]
        if kind == "require" and not value.payload.whole:
            edges = np.append(edges, [each for each in (value.payload.low, value.payload.high) if abs(each) < LARGEST])
        elif kind == "floor":
            edges = np.concatenate([np.ceil(edges), np.floor(edges) + 1])
        elif kind == "add" and numbers:
            edges = edges - numbers[0]
        elif not (kind in ("min", "max") and numbers):
            return value, edges
        value = next(part for part in value.parts if part.constant is None)

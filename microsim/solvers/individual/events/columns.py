"""The part of a chart's lowering that lays out what each person keeps, and the tables that spells share."""

from __future__ import annotations

import functools
import itertools
import math
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from microsim.form import checks
from microsim.form.evaluation import in_order
from microsim.form.names import Own, Purpose
from microsim.form.nodes import CYCLE, ONE, Node, Variable, leaf, total
from microsim.solvers.individual.events import own_curves, routes, tables
from microsim.solvers.individual.events.chart import Chart
from microsim.solvers.individual.events.spells import Amount, Fork, Key, parts_of
from microsim.solvers.individual.hazards import threshold_of
from microsim.solvers.individual.kernel.spells import NONE
from microsim.solvers.individual.lowering import IndividualCode
from microsim.solvers.machine.lowering import Maker, Shape


class Columns(IndividualCode):
    def __init__(self, chart: Chart) -> None:
        self.chart, self.cycles = chart, chart.program.cycles
        self.flaws: list[int] = []  # The tables that say which parameter sets must go cycle by cycle.
        self._tables: dict[object, int] = {}
        self._aside: dict[object, int] = {}
        self.lifelong = {move: leaf("attribute", Own("order of {}", move)) for move in _lifelong(chart)}
        self.before, self.after = routes.moves_before(chart), routes.moves_after(chart)
        self.own = dict(self._own_columns())
        rises = [each.timed for spell in chart.spells.values() for each in spell.hazards if each.on_own_curve]
        parts = dict.fromkeys(x for rise in rises for x in own_curves.lasting_parts(rise) if x not in self.own)
        self._of_curves = {x: leaf("attribute", Own("part {} of a curve", i)) for i, x in enumerate(parts)}
        self.own |= self._of_curves
        self.kept_over = {
            hazard.move: threshold_of(hazard.move)
            for key, spell in chart.spells.items()
            for hazard in spell.hazards
            if hazard.move in self.before[key]
        }
        self.lifelong = {move: kept for move, kept in self.lifelong.items() if move in self.kept_over}
        # A loose variable changes in a copy, since the trace begins from its own column.
        self._copies = {
            leaf("variable", x): leaf("variable", Variable(Own("present {}", x.name), x.size))
            for x in in_order(x.payload for x in chart.loose)
        }
        kept = [*self.own.values(), *self.lifelong.values(), *chart.bands.columns, *self._copies.values()]
        super().__init__(chart.program, kept + [own_curves.PROBE] * bool(rises))

    def may_be_impossible(self, target: Node) -> bool:
        return target in self._of_curves.values()

    def in_place(self, node: Node, once: bool) -> int | None:
        """The probe's column serves as a register, whatever the depth."""
        return ~self.columns[node] if node is own_curves.PROBE else super().in_place(node, once)

    def thresholds(self) -> dict[Purpose, tuple[Node, Node]]:
        """Only those that can outlast a spell are kept."""
        return self.kept_over

    def _own_columns(self) -> Iterable[tuple[Node, Node]]:
        """What is worked out once for each person, with where it is kept: factors, and the rows of tables."""
        factors: dict[Node, None] = {}
        shapes: dict[tuple[Variable, ...], None] = {}
        for spell in self.chart.spells.values():
            within = [each for visit in spell.visits.values() for each in parts_of(visit)]
            amounts = [*itertools.chain(*spell.amounts.values(), *(way.amounts for way in spell.ways))]
            amounts += [each for each in within if isinstance(each, Amount)]
            ends = [pair[:2] for each in within if isinstance(each, Fork) for pair in each.branches]
            factors |= dict.fromkeys(each.factor for each in amounts)
            factors |= dict.fromkeys(as_factor(each.factor) for each in spell.hazards)
            roots = [*ends, *([each.amount] for each in amounts)]
            roots += [[each.timed] for each in spell.hazards if not each.on_own_curve]
            seconds = [*(each.second for each in amounts), *(each.second for each in spell.hazards)]
            roots += [[each.timed] for each in seconds if each]
            factors |= dict.fromkeys(as_factor(each.factor) for each in seconds if each)
            shapes |= dict.fromkeys(tables.lasting_in(*each) for each in roots)
        for position, node in enumerate(each for each in factors if each is not ONE):
            yield node, leaf("attribute", Own("factor {}", position))
        for position, shape in enumerate(each for each in shapes if len(each) > 1):
            yield _row(shape), leaf("variable", Variable(Own("row {}", position), Shape(shape, False).rows))

    def _resting_on(self, variables: Collection[Node]) -> list[tuple[Node, Node]]:
        """Those of the person's own columns that change with these, and their values."""
        return [(kept, node) for node, kept in self.own.items() if not node.leaves.isdisjoint(variables)]

    def _table(self, identity: object, cells: int, maker: Maker, *roots: Node, count: int = 1) -> int:
        """The identity settles what it holds, in this strategy and in any other."""
        if identity not in self._tables:
            numbers = self.made_tables(count + 1, cells, maker, roots, (Chart, identity))
            self._tables[identity] = numbers[0]
            self.flaws.append(numbers[-1])
        return self._tables[identity]

    def _cells(self, lasting: Sequence[Variable]) -> int:
        return math.prod(each.size for each in lasting) * (self.cycles + 1)

    def _row_column(self, lasting: tuple[Variable, ...]) -> int:
        return self.columns[self.own.get(_row(lasting), _row(lasting))] if lasting else NONE

    def _factor_column(self, factor: Node) -> int:
        return NONE if factor is ONE else self.columns[self.own[factor]]

    def _clock_column(self, index: int | None) -> int:
        return NONE if index is None else self.columns[self.chart.clocks[index].variable]

    def _set_aside(self, use: object, count: int) -> int:
        """The first of so many registers in a row, which serve nothing else."""
        if use not in self._aside:
            self._aside[use], self.register_count = self.register_count, self.register_count + count
        return self._aside[use]


@functools.lru_cache(1024)
def as_factor(factor: Node) -> Node:
    return checks.not_negative(factor, "a hazard", None)


@functools.lru_cache(256)
def _row(lasting: tuple[Variable, ...]) -> Node:
    strides = Shape(lasting, False).strides
    return total(leaf("variable", each) * stride for each, stride in zip(lasting, strides, strict=True))


def _lifelong(chart: Chart) -> list[Purpose]:
    """The moves whose hazard is the same function of the cycle in every spell."""
    found = Counter(
        replace(each, way=replace(each.way, amounts=(), key=Key((), ()), started=(), sets=()))
        for spell in chart.spells.values()
        for each in spell.hazards
    )
    everywhere = [each for each, count in found.items() if count == len(chart.spells) and CYCLE in each.timed.leaves]
    everywhere = [each for each in everywhere if not each.on_own_curve]
    changing = chart.bands.moving | chart.loose
    return [each.move for each in everywhere if changing.isdisjoint(each.timed.leaves | each.factor.leaves)]

"""Lowering a chart. The start is lowered as for any program, and then each spell becomes a stretch of instructions.

People wait in a queue for their spell. The stretches are run in turn, and again for as long as anyone is waiting.
"""

from __future__ import annotations

import functools
import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from microsim.form.nodes import CYCLE, ONE, ZERO, Node, Variable, where
from microsim.form.stages import Assign, Choice, Exit, Stages, Tally, assign
from microsim.solvers.individual.events import routes, tables
from microsim.solvers.individual.events.bands import DUE
from microsim.solvers.individual.events.chart import Chart
from microsim.solvers.individual.events.endings import Endings, Spending
from microsim.solvers.individual.events.given import is_timed, sized
from microsim.solvers.individual.events.spells import Amount, Fork, Key, Second, Spell, Visit, Way
from microsim.solvers.individual.instructions import endings, halving, slices, spells, visits
from microsim.solvers.individual.instructions.choices import NO_CHANCE
from microsim.solvers.individual.keeping import Keeping
from microsim.solvers.individual.kernel.spells import EARLIEST, LAST_EVENT, NONE, QUEUES, SINCE, UNTIL, WAY
from microsim.solvers.machine.instructions import Instruction
from microsim.solvers.machine.lowering import Array, Bound, Shape
from microsim.solvers.machine.random_numbers import key_of

_HISTORIES = 24  # The amounts in a spell's visits that are given a register each. The first are the commonest.


@dataclass
class Count:
    """A place in the kernel's counts, with a row of cycles for each combination of some lasting variables.

    It holds those who arrive less those who leave if it `lasts`, and otherwise the people in each cycle. They count by
    their own factors. `changes` are the levels that they leave and enter, by row if it has rows. With neither rows nor
    factors, the kernel notes only who starts there, and `flows` has the places of the ways in and out, each with its
    sign and its delay.
    """

    place: int
    lasting: tuple[Variable, ...]
    lasts: bool
    amounts: list[tuple[int, Node]] = field(default_factory=list)  # By slot.
    changes: list[tuple[Variable, int, int]] = field(default_factory=list)
    flows: list[tuple[int, int, int]] = field(default_factory=list)


class EventCode(Endings):
    def __init__(self, chart: Chart) -> None:
        self.counts: list[Count] = []
        self.count_cells = 0
        self.order = {key: position for position, key in enumerate(routes.in_order(chart))}
        self._stays: dict[Key, dict[int, Count]] = {key: {} for key in chart.spells}  # By stage.
        self._taken: list[tuple[Key, Way, Count]] = []
        self._waking: list[Instruction] = []
        self._worth = functools.cache(lambda amounts, lasting: list(self._find_worth(amounts, lasting)))
        super().__init__(chart)

    @property
    def stepped_cycles(self) -> int:
        return 0

    def _arranged(self, cycle: Stages, keeping: Keeping) -> Stages:
        return ()

    def lower(self) -> None:
        self.body(self.program.start + assign((copy, x) for x, copy in self._copies.items()))
        self.columns |= {x: self.columns[copy] for x, copy in self._copies.items()}
        unused = [(hazard, ZERO) for hazard, _ in self.kept_over.values()]
        self.body(assign([(DUE, ZERO)] if self.chart.bands.moving else []) + self.chart.bands.found(at_start=True))
        self.body(tuple(Assign((pair,)) for pair in [*((kept, node) for node, kept in self.own.items()), *unused]))
        self.stage = None
        self._queue_up()
        first = len(self.instructions)
        for key in self.order:
            self._spell(key, self.chart.spells[key])
        for origin, way, taken in self._taken:
            for key, sign in [(origin, -1), *[(way.key, 1)] * (not way.dead)]:
                for stage, count in self._stays[key].items():
                    count.flows.append((taken.place, sign, way.stage >= stage))
        self.emit(spells.Again(len(self.order), first))
        self.start_length, self.deepest = len(self.instructions), max(self.deepest, QUEUES + len(self.order))

    def _queue_up(self) -> None:
        chart = self.chart
        varying = [i for i in range(len(chart.variables)) if len({values[i] for values in chart.starts}) > 1]
        shape = Shape(tuple(chart.variables[i].payload for i in varying), False)
        queues = np.zeros(shape.rows, np.int32)
        for values, key in chart.starts.items():
            queues[sum(values[i] * stride for i, stride in zip(varying, shape.strides, strict=True))] = self.order[key]
        self.keyed = None
        self.find_rows(shape)
        self.emit(spells.QueueUp(self.fixed_table(queues)))

    def _spell(self, key: Key, spell: Spell) -> None:
        taking = self.emit(spells.Take(self.order[key], self.cycles))
        ways = {way: number for number, way in enumerate(spell.ways, 1)}
        onward = set().union(*(self.after[way.key] for way in ways if not way.dead))
        for alarm in spell.alarms:
            self._alarm(alarm, ways[alarm.way])
        if spell.waking:
            self.emit(endings.Wake(self.columns[DUE], ways[spell.waking]))
        # `Follow` and `Halve` stop at the others' events.
        hazards = sorted(spell.hazards, key=lambda each: bool(each.second) or each.on_own_curve)
        found = [self._hazard(key, hazard, ways[hazard.way], hazard.move in onward) for hazard in hazards]
        spending: list[Spending] = [each for each in found if each is not None]
        held = [each.places for each in spending] + [x.others for x in spending if isinstance(x, slices.SpendAlong)]
        if self.order[key] == 0:
            self._part(held)
        if spell.visits:
            self._visits(spell, ways)
        if any(is_timed(hazard.timed) or hazard.second for hazard in spell.hazards):
            self.emit(endings.Doubt())
        for hazard, spend in zip(hazards, found, strict=True):
            if isinstance(spend, halving.SpendOnCurve):
                self._read_curve(hazard, UNTIL, spend)
            elif spend is not None:
                self.emit(spend)
        for register in held:
            self.release(register)
        for stage, amounts in spell.amounts.items():
            if count := self._value(1, stage, [each for each in amounts if not each.second]):
                self._stays[key][stage] = count
            for each in amounts:
                if each.second:
                    self._accrue(stage, each, each.second)
        for way, number in ways.items():
            self._way(key, way, number)
        self.land(taking)

    def _part(self, registers: Sequence[int]) -> None:
        """Until here, in the first spell, strategies may be as one, unless something has been counted at the start."""
        if _counts_the_living(self.program.start):
            return
        self.emit(spells.Part())
        changing = [*itertools.chain(*self.kept_over.values()), *self.lifelong.values()]
        changing += [clock.variable for clock in self.chart.clocks]
        changing += [*self.chart.bands.columns, *self._copies]
        changing += [kept for kept, _ in self._resting_on(self.chart.bands.moving | self.chart.loose)]
        queues = {QUEUES + self.order[key] for key in self.chart.starts.values()} - {QUEUES}
        self.tables_before_parting, self.copied = (
            self.table_count,
            [
                *(("levels" if x.operation == "variable" else "attributes", self.columns[x]) for x in changing),
                *(("timing", column) for column in (LAST_EVENT, SINCE, UNTIL, WAY)),
                *(("selections", depth) for depth in (1, *queues)),
                *(("registers", register) for register in registers),
                ("weighed", EARLIEST),
            ],
        )

    def _accrue(self, stage: int, amount: Amount, second: Second) -> None:
        by_clock, lasting = self._slices(second.timed, second.clock), tables.lasting_in(amount.amount)
        by_cycle = self._slices(amount.amount * amount.weight, None)
        places, place = self._places(by_clock, second.timed, second.clock, stage), self._count(lasting, False, [amount])
        columns = self._row_column(lasting), self._factor_column(amount.factor), self.slots[amount.channel]
        self.emit(slices.Accrue(stage, by_clock, places, by_cycle, *columns, self.cycles, place.place))
        self.release(places)

    def _grouped(self, amounts: Iterable[Amount]) -> dict[tuple[tuple[Variable, ...], Node], list[Amount]]:
        """By their rows and factors, to be valued from running sums. Those that such sums might lose are watched."""
        groups: dict[tuple[tuple[Variable, ...], Node], list[Amount]] = {}
        for each in amounts:
            groups.setdefault((tables.lasting_in(each.amount), each.factor), []).append(each)
            if each.factor is not ONE and is_timed(timed := sized(each.amount)[1]):
                cells = self._cells(tables.lasting_in(timed))
                self._table(("spread", timed), cells, tables.spread(timed), timed, count=0)
        return groups

    def _count(self, lasting: tuple[Variable, ...], lasts: bool, amounts: Iterable[Amount]) -> Count:
        self.counts.append(
            Count(self.count_cells, lasting, lasts, [(self.slots[x.channel], x.amount) for x in amounts])
        )
        self.count_cells += self._cells(lasting)
        return self.counts[-1]

    def _find_worth(self, amounts: Iterable[Amount], lasting: tuple[Variable, ...]) -> Iterator[tuple[int, int, int]]:
        """For each group of four channels: the tables of numbers and of running sums, whose products are the weighted
        amounts. Many spells have the same sums.
        """
        groups: dict[int, dict[int, tuple[Node, Node]]] = {}
        for each in (each for each in amounts if each.channel.personal):
            group, place = divmod(self.slots[each.channel], 4)
            size, timed = sized(each.amount)
            if other := groups.setdefault(group, {}).get(place):
                size, timed = ONE, other[0] * other[1] + each.amount * each.weight
            groups[group][place] = size, timed if other else timed * each.weight
        for group, own in groups.items():
            sizes, sums = zip(*(own.get(place, (ZERO, ZERO)) for place in range(4)), strict=True)
            yield (
                group,
                self._table(sizes, 4, tables.in_fours(sizes, (), None), *sizes),
                self._table(
                    (sums, lasting), 4 * self._cells(lasting), tables.in_fours(sums, lasting, self.cycles), *sums
                ),
            )

    def _value(self, depth: int, stage: int, amounts: Iterable[Amount]) -> Count | None:
        """For each time that a spell meets a stage; or at depth 2, once for a way out of it.

        It gives the count that has neither rows nor factors, which every way has.
        """
        groups, plain = self._grouped(amounts), None
        if depth == 2:
            groups.setdefault(((), ONE), [])
        for (lasting, factor), own in groups.items():
            count, column = self._count(lasting, depth == 1, own), self._factor_column(factor)
            plain = count if (lasting, factor) == ((), ONE) else plain
            personal = self._worth(tuple(own), lasting)
            self.emit(
                spells.Span(depth, stage, self._row_column(lasting), column, self.cycles, count.place, bool(personal))
            )
            for group, numbers, sums in personal:
                self.emit(spells.Value(depth, group, numbers, sums, column != NONE))
        return plain

    def _way(self, key: Key, way: Way, number: int) -> None:
        leaving = self.emit(spells.Depart(number))
        levels = zip(self.chart.variables, key.values, way.key.values, strict=True)
        count = self._value(2, way.stage, way.amounts)
        assert count is not None
        count.changes += [(x.payload, a, b) for x, a, b in levels if a != b and x.payload.levels]
        self._taken.append((key, way, count))
        if way.sets:
            self._set_loose(way)
        for index in way.started:
            self.emit(spells.Restart(self._clock_column(index), *self.chart.clocks[index].ticks))
        if way is self.chart.spells[key].waking:
            self._find_bands_again()
        if not way.dead:
            self.emit(spells.Join(self.order[way.key]))
        self.land(leaving)

    def _set_loose(self, way: Way) -> None:
        for x, value in (pair for pair in way.sets if pair[0].payload.levels):
            count = self._count((x.payload,), False, [])
            count.changes += [(x.payload, old, int(value.payload)) for old in range(x.payload.size)]
            self.emit(spells.Span(2, way.stage, self.columns[x], NONE, self.cycles, count.place, False))
        if not way.dead:
            with self.one_depth_down(), self.one_depth_down():
                self.body(assign(way.sets) + assign(self._resting_on(dict(way.sets))))
            self.stage = None

    def _find_bands_again(self) -> None:
        """The instructions are the same for every spell."""
        if self._waking:
            for instruction in self._waking:
                self.emit(instruction)
            return
        first = len(self.instructions)
        with self.one_depth_down(), self.one_depth_down():
            self.body(self.chart.bands.found(at_start=False) + assign(self._resting_on(self.chart.bands.moving)))
        self._waking, self.stage = self.instructions[first:], None

    def _visits(self, spell: Spell, ways: dict[Way, int]) -> None:
        """One loop over the cycles in which anyone can have a visit."""
        self.emit(visits.Begin())
        chances = {stage: tuple(_chances_of(visit, ONE)) for stage, visit in spell.visits.items()}
        loop = self.emit(visits.Next(self._dates(tuple(itertools.chain(*chances.values())))))
        owed: list[visits.HandIn] = []
        for stage, visit in spell.visits.items():
            mask = self.allocate(False)
            present = self.emit(visits.Present(stage, self._dates(chances[stage]), mask))
            self._follow(visit, mask, owed, ways)
            self.land(present)
            self.release(mask)
        self.emit(visits.Jump(loop))
        self.land(loop)
        for each in owed:
            self.emit(each)

    def _dates(self, chances: tuple[Node, ...]) -> int:
        return self._table(("dates", chances), self.cycles // 2, tables.dates(chances), *chances)

    def _follow(self, visit: Visit, mask: int, owed: list[visits.HandIn], ways: dict[Way, int]) -> None:
        for (lasting, factor), own in self._grouped(each for each in visit if isinstance(each, Amount)).items():
            columns = self._row_column(lasting), self._factor_column(factor)
            self.emit(visits.Note(mask, *columns, self.cycles, self._count(lasting, False, own).place))
            for group, sizes, running in self._worth(tuple(own), lasting):
                history = NONE
                if columns == (NONE, NONE) and len(owed) < _HISTORIES:
                    owed.append(visits.HandIn(history := self._set_aside(len(owed), 1), group))
                self.emit(visits.Add(mask, group, history, sizes, running, *columns))
        if isinstance(last := visit[-1], Way):
            self.emit(visits.Stop(mask, last.stage, ways[last]))
        elif isinstance(last, Fork):
            numbers, taken = self.allocate(False) if last.purpose else NONE, self.allocate(False)
            purpose = key_of(last.purpose) if last.purpose else NO_CHANCE
            for position, (low, high, onward) in enumerate(last.branches):
                lasting = tables.lasting_in(low, high)
                cells = self._cells(lasting) if CYCLE in low.leaves | high.leaves else 1
                table = self._table(("limits", low, high), cells, tables.limits(low, high), low, high)
                branch = visits.Branch(purpose, not position, mask, numbers, table, self._row_column(lasting), taken)
                fork = self.emit(visits.Otherwise(mask, taken) if position and last.either else branch)
                self._follow(onward, taken, owed, ways)
                self.land(fork)
            self.release(numbers)
            self.release(taken)

    def is_flawed(self, bound: Bound, sets: range) -> bool:
        flaws: list[Array] = [bound.tables[number] for number in self.flaws]
        return any(each.item() if len(each) == 1 else each[sets.start : sets.stop].any() for each in flaws)


def _counts_the_living(stages: Stages) -> bool:
    if any(isinstance(stage, Exit) for stage in stages):
        return False
    bodies = [branch.body for stage in stages if isinstance(stage, Choice) for branch in stage.branches]
    return any(isinstance(stage, Tally) for stage in stages) or any(map(_counts_the_living, bodies))


def _chances_of(visit: Visit, reached: Node) -> Iterable[Node]:
    """Expressions that are all 0 in the cycles in which the visit does nothing."""
    if not isinstance(visit[0], Fork):
        yield reached
        return
    for low, high, onward in visit[0].branches:
        if (chance := where(reached, high - low, 0)).variables - reached.variables and reached.variables:
            yield reached  # Its table might be too large.
        else:
            yield from _chances_of(onward, chance)

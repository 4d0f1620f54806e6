"""The part of a chart's lowering that finds when a spell ends: by one of its hazards, or by an alarm."""

from __future__ import annotations

import math

import numpy as np

from microsim.form.nodes import ONE, Node, substitute
from microsim.solvers.individual.events import own_curves, tables
from microsim.solvers.individual.events.columns import Columns, as_factor
from microsim.solvers.individual.events.given import is_timed
from microsim.solvers.individual.events.spells import Alarm, Hazard, Key, Second
from microsim.solvers.individual.instructions import endings, halving, slices
from microsim.solvers.individual.kernel.slices import Join
from microsim.solvers.individual.kernel.spells import NONE, SINCE
from microsim.solvers.machine.random_numbers import key_of

Spending = endings.Spend | slices.SpendAlong | halving.SpendOnCurve


class Endings(Columns):
    def _hazard(self, key: Key, hazard: Hazard, way: int, outlasts: bool) -> Spending | None:
        """Finds when it brings its event. Gives the instruction that keeps what the spell used, if that is needed."""
        if hazard.on_own_curve:
            return self._halved(key, hazard, way, outlasts)
        if hazard.second:
            return self._followed(key, hazard, hazard.second, way, outlasts)
        node, stage, factor = hazard.timed, hazard.way.stage, self._factor_column(as_factor(hazard.factor))
        lasting, clock = tables.lasting_in(node), None if hazard.clock is None else self.chart.clocks[hazard.clock]
        if is_timed(node):
            form = node, clock.variable.payload if clock else None, self.cycles, factor != NONE
            table = self._table(("hazards", *form), 4 * self._cells(lasting), tables.hazards(*form), node, count=2)
        else:
            table = self._table(("hazard", node), 1, tables.single(node, tables.LEAST), node)
        kept = self._kept_columns(hazard)
        if hazard.move in self.lifelong:
            columns = self._row_column(lasting), factor, kept[0], self.columns[self.lifelong[hazard.move]], kept[1]
            room = self._set_aside(endings.Recall, 2)
            self.emit(endings.Recall(key_of(hazard.move), stage, table, *columns, room, way, hazard.rank))
            return None
        left = self._threshold(key, hazard)
        places = self._places(table, node, hazard.clock, stage) if is_timed(node) else self.allocate(False)
        if is_timed(node):
            self.emit(endings.Search(stage, table, factor, left, places, way, hazard.rank))
        else:
            self.emit(endings.Divide(stage, table, factor, left, places, way, hazard.rank))
        self.release(left)
        if outlasts:
            return endings.Spend(stage, table, factor, places, *kept)
        self.release(places)
        return None

    def _followed(self, key: Key, hazard: Hazard, second: Second, way: int, outlasts: bool) -> Spending | None:
        """The same for one that is on two clocks."""
        stage, factor, left = (
            hazard.way.stage,
            self._factor_column(as_factor(hazard.factor)),
            self._threshold(key, hazard),
        )
        table = self._slices(hazard.timed, hazard.clock, -math.inf if second.join == Join.LARGER else tables.LEAST)
        other, scale = (
            self._slices(second.timed, second.clock, tables.LEAST),
            self._factor_column(as_factor(second.factor)),
        )
        places = self._places(table, hazard.timed, hazard.clock, stage)
        others = self._places(other, second.timed, second.clock, stage)
        both = table, factor, places, other, scale, others, second.join
        self.emit(slices.Follow(stage, *both, left, way, hazard.rank))
        for register in (left,) if outlasts else (left, places, others):
            self.release(register)
        spend = slices.SpendAlong(stage, *both, *self._kept_columns(hazard))
        return spend if outlasts else None

    def _halved(self, key: Key, hazard: Hazard, way: int, outlasts: bool) -> Spending | None:
        """The same for one that is on each person's own curve."""
        stage, factor = hazard.way.stage, self._factor_column(as_factor(hazard.factor))
        left, places = (
            self._threshold(key, hazard),
            self._places(self.fixed_table(np.zeros(1)), ONE, hazard.clock, stage),
        )
        used, times = self._kept_columns(hazard) if outlasts else (NONE, NONE)
        probe, room = ~self.columns[own_curves.PROBE], self._set_aside(halving.Halve, halving.ROOM)
        after_probe = len(self.instructions) + 1
        halve = halving.Halve(stage, probe, places, 0, factor, left, used, room, way, hazard.rank, after_probe)
        self._read_curve(hazard, SINCE, halve)
        for register in (left,) if outlasts else (left, places):
            self.release(register)
        return halving.SpendOnCurve(places, 0, factor, used, times) if outlasts else None

    def _read_curve(self, hazard: Hazard, moment: int, taking: halving.Halve | halving.SpendOnCurve) -> None:
        """Works out the cumulative hazard at one end of the spell, for an instruction that takes it."""
        self.emit(halving.Probe(hazard.way.stage, ~self.columns[own_curves.PROBE], taking.places, moment))
        kept = {part: self.own[part] for part in own_curves.lasting_parts(hazard.timed)}
        with self.one_depth_down():
            for register in self.registers([substitute(own_curves.cumulative_hazard(hazard.timed), kept)]):
                self.emit(taking._replace(value=register))

    def _kept_columns(self, hazard: Hazard) -> tuple[int, int]:
        """How much of its threshold has been used, and how many before it."""
        kept = self.kept_over.get(hazard.move)
        return (self.columns[kept[0]], self.columns[kept[1]]) if kept else (NONE, NONE)

    def _threshold(self, key: Key, hazard: Hazard) -> int:
        left, kept = (
            self.allocate(False),
            self._kept_columns(hazard) if hazard.move in self.before[key] else (NONE, NONE),
        )
        self.emit(endings.Threshold(key_of(hazard.move), left, *kept))
        return left

    def _places(self, table: int, node: Node, clock: int | None, stage: int) -> int:
        """A register with each person's place in the table that holds this expression, as read at a stage."""
        places, ticks = self.allocate(False), () if clock is None else self.chart.clocks[clock].ticks
        columns = self._row_column(tables.lasting_in(node)), self._clock_column(clock)
        self.emit(endings.Place(places, table, *columns, sum(each < stage for each in ticks), len(ticks) or 1))
        return places

    def _slices(self, node: Node, index: int | None, least: float | None = None) -> int:
        clock = None if index is None else self.chart.clocks[index]
        counter, ticks = (clock.variable.payload, len(clock.ticks)) if clock else (None, 1)
        form = node, counter, ticks, self.cycles, least
        return self._table(("slices", *form), ticks * self._cells(tables.lasting_in(node)), tables.slices(*form), node)

    def _alarm(self, alarm: Alarm, way: int) -> None:
        ticks = () if alarm.clock is None else self.chart.clocks[alarm.clock].ticks
        turn = ticks.index(alarm.way.stage) if ticks else 0
        self.emit(endings.Ring(alarm.way.stage, self._clock_column(alarm.clock), alarm.value, len(ticks), turn, way))

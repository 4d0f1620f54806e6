"""Whether events are rare enough for going from one to the next to pay.

It is a rough reckoning, on a Markov chain whose states are the spells, each left at a steady rate.
"""

from __future__ import annotations

import functools
import math

import numpy as np

from microsim.form.evaluation import LANE_AXIS, Evaluation, Grid, Values, axis_of, single
from microsim.form.nodes import Node, leaf, number, substitute
from microsim.form.stages import Assign, descend
from microsim.solvers.individual.events.chart import Chart
from microsim.solvers.individual.events.given import is_timed
from microsim.solvers.individual.events.spells import Alarm, Key, Second
from microsim.solvers.individual.events.tables import lasting_in
from microsim.solvers.individual.kernel.slices import Join

# Nanoseconds, as measured: for a spell and each of its hazards; and cycle by cycle, for a person and each stage.
_SPELL, _HAZARD, _CYCLE, _STAGE = 11.0, 6.0, 1.0, 0.45
_PERSONAL = 1.5  # In a cycle, for a hazard that no one table holds.
_ON_CURVE = 12.0  # For each reading of a person's own curve.
_WAKING, _BANDS = 12.0, 2.5  # For finding bands again: at the end of a spell, and in a cycle.
_COMBINATIONS, _SAMPLE = 2**16, 256  # Of lasting levels. A risk score can read billions, and a sample then serves.


def pays(chart: Chart, values: Values) -> bool:
    spells, cycles = list(chart.spells), chart.program.cycles
    wakings = chart.bands.changes_in_a_cycle
    evaluation, places = _for_someone_typical(chart, values), {key: position for position, key in enumerate(spells)}
    rates, leaving = np.zeros((len(spells), len(spells))), np.zeros(len(spells))
    steady_rate = functools.cache(functools.partial(_steady_rate, chart, evaluation))
    for position, (key, spell) in enumerate(chart.spells.items()):
        own = [(each.way, steady_rate(each.factor, each.timed, each.clock, each.second)) for each in spell.hazards]
        for way, rate in own + [(each.way, _rate_of_alarm(each, key)) for each in spell.alarms]:
            leaving[position] += rate
            if not way.dead:
                rates[position, places[way.key]] += rate
    start = np.bincount([places[key] for key in chart.starts.values()], minlength=len(spells))
    stays = np.linalg.solve((np.diag(leaving + 1 / cycles) - rates).T, start)  # The cycles that are spent in each.
    costs = np.array([_SPELL + _HAZARD * len(spell.hazards) for spell in chart.spells.values()])
    curves = _ON_CURVE * np.array([sum(x.on_own_curve for x in spell.hazards) for spell in chart.spells.values()])
    costs += curves * (math.log2(cycles) + 3)
    skipping = np.minimum(leaving + 1 / cycles, 1) * costs + wakings * (costs + _WAKING)
    personal = [sum(bool(x.second) or not x.factor.static for x in spell.hazards) for spell in chart.spells.values()]
    stepping = _CYCLE + _STAGE * len(chart.stages) + _BANDS * bool(wakings) + _PERSONAL * np.array(personal)
    return bool(stays @ skipping < stays @ (stepping + 2 * curves))


def _for_someone_typical(chart: Chart, values: Values) -> Evaluation:
    """Their attributes come from random numbers that are all a half."""
    evaluation = Evaluation(values, chart.program.cycles)
    for stage in (each for each in descend(chart.program.start) if isinstance(each, Assign)):
        for target, value in (pair for pair in stage.values if pair[0].operation == "attribute"):
            if all(x.payload in values for x in value.leaves if x.operation == "cells"):  # And not from a file's rows.
                evaluation.done[target] = single(_mean(evaluation, value))
    return evaluation


def _mean(evaluation: Evaluation, node: Node) -> float:
    if math.prod(each.size for each in lasting_in(node)) > _COMBINATIONS:
        draw = np.random.RandomState(0)  # Its numbers are the same in every version of numpy.
        given = {x: evaluation(x) for x in node.leaves if x.operation == "attribute"}
        for each in lasting_in(node):
            given[leaf("variable", each)] = Grid((LANE_AXIS,), np.floor(draw.random_sample(_SAMPLE) * each.size))
        evaluation = Evaluation(evaluation.values, evaluation.cycles, given)
    with np.errstate(all="ignore"):
        return float(np.nan_to_num(evaluation(node).values).clip(-1e100, 1e100).mean())


def _steady_rate(
    chart: Chart, evaluation: Evaluation, own_factor: Node, timed: Node, clock: int | None, second: Second | None
) -> float:
    """The events in a cycle at risk, for a typical row of a hazard's table, from time 0 on."""
    factor = _mean(evaluation, own_factor)
    factor *= _mean(evaluation, second.timed) if second and second.join == Join.PRODUCT else 1
    if not timed.static:  # A regression can read more combinations of levels than memory could hold.
        timed = substitute(timed, {leaf("variable", each): number(each.size // 2) for each in lasting_in(timed)})
    if not is_timed(timed):
        return float(-np.expm1(-max(_mean(evaluation, timed) * factor, 0)))
    grid = evaluation(timed)
    axis = 0 if clock is None else grid.axes.index(axis_of(chart.clocks[clock].variable.payload))
    own = np.moveaxis(grid.values, axis, 0)
    with np.errstate(all="ignore"):
        own = np.nan_to_num(own.reshape(len(own), -1)[:, own[0].size // 2] * factor).clip(0, 40)
    left = np.exp(-np.pad(own, (0, max(chart.program.cycles - len(own), 0)), "edge").cumsum())
    return float((1 - left[-1]) / (1 + left[:-1].sum()))


def _rate_of_alarm(alarm: Alarm, key: Key) -> float:
    return 1.0 if alarm.clock is None else 1 / (alarm.value - (key.phases[alarm.clock] or 0))

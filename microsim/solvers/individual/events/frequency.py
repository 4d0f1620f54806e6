"""Whether events are rare enough for going from one to the next to pay.

It is a rough reckoning, on a Markov chain whose states are the spells, each left at a steady rate.
"""

from __future__ import annotations

import numpy as np

from microsim.form.evaluation import Evaluation, Values, axis_of
from microsim.solvers.individual.events.chart import Alarm, Chart, Hazard, Key
from microsim.solvers.individual.events.given import is_timed

# Nanoseconds, as measured: for a spell and each of its hazards; and cycle by cycle, for a person and each stage.
_SPELL, _HAZARD, _CYCLE, _STAGE = 11.0, 6.0, 1.0, 0.45
_WAKING, _BANDS = 12.0, 2.5  # For finding bands again: at the end of a spell, and in a cycle.


def pays(chart: Chart, values: Values) -> bool:
    spells, cycles = list(chart.spells), chart.program.cycles
    wakings = chart.bands.changes_in_a_cycle
    if any(not hazard.factor.static for spell in chart.spells.values() for hazard in spell.hazards):
        return wakings < 0.2  # Cycle by cycle, those would be worked out person by person.
    evaluation, places = Evaluation(values, cycles), {key: position for position, key in enumerate(spells)}
    rates, leaving = np.zeros((len(spells), len(spells))), np.zeros(len(spells))
    for position, (key, spell) in enumerate(chart.spells.items()):
        own = [(each.way, _steady_rate(chart, each, evaluation)) for each in spell.hazards]
        for way, rate in own + [(each.way, _rate_of_alarm(each, key)) for each in spell.alarms]:
            leaving[position] += rate
            if not way.dead:
                rates[position, places[way.key]] += rate
    start = np.bincount([places[key] for key in chart.starts.values()], minlength=len(spells))
    stays = np.linalg.solve((np.diag(leaving + 1 / cycles) - rates).T, start)  # The cycles that are spent in each.
    costs = np.array([_SPELL + _HAZARD * len(spell.hazards) for spell in chart.spells.values()])
    skipping = np.minimum(leaving, 1) * costs + wakings * (costs + _WAKING)
    return bool(stays @ skipping < stays.sum() * (_CYCLE + _STAGE * len(chart.stages) + _BANDS * bool(wakings)))


def _steady_rate(chart: Chart, hazard: Hazard, evaluation: Evaluation) -> float:
    """The events in a cycle at risk, for a typical row of its table, from time 0 on."""
    with np.errstate(all="ignore"):
        factor = np.nan_to_num(evaluation(hazard.factor).values).mean()
        if not is_timed(hazard.timed):
            return float(-np.expm1(-max(np.nan_to_num(evaluation(hazard.timed).values).mean() * factor, 0)))
        grid = evaluation(hazard.timed)
        axis = 0 if hazard.clock is None else grid.axes.index(axis_of(chart.clocks[hazard.clock].variable.payload))
        own = np.moveaxis(grid.values, axis, 0)
        own = np.nan_to_num(own.reshape(len(own), -1)[:, own[0].size // 2] * factor).clip(0, 40)
    left = np.exp(-np.pad(own, (0, max(chart.program.cycles - len(own), 0)), "edge").cumsum())
    return float((1 - left[-1]) / (1 + left[:-1].sum()))


def _rate_of_alarm(alarm: Alarm, key: Key) -> float:
    return 1.0 if alarm.clock is None else 1 / (alarm.value - (key.phases[alarm.clock] or 0))

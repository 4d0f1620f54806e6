"""Which spells lead to which, and so in what order they are run, and which thresholds have to outlast one."""

from __future__ import annotations

from collections.abc import Sequence

from microsim.form.names import Purpose
from microsim.solvers.individual.events.chart import Chart
from microsim.solvers.individual.events.spells import Key


def _onward(chart: Chart) -> dict[Key, list[Key]]:
    return {key: [way.key for way in spell.ways if not way.dead] for key, spell in chart.spells.items()}


def in_order(chart: Chart) -> list[Key]:
    """Each spell before those that it leads to, as far as circles allow."""
    onward, seen, finished = _onward(chart), set(), []
    stack = [(key, False) for key in chart.starts.values()]
    while stack:
        key, done = stack.pop()
        if done:
            finished.append(key)
        elif key not in seen:
            seen.add(key)
            stack += [(key, True), *((each, False) for each in onward[key])]
    return finished[::-1]


def _gathered(own: dict[Key, set[Purpose]], links: Sequence[tuple[Key, Key]]) -> dict[Key, set[Purpose]]:
    """Each spell's moves, with those of every spell that is linked to it, directly or not."""
    found, size = {key: set(moves) for key, moves in own.items()}, -1
    while size < (size := sum(map(len, found.values()))):
        for source, target in (*links, *reversed(links)):
            found[target] |= found[source]
    return found


def moves_after(chart: Chart) -> dict[Key, set[Purpose]]:
    """The moves that someone may be at risk of, in a spell or after it."""
    own = {key: {hazard.move for hazard in spell.hazards} for key, spell in chart.spells.items()}
    return _gathered(own, [(later, key) for key, each in _onward(chart).items() for later in each])


def moves_before(chart: Chart) -> dict[Key, set[Purpose]]:
    """The moves that someone may have been at risk of before a spell."""
    links = [(key, later) for key, each in _onward(chart).items() for later in each]
    own: dict[Key, set[Purpose]] = {key: set() for key in chart.spells}
    for key, later in links:
        own[later].update(hazard.move for hazard in chart.spells[key].hazards)
    return _gathered(own, links)

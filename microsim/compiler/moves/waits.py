"""Moves with `after`: a stay of a fixed number of whole cycles, which is a cohort model's chain of tunnel states."""

from __future__ import annotations

import math
from collections.abc import Sequence

from microsim.compiler.moves.clocks import elapsed_years
from microsim.form.names import Own
from microsim.form.nodes import ONE, ZERO, Node, Variable, leaf, where
from microsim.form.scope import Scope
from microsim.form.stages import Stages, assign, descend, writes
from microsim.language import syntax
from microsim.language.calendar import split_duration
from microsim.language.document import Text
from microsim.language.schema import Move

_ROUNDING = 1e-7  # Of a cycle. A wait that passes a whole number by no more is not rounded up.


class Wait:
    """The count of one origin of one move. `place` is the condition for being there."""

    def __init__(self, scope: Scope, name: Text, move: Move, place: Node, number: int) -> None:
        assert move.after is not None
        self.scope, self.name, self.move, self.place, self.after = scope, name, move, place, move.after
        most = scope.calendar.cycles
        if syntax.parse(split_duration(move.after)[0]).kind == "number":
            most = min(most, max(1, math.ceil(scope.calendar.years_in(move.after) / scope.calendar.years)))
        # Whole cycles there, this one included; and whether this is the stay that they were in at time 0.
        self.count = leaf("variable", Variable(Own("cycles of wait {}", number), most + 1, counts_cycles=True))
        self.first = leaf("variable", Variable(Own("first stay of wait {}", number), 2))
        self.variables = [self.count, *[self.first] * (move.elapsed is not None)]

    def due(self) -> Node:
        years = self.scope.years(self.after, personal=True)
        if self.first in self.variables:
            years -= where(self.first, elapsed_years(self.scope, self.name, self.move), 0)
        return self.count >= (years / self.scope.calendar.years - _ROUNDING).ceil().at_least(1)

    def restart(self) -> list[tuple[Node, Node]]:
        return [(variable, ZERO) for variable in self.variables]


def at_start(waits: Sequence[Wait]) -> Stages:
    return assign((wait.first, wait.place) for wait in waits if wait.first in wait.variables)


def before_steps(waits: Sequence[Wait]) -> Stages:
    """Stages that count this cycle for those who are in place."""
    later = {wait.count: (wait.count + ONE).at_most(wait.count.payload.size - 1) for wait in waits}
    return tuple(
        stage for wait in waits for stage in assign((x, where(wait.place, later.get(x, x), 0)) for x in wait.variables)
    )


def after_step(waits: Sequence[Wait], step: Stages) -> Stages:
    """Stages that clear the counts of those whom the step has taken elsewhere."""
    changed = {target for stage in descend(step) for target in writes(stage)}
    left = [wait for wait in waits if not changed.isdisjoint(wait.place.leaves)]
    return tuple(stage for wait in left for stage in assign((x, where(wait.place, x, 0)) for x in wait.variables))

"""Variables that count cycles. While one runs, its value follows from the moment at which it started.

An expression of one clock alone is tabulated by that clock. One that also reads the cycle or another clock cannot be,
so the clock is cut into *phases*, within each of which the expression does not depend on it.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from microsim.form.evaluation import Evaluation
from microsim.form.nodes import ZERO, Node, walk
from microsim.solvers.individual.events.given import Given


@dataclass(frozen=True)
class Clock:
    """`settings` are what each stage of the cycle that sets it sets it to, by the number of the stage."""

    variable: Node
    settings: Mapping[int, Node]

    @cached_property
    def advanced(self) -> Node:
        return (self.variable + 1).at_most(self.variable.payload.size - 1)

    @cached_property
    def ticks(self) -> tuple[int, ...]:
        """The stages that can advance it."""
        return tuple(stage for stage, node in self.settings.items() if self.advanced in walk([node]))

    def stops(self, given: Given) -> tuple[int, ...] | None:
        """The stages that clear it, for someone with these variables: none if it runs. None if it does neither."""
        found = {stage: given(node) for stage, node in self.settings.items()}
        if not set(found.values()) <= {ZERO, self.variable, self.advanced}:
            return None
        cleared = tuple(stage for stage, node in found.items() if node is ZERO)
        advancing = tuple(stage for stage, node in found.items() if node is self.advanced)
        return cleared if advancing == (() if cleared else self.ticks) else None


@lru_cache(1024)
def phases_for(node: Node, clock: Node) -> frozenset[int]:
    """The values of the clock at which the expression may change."""
    found: set[int] = set()
    seen, waiting = {node}, [node]
    while waiting:
        if (each := waiting.pop()).leaves == {clock} and each.operation != "running_total":
            grid = Evaluation({})(each)  # Without values, a matrix would not be converted.
            values = np.nan_to_num(np.reshape(grid.values, (clock.payload.size, -1)), nan=np.inf)
            found.update((1 + np.flatnonzero((values[1:] != values[:-1]).any(axis=1))).tolist())
        else:
            waiting += {part for part in each.parts if clock in part.leaves} - seen
            seen.update(each.parts)
    return frozenset(found)

"""What can happen at all in a program, at some values of the parameters, found without simulating.

Each variable's possible values are followed by themselves, over all cycles together, so the answer errs towards
"possible". That is quick whatever the size of the model.
"""

from __future__ import annotations

import math
from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from microsim.form.channels import Channel
from microsim.form.evaluation import Evaluation, Floats, Values, axis_of, differing, leaves_named
from microsim.form.nodes import CYCLE, ROUNDING, Node, Variable, total
from microsim.form.stages import Assign, Choice, Enter, Integrate, Program, Stages, Tally

_LARGEST = 2**21  # Cells. Anything may come of an expression that needs more.


class Possible:
    """values: for each variable, which of its values someone can have, dead or alive.
    channels: those to which something can be added.
    doubtful: whether someone might meet an impossible number.

    What was found for an `earlier` strategy of the same model is kept, unless it rests on a value that differs.
    """

    def __init__(
        self, program: Program, values: Values, dead: Collection[str], earlier: Possible | None = None
    ) -> None:
        self.cycles, self.dead = program.cycles, dead
        self.known, self.unknown = Evaluation(values, program.cycles), Evaluation(None)
        self._living: dict[Variable, NDArray[np.bool_]] = {}
        self._verdicts: dict[tuple[Node, tuple[bytes, ...]], tuple[bool, bool]] = {}
        if earlier and earlier.known.values is not None:
            stale = leaves_named(differing(values, earlier.known.values))
            self.known.done = {node: x for node, x in earlier.known.done.items() if node.leaves.isdisjoint(stale)}
            self._verdicts = {key: x for key, x in earlier._verdicts.items() if key[0].leaves.isdisjoint(stale)}
        self.values: dict[Variable, NDArray[np.bool_]] = {}
        self.channels: set[Channel] = set()
        self.doubtful, self.grown = False, True
        while self.grown:
            self.grown = False
            self._follow(program.stages, rates=False)

    def _held(self, variable: Variable) -> NDArray[np.bool_]:
        if variable not in self.values:
            self.values[variable] = np.full(variable.size, variable.counts_cycles)
            self.values[variable][0] |= not variable.levels  # A state gets its level from the start, and others are 0.
        return self.values[variable]

    def _among_living(self, node: Node) -> Floats | None:
        """All the values that an expression can have. NaN is any value, unless the expression is static."""
        if (
            math.prod(variable.size for variable in node.variables) * (self.cycles if CYCLE in node.leaves else 1)
            > _LARGEST
        ):
            return None
        grid = (self.known if node.static else self.unknown)(node)
        found: Floats = np.asarray(grid.values)
        for variable in node.variables:
            if variable not in self._living:
                self._living[variable] = np.array([level not in self.dead for level in variable.levels or [""]])
            living = self._held(variable) & self._living[variable]
            found = found if living.all() else found.compress(living, grid.axes.index(axis_of(variable)))
        return found

    def _can_happen(self, node: Node) -> bool:
        key = node, tuple(self._held(x.payload).tobytes() for x in node.leaves if x.operation == "variable")
        if key not in self._verdicts:
            found = self._among_living(node)
            is_doubtful = found is not None and node.static and bool(np.isnan(found).any())
            self._verdicts[key] = found is None or bool((found != 0).any()), is_doubtful
        can_happen, is_doubtful = self._verdicts[key]
        self.doubtful |= is_doubtful
        return can_happen

    def _follow(self, stages: Stages, rates: bool) -> None:
        for stage in stages:
            match stage:
                case Assign():
                    for target, value in stage.values:
                        if target.operation == "variable" and not self._held(target.payload).all():
                            self._assign(target.payload, self._among_living(value))
                case Tally():
                    self.channels |= {entry.channel for entry in stage.entries if self._can_happen(entry.amount)}
                case Choice():
                    for branch in stage.branches:
                        if self._can_happen(branch.probability):
                            self._follow(branch.body, rates)
                    if len(stage.branches) > 1 and not (rates or stage.exhaustive or self.doubtful or self.grown):
                        chances = self._among_living(
                            total(b.probability for b in stage.branches if b.probability.static)
                        )
                        self.doubtful = chances is not None and bool((chances > 1 + ROUNDING).any())
                case Enter() if self._can_happen(stage.people):
                    self._follow(stage.body, False)
                case Integrate():
                    self._follow(stage.body, True)

    def _assign(self, variable: Variable, found: Floats | None) -> None:
        held = self._held(variable)
        new = np.arange(variable.size) if found is None or np.isnan(found).any() else np.ravel(found).astype(int)
        self.grown |= not held[new].all()
        held[new] = True

"""Lowering a choice that is raced cycle by cycle: each branch's hazard is worked out, and taken from its threshold."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from microsim.form.evaluation import Evaluation
from microsim.form.names import Own, Purpose
from microsim.form.nodes import CERTAIN, LARGEST, ZERO, Node, Variable, leaf, walk
from microsim.form.stages import Branch, Choice
from microsim.solvers.individual.expressions import ExpressionCode
from microsim.solvers.individual.fusing import COSTLY
from microsim.solvers.individual.instructions import races, visits
from microsim.solvers.machine.lowering import Shape
from microsim.solvers.machine.random_numbers import key_of

FEW_AT_RISK = 10  # In `races.SAMPLE`. With no more than this, a costly hazard is quicker to work out for them alone.


class _Peeled(NamedTuple):
    """A hazard without the outer parts that `Race` sees to: who is at risk, its bounds, and the cycle's length."""

    core: Node
    guard: Node | None
    levels: int  # Of the guard's variable, as bits.
    bounds: list[float]


def threshold_of(move: Purpose) -> tuple[Node, Node]:
    """Where a person keeps how much of a threshold is used or left, and the number that they have used up."""
    return leaf("attribute", Own("threshold of {}", move)), leaf("variable", Variable(Own("thresholds of {}", move), 2))


def lower_race(code: ExpressionCode, choice: Choice) -> None:
    """Leaves pending those who take a branch."""
    peeled = [_peeled(code, branch.hazard or ZERO) for branch in choice.branches]
    guards = [_guard_worth_testing(code, each) for each in peeled]
    for_everyone = code.registers([each.core for each, guard in zip(peeled, guards, strict=True) if guard is None])
    for position, (branch, own, guard) in enumerate(zip(choice.branches, peeled, guards, strict=True), 1):
        race = _race(code, branch, position, own)
        if guard is None:
            code.emit(race._replace(hazard=next(for_everyone)))
        else:
            _either_way(code, race, own.core, guard)
    next(for_everyone, None)  # Which frees its last register.
    code.emit(races.Finish())


def _race(code: ExpressionCode, branch: Branch, position: int, peeled: _Peeled) -> races.Race:
    left, times = (code.columns[x] for x in threshold_of(branch.key))
    column = code.columns[next(iter(peeled.guard.leaves))] if peeled.guard else 0
    bounds = code.fixed_table(np.array(peeled.bounds))
    return races.Race(key_of(branch.key), 0, left, times, position, branch.rank, column, peeled.levels, bounds)


def _guard_worth_testing(code: ExpressionCode, peeled: _Peeled) -> Node | None:
    """A condition on levels outside which the hazard is 0, if it is costly to work out."""
    guard = peeled.core.guard or peeled.guard
    if guard is None or not guard.variables or not code.tabulated(guard):
        return None
    return guard if any(x.operation in COSTLY and not x.static for x in walk([peeled.core])) else None


def _either_way(code: ExpressionCode, race: races.Race, core: Node, guard: Node) -> None:
    """For those at risk alone if they are few just now, and otherwise for everyone. The two give the same bits."""
    shape, spread = Shape.of([guard]), code.allocate(False)
    holds = Evaluation(None).table(guard, shape.variables, False)[0, :, 0]  # NaN where that rests on more than levels.
    code.find_rows(shape)
    many = code.emit(races.AtRisk(code.fixed_table((holds != 0).astype(np.int32)), FEW_AT_RISK))
    with code.one_depth_down():
        for register in code.registers(
            [core.options[0] if core.guard is guard and not np.isnan(holds).any() else core]
        ):
            code.emit(races.Scatter(spread, register))
    code.emit(race._replace(hazard=spread))
    code.release(spread)
    done = code.emit(visits.Jump())
    code.land(many)
    for register in code.registers([core]):
        code.emit(race._replace(hazard=register))
    code.land(done)
    code.keyed = None


def _peeled(code: ExpressionCode, hazard: Node) -> _Peeled:
    guard, levels, bounds = None, -1, [-math.inf, math.inf, 1.0]
    while not code.tabulated(hazard):
        kind, parts, unchecked = hazard.operation, hazard.parts, bounds[:2] == [-math.inf, math.inf]
        if code.levels_kept(hazard) and guard in (None, hazard.guard):
            guard, levels, hazard = hazard.guard, code.levels_kept(hazard), parts[1]
        elif kind == "multiply" and unchecked and (parts[0].constant or 0) > 0:
            bounds[2], hazard = bounds[2] * parts[0].payload, parts[1]
        elif kind == "min" and unchecked and parts[1].constant == CERTAIN:
            hazard = parts[0]
        elif kind == "require" and hazard.payload.low <= 0 and hazard.payload.high >= LARGEST:
            # Anyone who is above it passes their threshold.
            bounds[:2], hazard = (max(bounds[0], hazard.payload.low), min(bounds[1], hazard.payload.high)), parts[0]
        else:
            break
    return _Peeled(hazard, guard, levels, bounds)

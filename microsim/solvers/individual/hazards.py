"""Lowering a choice that is raced cycle by cycle: each branch's hazard is worked out, and taken from its threshold."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from microsim.form.evaluation import Evaluation
from microsim.form.names import Own, Purpose
from microsim.form.nodes import CERTAIN, LARGEST, ZERO, Node, Variable, leaf, walk
from microsim.form.stages import Branch, Choice
from microsim.solvers.individual.expressions import ExpressionCode, as_bits
from microsim.solvers.individual.fusing import COSTLY
from microsim.solvers.individual.instructions import races, visits
from microsim.solvers.machine.lowering import Shape
from microsim.solvers.machine.random_numbers import key_of

# In `races.SAMPLE`. With no more at risk than this, a costly hazard or a cheap one is quicker for them alone.
FEW_IF_COSTLY, FEW_IF_CHEAP = 10, 6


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
    groups: dict[Node | None, list[tuple[Node, races.Race]]] = {}  # Those that have one guard share their arithmetic.
    for position, branch in enumerate(choice.branches, 1):
        peeled = _peeled(code, branch.hazard or ZERO)
        own = groups.setdefault(guard := _guard_worth_testing(code, peeled), [])
        opens = guard is next(iter(groups)) and not own
        own.append((peeled.core, _race(code, branch, position, peeled, opens)))
    for guard, own in groups.items():
        if guard is None:
            _emit_races(code, own)
        else:
            _either_way(code, own, guard)
    code.emit(races.Finish())


def _race(code: ExpressionCode, branch: Branch, position: int, peeled: _Peeled, opens: bool) -> races.Race:
    left, times = (code.columns[x] for x in threshold_of(branch.key))
    column = code.columns[next(iter(peeled.guard.leaves))] if peeled.guard else 0
    key, bounds = key_of(branch.key), code.fixed_table(np.array(peeled.bounds))
    return races.Race(0, key, 0, left, times, position, branch.rank, column, peeled.levels, bounds, opens)


def _emit_races(code: ExpressionCode, own: Sequence[tuple[Node, races.Race]]) -> None:
    for register, (_, race) in zip(code.registers([core for core, _ in own]), own, strict=True):
        code.emit(race._replace(depth=code.depth, hazard=register))


def _is_costly(cores: Sequence[Node]) -> bool:
    return any(x.operation in COSTLY and not x.static for x in walk(cores))


def _guard_worth_testing(code: ExpressionCode, peeled: _Peeled) -> Node | None:
    """A condition on levels outside which the hazard is 0, unless testing it takes as long as the hazard does."""
    for guard in (peeled.core.guard, peeled.guard):
        if guard and guard.variables and code.tabulated(guard) and (as_bits(guard) or _is_costly([peeled.core])):
            return guard
    return None


def _either_way(code: ExpressionCode, own: Sequence[tuple[Node, races.Race]], guard: Node) -> None:
    """For those at risk alone if they are few just now, and otherwise for everyone. The two give the same bits."""
    shape, few = Shape.of([guard]), FEW_IF_COSTLY if _is_costly([core for core, _ in own]) else FEW_IF_CHEAP
    holds = Evaluation(None).table(guard, shape.variables, False)[0, :, 0]  # NaN where that rests on more than levels.
    if levels := as_bits(guard):
        many = code.emit(races.AtRiskIn(code.columns[next(iter(guard.leaves))], levels, few))
    else:
        code.find_rows(shape)
        many = code.emit(races.AtRisk(code.fixed_table((holds != 0).astype(np.int32)), few))
    is_settled = not np.isnan(holds).any()
    with code.one_depth_down():
        _emit_races(code, [(x.options[0] if x.guard is guard and is_settled else x, race) for x, race in own])
    done = code.emit(visits.Jump())
    code.land(many)
    _emit_races(code, own)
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

"""Turning attributes that can take only a few values into variables.

Tables can then hold what reads them, and the solvers that follow combinations of levels can follow them too.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from microsim.form import nodes
from microsim.form.evaluation import LANE_AXIS, Evaluation, Grid
from microsim.form.names import Own
from microsim.form.nodes import Node, Variable, leaf
from microsim.form.rewriting import rewritten
from microsim.form.stages import Assign, Choice, Integrate, Measure, Program, Stage, Stages, Tally, descend

_ROWS = 65_535  # Combinations of levels over which an expression is worked out.


def narrowed(program: Program, most: int) -> Program:
    """The program, with a variable in place of each attribute that has up to so many values."""
    while True:  # One attribute may be set from another.
        starts, changes = _given(program.start), _given(program.cycle)
        # In continuous time, a move can be made any number of times in a cycle.
        rounds = most if any(isinstance(stage, Integrate) for stage in program.cycle) else program.cycles
        found = {
            target: values
            for target, own in starts.items()
            if (values := _few_values(target, own, changes.get(target, []), rounds, most))
        }
        found |= {x: v for x, own in changes.items() if x not in starts and (v := _few_values(x, own, [], 0, most))}
        if not found:
            return program
        program = _replaced(program, found)


def _given(stages: Stages) -> dict[Node, list[Node]]:
    """What each attribute is set to."""
    given: dict[Node, list[Node]] = {}
    for stage in descend(stages):
        for target, value in stage.values if isinstance(stage, Assign) else ():
            if target.operation == "attribute":
                given.setdefault(target, []).append(value)
    return given


def _few_values(target: Node, starts: Sequence[Node], changes: Sequence[Node], cycles: int, most: int) -> list[float]:
    """Every value that an attribute can have, if levels and its own values settle that and there are few; else none."""
    for node in (*starts, *changes):
        rows = np.prod([float(variable.size) for variable in node.variables])
        others = node.leaves - {target} if node in changes else node.leaves
        if rows > _ROWS or any(x.operation != "variable" for x in others):
            return []
    values = new = np.unique(np.concatenate([np.ravel(Evaluation(None)(node).values) for node in starts]))
    for _ in range(cycles * len(changes)):
        if not (len(new) and len(values) <= most and changes):
            break
        evaluation = Evaluation(None, given={target: Grid((LANE_AXIS,), new)})
        new = np.setdiff1d(np.concatenate([np.ravel(evaluation(node).values) for node in changes]), values)
        values = np.union1d(values, new)
        if not np.isfinite(new).all():
            return []
    return values.tolist() if len(values) <= most and np.isfinite(values).all() else []


def _replaced(program: Program, found: dict[Node, list[float]]) -> Program:
    variables = {x: leaf("variable", Variable(Own("value of {}", x.payload), len(own))) for x, own in found.items()}
    readings = {x: nodes.pick(variables[x].payload, values) for x, values in found.items()}

    def read(node: Node) -> Node:
        return node if node.leaves.isdisjoint(readings) else nodes.substitute(node, readings)

    def stored(target: Node, value: Node) -> tuple[Node, Node]:
        if target not in found:
            return target, read(value)
        # Past the last cycle, a value may be below all those that can be reached.
        return variables[target], (nodes.locate(nodes.array(found[target]), read(value)) - 1).at_least(0)

    def change(stage: Stage) -> Stages:
        match stage:
            case Assign():
                return (Assign(tuple(stored(*pair) for pair in stage.values)),)
            case Tally():
                return (Tally(tuple(replace(entry, amount=read(entry.amount)) for entry in stage.entries)),)
            case Measure():
                return (replace(stage, amount=read(stage.amount)),)
            case Choice():
                branches = tuple(
                    replace(each, probability=read(each.probability), hazard=each.hazard and read(each.hazard))
                    for each in stage.branches
                )
                return (replace(stage, branches=branches),)
        return (stage,)

    return rewritten(program, change)

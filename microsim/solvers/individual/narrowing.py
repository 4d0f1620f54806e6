"""Turning attributes that can take only a few values into variables, so that tables can hold what reads them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from microsim.form import nodes
from microsim.form.evaluation import Evaluation
from microsim.form.names import Own
from microsim.form.nodes import Node, Variable, leaf
from microsim.form.rewriting import rewritten
from microsim.form.stages import Assign, Choice, Measure, Program, Stage, Stages, Tally, descend
from microsim.solvers.machine.lowering import TABLE_ROWS, Shape

_FEW = 16


def narrowed(program: Program) -> Program:
    """The program, with a variable in place of each attribute that has few values."""
    given: dict[Node, list[Node]] = {}
    for stage in descend(program.stages):
        for target, value in stage.values if isinstance(stage, Assign) else ():
            if target.operation == "attribute":
                given.setdefault(target, []).append(value)
    found = {target: values for target, each in given.items() if (values := _few_values(each))}
    variables = {
        x: leaf("variable", Variable(Own("value of {}", x.payload), len(values))) for x, values in found.items()
    }
    readings = {x: nodes.pick(variables[x].payload, values) for x, values in found.items()}

    def read(node: Node) -> Node:
        return node if node.leaves.isdisjoint(readings) else nodes.substitute(node, readings)

    def stored(target: Node, value: Node) -> tuple[Node, Node]:
        if target not in found:
            return target, read(value)
        return variables[target], nodes.locate(nodes.array(found[target]), value) - 1

    def change(stage: Stage) -> Stages:
        match stage:
            case Assign():
                return (Assign(tuple(stored(*pair) for pair in stage.values)),)
            case Tally():
                return (Tally(tuple(replace(entry, amount=read(entry.amount)) for entry in stage.entries)),)
            case Measure():
                return (replace(stage, amount=read(stage.amount)),)
            case Choice():
                branches = tuple(replace(branch, probability=read(branch.probability)) for branch in stage.branches)
                return (replace(stage, branches=branches),)
        return (stage,)

    return rewritten(program, change) if found else program


def _few_values(expressions: list[Node]) -> list[float]:
    """Every value that these expressions can take, if levels alone settle that and there are few; otherwise none."""
    if not all(node.kinds <= {"variable"} and Shape.of([node]).rows <= TABLE_ROWS for node in expressions):
        return []
    values = np.unique(np.concatenate([np.ravel(Evaluation(None)(node).values) for node in expressions]))
    return values.tolist() if len(values) <= _FEW and np.isfinite(values).all() else []

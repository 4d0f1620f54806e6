"""The combinations of levels that people can reach, whatever the values of the parameters.

These are the states of the Markov model. They are found from the program, so the modeler never lists them.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from microsim import limits
from microsim.errors import InputError
from microsim.form.evaluation import LANE_AXIS, Evaluation, Floats, Grid, in_order
from microsim.form.nodes import Node, Variable, leaf, number, substitute, walk
from microsim.form.operations import OPERATIONS
from microsim.form.stages import Assign, Choice, Enter, Exit, Integrate, Program, Stages, descend
from microsim.solvers.machine.lowering import TABLE_CELLS, Shape

Codes = NDArray[np.int64]  # Each is one combination: its variables are the digits of a number in mixed radix.
NEWCOMER, NOBODY = np.zeros(1, np.int64), np.zeros(0, np.int64)
_WITH_CELLS = ("at", "locate", "running_total", "matrix", "quantile")


def too_many() -> InputError:
    return InputError(
        f"this model passes the limit of {limits.COHORT_STATES:,} combinations of levels that a cohort can be "
        "followed through. Use '--solver individual'."
    )


def union(groups: Iterable[Codes]) -> Codes:
    found: Codes = np.sort(np.concatenate([NOBODY, *groups]))
    found = found[np.diff(found, prepend=-1) != 0]
    if len(found) > limits.COHORT_STATES:
        raise too_many()
    return found


class Combinations:
    def __init__(self, program: Program) -> None:
        variables = in_order({*program.states, *(x.payload for x in program.leaves if x.operation == "variable")})
        if math.prod(variable.size for variable in variables) >= 2**63:
            raise too_many()
        self.strides = dict(zip(variables, Shape(variables, False).strides, strict=True))
        self._unknown = Evaluation(None)
        self._small_parts = functools.cache(self._find_small_parts)
        self._without_unknowns = functools.cache(self._find_without_unknowns)
        self._tables: dict[Node, tuple[Shape, Floats | None]] = {}

    def value(self, variable: Variable, codes: Codes) -> Codes:
        return codes // self.strides[variable] % variable.size

    def rows(self, shape: Shape, codes: Codes) -> Codes:
        """The row of each combination in a table of this shape."""
        found = np.zeros_like(codes)
        for variable, stride in zip(shape.variables, shape.strides, strict=True):
            found += self.value(variable, codes) * stride
        return found

    def known(self, node: Node, codes: Codes) -> Floats:
        """The node's value in each combination, or NaN where the levels alone do not settle it."""
        node = self._without_unknowns(node)
        if node not in self._tables:
            shape = Shape.of([node])
            table = self._unknown.table(node, shape.variables, False)[0, :, 0] if shape.rows <= TABLE_CELLS else None
            self._tables[node] = shape, table
        shape, table = self._tables[node]
        if table is not None:
            return table[self.rows(shape, codes)]
        given = {each: Grid((LANE_AXIS,), self.known(each, codes)) for each in self._small_parts(node)}
        given |= {leaf("variable", v): Grid((LANE_AXIS,), self.value(v, codes) * 1.0) for v in shape.variables}
        return np.broadcast_to(Evaluation(None, given=given)(node).values, codes.shape)

    def _find_small_parts(self, node: Node) -> list[Node]:
        """The largest that a table can hold, of a node that is too large for one, as with two tunnel states."""
        large = [each for each in walk([node]) if _is_large(each)]
        if any(each.operation in _WITH_CELLS for each in large):  # Their parts need not be single numbers.
            return []
        return [x for x in dict.fromkeys(x for each in large for x in each.parts) if x.parts and not _is_large(x)]

    def _find_without_unknowns(self, node: Node) -> Node:
        """A large node, with NaN for each part of it that the levels never settle. It may then be small."""
        if not _is_large(node):
            return node
        unknown = {x for x in self._small_parts(node) if np.isnan(self._unknown(x).values).all()}
        for each in walk([node]):
            is_strict = each.operation in OPERATIONS or each.operation == "require"
            if each.operation in ("parameter", "cycle") or (is_strict and not unknown.isdisjoint(each.parts)):
                unknown.add(each)
        unknown -= {each.selector for each in walk([node]) if each.operation == "where"}  # Both options may agree.
        return substitute(node, dict.fromkeys(unknown, number(math.nan)))

    def settled(self, roots: Sequence[Node], codes: Codes) -> list[Node]:
        """The nodes for these combinations alone: without the variables and conditions that are the same in all."""
        same: dict[Node, Node] = {}
        for each in walk(roots):
            if each.operation == "variable" or (each.operation == "where" and each.selector.variables):
                part = each.selector if each.parts else each
                values = self.known(part, codes)
                if (values == values[0]).all():
                    same[part] = number(float(values[0]))
        return [substitute(root, same) for root in roots]

    def paces(self, cycle: Stages) -> dict[Variable, int]:
        """For each counter of cycles, the most that it can rise in one cycle, if the levels alone settle that."""
        rises = {variable: 0.0 for variable in self.strides if variable.counts_cycles}
        for stage in descend(cycle):
            for target, value in stage.values if isinstance(stage, Assign) else ():
                if target.payload in rises:
                    small = Shape.of([target, value]).rows <= TABLE_CELLS
                    rises[target.payload] += (
                        np.maximum(self._unknown(value - target).values, 0).max() if small else np.nan
                    )
        return {variable: int(rise) for variable, rise in rises.items() if rise >= 1}

    def in_line(self, codes: Codes) -> Codes:
        """An order for these combinations in which the variable with most values changes fastest."""
        return np.argsort(codes % max(self.strides.values(), default=1), kind="stable")

    def split(self, choice: Choice, codes: Codes, rates: bool) -> tuple[list[Codes], NDArray[np.bool_]]:
        """The lanes from which each branch can be taken, and whether anyone can be left in a lane."""
        lanes, certain = [], np.full(len(codes), choice.exhaustive)
        for branch in choice.branches:
            chances = self.known(branch.probability, codes)
            lanes.append(np.flatnonzero(chances != 0))
            certain |= (chances == 1) & (not rates)
        return lanes, ~certain

    def assigned(self, stage: Assign, codes: Codes) -> Codes:
        result = codes.copy()
        for target, value in stage.values:
            if target.operation == "variable":
                change = self.known(value, codes).astype(np.int64) - self.value(target.payload, codes)
                result += change * self.strides[target.payload]
        return result

    def after(self, stages: Stages, codes: Codes, rates: bool = False) -> Codes:
        """The combinations that people in these can be in once they have been through the stages."""
        for stage in stages:
            match stage:
                case Assign():
                    codes = self.assigned(stage, codes)
                case Choice():
                    lanes, stay = self.split(stage, codes, rates)
                    taken = [(branch.body, codes[own]) for branch, own in zip(stage.branches, lanes, strict=True)]
                    onward = [self.after(body, own) for body, own in taken if len(own) or _has_entrants(body)]
                    codes = union([codes[stay], *onward])
                case Enter():
                    codes = union([codes, self.after(stage.body, NEWCOMER)])
                case Integrate():
                    codes = self.closure(stage.body, codes, rates=True)
                case Exit():
                    codes = NOBODY
        return codes

    def closure(self, stages: Stages, codes: Codes, rates: bool = False, rounds: int = -1) -> Codes:
        """Everything that going through the stages again and again can lead to."""
        seen = new = union([codes])
        while rounds:
            reached = union([self.after(stages, new, rates)])
            if not len(new := np.setdiff1d(reached, seen, assume_unique=True)):
                break
            seen, rounds = union([seen, new]), rounds - 1
        return seen


def _is_large(node: Node) -> bool:
    return math.prod(each.size for each in node.variables) > TABLE_CELLS


def _has_entrants(stages: Stages) -> bool:
    return any(isinstance(stage, Enter) for stage in stages)

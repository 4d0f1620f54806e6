"""Turning an impossible number that a solver met into words: what it is, where it was written and who met it."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from microsim.errors import InputError, Location
from microsim.form.evaluation import Evaluation, Values, one_set, single
from microsim.form.nodes import CYCLE, ROUNDING, Check, Node, passes
from microsim.form.stages import Choice, Program, Stage, reads


class ImpossibleNumber(InputError):
    """A probability above 1, a negative rate or the like, which someone met during a run.

    `parameter_set` is the position of the one at fault among those that ran together, and `circumstances` say who met
    it.
    """

    def __init__(
        self, problem: str, location: Location | None, circumstances: tuple[str, ...] = (), parameter_set: int = 0
    ):
        met = f" Met with {'; '.join(circumstances)}." if circumstances else ""
        super().__init__(f"{problem}.{met}", location)
        self.problem, self.circumstances, self.parameter_set = problem, circumstances, parameter_set

    def __reduce__(self) -> tuple[Any, ...]:
        return ImpossibleNumber, (self.problem, self.location, self.circumstances, self.parameter_set)

    def within(self, circumstance: str = "", first_set: int = 0) -> ImpossibleNumber:
        """The same error with one more circumstance.
        `first_set` turns a position in a batch into one in the whole run.
        """
        circumstances = (*self.circumstances, circumstance) if circumstance else self.circumstances
        return ImpossibleNumber(self.problem, self.location, circumstances, first_set + self.parameter_set)


def explain(root: Node, evaluation: Evaluation) -> tuple[str, Location | None] | None:
    """Why a node is NaN at one point: the innermost check that fails on the way to it."""
    nearest: tuple[Check, float] | None = None
    node: Node | None = root
    while node is not None:
        parts = node.parts
        if node.operation in ("where", "pick") and not math.isnan(chosen := float(evaluation(node.selector).values)):
            parts = (node.options[int(chosen if node.operation == "pick" else not chosen)],)
        elif node.operation == "require" and not passes(value := evaluation(parts[0]).values, node.payload).all():
            nearest = node.payload, float(np.ravel(value)[0])
        node = next((part for part in parts if np.isnan(evaluation(part).values).any()), None)
    if nearest is None:
        return None
    check, value = nearest
    if math.isnan(value):
        return f"{check.what} is not a number (NaN). Look for 0 / 0, or the log or root of a negative", check.location
    shown = np.datetime64(int(value), "D") if check.dated and math.isfinite(value) else f"{value:.10g}"
    return check.sentence.format(what=check.what, value=shown, rule=check.rule), check.location


def diagnose(
    program: Program, stage: Stage, values: Values, cycle: int, point: Mapping[Node, float]
) -> ImpossibleNumber:
    """The error for a stage that failed for someone with these levels, attributes and shared figures."""
    evaluation = Evaluation(values, given={node: single(value) for node, value in {**point, CYCLE: cycle}.items()})
    found = next(filter(None, (explain(node, evaluation) for node in reads(stage))), None)
    if found is None and isinstance(stage, Choice):
        taken: dict[str, float] = {}
        for branch in stage.branches:
            if (chance := float(evaluation(branch.probability).values)) > 0:
                taken[branch.name] = taken.get(branch.name, 0) + chance
        if sum(taken.values()) > 1 + ROUNDING:
            listed = ", ".join(f"{name} {chance:.10g}" for name, chance in taken.items())
            problem = f"the moves of the step '{stage.purpose[-1]}' total {sum(taken.values()):.10g}, over 1 ({listed})"
            found = f"{problem}. Lower them, state them as rates, or mark one with 'gives_way: true'", stage.location
    problem, location = found or ("an expression with a random number in it gave no finite number", None)
    circumstances = []
    if stage not in program.start:
        held = {node.payload: int(value) for node, value in point.items() if node.operation == "variable"}
        levels = [state.levels[held.get(state, 0)] for state in program.states]
        circumstances.append(f"level{'s' * (len(levels) > 1)} {', '.join(levels)}")
    if program.age is not None and np.ndim(age := evaluation(program.age).values) == 0 and np.isfinite(age):
        circumstances.append(f"age {float(age):.6g}")
    return ImpossibleNumber(problem, location, (*circumstances, f"cycle {cycle}", f"strategy '{program.strategy}'"))


def check_constants(program: Program) -> None:
    """What is written as an impossible number is a mistake, even where no strategy uses it."""
    evaluation = Evaluation({})
    for node in program.checks:
        if not node.kinds and np.isnan(evaluation(node).values).any() and (fault := explain(node, evaluation)):
            raise ImpossibleNumber(*fault)


def first_fault(node: Node, values: Values, evaluation: Evaluation | None = None) -> ImpossibleNumber | None:
    """Of an expression of parameters, in the first parameter set in which it is impossible."""
    if not (flawed := np.isnan((evaluation or Evaluation(values)).by_set(node))).any():
        return None
    parameter_set = int(flawed.argmax())
    problem, location = explain(node, Evaluation(one_set(values, parameter_set))) or ("a value is not a number", None)
    return ImpossibleNumber(problem, location, (), parameter_set)


def check_parameters(program: Program, values: Values, evaluation: Evaluation | None = None) -> None:
    """Refuses values that are impossible whoever is simulated, such as starting shares that total over 1."""
    evaluation = evaluation or Evaluation(values)
    for node in program.checks:
        if fault := first_fault(node, values, evaluation):
            raise fault.within(f"strategy '{program.strategy}'")

"""Where people can get to at the base values, found without simulating them."""

from __future__ import annotations

import numpy as np

from microsim.form.evaluation import Evaluation, Values
from microsim.form.faults import diagnose
from microsim.form.nodes import ROUNDING, Node, leaf
from microsim.form.stages import Assign, Choice, Enter, Integrate, Program, Stage, Stages, Tally, reads
from microsim.solvers.cohort.combinations import NEWCOMER, Codes, Combinations, union
from microsim.solvers.machine.lowering import TABLE_CELLS, Shape


class Reach:
    """Follows which combinations of levels people can be in, cycle by cycle, at the base values.

    Whatever depends on an attribute or on the population counts as possible.
    """

    def __init__(self, program: Program, values: Values) -> None:
        self.program, self.values, self.combinations = program, values, Combinations(program)
        self.evaluation, self.cycle, self.certain = Evaluation(values, program.cycles), 0, True
        self.tables: dict[Node, tuple[Shape, np.ndarray] | None] = {}
        self.flowing = False
        self.effort = 0  # Stages followed, each weighted by its combinations.

    def value(self, node: Node, codes: Codes) -> np.ndarray | None:
        if node not in self.tables:
            shape = Shape.of([node])
            known = node.static and shape.rows * (self.program.cycles if shape.timed else 1) <= 8 * TABLE_CELLS
            self.tables[node] = (
                (shape, self.evaluation.table(node, shape.variables, shape.timed)[..., 0]) if known else None
            )
        if (found := self.tables[node]) is None:
            return None
        return np.asarray(found[1][self.cycle * found[0].timed][self.combinations.rows(found[0], codes)])

    def after(self, stages: Stages, codes: Codes) -> Codes:
        for stage in stages:
            if not len(codes):
                break
            known = [self.value(node, codes) for node in reads(stage)] if isinstance(stage, Choice | Tally) else []
            self._refuse_impossible(stage, codes, [each for each in known if each is not None])
            if isinstance(stage, Choice):
                codes = self._chosen(stage, codes, known)
            elif isinstance(stage, Assign):
                codes = self._assigned(stage, codes)
            elif isinstance(stage, Enter):
                codes = union([codes, self.after(stage.body, NEWCOMER)])
            elif isinstance(stage, Integrate):
                codes, self.flowing = self.combinations.after((stage,), codes), True
                self.after(stage.body, codes)
                self.flowing = False
            else:
                codes = self.combinations.after((stage,), codes)
            self.effort += 100 + len(codes)
        return codes

    def _chosen(self, choice: Choice, codes: Codes, chances: list[np.ndarray | None]) -> Codes:
        lanes, stay = self.combinations.split(choice, codes, False)
        self.certain &= all(each is not None for each in chances)
        lanes = [own if chance is None else own[chance[own] > 0] for own, chance in zip(lanes, chances, strict=True)]
        stay &= sum(each for each in chances if each is not None) < 1 - 1e-13
        return union(
            [codes[stay], *(self.after(b.body, codes[own]) for b, own in zip(choice.branches, lanes, strict=True))]
        )

    def _assigned(self, stage: Assign, codes: Codes) -> Codes:
        for target, value in stage.values:
            if target.operation == "variable" and not value.kinds <= {"variable"}:  # It could be any level.
                self.certain, stride = False, self.combinations.strides[target.payload]
                cleared = codes - self.combinations.value(target.payload, codes) * stride
                return union(cleared + level * stride for level in range(target.payload.size))
        return self.combinations.assigned(stage, codes)

    def _refuse_impossible(self, stage: Stage, codes: Codes, known: list[np.ndarray]) -> None:
        limit = 1 + ROUNDING if isinstance(stage, Choice) and not self.flowing else float(np.finfo(float).max)
        if known and (flawed := ~(np.abs(np.sum(known, axis=0)) <= limit)).any():
            code = codes[flawed][:1]
            point = {leaf("variable", v): float(self.combinations.value(v, code)[0]) for v in self.combinations.strides}
            raise diagnose(self.program, stage, self.values, self.cycle, point)

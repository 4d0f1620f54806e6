"""The typical person, for whom a curve that reads the person is shown: each starting value is at its median."""

from __future__ import annotations

import numpy as np

from microsim.cohorts import patient_files
from microsim.cohorts.families.cohort import build_families
from microsim.cohorts.starting import CUMULATIVE_WEIGHTS
from microsim.compiler.checked import CheckedModel
from microsim.form.evaluation import Evaluation, Grid, Values, single
from microsim.form.nodes import CYCLE, Node
from microsim.form.scope import CLOCK
from microsim.form.stages import Assign, Choice, Program, Stages

_FAMILY_MEMBERS = 2_000


def median_row(model: CheckedModel) -> Values:
    """In place of the columns of a file of people, one row that has the median of each."""
    written = model.specification
    people = build_families(written, _FAMILY_MEMBERS, 1, []) if written.cohort.families else model.patients
    columns = {} if people is None else patient_files.as_values(people, written)
    row = {name: np.quantile(cells, 0.5, axis=0, method="lower", keepdims=True) for name, cells in columns.items()}
    return row | {CUMULATIVE_WEIGHTS: np.ones((1, 1))}


def typical_person(program: Program, values: Values, leaves: set[Node]) -> dict[Node, Grid]:
    """Their variables and attributes at time 0. Any of these `leaves` that the start does not set is 0."""
    medians = {"variable": 0, "attribute": 0, "shared": 0, "person": 0, "normal": 0, "uniform": 0.5}
    person = {x: single(medians[x.operation]) for x in program.leaves | leaves if x.operation in medians}

    def value(node: Node) -> float:
        return float(Evaluation(values, given=person | {CYCLE: single(0), CLOCK: single(0)})(node).values)

    def follow(stages: Stages) -> None:
        for stage in stages:
            if isinstance(stage, Assign):
                person.update({target: single(value(node)) for target, node in stage.values})
            elif isinstance(stage, Choice):
                reached = np.cumsum([value(branch.probability) for branch in stage.branches]) >= 0.5 - 1e-9
                follow(stage.branches[int(reached.argmax())].body if reached.any() else ())

    follow(program.start)
    return person

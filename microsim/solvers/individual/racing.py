"""Which choices are settled by thresholds, and which by a random number in each cycle.

For each move, a person draws a threshold from the standard exponential distribution. They make the move when its
summed hazard passes that, and then draw another. This gives the same probabilities as a number for each cycle, with two
gains. The cycles in which nothing happens can be skipped. And a small change in a hazard moves an event by a little,
instead of now and then cancelling it, so strategies stay far closer.

A number for each cycle is the cheaper where events are frequent and their chances are in tables. The choice rests on
the model's own course and base values alone, so that every strategy, analysis and parameter set simulates the same
lives.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from microsim.form import checks
from microsim.form.chances import rate_of
from microsim.form.evaluation import Values
from microsim.form.names import Purpose
from microsim.form.narrowing import narrowed
from microsim.form.nodes import ZERO, Node, where
from microsim.form.rewriting import pruned, recounted, rewritten
from microsim.form.stages import Choice, Program, Stage, Stages, descend
from microsim.solvers.individual.events.chart import Chart, Uncharted
from microsim.solvers.individual.events.frequency import pays

FEW = 16  # An attribute with no more values than this is quicker to follow as a variable.
FEWEST_CYCLES = 100  # With fewer, or with longer ones, there is too little to skip.
LONGEST_CYCLE = 0.3  # Years.


@dataclass(frozen=True)
class Racing:
    """`purposes` are those of the choices that are raced.
    `obstacle` says why cycles cannot be skipped, if it would pay.
    """

    purposes: frozenset[Purpose] = frozenset()
    skips: bool = False
    obstacle: Uncharted | None = None

    @classmethod
    def of(cls, strategies: Sequence[tuple[Program, Values]], years: float) -> Racing:
        """From every strategy's whole program and base values, and the length of a cycle."""
        programs = [program for program, _ in strategies]
        short = programs[0].cycles >= FEWEST_CYCLES and years <= LONGEST_CYCLE
        if any(program.interacts for program in programs):
            return cls(obstacle=Uncharted("people interact") if short else None)
        if not (short or any(x.operation == "attribute" for program in programs for x in program.leaves)):
            return cls()
        distinct = {replace(program, strategy=""): values for program, values in reversed(strategies)}
        courses = [narrowed(pruned(recounted(program, lambda entry: ())), FEW) for program in distinct]
        choices = [each for course in courses for each in descend(course.cycle) if isinstance(each, Choice)]
        choices = [each for each in choices if each.purpose[0] in ("step", "stopping")]
        every, obstacle = frozenset(each.purpose for each in choices), None
        try:
            charts = [Chart(raced(course, every)) for course in courses if short]
            if charts and all(map(pays, charts, distinct.values())):
                return cls(every, skips=True)
            obstacle = Uncharted("events come too often for skipping between them to pay") if short else None
        except Uncharted as error:
            obstacle = error
        # A chance that is worked out person by person costs no more as a hazard.
        personal = [each for each in choices if not all(branch.probability.static for branch in each.branches)]
        return cls(frozenset(each.purpose for each in personal), obstacle=obstacle)

    def applied(self, program: Program) -> Program:
        return raced(narrowed(program, FEW), self.purposes)


def _of_probability(probability: Node, offered: Node) -> Node:
    """The hazard that gives it, among those who are left once the earlier branches have been `offered`."""
    if probability.guard:
        return where(probability.guard, _of_probability(probability.options[0], offered), 0)
    hazard = rate_of(probability / (1 - offered).at_least(1e-12), 1)
    if offered is ZERO:
        return hazard
    return where(
        probability, where(checks.probability(offered + probability, "a total", None) >= -1, hazard, math.nan), 0
    )


def raced(program: Program, purposes: Collection[Purpose]) -> Program:
    """The program with these choices raced, and a hazard and a key on each of their branches."""

    def change(stage: Stage) -> Stages:
        if not (isinstance(stage, Choice) and stage.purpose in purposes):
            return (stage,)
        branches, offered = [], ZERO
        for position, branch in enumerate(stage.branches, 1):
            branch = replace(branch, key=(*stage.purpose, *(branch.key or [str(position)])))
            if branch.hazard is None:
                hazard = _of_probability(branch.probability, offered)
                offered += branch.probability
                branch = replace(branch, hazard=hazard, rank=position)
            branches.append(branch)
        return (replace(stage, branches=tuple(branches), raced=True),)

    return rewritten(program, change) if purposes else program

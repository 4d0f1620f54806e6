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
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace

from microsim.form import checks
from microsim.form.chances import rate_of
from microsim.form.evaluation import Values
from microsim.form.names import Purpose
from microsim.form.narrowing import narrowed
from microsim.form.nodes import ZERO, Node, where
from microsim.form.rewriting import pruned, recounted, rewritten
from microsim.form.stages import Choice, Program, Stage, Stages, descend, reads
from microsim.solvers.individual.events.chart import Chart, refuse_changing_attributes
from microsim.solvers.individual.events.frequency import pays
from microsim.solvers.individual.events.spells import Uncharted
from microsim.solvers.machine.lowering import fit_in_a_table

FEW = 16  # An attribute with no more values than this is quicker to follow as a variable.
FEWEST_CYCLES = 12  # With fewer there is too little to skip.
# Under so many cycles, charting more spells than this would take about as long as it saves on a million people.
MANY_CYCLES, FEW_SPELLS = 100, 60


@dataclass(frozen=True)
class Racing:
    """`purposes` are those of the choices that are raced.
    `obstacle` says why cycles cannot be skipped, if it would pay.
    """

    purposes: frozenset[Purpose] = frozenset()
    skips: bool = False
    obstacle: Uncharted | None = None

    @classmethod
    def of(cls, strategies: Sequence[tuple[Program, Values]]) -> Racing:
        """From every strategy's whole program and base values."""
        programs = [program for program, _ in strategies]
        cycles = programs[0].cycles
        if any(program.interacts for program in programs):
            return cls(obstacle=Uncharted("people interact") if cycles >= FEWEST_CYCLES else None)
        distinct = {replace(program, strategy=""): values for program, values in reversed(strategies)}
        courses = [narrowed(pruned(recounted(program, lambda entry: ())), FEW) for program in distinct]
        choices = [each for course in courses for each in descend(course.cycle) if isinstance(each, Choice)]
        choices = [each for each in choices if each.purpose[0] in ("step", "stopping")]
        every, obstacle = frozenset(each.purpose for each in choices), None
        try:
            if cycles >= FEWEST_CYCLES:
                _try_skipping([raced(course, every) for course in courses], distinct.values())
                return cls(every, skips=True)
        except Uncharted as error:
            obstacle = error
        # A chance that is worked out person by person costs no more as a hazard.
        personal = [each for each in choices if not fit_in_a_table(reads(each), cycles)]
        return cls(frozenset(each.purpose for each in personal), obstacle=obstacle)

    def applied(self, program: Program) -> Program:
        return raced(narrowed(program, FEW), self.purposes)


def _try_skipping(courses: Sequence[Program], values: Iterable[Values]) -> None:
    """Raises `Uncharted` unless it can be done and pays. What is quickest to find out comes first."""
    for course in courses:
        refuse_changing_attributes(course)
    for course, own in zip(courses, values, strict=True):
        if not pays(Chart(course) if course.cycles >= MANY_CYCLES else Chart(course, FEW_SPELLS), own):
            raise Uncharted("events come too often for skipping between them to pay")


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

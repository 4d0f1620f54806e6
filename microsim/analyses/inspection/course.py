"""Slips in where people can get to: a level that no one reaches, and an impossible number that someone may meet."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

from microsim.compiler.checked import CheckedModel
from microsim.errors import InputError
from microsim.form.possible import Possible
from microsim.language.slips import Slip
from microsim.solvers.interface import Solver

_EFFORT = 3_000_000  # A few seconds. Past it, the run itself is left to find an impossible number.


def possible_under(model: CheckedModel, strategy: str, continuous: bool, earlier: Possible | None = None) -> Possible:
    dead = [level for state in model.specification.states.values() for level in state.dead]
    return Possible(model.program(strategy, continuous), model.parameters.values(strategy), dead, earlier)


def course_slips(model: CheckedModel, ran_under: Solver | None = None) -> Iterator[Slip]:
    """Before a run, an impossible number that someone is sure to meet is raised.

    After one that met none, it is looked for only briefly, and only if other random numbers could have led to it.
    """
    reached: set[str] = set()
    continuous = ran_under.continuous if ran_under else model.continuous
    possible = None
    for strategy in model.strategies:
        possible = possible_under(model, strategy, continuous, possible)
        for state, held in possible.values.items():
            reached.update(itertools.compress(state.levels, held))
        if possible.doubtful and (ran_under is None or ran_under.is_random):
            yield from _impossible_number(model, strategy, continuous, has_run=ran_under is not None)
    for written in model.specification.states.values():
        for level in (level for level in written.levels if level not in reached):
            yield Slip(level.location, f"no one reaches the level '{level}'. Add a move to it, or remove it.")


def _impossible_number(model: CheckedModel, strategy: str, continuous: bool, has_run: bool) -> Iterator[Slip]:
    from microsim.solvers.cohort.combinations import NEWCOMER
    from microsim.solvers.cohort.reach import Reach

    program, reach = model.program(strategy, continuous), None
    try:
        reach = Reach(program, model.parameters.values(strategy))
        codes = reach.after(program.start, NEWCOMER)
        for reach.cycle in range(program.cycles):
            codes = reach.after(program.cycle, codes)
            if reach.effort > (_EFFORT / 30 / len(model.strategies) if has_run else _EFFORT):
                return
    except InputError as error:
        if reach is None or error.location is None:  # There are too many combinations to follow.
            return
        if reach.certain and not has_run:
            raise
        yield Slip(error.location, f"if anyone gets there, the run will stop: {error.message}")

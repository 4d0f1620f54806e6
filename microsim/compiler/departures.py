"""The levels that people are in when they die, by which a trace can count the living alone.

The dead keep their sex, say, so that state's trace includes them. Those who died in a level are taken from it.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from microsim.form.channels import Channel, Role
from microsim.form.nodes import among
from microsim.form.rewriting import rewritten
from microsim.form.stages import Entry, Exit, Program, Stage, Stages, tally
from microsim.language.schema import Specification

Kept = tuple[tuple[int, int], ...]  # The positions of a state and of one of its levels.


def levels_that_the_dead_keep(model: Specification) -> Kept:
    """The living levels of each state, if someone can die by another state.

    The first state with a dead level gives the number alive, so the last living level of any other is what is left.
    """
    states, kept = list(model.states.values()), list[tuple[int, int]]()
    mortal = [position for position, state in enumerate(states) if state.dead]
    for position, state in enumerate(states):
        living = [index for index, level in enumerate(state.levels) if level not in state.dead]
        if set(mortal) - {position}:
            kept += [(position, index) for index in (living if position == mortal[0] else living[:-1])]
    return tuple(kept)


def died_in(state: int, level: int, at_start: bool) -> Channel:
    """Those who are drawn dead are counted apart, since they are already missing from the first point of the trace."""
    return Channel.of(Role.DIED_IN, str(state), str(level), *["at the start"] * at_start)


def counting_departures(program: Program, kept: Kept) -> Program:
    def counted(stages: Stages, at_start: bool) -> Stages:
        entries = [Entry(died_in(*each, at_start), among(program.states[each[0]], [each[1]])) for each in kept]

        def change(stage: Stage) -> Iterator[Stage]:
            yield from tally(entries) if isinstance(stage, Exit) else ()
            yield stage

        return rewritten(replace(program, start=(), cycle=stages), change).cycle

    return (
        replace(program, start=counted(program.start, True), cycle=counted(program.cycle, False)) if kept else program
    )

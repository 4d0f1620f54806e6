"""For how long a person has been where a move starts from: the `entry` clock of a curve, and the count of a wait."""

import math
from typing import NamedTuple

from .expressions import UNITS, split_length


class Clock(NamedTuple):
    place: object = None  # As `Move.place` gives it.
    cycles: int = 0  # Counting the present one.
    has_elapsed: bool = False  # Whether it has run since before the model began.


def is_wait(move):
    return "after" in move.entry


def is_timed_from_entry(move):
    return "curve" in move.entry and move.entry.get("clock", "entry") == "entry"


def change_clocks(run, moves, change):
    """`change(clock, place)` gives the new clock. Someone who is not in `from` has none."""

    def changed(person):
        clocks = {move: change(person.clocks.get(move, Clock()), move.place(person)) for move in moves}
        running = {move: clock for move, clock in clocks.items() if clock.place}
        return person.but(clocks=person.clocks.without(moves).but(running))

    if moves:
        run.change_the_living(changed)


def start(run):
    moves = [move for move in run.model.moves if "elapsed" in move.entry]
    change_clocks(run, moves, lambda clock, place: Clock(place, 0, True))


def tick(run, moves):
    change_clocks(
        run,
        moves,
        lambda clock, place: clock._replace(cycles=clock.cycles + 1) if clock.place == place else Clock(place, 1),
    )


def end_broken_waits(run):
    """After each step. Someone who comes into `from` waits for the next cycle before their count begins."""
    change_clocks(run, run.model.waits, lambda clock, place: clock if clock.place == place else Clock())


def elapsed(scene, move, person):
    return scene.value(move.entry["elapsed"], person) if person.clocks.get(move, Clock()).has_elapsed else 0


def reading(scene, move, person):
    """The time, in years, at which the move's curve is read."""
    if not is_timed_from_entry(move):
        return scene.read({"start": "time", "age": "age"}[move.entry["clock"]], person)
    if scene.running_time is not None:  # Either everyone in `from` was there from the start, or time does not matter.
        return scene.running_time + elapsed(scene, move, person)
    return float((person.clocks[move].cycles - 1) * scene.model.timeline.cycle_length) + elapsed(scene, move, person)


def is_due(scene, move, person):
    amount, unit = split_length(move.entry["after"])
    cycle_length = scene.words["cycle_length"]
    years = scene.value(amount, person) * UNITS.get(unit, cycle_length) - elapsed(scene, move, person)
    return person.clocks.get(move, Clock()).cycles >= max(1, math.ceil(years / cycle_length - 1e-9))

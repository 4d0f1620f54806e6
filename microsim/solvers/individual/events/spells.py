"""What a chart is made of: spells, each with its hazards, amounts, visits and ways out."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

from microsim.errors import Location
from microsim.form.channels import Channel
from microsim.form.names import Purpose
from microsim.form.nodes import ONE, Node
from microsim.solvers.individual.kernel.slices import Join


class Uncharted(Exception):
    """Why a program has to go cycle by cycle."""

    def __init__(self, reason: str, location: Location | None = None) -> None:
        super().__init__(reason)
        self.location = location


@dataclass(frozen=True)
class Key:
    """What tells one spell from another. A clock's phase is the least value in it, or None while it stands at 0."""

    values: tuple[int, ...]
    phases: tuple[int | None, ...]


@dataclass(frozen=True)
class Second:
    """A further part of a hazard or an amount, which is read on another clock, or by the cycle if that is None."""

    timed: Node
    clock: int | None
    join: Join = Join.PRODUCT  # How it makes a hazard with the first part.
    factor: Node = ONE


@dataclass(frozen=True)
class Amount:
    """An entry whose amount is the product of a person's own factor and an expression that a table can hold."""

    channel: Channel
    factor: Node
    amount: Node
    weight: Node
    second: Second | None = None


@dataclass(frozen=True)
class Way:
    """Out of a spell, at a stage. The dead have a `key` too, for their levels."""

    stage: int
    amounts: tuple[Amount, ...]
    key: Key
    dead: bool
    started: tuple[int, ...]  # The clocks that start from 0.
    sets: tuple[tuple[Node, Node], ...] = ()  # New values for loose variables, from their old ones.


@dataclass(frozen=True)
class Hazard:
    move: Purpose
    rank: int
    factor: Node
    timed: Node
    clock: int | None  # The one that `timed` reads, in place of the cycle.
    second: Second | None
    way: Way

    @property
    def on_own_curve(self) -> bool:
        """Whether `timed` is the rise of one, which no table can hold."""
        return not self.timed.static


@dataclass(frozen=True)
class Alarm:
    """A certain event: when a clock reaches a value, or else the next time that the way's stage comes."""

    way: Way
    clock: int | None = None
    value: int = 0


@dataclass(frozen=True)
class Fork:
    """A choice within a visit. A branch is for the random numbers between its two running totals of probability."""

    purpose: Purpose | None  # None for conditions.
    branches: tuple[tuple[Node, Node, Visit], ...]
    either: bool  # Whether everyone takes one of just two.


Visit = tuple[Amount | Fork | Way, ...]  # A choice that has a random number for each cycle, such as a pathway.


@dataclass
class Spell:
    hazards: list[Hazard] = field(default_factory=list)
    alarms: list[Alarm] = field(default_factory=list)
    amounts: dict[int, list[Amount]] = field(default_factory=dict)  # These two are by stage.
    visits: dict[int, Visit] = field(default_factory=dict)
    waking: Way | None = None  # Back into the same spell, before a cycle in which a band may have changed.

    @property
    def ways(self) -> list[Way]:
        ends = [each for visit in self.visits.values() for each in parts_of(visit) if isinstance(each, Way)]
        ends += [self.waking] if self.waking else []
        return list(dict.fromkeys([*(each.way for each in self.hazards), *(each.way for each in self.alarms), *ends]))


def parts_of(visit: Visit) -> Iterator[Amount | Fork | Way]:
    for each in visit:
        yield each
        for _, _, onward in each.branches if isinstance(each, Fork) else ():
            yield from parts_of(onward)

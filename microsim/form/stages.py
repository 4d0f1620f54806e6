"""A strategy as a program: what happens to a person at the start and in each cycle, as a tree of stages.

There are seven kinds of stage. Every feature of the language is written in terms of them, so a solver that runs these
seven runs every model.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from microsim.errors import Location
from microsim.form.channels import Channel
from microsim.form.effort import spend
from microsim.form.names import Purpose
from microsim.form.nodes import ONE, ZERO, Node, Variable


@dataclass(frozen=True)
class Entry:
    """An amount that each person who gets here adds to a channel."""

    channel: Channel
    amount: Node
    weight: Node = ONE  # By cycle, such as a discount factor. It applies to the total and not to the series.


@dataclass(frozen=True)
class Tally:
    """Adds to channels: costs, QALYs and counts of events."""

    entries: tuple[Entry, ...]


@dataclass(frozen=True)
class Assign:
    """Gives variables, attributes or shared figures new values, all at once."""

    values: tuple[tuple[Node, Node], ...]


@dataclass(frozen=True)
class Measure:
    """Sums an amount over the living, for a shared figure, or over each person's relatives, for an attribute."""

    target: Node
    amount: Node


@dataclass(frozen=True)
class Branch:
    """One way out of a choice, such as a move or a test result. Its name, if it has one, appears in a story."""

    name: str
    probability: Node
    body: Stages
    rationed: bool = False  # As many people take it as expected, and no more.
    key: Purpose = ()  # Shared by the branches of one move, of which no one is offered two at once.
    # The same chance, stated apart from its competitors': the cycle's cumulative hazard. Of the branches whose hazards
    # bring an event in one cycle, the lowest rank is taken, and among those of rank 0 the earliest.
    hazard: Node | None = None
    rank: int = 0


@dataclass(frozen=True)
class Choice:
    """A person takes at most one branch, by one random number that belongs to the purpose."""

    purpose: Purpose
    branches: tuple[Branch, ...]
    exhaustive: bool = False  # The probabilities total 1, so everyone takes a branch.
    location: Location | None = None
    raced: bool = False  # Single people are taken through it by their branches' hazards: see `individual.racing`.

    def __hash__(self) -> int:
        """Without going down through the bodies, which is slow."""
        return hash((self.purpose, *(branch.probability for branch in self.branches)))


@dataclass(frozen=True)
class Enter:
    """New people arrive and go through the body."""

    purpose: Purpose
    people: Node
    body: Stages


@dataclass(frozen=True)
class Exit:
    """The person has died."""


@dataclass(frozen=True)
class Integrate:
    """A cycle's length of continuous time. The probabilities and amounts in the body are per year."""

    body: Stages


Stage = Tally | Assign | Measure | Choice | Enter | Exit | Integrate
Stages = tuple[Stage, ...]


@dataclass(frozen=True)
class Program:
    """One strategy. A person goes through `start` once, and then through `cycle` so many times or until they die."""

    strategy: str
    cycles: int
    states: tuple[Variable, ...]
    start: Stages
    cycle: Stages
    checks: tuple[Node, ...]  # Of parameters alone; they must hold whoever is simulated.
    population: Node | None
    age: Node | None

    @property
    def stages(self) -> Stages:
        return self.start + self.cycle

    @cached_property
    def channels(self) -> list[Channel]:
        tallies = [stage for stage in descend(self.stages) if isinstance(stage, Tally)]
        return list(dict.fromkeys(entry.channel for tally in tallies for entry in tally.entries))

    @cached_property
    def leaves(self) -> frozenset[Node]:
        stages = descend(self.stages)
        read = {node for stage in stages for node in reads(stage)}
        return frozenset(target for stage in stages for target in writes(stage)).union(*(node.leaves for node in read))

    @cached_property
    def interacts(self) -> bool:
        """Whether people affect one another through the whole population."""
        return any(
            isinstance(stage, Enter) or (isinstance(stage, Measure) and stage.target.operation == "shared")
            for stage in descend(self.stages)
        )


def when(condition: Node, body: Iterable[Stage]) -> Stages:
    """The body, for those who meet the condition."""
    stages = tuple(body)
    if condition is ZERO or not stages:
        return ()
    return stages if condition is ONE else (Choice(("",), (Branch("", condition, stages),)),)


def tally(entries: Iterable[Entry]) -> Stages:
    """A stage for the entries that add anything, or no stage if none does."""
    kept = tuple(entry for entry in entries if entry.amount is not ZERO)
    return (Tally(kept),) if kept else ()


def assign(values: Iterable[tuple[Node, Node]]) -> Stages:
    kept = tuple(values)
    return (Assign(kept),) if kept else ()


def descend(stages: Sequence[Stage]) -> list[Stage]:
    """Every stage, with those within branches and bodies."""
    found: list[Stage] = []
    waiting = list(reversed(stages))
    while waiting:
        found.append(stage := waiting.pop())
        if type(stage) is Choice:
            for branch in reversed(stage.branches):
                waiting += reversed(branch.body)
        elif type(stage) is Enter or type(stage) is Integrate:
            waiting += reversed(stage.body)
        if len(found) % 1024 == 0:  # Stages can be shared, so a small program may be a vast tree.
            spend(4 * 1024)
    spend(4 * (len(found) % 1024))
    return found


def reads(stage: Stage) -> list[Node]:
    """The expressions that a stage itself works out."""
    match stage:
        case Tally():
            return [node for entry in stage.entries for node in (entry.amount, entry.weight)]
        case Assign():
            return [value for _, value in stage.values]
        case Measure():
            return [stage.amount]
        case Choice():
            return [branch.probability for branch in stage.branches]
        case Enter():
            return [stage.people]
    return []


def writes(stage: Stage) -> list[Node]:
    """The variables, attributes and shared figures that a stage itself changes."""
    if isinstance(stage, Assign):
        return [target for target, _ in stage.values]
    return [stage.target] if isinstance(stage, Measure) else []

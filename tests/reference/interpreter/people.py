"""A person, a crowd of them, and the two ways in which chance can act on a crowd."""

import random
from functools import cached_property
from typing import NamedTuple


class Record(dict):
    """A mapping that is never changed, so that it can be part of a key."""

    @cached_property
    def digest(self):
        return hash(frozenset(self.items()))

    def __hash__(self):
        return self.digest

    def but(self, changes):
        return Record(self | changes)

    def without(self, keys):
        return Record({key: value for key, value in self.items() if key not in keys})


class Course(NamedTuple):
    """When a running treatment began. Only an entrant's begins in a step."""

    cycle: int = 0
    step: str | None = None


class Person(NamedTuple):
    levels: Record = Record()  # By state.
    starting_age: float = 0
    first_whole_cycle: int = 0
    attributes: Record = Record()
    courses: Record = Record()  # By treatment.
    stages_passed: Record = Record()  # By move.
    clocks: Record = Record()  # By move: see `clocks`.
    hazards: Record = Record()  # By partition.
    true_looks: Record = Record()  # Looks in a row that found a condition true, by step (or None) and condition.
    earlier: Record = Record()  # What `was` gives, by its argument.
    identity: object = None  # Only for people who are followed one at a time.

    def but(self, **changes):
        return self._replace(**changes)


class Crowd(dict):
    """How many people there are of each kind. Without a `population`, they total 1."""

    def add(self, person, number):
        self[person] = self.get(person, 0) + number

    def changed(self, change):
        crowd = Crowd()
        for person, number in self.items():
            crowd.add(change(person), number)
        return crowd


class EveryBranch:
    """Chance divides people among all that can befall them, which gives exact expected values."""

    def divide(self, number, chances):
        return [(result, number * chance) for result, chance in checked(chances).items() if chance > 0]

    def uniform(self):
        raise ValueError("this model draws from a continuous distribution, so it needs `people`")


class OneBranch:
    """Chance picks one thing to befall each person."""

    def __init__(self, seed):
        self.random = random.Random(seed)

    def divide(self, number, chances):
        return [(self.random.choices(list(chances), list(checked(chances).values()))[0], number)]

    def uniform(self):
        return self.random.random()


def checked(chances):
    if min(chances.values()) < -1e-9 or abs(sum(chances.values()) - 1) > 1e-9:
        raise ValueError(f"impossible chances: {chances}")
    return chances

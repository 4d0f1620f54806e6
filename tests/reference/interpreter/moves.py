"""A move: who can make it, and what it does to them."""

from dataclasses import dataclass

from .files import listed
from .people import Person


@dataclass(eq=False)
class Move:
    step: str
    name: str
    entry: dict
    model: object

    def __post_init__(self):
        self.names = (self.name, f"{self.step}.{self.name}")
        self.stages = self.entry.get("stages", 1)
        to = self.entry.get("to")
        self.pairs = {str(old): str(new) for old, new in to.items()} if isinstance(to, dict) else {}
        self.origins = list(self.pairs) or listed(self.entry.get("from"))
        self.destinations = [] if self.pairs else listed(to)
        # As (treatment, kind of ratio, ratio), in the order in which `treatments` defines them.
        self.effects = [
            (name, *ratio)
            for name, treatment in self.model.treatments.items()
            for target, effect in treatment.get("effects", {}).items()
            if target in self.names
            for ratio in effect.items()
        ]

    def starts_from(self, person):
        levels = person.levels.values()
        if self.origins:
            return any(level in levels for level in self.origins)
        return self.destinations[0] not in levels

    def is_open_to(self, scene, person):
        return self.starts_from(person) and scene.value(self.entry.get("when", 1), person)

    def new_levels(self, person):
        return self.destinations or [next(new for old, new in self.pairs.items() if old in person.levels.values())]

    def after(self, person):
        person = person.but(stages_passed=person.stages_passed.without([self]))
        return put_in_levels(self.model, person, self.new_levels(person))

    def stages_left(self, person):
        return self.stages - person.stages_passed.get(self, 0)

    def passing(self, person, stages):
        """The person, so many stages nearer to making the move."""
        passed = person.stages_passed.get(self, 0) + stages
        return person.but(stages_passed=person.stages_passed.but({self: passed})) if stages else person

    def is_reset_by(self, levels):
        """Any move to a level of the state that a staged move leaves from starts its stages again."""
        state_of = self.model.state_of
        return any(state_of[level] == state_of[self.origins[0]] for level in levels)


def read_moves(step, entries, model):
    return [Move(step, name, entry, model) for name, entry in entries.items()]


def put_in_levels(model, person, levels):
    person = person.but(
        levels=person.levels.but({model.state_of[level]: level for level in levels}),
        stages_passed=person.stages_passed.without([move for move in person.stages_passed if move.is_reset_by(levels)]),
    )
    # Of the dead, only their levels are ever read.
    return person if model.is_alive(person) else Person(levels=person.levels)

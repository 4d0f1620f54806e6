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
    group: object = None  # The matrix or partition that gives its chance.
    shared: tuple | None = None  # The name and the keys that it takes from that.

    def __post_init__(self):
        self.names, self.entries = (self.name, f"{self.step}.{self.name}"), [self.entry]
        if self.shared:
            name, entry = self.shared
            self.names = (name, f"{self.step}.{name}", *self.names)
            self.entries = [entry, {"category": entry.get("category", "events")} | self.entry]
        self.conditions = [entry["when"] for entry in self.entries if "when" in entry]
        self.settings = {name: source for entry in self.entries for name, source in entry.get("set", {}).items()}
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
            return not set(levels).isdisjoint(self.origins)
        return self.destinations[0] not in levels

    def place(self, person):
        """False out of `from`. Within it, what a clock belongs to: with pairs, each origin has its own."""
        return next((old for old in self.pairs if old in person.levels.values()), self.starts_from(person))

    def is_open_to(self, scene, person):
        return self.starts_from(person) and all(scene.value(when, person) for when in self.conditions)

    def new_levels(self, person):
        return self.destinations or [next(new for old, new in self.pairs.items() if old in person.levels.values())]

    def with_values_set(self, scene, person):
        values = {name: scene.value(source, person) for name, source in self.settings.items()}
        return person.but(attributes=person.attributes.but(values)) if values else person

    def after(self, scene, person):
        person = self.with_values_set(scene, person).but(stages_passed=person.stages_passed.without([self]))
        if "after" in self.entry:
            person = person.but(clocks=person.clocks.without([self]))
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


def put_in_levels(model, person, levels):
    person = person.but(
        levels=person.levels.but({model.state_of[level]: level for level in levels}),
        stages_passed=person.stages_passed.without([move for move in person.stages_passed if move.is_reset_by(levels)]),
    )
    # Of the dead, only their levels are ever read.
    return person if model.is_alive(person) else Person(levels=person.levels)

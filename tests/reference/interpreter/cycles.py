"""One strategy's run: the order of things within a cycle."""

from . import clocks, memory, treatments
from .continuous import flow_through_cycle
from .ledger import Ledger
from .model import questions
from .pathways import run_pathways
from .people import Crowd
from .rationing import refill
from .scene import Scene
from .starting import Starting, read_relatives
from .steps import take_step
from .valuing import read_level_outcomes, take_census, value_a_year


class Run:
    def __init__(self, model, chance, is_continuous):
        self.model, self.chance, self.is_continuous = model, chance, is_continuous
        self.timeline, self.ledger = model.timeline, Ledger(model)
        self.cycle, self.words = 0, model.timeline.words(0)
        self.crowd = Crowd()
        self.funds, self.places = {}, {}  # What is left of each budget, and of each test's capacity.
        self.asked_of_past = questions(model.read_anywhere, "was")
        self.starting = Starting(self)
        self.relatives = read_relatives(self.starting.patients)

    def go(self, people):
        self.crowd = self.starting.cohort(Scene(self), people)
        clocks.start(self)
        self.start_strategys_treatments()
        take_census(self.crowd, self.page(0), 0)
        for cycle in range(self.timeline.cycles):
            self.cycle, self.words = cycle, self.timeline.words(cycle)
            self.one_cycle()
        self.ledger.close()
        return self.ledger

    def one_cycle(self):
        end = self.cycle + 1
        memory.remember_start_of_cycle(self)
        refill(self)
        self.update_attributes()
        run_pathways(self)
        if self.is_continuous:
            flow_through_cycle(self)
        else:
            at_start, at_end = self.timeline.end_weights(self.cycle)
            early, late = self.timeline.discounted_to(self.cycle)
            self.value(early, at_start)
            memory.look(self)
            clocks.tick(self, self.model.waits)
            for step in self.model.steps:
                take_step(self, step)
            self.value(late, at_end)
        read_level_outcomes(self.end_of_cycle(), self.page(end))
        take_census(self.crowd, self.page(end), end)
        treatments.stop_at_end_of_cycle(self)
        memory.look(self)

    def start_strategys_treatments(self):
        scene, page = Scene(self), self.one_off_page(0)
        self.crowd = self.the_dead()
        for person, number in scene.living:
            self.crowd.add(treatments.start_strategys(scene, page, person, number), number)

    def update_attributes(self):
        for name, attribute in self.model.attributes.items():
            update = attribute.get("update")
            if update and self.cycle and self.cycle % self.timeline.whole_cycles(update.get("every", "1 cycle")) == 0:
                self.update_attribute(name, update["to"])

    def update_attribute(self, name, source):
        scene = Scene(self)
        self.change_the_living(
            lambda person: person.but(attributes=person.attributes.but({name: scene.value(source, person)}))
        )

    def value(self, point, share_of_cycle):
        if share_of_cycle:
            value_a_year(Scene(self), self.page(point, weight=share_of_cycle * self.words["cycle_length"]))

    def end_of_cycle(self):
        """Only in continuous time have `time` and `age` moved on since the cycle began, to its last moment."""
        last_moment = float((self.cycle + 1) * self.timeline.cycle_length) - 1e-11
        return Scene(self, time=last_moment if self.is_continuous else None)

    def page(self, point, **weights):
        return self.ledger.new_page(self.cycle, point * self.timeline.cycle_length, **weights)

    def one_off_page(self, point):
        return self.page(point, one_off_weight=1 if self.is_continuous else self.timeline.one_off_weight(point))

    def the_dead(self):
        return Crowd({person: number for person, number in self.crowd.items() if not self.model.is_alive(person)})

    def change_the_living(self, change):
        self.crowd = self.crowd.changed(lambda person: change(person) if self.model.is_alive(person) else person)

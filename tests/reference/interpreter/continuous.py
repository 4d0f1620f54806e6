"""One cycle in continuous time: the forward equations for the numbers of people, with all steps acting at once."""

import math
from collections import defaultdict

import numpy
from scipy.integrate import solve_ivp

from . import clocks
from .chances import after_effects, own_rate
from .jumps import MOMENT, smooth_pieces
from .ledger import Figure, Page
from .people import Crowd
from .scene import Scene
from .steps import admit
from .valuing import record_move, value_a_year


def flow_through_cycle(run):
    start, end = (float(point * run.timeline.cycle_length) for point in (run.cycle, run.cycle + 1))
    flow = Flow(run, start)
    for early, late in smooth_pieces(run, list(filter(run.model.is_alive, flow.people)), start, end):
        flow.make_certain_moves(early + 10 * MOMENT)
        flow.integrate(early, late)
        flow.make_leaps(late)


class Flow:
    def __init__(self, run, start):
        self.run, self.model = run, run.model
        moves, scene = run.model.moves, Scene(run, time=start)
        self.first_scene = Scene(run, time=start, crowd=run.crowd)
        self.arrivals = [move for move in moves if "entrants" in move.entry]
        self.people = list(run.crowd)
        for move in self.arrivals:
            self.people += self.entrants(Scene(run, step=move.step, time=start), Page(0, 0), move, 1)
        self.exits = {}  # For each kind of person that the cycle can lead to: each move, and what it makes of them.
        for person in self.people:
            if person not in self.exits:
                is_alive = self.model.is_alive(person)
                self.exits[person] = {
                    move: move.passing(person, 1) if move.stages_left(person) > 1 else move.after(scene, person)
                    for move in moves
                    if is_alive and move not in self.arrivals and move.starts_from(person)
                }
                self.people += self.exits[person].values()
        self.people = list(self.exits)
        self.names = self.names_counted()

    def entrants(self, scene, page, move, number):
        return admit(scene, page, move, number, self.first_scene).changed(
            lambda person: person.but(first_whole_cycle=0)
        )

    def names_counted(self):
        model = self.model
        entries = [*model.treatments.values(), *(entry for move in model.moves for entry in move.entries)]
        categories = {
            "events",
            "treatment",
            *model.costs,
            *(each["category"] for each in entries if "category" in each),
        }
        starts = [f"{name}_starts" for name in model.treatments]
        return ["life_years", "qalys", *model.outcomes, *starts, *(("cost", name) for name in sorted(categories))]

    def rates(self, scenes, person):
        partitioned = {}
        for partition in self.model.partitions if self.exits[person] else []:
            partitioned |= partition.rates(scenes[partition.step], person)
        return {
            move: partitioned[move] if move in partitioned else move.stages * own_rate(scenes[move.step], move, person)
            for move in self.exits[person]
            if move.is_open_to(scenes[move.step], person)
        }

    def scenes(self, time, crowd):
        return {step: Scene(self.run, step=step, time=time, crowd=crowd) for step in (None, *self.model.steps)}

    def leave(self, scenes, page, move, person, number):
        if move.stages_left(person) == 1:
            record_move(scenes[move.step], page, move, person, number)
        return self.exits[person][move]

    def settle(self, scenes, page, rates, person, number, crowd):
        """Adds people to `crowd`, after any moves whose rate is infinite, which are made at once."""
        certain = [move for move, rate in rates[person].items() if rate == math.inf]
        for move in certain:
            share = number / len(certain)
            self.settle(scenes, page, rates, self.leave(scenes, page, move, person, share), share, crowd)
        if not certain:
            crowd.add(person, number)

    def make_certain_moves(self, time):
        scenes, page, crowd = self.scenes(time, self.run.crowd), self.run.ledger.new_page(self.run.cycle, time), Crowd()
        rates = {person: self.rates(scenes, person) for person in self.people}
        for person, number in self.run.crowd.items():
            self.settle(scenes, page, rates, person, number, crowd)
        self.run.crowd = crowd

    def leaps(self, scenes, person):
        """The rise in each cumulative hazard at this very time. One that leaves no one behind is taken as 50."""
        found, years = {}, self.run.words["cycle_length"]
        for move in self.exits[person]:
            if "curve" in move.entry and move.is_open_to(scene := scenes[move.step], person):
                shape = self.model.curves[move.entry["curve"]].shape(scene, person)
                leap = shape.leap(clocks.reading(scene, move, person))
                found[move] = min(after_effects(scene, move, person, leap / years) * years, 50)
        return found

    def make_leaps(self, time):
        """Where a Kaplan-Meier curve steps down, those rises act as rates, in an instant in which nothing else does."""
        scenes = self.scenes(time, self.run.crowd)
        if any(any(self.leaps(scenes, person).values()) for person in self.run.crowd):
            self.solve(lambda part, values: self.change_per_year(time, values, leaping=True))

    def change_per_year(self, time, values, leaping=False):
        """How fast each kind of person grows in number, and then how fast each amount mounts up."""
        crowd = Crowd(zip(self.people, values.tolist(), strict=False))
        scenes, page, change = self.scenes(time, crowd), Page(self.run.cycle, time), Crowd()
        if not leaping:
            value_a_year(scenes[None], page)
        rates = {person: (self.leaps if leaping else self.rates)(scenes, person) for person in self.people}
        for person, number in crowd.items():
            for move, rate in rates[person].items() if math.inf not in rates[person].values() else []:
                change.add(person, -number * rate)
                moved = self.leave(scenes, page, move, person, number * rate)
                self.settle(scenes, page, rates, moved, number * rate, change)
        for move in [] if leaping else self.arrivals:
            scene = scenes[move.step]
            per_year = scene.value(move.entry["entrants"]) / scene.words["cycle_length"]
            for person, number in self.entrants(scene, page, move, per_year).items():
                self.settle(scenes, page, rates, person, number, change)

        amounts = defaultdict(float)
        for (name, _), tally in page.tallies.items():
            amounts[name] += tally.amounts
        discounts = [self.run.timeline.discount(kind, time) for kind in self.run.timeline.rates]
        discounted = [amounts[name] * discount for name in self.names for discount in discounts]
        return [*(change.get(person, 0) for person in self.people), *discounted]

    def integrate(self, early, late):
        """Time is a power of the variable that runs from 0 to 1, which tames a hazard that is infinite at time 0."""
        power = 6 if early == 0 and self.model.curves else 1
        earliest = early + 10 * MOMENT if power == 1 else 1e-100

        def just_inside(part, values):
            time = min(max(early + (late - early) * float(part) ** power, earliest), late - 10 * MOMENT)
            return numpy.multiply(self.change_per_year(time, values), (late - early) * power * part ** (power - 1))

        self.solve(just_inside)

    def solve(self, change):
        keys = [(name, self.run.cycle, kind) for name in self.names for kind in self.run.timeline.rates]
        values = numpy.array([self.run.crowd.get(person, 0) for person in self.people] + [0] * len(keys), float)
        precision = {"rtol": 1e-10, "atol": 1e-11 * self.model.population, "first_step": 1}
        solution = solve_ivp(change, (0, 1), values, method="DOP853", **precision)
        if not solution.success:
            raise ArithmeticError(solution.message)
        values = solution.y[:, -1].tolist()
        self.run.crowd = Crowd({person: number for person, number in zip(self.people, values, strict=False) if number})
        for key, amount in zip(keys, values[len(self.people) :], strict=True):
            self.run.ledger.figures[key] += Figure(amount)

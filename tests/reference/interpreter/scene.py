"""A scene is one moment of a run: the time, and everyone as they then are. Expressions are read in it."""

import functools
from fractions import Fraction
from statistics import NormalDist


class Scene:
    """`run` is the `cycles.Run`. `step` names the step of `transitions` that is looking, if one is."""

    def __init__(self, run, *, step=None, round=None, time=None, crowd=None):
        self.run, self.model, self.step = run, run.model, step
        self.crowd = run.crowd if crowd is None else crowd
        self.running_time = time  # Under the ode solver, time and age run on within a cycle.
        start = float(run.cycle * self.model.timeline.cycle_length)
        self.words = run.words | {"time": start if time is None else time, "round": round}
        self.answers = {}

    @functools.cached_property
    def living(self):
        return [(person, number) for person, number in self.crowd.items() if self.model.is_alive(person)]

    def value(self, source, person=None):
        return self.model.tree(source).value(self, person)

    def shares(self, shares, person):
        """A set of shares or conditions, in which `rest` takes what remains."""
        stated = {key: self.value(share, person) for key, share in shares.items() if share != "rest"}
        return {key: stated.get(key, 1 - sum(stated.values())) for key in shares}

    def read(self, name, person):
        model = self.model
        if name in model.state_of:
            return person.levels[model.state_of[name]] == name
        if name in model.attributes:
            return person.attributes[name]
        if name in model.treatments:
            return name in person.courses
        if name == "treated":
            return bool(person.courses)
        if name != "age":
            return self.words[name]
        if self.running_time is not None:
            return person.starting_age + self.running_time
        whole_cycles = max(0, self.run.cycle - person.first_whole_cycle)
        return exact_age(person.starting_age, whole_cycles, *model.timeline.cycle_length.as_integer_ratio())

    # The functions that `expressions.Question` leaves to the scene.

    def was(self, question, person):
        if question.subject in person.earlier:
            return person.earlier[question.subject]
        return question.argument(self, person)  # The cycle is only now starting.

    def cycles_in(self, question, person):
        looks = person.true_looks.get((self.step, question.subject), 0)
        if self.step is not None:
            return looks
        return looks // 2 + 1 if question.argument(self, person) else 0

    def years_in(self, question, person):
        return float(max(self.cycles_in(question, person) - 1, 0) * self.model.timeline.cycle_length)

    def total(self, question, person):
        return self.over_the_living(question, float)

    def count(self, question, person):
        return self.over_the_living(question, bool)

    def share(self, question, person):
        if "alive" not in self.answers:
            self.answers["alive"] = sum(number for _, number in self.living)
        return self.count(question, person) / self.answers["alive"] if self.answers["alive"] else 0

    def over_the_living(self, question, reading):
        if question not in self.answers:
            terms = (number * reading(question.argument(self, person)) for person, number in self.living)
            self.answers[question] = sum(terms)
        return self.answers[question]

    def relatives(self, question, person):
        if question not in self.answers:
            self.answers[question] = {other.identity for other, _ in self.living if question.argument(self, other)}
        return len(self.run.relatives.get(person.identity, set()) & self.answers[question])

    def uniform(self, question, person):
        return self.run.chance.uniform()

    def normal(self, question, person):
        return NormalDist().inv_cdf(self.run.chance.uniform())


@functools.lru_cache(maxsize=10_000)
def exact_age(starting_age, cycles, years, per_cycles):
    return float(Fraction(str(starting_age)) + Fraction(cycles * years, per_cycles))

"""A model that is being drawn, and the names that its later parts can use."""

import csv


class Draft:
    def __init__(self, family, random, folder):
        self.family, self.random, self.folder = family, random, folder
        self.model = {"name": f"A drawn model: {family}"}
        self.is_continuous = family == "ode"
        self.is_simulated = family in ("continuous", "relatives")
        self.is_slow = family not in ("closed", "population")  # For the reference, so these models are smaller.
        self.has_population = family == "population" or (family in ("ode", "attributes") and self.maybe("population"))
        self.interacts = self.has_population and self.maybe("interaction", 70)
        self.has_entrants = self.has_population and self.maybe("entrants", 45)
        self.reads_age = not (self.is_continuous and self.has_entrants)
        self.has_dates = self.maybe("dates")

        self.health, self.groups = ["well", "mild", "severe"], ["female", "male"]
        self.conditions = []  # Levels, treatments and definitions: true or false of a person.
        self.constants = []  # Between 0 and 1, and the same for everyone at all times.
        self.fractions = []  # Between 0 and 1, and depending on the person or the time.
        self.events = []  # What an outcome can count.
        self.cells = None  # A table, and the keys of its cells, for `set`.
        self.memories_left = {"ode": 1, "attributes": 2}.get(
            family, 3
        )  # Each `was` or `cycles_in` multiplies the kinds of people.

    def maybe(self, feature, percent=50):
        """Whether to use a feature. Its name is for the reader."""
        return self.random.randrange(100) >= 100 - percent

    def one_of(self, *choices):
        return choices[self.random.randrange(len(choices))]

    def some_of(self, choices, most):
        """At least one, in any order."""
        left = list(choices)
        return [left.pop(self.random.randrange(len(left))) for _ in range(self.between(1, min(most, len(left))))]

    def between(self, low, high):
        return self.random.randint(low, high)

    def number(self, low, high):
        """Never a round one, so that no result rests on how a tie is rounded."""
        return round(low + (high - low) * (self.between(0, 96) + 0.371) / 97, 5)

    def length(self, cycles):
        """So many cycles, as a length of time."""
        return self.one_of(f"{cycles} cycles", f"{cycles * self.cycle_amount} {self.cycle_unit}s")

    def section(self, key):
        return self.model.setdefault(key, {})

    def write(self, name, header, rows):
        self.folder.mkdir(parents=True, exist_ok=True)
        with open(self.folder / name, "w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows([header, *rows])
        return str(self.folder / name)

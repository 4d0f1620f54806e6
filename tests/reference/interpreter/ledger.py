"""The ledger holds every amount that a run counts, with enough beside each to bound its Monte Carlo error."""

import math
from collections import defaultdict
from dataclasses import dataclass


@dataclass(frozen=True)
class Figure:
    """An expected value, and bounds on how one person's part in it varies. All three are scaled to the population.

    The standard deviation of a sum is at most the sum of the standard deviations, however its terms are correlated.
    """

    mean: float = 0
    deviation: float = 0  # At least the standard deviation among people.
    reach: float = 0  # At least the furthest that one person can lie from the mean.

    def __add__(self, other):
        return Figure(self.mean + other.mean, self.deviation + other.deviation, self.reach + other.reach)

    def __mul__(self, factor):
        return Figure(self.mean * factor, self.deviation * abs(factor), self.reach * abs(factor))


def total(figures):
    return sum(figures, Figure())


@dataclass(slots=True)
class Tally:
    amounts: float = 0
    squares: float = 0
    lowest: float = 0
    highest: float = 0


class Page:
    """The amounts of one moment: they fall in `cycle`, are discounted from `time`, and are multiplied by `weight`."""

    def __init__(self, cycle, time, weight=1, one_off_weight=1):
        self.cycle, self.time, self.weight, self.one_off_weight = cycle, time, weight, one_off_weight
        self.tallies = defaultdict(Tally)

    def add(self, name, source, number, amount):
        """`number` people each have `amount`. No one is added twice under one name and source."""
        tally = self.tallies[name, source]
        tally.amounts += number * amount
        tally.squares += number * amount * amount
        tally.lowest, tally.highest = min(tally.lowest, amount), max(tally.highest, amount)

    def add_cost(self, category, source, number, amount):
        self.add(("cost", category), source, number, amount)


class Ledger:
    def __init__(self, model):
        self.model, self.pages = model, []
        self.figures = defaultdict(Figure)  # By name, cycle, and the kind of discounting or None.

    def new_page(self, *moment, **weights):
        self.pages.append(Page(*moment, **weights))
        return self.pages[-1]

    def close(self):
        population = self.model.population
        # The number of entrants varies too, so with them the second moment is not taken about the mean.
        is_closed = not any("entrants" in move.entry for move in self.model.moves)
        for page in self.pages:
            discounts = {kind: self.model.timeline.discount(kind, page.time) for kind in self.model.timeline.rates}
            for (name, _), tally in page.tallies.items():
                deviation = math.sqrt(max(0, population * tally.squares - is_closed * tally.amounts**2))
                figure = Figure(tally.amounts, deviation, population * (tally.highest - tally.lowest)) * page.weight
                for kind, discount in discounts.items():
                    self.figures[name, page.cycle, kind] += figure * discount
        self.pages = []

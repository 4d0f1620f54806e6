"""Lengths of time, the calendar, discounting, and the weight that each end of a cycle is given."""

import calendar
import datetime
import math
from fractions import Fraction

from .expressions import DAY, EPOCH, UNITS, day_number, split_length


class Timeline:
    """Times are fractions, so that twelve months are exactly a year."""

    def __init__(self, model):
        self.model = model
        time = model.document["time"]
        self.cycle_length = self.years(time["cycle"])
        self.cycles = None  # It can depend on the other strategies: see `horizon`.
        self.first_day = day_number(time.get("start"))
        self.discounting = model.document.get("discount", {})
        self.rates = {kind: self.discounting.get(kind, 0) for kind in (None, "costs", "effects")}
        self.rates |= {("costs", category): rate for category, rate in self.discounting.get("categories", {}).items()}
        counting = model.document.get("counting", "half")
        self.counting = counting if isinstance(counting, dict) else {"at": counting}

    def years(self, length):
        amount, unit = split_length(length)
        amount = Fraction(self.model.constant(amount)).limit_denominator(10**6)
        return amount * (self.cycle_length if unit == "cycle" else UNITS[unit])

    def whole_cycles(self, length):
        return round(self.years(length) / self.cycle_length)

    def date(self, cycle):
        first, months = EPOCH + datetime.timedelta(self.first_day), self.cycle_length * 12
        if months.denominator != 1:
            return first + datetime.timedelta(math.floor(cycle * self.cycle_length / DAY))
        year, month = divmod(first.year * 12 + first.month - 1 + cycle * int(months), 12)
        return datetime.date(year, month + 1, min(first.day, calendar.monthrange(year, month + 1)[1]))

    def words(self, cycle):
        """The names of the language that hold for a whole cycle."""
        words = {"cycle": cycle, "cycles": self.cycles, "cycle_length": float(self.cycle_length)}
        if self.first_day is not None:
            date = self.date(cycle)
            words |= {"date": (date - EPOCH).days, "year": date.year, "month": date.month}
            words["day_of_year"] = date.timetuple().tm_yday
        return words

    def selected_cycles(self, outcome):
        """Those that begin at or after `from`, and before `until`."""

        def has_reached(cycle, limit):
            if day_number(limit) is None:
                return cycle * self.cycle_length >= self.years(limit)
            return (self.date(cycle) - EPOCH).days >= day_number(limit)

        return [
            cycle
            for cycle in range(self.cycles)
            if ("from" not in outcome or has_reached(cycle, outcome["from"]))
            and not ("until" in outcome and has_reached(cycle, outcome["until"]))
        ]

    def discount(self, kind, years):
        """`kind` is `costs`, `effects`, `("costs", category)`, or None for no discounting."""
        rate = self.model.constant(self.rates[kind])
        years = math.floor(years) if self.discounting.get("stepped") else years
        return math.exp(-rate * years) if self.discounting.get("continuous") else (1 + rate) ** -float(years)

    def discounting_of(self, category):
        return ("costs", category) if ("costs", category) in self.rates else "costs"

    def discounted_to(self, cycle):
        """The points to which a cycle's start and its end are discounted."""
        shared = {"life_table": cycle, "midpoint": cycle + Fraction(1, 2)}.get(self.counting.get("at"))
        return (cycle, cycle + 1) if shared is None else (shared, shared)

    def point_weight(self, point):
        if self.counting.get("at") == "simpson":
            return simpson_weights(self.cycles)[point]
        return self.model.constant(self.counting["weights"], point=point, cycles=self.cycles)

    def one_off_weight(self, point):
        return self.point_weight(point) if self.counting.get("weigh_one_offs") else 1

    def end_weights(self, cycle):
        """The shares of a cycle that are valued at its start and at its end."""
        if "weights" not in self.counting and self.counting.get("at") != "simpson":
            return {"start": (1, 0), "end": (0, 1)}.get(self.counting.get("at"), (0.5, 0.5))
        return self.point_weight(cycle) - self.weight_before(cycle), self.weight_before(cycle + 1)

    def weight_before(self, point):
        """The part of a point's weight that goes to the cycle that ends there: what earlier points left unfilled."""
        weight = self.point_weight(point)
        if point == self.cycles:
            return weight
        return min(max(point - sum(map(self.point_weight, range(point))), 0), weight)


def simpson_weights(cycles):
    if cycles == 1:
        return [0.5, 0.5]
    pair, triple = (1 / 3, 4 / 3, 1 / 3), (3 / 8, 9 / 8, 9 / 8, 3 / 8)
    weights = [0]
    for first, *others in [pair] * (cycles // 2 - cycles % 2) + [triple] * (cycles % 2):
        weights[-1] += first
        weights += others
    return weights

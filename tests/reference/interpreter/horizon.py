"""The number of cycles, where `horizon` or `until_age` gives it."""

import math
from fractions import Fraction

from .cycles import Run
from .people import EveryBranch
from .scene import Scene


class LowestDraw(EveryBranch):
    def uniform(self):
        return 0


def cycles_needed(model):
    """By one strategy. All run for as long as the one that needs most."""
    time, timeline = model.document["time"], model.timeline
    if "cycles" in time:
        return int(time["cycles"])
    if "horizon" in time:
        return math.ceil(timeline.years(time["horizon"]) / timeline.cycle_length)
    run = Run(model, LowestDraw(), is_continuous=False)
    youngest = min(person.starting_age for person, share in run.starting.first_facts(Scene(run)).items() if share)
    years = Fraction(model.constant(time["until_age"]) - youngest).limit_denominator(10**6)
    return math.ceil(years / timeline.cycle_length)

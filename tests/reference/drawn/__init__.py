"""Random valid models. Each is small, so that the reference can run it, and uses many keys at once.

A `Draft` holds the model so far. `setting`, `people`, `course`, `care` and `outcomes` each add their keys to it, in
expressions from `phrases`, and `layers` then spreads it over files. `time_to_event` (with `curves`) and `accounting`
weave further keys into the whole.
"""

import os
from random import Random

from hypothesis import strategies

from . import accounting, care, course, layers, outcomes, people, setting, time_to_event
from .draft import Draft

# The kinds of model, and how many of each the seeded share has.
FAMILIES = {
    "closed": 12,  # Independent people, whom the cohort solver can list.
    "population": 10,  # Also entrants, budgets, capacities and people who interact.
    "ode": 10,
    "attributes": 8,  # Patient files and attributes with few values: exact for the reference, though not for `cohort`.
    "continuous": 4,  # Continuous ages and attributes, which the reference simulates.
    "relatives": 2,
}


def draw_model(family, random, folder):
    """A model as a dict. Any files that it names are written in `folder`."""
    draft = Draft(family, random, folder)
    for part in (setting, people, course, care, outcomes, layers, time_to_event, accounting):
        part.add_to(draft)
    return draft.model


def models(family, new_folder):
    """The Hypothesis strategy, which shrinks a failing model. `new_folder()` gives a place for each one's files."""
    return strategies.randoms(use_true_random=False).map(lambda random: draw_model(family, random, new_folder()))


def seeded_names():
    """Such as `ode-1-7`: a family, the seed and a count. MICROSIM_DRAWN_MODELS and MICROSIM_DRAWN_SEED change them."""
    usual = sum(FAMILIES.values())
    scale, seed = int(os.environ.get("MICROSIM_DRAWN_MODELS", usual)) / usual, os.environ.get("MICROSIM_DRAWN_SEED", 1)
    return [f"{family}-{seed}-{index}" for family, count in FAMILIES.items() for index in range(round(count * scale))]


def seeded_model(name, folder):
    return draw_model(name.split("-")[0], Random(name), folder / name) | {"name": name}


def seeded_models(folder):
    """The seeded share, as a list of dicts. Each states a `solver` that accepts it."""
    return [seeded_model(name, folder) for name in seeded_names()]

"""A course of treatment: its start, the waning of its effects, and its end."""

import math

from .files import listed
from .people import Course
from .valuing import count_outcomes


def start(scene, page, name, person, number, source):
    """`source` tells apart the places at which one person could start it."""
    if name in person.courses:
        return person
    treatment = scene.model.treatments[name]
    page.add(f"{name}_starts", source, number, 1)
    if "start_cost" in treatment:
        cost = page.one_off_weight * scene.value(treatment["start_cost"], person)
        page.add_cost(treatment.get("category", "treatment"), (name, source), number, cost)
    count_outcomes(scene, page, [name], person, number, source)
    is_timed = "duration" in treatment or "waning" in treatment
    return person.but(courses=person.courses.but({name: Course(scene.run.cycle, scene.step) if is_timed else Course()}))


def start_strategys(scene, page, person, number):
    for name in scene.model.treatments:
        if name in listed(scene.model.strategy.get("treatments")):
            person = start(scene, page, name, person, number, "strategy")
    return person


def strength_of_effect(scene, name, person):
    """1 while the effects hold in full, and 0 once they have waned."""
    waning, timeline = scene.model.treatments[name].get("waning"), scene.model.timeline
    if not waning:
        return 1
    course, steps = person.courses[name], list(scene.model.steps)
    earlier_meetings = scene.run.cycle - course.cycle
    if course.step is not None and steps.index(scene.step) <= steps.index(course.step):
        earlier_meetings -= 1  # An entrant missed this step in the cycle in which they came.
    past = earlier_meetings * timeline.cycle_length - timeline.years(waning.get("after", "0 years"))
    over = timeline.years(waning.get("over", "0 years"))
    if past < 0:
        return 1
    return 0 if past >= over else float(1 - past / over)


def stop(person, name):
    return person.but(courses=person.courses.without([name]))


def stop_if_served(run, name, step):
    """Ends the courses that began in `step` (None: between cycles), once they have met every step `duration` times."""
    if "duration" not in run.model.treatments[name]:
        return
    duration = run.timeline.whole_cycles(run.model.treatments[name]["duration"])
    due = Course(run.cycle - duration + (step is None), step)
    run.change_the_living(lambda person: stop(person, name) if person.courses.get(name) == due else person)


def stop_entrants_courses(run, step):
    for name in run.model.treatments:
        stop_if_served(run, name, step)


def stop_at_end_of_cycle(run):
    """In the order in which the treatments are defined, each seeing those that stopped before it."""
    for name, treatment in run.model.treatments.items():
        stop_if_served(run, name, None)
        if "discontinuation" in treatment or "stop_when" in treatment:
            scene = run.end_of_cycle()
            run.crowd = run.the_dead()
            for person, number in scene.living:
                chance = chance_of_stopping(scene, treatment, person) if name in person.courses else 0
                for stops, part in run.chance.divide(number, {True: chance, False: 1 - chance}):
                    run.crowd.add(stop(person, name) if stops else person, part)


def chance_of_stopping(scene, treatment, person):
    if scene.value(treatment.get("stop_when", 0), person):
        return 1
    ((kind, source),) = treatment.get("discontinuation", {"probability": 0}).items()
    stated, years = scene.value(source, person), scene.words["cycle_length"]
    if kind == "rate":
        return -math.expm1(-stated * years)
    return stated if kind == "probability" else 1 - (1 - stated) ** years

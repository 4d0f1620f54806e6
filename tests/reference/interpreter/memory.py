"""What people remember: how they were as the cycle began, and for how long a condition has held."""

from .model import questions
from .people import Record
from .scene import Scene


def remember(scene, person):
    """The person, with the answer to each `was` as of now."""
    person = person.but(earlier=Record())
    return person.but(earlier=Record({each.subject: each.argument(scene, person) for each in scene.run.asked_of_past}))


def remember_start_of_cycle(run):
    if run.asked_of_past:
        run.change_the_living(lambda person: person.but(earlier=Record()))
        scene = Scene(run)
        run.change_the_living(lambda person: remember(scene, person))


def look(run, step=None):
    """Each condition of `cycles_in` or `years_in` adds to its run of true looks, or starts again.

    A step of `transitions` keeps a count of its own. The rest of the model shares one, and looks twice a cycle.
    """
    nodes = run.model.read_elsewhere if step is None else run.model.read_in_step[step]
    conditions = questions(nodes, "cycles_in", "years_in")
    scene = Scene(run, step=step)

    def looked_at(person):
        for condition in conditions:
            key = (step, condition.subject)
            looks = person.true_looks.get(key, 0) + 1 if condition.argument(scene, person) else 0
            person = person.but(true_looks=person.true_looks.but({key: looks}))
        return person

    if conditions:
        run.change_the_living(looked_at)

"""What keeps a model off the individual solver's fastest path."""

from __future__ import annotations

from microsim.compiler.checked import CheckedModel
from microsim.form.stages import Choice, descend
from microsim.language.slips import Slip
from microsim.model import ModelLike, checked


def speed_notes(model: ModelLike) -> list[str]:
    """How the individual solver will run a model, and which part of it, if any, keeps it from a faster way.

        print(*microsim.speed_notes("hip-replacement"))

    Args:
        model: A model file, the name of a shipped model, a dict or a `Model`.

    Returns:
        Sentences, each with its file and line where it has one.
    """
    from microsim.solvers.individual import racing
    from microsim.solvers.individual.events.chart import Chart
    from microsim.solvers.individual.events.spells import Uncharted

    own = checked(model)
    found = racing.Racing.of(own.whole_strategies())
    obstacle = found.obstacle
    try:
        if found.skips and [Chart(found.applied(own.program(name))) for name in own.strategies]:
            return ["The individual solver goes from event to event, so shorter cycles cost next to nothing."]
    except Uncharted as error:
        obstacle = error
    if obstacle is None:
        first = f"The individual solver goes cycle by cycle, the quicker way with under {racing.FEWEST_CYCLES} cycles."
    else:
        sentence = f"The individual solver goes cycle by cycle, and not from event to event, since {obstacle}."
        first = str(Slip(obstacle.location, sentence)) if obstacle.location else sentence
    return [first, *_worked_out(own)]


def _worked_out(model: CheckedModel) -> list[str]:
    from microsim.form.narrowing import narrowed
    from microsim.solvers.individual.racing import FEW

    choices = [each for each in descend(narrowed(model.everything, FEW).cycle) if isinstance(each, Choice)]
    steps = [
        f"'{each.purpose[1]}'"
        for each in choices
        if each.purpose[0] == "step" and any("attribute" in branch.probability.kinds for branch in each.branches)
    ]
    slower = "read continuous attributes or ages, so they are worked out person by person and not looked up in tables"
    return [f"The chances under {', '.join(dict.fromkeys(steps))} {slower}."] if steps else []

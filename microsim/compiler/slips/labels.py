"""Labels that label nothing."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from microsim.compiler.checked import CheckedModel
from microsim.errors import suggest
from microsim.language.slips import Slip


def slips(model: CheckedModel) -> Iterator[Slip]:
    if not (written := model.specification).labels:
        return
    known = set().union(*map(_unlabelled, [model, *model.earlier]))  # A scenario may remove what has a label.
    for name in (name for name in written.labels if name not in known):
        if any(name in each for each in (written.parameters, written.tables, written.curves, written.outcomes)):
            yield Slip(name.location, f"this label is not used. Give '{name}' a 'label' where it is defined.")
        else:
            yield Slip(
                name.location, f"this label is not used, since nothing is called '{name}'.{suggest(name, known)}"
            )


def _unlabelled(model: CheckedModel) -> set[str]:
    """The names of the things that have no `label` key of their own."""
    written = model.specification
    named: list[Iterable[str]] = [written.states, written.tests, written.treatments, written.pathways, written.budgets]
    named += [written.subgroups, written.perspectives, *written.transitions.values()]
    names = {str(name) for section in named for name in section}
    names.update(level for state in written.states.values() for level in state.levels)
    names.update(point for pathway in written.pathways.values() for point in pathway.routes)
    names.update(result for test in written.tests.values() for result in test.results or ())
    return names | {name for name in model.reported.channels if name not in written.outcomes}

"""Values that are given to a parameter, by a range, a decision or an analysis, and that reach no result."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from microsim.compiler.checked import CheckedModel
from microsim.compiler.slips.unused import read_under
from microsim.form.nodes import Node
from microsim.language.slips import Slip

SET_BY_ALL, UNREAD = "every strategy sets it for itself", "nothing that is run reads it"


def slips(model: CheckedModel) -> Iterator[Slip]:
    for name, parameter in model.specification.parameters.items():
        given = {"range": name in model.uncertainty.ranges, "distribution": name in model.uncertainty.laws}
        keys = " and ".join(f"'{key}'" for key in given if given[key])
        in_set = parameter.distribution and parameter.distribution.set
        if keys and not in_set and _set_by_all(model, name) and name not in _in_price(model):
            mend = f"To keep the uncertainty, write what they set in terms of it, as in '{name} * 0.5'."
            yield Slip(name.location, f"no result follows the {keys} of '{name}', since {SET_BY_ALL}. {mend}")
    if problem := model.problem:
        roots = [problem.objective, *(node for each in problem.limits for node in (each.used, each.allowed))]
        used = read_under(model, problem.strategy) | model.parameters.used_by(roots, [problem.strategy])
        for name in problem.written.decisions:
            if model.parameters.owner(model.parameters.addresses(name)[0]) not in used:
                reason = f"nothing under '{problem.strategy}' reads it"
                yield Slip(name.location, f"the decision '{name}' has no effect, since {reason}. Use it, or remove it.")


def why_unread(model: CheckedModel, address: str, roots: Sequence[Node] = ()) -> str | None:
    """Why no result would follow a new value of this parameter or cell, if none would. `roots` are read as well."""
    owner = model.parameters.owner(address)
    if owner in _in_price(model):
        return None
    if _set_by_all(model, address):
        return SET_BY_ALL
    is_read = owner in model.parameters.used_by(roots) or any(owner in read_under(model, s) for s in model.strategies)
    return None if is_read else UNREAD


def _in_price(model: CheckedModel) -> set[str]:
    return model.parameters.used_by(filter(None, [model.price]), [None])


def _set_by_all(model: CheckedModel, address: str) -> bool:
    """Whether each strategy gives it a value that is not made from the one that it had."""
    parameters = model.parameters
    cell = parameters.cells[address]
    return all(
        cell in changes
        and all(each.payload != cell[0] for each in parameters.expressions.formula(changes[cell]).leaves)
        for changes in parameters.changes.values()
    )

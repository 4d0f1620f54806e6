"""Uncertainty that a model states, but that does not reach the results of its PSA."""

from __future__ import annotations

import math
from collections.abc import Iterator

import pandas as pd

from microsim.compiler.checked import CheckedModel
from microsim.compiler.slips import changes

_CORRELATION_GAP = 0.1


def erased_uncertainty(model: CheckedModel, table: pd.DataFrame) -> Iterator[str]:
    """`table` holds every parameter's value in each draw."""
    parameters, uncertainty = model.parameters, model.uncertainty
    drawn = {*uncertainty.laws, *map(parameters.owner, uncertainty.sampled)}
    yield from map(str, changes.in_draws(model))
    for name in (name for name in model.specification.parameters if name in drawn):
        if sources := sorted(parameters.used_by([parameters.nodes[name, 0]], [None]) & drawn - _partners(model, name)):
            yield (
                f"'{name}' has draws of its own, so those of {', '.join(sources)}, which it is made from, do not "
                "reach it."
            )
    if model.price and (sources := sorted(parameters.used_by([model.price], [None]) & drawn)):
        yield f"The willingness to pay stays at its base value in a PSA, whatever is drawn for {', '.join(sources)}."
    # Those that come from `coefficients` follow these. They hold by construction, and among many, some stray by chance.
    stated = model.specification.correlations[: len(model.source.get("correlations") or ())]
    for each in (each for each in stated if each.between[0] in table):
        first, second = (table[name].rank() for name in each.between)
        wanted = each.rank if each.rank is not None else 6 / math.pi * math.asin((each.normal or 0) / 2)
        if len(table) > 1 and (first.nunique() == 1 or second.nunique() == 1):
            yield f"The correlation of {' and '.join(each.between)} has no effect, since one of them is not drawn."
        elif len(table) > 2 and abs((found := first.corr(second)) - wanted) > _CORRELATION_GAP + 3 / math.sqrt(
            len(table)
        ):
            yield (
                f"The rank correlation of {' and '.join(each.between)} is {found:.2f} in the draws, and not "
                f"{wanted:.2f}."
            )


def _partners(model: CheckedModel, name: str) -> set[str]:
    """Those that are drawn along with a parameter, in one Dirichlet set or one sample."""
    uncertainty = model.uncertainty
    together = [*uncertainty.sets.values(), *uncertainty.samples.values()]
    return {model.parameters.owner(other) for members in together if name in members for other in members}

"""How a treatment changes the chance of a move.

An effect acts on the move's own probability for the cycle, as if it had no competitor, and before `stages` divide it.
A result outside 0 to 1 is refused, not clipped. Effects other than a hazard ratio on a rate therefore depend on the
cycle's length, in continuous time too.

To add a kind of effect, give it a key in `schema.Effect` and an entry in `KINDS`. The defaults of `Kind` are those of a
ratio: a difference needs `no_effect=0` and `check=checks.finite`.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from microsim.errors import Location
from microsim.form import checks
from microsim.form.chances import Chance, rate_of
from microsim.form.nodes import CERTAIN, Node, where
from microsim.language import schema
from microsim.language.document import Text


@dataclass(frozen=True)
class Kind:
    """One key of an effect.
    Each function takes the untreated figure and the effect's size, and gives the treated one.
    """

    on_probability: Callable[[Node, Node], Node]
    on_rate: Callable[[Node, Node], Node] | None = None  # Without it, a rate is turned into a probability and back.
    no_effect: float = 1  # The size that changes nothing, to which it wanes.
    check: Callable[[Node, str, Location | None], Node] = checks.not_negative  # Of the size.


def _risk_ratio(probability: Node, ratio: Node) -> Node:
    return probability * ratio


def _odds_ratio(probability: Node, ratio: Node) -> Node:
    """p r / (1 - p + p r), whose odds are r times those of p."""
    return probability * ratio / ((1 - probability) + probability * ratio).at_least(1e-300)


def _hazard_ratio(probability: Node, ratio: Node) -> Node:
    """1 - (1 - p)^r, since survival is raised to the power of the ratio under proportional hazards."""
    return 1 - (1 - probability).at_least(0) ** ratio


KINDS = {
    "odds_ratio": Kind(_odds_ratio),
    "risk_ratio": Kind(_risk_ratio),
    "hazard_ratio": Kind(_hazard_ratio, on_rate=lambda rate, ratio: rate * ratio),
}


def key_of_effect(target: Text, effect: schema.Effect) -> str:
    """Which of `KINDS` the effect on this move is."""
    if len(effect.model_fields_set) != 1:
        *others, last = map(repr, KINDS)
        raise target.error(f"an effect is exactly one of {', '.join(others)} and {last}.")
    return next(iter(effect.model_fields_set))


def changed(chance: Chance, kind: Kind, size: Node, years: float, what: str, location: Location) -> Node:
    """The treated rate or probability, whichever the chance is. `what` names the probability, for an error."""
    if chance.is_rate and kind.on_rate:
        return kind.on_rate(chance.value, size).at_most(CERTAIN)
    after = checks.probability(kind.on_probability(chance.probability(years), size), what, location)
    return rate_of(after, years) if chance.is_rate else after


def waned(kind: Kind, size: Node, years_treated: Node, after: Node, over: Node) -> Node:
    """The size holds in full for `after` years, then goes to no effect in a straight line over `over` more."""
    left = where(over > 0, (1 - (years_treated - after) / over).at_least(0).at_most(1), after > years_treated)
    return (size - kind.no_effect) * left + kind.no_effect

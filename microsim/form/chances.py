"""The chance of a move or of stopping a treatment: a probability for the cycle, or a rate a year."""

from __future__ import annotations

from dataclasses import dataclass

from microsim.form import checks
from microsim.form.nodes import Node
from microsim.form.scope import Scope
from microsim.language import schema
from microsim.language.document import Text, location_of

CERTAIN = 1e200  # The rate that stands for a probability of 1. It is finite, so rates can still be shared out.


def probability_of(rate: Node, years: float) -> Node:
    """The probability of an event within so many years at a constant rate: 1 - exp(-rate x years)."""
    return 1 - (rate * -years).exp()


def rate_of(probability: Node, years: float) -> Node:
    """The constant rate that gives this probability within so many years: -log(1 - probability) / years."""
    return (-(1 - probability).at_least(0).log() / years).at_most(CERTAIN)


@dataclass(frozen=True)
class Chance:
    """Rates compete with one another within a cycle, and a probability is taken as it stands."""

    value: Node
    is_rate: bool

    def probability(self, years: float) -> Node:
        """For a cycle of this length, if nothing competes with it."""
        return probability_of(self.value, years) if self.is_rate else self.value


def chance_of(scope: Scope, written: schema.Chance, name: Text, default: Chance | None = None) -> Chance:
    """Reads whichever of `probability`, `rate` and `annual_probability` is given."""
    given = [key for key in schema.Chance.model_fields if getattr(written, key) is not None]
    if not given and default:
        return default
    if len(given) != 1:
        raise name.error(f"'{name}' needs exactly one of 'probability', 'rate' and 'annual_probability'.")
    value = getattr(written, given[0])
    node, what, location = scope.value(value), f"the {given[0].replace('_', ' ')} of '{name}'", location_of(value)
    if given == ["rate"]:
        return Chance(checks.not_negative(node, what, location, infinite=True).at_most(CERTAIN), True)
    node = checks.probability(node, what, location)
    return Chance(node, False) if given == ["probability"] else Chance(rate_of(node, 1), True)

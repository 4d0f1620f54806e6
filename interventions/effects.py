"""How a treatment changes the chance of a move."""

from .quantity import Quantity

CERTAIN = 1e200  # The rate that stands for a probability of 1. It is finite, so rates can still be shared out.


def probability_of(rate: Quantity, years: float) -> Quantity:
    return 1 - (rate * -years).exp()


def rate_of(probability: Quantity, years: float) -> Quantity:
    return (-(1 - probability).at_least(0).log() / years).at_most(CERTAIN)


def changed(probability: Quantity, measure: str, ratio: Quantity) -> Quantity:
    """The probability after an odds_ratio, a risk_ratio or a hazard_ratio."""
    if measure == "risk_ratio":
        return probability * ratio
    if measure == "hazard_ratio":
        return 1 - (1 - probability).at_least(0) ** ratio
    return probability * ratio / ((1 - probability) + probability * ratio).at_least(1e-300)


def waned(ratio: Quantity, years_treated: Quantity, after: Quantity, over: Quantity) -> Quantity:
    """The ratio holds in full for `after` years, then goes to 1 in a straight line over `over` more."""
    left = (over > 0).choose((1 - (years_treated - after) / over).at_least(0).at_most(1), after > years_treated)
    return (ratio - 1) * left + 1

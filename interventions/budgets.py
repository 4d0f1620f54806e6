"""Sharing out what there is not enough of."""

from collections.abc import Sequence

from .quantity import Quantity


def ration(available: Quantity, demands: Sequence[Quantity]) -> tuple[list[Quantity], Quantity]:
    """The share of each demand that is met, in order of priority and pro rata within one, and what is left."""
    shares = []
    for demand in demands:
        shares.append((demand > available).choose(available / demand, 1))
        available = (available - demand).at_least(0)
    return shares, available


def in_whole_units(money: Quantity, price: Quantity) -> Quantity:
    """As much of the money as buys a whole number of units."""
    return (price > 0).choose(((money / price + 1e-9).floor() * price).at_most(money), money)

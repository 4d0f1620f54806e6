"""The kinds of number that a model states, each with the values that are possible for it."""

import math

from microsim.errors import Location
from microsim.form.nodes import LARGEST, ROUNDING, Check, Node, require


def probability(node: Node, what: str, location: Location | None) -> Node:
    return require(node, Check(what, location, -ROUNDING, 1 + ROUNDING, "must lie between 0 and 1"))


def not_negative(node: Node, what: str, location: Location | None, infinite: bool = False) -> Node:
    return require(node, Check(what, location, -1e-12, math.inf if infinite else LARGEST, "must be 0 or more"))


def positive(node: Node, what: str, location: Location | None) -> Node:
    return require(node, Check(what, location, 1e-300, LARGEST, "must be above 0"))


def finite(node: Node, what: str, location: Location | None) -> Node:
    return require(node, Check(what, location, -LARGEST, LARGEST, "must be a finite number"))

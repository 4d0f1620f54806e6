"""Expressions within a spell: with its variables put in, and then split into a person's part and a part in time."""

from __future__ import annotations

import functools
from collections.abc import Mapping

from microsim.form.nodes import CERTAIN, CYCLE, LARGEST, ONE, ZERO, Node, apply, make, require, where
from microsim.form.operations import OPERATIONS

Parts = tuple[Node, Node]  # What belongs to the person and lasts for life, and what changes with time.


_MOST_TERMS = 8


class Given:
    """Simplifies expressions for these values of some variables. Whatever a condition rules out is never looked at."""

    def __init__(self, values: Mapping[Node, Node]) -> None:
        self.known, self.done = frozenset(values), dict(values)

    def __call__(self, node: Node) -> Node:
        if (found := self.done.get(node)) is not None:
            return found
        if self.known.isdisjoint(node.leaves):
            return node
        kind = node.operation
        if kind in ("where", "pick") and (chosen := self(node.selector).constant) is not None and chosen == chosen:
            found = self(node.options[int(chosen) if kind == "pick" else not chosen])
        else:
            parts = list(map(self, node.parts))
            if kind in OPERATIONS:
                found = apply(kind, *parts)
            elif kind in ("where", "require"):
                found = where(*parts) if kind == "where" else require(parts[0], node.payload)
            else:
                found = parts[1] if kind == "pick" and len(set(parts[1:])) == 1 else make(kind, parts, node.payload)
        self.done[node] = found
        return found


def is_timed(node: Node) -> bool:
    return any(x is CYCLE or (x.operation == "variable" and x.payload.counts_cycles) for x in node.leaves)


def sized(node: Node) -> tuple[Node, Node]:
    """An amount as a number for each parameter set, times whatever else it has."""
    if node.common and CYCLE not in node.leaves:
        return node, ONE
    if node.operation == "require" and node.payload.low == -LARGEST:  # Whatever is not finite is noticed anyway.
        return sized(node.parts[0])
    if node.operation != "multiply":
        return ONE, node
    first, second = map(sized, node.parts)
    return first[0] * second[0], first[1] * second[1]


def factors(node: Node) -> Parts | None:
    """Two expressions whose product it is, such that a table can hold the second. None if there are no such."""
    if not is_timed(node):
        return (ONE, node) if node.common else (node, ONE)
    return (ONE, node) if node.static else _product(node)


@functools.lru_cache(4096)
def _product(node: Node) -> Parts | None:
    """A check or a limit on the whole is put on each factor. That is stricter, and a breach only costs speed."""
    if not is_timed(node):
        return (ONE, node) if node.static else (node, ONE)
    if node.static:
        return ONE, node
    kind, parts = node.operation, node.parts
    if kind == "exp" or (kind == "power" and not is_timed(parts[0]) and parts[0].static):
        both = addends(parts[-1])
        return both and (apply(kind, *parts[:-1], both[0]), apply(kind, *parts[:-1], both[1]))
    if kind == "where" and node.options[1].constant == CERTAIN:  # For a curve whose survival has reached 0.
        return _product(node.options[0])
    if kind == "where":
        return _chosen(node.selector, *node.options)
    if not parts or (first := _product(parts[0])) is None:
        return None
    if kind == "require" and node.payload.high >= LARGEST and node.payload.low <= 0:
        return require(first[0], node.payload), require(first[1], node.payload)
    limited = (kind, parts[-1].constant) == ("min", CERTAIN) or (
        kind == "max" and parts[-1] is ZERO and _checked(parts[0])
    )
    if limited or (kind == "power" and parts[1].static and not is_timed(parts[1])):
        return apply(kind, first[0], parts[1]), apply(kind, first[1], parts[1])
    if kind not in ("multiply", "divide", "add", "subtract") or (second := _product(parts[1])) is None:
        return None
    if kind in ("multiply", "divide"):
        return apply(kind, first[0], second[0]), apply(kind, first[1], second[1])
    return (first[0], apply(kind, first[1], second[1])) if first[0] is second[0] else None


def terms(node: Node) -> dict[Node, Node] | None:
    """An amount as a sum of a few such products, as a polynomial in age is: the second of each, by its first."""
    if parts := factors(node):
        return {parts[0]: parts[1]}
    return _terms(node)


@functools.lru_cache(4096)
def _terms(node: Node) -> dict[Node, Node] | None:
    kind, parts = node.operation, node.parts
    if product := _product(node):
        return {product[0]: product[1]}
    if kind == "require" and node.payload.low == -LARGEST:  # Whatever is not finite is noticed anyway.
        return _terms(parts[0])
    if kind == "power" and parts[1].constant in (2, 3):
        return _terms(parts[0] * parts[0] ** (parts[1] - 1))
    if kind not in ("add", "subtract", "multiply", "divide", "where"):
        return None
    first, second = _terms(parts[-2]), _terms(parts[-1])
    if first is None or second is None or (kind == "divide" and len(second) > 1):
        return None
    if kind in ("multiply", "divide"):
        pairs = [(apply(kind, a, c), apply(kind, b, d)) for a, b in first.items() for c, d in second.items()]
    elif kind != "where":
        pairs = [*first.items(), *((a, b if kind == "add" else -b) for a, b in second.items())]
    elif (condition := node.selector).static:
        pairs = [(a, where(condition, first.get(a, 0), second.get(a, 0))) for a in first | second]
    else:
        return None
    found: dict[Node, Node] = {}
    for own, timed in pairs:
        found[own] = found.get(own, ZERO) + timed
    return found if len(found) <= _MOST_TERMS else None


def _checked(node: Node) -> bool:
    """Whether it is refused when it is below 0 by more than rounding."""
    return bool(node.operation == "require" and node.payload.low > -1e-6)


def _chosen(condition: Node, yes: Node, no: Node) -> Parts | None:
    first, second = _product(yes), _product(no)
    if first is None or second is None:
        return None
    if condition.static and (no is ZERO or first[0] is second[0]):
        return first[0], where(condition, first[1], second[1])
    if not is_timed(condition) and (no is ZERO or first[1] is second[1]):
        return where(condition, first[0], ZERO if no is ZERO else second[0]), first[1]
    return None


def addends(node: Node) -> Parts | None:
    """Two expressions whose sum it is, likewise."""
    if not is_timed(node):
        return node, ZERO
    if node.static:
        return ZERO, node
    kind, parts = node.operation, node.parts
    if kind in ("add", "subtract"):
        first, second = addends(parts[0]), addends(parts[1])
        return first and second and (apply(kind, first[0], second[0]), apply(kind, first[1], second[1]))
    for factor, other in (parts[::-1], parts)[: {"multiply": 2, "divide": 1}.get(kind, 0)]:
        if factor.static and not is_timed(factor) and (both := addends(other)):
            return apply(kind, both[0], factor), apply(kind, both[1], factor)
    if kind == "log" and (product := _product(parts[0])):
        return product[0].log(), product[1].log()
    return None

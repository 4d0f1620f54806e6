"""Expressions within a spell: with its variables put in."""

from __future__ import annotations

import functools
from collections.abc import Mapping

from microsim.form.nodes import CYCLE, LARGEST, ONE, Node, apply, make, require, where
from microsim.form.operations import OPERATIONS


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


@functools.lru_cache(4096)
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

"""Splitting an expression into two that are kept apart: a person's part and a part in time, or parts on two clocks.

A check or a limit on the whole is put on each part. That is stricter, and a breach only costs speed.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from microsim.form import checks
from microsim.form.nodes import CERTAIN, LARGEST, ONE, ZERO, Check, Node, apply, make, require, total, where
from microsim.solvers.individual.events.given import is_timed
from microsim.solvers.individual.kernel.slices import Join

Parts = tuple[Node, Node]
Terms = dict[Node, Node]  # A sum of products: the second part of each, by its first.
_MOST_TERMS = 8
_NOT_TINY = Check("a factor of a hazard", None, 1e-150, math.inf, "must be 0, or not far below 1")


@dataclass(frozen=True)
class Splitting:
    """Without a `clock`, the first part lasts for life and a table can hold the second.
    With one, the first does not read that clock, and the second reads no other time.
    """

    clock: Node | None = None
    personal: frozenset[Node] = frozenset()  # Variables that are to go into the first part, as attributes do.

    def _varies(self, node: Node) -> bool:
        return is_timed(node) if self.clock is None else self.clock in node.leaves

    def _fits(self, node: Node) -> bool:
        return (
            node.static
            and self.personal.isdisjoint(node.leaves)
            and not any(is_timed(x) for x in node.leaves if self.clock not in (None, x))
        )

    def product(self, node: Node) -> Parts | None:
        return _product(self, node)

    def terms(self, node: Node) -> Terms | None:
        """A sum of a few products, as a polynomial in age is."""
        return _terms(self, node)

    def addends(self, node: Node) -> Parts | None:
        if not self._varies(node):
            return node, ZERO
        if self._fits(node):
            return ZERO, node
        kind, parts = node.operation, node.parts
        if kind in ("add", "subtract"):
            first, second = self.addends(parts[0]), self.addends(parts[1])
            return first and second and (apply(kind, first[0], second[0]), apply(kind, first[1], second[1]))
        for factor, other in (parts[::-1], parts)[: {"multiply": 2, "divide": 1}.get(kind, 0)]:
            if self._is_steady(factor) and (both := self.addends(other)):
                return apply(kind, both[0], factor), apply(kind, both[1], factor)
        if kind == "log" and (product := self.product(parts[0])):
            return product[0].log(), product[1].log()
        return None

    def _is_steady(self, node: Node) -> bool:
        """Whether it could go into either part."""
        return self._fits(node) and not self._varies(node)

    def _find_product(self, node: Node) -> Parts | None:
        if self._fits(node):
            return ONE, node
        if not self._varies(node):
            return node, ONE
        kind, parts = node.operation, node.parts
        if kind == "exp" or (kind == "power" and self._is_steady(parts[0])):
            both = self.addends(parts[-1])
            return both and (apply(kind, *parts[:-1], both[0]), apply(kind, *parts[:-1], both[1]))
        if kind == "where" and node.options[1].constant == CERTAIN:  # For a curve whose survival has reached 0.
            return self.product(node.options[0])
        if kind == "where":
            return self._chosen(node.selector, *node.options)
        if not parts or (first := self.product(parts[0])) is None:
            return None
        if kind == "require" and _is_not_negative(node):
            return require(first[0], node.payload), require(first[1], node.payload)
        if (kind, parts[-1].constant) == ("min", CERTAIN):
            return first[0].at_most(CERTAIN) if self.clock else _of_capped(first[0]), first[1].at_most(CERTAIN)
        limited = kind == "max" and parts[-1] is ZERO and _checked(parts[0])
        if limited or (kind == "power" and self._is_steady(parts[1])):
            return apply(kind, first[0], parts[1]), apply(kind, first[1], parts[1])
        if kind not in ("multiply", "divide", "add", "subtract") or (second := self.product(parts[1])) is None:
            return None
        if kind in ("multiply", "divide"):
            return apply(kind, first[0], second[0]), apply(kind, first[1], second[1])
        return (first[0], apply(kind, first[1], second[1])) if first[0] is second[0] else None

    def _chosen(self, condition: Node, yes: Node, no: Node) -> Parts | None:
        first, second = self.product(yes), self.product(no)
        if first is None or second is None:
            return None
        if self._fits(condition) and (no is ZERO or first[0] is second[0]):
            return first[0], where(condition, first[1], second[1])
        if not self._varies(condition) and (no is ZERO or first[1] is second[1]):
            return where(condition, first[0], ZERO if no is ZERO else second[0]), first[1]
        return None

    def _find_terms(self, node: Node) -> Terms | None:
        kind, parts = node.operation, node.parts
        if product := self.product(node):
            return dict([product])
        if kind == "require" and node.payload.low == -LARGEST:  # Whatever is not finite is noticed anyway.
            return self.terms(parts[0])
        if kind == "power" and parts[1].constant in (2, 3):
            return self.terms(make("multiply", (parts[0], parts[0] ** (parts[1] - 1))))
        if kind not in ("add", "subtract", "multiply", "divide", "where"):
            return None
        first, second = self.terms(parts[-2]), self.terms(parts[-1])
        if first is None or second is None or (kind == "divide" and len(second) > 1):
            return None
        if kind in ("multiply", "divide"):
            pairs = [(apply(kind, a, c), apply(kind, b, d)) for a, b in first.items() for c, d in second.items()]
        elif kind != "where":
            pairs = [*first.items(), *((a, b if kind == "add" else -b) for a, b in second.items())]
        elif self._fits(condition := node.selector):
            pairs = [(a, where(condition, first.get(a, 0), second.get(a, 0))) for a in first | second]
        elif not self._varies(condition):
            pairs = [(where(condition, a, 0), b) for a, b in first.items()]
            pairs += [(where(condition, 0, a), b) for a, b in second.items() if b is not ZERO]
        else:
            return None
        found: Terms = {}
        for one, other in pairs:
            found[one] = found.get(one, ZERO) + other
        return found if len(found) <= _MOST_TERMS else None


_product: Callable[[Splitting, Node], Parts | None] = functools.lru_cache(4096)(Splitting._find_product)
_terms: Callable[[Splitting, Node], Terms | None] = functools.lru_cache(4096)(Splitting._find_terms)
BY_PERSON = Splitting()


def own_factor(node: Node, as_sum: bool, splitting: Splitting = BY_PERSON) -> Terms | None:
    """A person's own factor and what it multiplies; or if need be and it may be, several such."""
    if not is_timed(node):
        return {ONE: node} if node.common else {node: ONE}
    if as_sum:
        return splitting.terms(node)
    return dict([parts]) if (parts := splitting.product(node)) else None


def joined(node: Node, read: Node) -> tuple[Join, Node, Node] | None:
    """A hazard as the sum or the larger of two, of which only the first reads this leaf.

    The first of a larger may be below 0, as a curve with a floor is where its survival would rise.
    """
    kind, parts = node.operation, node.parts
    if kind == "add":
        own, others = (total(x for x in _summed(node) if (read in x.leaves) == reads) for reads in (True, False))
        return None if ZERO in (own, others) else (Join.SUM, own, others)
    if kind == "require" and _is_not_negative(node) and (found := joined(parts[0], read)):
        check = replace(node.payload, low=-math.inf) if found[0] == Join.LARGER else node.payload
        return found[0], require(found[1], check), require(found[2], node.payload)
    for own, other in (parts, parts[::-1]) if kind in ("max", "min", "multiply") else ():
        if read in other.leaves:
            continue
        if kind == "max" and other is not ZERO:
            return Join.LARGER, own, other
        is_harmless = {"min": other.constant == CERTAIN, "max": _checked(own), "multiply": not is_timed(other)}[kind]
        if is_harmless and (found := joined(own, read)):
            other = checks.not_negative(other, "a factor of a hazard", None)
            first = found[1] if kind == "max" and found[0] == Join.LARGER else apply(kind, found[1], other)
            return found[0], first, apply(kind, found[2], other)
    return None


def _of_capped(factor: Node) -> Node:
    """A person's own factor of a hazard that stops at `CERTAIN`.

    A vast part and a tiny one can make an ordinary hazard, as in exp(0.3 (year - born)). So a finite factor is never
    cut, and one is refused if it is so tiny that cutting its table could matter.
    """
    return where(factor <= LARGEST, where(factor, require(factor, _NOT_TINY), 0), CERTAIN)


def _summed(node: Node) -> list[Node]:
    return [x for part in node.parts for x in _summed(part)] if node.operation == "add" else [node]


def _is_not_negative(checked: Node) -> bool:
    """Whether a check asks no more than that."""
    return bool(checked.payload.high >= LARGEST and checked.payload.low <= 0)


def _checked(node: Node) -> bool:
    """Whether it is refused when it is below 0 by more than rounding."""
    return bool(node.operation == "require" and node.payload.low > -1e-6)

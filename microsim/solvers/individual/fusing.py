"""Rewriting what is worked out person by person into fewer and quicker operations.

A weighted sum, such as a regression's linear predictor, becomes one operation, a power becomes exp(y log x), and a
logarithm or an exponential that several stages need is worked out once. The first two change a result by rounding. So
they are done only where it goes on smoothly into a hazard, an amount or a noisy update, and never on the way to a
comparison, a look-up or a root, where 0.15 * (x - 7) has to be exactly 0 at 7.

Six digits are enough for an exponential that is a factor of a hazard or of a noisy update, since thresholds and normal
scores have no more. It is never used where digits could cancel.

The new operations are for this solver's lowering alone:
    weighted_sum   a part that a table holds, and then each weight with its term
    near_power   a power, to 13 digits
    rough_exp, rough_rise   an exponential, and the difference of two, to 6 digits
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import replace

from microsim.form.names import Own
from microsim.form.nodes import LARGEST, ONE, ZERO, Node, leaf, make, substitute, total, walk
from microsim.form.stages import Assign, Choice, Stage, Stages, Tally, descend, writes

_MOST_TERMS = 40
_COSTLY = ("log", "exp", "power", "near_power", "rough_exp", "rough_rise")
SHARED = (
    "shared part {}"  # The words of an attribute that keeps one. It may be impossible for someone who never reads it.
)
Terms = dict[Node, Node]  # The weight of each term. That of ONE is whatever a table can hold.


class Fusing:
    """`tabulated` says whether one table can hold an expression."""

    def __init__(self, tabulated: Callable[[Node], bool]) -> None:
        self.tabulated = tabulated
        self._done: dict[Node, Node] = {}
        self._sums: dict[Node, Terms] = {}

    def __call__(self, node: Node) -> Node:
        """The same to within rounding."""
        if node.static or node.common or not node.parts:
            return node
        if node not in self._done:
            self._done[node] = self._fused(node)
        return self._done[node]

    def _fused(self, node: Node) -> Node:
        kind, parts = node.operation, node.parts
        if (terms := self._terms(node)) != {node: ONE}:
            steady = terms.get(ONE, ZERO)
            pairs = [(weight, self(term)) for term, weight in terms.items() if term is not ONE]
            if not self.tabulated(steady):
                steady, pairs = ZERO, [*pairs, (ONE, steady)]
            if len(pairs) == 1 and steady is ZERO:
                return pairs[0][0] * pairs[0][1]
            return make("weighted_sum", (steady, *(each for pair in pairs for each in pair)))
        if kind == "multiply":
            return _product(*map(self, parts))
        if kind in ("add", "subtract", "min", "max", "exp", "abs", "require"):
            return make(kind, list(map(self, parts)), node.payload)
        if kind in ("where", "pick"):
            return make(kind, [node.selector, *map(self, node.options)])
        if kind == "divide":
            return self(parts[0]) / (self(parts[1]) if _is_positive(parts[1]) else parts[1])
        if kind == "log" and parts[0].operation == "max" and (parts[0].parts[1].constant or 0) > 0:
            return self(parts[0]).log()
        if kind == "power" and (power := parts[1].constant) is not None and not power.is_integer():
            return (parts[0].log() * power).exp()
        if kind == "power" and parts[1].constant != 2:
            return make("near_power", parts)
        return node

    def _terms(self, node: Node) -> Terms:
        if node not in self._sums:
            found = self._spread(node)
            self._sums[node] = found if len(found) <= _MOST_TERMS else {node: ONE}
        return self._sums[node]

    def _spread(self, node: Node) -> Terms:
        kind, parts = node.operation, node.parts
        if node.static:
            return {ONE: node}
        if kind in ("add", "subtract"):
            found = dict(self._terms(parts[0]))
            for term, weight in self._terms(parts[1]).items():
                found[term] = total([found.get(term, ZERO), weight if kind == "add" else -weight])
            return found
        for factor, other in (parts[::-1], parts)[: {"multiply": 2, "divide": 1}.get(kind, 0)]:
            if factor.static and factor.common:
                return {
                    term: own * factor if kind == "multiply" else own / factor
                    for term, own in self._terms(other).items()
                }
        return {node: ONE}


def _product(first: Node, second: Node) -> Node:
    """An exponential goes into the exponents that it multiplies, as in a Weibull regression's e^x (t1^k - t0^k)."""
    for factor, other in ((first, second), (second, first)):
        if factor.operation != "exp" or factor.static:
            continue
        if other.operation == "exp" and not other.static:
            return _joined(factor, other)
        terms = other.parts[2::2] if other.operation == "weighted_sum" and other.parts[0] is ZERO else ()
        if 0 < len(terms) <= 2 and all(term.operation == "exp" and not term.static for term in terms):
            return make("weighted_sum", [_joined(factor, each) if each in terms else each for each in other.parts])
    return first * second


def _joined(first: Node, second: Node) -> Node:
    (power,) = second.parts
    scaled = power.operation == "multiply" and power.parts[1].constant is not None
    return make("weighted_sum", (ZERO, ONE, *first.parts, *(power.parts[::-1] if scaled else (ONE, power)))).exp()


def _is_positive(node: Node) -> bool:
    """As the denominator of a logistic function is."""
    if node.operation == "add":
        return all(map(_is_positive, node.parts))
    return node.operation == "exp" or (node.constant or 0) > 0


def _roughly(node: Node, wanted: Callable[[Node], bool]) -> Node:
    """A fused expression with the `wanted` exponentials, of those that are factors of it, worked out to 6 digits."""
    kind, parts = node.operation, node.parts
    if node.static or node.common:
        return node
    if kind == "exp" and wanted(node):
        return make("rough_exp", parts)
    if kind in ("multiply", "divide", "min", "max") or (kind == "require" and node.payload.high >= LARGEST):
        is_bounded = kind == "require" and node.payload.low > 1e-300
        return node if is_bounded else make(kind, [_roughly(part, wanted) for part in parts], node.payload)
    if kind in ("where", "pick"):
        return make(kind, [node.selector, *(_roughly(each, wanted) for each in node.options)])
    is_difference = kind == "weighted_sum" and len(parts) == 5 and parts[0] is ZERO and parts[3] is -parts[1]
    if is_difference and all(each.operation == "exp" and wanted(each) for each in parts[2::2]):
        return parts[1] * make("rough_rise", (*parts[2].parts, *parts[4].parts))
    return node


def fused(cycle: Stages, fuse: Fusing, rough_hazards: bool) -> Stages:
    """The stages with their hazards, amounts and noisy updates fused, and with costly parts shared among them."""

    def hazard(node: Node) -> Node:
        return _roughly(fuse(node), lambda _: rough_hazards)

    def update(target: Node, value: Node) -> Node:
        return _roughly(fuse(value), lambda part: "normal" in part.kinds) if _is_noisy(target, value) else value

    def changed(stage: Stage) -> Stage:
        match stage:
            case Tally():
                return Tally(tuple(replace(each, amount=fuse(each.amount)) for each in stage.entries))
            case Assign():
                return Assign(tuple((x, update(x, value)) for x, value in stage.values))
            case Choice():
                branches = tuple(
                    replace(
                        each,
                        body=tuple(map(changed, each.body)),
                        hazard=hazard(each.hazard or ZERO) if stage.raced else None,
                    )
                    for each in stage.branches
                )
                return replace(stage, branches=branches)
        return stage

    return _shared(tuple(map(changed, cycle)))


def _is_noisy(target: Node, value: Node) -> bool:
    return target.operation == "attribute" and "normal" in value.kinds


def _shared(stages: Stages) -> Stages:
    """Keeps in a hidden attribute whatever costly part the hazards of several steps have in common."""
    races = {at: stage for at, stage in enumerate(stages) if isinstance(stage, Choice) and stage.raced}
    costly = {
        at: [
            x
            for x in walk(each.hazard or ZERO for each in stage.branches)
            if x.operation in _COSTLY and "attribute" in x.kinds
        ]
        for at, stage in races.items()
    }
    uses, kept, result = Counter(x for own in costly.values() for x in own), dict[Node, Node](), list[Stage]()
    for at, stage in enumerate(stages):
        if at in races:
            for node in (
                x
                for x in costly[at]
                if uses[x] > 1 and x not in kept and x.kinds <= {"attribute", "cycle", "parameter", "cells"}
            ):
                held = leaf("attribute", Own(SHARED, len(result)))
                result.append(Assign(((held, substitute(node, kept)),)))
                kept[node] = held
            branches = [replace(each, hazard=substitute(each.hazard or ZERO, kept)) for each in races[at].branches]
            stage = replace(races[at], branches=tuple(branches))
        result.append(stage)
        changed = {target for each in descend([stage]) for target in writes(each)}
        kept = {node: held for node, held in kept.items() if changed.isdisjoint(node.leaves)}
    return tuple(result)

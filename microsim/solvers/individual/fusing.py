"""Rewriting what is worked out person by person into fewer and quicker operations.

A weighted sum, such as a regression's linear predictor, becomes one operation, and a power becomes exp(y log x). Both
change a result by rounding. So they are done only where it goes on smoothly into a hazard, an amount or a noisy update,
and not on the way to a comparison, a look-up or a root, where 0.15 * (x - 7) has to be exactly 0 at 7. The exception is
an exponential of an exponential, such as a risk score's 0.95 ** exp(x), which hardly ever comes to a round one.

Six digits are enough for an exponential that is a factor of a hazard or of a noisy update, since thresholds and normal
scores have no more. It is never used where digits could cancel.

The new operations are for this solver's lowering alone:
    weighted_sum   a part that a table holds, and then each weight with its term
    near_power   a base, an exponent and the base's log: the power, to 13 digits
    hazard_of   a probability's: -log(1 - p)
    rough_exp   an exponential, to 6 digits
    rough_rise   x, a, b and a figure k that all share: exp(x + k a) - exp(x + k b), to 6 digits
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

from microsim.form.nodes import LARGEST, ONE, ZERO, Node, make, substitute, total, walk
from microsim.form.operations import SPECIAL
from microsim.form.stages import Assign, Branch, Choice, Stage, Stages, Tally

_MOST_TERMS = 40
COSTLY = ("log", "exp", "power", "near_power", "hazard_of", "rough_exp", "rough_rise", *SPECIAL)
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

    def carefully(self, node: Node) -> Node:
        """For a comparison, a look-up or a root."""
        if node.static or node.common:
            return node
        doubles = [x for x in walk([node]) if x.operation in ("power", "exp") and _is_exponential(x.parts[-1])]
        return substitute(node, {x: self(x) for x in doubles}) if doubles else node

    def _fused(self, node: Node) -> Node:
        kind, parts = node.operation, node.parts
        if probability := _probability_behind(node):
            return make("hazard_of", [self(probability)])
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
        if kind == "at_most" and parts[1].operation == "require" and _is_below(parts[0], parts[1].payload.low):
            return parts[0] <= self(parts[1])
        first = self(parts[0]) if parts[0].operation == "at_most" else self.carefully(parts[0])
        if kind in ("where", "pick"):
            return make(kind, [first, *map(self, node.options)])
        if kind == "divide":
            return self(parts[0]) / (self(parts[1]) if _is_positive(parts[1]) else self.carefully(parts[1]))
        if kind == "log" and parts[0].operation == "max" and (parts[0].parts[1].constant or 0) > 0:
            return self(parts[0]).log()
        if kind != "power":
            return self.carefully(node)
        if (power := parts[1].constant) in (2, 3, 4):
            return (square := self(parts[0]) * self(parts[0])) * {2: ONE, 3: self(parts[0]), 4: square}[int(power)]
        if power is not None and not power.is_integer():
            return (first.log() * power).exp()
        if 0 < (first.constant or 0) < math.inf and first is not ONE:
            return self(parts[1] * first.log()).exp()
        return make("near_power", (first, self(parts[1]) if _is_positive(first) else parts[1], first.log()))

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


def _probability_behind(node: Node) -> Node | None:
    """If the node is -log(1 - p), as `chances.rate_of` writes it."""
    match node.operation, node.parts:
        case "subtract", (zero, log) if zero is ZERO and log.operation == "log":
            rest = log.parts[0]
            if rest.operation == "max" and rest.parts[1] is ZERO and rest.parts[0].operation == "subtract":
                return rest.parts[0].parts[1] if rest.parts[0].parts[0] is ONE else None
    return None


def _is_below(node: Node, least: float) -> bool:
    """Whether comparing a checked number with it can tell only whether the check failed."""
    return node.constant is not None and (node.constant == -math.inf or node.constant < least)


def _is_positive(node: Node) -> bool:
    """As the denominator of a logistic function is."""
    if node.operation in ("add", "multiply", "where", "pick"):
        return all(map(_is_positive, node.parts if node.operation in ("add", "multiply") else node.options))
    return node.operation == "exp" or (node.constant or 0) > 0


def _is_exponential(node: Node) -> bool:
    """Whether it is a multiple of one that is worked out person by person."""
    if node.operation == "multiply" or (node.operation == "subtract" and node.parts[0] is ZERO):
        return any(map(_is_exponential, node.parts))
    return node.operation == "exp" and not (node.static or node.common)


def _odds_against(probability: Node) -> Node | None:
    """The exponential in a fused logistic function, 1 / (1 + exp(x))."""
    while probability.operation == "require":
        probability = probability.parts[0]
    if probability.operation != "divide" or probability.parts[0] is not ONE:
        return None
    below = probability.parts[1]
    is_sum = below.operation == "weighted_sum" and below.parts[:-1] == (ONE, ONE)
    return below.parts[-1] if is_sum and below.parts[-1].operation == "exp" else None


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
    if kind == "hazard_of" and (odds := _odds_against(parts[0])) is not None and wanted(odds):
        return substitute(node, {odds: make("rough_exp", odds.parts)})  # The hazard is log(1 + 1 / odds).
    if kind in ("where", "pick"):
        return make(kind, [node.selector, *(_roughly(each, wanted) for each in node.options)])
    is_difference = kind == "weighted_sum" and len(parts) == 5 and parts[0] is ZERO and parts[3] is -parts[1]
    if is_difference and all(each.operation == "exp" and wanted(each) for each in parts[2::2]):
        end, start = parts[2].parts[0], parts[4].parts[0]
        if end.operation == start.operation == "weighted_sum" and end.parts[:-1] == start.parts[:-1]:
            *rest, power, _ = end.parts
            if len(rest) == 3 and rest[:2] == [ZERO, ONE]:  # As `_joined` leaves a Weibull regression.
                return parts[1] * make("rough_rise", (rest[2], end.parts[-1], start.parts[-1], power))
        return parts[1] * make("rough_rise", (ZERO, end, start, ONE))
    return node


def fused(cycle: Stages, fuse: Fusing, rough_hazards: bool) -> Stages:
    """The stages with their hazards, amounts and noisy updates fused."""

    def hazard(branch: Branch, choice: Choice) -> Node:
        """In a step of probabilities, it also asks whether they are 0, and what they total. Rounding does no harm."""
        chances = [_unguarded(each.probability) for each in choice.branches[: branch.rank] if branch.rank > 1]
        node = substitute(branch.hazard or ZERO, {each: fuse(each) for each in chances})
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
                        probability=each.probability if stage.raced else fuse.carefully(each.probability),
                        hazard=hazard(each, stage) if stage.raced else None,
                    )
                    for each in stage.branches
                )
                return replace(stage, branches=branches)
        return stage

    return tuple(map(changed, cycle))


def _unguarded(node: Node) -> Node:
    return _unguarded(node.options[0]) if node.guard else node


def _is_noisy(target: Node, value: Node) -> bool:
    return target.operation == "attribute" and "normal" in value.kinds

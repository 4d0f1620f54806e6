"""What expressions need kept for them from one moment to the next.

A Markov model has no memory, so `cycles_in(sick)` needs a counter (the tunnel states of a cohort model), `was(sick)` a
copy from the cycle's start, and `count(sick)` a sum taken just before it is read. Each is made when an expression
first asks for it.
"""

from __future__ import annotations

from enum import Enum

from microsim.form import nodes
from microsim.form.effort import spend
from microsim.form.names import Own
from microsim.form.nodes import ONE, ZERO, Node, Variable, leaf, where
from microsim.form.stages import Assign, Branch, Choice, Measure, Stage, Stages, assign, descend, reads


class Phase(Enum):
    """When an expression is read. It decides what `cycles_in` and `was` give."""

    DRAWING = "initial"  # While a person's starting values are drawn. The values are part of random numbers' purposes.
    START = "start"  # Of a cycle: updates, pathways and the first valuation.
    MOVES = "moves"
    END = "end"


class Memory:
    def __init__(self, cycles: int, entrants: bool) -> None:
        self.cycles, self.entrants = cycles, entrants
        self.counters: dict[tuple[Node, int], Node] = {}
        self.copies: dict[Node, Node] = {}
        self.sums: dict[tuple[str, Node], Node] = {}

    def cycles_in(self, condition: Node, now: Node, phase: Phase, enough: int | None) -> Node:
        """Consecutive cycles for which the condition has held, counting this one. It stops growing at `enough`.

        The counter goes up at both ends of a cycle. So the first cycle is one whole cycle under every way of
        counting, for someone who starts in a level and for someone who moves into it.
        """
        if condition is ZERO or phase is Phase.DRAWING:
            return now
        if condition is ONE and not self.entrants:
            return nodes.CYCLE + 1
        most = min(enough or self.cycles, self.cycles)
        key = (condition, most)
        if key not in self.counters:
            name = Own("time in {}", len(self.counters))
            self.counters[key] = leaf("variable", Variable(name, 2 * most + 1, counts_cycles=True))
        halves = self.counters[key]
        cycles = ((halves + 1) / 2).floor().at_least(1) if phase is Phase.MOVES else (halves / 2).floor() + 1
        return where(now, cycles, 0)

    def ticks(self) -> Stages:
        """Stages that advance each counter by half a cycle where its condition holds, and reset it elsewhere."""
        stages: list[Stage] = []
        for (condition, _), halves in reversed(self.counters.items()):
            later = (halves + 1).at_most(halves.payload.size - 1)
            if condition.kinds <= {"variable"}:
                stages.append(Assign(((halves, where(condition, later, 0)),)))
            else:  # The cohort solver must know from the levels alone where an assignment leads.
                holds = Branch("", condition, assign([(halves, later)]))
                ends = Branch("", ~condition, assign([(halves, ZERO)]))
                stages += self.measured((Choice((halves.payload.name,), (holds, ends), exhaustive=True),))
        return tuple(stages)

    def at_start(self, node: Node) -> Node:
        """The expression as it was at the start of the cycle."""
        for each in nodes.walk([node]):
            kind, kept = each.operation, each in self.copies or each in self.copies.values()
            if kind == "variable" and not kept:
                self.copies[each] = leaf(kind, Variable(Own("{} at the start", each.payload.name), each.payload.size))
            elif kind in ("attribute", "shared") and not kept:
                self.copies[each] = leaf(kind, Own("{} at the start", each.payload))
        return nodes.substitute(node, self.copies)

    def remember(self, own_only: bool = False) -> Stages:
        """Stages that take the copies. An entrant takes only their own, and not those of shared figures."""
        copies = [(copy, each) for each, copy in self.copies.items() if not (own_only and each.operation == "shared")]
        # One at a time, since a sum over the population may itself read a copy.
        return tuple(stage for pair in copies for stage in self.measured(assign([pair])))

    def forget(self) -> Stages:
        """Stages that clear the copies, which would otherwise multiply the combinations of levels between cycles."""
        return assign((copy, ZERO) for copy in self.copies.values() if copy.operation == "variable")

    def measure(self, kind: str, amount: Node) -> Node:
        """A sum over the population, as a shared figure, or over relatives, as an attribute."""
        return self.sums.setdefault((kind, amount), leaf(kind, Own("sum {}", len(self.sums))))

    def measured(self, stages: Stages) -> Stages:
        """The stages, after taking the sums that they read."""
        needed = {each for stage in descend(stages) for node in reads(stage) for each in node.leaves}
        taken: list[Stage] = []
        spend(len(self.sums) // 8)
        for (_, amount), target in reversed(self.sums.items()):
            if target in needed:
                taken.append(Measure(target, amount))
                needed |= amount.leaves
        return (*reversed(taken), *stages)

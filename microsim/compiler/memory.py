"""What expressions need kept for them: counters of time in a level, copies from the cycle's start, and sums."""

from __future__ import annotations

from microsim.compiler import nodes
from microsim.compiler.effort import spend
from microsim.compiler.nodes import ONE, ZERO, Node, Variable, leaf, where
from microsim.compiler.stages import Assign, Branch, Choice, Measure, Stage, Stages, assign, descend, reads


class Memory:
    def __init__(self, cycles: int, entrants: bool) -> None:
        self.cycles, self.entrants = cycles, entrants
        self.counters: dict[tuple[Node, int], Node] = {}
        self.copies: dict[Node, Node] = {}
        self.sums: dict[tuple[str, Node], Node] = {}

    def cycles_in(self, condition: Node, now: Node, phase: str, enough: int | None) -> Node:
        """Consecutive cycles for which the condition has held, counting this one. It stops growing at `enough`.

        The counter goes up at both ends of a cycle. So the first cycle is one whole cycle under every way of
        counting, for someone who starts in a level and for someone who moves into it.
        """
        if condition is ZERO or phase == "initial":
            return now
        if condition is ONE and not self.entrants:
            return nodes.CYCLE + 1
        key = (condition, min(enough or self.cycles, self.cycles))
        if key not in self.counters:
            self.counters[key] = leaf("variable", Variable(f"#time in {len(self.counters)}", 2 * key[1] + 1))
        halves = self.counters[key]
        return where(now, ((halves + 1) / 2).floor().at_least(1) if phase == "moves" else (halves / 2).floor() + 1, 0)

    def ticks(self) -> Stages:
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
        for each in nodes.walk([node]):
            kind, kept = each.operation, each in self.copies or each in self.copies.values()
            if kind == "variable" and not kept:
                self.copies[each] = leaf(kind, Variable(f"#{each.payload.name} at the start", each.payload.size))
            elif kind in ("attribute", "shared") and not kept:
                self.copies[each] = leaf(kind, f"#{each.payload} at the start")
        return nodes.substitute(node, self.copies)

    def remember(self, own_only: bool = False) -> Stages:
        copies = [(copy, each) for each, copy in self.copies.items() if not (own_only and each.operation == "shared")]
        # One at a time, since a sum over the population may itself read a copy.
        return tuple(stage for pair in copies for stage in self.measured(assign([pair])))

    def forget(self) -> Stages:
        """Keeps the copies from multiplying the combinations of levels between cycles."""
        return assign((copy, ZERO) for copy in self.copies.values() if copy.operation == "variable")

    def measure(self, kind: str, amount: Node) -> Node:
        """A sum over the population, as a shared figure, or over relatives, as an attribute."""
        return self.sums.setdefault((kind, amount), leaf(kind, f"#sum {len(self.sums)}"))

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

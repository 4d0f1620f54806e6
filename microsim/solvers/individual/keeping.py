"""Keeping parts of expressions in hidden columns, so that going cycle by cycle works each out as seldom as it can.

    banded   a cut's band is kept in a variable: see `banding`
    hoisted   a costly part that lasts for life is worked out once, at the start
    shared   a costly part that several stages need is worked out once for them all

None changes a value. A kept part may be impossible for someone who never reads it, so storing it is no fault.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from microsim.form.names import Own
from microsim.form.nodes import ZERO, Node, leaf, substitute, walk
from microsim.form.stages import Assign, Choice, Enter, Measure, Stage, Stages, Tally, descend, writes
from microsim.solvers.individual.banding import KNOWN_AHEAD, band_of, is_cut, is_look_up, outermost
from microsim.solvers.individual.fusing import COSTLY
from microsim.solvers.machine.lowering import Shape

_MOST_HOISTED = 32
_BANDED_CELLS = 2**16  # With a larger table, comparisons are as quick person by person.


class Keeping:
    """For one program's cycle. `prelude` gathers the stages that are to follow its start."""

    def __init__(self, cycle: Stages, cycles: int) -> None:
        self.cycles, self.prelude = cycles, list[Stage]()
        self._has_entrants = any(isinstance(stage, Enter) for stage in descend(cycle))
        self._changing = _written(cycle)
        # For each part, and whether as a band: where it is kept and how that is read.
        self._columns: dict[tuple[Node, bool], tuple[Node, Node]] = {}

    @property
    def targets(self) -> set[Node]:
        return {target for target, _ in self._columns.values()}

    def banded(self, cycle: Stages) -> Stages:
        """For the stages that everyone meets in every cycle."""
        roots = [[] if _update_in(stage) else _worked_out(stage) for stage in cycle]
        cuts = [[cut for root in own for cut in self._cuts_for(root)] for own in roots]
        return self._placed(cycle, cuts, as_bands=True)

    def _cuts_for(self, root: Node) -> list[Node]:
        """All its cuts if a small table can then hold it, and otherwise its look-ups."""
        cuts = [cut for cut in outermost([root], is_cut) if cut is not root]
        rest = substitute(root, {cut: band_of(cut, i, True)[1] for i, cut in enumerate(cuts)}) if cuts else root
        shape = Shape.of([rest])
        is_small = rest.static and shape.rows * (self.cycles if shape.timed else 1) <= _BANDED_CELLS
        return cuts if is_small else outermost([root], is_look_up)

    def hoisted(self, cycle: Stages) -> Stages:
        def is_worth_it(node: Node) -> bool:
            return self._lasts(node) and any(map(_is_costly, walk([node])))

        parts = outermost((root for stage in descend(cycle) for root in _worked_out(stage)), is_worth_it)
        return self._placed(cycle, [parts[:_MOST_HOISTED], *[[]] * (len(cycle) - 1)]) if parts else cycle

    def shared(self, cycle: Stages) -> Stages:
        """Among those stages, and updates."""
        costly = [[x for x in walk(_worked_out(stage)) if _is_costly(x) and x.kinds <= KNOWN_AHEAD] for stage in cycle]
        uses = Counter(x for own in costly for x in own)
        always = {x for stage, own in zip(cycle, costly, strict=True) if not _update_in(stage) for x in own}
        return self._placed(cycle, [[x for x in own if uses[x] > 1 and x in always] for own in costly])

    def _lasts(self, node: Node) -> bool:
        return "cycle" not in node.kinds and self._changing.isdisjoint(node.leaves) and not self._has_entrants

    def _placed(self, cycle: Stages, wanted: Sequence[Sequence[Node]], as_bands: bool = False) -> Stages:
        """Keeps the parts that each stage wants just before it, and reads them for as long as they hold.

        Bands must come before fusing: they can put what reads them into a table, where no fused operation can go.
        """
        kept, result = dict[Node, Node](), list[Stage]()
        for stage, own in zip(cycle, wanted, strict=True):
            for node in (x for x in own if x not in kept):
                if is_new := (node, as_bands) not in self._columns:
                    self._columns[node, as_bands] = _column_for(node, len(self._columns), as_bands)
                target, reading = self._columns[node, as_bands]
                keeping = Assign(((target, substitute(node, kept)),))
                if not self._lasts(node):
                    self._changing.add(target)
                    result.append(keeping)
                elif is_new:
                    self.prelude.append(keeping)
                kept[node] = reading
            changed = _written([stage])
            has_entrants = any(isinstance(each, Enter) for each in descend([stage]))  # Nothing is kept for them yet.
            holding = {x: y for x, y in kept.items() if changed.isdisjoint(x.leaves) and not has_entrants}
            result.append(_reading(stage, kept, kept if _update_in(stage) else holding) if kept else stage)
            kept = holding
        return tuple(result)


def _column_for(node: Node, number: int, as_band: bool) -> tuple[Node, Node]:
    return band_of(node, number, True) if as_band else (leaf("attribute", Own("kept part {}", number)),) * 2


def _is_costly(node: Node) -> bool:
    is_square = node.operation == "power" and node.parts[1].constant == 2
    return node.operation in COSTLY and "attribute" in node.kinds and not is_square


def _written(stages: Collection[Stage]) -> set[Node]:
    return {target for each in descend([*stages]) for target in writes(each)}


def _update_in(stage: Stage) -> Assign | None:
    """An assignment that is the whole of the stage, for everyone in the cycles in which it is due."""
    if isinstance(stage, Choice) and not stage.raced and len(stage.branches) == 1:
        (branch,) = stage.branches
        return _update_in(branch.body[0]) if branch.probability.common and len(branch.body) == 1 else None
    return stage if isinstance(stage, Assign) else None


def _worked_out(stage: Stage) -> list[Node]:
    """For all who come to the stage."""
    if update := _update_in(stage):
        return [value for _, value in update.values]
    if isinstance(stage, Choice):
        return [(each.hazard or ZERO) if stage.raced else each.probability for each in stage.branches]
    return [entry.amount for entry in stage.entries] if isinstance(stage, Tally) else []


def _reading(stage: Stage, kept: Mapping[Node, Node], within: Mapping[Node, Node]) -> Stage:
    """The stage, with these parts read from their columns. The stages within it may read fewer."""

    def read(node: Node) -> Node:
        return substitute(node, kept) if kept and "attribute" in node.kinds else node

    match stage:
        case Assign():
            return Assign(tuple((target, read(value)) for target, value in stage.values))
        case Tally():
            return Tally(tuple(replace(entry, amount=read(entry.amount)) for entry in stage.entries))
        case Measure():
            return replace(stage, amount=read(stage.amount))
        case Choice():
            branches = (
                replace(
                    each,
                    probability=read(each.probability),
                    hazard=each.hazard and read(each.hazard),
                    body=tuple(_reading(inner, within, within) for inner in each.body),
                )
                for each in stage.branches
            )
            return replace(stage, branches=tuple(branches))
    return stage

"""Lowering a program to the instructions and tables of the individual solver's kernel."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from microsim.form.channels import Channel, Role
from microsim.form.evaluation import Evaluation, in_order
from microsim.form.names import Purpose
from microsim.form.nodes import ONE, Node, leaf
from microsim.form.stages import (
    Assign,
    Branch,
    Choice,
    Enter,
    Entry,
    Exit,
    Measure,
    Program,
    Stage,
    Stages,
    Tally,
    assign,
    descend,
    reads,
    writes,
)
from microsim.solvers.individual.crowds import lower_by_rows
from microsim.solvers.individual.expressions import ExpressionCode, as_bits
from microsim.solvers.individual.fusing import Fusing, fused
from microsim.solvers.individual.hazards import lower_race, threshold_of
from microsim.solvers.individual.instructions import INSTRUCTIONS, choices, races, stores, tallies
from microsim.solvers.individual.keeping import Keeping
from microsim.solvers.individual.kernel.choosing import RESULT_BRANCH
from microsim.solvers.individual.tables import amount_cells, amount_tables, limit_tables, possible_rows, slots_of
from microsim.solvers.machine.lowering import TABLE_CELLS, Shape
from microsim.solvers.machine.random_numbers import key_of


class IndividualCode(ExpressionCode):
    """`slots` gives each channel its place in a block.

    The leaves in `kept` get a column even if the program never touches them. Hazards may be `rough`, unless the
    lives have to be those that going from event to event gives.
    """

    count_cells = 0  # These three are for going from event to event.
    copied: Sequence[tuple[str, int]] = ()  # The columns that `kernel.parting` copies,
    tables_before_parting = 0  # and how many tables have been read by then.

    def __init__(self, program: Program, kept: Sequence[Node] = (), rough: bool = False) -> None:
        super().__init__(program)
        self.rough = rough
        stages = descend(program.start + program.cycle)
        self._rations = any(x.rationed for stage in stages if isinstance(stage, Choice) for x in stage.branches)
        keeping = Keeping(program.cycle, program.cycles)
        self.cycle = self._arranged(program.cycle, keeping)
        self.prelude, self._kept_parts = tuple(keeping.prelude), keeping.targets
        lowered = [each for each in descend(self.cycle) if self._kept_parts.isdisjoint(writes(each))]
        self._written = dict(zip(map(id, lowered), descend(program.cycle), strict=False))
        held = {x for stage in self.prelude + self.cycle for x in writes(stage)}
        self.changing = {x for stage in descend(program.cycle) for x in writes(stage)}
        leaves = program.leaves | held | set(kept) | {x for pair in self.thresholds().values() for x in pair}
        hidden = in_order({x.payload for x in leaves if x.operation == "variable"} - set(program.states))
        self.columns = {leaf("variable", variable): i for i, variable in enumerate((*program.states, *hidden))}
        self.variables = len(self.columns)
        self.attributes, self.shared = (
            sorted((x for x in leaves if x.operation == kind), key=lambda x: str(x.payload))
            for kind in ("attribute", "shared")
        )
        self.columns |= {x: i for group in (self.attributes, self.shared) for i, x in enumerate(group)}
        self._order_channels()
        self.lower()
        self.stored = INSTRUCTIONS.stored(self.instructions)

    @property
    def stepped_cycles(self) -> int:
        """How many times the kernel runs the instructions that follow the start."""
        return self.program.cycles

    def _arranged(self, cycle: Stages, keeping: Keeping) -> Stages:
        """In the form that is quickest to run."""
        return keeping.shared(keeping.hoisted(fused(keeping.banded(cycle), Fusing(self.tabulated), self.rough)))

    def may_be_impossible(self, target: Node) -> bool:
        """Whether a column keeps a part of an expression, which is a fault only for whoever reads it."""
        return target in self._kept_parts

    def as_written(self, stage: Stage) -> Stage:
        return self._written.get(id(stage), stage)

    def thresholds(self) -> dict[Purpose, tuple[Node, Node]]:
        """For each move that is raced, the attribute and the variable that keep a person's threshold."""
        raced = [stage for stage in descend(self.program.cycle) if isinstance(stage, Choice) and stage.raced]
        return {branch.key: threshold_of(branch.key) for stage in raced for branch in stage.branches}

    def lower(self) -> None:
        self.body(self.program.start + self.prelude)
        for move, (left, _) in self.thresholds().items():
            self.emit(races.Arm(key_of(move), self.columns[left]))
        self.start_length = len(self.instructions)
        self.body(self.cycle)

    def _order_channels(self) -> None:
        """Personal channels come first, in fours, with those that everyone adds to in every cycle together."""
        entries = [entry for stage in self.program.cycle if isinstance(stage, Tally) for entry in stage.entries]
        everyday = [entry.channel for entry in entries if entry.channel.role is not Role.GAVE_WAY]
        channels = list(dict.fromkeys([*everyday, *self.program.channels]))
        personal = [channel for channel in channels if channel.personal]
        self.personal = max(4, -(-len(personal) // 4) * 4)
        # If there is room, the others begin a group of their own, so that what an event adds takes fewer additions.
        first = len(set(everyday).intersection(personal))
        gap = -first % 4 if len(personal) + -first % 4 <= self.personal else 0
        self.slots: dict[Channel, int] = {channel: i + gap * (i >= first) for i, channel in enumerate(personal)}
        self.slots |= {c: i for i, c in enumerate((c for c in channels if not c.personal), self.personal)}
        self.channel_count = self.personal + len(channels) - len(personal)

    def body(self, stages: Stages) -> None:
        for stage in stages:
            self.stage, self.keyed, self.stored_now = stage, None, ()
            match stage:
                case Assign():
                    self._assign(stage)
                case Measure():
                    for register in self.registers([stage.amount]):
                        kind = stores.SumPeople if stage.target.operation == "shared" else stores.SumRelatives
                        self.emit(kind(self.depth, self.columns[stage.target], register))
                case Tally():
                    self._tally(stage.entries)
                case Choice():
                    self._choice(stage)
                case Enter():
                    for register in self.registers([stage.people], once=True):
                        jump = self.emit(choices.Arrive(key_of(stage.purpose), register))
                    self._within(jump, stage.body)
                case Exit():
                    self.emit(choices.Leave(self.depth))
            guarded = isinstance(stage, Choice) and _is_guard(stage)
            if not self.depth and not guarded and any(isinstance(each, Exit) for each in descend([stage])):
                self.emit(choices.RemoveLeavers(self._rations))

    def _within(self, jump: int, stages: Stages) -> None:
        """Lowers stages for those whom the instruction at `jump` selects."""
        with self.one_depth_down():
            self.body(stages)
        self.land(jump)

    def _assign(self, stage: Assign) -> None:
        """Every value is worked out before any is stored."""
        changed = set(writes(stage))
        if len(changed) == 1 and not self.depth and (tick := self._as_tick(*stage.values[0])):
            self.emit(tick)
            return
        direct: list[tuple[Node, Node]] = []
        worked: list[tuple[Node, Node]] = []
        for target, value in stage.values:
            plain = value.constant is not None or (value.operation == "variable" and value not in changed)
            (direct if plain and target.operation == "variable" else worked).append((target, value))
        once = all(target.operation == "shared" for target in changed)
        values = [value for _, value in worked]
        self.stored_now = changed.intersection(values)  # Such as one that two attributes swap.
        held = self.registers(values * 2, once)  # Asking twice holds each register until it has been stored.
        for position, register in enumerate(held):
            if position >= len(worked):
                target = worked[position - len(worked)][0]
                place, is_kept = (self.lanes(once), self.columns[target], register), self.may_be_impossible(target)
                if target.operation == "variable":
                    self.emit(stores.StoreLevel(*place, target.payload.size - 1 if is_kept else stores.NO_LEVEL))
                elif target.operation == "attribute":
                    self.emit(stores.StoreAttribute(*place, checked=not is_kept))
                else:
                    self.emit(stores.StoreShared(*place))
        for target, value in direct:
            if value.constant is None:
                self.emit(stores.CopyLevel(self.depth, self.columns[target], self.columns[value]))
            else:
                self.emit(stores.SetLevel(self.depth, self.columns[target], int(value.constant)))

    def _as_tick(self, target: Node, value: Node) -> stores.Tick | None:
        """If this advances a count of the cycles in some levels."""
        if target.operation != "variable" or not value.guard or not (levels := as_bits(value.guard)):
            return None
        most, (variable,) = target.payload.size - 1, value.guard.leaves
        is_tick = value.options[0] is (target + 1).at_most(most)
        return stores.Tick(self.columns[target], most, self.columns[variable], levels) if is_tick else None

    def _tally(self, entries: Sequence[Entry]) -> None:
        worked: list[Entry] = []
        groups: list[dict[int, Entry]] = []
        for entry in entries:
            slot = self.slots[entry.channel]
            if entry.channel.once:
                for register in self.registers([entry.amount], once=True):
                    self.emit(tallies.TallyOnce(slot, register))
            elif not entry.channel.personal and entry.amount is ONE:
                self.emit(tallies.TallyPeople(self.depth, slot))
            elif not entry.channel.personal and (levels := as_bits(entry.amount)):
                self.emit(tallies.TallyLevels(self.depth, slot, self.columns[next(iter(entry.amount.leaves))], levels))
            elif not (entry.channel.personal and self.tabulated(entry.amount)):
                worked.append(entry)
            else:
                for group in groups:
                    amounts = [entry.amount, *(other.amount for other in group.values())]
                    if slot not in group and min(group) // 4 == slot // 4 and self.tabulated(*amounts):
                        group[slot] = entry
                        break
                else:
                    groups.append({slot: entry})
        for group in groups:
            shape = Shape.of(entry.amount for entry in group.values())
            roots = [node for entry in group.values() for node in (entry.amount, entry.weight)]
            identity = tuple((slot % 4, entry.amount, entry.weight) for slot, entry in group.items())
            cells, maker = amount_cells(group, shape), amount_tables(group, shape)
            table, weights, contents = self.made_tables(3, cells, maker, roots, identity)
            if by_row := bool(shape.variables):
                self.find_rows(shape, contents)
            self.emit(tallies.TallyTable(self.depth, min(group) // 4, table, weights, contents, by_row))
        for register, entry in zip(self.registers([entry.amount for entry in worked]), worked, strict=True):
            self.emit(
                tallies.TallyRegister(self.depth, self.slots[entry.channel], register, self.node_table(entry.weight))
            )

    def _choice(self, choice: Choice) -> None:
        chances = [branch.probability for branch in choice.branches]
        if _is_guard(choice):
            for register in self.registers(chances, once=True):
                jump = self.emit(choices.Guard(self.depth, register))
            self.body(choice.branches[0].body)
            self.land(jump)
            return
        if choice.raced:
            lower_race(self, choice)
            self._branches([branch.body for branch in choice.branches])
            return
        purpose = choices.NO_CHANCE if all(chance.boolean for chance in chances) else key_of(choice.purpose)
        rationed = any(branch.rationed for branch in choice.branches)
        if self.tabulated(*chances) and not rationed and len(chances) < 2**15 and self._looked_up(choice, purpose):
            return
        is_shared = not rationed and any("shared" in chance.kinds for chance in chances)
        jump_for_many = lower_by_rows(self, chances, purpose, self.variables) if is_shared else None
        for position, register in enumerate(self.registers(chances)):
            if rationed:
                own, limited = key_of((*choice.purpose, position)), choice.branches[position].rationed
                self.emit(choices.OfferInTurn(self.depth, own, register, position + 1, limited))
            else:
                self.emit(choices.Offer(self.depth, purpose, register, position + 1))
        self.emit(choices.Settle(self.depth))
        if jump_for_many is not None:
            self.land(jump_for_many)
        self._branches([branch.body for branch in choice.branches])

    def _looked_up(self, choice: Choice, purpose: int) -> bool:
        """Lowers a choice to tables, unless they would be too large."""
        chances = [branch.probability for branch in choice.branches]
        # The commonest change of level is made as the branch is found. Most branches then have nothing left to do.
        options = [_level_changes(branch) for branch in choice.branches] if len(chances) > 1 else [{}]
        ranked = Counter(target for each in options for target in each).most_common()
        target = next((target for target, _ in ranked if self.tabulated(target, *chances)), None)
        shape = Shape.of([*chances, target or ONE])
        if shape.rows * len(chances) > 32 * TABLE_CELLS:
            return False
        possible = possible_rows(chances, shape)
        slots, width = slots_of(possible)
        if self.size(shape) * width > 8 * TABLE_CELLS:
            return False
        maker = limit_tables(chances, shape, possible)
        sieve, limits = self.made_tables(2, self.size(shape) * width, maker, chances, (shape, *chances))
        self.find_rows(shape)
        if len(chances) == 1:
            self._within(self.emit(choices.Filter(self.depth, purpose, sieve, limits)), choice.branches[0].body)
            return True
        unchanged = Evaluation(None).table(target or ONE, shape.variables, False)[0].astype(np.int32)
        results, numbers = np.repeat(unchanged, width + 1, axis=1), dict[Stages, int]({(): 0})
        for position, (branch, changes, own) in enumerate(zip(choice.branches, options, possible, strict=True)):
            body = _without(branch.body, target) if target in changes else branch.body
            levels = changes[target] if target in changes else unchanged[own, 0]
            results[own, slots[position][own]] = numbers.setdefault(body, len(numbers)) << RESULT_BRANCH | levels
        bodies = list(numbers)[1:]  # Branches that have the same left to do are taken together.
        column = self.variables if target is None else self.columns[target]  # There is a spare column after the last.
        table = self.fixed_table(results)
        self.emit(choices.Choose(self.depth, purpose, sieve, limits, width, table, column, any(bodies)))
        self._branches(bodies)
        return True

    def _branches(self, bodies: Sequence[Stages]) -> None:
        for position, body in enumerate(bodies):
            if body:
                self._within(self.emit(choices.TakeBranch(self.depth, position + 1)), body)


def _is_guard(choice: Choice) -> bool:
    """Whether a choice is a condition that everyone meets or no one does."""
    chance = choice.branches[0].probability
    return len(choice.branches) == 1 and not choice.raced and chance.common and chance.boolean


def _level_changes(branch: Branch) -> dict[Node, int]:
    """The variables that a branch sets to a fixed level and has no other dealings with."""
    stages = list(descend(branch.body))
    touched = Counter(
        x for stage in stages for x in (*writes(stage), *(y for node in reads(stage) for y in node.leaves))
    )
    changes = [pair for stage in branch.body if isinstance(stage, Assign) for pair in stage.values]
    return {
        target: int(value.constant)
        for target, value in changes
        if target.operation == "variable" and value.constant is not None and touched[target] == 1
    }


def _without(body: Stages, target: Node | None) -> Stages:
    """A branch's body, less its assignment to this variable."""
    return tuple(
        kept
        for stage in body
        for kept in (
            assign(pair for pair in stage.values if pair[0] is not target) if isinstance(stage, Assign) else (stage,)
        )
    )

"""Lowering a program to the instructions and tables of the individual solver's kernel."""

from __future__ import annotations

import contextlib
import copy
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from typing import Self

import numpy as np

from microsim.form.channels import Channel, Role
from microsim.form.evaluation import Evaluation, in_order
from microsim.form.names import Own, Purpose
from microsim.form.nodes import LARGEST, ONE, ZERO, Node, leaf, make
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
from microsim.solvers.individual.fusing import SHARED, Fusing, fused
from microsim.solvers.individual.hazards import lower_race, threshold_of
from microsim.solvers.individual.instructions import INSTRUCTIONS, choices, races, registers, stores, tallies
from microsim.solvers.individual.kernel.block import ONCE
from microsim.solvers.individual.kernel.choosing import RESULT_BRANCH
from microsim.solvers.individual.tables import amount_tables, limit_tables, slots_of
from microsim.solvers.machine.arithmetic import WITH_ONE_NUMBER, Operation
from microsim.solvers.machine.instructions import NO_TABLE, Instruction
from microsim.solvers.machine.lowering import TABLE_CELLS, Array, Assembler, Shape
from microsim.solvers.machine.random_numbers import key_of


class IndividualCode(Assembler):
    """`columns` gives each variable, attribute and shared figure its place in a block, and `slots` each channel's.

    The leaves in `kept` get a column even if the program never touches them. Hazards may be `rough`, unless the
    lives have to be those that going from event to event gives.
    """

    count_cells = 0  # These three are for going from event to event.
    copied: Sequence[tuple[str, int]] = ()  # The columns that `kernel.parting` copies,
    tables_before_parting = 0  # and how many tables have been read by then.

    def __init__(self, program: Program, kept: Sequence[Node] = (), rough: bool = False) -> None:
        super().__init__(program)
        self.rough = rough
        self.cycle = self._arranged(program.cycle)
        lowered = [each for each in descend(self.cycle) if not any(map(_is_shared_part, writes(each)))]
        self._written = dict(zip(map(id, lowered), descend(program.cycle), strict=False))
        held = {x for stage in self.cycle for x in writes(stage)}
        self.changing = {x for stage in descend(program.cycle) for x in writes(stage)}
        self.stored_now: Collection[Node] = ()  # The attributes that the stage in hand is changing.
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
        self.depth = self.deepest = self.register_count = 0
        self.free: list[int] = []
        self.keyed: tuple[object, ...] | None = None
        self.lower()
        self.stored = INSTRUCTIONS.stored(self.instructions)

    @property
    def stepped_cycles(self) -> int:
        """How many times the kernel runs the instructions that follow the start."""
        return self.program.cycles

    def _arranged(self, cycle: Stages) -> Stages:
        return fused(cycle, Fusing(self.tabulated), self.rough)

    def as_written(self, stage: Stage) -> Stage:
        return self._written.get(id(stage), stage)

    def named(self, strategy: str) -> Self:
        """The same instructions, for a strategy of this name."""
        other = copy.copy(self)
        other.program = replace(self.program, strategy=strategy)
        return other

    def thresholds(self) -> dict[Purpose, tuple[Node, Node]]:
        """For each move that is raced, the attribute and the variable that keep a person's threshold."""
        raced = [stage for stage in descend(self.program.cycle) if isinstance(stage, Choice) and stage.raced]
        return {branch.key: threshold_of(branch.key) for stage in raced for branch in stage.branches}

    def lower(self) -> None:
        self.body(self.program.start)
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

    def plan(self, node: Node, once: bool) -> tuple[Node, list[tuple[Node, bool]]]:
        """Some operations are done together, and an operand that is the same for everyone is not spread
        over a register.
        """
        if node.operation == "weighted_sum":
            steady, terms = node.parts[0], node.parts[2::2]
            return node, [(each, once) for each in (*terms, *[steady] * (not steady.common))]
        if node.operation == "rough_rise":
            return node, [(each, once) for each in node.parts[:3]]
        if self.levels_kept(node):
            return node, [(node.options[0], once)]
        if node.operation == "require" and (inner := node.parts[0]).operation == "require" and not node.static:
            low, high = max(node.payload.low, inner.payload.low), min(node.payload.high, inner.payload.high)
            both = replace(node.payload, low=low, high=high, whole=node.payload.whole or inner.payload.whole)
            if low != -LARGEST:
                return self.plan(make("require", inner.parts, both), once)
        planned, parts = super().plan(node, once)
        if planned is node and len(parts) == 2 and not once and (position := _constant_operand(node)) is not None:
            return node, [parts[1 - position]]
        return planned, parts

    def calculate(self, node: Node, lanes: int, out: int, parts: Sequence[int]) -> None:
        if node.operation == "weighted_sum":
            self._weighted_sum(node, lanes, out, parts)
            return
        if node.operation == "rough_rise":
            self.emit(registers.RoughRise(lanes, out, parts[0], parts[1], parts[2], self.node_table(node.parts[3])))
            return
        if levels := self.levels_kept(node):
            self.emit(registers.OnlyIn(out, parts[0], self.columns[next(iter(node.selector.leaves))], levels))
            return
        operation = Operation[node.operation.upper()]
        if len(parts) == len(node.parts):
            self.emit(registers.Calculate(lanes, operation, out, *parts))
        else:
            is_first = _constant_operand(node) == 0
            table = self.node_table(node.parts[0 if is_first else 1])
            self.emit(registers.CalculateWithNumber(lanes, operation, out, parts[0], table, is_first))

    def levels_kept(self, node: Node) -> int:
        """As bits, if the node is 0 except in some levels of one variable, and is for everyone alive."""
        return 0 if self.depth or not node.guard or self.tabulated(node) else _as_bits(node.guard)

    def _weighted_sum(self, node: Node, lanes: int, out: int, parts: Sequence[int]) -> None:
        steady, weights = node.parts[0], node.parts[1::2]
        cells = [steady if steady.common else ZERO, *weights, *[ZERO] * 3]
        timed = Shape.of(cells).timed

        def make_table(evaluation: Evaluation) -> list[Array]:
            columns = np.broadcast_arrays(*(evaluation.table(each, (), timed) for each in cells))
            return [np.moveaxis(np.concatenate(columns, axis=1), -1, 0)]

        table = self.made_tables(1, len(cells) * self.size(Shape((), timed)), make_table, cells, tuple(cells))[0]
        onto = registers.NO_REGISTER if steady.common else parts[-1]
        for first in range(0, len(weights), 4):
            self.emit(
                registers.AddWeighted(lanes, out, onto, table, first + 1, *parts[: len(weights)][first : first + 4])
            )
            onto = out

    def in_place(self, node: Node, once: bool) -> int | None:
        if node.operation == "attribute" and not (once or self.depth) and node not in self.stored_now:
            return ~self.columns[node]
        return None

    def spread(self, lanes: int, out: int, source: int) -> None:
        self.emit(registers.Spread(lanes, out, source))

    def require(self, lanes: int, out: int, source: int, bounds: int) -> None:
        self.emit(registers.Require(lanes, out, source, bounds))

    def lanes(self, once: bool) -> int:
        return ONCE if once else self.depth

    def allocate(self, once: bool) -> int:
        self.register_count += not self.free
        return self.free.pop() if self.free else self.register_count - 1

    def release(self, register: int) -> None:
        self.free += [register] * (register >= 0)

    def find_rows(self, shape: Shape, contents: int = NO_TABLE) -> None:
        """Has each person's row found for tables of this shape, unless that was the last to be found."""
        if self.keyed != shape.variables:
            columns = [self.columns[leaf("variable", variable)] for variable in shape.variables]
            # The kernel reads four terms at a time, so zeros follow the last.
            terms = self.fixed_table(np.array([*zip(columns, shape.strides, strict=True), *[(0, 0)] * 4], np.int64))
            self.emit(registers.FindRows(self.depth, terms, len(columns), contents))
            self.keyed = shape.variables if contents == NO_TABLE else None

    def _table_of(self, node: Node) -> tuple[int, bool]:
        """The number of a node's table, and whether it has a row for each combination of levels."""
        if (shape := Shape.of([node])).variables:
            self.find_rows(shape)
        return self.node_table(node), bool(shape.variables)

    def load(self, node: Node, lanes: int, out: int) -> None:
        match "table" if node.static else node.operation:
            case "table":
                self.emit(registers.ReadTable(lanes, out, self._table_of(node)[0], Shape.of([node]).rows))
            case "uniform":
                self.emit(registers.DrawUniform(lanes, out, key_of(node.payload)))
            case "normal":
                self.emit(registers.DrawNormal(lanes, out, key_of(node.payload)))
            case "shared":
                self.emit(registers.ReadShared(lanes, out, self.columns[node]))
            case "attribute":
                self.emit(registers.ReadAttribute(lanes, out, self.columns[node]))
            case "person":
                self.emit(registers.ReadPerson(lanes, out))
            case other:
                raise NotImplementedError(other)

    def search(self, node: Node, lanes: int, out: int, key: int) -> None:
        table, by_row = self._table_of(node.parts[0])
        if node.operation == "at":
            self.emit(registers.ReadCell(lanes, out, table, key, by_row))
        else:
            self.emit(registers.Locate(lanes, out, table, key))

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
                self.emit(choices.RemoveLeavers())

    @contextlib.contextmanager
    def one_depth_down(self) -> Iterator[None]:
        self.depth, self.keyed = self.depth + 1, None
        self.deepest = max(self.deepest, self.depth)
        yield
        self.depth, self.keyed = self.depth - 1, None

    def _within(self, jump: int, stages: Stages) -> None:
        """Lowers stages for those whom the instruction at `jump` selects."""
        with self.one_depth_down():
            self.body(stages)
        self.land(jump)

    def _assign(self, stage: Assign) -> None:
        """Every value is worked out before any is stored."""
        changed = set(writes(stage))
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
                if _is_shared_part(target):
                    self.emit(stores.StoreAttribute(self.depth, self.columns[target], register, checked=False))
                else:
                    self.emit(_STORES[target.operation](self.lanes(once), self.columns[target], register))
        for target, value in direct:
            if value.constant is None:
                self.emit(stores.CopyLevel(self.depth, self.columns[target], self.columns[value]))
            else:
                self.emit(stores.SetLevel(self.depth, self.columns[target], int(value.constant)))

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
            elif not entry.channel.personal and (levels := _as_bits(entry.amount)):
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
            maker = amount_tables(group, shape)
            table, weights, contents = self.made_tables(3, 4 * self.size(shape), maker, roots, identity)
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
        for position, register in enumerate(self.registers(chances)):
            if rationed:
                own, limited = key_of((*choice.purpose, position)), choice.branches[position].rationed
                self.emit(choices.OfferInTurn(self.depth, own, register, position + 1, limited))
            else:
                self.emit(choices.Offer(self.depth, purpose, register, position + 1))
        self.emit(choices.Settle(self.depth))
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
        possible = np.array(
            [Evaluation(None).table(chance, shape.variables, False)[0, :, 0] != 0 for chance in chances]
        )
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
        results, bodies = np.repeat(unchanged, width + 1, axis=1), []
        for position, (branch, changes, own) in enumerate(zip(choice.branches, options, possible, strict=True)):
            bodies.append(_without(branch.body, target) if target in changes else branch.body)
            levels = changes[target] if target in changes else unchanged[own, 0]
            results[own, slots[position][own]] = (position + 1) * bool(bodies[-1]) << RESULT_BRANCH | levels
        column = self.variables if target is None else self.columns[target]  # There is a spare column after the last.
        table = self.fixed_table(results)
        self.emit(choices.Choose(self.depth, purpose, sieve, limits, width, table, column, any(bodies)))
        self._branches(bodies)
        return True

    def _branches(self, bodies: Sequence[Stages]) -> None:
        for position, body in enumerate(bodies):
            if body:
                self._within(self.emit(choices.TakeBranch(self.depth, position + 1)), body)


_STORES: dict[str, Callable[[int, int, int], Instruction]] = {
    "variable": stores.StoreLevel,
    "attribute": stores.StoreAttribute,
    "shared": stores.StoreShared,
}


def lowered_once(programs: Sequence[Program], lower: Callable[[Program], IndividualCode]) -> list[IndividualCode]:
    """Strategies whose programs differ only in their names share their instructions."""
    nameless = [replace(program, strategy="") for program in programs]
    codes = {each: lower(each) for each in dict.fromkeys(nameless)}
    return [codes[each].named(program.strategy) for each, program in zip(nameless, programs, strict=True)]


def _as_bits(condition: Node) -> int:
    """The levels in which it holds, if one variable with few levels settles that; and otherwise 0."""
    if condition.kinds != {"variable"} or len(condition.leaves) > 1 or not condition.boolean:
        return 0
    holds = Evaluation(None)(condition).values
    return 0 if len(holds) > 32 or np.isnan(holds).any() else sum(1 << x for x in np.flatnonzero(holds).tolist())


def _is_shared_part(target: Node) -> bool:
    return isinstance(target.payload, Own) and target.payload.words == SHARED


def _constant_operand(node: Node) -> int | None:
    """The position of an operand that `CalculateWithNumber` can read from a table of one row."""
    if node.operation not in WITH_ONE_NUMBER:
        return None
    return next((position for position, part in enumerate(node.parts) if part.static and part.common), None)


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

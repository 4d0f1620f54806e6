"""Lowering a program to the instructions and tables of the individual solver's kernel."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import permutations

import numpy as np

from microsim.compiler.evaluation import Evaluation, in_order
from microsim.compiler.nodes import ONE, Node, leaf
from microsim.compiler.stages import (
    Assign,
    Branch,
    Channel,
    Choice,
    Enter,
    Entry,
    Exit,
    Measure,
    Program,
    Stages,
    Tally,
    assign,
    descend,
    reads,
    writes,
)
from microsim.kernels.chance import key_of, score_table
from microsim.kernels.choosing import RESULT_BRANCH
from microsim.kernels.instructions import Code
from microsim.solvers.individual_tables import amount_tables, limit_tables, slots_of
from microsim.solvers.lowering import TABLE_CELLS, Array, Assembler, Shape

_ONCE = -1  # In place of a depth.


class IndividualCode(Assembler):
    def __init__(self, program: Program, kept: Sequence[Node] = ()) -> None:
        super().__init__(program)
        leaves = program.leaves | set(kept)
        hidden = in_order({x.payload for x in leaves if x.operation == "variable"} - set(program.states))
        self.columns = {leaf("variable", variable): i for i, variable in enumerate((*program.states, *hidden))}
        self.variables = len(self.columns)
        self.attributes, self.shared = (
            sorted((x for x in leaves if x.operation == kind), key=lambda x: x.payload)
            for kind in ("attribute", "shared")
        )
        self.columns |= {x: i for group in (self.attributes, self.shared) for i, x in enumerate(group)}
        self._order_channels()
        self.depth = self.deepest = self.register_count = 0
        self.free: list[int] = []
        self.lognormals: dict[Node, int] = {}
        self.keyed: tuple[object, ...] | None = None
        self.body(program.start)
        self.start_length = len(self.code)
        self.body(program.cycle)
        self.instructions = np.array([*self.code, self.emit(Code.REMOVE, 0)], np.int64)

    def _order_channels(self) -> None:
        """Personal channels come first, in fours, with those that everyone adds to in every cycle together."""
        tallies = [stage for stage in self.program.cycle if isinstance(stage, Tally)]
        everyday = [entry.channel for stage in tallies for entry in stage.entries if entry.channel.kind != "gave_way"]
        channels = list(dict.fromkeys([*everyday, *self.program.channels]))
        personal = [channel for channel in channels if channel.personal]
        self.personal = max(4, -(-len(personal) // 4) * 4)
        self.slots: dict[Channel, int] = {channel: i for i, channel in enumerate(personal)}
        self.slots |= {c: i for i, c in enumerate((c for c in channels if not c.personal), self.personal)}
        self.channel_count = self.personal + len(channels) - len(personal)

    def plain_operand(self, node: Node) -> int:
        if node.operation not in ("add", "multiply", "less", "at_most"):
            return 0
        return next((position for position, part in enumerate(node.parts, 1) if part.static and part.common), 0)

    def plan(self, node: Node, once: bool) -> tuple[Node, list[tuple[Node, bool]]]:
        """Lognormal noise is read straight from a table, as normal noise is, which spares an exponential."""
        if node.operation == "exp" and not node.static:
            (power,) = node.parts
            if _spread_of(power):
                return node, []
            for steady, noise in permutations(power.parts) if power.operation == "add" else ():
                if steady.static and _spread_of(noise):
                    return super().plan(steady.exp() * noise.exp(), once)
        return super().plan(node, once)

    def _lognormal(self, power: Node, lanes: int, out: int) -> None:
        spread = _spread_of(power) or ONE
        if spread not in self.lognormals:

            def make(evaluation: Evaluation) -> list[Array]:
                with np.errstate(all="ignore"):
                    return [score_table(lambda scores: np.exp(evaluation.by_arm(spread)[:, None, None, None] * scores))]

            self.lognormals[spread] = self.made_tables(1, score_table().size, make, [spread])[0]
        purpose = next(x.payload for x in power.leaves if x.operation == "normal")
        self.emit(Code.NORMAL, lanes, out, key_of(purpose), self.lognormals[spread], True)

    def lanes(self, once: bool) -> int:
        return _ONCE if once else self.depth

    def allocate(self, once: bool) -> int:
        self.register_count += not self.free
        return self.free.pop() if self.free else self.register_count - 1

    def release(self, register: int) -> None:
        self.free.append(register)

    def key(self, shape: Shape, only_for: int = 0) -> None:
        if self.keyed != shape.variables:
            terms = [
                (self.columns[leaf("variable", v)], stride)
                for v, stride in zip(shape.variables, shape.strides, strict=True)
            ]
            self.emit(
                Code.KEY,
                self.depth,
                self.fixed_table(np.array([*terms, *[(0, 0)] * 4], np.int64)),
                len(terms),
                only_for,
            )
            self.keyed = None if only_for else shape.variables

    def load(self, node: Node, lanes: int, out: int) -> None:
        if node.static:
            self._from_table(Code.TABLE, node, lanes, out, 0)
        elif node.operation == "exp":
            self._lognormal(node.parts[0], lanes, out)
        elif node.operation in ("uniform", "normal"):
            self.emit(Code[node.operation.upper()], lanes, out, key_of(node.payload))
        else:
            self.emit(Code[node.operation.upper()], lanes, out, self.columns.get(node, 0))

    def search(self, node: Node, lanes: int, out: int, key: int) -> None:
        self._from_table(Code[node.operation.upper()], node.parts[0], lanes, out, key)

    def _from_table(self, code: Code, node: Node, lanes: int, out: int, given: int) -> None:
        if (shape := Shape.of([node])).variables:
            self.key(shape)
        self.emit(code, lanes, out, self.node_table(node), given, bool(shape.variables))

    def body(self, stages: Stages) -> None:
        for stage in stages:
            self.stage, self.keyed = stage, None
            match stage:
                case Assign():
                    self._assign(stage)
                case Measure():
                    for register in self.registers([stage.amount]):
                        code = Code.SUM if stage.target.operation == "shared" else Code.SUM_RELATIVES
                        self.emit(code, self.depth, self.columns[stage.target], register)
                case Tally():
                    self._tally(stage.entries)
                case Choice():
                    self._choice(stage)
                case Enter():
                    for register in self.registers([stage.people], once=True):
                        jump = self.emit(Code.ENTER, self.depth, key_of(stage.purpose), register)
                    self._within(jump, stage.body)
                case Exit():
                    self.emit(Code.EXIT, self.depth)
            guarded = isinstance(stage, Choice) and _is_guard(stage)
            if not self.depth and not guarded and any(isinstance(each, Exit) for each in descend([stage])):
                self.emit(Code.REMOVE, 0)

    def _within(self, jump: list[int], stages: Stages) -> None:
        self.depth += 1
        self.deepest = max(self.deepest, self.depth)
        self.body(stages)
        self.depth -= 1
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
        registers = self.registers(values * 2, once)  # Asking twice holds each register until it has been stored.
        for position, register in enumerate(registers):
            if position >= len(worked):
                target = worked[position - len(worked)][0]
                code = {"variable": Code.STORE_LEVEL, "attribute": Code.STORE_ATTRIBUTE, "shared": Code.STORE_SHARED}
                self.emit(code[target.operation], self.lanes(once), self.columns[target], register)
        for target, value in direct:
            if value.constant is None:
                self.emit(Code.COPY_LEVEL, self.depth, self.columns[target], self.columns[value])
            else:
                self.emit(Code.SET_LEVEL, self.depth, self.columns[target], int(value.constant))

    def _tally(self, entries: Sequence[Entry]) -> None:
        worked: list[Entry] = []
        groups: list[dict[int, Entry]] = []
        for entry in entries:
            slot = self.slots[entry.channel]
            if entry.channel.kind == "limit":
                for register in self.registers([entry.amount], once=True):
                    self.emit(Code.TALLY_ONCE, _ONCE, slot, register)
            elif not entry.channel.personal and entry.amount is ONE:
                self.emit(Code.TALLY_PEOPLE, self.depth, slot)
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
            tables = self.made_tables(3, 4 * self.size(shape), amount_tables(group, shape), roots)
            if shape.variables:
                self.key(shape, only_for=tables[2])
            self.emit(Code.TALLY_TABLE, self.depth, min(group) // 4, *tables, bool(shape.variables))
        for register, entry in zip(self.registers([entry.amount for entry in worked]), worked, strict=True):
            self.emit(Code.TALLY, self.depth, self.slots[entry.channel], register, self.node_table(entry.weight))

    def _choice(self, choice: Choice) -> None:
        chances = [branch.probability for branch in choice.branches]
        if _is_guard(choice):
            for register in self.registers(chances, once=True):
                jump = self.emit(Code.GUARD, self.depth, register)
            self.body(choice.branches[0].body)
            self.land(jump)
            return
        purpose = 0 if all(chance.boolean for chance in chances) else key_of(choice.purpose)
        rationed = any(branch.rationed for branch in choice.branches)
        if self.tabulated(*chances) and not rationed and len(chances) < 2**15 and self._looked_up(choice, purpose):
            return
        for position, register in enumerate(self.registers(chances)):
            if rationed:
                own = key_of((*choice.purpose, position))
                self.emit(
                    Code.WEIGH_IN_TURN,
                    self.depth,
                    own,
                    register,
                    position + 1,
                    not position,
                    choice.branches[position].rationed,
                )
            else:
                self.emit(Code.WEIGH, self.depth, 0 if position else purpose, register, position + 1, not position)
        self.emit(Code.SETTLE, self.depth)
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
        tables = self.made_tables(2, self.size(shape) * width, limit_tables(chances, shape, possible), chances)
        self.key(shape)
        if len(chances) == 1:
            self._within(self.emit(Code.FILTER, self.depth, purpose, *tables, width), choice.branches[0].body)
            return True
        unchanged = Evaluation(None).table(target or ONE, shape.variables, False)[0].astype(np.int32)
        results, bodies = np.repeat(unchanged, width + 1, axis=1), []
        for position, (branch, changes, own) in enumerate(zip(choice.branches, options, possible, strict=True)):
            bodies.append(_without(branch.body, target) if target in changes else branch.body)
            levels = changes[target] if target in changes else unchanged[own, 0]
            results[own, slots[position][own]] = (position + 1) * bool(bodies[-1]) << RESULT_BRANCH | levels
        column = self.variables if target is None else self.columns[target]  # There is a spare column after the last.
        self.emit(Code.CHOOSE, self.depth, purpose, *tables, width, self.fixed_table(results), column)
        self._branches(bodies)
        return True

    def _branches(self, bodies: Sequence[Stages]) -> None:
        for position, body in enumerate(bodies):
            if body:
                self._within(self.emit(Code.BRANCH, self.depth, position + 1), body)


def _spread_of(node: Node) -> Node | None:
    """The factor, if the node is a standard normal number times an expression of parameters."""
    for factor, noise in permutations(node.parts) if node.operation == "multiply" else ():
        if noise.operation == "normal" and factor.kinds <= {"parameter", "cells"}:
            return factor
    return None


def _is_guard(choice: Choice) -> bool:
    chance = choice.branches[0].probability
    return len(choice.branches) == 1 and chance.common and chance.boolean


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
    return tuple(
        kept
        for stage in body
        for kept in (
            assign(pair for pair in stage.values if pair[0] is not target) if isinstance(stage, Assign) else (stage,)
        )
    )

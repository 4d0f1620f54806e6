"""The part of the cohort lowering that lays out memory: buffers of people, registers, and what passes between them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from microsim.form.nodes import Node, Variable
from microsim.form.stages import Program
from microsim.solvers.cohort import instructions
from microsim.solvers.cohort.combinations import NEWCOMER, Codes, Combinations, union
from microsim.solvers.cohort.instructions import Source, in_table
from microsim.solvers.cohort.stretches import Filling, stretches
from microsim.solvers.machine.arithmetic import Operation
from microsim.solvers.machine.instructions import Instruction
from microsim.solvers.machine.lowering import Array, Assembler, Shape, aligned

# A table by cycle and tunnel state that each parameter set must fill anew is worth having only up to this size.
_TWO_CLOCKS_CELLS = 2**12
_COMBINED = ("add", "subtract", "multiply", "divide")


@dataclass(frozen=True)
class Buffer:
    """A place in the kernel's memory that holds the people in each of these combinations."""

    place: int
    codes: Codes


class Buffers(Assembler):
    """Emits the instructions that work out expressions for some lanes, and that pour people between buffers."""

    def __init__(self, program: Program) -> None:
        super().__init__(program)
        self.combinations = Combinations(program)
        self.memory = 0  # In quads.
        self.shared: dict[Node, int] = {}  # The place of each shared figure.
        self.free: dict[int, list[int]] = {}
        self.sizes: dict[int, int] = {}
        # Registers that are yet to be filled: where each lane's value lies, and the instruction that would fill them.
        self.unread: dict[int, tuple[Source, Codes, Instruction]] = {}
        self.codes = NEWCOMER
        self.lane_codes: list[Codes] = []  # For each instruction, to say who met an impossible number.
        self.counters: dict[Variable, tuple[int, int]] = {}  # The highest value at the start, and its rise in a cycle.
        self.filling: dict[int, Filling] = {}  # By place, the buffers that count as empty and are not yet cleared.
        self.filled_from: dict[int, Codes] = {}  # Likewise, the first cycle in which each lane is written.

    def emit(self, instruction: Instruction) -> int:
        if isinstance(instruction, instructions.Guard):  # What it skips cannot be counted on to replace anything.
            self._clear(*self.filling)
        if isinstance(instruction, instructions.Send | instructions.Stay):
            self._clear(instruction.out)
        self.lane_codes.append(self.codes)
        return super().emit(instruction)

    def tabulated(self, *roots: Node) -> bool:
        shape = Shape.of(roots)
        two_clocks = shape.timed and any(variable.counts_cycles for variable in shape.variables)
        if two_clocks and self.size(shape) > _TWO_CLOCKS_CELLS and any(map(_made_from_parts, roots)):
            return False
        return super().tabulated(*roots)

    def arrange(self, table: Array) -> Array:
        *rest, sets = table.shape
        result = aligned((-(-sets // 4), *rest, 4), float)
        if sets == 1:
            for quarter in range(4):
                result[0, ..., quarter] = table[..., 0]
            return result
        if short := -sets % 4:
            table = np.concatenate([table, *[table[..., -1:]] * short], axis=-1)
        quads = np.ascontiguousarray(table, float).view("V32")  # numpy moves these far faster than rows of four.
        result.view("V32").reshape(len(result), -1)[...] = quads.reshape(-1, len(result)).T
        return result

    def reserve(self, size: int) -> int:
        self.memory += size
        return self.memory - size

    def _new(self, codes: Codes) -> Buffer:
        return Buffer(self.reserve(len(codes) + 1), codes)  # The extra lane takes whoever has nowhere to go.

    def lanes(self, once: bool) -> int:
        return 1 if once else len(self.codes)

    def allocate(self, once: bool) -> int:
        size = max(self.lanes(once), 1)
        place = self.free[size].pop() if self.free.get(size) else self.reserve(size)
        self.sizes[place] = size
        return place

    def release(self, register: int) -> None:
        self.unread.pop(register, None)
        self.free.setdefault(self.sizes[register], []).append(register)

    def places(self, *columns: Array) -> int:
        """The number of a new table of positions, with these columns."""
        return self.fixed_table(np.stack(columns, axis=1).astype(np.int32))

    def _rows(self, node: Node) -> int:
        return self.places(self.combinations.rows(Shape.of([node]), self.codes if len(self.codes) else NEWCOMER))

    def _in_table(self, node: Node, codes: Codes) -> tuple[Source, Codes]:
        """The node's table, and the row there of each combination."""
        return in_table(self.node_table(node)), self.combinations.rows(Shape.of([node]), codes)

    def _filled(self, register: int) -> int:
        if register in self.unread:
            self.emit(self.unread.pop(register)[-1])
        return register

    def load(self, node: Node, lanes: int, out: int) -> None:
        if node.variables:
            reading = instructions.ReadTable(lanes, out, self.node_table(node), self._rows(node))
            self.unread[out] = *self._in_table(node, self.codes), reading
        else:
            source = in_table(self.node_table(node)) if node.static else self.shared[node]
            self.unread[out] = source, np.zeros(lanes, np.int64), instructions.Spread(lanes, out, source)

    def spread(self, lanes: int, out: int, source: int) -> None:
        self.emit(instructions.Spread(lanes, out, self._filled(source)))

    def calculate(self, node: Node, lanes: int, out: int, parts: Sequence[int]) -> None:
        operation, each = Operation[node.operation.upper()], np.arange(lanes)
        if node.operation in _COMBINED and lanes and not self.unread.keys().isdisjoint(parts):
            first, second = (self.unread.get(part, (part, each)) for part in parts)
            found = self._stretches(self.codes if lanes > 1 else NEWCOMER, each, first[1], second[1])
            if len(found) <= 1 + lanes // 4:
                table = self.fixed_table(found)
                self.emit(instructions.Combine(len(found), operation, out, first[0], second[0], table))
                return
        self.emit(instructions.Calculate(lanes, operation, out, *map(self._filled, parts)))

    def require(self, lanes: int, out: int, source: int, bounds: int) -> None:
        self.emit(instructions.Require(lanes, out, self._filled(source), bounds))

    def search(self, node: Node, lanes: int, out: int, key: int) -> None:
        cells, key = node.parts[0], self._filled(key)
        if node.operation == "at":
            self.emit(instructions.ReadCell(lanes, out, self.node_table(cells), self._rows(cells), key))
        else:
            self.emit(instructions.Locate(lanes, out, self.node_table(cells), key))

    def sources(self, roots: Sequence[Node], lanes: Sequence[Codes]) -> Iterator[tuple[int, Codes]]:
        """For each node in turn, where it is held and the row there for each of its lanes."""
        everyone = self.codes
        roots = [self._unguarded(root, everyone[own]) for root, own in zip(roots, lanes, strict=True)]
        worked = [i for i, root in enumerate(roots) if not self.tabulated(root)]
        active, registers = union(lanes[i] for i in worked), self.registers([roots[i] for i in worked])
        for position, (root, own) in enumerate(zip(roots, lanes, strict=True)):
            if position in worked:
                self.codes = everyone[active]
                register, self.codes = self._filled(next(registers)), everyone
                yield register, np.searchsorted(active, own)
            else:
                yield self._in_table(root, everyone[own])
        next(registers, None)

    def _unguarded(self, node: Node, codes: Codes) -> Node:
        """Without the conditions that hold in all of these combinations."""
        while node.operation == "where" and (self.combinations.known(node.selector, codes) == 1).all():
            node, _ = node.options
        return node

    def _single(self, node: Node) -> int:
        """Where a figure that is the same for everyone is held."""
        if node.static:
            return in_table(self.node_table(node))
        place = self.reserve(1)
        for register in self.registers([node], once=True):
            self.emit(instructions.Spread(1, place, self._filled(register)))
        return place

    def _targets(self, codes: Codes, out: Buffer) -> Codes:
        """The lane of `out` for each combination, or its spare lane for one that it lacks."""
        found = np.searchsorted(out.codes, codes)
        return np.where(np.append(out.codes, -1)[found] == codes, found, len(out.codes))

    def _earliest(self, codes: Codes) -> Codes:
        """For each combination, a cycle before which its counters cannot have got so far."""
        found = np.zeros_like(codes)
        for counter, (highest, pace) in self.counters.items():
            found = np.maximum(found, (self.combinations.value(counter, codes) - highest - 1) // pace)
        return found

    def _stretches(self, codes: Codes, *columns: Codes) -> Array:
        """Of columns that have a row for each of these combinations."""
        columns = (self._earliest(codes), *columns)
        if len(found := stretches(*columns)) > 4:
            order = self.combinations.in_line(codes)
            found = min(found, stretches(*(column[order] for column in columns)), key=len)
        return found

    def _leading_to(self, place: int, found: Array) -> tuple[int, int, int]:
        """For stretches that add to this place: their number, their table, and how many are fresh."""
        taken = self.filling[place].take(found) if place in self.filling else None
        if taken is None:
            self._clear(place)
        found, fresh = taken or (found, 0)
        return len(found), self.fixed_table(found), fresh

    def _clear(self, *places: int) -> None:
        """Clears the lanes of these buffers that nothing has been put in. They can then be read."""
        for place in places:
            if (filling := self.filling.pop(place, None)) and len(lanes := np.flatnonzero(filling.stale)):
                found = stretches(filling.earliest[lanes], lanes)
                self.emit(instructions.Clear(len(found), place, self.fixed_table(found)))

    def _pour_to(self, people: Buffer, place: int, targets: Codes) -> None:
        if len(people.codes):
            found = self._stretches(people.codes, np.arange(len(targets)), targets)
            count, table, fresh = self._leading_to(place, found)
            self.emit(instructions.Pour(count, place, people.place, table, fresh))

    def _pour(self, people: Buffer, out: Buffer) -> None:
        self._pour_to(people, out.place, self._targets(people.codes, out))

    def _empty(self, codes: Codes, out: Buffer | None = None) -> Buffer:
        """A buffer with these combinations, to be filled and then passed to `_clear`."""
        out = out or self._new(codes)
        self.filled_from[out.place] = self._earliest(codes)
        self.filling[out.place] = Filling(self.filled_from[out.place])
        return out

    def _gathered(self, groups: Sequence[Buffer], codes: Codes, out: Buffer | None = None) -> Buffer:
        """A buffer with these combinations, and the people of all the groups."""
        out = self._empty(codes, out)
        for people in groups:
            self._pour(people, out)
        self._clear(out.place)
        return out

    def _scratch(self, size: int) -> int:
        """Memory that each choice leaves cleared, so that all of about one size can share it."""
        size = -(1 << size.bit_length())
        if size not in self.free:
            self.free[size] = [self.reserve(-size)]
        return self.free[size][0]


def _made_from_parts(node: Node) -> bool:
    """Whether it reads a parameter, and the kernel can work it out from smaller tables."""
    return "parameter" in node.kinds and node.operation not in ("quantile", "running_total", "matrix")

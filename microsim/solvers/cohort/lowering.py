"""Lowering a program to the instructions and tables of the cohort kernel."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from microsim.form.names import Purpose
from microsim.form.nodes import ONE, Node
from microsim.form.stages import Assign, Choice, Enter, Exit, Integrate, Measure, Program, Stages, Tally
from microsim.solvers.cohort import instructions
from microsim.solvers.cohort.combinations import NEWCOMER, NOBODY, Codes, Combinations, union
from microsim.solvers.cohort.instructions import Source, in_table
from microsim.solvers.machine.arithmetic import Operation
from microsim.solvers.machine.instructions import Instruction
from microsim.solvers.machine.lowering import Array, Assembler, Shape
from microsim.solvers.machine.random_numbers import key_of


@dataclass(frozen=True)
class Buffer:
    """A place in the kernel's memory that holds the people in each of these combinations."""

    place: int
    codes: Codes


@dataclass(frozen=True)
class Derivative:
    """The instructions that, given `before`, leave in `after` its sum with its rate of change."""

    instructions: range
    before: Buffer
    after: Buffer


class CohortCode(Assembler):
    """Follows, stage by stage, which combinations of levels people can be in, and gives each such set a buffer."""

    def __init__(self, program: Program, trace: bool) -> None:
        super().__init__(program)
        self.combinations = Combinations(program)
        self.slots = {channel: i for i, channel in enumerate(program.channels)}
        self.level_count = sum(state.size for state in program.states) if trace else 0
        self.memory = 2 * len(self.slots) + 2 * self.level_count
        shared = sorted((x for x in program.leaves if x.operation == "shared"), key=lambda x: str(x.payload))
        self.shared = {node: self.reserve(1) for node in shared}
        self.free: dict[int, list[int]] = {}
        self.sizes: dict[int, int] = {}
        self.codes = NEWCOMER
        self.lane_codes: list[Codes] = []  # For each instruction, to say who met an impossible number.
        self.visits: Counter[Purpose] = Counter()
        self.carries: dict[Purpose, int] = {}
        self.derivative: Derivative | None = None
        started = self._enter(Enter(("cohort",), program.population or ONE, program.start))
        # What could be reached only after the last cycle is left out. No one is ever sent there.
        held = self._new(self.combinations.closure(program.cycle, started.codes, rounds=program.cycles))
        self._finish(started, held, False)
        self.start_length = len(self.instructions)
        self._finish(
            self.body(program.cycle, self._gathered([held], held.codes) if self._aliased() else held), held, True
        )
        self.stored = instructions.INSTRUCTIONS.stored(self.instructions)

    def _aliased(self) -> bool:
        """Whether the cycle would end in the very buffer that it has to fill."""
        return not any(isinstance(stage, Choice | Enter | Integrate) for stage in self.program.cycle)

    def emit(self, instruction: Instruction) -> int:
        self.lane_codes.append(self.codes)
        return super().emit(instruction)

    def arrange(self, table: Array) -> Array:
        if short := -table.shape[-1] % 4:
            table = np.concatenate([table, *[table[..., -1:]] * short], axis=-1)
        return np.moveaxis(table.reshape(*table.shape[:-1], -1, 4), -2, 0)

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
        self.free.setdefault(self.sizes[register], []).append(register)

    def places(self, *columns: Array) -> int:
        """The number of a new table of positions, with these columns."""
        return self.fixed_table(np.stack(columns, axis=1).astype(np.int32))

    def _rows(self, node: Node) -> int:
        return self.places(self.combinations.rows(Shape.of([node]), self.codes if len(self.codes) else NEWCOMER))

    def load(self, node: Node, lanes: int, out: int) -> None:
        if node.variables:
            self.emit(instructions.ReadTable(lanes, out, self.node_table(node), self._rows(node)))
        else:
            self.spread(lanes, out, in_table(self.node_table(node)) if node.static else self.shared[node])

    def spread(self, lanes: int, out: int, source: int) -> None:
        self.emit(instructions.Spread(lanes, out, source))

    def calculate(self, node: Node, lanes: int, out: int, parts: Sequence[int]) -> None:
        self.emit(instructions.Calculate(lanes, Operation[node.operation.upper()], out, *parts))

    def require(self, lanes: int, out: int, source: int, bounds: int) -> None:
        self.emit(instructions.Require(lanes, out, source, bounds))

    def search(self, node: Node, lanes: int, out: int, key: int) -> None:
        cells = node.parts[0]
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
                register, self.codes = next(registers), everyone
                yield register, np.searchsorted(active, own)
            else:
                yield in_table(self.node_table(root)), self.combinations.rows(Shape.of([root]), everyone[own])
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
            self.spread(1, place, register)
        return place

    def body(self, stages: Stages, people: Buffer, rates: bool = False) -> Buffer:
        """Lowers stages for the people in a buffer, and gives the buffer that then holds them."""
        for stage in stages:
            self.stage, self.codes = stage, people.codes
            match stage:
                case Assign():
                    figures = [(target, self._single(value)) for target, value in stage.values if target in self.shared]
                    for target, source in figures:
                        self.emit(instructions.StoreShared(self.shared[target], source))
                    people = Buffer(people.place, self.combinations.assigned(stage, people.codes))
                case Measure():
                    for count, amounts, terms in self._terms(people, [stage.amount]):
                        self.emit(
                            instructions.SumPeople(count, self.shared[stage.target], people.place, amounts, terms)
                        )
                case Tally():
                    self._tally(stage, people)
                case Choice():
                    people = self._choice(stage, people, rates)
                case Enter():
                    arrivals = self._enter(stage)
                    people = self._gathered([people, arrivals], union([people.codes, arrivals.codes]))
                case Integrate():
                    before = self._gathered([people], self.combinations.closure(stage.body, people.codes, rates=True))
                    first = len(self.instructions)
                    after = self._gathered([self.body(stage.body, before, True)], before.codes)
                    self.derivative, people = Derivative(range(first, len(self.instructions)), before, after), before
                case Exit():
                    self._count_levels(people, 2 * len(self.slots))
                    people = Buffer(people.place, NOBODY)
        return people

    def _tally(self, stage: Tally, people: Buffer) -> None:
        for entry in (entry for entry in stage.entries if entry.channel.once):
            self.emit(instructions.TallyOnce(self.slots[entry.channel], self._single(entry.amount)))
        entries = [entry for entry in stage.entries if not entry.channel.once]
        weights = [self._single(entry.weight) for entry in entries]
        sums = self._terms(people, [entry.amount for entry in entries])
        for (count, amounts, terms), entry, weight in zip(sums, entries, weights, strict=True):
            self.emit(instructions.TallyPeople(count, self.slots[entry.channel], people.place, amounts, terms, weight))

    def _terms(self, people: Buffer, amounts: Sequence[Node]) -> Iterator[tuple[int, Source, int]]:
        """For each amount in turn: how many lanes can have any, where it is held, and the table of its terms."""
        lanes = [np.flatnonzero(self.combinations.known(amount, people.codes) != 0) for amount in amounts]
        for (source, rows), own in zip(self.sources(amounts, lanes), lanes, strict=True):
            yield len(own), source, self.places(own, rows)

    def _enter(self, stage: Enter) -> Buffer:
        self.stage, self.codes, arrivals = stage, NEWCOMER, self._new(NEWCOMER)
        self.emit(instructions.Arrive(arrivals.place, self._single(stage.people), key_of(stage.purpose)))
        return self.body(stage.body, arrivals)

    def _targets(self, codes: Codes, out: Buffer) -> Codes:
        """The lane of `out` for each combination, or its spare lane for one that it lacks."""
        found = np.searchsorted(out.codes, codes)
        return np.where(np.append(out.codes, -1)[found] == codes, found, len(out.codes))

    def _pour(self, people: Buffer, out: Buffer) -> None:
        if len(people.codes):
            targets = self.places(self._targets(people.codes, out))
            self.emit(instructions.Pour(len(people.codes), out.place, people.place, targets))

    def _gathered(self, groups: Sequence[Buffer], codes: Codes, out: Buffer | None = None) -> Buffer:
        """A buffer with these combinations, emptied and then filled from the groups."""
        out = out or self._new(codes)
        self.emit(instructions.Clear(len(codes) + 1, out.place))
        for people in groups:
            self._pour(people, out)
        return out

    def _choice(self, choice: Choice, people: Buffer, rates: bool) -> Buffer:
        combinations, codes = self.combinations, people.codes
        lanes, stay = combinations.split(choice, codes, rates)
        out = self._gathered([], combinations.after((choice,), codes, rates))
        first = choice.branches[0]
        if len(choice.branches) == 1 and first.probability.boolean and first.probability.kinds == {"cycle"}:
            for condition, body in ((first.probability, first.body), (~first.probability, ())):  # All go one way.
                jump = self.emit(instructions.Guard(self._single(condition)))
                self._pour(self.body(body, people), out)
                self.land(jump)
            return out
        taken = self._scratch(2 * len(codes))
        self.visits[choice.purpose] += 1
        later = []
        chances = self.sources([branch.probability for branch in choice.branches], lanes)
        for position, ((source, rows), branch, own) in enumerate(zip(chances, choice.branches, lanes, strict=True)):
            if all(isinstance(each, Assign) and each.values[0][0] not in self.shared for each in branch.body):
                into, targets = out, self._targets(combinations.after(branch.body, codes[own]), out)
            elif (
                branch.body
                and isinstance(branch.body[-1], Exit)
                and not self.level_count
                and all(isinstance(each, Assign) for each in branch.body[:-1])
            ):
                into, targets = out, np.full(len(own), len(out.codes))
            else:
                into, targets = self._gathered([], codes[own]), np.arange(len(own))
                later.append((branch, into))
            purposes = self.fixed_table(
                self._purposes((*choice.purpose, self.visits[choice.purpose], position), codes[own])
            )
            carry = instructions.NOT_RATIONED
            if branch.rationed:
                carry = self.carries.setdefault((*choice.purpose, branch.name), self.reserve(1))
            edges = self.places(own, rows, targets)
            self.emit(instructions.Send(len(own), into.place, people.place, source, edges, taken, purposes, carry))
        targets = np.where(stay, self._targets(codes, out), len(out.codes))
        self.emit(instructions.Stay(len(codes), out.place, people.place, self.places(targets), taken, rates))
        for branch, into in later:
            if branch.probability.common:
                jump = self.emit(instructions.Guard(self._single(branch.probability)))
                self._pour(self.body(branch.body, into), out)
                self.land(jump)
            elif len(into.codes):
                self._pour(self.body(branch.body, into), out)
        return out

    def _scratch(self, size: int) -> int:
        """Memory that each choice leaves cleared, so that all of about one size can share it."""
        size = -(1 << size.bit_length())
        if size not in self.free:
            self.free[size] = [self.reserve(-size)]
        return self.free[size][0]

    def _purposes(self, purpose: Sequence[object], codes: Codes) -> Codes:
        """A random key for each lane that depends on its levels, so that strategies share it."""
        order = np.argsort(codes, kind="stable")
        keys = np.empty_like(codes)
        keys[order] = np.arange(len(codes)) - np.searchsorted(codes[order], codes[order])  # Tells repeats apart.
        for variable in self.combinations.strides:
            keys += self.combinations.value(variable, codes) * key_of([variable.name])
        return keys + key_of(purpose)

    def _count_levels(self, people: Buffer, place: int) -> None:
        """Adds these people to the counts by level that begin at this place, for the trace."""
        for state in self.program.states if self.level_count else ():
            levels = self.places(self.combinations.value(state, people.codes))
            self.emit(instructions.Pour(len(people.codes), place, people.place, levels))
            place += state.size

    def _finish(self, people: Buffer, held: Buffer, ends_cycle: bool) -> None:
        """Puts people back in the buffer that holds them between cycles, and records the results so far."""
        self._gathered([people], held.codes, held)
        self._count_levels(held, 2 * len(self.slots) + self.level_count)
        self.emit(instructions.Record(ends_cycle))

"""Lowering a program to the instructions and tables of the cohort kernel."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from microsim.form.names import Purpose
from microsim.form.nodes import ONE, Node
from microsim.form.stages import Assign, Branch, Choice, Enter, Exit, Integrate, Measure, Program, Stages, Tally
from microsim.solvers.cohort import instructions
from microsim.solvers.cohort.buffers import Buffer, Buffers
from microsim.solvers.cohort.combinations import NEWCOMER, NOBODY, Codes, union
from microsim.solvers.cohort.competing import AtRisk, at_risk
from microsim.solvers.cohort.instructions import Source
from microsim.solvers.machine.instructions import Instruction
from microsim.solvers.machine.lowering import Shape
from microsim.solvers.machine.random_numbers import key_of


@dataclass(frozen=True)
class Derivative:
    """The instructions that, given `before`, leave in `after` its sum with its rate of change."""

    instructions: range
    before: Buffer
    after: Buffer


class CohortCode(Buffers):
    """Follows, stage by stage, which combinations of levels people can be in, and gives each such set a buffer.

    With `whole`, every branch is kept apart with its own probability, as binomial draws of whole people need.
    """

    def __init__(self, program: Program, trace: bool, whole: bool) -> None:
        super().__init__(program)
        self.whole = whole
        self.slots = {channel: i for i, channel in enumerate(program.channels)}
        self.level_count = sum(state.size for state in program.states) if trace else 0
        self.memory = 2 * len(self.slots) + 2 * self.level_count
        shared = sorted((x for x in program.leaves if x.operation == "shared"), key=lambda x: str(x.payload))
        self.shared = {node: self.reserve(1) for node in shared}
        self.visits: Counter[Purpose] = Counter()
        self.carries: dict[Purpose, int] = {}
        self.derivative: Derivative | None = None
        started = self._enter(Enter(("cohort",), program.population or ONE, program.start))
        # What could be reached only after the last cycle is left out. No one is ever sent there.
        held = self._new(self.combinations.closure(program.cycle, started.codes, rounds=program.cycles))
        self._record(self._gathered([started], held.codes, held), False)
        self.start_length = len(self.instructions)
        for counter, pace in self.combinations.paces(program.cycle).items():
            self.counters[counter] = int(self.combinations.value(counter, started.codes).max(initial=0)), pace
        ended = self.body(program.cycle, held)
        if self._can_take_turns(held, ended, started):
            self._take_turns(held, ended)
            return
        if ended.place == held.place:
            ended = self._gathered([ended], held.codes)
        self._record(self._gathered([ended], held.codes, held), True)
        self.stored = self.stored_for_odd_cycles = instructions.INSTRUCTIONS.stored(self.instructions)

    def _can_take_turns(self, held: Buffer, ended: Buffer, started: Buffer) -> bool:
        """Whether the cycle ends in another buffer with the same lanes, and its second run replaces
        those who started.
        """
        if self.derivative or ended.place == held.place or not _begins_with(ended.codes, held.codes):
            return False
        return bool((self.filled_from[ended.place][self._targets(started.codes, held)] <= 1).all())

    def _take_turns(self, held: Buffer, ended: Buffer) -> None:
        """Has each cycle begin in the buffer in which the last one ended, so that no one is copied back."""
        self._record(Buffer(ended.place, held.codes), True)
        place = held.place if len(held.codes) == len(ended.codes) else self._new(ended.codes).place
        odd = [_moved(each, {held.place: ended.place, ended.place: place}) for each in self.instructions]
        self.instructions = [_moved(each, {held.place: place}) for each in self.instructions]
        self.stored, self.stored_for_odd_cycles = map(instructions.INSTRUCTIONS.stored, (self.instructions, odd))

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
        people = self._pooled(people, [entry.amount for entry in entries])
        sums = self._terms(people, [entry.amount for entry in entries])
        for (count, amounts, terms), entry, weight in zip(sums, entries, weights, strict=True):
            self.emit(instructions.TallyPeople(count, self.slots[entry.channel], people.place, amounts, terms, weight))

    def _pooled(self, people: Buffer, amounts: Sequence[Node]) -> Buffer:
        """The people without the counters that no amount reads, if that leaves far fewer lanes to value.

        Levels and age are kept, to say who met an impossible number.
        """
        read = {*self.program.states, *Shape.of([*amounts, self.program.age or ONE]).variables}
        codes = people.codes.copy()
        for variable in self.combinations.strides.keys() - read:
            codes -= self.combinations.value(variable, codes) * self.combinations.strides[variable]
        if not amounts or 4 * len(distinct := union([codes])) > len(codes) - 8:
            return people
        self.codes, pooled = distinct, self._empty(distinct)
        self._pour_to(people, pooled.place, self._targets(codes, pooled))
        self._clear(pooled.place)
        return pooled

    def _terms(self, people: Buffer, amounts: Sequence[Node]) -> Iterator[tuple[int, Source, int]]:
        """For each amount in turn: how many lanes can have any, where it is held, and the table of its terms."""
        lanes = [np.flatnonzero(self.combinations.known(amount, people.codes) != 0) for amount in amounts]
        for (source, rows), own in zip(self.sources(amounts, lanes), lanes, strict=True):
            yield len(own), source, self.places(own, rows)

    def _enter(self, stage: Enter) -> Buffer:
        self.stage, self.codes, arrivals = stage, NEWCOMER, self._new(NEWCOMER)
        self.emit(instructions.Arrive(arrivals.place, self._single(stage.people), key_of(stage.purpose)))
        return self.body(stage.body, arrivals)

    def _choice(self, choice: Choice, people: Buffer, rates: bool) -> Buffer:
        combinations, codes = self.combinations, people.codes
        lanes, stay = combinations.split(choice, codes, rates)
        out = self._empty(combinations.after((choice,), codes, rates))
        first = choice.branches[0]
        if len(choice.branches) == 1 and first.probability.boolean and first.probability.kinds == {"cycle"}:
            for condition, body in ((first.probability, first.body), (~first.probability, ())):  # All go one way.
                jump = self.emit(instructions.Guard(self._single(condition)))
                self._pour(self.body(body, people), out)
                self.land(jump)
            return out
        staying = np.where(stay, self._targets(codes, out), len(out.codes))
        later: list[tuple[Branch, Buffer]] = []
        if parts := None if self.whole or rates else at_risk(choice, lanes, codes, combinations, self._lasts):
            self._flow(choice, parts, lanes, people, out, staying, later)
        else:
            taken = self._scratch(2 * len(codes))
            self._send(choice, lanes, people, out, taken, later)
            self.emit(instructions.Stay(len(codes), out.place, people.place, self.places(staying), taken, rates))
        self._clear(*(into.place for _, into in later))
        for branch, into in later:
            if branch.probability.common:
                jump = self.emit(instructions.Guard(self._single(branch.probability)))
                self._pour(self.body(branch.body, into), out)
                self.land(jump)
            elif len(into.codes):
                self._pour(self.body(branch.body, into), out)
        self._clear(out.place)
        return out

    def _is_lost(self, branch: Branch) -> bool:
        """Whether those who take it die with nothing to be counted."""
        dies = bool(branch.body) and isinstance(branch.body[-1], Exit) and not self.level_count
        return dies and all(isinstance(each, Assign) for each in branch.body[:-1])

    def _way(self, branch: Branch, codes: Codes, out: Buffer, later: list[tuple[Branch, Buffer]]) -> tuple[int, Codes]:
        """The buffer and the lanes for people in these combinations who take a branch.

        If its body does more than change levels, they wait in a buffer of their own, which is added to `later`.
        """
        if all(isinstance(each, Assign) and each.values[0][0] not in self.shared for each in branch.body):
            return out.place, self._targets(self.combinations.after(branch.body, codes), out)
        if self._is_lost(branch):
            return out.place, np.full(len(codes), len(out.codes))
        later.append((branch, into := self._empty(codes)))
        return into.place, np.arange(len(codes))

    def _send(
        self,
        choice: Choice,
        lanes: Sequence[Codes],
        people: Buffer,
        out: Buffer,
        taken: int,
        later: list[tuple[Branch, Buffer]],
    ) -> None:
        """Sends people down each branch in turn, by its probability."""
        self.visits[choice.purpose] += 1
        chances = self.sources([branch.probability for branch in choice.branches], lanes)
        for position, ((source, rows), branch, own) in enumerate(zip(chances, choice.branches, lanes, strict=True)):
            into, targets = self._way(branch, people.codes[own], out, later)
            purposes = self.fixed_table(
                self._purposes((*choice.purpose, self.visits[choice.purpose], position), people.codes[own])
            )
            carry = instructions.NOT_RATIONED
            if branch.rationed:
                carry = self.carries.setdefault((*choice.purpose, branch.name), self.reserve(1))
            edges = self.places(own, rows, targets)
            self.emit(instructions.Send(len(own), into, people.place, source, edges, taken, purposes, carry))

    def _flow(
        self,
        choice: Choice,
        parts: Sequence[AtRisk],
        lanes: Sequence[Codes],
        people: Buffer,
        out: Buffer,
        staying: Codes,
        later: list[tuple[Branch, Buffer]],
    ) -> None:
        """Moves people by shares that are kept as factors. Branches with the same body are taken as one."""
        alike: dict[object, list[int]] = {}
        for position, branch in enumerate(choice.branches):
            if not self._is_lost(branch):
                alike.setdefault(position if branch.probability.common else branch.body, []).append(position)
        ways: dict[int, tuple[list[int], Codes, int, Codes]] = {}  # By the first of some branches that are alike.
        leaders: dict[int, int] = {}  # For each branch, that first one.
        for positions in alike.values():
            own = union(lanes[position] for position in positions)
            ways[positions[0]] = (
                positions,
                own,
                *self._way(choice.branches[positions[0]], people.codes[own], out, later),
            )
            leaders |= dict.fromkeys(positions, positions[0])
        for part in parts:
            codes, flows = people.codes[part.lanes], [(part.staying(), out.place, staying[part.lanes])]
            for leader in dict.fromkeys(leaders[position] for position in part.chances if position in leaders):
                positions, own, into, targets = ways[leader]
                flows.append((part.taking(positions), into, targets[np.searchsorted(own, part.lanes)]))
            seconds = self.sources([share.second for share, _, _ in flows], [part.lanes] * len(flows))
            for position, (second, (share, into, targets)) in enumerate(zip(seconds, flows, strict=True)):
                first = self._in_table(share.first, codes)
                if share.first is ONE and not share.less:  # The kernel is quickest if only the first differs by lane.
                    first, second = second, first
                found = self._stretches(codes, part.lanes, targets, first[1], second[1])
                count, table, fresh = self._leading_to(into, found)
                figures = first[0], second[0], table, fresh
                self.emit(instructions.Flow(count, into, people.place, *figures, share.less, position == 0))

    def _lasts(self, *roots: Node) -> bool:
        """Whether one table can hold all of these, and serve every cycle."""
        return not Shape.of(roots).timed and self.tabulated(*roots)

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
            self._pour_to(people, place, self.combinations.value(state, people.codes))
            place += state.size

    def _record(self, people: Buffer, ends_cycle: bool) -> None:
        self._count_levels(people, 2 * len(self.slots) + self.level_count)
        self.emit(instructions.Record(ends_cycle))


def _begins_with(codes: Codes, first: Codes) -> bool:
    """Whether the first lanes have just these combinations, and no later lane has one of them."""
    return np.array_equal(codes[: len(first)], first) and bool((np.diff(codes) > 0).all())


def _moved(instruction: Instruction, places: Mapping[int, int]) -> Instruction:
    """The same for buffers of people at other places."""
    operands = instruction._asdict()
    moved = {name: places[operands[name]] for name in ("people", "out") if operands.get(name) in places}
    return type(instruction)(**operands | moved) if moved else instruction

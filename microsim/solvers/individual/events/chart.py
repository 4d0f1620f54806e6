"""Every spell that a program can reach, found by following its cycle with the changing variables known.

The stages of the cycle are numbered from 1. A *moment* is a cycle and a stage, and a spell that begins at one meets the
later stages of that same cycle.
"""

from __future__ import annotations

import contextlib
import functools
import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from microsim.form import checks
from microsim.form.evaluation import Evaluation, in_order
from microsim.form.names import Own
from microsim.form.nodes import ONE, ZERO, Node, leaf, number, where
from microsim.form.stages import (
    Assign,
    Choice,
    Entry,
    Exit,
    Program,
    Stage,
    Stages,
    Tally,
    assign,
    descend,
    reads,
    when,
    writes,
)
from microsim.solvers.individual.events.clocks import Clock
from microsim.solvers.individual.events.given import Given, is_timed
from microsim.solvers.individual.events.reading import NeedsPhases, Reader, place_of
from microsim.solvers.individual.events.spells import Alarm, Amount, Fork, Hazard, Key, Spell, Uncharted, Visit, Way

STAGES = 256  # A moment is its cycle times this, plus its stage.
_SPELLS = 400
_QUICKLY_CHARTED = 100  # With more spells, variables are made loose,
_FEW_COMBINATIONS = 2  # until there are no more than so many for each level of the largest.
_WORK = 150_000  # Branches and amounts that are looked at, over all the spells.
_FORKS = 300  # In one visit.


class Chart:
    """Raises `Uncharted` for a program that cannot go from event to event.

    variables: those whose values are a spell's. Any other but a clock, a band or a loose one lasts for life.
    loose: those that would make too many spells, as ten comorbidities would. Each person keeps their own, which picks
        a row or gives a factor. A change of one ends a spell, and may begin the same one anew.
    starts: the spell for each combination of them with which someone can start.
    """

    def __init__(self, program: Program, most_spells: int = _SPELLS) -> None:
        refuse_changing_attributes(program)
        self.program, self.stages = program, dict(enumerate(_without_idle(list(_opened(program.cycle))), 1))
        if len(self.stages) >= STAGES:
            raise Uncharted("a cycle has too many stages")
        settings = [pair for stage in descend(program.cycle) if isinstance(stage, Assign) for pair in stage.values]
        counters = dict.fromkeys(target for target, _ in settings if target.payload.counts_cycles)
        self.clocks = [Clock(x, dict(self._settings_of(x))) for x in counters]
        held = {x for target, value in settings for x in (target, *value.leaves) if x.operation == "variable"}
        changing = [leaf("variable", each) for each in in_order(x.payload for x in held - set(counters))]
        loose = self._fit_to_loosen(changing, settings)
        plans = [(frozenset[Node](), min(most_spells, _QUICKLY_CHARTED)), (loose, most_spells)] if loose else []
        plans = plans[math.prod(x.payload.size for x in changing) > _SPELLS :]  # The first is then hardly worth a try.
        *earlier, last = dict.fromkeys([*plans, (frozenset(), most_spells)])
        for plan in earlier:
            with contextlib.suppress(Uncharted):
                self._draw(changing, *plan)
                return
        self._draw(changing, *last)

    def _fit_to_loosen(self, changing: Sequence[Node], settings: Sequence[tuple[Node, Node]]) -> frozenset[Node]:
        """Only events change them, and no other variable is set from them. Small states come first."""
        pinned = {x for target, value in settings for x in value.leaves if x is not target}
        pinned.update(*map(writes, self.stages.values()))
        combinations, loose = math.prod(x.payload.size for x in changing), set()
        for x in sorted(changing, key=lambda x: (not x.payload.levels, x.payload.size)):
            if combinations > _FEW_COMBINATIONS * changing[0].payload.size and x not in pinned:
                combinations //= x.payload.size
                loose.add(x)
        return frozenset(loose)

    def _draw(self, changing: Sequence[Node], loose: frozenset[Node], most_spells: int) -> None:
        self.variables, self.loose, self._most_spells = [x for x in changing if x not in loose], loose, most_spells
        self.spells: dict[Key, Spell] = {}
        self._reader, self._work = Reader(self.clocks, loose, self.program.cycles, most_spells // 2), 0
        self.bands, self._given = self._reader.bands, self._reader.given
        self._stops, self._may_resume = functools.cache(self._stopping_stages), functools.cache(self._could_resume)
        while not self.spells:
            try:
                self._explore()
            except NeedsPhases:
                self.spells = {}
            except RecursionError:
                raise Uncharted("an expression is nested too deeply") from None
        for key, spell in self.spells.items() if self.bands.moving else ():
            spell.waking = Way(0, (), key, False, ())

    def _settings_of(self, counter: Node) -> Iterator[tuple[int, Node]]:
        for position, stage in self.stages.items():
            yield from ((position, value) for x, value in getattr(stage, "values", ()) if x is counter)

    def _explore(self) -> None:
        possible: list[set[int]] = [set() for _ in self.variables]
        for stage in descend(self.program.start):
            for target, value in stage.values if isinstance(stage, Assign) else ():
                if target in self.variables:
                    own = range(target.payload.size) if value.constant is None else [int(value.constant)]
                    possible[self.variables.index(target)].update(own)
        options = [
            sorted(own | (set() if x.payload.levels else {0})) for x, own in zip(self.variables, possible, strict=True)
        ]
        if math.prod(map(len, options)) > self._most_spells:
            raise Uncharted("people start in too many combinations of the levels that change")
        stopped = (None,) * len(self.clocks)
        self.starts = {
            values: self._way(0, Key(values, stopped), dict(zip(self.variables, map(number, values), strict=True))).key
            for values in itertools.product(*options)
        }
        waiting = list(self.starts.values())
        while waiting:
            if (key := waiting.pop()) not in self.spells:
                self.spells[key] = self._spell(key)
                waiting += [way.key for way in self.spells[key].ways if not way.dead]
                if len(self.spells) > self._most_spells or self._work > _WORK:
                    raise Uncharted("there are too many combinations of levels, treatments and times in a level")

    def _spell(self, key: Key) -> Spell:
        values = dict(zip(self.variables, map(number, key.values), strict=True))
        spell, given = Spell(), self._given(*values.items())
        for position, stage in self.stages.items():
            if isinstance(stage, Tally):
                spell.amounts[position] = self._amounts(stage.entries, key, given, every_cycle=True)
            elif isinstance(stage, Assign):
                changes = {x: self._level(given(value)) for x, value in stage.values if x in values}
                if values | changes != values:
                    spell.alarms.append(Alarm(self._way(position, key, values | changes)))
            elif isinstance(stage, Choice) and stage.raced:
                spell.hazards += self._hazards(position, stage, key, values, given)
            elif visit := self._visit(position, (stage,), key, values, given, [0]):
                spell.visits[position] = visit
        for index, (clock, phase) in enumerate(zip(self.clocks, key.phases, strict=True)):
            stops = self._stops(index, given)
            later = [None] if stops else [each for each in self._reader.phases[index] if each > (phase or 0)][:1]
            for value in later if phase is not None else ():
                onward = replace(key, phases=(*key.phases[:index], value, *key.phases[index + 1 :]))
                for at in stops or clock.ticks:
                    spell.alarms.append(Alarm(Way(at, (), onward, False, ()), None if stops else index, value or 0))
        return spell

    def _hazards(
        self, position: int, choice: Choice, key: Key, values: dict[Node, Node], given: Given
    ) -> Iterator[Hazard]:
        self._work += len(choice.branches)
        for branch in choice.branches:
            assert branch.hazard is not None
            if (node := given(branch.hazard)) is ZERO:
                continue
            parts = self._reader.hazard(node, key, branch.name, choice.location)
            *amounts, way = self._visit(position, branch.body, key, values, given, [0], always=True)
            paid = tuple(each for each in amounts if isinstance(each, Amount))
            assert isinstance(way, Way) and len(paid) == len(amounts)
            yield Hazard(branch.key, branch.rank, *parts, replace(way, amounts=paid))

    def _visit(
        self,
        position: int,
        stages: Stages,
        key: Key,
        values: dict[Node, Node],
        given: Given,
        forks: list[int],
        always: bool = False,
    ) -> Visit:
        """What these stages come to. It ends in a way out if anything has changed, or `always`."""
        found: list[Amount | Fork | Way] = []
        for done, stage in enumerate(stages, 1):
            if isinstance(stage, Tally):
                found += self._amounts(stage.entries, key, given)
            elif isinstance(stage, Assign):
                values = values | {x: self._level(given(value), x) for x, value in stage.values}
                given = self._given(*values.items())
            elif isinstance(stage, Exit):
                return (*found, self._way(position, key, values, dead=True))
            elif isinstance(stage, Choice):
                if (count := forks.pop() + 1) > _FORKS:
                    raise Uncharted("a pathway has too many routes")
                forks.append(count)
                options = [
                    (self._reader.chance(given(each.probability), key, each.name), each.body) for each in stage.branches
                ]
                options = [each for each in options if each[0] is not ZERO]
                if not options:
                    continue
                sums = [ZERO, *itertools.accumulate(chance for chance, _ in options)]
                ends = list(itertools.pairwise([*sums[:-1], checks.probability(sums[-1], "a total", None)]))
                if not (stage.exhaustive or sums[-1] is ONE):
                    ends, options = [*ends, (sums[-1], ONE)], [*options, (ONE, ())]
                onward = [self._visit(position, body + stages[done:], key, values, given, forks) for _, body in options]
                if ends == [(ZERO, ONE)]:
                    return (*found, *onward[0])
                branches = tuple((low, high, own) for (low, high), own in zip(ends, onward, strict=True) if own)
                purpose = None if all(chance.boolean for chance, _ in options) else stage.purpose
                return (*found, *[Fork(purpose, branches, len(branches) == len(ends) == 2)] * bool(branches))
        same = len(values) == len(self.variables) and tuple(x.constant for x in values.values()) == key.values
        return (*found, *[self._way(position, key, values)] * (always or not same))

    def _amounts(self, entries: Sequence[Entry], key: Key, given: Given, every_cycle: bool = False) -> list[Amount]:
        self._work += len(entries)
        return [
            each for entry in entries for each in self._reader.amounts(entry, given(entry.amount), key, every_cycle)
        ]

    def _level(self, node: Node, target: Node | None = None) -> Node:
        """The value that a variable is set to. Within a branch, a clock can only be cleared."""
        if target in self.loose and node.kinds <= {"variable"} and not is_timed(node):
            return node
        if node.constant is None and not node.kinds:
            node = number(float(Evaluation(None)(node).values))
        if (
            node.constant is None
            or math.isnan(node.constant)
            or (target and target.payload.counts_cycles and node.constant)
        ):
            raise Uncharted("cycles_in(), was() or a new value reads a parameter, age or the time", place_of([node]))
        return node

    def _stopping_stages(self, index: int, given: Given) -> tuple[int, ...]:
        clock = self.clocks[index]
        if (stops := clock.stops(given)) is None or len(clock.ticks) * self.program.cycles > 65_535:
            raise Uncharted("cycles_in() or years_in() counts a condition that reads a parameter, age or the time")
        return stops

    def _way(self, position: int, key: Key, values: Mapping[Node, Node], dead: bool = False) -> Way:
        """To the spell that has these values. A clock is among them if it has just been cleared."""
        given = self._given(*((x, values[x]) for x in self.variables))
        phases: list[int | None] = []
        started: list[int] = []
        for index, (clock, phase) in enumerate(zip(self.clocks, key.phases, strict=True)):
            phase, stops = None if clock.variable in values else phase, self._stops(index, given)
            if not stops and phase is None:
                phase, started = 0, [*started, index]
            phases.append(None if dead or (stops and not self._may_resume(index, position, stops)) else phase)
        levels = tuple(int(values[x].payload) for x in self.variables)
        sets = tuple(pair for pair in values.items() if pair[0] in self.loose)
        return Way(position, (), Key(levels, tuple(phases)), dead, () if dead else tuple(started), sets)

    def _could_resume(self, index: int, position: int, stops: Sequence[int]) -> bool:
        """Whether someone might meet a clock's condition again before a stage has cleared it."""
        clock = self.clocks[index]
        watched = {x for node in clock.settings.values() for x in node.leaves} - {clock.variable}
        order = [*range(position + 1, len(self.stages) + 1), *range(1, position + 1)]
        between = itertools.takewhile(lambda each: each not in stops, order)
        return any(not watched.isdisjoint(_set_for_the_living((self.stages[each],))) for each in between)


def refuse_changing_attributes(program: Program) -> None:
    for stage in descend(program.cycle):
        for x in (x for x in writes(stage) if x.operation != "variable"):
            raise Uncharted(f"{_called(x)} changes during the run", place_of(reads(stage)))


def _set_for_the_living(stages: Stages) -> set[Node]:
    if any(isinstance(stage, Exit) for stage in stages):
        return set()
    bodies = [branch.body for stage in stages if isinstance(stage, Choice) for branch in stage.branches]
    return {x for stage in stages for x in writes(stage)}.union(*map(_set_for_the_living, bodies))


def _opened(stages: Stages, condition: Node = ONE) -> Iterator[Stage]:
    """The stages, with a step that is only for some period taken out of the choice that says so."""
    for stage in stages:
        if isinstance(stage, Choice) and not stage.raced and any(getattr(x, "raced", 0) for x in descend([stage])):
            yield from _opened(stage.branches[0].body, condition & stage.branches[0].probability)
        elif condition is ONE:
            yield stage
        elif isinstance(stage, Tally):
            yield Tally(tuple(replace(entry, amount=where(condition, entry.amount, 0)) for entry in stage.entries))
        elif isinstance(stage, Choice) and stage.raced:
            branches = (
                replace(each, hazard=each.hazard and where(condition, each.hazard, 0)) for each in stage.branches
            )
            yield replace(stage, branches=tuple(branches))
        else:
            yield from when(condition, [stage])


def _without_idle(stages: list[Stage]) -> Iterator[Stage]:
    """Leaves out a setting that is overwritten before anything reads it, as the clearing of a copy for was() is."""

    def overwritten(target: Node, position: int) -> bool:
        for stage in stages[position + 1 :] + stages[:position]:
            if any(target in node.leaves for each in descend([stage]) for node in reads(each)):
                return False
            if isinstance(stage, Assign) and target in writes(stage):
                return True
        return False

    for position, stage in enumerate(stages):
        if not isinstance(stage, Assign):
            yield stage
        else:
            yield from assign(
                pair for pair in stage.values if pair[0].payload.levels or not overwritten(pair[0], position)
            )


def _called(given: Node) -> str:
    return (
        "a sum over relatives, or over a partition's cycles,"
        if isinstance(given.payload, Own)
        else f"the attribute '{given.payload}'"
    )

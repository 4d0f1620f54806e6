"""The steps under `transitions`: each becomes one choice among its moves, as a row of a Markov model's matrix is.

The rates of a step compete. With a total rate R and a cycle of t years, someone moves with probability 1 - exp(-R t),
and makes each move in proportion to its rate.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from microsim.compiler import erlang
from microsim.form.accounts import END, Accounts
from microsim.form.chances import Chance, chance_of, probability_of
from microsim.form.channels import Channel, Role
from microsim.form.names import Own
from microsim.form.nodes import ONE, ZERO, Node, any_of, leaf, number, total, where
from microsim.form.stages import Branch, Choice, Enter, Entry, Exit, Stages, assign, tally, when
from microsim.interventions import rationing
from microsim.interventions.treatments import Treatments
from microsim.language.document import Text
from microsim.language.schema import Move

# In continuous time, a rate that stands for certainty becomes one that can be integrated: a wait of 0.03 seconds.
_INFINITE, _AT_ONCE = 1e150, 1e9
Arrival = Callable[[Sequence[Text], Text | None, Stages], Stages]  # From the levels, the age and what is counted.


@dataclass(frozen=True)
class _Move:
    name: Text
    written: Move
    ways: list[tuple[Node, list[Text]]]  # Who can make it, and the levels that they then take.
    chance: Node  # 0 for anyone who cannot make it.
    is_rate: bool
    uses: tuple[Entry, ...] = ()  # Of a budget.
    stay: erlang.Stay | None = None
    passing: Stages = ()  # Draws how many Erlang stages pass in this cycle.


def destinations(name: Text, move: Move) -> list[tuple[list[Text] | None, list[Text]]]:
    """Each way to make a move: the levels it leaves (None for any other) and those it leads to."""

    def listed(value: Any) -> list[Text]:
        levels = value if isinstance(value, list) else [value]
        if not levels or not all(isinstance(level, Text) for level in levels):
            raise name.error(f"'{name}' needs 'to': a level, a list of levels, or 'origin: level' pairs.")
        return levels

    if move.to is None and move.entrants:  # They begin as the cohort did.
        return []
    if move.origins == []:
        raise name.error(f"'from' in '{name}' is empty. List its levels, or leave it out for all living ones.")
    if not isinstance(move.to, dict):
        return [(move.origins, listed(move.to))]
    if move.origins is not None or not move.to:
        raise name.error(f"'to' in '{name}' takes 'origin: level' pairs in place of 'from'. Give one or the other.")
    return [([origin], listed(target)) for origin, target in move.to.items()]


class Moves:
    """Builds the steps of one strategy. `arrival` gives the stages that draw an entrant."""

    def __init__(self, accounts: Accounts, treatments: Treatments, arrival: Arrival) -> None:
        self.accounts, self.scope, self.treatments, self.arrival = accounts, accounts.scope, treatments, arrival
        moves = [item for step in self.scope.model.transitions.values() for item in step.items() if item[1].stages > 1]
        self.stays = erlang.stays_by_state(
            self.scope, ((name, move, [origins for origins, _ in destinations(name, move)]) for name, move in moves)
        )

    def go(self, levels: Sequence[Text]) -> Stages:
        """Puts a person in these levels."""
        values: dict[Node, Node] = {}
        for level in levels:
            state, position = self.scope.level(level)
            if leaf("variable", state) in values:
                raise level.error(f"'to' has two levels of '{state.name}'. A person can be in only one.")
            values[leaf("variable", state)] = number(position)
            values |= self.stays[state].reset() if state in self.stays else {}
        return assign(values.items()) + ((Exit(),) if self.scope.dead.intersection(levels) else ())

    def step(self, step: Text, written: Mapping[Text, Move]) -> Stages:
        """Its counters look at everyone, the moves are made, and entrants' courses that have run their length stop."""
        self.scope.step = str(step)
        stages = self._moves(step, written)
        self.scope.step = None
        return self.scope.memory.ticks(step) + stages + self.treatments.stopping_after(step)

    def _moves(self, step: Text, written: Mapping[Text, Move]) -> Stages:
        arrivals = [self._entrants(step, name, move) for name, move in written.items() if move.entrants is not None]
        moves = [self._own(step, name, move) for name, move in written.items() if move.entrants is None]
        before = tuple(stage for move in moves for stage in move.passing)
        advancing = dict.fromkeys(move.stay for move in moves if move.passing)
        after = tuple(stage for stay in advancing if stay for stage in stay.advance())
        if not self.scope.continuous:
            moves = self._competing(moves)
            for position, move in enumerate(moves):
                stages, chance, uses = rationing.limit_move(
                    self.scope, (str(step), str(move.name)), move.written, move.chance
                )
                before, moves[position] = before + stages, replace(move, chance=chance, uses=tuple(uses))
            moves, counted = self._giving_way(moves)
            before += counted
        # Rationed moves draw first, to fill their number exactly. Deaths come next: a change to a later move
        # then leaves the same people dying under every strategy, which keeps the increments precise.
        moves.sort(key=lambda move: (not self._rationed(move), not self._fatal(move)))
        branches = tuple(branch for move in moves for branch in self._branches(step, move))
        choice = (Choice(("step", str(step)), branches, location=step.location),) if branches else ()
        stages = self.scope.memory.measured((*before, *choice, *after, *arrivals))
        conditions = [self._period(move.when) for move in written.values()]
        return when(ONE if ONE in conditions or self.scope.continuous else any_of(dict.fromkeys(conditions)), stages)

    @staticmethod
    def _rationed(move: _Move) -> bool:
        return bool(move.written.people or move.written.budget)

    def _fatal(self, move: _Move) -> bool:
        return any(self.scope.dead.intersection(levels) for _, levels in move.ways)

    def _period(self, text: Text | None) -> Node:
        """The part of a condition that depends on time and parameters alone, so that a step can be passed over."""
        node = self.scope.condition(text, "'when'")
        while node.guard and not (node.static and node.common):
            node = node.guard
        return node if node.static and node.common and node.boolean else ONE

    def _own(self, step: Text, name: Text, move: Move) -> _Move:
        """A move with its chance under treatment, before it meets its competitors."""
        scope, ways = self.scope, []
        for origins, levels in destinations(name, move):
            for origin in scope.dead.intersection(origins or ()):
                raise name.error(f"'{name}' leaves '{origin}', but the dead make no moves. Take it out of 'from'.")
            place = ~scope.in_levels(levels[:1]) if origins is None else scope.in_levels(origins)
            ways.append((place & scope.condition(move.when, f"'when' in '{name}'"), levels))
        if len({scope.level(origins[0])[0] for origins, _ in destinations(name, move) if origins}) > 1:
            raise name.error(f"the origins under 'to' in '{name}' must be levels of one state.")
        for key, needs in (("age", ["entrants"]), ("reserve", ["budget"]), ("priority", ["people", "budget"])):
            if getattr(move, key) and not any(getattr(move, other) for other in needs):
                raise name.error(f"in '{name}', '{key}' goes only with {' or '.join(map(repr, needs))}.")
        chance = chance_of(scope, move, name, default=Chance(ONE, False) if move.people or move.budget else None)
        if scope.continuous and (not chance.is_rate or move.people or move.budget):
            raise name.error(f"the ode solver needs rates. Give '{name}' a 'rate', or use '--solver cohort'.")
        chance = self.treatments.acting_on(step, name, chance)
        able, value, stay = any_of(way for way, _ in ways), chance.value * move.stages, None
        passing: Stages = ()
        if move.stages > 1:
            stay = self.stays[scope.level((destinations(name, move)[0][0] or [name])[0])[0]]
            if chance.is_rate and not scope.continuous:
                purpose = ("step", str(step), Own("stages of {}", str(name)))
                value, passing = stay.within_cycle(purpose, move.stages, chance.value, able, scope.calendar.years)
        if scope.continuous:
            value = where(value < _INFINITE, value, _AT_ONCE)
        return _Move(name, move, ways, where(able, value, 0), chance.is_rate, stay=stay, passing=passing)

    def _competing(self, moves: list[_Move]) -> list[_Move]:
        """Turns each rate into its share of the probability of moving at all."""
        overall = total(move.chance for move in moves if move.is_rate)
        each = probability_of(overall, self.scope.calendar.years) / overall.at_least(1e-300)
        return [
            replace(move, chance=where(any_of(w for w, _ in move.ways), move.chance * each, 0))
            if move.is_rate
            else move
            for move in moves
        ]

    def _giving_way(self, moves: list[_Move]) -> tuple[list[_Move], Stages]:
        """Caps the move that `gives_way` at what the others leave, and counts how often that binds."""
        marked = [move for move in moves if move.written.gives_way]
        if not marked:
            return moves, ()
        if len(marked) > 1:
            raise marked[1].name.error(f"'{marked[0].name}' already gives way, and only one move of a step can.")
        move = marked[0]
        room = (1 - total(other.chance for other in moves if other is not move)).at_least(0)
        able = any_of(way for way, _ in move.ways)
        cut = Entry(Channel.of(Role.GAVE_WAY, move.name), able & (move.chance > room + 1e-12))
        capped = replace(move, chance=where(able, move.chance.at_most(room), 0))
        return [capped if other is move else other for other in moves], tally([cut])

    def _counted(self, step: Text, name: Text, move: Move) -> list[Entry]:
        return [
            *self.accounts.one_off(move, name, "events", END),
            *self.accounts.event("a move", [name, f"{step}.{name}"], END),
        ]

    def _branches(self, step: Text, move: _Move) -> list[Branch]:
        counted, branches = tally([*self._counted(step, move.name, move.written), *move.uses]), []
        for able, levels in move.ways:
            chance, body = where(able, move.chance, 0), counted + self.go(levels)
            if move.stay and not move.passing:
                branches += move.stay.one_at_a_time(str(move.name), move.written.stages, chance, body)
            else:
                reset = assign(move.stay.reset().items()) if move.stay else ()
                branches.append(Branch(str(move.name), chance, reset + body, self._rationed(move)))
        return [branch for branch in branches if branch.probability is not ZERO]

    def _entrants(self, step: Text, name: Text, move: Move) -> Enter:
        assert move.entrants is not None
        if extra := move.model_fields_set - {"entrants", "to", "age", "when", "cost", "category", "qaly_loss"}:
            raise name.error(
                f"'{name}' brings in new people, so it takes no '{min(extra).replace('origins', 'from')}'."
            )
        if isinstance(move.to, dict):
            raise name.error(f"'to' in '{name}' takes the level or levels in which entrants begin.")
        people = where(
            self.scope.condition(move.when, "'when'"), rationing.common(self.scope, move.entrants, "'entrants'"), 0
        )
        if not people.common:
            raise name.error(f"'when' in '{name}' cannot depend on a person, since entrants are new.")
        levels = [level for _, each in destinations(name, move) for level in each]
        people = people / self.scope.calendar.years if self.scope.continuous else people
        body = self.arrival(levels, move.age, tally(self._counted(step, name, move)))
        return Enter(("entrants", str(step), str(name)), people, body)

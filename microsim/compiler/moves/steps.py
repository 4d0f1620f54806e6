"""The steps under `transitions`: each becomes one choice among its moves, as a row of a Markov model's matrix is.

The rates of a step compete. With a total rate R and a cycle of t years, someone moves with probability 1 - exp(-R t),
and makes each move in proportion to its rate.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from microsim.compiler.moves import erlang, waits
from microsim.compiler.moves.clocks import rate_on_curve
from microsim.compiler.moves.matrices import TransitionMatrix
from microsim.compiler.moves.partitions import Partition
from microsim.compiler.moves.transition import Transition, refuse_misplaced
from microsim.errors import suggest
from microsim.form import checks
from microsim.form.accounts import END, Accounts
from microsim.form.chances import Chance, chance_of, probability_of
from microsim.form.channels import Channel, Role
from microsim.form.names import Own
from microsim.form.nodes import CERTAIN, ONE, ZERO, Node, any_of, leaf, number, total, where
from microsim.form.stages import Branch, Choice, Enter, Entry, Exit, Stages, assign, tally, when
from microsim.interventions import rationing
from microsim.interventions.treatments import Treatments
from microsim.language.arrows import destinations, known_as
from microsim.language.document import Text
from microsim.language.schema import Cell, Move

# In continuous time, a rate that stands for certainty becomes one that can be integrated: a wait of 0.03 seconds.
_INFINITE, _AT_ONCE = 1e150, 1e9
_AFTER_ALL_OTHERS = 2**20  # The rank of a step's first wait.
Arrival = Callable[[Sequence[Text], Text | None, Stages], Stages]  # From the levels, the age and what is counted.


class Moves:
    """Builds the steps of one strategy. `arrival` gives the stages that draw an entrant."""

    def __init__(self, accounts: Accounts, treatments: Treatments, arrival: Arrival) -> None:
        self.accounts, self.scope, self.treatments, self.arrival = accounts, accounts.scope, treatments, arrival
        moves = [(step, *item) for step, own in self.scope.model.transitions.items() for item in own.items()]
        for _, name, move in moves:
            refuse_misplaced(name, move)
        staged = [(name, move) for _, name, move in moves if move.stages > 1]
        self.stays = erlang.stays_by_state(
            self.scope, ((name, move, [origins for origins, _ in destinations(name, move)]) for name, move in staged)
        )
        self.waits: dict[tuple[str, str, Node], waits.Wait] = {}
        for step, name, move in moves:
            for place in self._places(name, move) if move.after else ():
                self.waits[step, name, place] = waits.Wait(self.scope, name, move, place, len(self.waits))

    def at_start(self) -> Stages:
        """Stages that note where people are at time 0, for `elapsed`. They are known once the steps are built."""
        return waits.at_start(list(self.waits.values())) + self.scope.memory.at_time_zero()

    def before_steps(self) -> Stages:
        return waits.before_steps(list(self.waits.values()))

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
        stages += waits.after_step(list(self.waits.values()), stages)
        return self.scope.memory.ticks(step) + stages + self.treatments.stopping_after(step)

    def _moves(self, step: Text, written: Mapping[Text, Move]) -> Stages:
        arrivals = [self._entrants(step, name, move) for name, move in written.items() if move.entrants is not None]
        moves: list[Transition] = []
        before: Stages = ()
        for name, each in written.items():
            if each.partition is not None:
                partition = Partition(self.treatments, step, name, each)
                moves += partition.transitions()
                before += partition.before
            elif each.matrix:
                moves += TransitionMatrix(self.treatments, step, name, each).transitions()
            elif each.entrants is None:
                moves.append(self._own(step, name, each))
        before += tuple(stage for move in moves for stage in move.passing)
        advancing = dict.fromkeys(move.stay for move in moves if move.passing)
        after = tuple(stage for stay in advancing if stay for stage in stay.advance())
        if not self.scope.continuous:
            moves = self._competing(moves)
            for position, move in enumerate(moves):
                stages, chance, uses = rationing.limit_move(
                    self.scope, (str(step), str(move.name)), move.written, move.chance
                )
                before, moves[position] = before + stages, replace(move, chance=chance, uses=tuple(uses))
            due, moves = [m for m in moves if m.written.after], [m for m in moves if not m.written.after]
            moves, counted = self._giving_way(moves)
            moves, before = moves + self._taking_the_rest(due, moves), before + counted
        # Rationed moves draw first, to fill their number exactly. Deaths come next: a change to a later move
        # then leaves the same people dying under every strategy, which keeps the increments precise.
        moves.sort(key=lambda move: (not self._rationed(move), not self._fatal(move)))
        waiting = [name for name, each in written.items() if each.after]
        ranks = {name: _AFTER_ALL_OTHERS + position for position, name in enumerate(waiting)}
        branches = tuple(branch for move in moves for branch in self._branches(step, move, ranks.get(move.name, 0)))
        choice = (Choice(("step", str(step)), branches, location=step.location),) if branches else ()
        stages = self.scope.memory.measured((*before, *choice, *after, *arrivals))
        conditions = [self._period(move.when) for move in written.values()]
        return when(ONE if ONE in conditions or self.scope.continuous else any_of(dict.fromkeys(conditions)), stages)

    @staticmethod
    def _rationed(move: Transition) -> bool:
        return bool(move.written.people or move.written.budget)

    def _fatal(self, move: Transition) -> bool:
        return any(self.scope.dead.intersection(levels) for _, levels in move.ways)

    def _period(self, text: Text | None) -> Node:
        """The part of a condition that depends on time and parameters alone, so that a step can be passed over."""
        node = self.scope.condition(text, "'when'")
        while node.guard and not (node.static and node.common):
            node = node.guard
        return node if node.static and node.common and node.boolean else ONE

    def _places(self, name: Text, move: Move) -> list[Node]:
        """For each way to make a move, the condition for being in its origin."""
        scope, ways = self.scope, destinations(name, move)
        for origin in (origin for origins, _ in ways for origin in scope.dead.intersection(origins or ())):
            raise name.error(f"'{name}' leaves '{origin}', but the dead make no moves. Take it out of 'from'.")
        places = [~scope.in_levels(levels[:1]) if own is None else scope.in_levels(own) for own, levels in ways]
        if len({scope.level(origins[0])[0] for origins, _ in ways if origins}) > 1:
            raise name.error(f"the origins under 'to' in '{name}' must be levels of one state.")
        return places

    def _own(self, step: Text, name: Text, move: Move) -> Transition:
        """A move with its chance under treatment, before it meets its competitors."""
        scope, places = self.scope, self._places(name, move)
        allowed = scope.condition(move.when, f"'when' in '{name}'")
        ways = [(place & allowed, levels) for place, (_, levels) in zip(places, destinations(name, move), strict=True)]
        found = Transition(name, move, ways, ZERO, False, known_as(step, name), (move,))
        if move.after:
            if scope.continuous:
                raise name.error(
                    f"the ode solver cannot follow a wait. Give '{name}' 'stages', or use '--solver cohort'."
                )
            own = [self.waits[step, name, place] for place in places]
            due = any_of(able & wait.due() for wait, (able, _) in zip(own, ways, strict=True))
            return replace(found, chance=due, then=assign(pair for wait in own for pair in wait.restart()))
        if move.curve:
            chance = Chance(rate_on_curve(scope, name, move, places), True)
        else:
            chance = chance_of(scope, move, name, default=Chance(ONE, False) if move.people or move.budget else None)
        if scope.continuous and (not chance.is_rate or move.people or move.budget):
            raise name.error(f"the ode solver needs rates. Give '{name}' a 'rate', or use '--solver cohort'.")
        chance = self.treatments.acting_on(step, name, chance)
        able, value, stay = found.able, chance.value * move.stages, None
        passing: Stages = ()
        if move.stages > 1:
            stay = self.stays[scope.level((destinations(name, move)[0][0] or [name])[0])[0]]
            if chance.is_rate and not scope.continuous:
                purpose = ("step", str(step), Own("stages of {}", str(name)))
                value, passing = stay.within_cycle(purpose, move.stages, chance.value, able, scope.calendar.years)
        if scope.continuous:
            value = where(value < _INFINITE, value, _AT_ONCE)
        return replace(found, chance=where(able, value, 0), is_rate=chance.is_rate, stay=stay, passing=passing)

    def _competing(self, moves: list[Transition]) -> list[Transition]:
        """Turns each rate into its share of the probability of moving at all."""
        if all(
            move.written.after or (move.is_rate and not (self._rationed(move) or move.written.gives_way))
            for move in moves
        ):
            moves = [
                replace(move, hazard=move.chance * self.scope.calendar.years) if move.is_rate else move
                for move in moves
            ]
        overall = total(move.chance for move in moves if move.is_rate)
        each = probability_of(overall, self.scope.calendar.years) / overall.at_least(1e-300)
        return [
            replace(move, chance=where(move.able, move.chance * each, 0)) if move.is_rate else move for move in moves
        ]

    @staticmethod
    def _taking_the_rest(due: list[Transition], others: list[Transition]) -> list[Transition]:
        """Gives the first wait that is due all whom the other moves leave."""
        left, found = (1 - total(move.chance for move in others)).at_least(0) if due else ZERO, []
        for move in due:
            found.append(replace(move, chance=where(move.chance, left, 0), hazard=where(move.chance, CERTAIN, 0)))
            left = where(move.chance, 0, left)
        return found

    def _giving_way(self, moves: list[Transition]) -> tuple[list[Transition], Stages]:
        """Caps the move that `gives_way` at what the others leave, and counts how often that binds."""
        marked = [move for move in moves if move.written.gives_way]
        if not marked:
            return moves, ()
        if len(marked) > 1:
            raise marked[1].name.error(f"'{marked[0].name}' already gives way, and only one move of a step can.")
        move = marked[0]
        room = (1 - total(other.chance for other in moves if other is not move)).at_least(0)
        cut = Entry(Channel.of(Role.GAVE_WAY, move.name), move.able & (move.chance > room + 1e-12))
        capped = replace(move, chance=where(move.able, move.chance.at_most(room), 0))
        return [capped if other is move else other for other in moves], tally([cut])

    def _counted(self, name: Text, attached: Sequence[Cell], known: Sequence[str]) -> list[Entry]:
        paid = [entry for each in attached for entry in self.accounts.one_off(each, name, "events", END)]
        return [*paid, *self.accounts.event("a move", known, END)]

    def _set(self, step: Text, move: Transition) -> Stages:
        """New values for attributes, all read from before the move."""
        scope, values = self.scope, {}
        for name, written in (item for each in move.attached for item in each.set.items()):
            if name not in scope.model.attributes:
                raise name.error(f"'{name}' is not an attribute.{suggest(name, scope.model.attributes)}")
            own = leaf("attribute", str(name))
            with scope.during(scope.phase, noise=repr((str(step), str(move.name), str(name)))):
                value = where(scope.applies(written) > 0, scope.value(written), own)
            values[own] = checks.finite(value, f"what '{move.name}' sets '{name}' to", name.location)
        return assign(values.items())

    def _branches(self, step: Text, move: Transition, rank: int) -> list[Branch]:
        counted, branches = tally([*self._counted(move.name, move.attached, move.known_as), *move.uses]), []
        counted += self._set(step, move) + move.then
        for able, levels in move.ways:
            chance, body = where(able, move.chance, 0), counted + self.go(levels)
            if move.stay and not move.passing:
                branches += move.stay.one_at_a_time(str(move.name), move.written.stages, chance, body)
            else:
                reset = assign(move.stay.reset().items()) if move.stay else ()
                key, hazard = tuple(map(str, move.key or [move.name])), move.hazard and where(able, move.hazard, 0)
                branches.append(Branch(str(move.name), chance, reset + body, self._rationed(move), key, hazard, rank))
        return [branch for branch in branches if branch.probability is not ZERO]

    def _entrants(self, step: Text, name: Text, move: Move) -> Enter:
        assert move.entrants is not None
        if isinstance(move.to, dict):
            raise name.error(f"'to' in '{name}' takes the level or levels in which entrants begin.")
        people = where(
            self.scope.condition(move.when, "'when'"), rationing.common(self.scope, move.entrants, "'entrants'"), 0
        )
        if not people.common:
            raise name.error(f"'when' in '{name}' cannot depend on a person, since entrants are new.")
        levels = [level for _, each in destinations(name, move) for level in each]
        people = people / self.scope.calendar.years if self.scope.continuous else people
        body = self.arrival(levels, move.age, tally(self._counted(name, [move], known_as(step, name))))
        return Enter(("entrants", str(step), str(name)), people, body)

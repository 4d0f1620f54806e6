"""Treatments: starting them, what they do to the chance of a move, and stopping them."""

from __future__ import annotations

from collections.abc import Collection

from microsim.errors import suggest
from microsim.form.accounts import Accounts
from microsim.form.chances import Chance, chance_of
from microsim.form.channels import Channel, Role
from microsim.form.names import Own
from microsim.form.nodes import ONE, ZERO, Node, Variable, among, leaf, where
from microsim.form.stages import Branch, Choice, Entry, Stages, assign, tally, when
from microsim.interventions import effects
from microsim.language import schema
from microsim.language.document import Text


class Treatments:
    """The treatments of one strategy. `listed` are given to everyone at time 0, and `offered` are those that a route
    leads to. Each that can start or stop during a run has a switch, and `scope.running` says who is on which.
    """

    def __init__(self, accounts: Accounts, listed: Collection[Text], offered: Collection[str]) -> None:
        self.accounts, self.scope, self.listed = accounts, accounts.scope, listed
        self.written = self.scope.model.treatments
        self.switches: dict[str, Node] = {}
        for name, treatment in self.written.items():
            if name in listed and not (treatment.duration or treatment.discontinuation):
                self.scope.running[name] = ONE
            elif name in listed or name in offered:
                self.switches[name] = leaf("variable", Variable(Own("on {}", str(name)), 2))
                self.scope.running[name] = among(self.switches[name].payload, [1])
        self._check_effects()

    def _check_effects(self) -> None:
        moves = [
            (step, name)
            for step, each in self.scope.model.transitions.items()
            for name, move in each.items()
            if not move.entrants
        ]
        for treatment in self.written.values():
            for target, effect in treatment.effects.items():
                found = [f"{step}.{name}" for step, name in moves if target in (name, f"{step}.{name}")]
                if not found:
                    raise target.error(f"'{target}' is not a move.{suggest(target, [name for _, name in moves])}")
                if len(found) > 1:
                    raise target.error(f"several steps have a move '{target}'. Name one: {' or '.join(found)}.")
                effects.key_of_effect(target, effect)

    def begin(self, name: Text, side: int) -> Stages:
        """Stages that start a treatment, and pay for that at this side of the cycle."""
        treatment = self.written[name]
        paid = schema.OneOff.model_construct(cost=treatment.start_cost, category=treatment.category)
        entries = [Entry(Channel.of(Role.TREATMENT_STARTS, name), ONE), *self.accounts.event([name], side)]
        switch = [(self.switches[name], ONE)] if name in self.switches else []
        return tally([*self.accounts.one_off(paid, name, "treatment", side), *entries]) + assign(switch)

    def for_everyone(self, side: int) -> Stages:
        """Stages that start the treatments which the strategy lists."""
        return tuple(stage for name in self.written if name in self.listed for stage in self.begin(name, side))

    def acting_on(self, step: str, move: Text, chance: Chance) -> Chance:
        """The chance of a move under whichever treatments are running, applied in the order of their definitions."""
        scope = self.scope
        for name, treatment in self.written.items():
            for target, effect in treatment.effects.items():
                if target not in (move, f"{step}.{move}"):
                    continue
                key = effects.key_of_effect(target, effect)
                kind, what = effects.KINDS[key], f"the {key.replace('_', ' ')} of '{name}' on '{move}'"
                size = kind.check(scope.value(getattr(effect, key)), what, target.location)
                if waning := treatment.waning:
                    served = scope.years_of((scope.cycles_in(scope.running[name]) - 1).at_least(0))
                    size = effects.waned(kind, size, served, scope.years(waning.after), scope.years(waning.over))
                what = f"the probability of '{move}' under '{name}'"
                treated = effects.changed(chance, kind, size, scope.calendar.years, what, target.location)
                chance = Chance(where(scope.running[name], treated, chance.value), chance.is_rate)
        return chance

    def stopping(self) -> Stages:
        """Stages that stop, at a cycle's end, the treatments that have served their duration or are discontinued."""
        scope = self.scope
        stages: Stages = ()
        for name, treatment in self.written.items():
            running, leaving = scope.running[name], ZERO
            if treatment.discontinuation:
                chance = chance_of(scope, treatment.discontinuation, Text(f"stopping {name}", name.location))
                leaving = chance.probability(scope.calendar.years)
            if treatment.duration:
                cycles = scope.whole_cycles(treatment.duration, f"the duration of '{name}'")
                enough = None if cycles.constant is None else int(min(cycles.constant, scope.calendar.cycles))
                leaving = where(scope.cycles_in(running, enough) >= cycles, 1, leaving)
            if name in self.switches and leaving is not ZERO:
                stop = Branch(f"stops {name}", where(running, leaving, 0), assign([(self.switches[name], ZERO)]))
                stages += scope.memory.measured((Choice(("stopping", str(name)), (stop,)),))
        return stages

    def offer(self, name: Text, side: int) -> Stages:
        """Stages that start a treatment for those who are not already on it."""
        return when(~self.scope.running[name], self.begin(name, side))

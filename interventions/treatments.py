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
from microsim.interventions.courses import Course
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
        self.courses = {name: Course(self.scope, name, self._duration(name), name in listed) for name in self.written}
        self._check_effects()

    def _duration(self, name: Text) -> Node | None:
        duration = self.written[name].duration
        return self.scope.whole_cycles(duration, f"the duration of '{name}'") if duration else None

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
        entries = [
            Entry(Channel.of(Role.TREATMENT_STARTS, name), ONE),
            *self.accounts.event("a treatment", [name], side),
        ]
        switch = [(self.switches[name], ONE)] if name in self.switches else []
        return tally([*self.accounts.one_off(paid, name, "treatment", side), *entries]) + assign(switch)

    def for_everyone(self, side: int) -> Stages:
        """Stages that start the treatments which the strategy lists, one after another."""
        stages: Stages = ()
        for name in (name for name in self.written if name in self.listed):
            stages += self.begin(name, side) + self.courses[name].begin(self.scope.step)
            self.scope.begun += (name,)
        self.scope.begun = ()
        return stages

    def acting_on(self, step: str, move: Text, chance: Chance) -> Chance:
        """The chance of a move under whichever treatments are running, applied in the order of their definitions."""
        scope = self.scope
        for name, treatment in self.written.items():
            for target, effect in treatment.effects.items():
                if target not in (move, f"{step}.{move}"):
                    continue
                key = effects.key_of_effect(target, effect)
                kind, what = effects.KINDS[key], f"the {key.replace('_', ' ')} of '{name}' on '{move}'"
                written = getattr(effect, key)
                size = where(scope.applies(written) > 0, scope.value(written), kind.no_effect)
                size = kind.check(size, what, target.location)
                if waning := treatment.waning:
                    served = scope.years_of(self.courses[name].met_before(step))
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
            leaving = ZERO
            if treatment.discontinuation:
                chance = chance_of(scope, treatment.discontinuation, Text(f"stopping {name}", name.location))
                leaving = chance.probability(scope.calendar.years)
            stages += self._stop(name, where(self.courses[name].ends_with_cycle(), 1, leaving))
            stages += self.courses[name].tick() if scope.running[name] is not ZERO else ()
        return stages

    def stopping_after(self, step: Text) -> Stages:
        """Stages that end the courses which entrants began in this step, once they have run their length."""
        if not any(move.entrants for move in self.scope.model.transitions[step].values()):
            return ()
        return tuple(stage for name, course in self.courses.items() for stage in self._stop(name, course.ends_in(step)))

    def _stop(self, name: Text, chance: Node) -> Stages:
        if name not in self.switches or chance is ZERO:
            return ()
        stopped = assign([(self.switches[name], ZERO), *self.courses[name].cleared()])
        stop = Branch(f"stops {name}", where(self.scope.running[name], chance, 0), stopped)
        return self.scope.memory.measured((Choice(("stopping", str(name)), (stop,)),))

    def offer(self, name: Text, side: int) -> Stages:
        """Stages that start a treatment for those who are not already on it."""
        return when(~self.scope.running[name], self.begin(name, side))

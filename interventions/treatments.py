"""Treatments: starting them, what they do to the chance of a move, and stopping them."""

from __future__ import annotations

from collections.abc import Collection

from microsim.errors import suggest
from microsim.form.accounts import Accounts
from microsim.form.chances import Chance, chance_of
from microsim.form.channels import Channel, Role
from microsim.form.names import Own
from microsim.form.nodes import CYCLE, ONE, ZERO, Node, Variable, among, leaf, substitute, where
from microsim.form.stages import Branch, Choice, Entry, Stages, assign, tally, when
from microsim.interventions import effects
from microsim.interventions.courses import Course
from microsim.language import schema
from microsim.language.arrows import Arrow, arrows, known_as
from microsim.language.document import Text


class Treatments:
    """The treatments of one strategy. `listed` are given to everyone at time 0, and `offered` are those that a route
    leads to. Each that can start or stop during a run has a switch, and `scope.running` says who is on which.
    """

    def __init__(self, accounts: Accounts, listed: Collection[Text], offered: Collection[str]) -> None:
        self.accounts, self.scope, self.listed = accounts, accounts.scope, listed
        self.written = self.scope.model.treatments
        self.offered = offered
        self.switches: dict[str, Node] = {}
        for name, treatment in self.written.items():
            if name in listed and not (treatment.duration or treatment.discontinuation or treatment.stop_when):
                self.scope.running[name] = ONE
            elif name in listed or name in offered:
                self.switches[name] = leaf("variable", Variable(Own("on {}", str(name)), 2))
                self.scope.running[name] = among(self.switches[name].payload, [1])
        self.courses: dict[str, Course] = {
            name: Course(self.scope, name, self._duration(name), name in listed) for name in self.written
        }
        self._check_effects()

    def _duration(self, name: Text) -> Node | None:
        duration = self.written[name].duration
        return self.scope.whole_cycles(duration, f"the duration of '{name}'") if duration else None

    def _check_effects(self) -> None:
        effects_given = [item for treatment in self.written.values() for item in treatment.effects.items()]
        moves: dict[str, dict[str, Arrow]] = {}  # For each name, the moves that go by it.
        for arrow in arrows(self.scope.model, zeros=True) if effects_given else ():
            for known in known_as(arrow.step, arrow.name, arrow.cell) if not arrow.move.entrants else ():
                whole = known in known_as(arrow.step, arrow.name)
                moves.setdefault(known, {})[f"{arrow.step}.{arrow.name if whole else arrow.cell}"] = arrow
        for target, effect in effects_given:
            if target not in moves:
                raise target.error(f"'{target}' is not a move.{suggest(target, [x for x in moves if '.' not in x])}")
            if len(found := moves[target]) > 1:
                raise target.error(f"several steps have a move '{target}'. Name one: {' or '.join(found)}.")
            (arrow,) = found.values()
            if arrow.move.partition:
                raise target.error(
                    f"the curves of the partition '{arrow.name}' settle its shares, so it takes no effect. "
                    "Give a curve a 'hazard_ratio', such as '0.7 if treated else 1'."
                )
            if arrow.move.after:
                raise target.error(f"'{target}' is a wait, so it takes no effect. Let its 'after' read the treatment.")
            effects.key_of_effect(target, effect)

    def foreseen(self, node: Node) -> Node:
        """As a step reads it, with the cycle in place of each switch whose times of starting and stopping are fixed."""
        for name, switch in self.switches.items():
            written, cycles = self.written[Text(name, self.scope.model.time.cycle.location)], self.courses[name].cycles
            by_chance = name in self.offered or written.discontinuation or written.stop_when or self.scope.has_entrants
            if switch in node.leaves and cycles is not None and not by_chance:
                node = where(cycles > CYCLE, substitute(node, {switch: ONE}), substitute(node, {switch: ZERO}))
        return node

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

    def acting_on(self, step: str, move: Text, chance: Chance, cell: str | None = None) -> Chance:
        """The chance of a move under whichever treatments are running, applied in the order of their definitions."""
        scope = self.scope
        for name, treatment in self.written.items():
            for target, effect in treatment.effects.items():
                if target not in known_as(step, move, cell):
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
            if treatment.stop_when:
                leaving = where(scope.condition(treatment.stop_when, f"'stop_when' in '{name}'"), 1, leaving)
            stages += self._stop(name, where(self.courses[name].ends_with_cycle(), 1, leaving))
            stages += self.courses[name].tick() if scope.running[name] is not ZERO else ()
        return stages

    def stopping_after(self, step: Text) -> Stages:
        """Stages that end the courses which entrants began in this step, once they have run their length."""
        if not any(move.entrants for move in self.scope.model.transitions[step].values()):
            return ()
        return tuple(stage for name, course in self.courses.items() for stage in self._stop(name, course.ends_in(step)))

    def _stop(self, name: str, chance: Node) -> Stages:
        if name not in self.switches or chance is ZERO:
            return ()
        stopped = assign([(self.switches[name], ZERO), *self.courses[name].cleared()])
        stop = Branch(f"stops {name}", where(self.scope.running[name], chance, 0), stopped)
        return self.scope.memory.measured((Choice(("stopping", str(name)), (stop,)),))

    def offer(self, name: Text, side: int) -> Stages:
        """Stages that start a treatment for those who are not already on it."""
        return when(~self.scope.running[name], self.begin(name, side))

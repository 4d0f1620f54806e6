"""Treatments: starting them, what they do to the chance of a move, and stopping them."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass

from microsim.compiler import checks
from microsim.compiler.accounts import Accounts
from microsim.compiler.nodes import ONE, ZERO, Node, Variable, among, leaf, where
from microsim.compiler.scope import Scope
from microsim.compiler.stages import Branch, Channel, Choice, Entry, Stages, assign, tally, when
from microsim.errors import suggest
from microsim.interventions import effects
from microsim.language import schema
from microsim.language.document import Text, location_of


@dataclass(frozen=True)
class Chance:
    value: Node
    is_rate: bool


def chance_of(scope: Scope, written: schema.Chance, name: Text, default: Chance | None = None) -> Chance:
    given = [key for key in schema.Chance.model_fields if getattr(written, key) is not None]
    if not given and default:
        return default
    if len(given) != 1:
        raise name.error(f"'{name}' needs exactly one of 'probability', 'rate' and 'annual_probability'.")
    value = getattr(written, given[0])
    node, what, location = scope.value(value), f"the {given[0].replace('_', ' ')} of '{name}'", location_of(value)
    if given == ["rate"]:
        return Chance(checks.not_negative(node, what, location, infinite=True).at_most(effects.CERTAIN), True)
    node = checks.probability(node, what, location)
    return Chance(node, False) if given == ["probability"] else Chance(effects.rate_of(node, 1), True)


class Treatments:
    """`listed` are given to everyone at time 0, and `offered` are those that a route leads to."""

    def __init__(self, accounts: Accounts, listed: Collection[Text], offered: Collection[str]) -> None:
        self.accounts, self.scope, self.listed = accounts, accounts.scope, listed
        self.written = self.scope.model.treatments
        self.switches: dict[str, Node] = {}
        for name, treatment in self.written.items():
            if name in listed and not (treatment.duration or treatment.discontinuation):
                self.scope.running[name] = ONE
            elif name in listed or name in offered:
                self.switches[name] = leaf("variable", Variable(f"#on {name}", 2))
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
                if len(effect.model_fields_set) != 1:
                    raise target.error("an effect is exactly one of 'odds_ratio', 'risk_ratio' and 'hazard_ratio'.")

    def begin(self, name: Text, side: int) -> Stages:
        treatment = self.written[name]
        paid = schema.OneOff.model_construct(cost=treatment.start_cost, category=treatment.category)
        entries = [Entry(Channel("count", (f"{name}_starts",)), ONE), *self.accounts.event([name], side)]
        switch = [(self.switches[name], ONE)] if name in self.switches else []
        return tally([*self.accounts.one_off(paid, name, "treatment", side), *entries]) + assign(switch)

    def for_everyone(self, side: int) -> Stages:
        return tuple(stage for name in self.written if name in self.listed for stage in self.begin(name, side))

    def acting_on(self, step: str, move: Text, chance: Chance) -> Chance:
        scope, value, years = self.scope, chance.value, self.scope.calendar.years
        for name, treatment in self.written.items():
            for target, effect in treatment.effects.items():
                if target not in (move, f"{step}.{move}"):
                    continue
                (measure,) = effect.model_fields_set
                what = f"the {measure.replace('_', ' ')} of '{name}' on '{move}'"
                ratio = checks.not_negative(scope.value(getattr(effect, measure)), what, target.location)
                if treatment.waning:
                    served = scope.years_of((scope.cycles_in(scope.running[name]) - 1).at_least(0))
                    ratio = effects.waned(
                        ratio, served, scope.years(treatment.waning.after), scope.years(treatment.waning.over)
                    )
                if chance.is_rate and measure == "hazard_ratio":
                    after = (value * ratio).at_most(effects.CERTAIN)
                else:
                    after = effects.changed(
                        effects.probability_of(value, years) if chance.is_rate else value, measure, ratio
                    )
                    after = checks.probability(after, f"the probability of '{move}' under '{name}'", target.location)
                    after = effects.rate_of(after, years) if chance.is_rate else after
                value = where(scope.running[name], after, value)
        return Chance(value, chance.is_rate)

    def stopping(self) -> Stages:
        scope = self.scope
        stages: Stages = ()
        for name, treatment in self.written.items():
            running, leaving = scope.running[name], ZERO
            if treatment.discontinuation:
                chance = chance_of(scope, treatment.discontinuation, Text(f"stopping {name}", name.location))
                leaving = effects.probability_of(chance.value, scope.calendar.years) if chance.is_rate else chance.value
            if treatment.duration:
                cycles = scope.whole_cycles(treatment.duration, f"the duration of '{name}'")
                enough = None if cycles.constant is None else int(min(cycles.constant, scope.calendar.cycles))
                leaving = where(scope.cycles_in(running, enough) >= cycles, 1, leaving)
            if name in self.switches and leaving is not ZERO:
                stop = Branch(f"stops {name}", where(running, leaving, 0), assign([(self.switches[name], ZERO)]))
                stages += scope.memory.measured((Choice(("stopping", str(name)), (stop,)),))
        return stages

    def offer(self, name: Text, side: int) -> Stages:
        """Starting a treatment that is running does nothing."""
        return when(~self.scope.running[name], self.begin(name, side))

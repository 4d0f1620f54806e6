"""Rationing: budgets, capacities of tests and limited numbers of places.

Demand is summed over the population and held against what is available. Each person's chance is then scaled down by
the share of their class's demand that can be met. Classes are served in order of priority, and pro rata within one.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from microsim.errors import suggest
from microsim.form import checks
from microsim.form.channels import RESOURCES, Channel, Role
from microsim.form.names import Own
from microsim.form.nodes import CYCLE, ONE, ZERO, Node, leaf, total, where
from microsim.form.scope import Scope
from microsim.form.stages import Entry, Measure, Stages, assign, tally
from microsim.language.document import Text
from microsim.language.schema import Move


@dataclass(frozen=True)
class Resource:
    """A budget or a test's capacity. It is refilled in each cycle, and drawn on by whatever names it."""

    role: Role  # One of `RESOURCES`.
    name: str

    @classmethod
    def budget(cls, name: str) -> Resource:
        return cls(Role.BUDGET_GIVEN, str(name))

    @classmethod
    def capacity(cls, test: str) -> Resource:
        return cls(Role.CAPACITY_GIVEN, str(test))

    def __str__(self) -> str:
        return Channel.of(self.role, self.name).title

    @property
    def left(self) -> Node:
        return leaf("shared", Own("left of {}", self))

    def given(self, amount: Node) -> Entry:
        return Entry(Channel.of(self.role, self.name), amount)

    def used(self, amount: Node) -> Entry:
        return Entry(Channel.of(RESOURCES[self.role], self.name), amount)


def common(scope: Scope, text: Text, what: str, yearly: bool = False) -> Node:
    """A number of people or an amount of money, which belongs to the whole population."""
    scope.need_population(text, what)
    if not yearly:
        scope.refuse_yearly(text, f"{what}, a number for each cycle,", "Multiply it by cycle_length")
    node = scope.formula(text)
    if not node.common:
        raise text.error(f"{what} is one figure for everyone, so it cannot depend on a person. Use count() or total().")
    return checks.not_negative(node, what, text.location)


def replenish(scope: Scope, tests: Sequence[Text]) -> Stages:
    """At the start of a cycle, each budget gets its share of the year, and each of these tests its capacity."""
    stages: Stages = ()
    supplies = []
    for name, budget in scope.model.budgets.items():
        supply = common(scope, budget.per_year, f"the budget '{name}'", yearly=True) * scope.calendar.years
        supplies.append((Resource.budget(name), supply, budget.carry_over))
    for name in tests:
        if (capacity := scope.model.tests[name].capacity) is not None:
            supplies.append((Resource.capacity(name), common(scope, capacity, f"the capacity of '{name}'"), False))
    for resource, supply, carried in supplies:
        left = where(CYCLE > 0, resource.left, 0) + supply if carried else supply
        stages += scope.memory.measured(assign([(resource.left, left)]) + tally([resource.given(supply)]))
    return stages


def served(
    queue: Own, available: Node, demand: Node, classes: Sequence[Node], paid_from: Resource | None
) -> tuple[Stages, Node]:
    """Stages that share out what is available, and the chance that a person's demand is then met.

    `queue` names this sharing among the model's others. People in none of the classes come last.
    """
    members, unplaced = [], ONE
    for condition in classes:
        members.append(unplaced & condition)
        unplaced = unplaced & ~condition
    members.append(unplaced)
    measures, updates, chances, unspent = [], [], [], available
    for rank, member in enumerate(members):
        wanted, share = (leaf("shared", Own(words, (queue, rank))) for words in _OF_A_CLASS)
        measures.append(Measure(wanted, where(member, demand, 0)))
        updates.append((share, where(wanted > unspent, unspent / wanted, 1)))
        chances.append(where(member, share, 0))
        unspent = (unspent - wanted).at_least(0)
    if paid_from is not None:
        updates.append((paid_from.left, (paid_from.left - (available - unspent)).at_least(0)))
    return (*measures, *assign(updates)), total(chances)


_OF_A_CLASS = ("demand for {0[0]} in class {0[1]}", "share of {0[0]} met in class {0[1]}")


def _in_whole_units(money: Node, price: Node) -> Node:
    """As much of the money as buys a whole number of units."""
    return where(price > 0, ((money / price + 1e-9).floor() * price).at_most(money), money)


def limit_move(scope: Scope, key: tuple[str, str], move: Move, chance: Node) -> tuple[Stages, Node, list[Entry]]:
    """For a move with 'people' or a 'budget': stages to run first, its chance after them, and what it uses.

    `key` is the names of its step and of the move.
    """
    stages: Stages = ()
    entries = []
    classes = [scope.condition(text, "a priority") for text in move.priority]
    if move.people is not None:
        stages, share = served(Own("places in {}", key), common(scope, move.people, "'people'"), chance, classes, None)
        chance = chance * share
    if (name := move.budget) is not None:
        if name not in scope.model.budgets:
            raise name.error(f"'{name}' is not a budget.{suggest(name, scope.model.budgets)}")
        if move.cost is None:
            raise name.error("a move that is paid from a budget needs a 'cost'.")
        price = checks.not_negative(scope.value(move.cost), "a cost that is paid from a budget", name.location)
        reserve = ZERO if move.reserve is None else common(scope, move.reserve, "'reserve'", yearly=True)
        budget = Resource.budget(name)
        available = (budget.left - reserve).at_least(0)
        if scope.model.budgets[name].whole and price.common:
            available = _in_whole_units(available, price)
        more, share = served(Own("money for {}", key), available, where(chance > 0, chance * price, 0), classes, budget)
        stages, chance = stages + more, chance * share
        entries.append(budget.used(price))
    return stages, chance, entries

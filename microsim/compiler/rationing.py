"""Budgets, numbers of people and capacities, as shared figures that scale down the chance of being served."""

from __future__ import annotations

from collections.abc import Sequence

from microsim.compiler import checks
from microsim.compiler.nodes import CYCLE, ONE, ZERO, Node, leaf, total, where
from microsim.compiler.scope import Scope
from microsim.compiler.stages import Channel, Entry, Measure, Stages, assign, tally
from microsim.errors import suggest
from microsim.interventions.budgets import in_whole_units, ration
from microsim.language.document import Text
from microsim.language.schema import Move


def left_of(name: str) -> Node:
    return leaf("shared", f"#left of {name}")


def common(scope: Scope, text: Text, what: str) -> Node:
    """A number of people or an amount of money, which belongs to the whole population."""
    scope.need_population(text, what)
    node = scope.formula(text)
    if not node.common:
        raise text.error(f"{what} is one figure for everyone, so it cannot depend on a person. Use count() or total().")
    return checks.not_negative(node, what, text.location)


def replenish(scope: Scope, tests: Sequence[Text]) -> Stages:
    """At the start of a cycle, each budget gets its share of the year, and each of these tests its capacity."""
    stages: Stages = ()
    supplies = [
        (str(name), common(scope, budget.per_year, f"the budget '{name}'") * scope.calendar.years, budget.carry_over)
        for name, budget in scope.model.budgets.items()
    ]
    for name in tests:
        if (capacity := scope.model.tests[name].capacity) is not None:
            supplies.append((f"{name} capacity", common(scope, capacity, f"the capacity of '{name}'"), False))
    for purse, supply, carried in supplies:
        left = where(CYCLE > 0, left_of(purse), 0) + supply if carried else supply
        counted = tally([Entry(Channel("limit", (purse,)), supply)])
        stages += scope.memory.measured(assign([(left_of(purse), left)]) + counted)
    return stages


def served(key: str, available: Node, demand: Node, classes: Sequence[Node], purse: str | None) -> tuple[Stages, Node]:
    """Stages that share out what is available, and the chance that a person's demand is then met.

    People in none of the classes come last. What is spent is taken from the purse, if there is one.
    """
    members, unplaced = [], ONE
    for condition in classes:
        members.append(unplaced & condition)
        unplaced = unplaced & ~condition
    members.append(unplaced)
    demands = [leaf("shared", f"#demand {rank} for {key}") for rank in range(len(members))]
    kept = [leaf("shared", f"#share {rank} served by {key}") for rank in range(len(members))]
    shares, unspent = ration(available, demands)
    updates = list(zip(kept, shares, strict=True))
    if purse is not None:
        updates.append((left_of(purse), (left_of(purse) - (available - unspent)).at_least(0)))
    measures = [Measure(target, where(member, demand, 0)) for target, member in zip(demands, members, strict=True)]
    return (*measures, *assign(updates)), total(where(m, share, 0) for m, share in zip(members, kept, strict=True))


def limit_move(scope: Scope, key: str, move: Move, chance: Node) -> tuple[Stages, Node, list[Entry]]:
    """For a move with 'people' or a 'budget': stages to run first, its chance after them, and what it uses."""
    stages: Stages = ()
    entries = []
    classes = [scope.condition(text, "a priority") for text in move.priority]
    if move.people is not None:
        stages, share = served(f"{key} people", common(scope, move.people, "'people'"), chance, classes, None)
        chance = chance * share
    if (name := move.budget) is not None:
        if name not in scope.model.budgets:
            raise name.error(f"'{name}' is not a budget.{suggest(name, scope.model.budgets)}")
        if move.cost is None:
            raise name.error("a move that is paid from a budget needs a 'cost'.")
        price = checks.not_negative(scope.value(move.cost), "a cost that is paid from a budget", name.location)
        reserve = ZERO if move.reserve is None else common(scope, move.reserve, "'reserve'")
        available = (left_of(name) - reserve).at_least(0)
        if scope.model.budgets[name].whole and price.common:
            available = in_whole_units(available, price)
        more, share = served(f"{key} budget", available, where(chance > 0, chance * price, 0), classes, str(name))
        stages, chance = stages + more, chance * share
        entries.append(Entry(Channel("used", (str(name),)), price))
    return stages, chance, entries

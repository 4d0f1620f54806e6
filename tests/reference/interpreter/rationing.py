"""Budgets, capacities and limits on the number of people: who is served when there is not enough."""

import math

from .files import listed
from .scene import Scene


def refill(run):
    scene, model = Scene(run), run.model
    for name, budget in model.budgets.items():
        kept = run.funds.get(name, 0) if budget.get("carry_over") else 0
        run.funds[name] = kept + scene.value(budget["per_year"]) * scene.words["cycle_length"]
    run.places = {name: scene.value(test["capacity"]) for name, test in model.tests.items() if "capacity" in test}


def share_given_a_place(run, test, demand):
    if test not in run.places or not demand:
        return 1
    served = min(demand, run.places[test])
    run.places[test] -= served
    return served / demand


def shares_served(scene, move, demand):
    """The share of each kind of person's `demand` that is met, class by class. The budget is charged for it."""
    entry, funds = move.entry, scene.run.funds
    price = {person: scene.value(entry.get("cost", 0), person) for person in demand}
    places, money = scene.value(entry.get("people", math.inf)), math.inf
    if budget := entry.get("budget"):
        money = max(0, funds[budget] - scene.value(entry.get("reserve", 0)))
        prices = set(price.values())
        if scene.model.budgets[budget].get("whole") and len(prices) == 1 and (unit := prices.pop()):
            money = math.floor(money / unit + 1e-9) * unit

    shares, waiting = {}, list(demand)
    for condition in [*listed(entry.get("priority")), True]:
        group = [person for person in waiting if scene.value(condition, person)]
        people, bill = sum(demand[person] for person in group), sum(demand[person] * price[person] for person in group)
        share = max(0, min(1, places / people if people else 1, money / bill if bill else 1))
        places, money = places - share * people, money - share * bill
        if budget:
            funds[budget] -= share * bill
        shares |= dict.fromkeys(group, share)
        waiting = [person for person in waiting if person not in shares]
    return shares

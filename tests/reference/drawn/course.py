"""Costs, utility, and the steps of `transitions`."""

from ..interpreter.files import listed
from .phrases import Phrases

ROUTES = [
    {"from": "well", "to": "mild"},
    {"from": "mild", "to": "severe"},
    {"from": ["mild", "severe"], "to": "well"},
    {"from": "severe", "to": "killed"},
    {"to": "dead"},
    {"to": "severe"},
    {"to": {"well": "mild", "mild": "severe"}},
    {"from": "mild", "to": "mild"},
]
ROUTES_WITH_HISTORY = [{"from": "well", "to": ["mild", "known-case"]}, {"from": "unknown", "to": "known-case"}]


def add_to(draft):
    model, phrases = draft.model, Phrases(draft)
    names = ["drug", "support"][: draft.between(1, 2)]
    model["treatments"] = {name: {} for name in names}
    draft.conditions += [*names, "treated"]
    model["costs"] = {name: phrases.amount(100, 3000) for name in draft.some_of(["care", "travel"], 2)}
    if draft.maybe("utility", 90):
        model["utility"] = phrases.amount(0.4, 0.9, whole=True)

    draft.moves, draft.staged = [], []  # The moves that effects can change, and the levels that have stages.
    steps = [draw_step(draft, f"step_{index}") for index in range(draft.between(1, 2 if draft.is_slow else 3))]
    if draft.interacts and not draft.is_continuous and draft.maybe("rationing", 70):
        steps.insert(draft.between(0, len(steps)), draw_rationed_step(draft))
    if draft.has_entrants:
        add_entrants(draft, steps)
    model["transitions"] = dict(steps)


def draw_step(draft, step):
    """Three moves at most, each with a chance of at most 0.3, unless one gives way."""
    phrases, moves = Phrases(draft), {}
    for index in range(draft.between(1, 3)):
        name = "shared" if index == 0 and draft.maybe("a shared name", 30) else f"{step}_move_{index}"
        move = moves[name] = draft.one_of(*ROUTES, *ROUTES_WITH_HISTORY * draft.has_history) | phrases.one_offs()
        kind = draft.one_of("rate", "annual_probability", *["probability"] * (not draft.is_continuous))
        most = {"probability": 0.3, "rate": 0.35 / draft.cycle_length}.get(kind, 1 - 0.7 ** (1 / draft.cycle_length))
        origins = listed(move.get("from"))
        if origins and set(origins).isdisjoint(draft.staged) and draft.maybe(f"stages with a {kind}", 30):
            draft.staged += origins
            move["stages"] = draft.between(2, 3)
            most /= move["stages"] if kind == "probability" else 1
        move[kind] = phrases.amount(round(most / 5, 4), round(most, 4))
        if draft.maybe("when", 30):
            move["when"] = phrases.condition()
        label = f"{step}.{name}" if name == "shared" or draft.maybe("a full name", 20) else name
        draft.moves.append(label)
        draft.events.append(label)
    if not draft.is_continuous and draft.maybe("gives_way", 25):
        moves[f"{step}_yielding"] = {"to": "mild", "probability": draft.number(0.75, 0.98), "gives_way": True}
        draft.events.append(f"{step}_yielding")
    return step, moves


def draw_rationed_step(draft):
    phrases, population = Phrases(draft, others=False), draft.model["cohort"]["population"]
    budget = {"per_year": f"{round(population * draft.number(5, 60) / draft.cycle_length)} * (risk + cycle / 4)"}
    draft.model["budgets"] = {"fund": budget | {key: True for key in ("carry_over", "whole") if draft.maybe(key)}}
    draft.model["cohort"]["replicates"] = 3
    moves = {"cure": {"from": ["mild", "severe"], "to": "well"}}
    if draft.maybe("a second claim"):
        moves["prevention"] = {"from": "well", "to": "known-case" if draft.has_history else "well"}
    for name, move in moves.items():
        if name == "cure" or draft.maybe("budget", 80):
            # A whole unit needs a price that is the same for everyone.
            is_whole = "whole" in draft.model["budgets"]["fund"]
            move["cost"] = "price" if is_whole else phrases.amount(200, 900, whole=True)
            move["budget"] = "fund"
            if draft.maybe("reserve", 40):
                move["reserve"] = round(population * draft.number(1, 9))
        if "budget" not in move or draft.maybe("people", 40):
            move["people"] = f"{round(population * draft.number(0.02, 0.2))} * derived"
        if draft.maybe("a demand", 60):
            move |= draft.one_of({"probability": phrases.amount(0.3, 0.9)}, {"rate": round(1 / draft.cycle_length, 3)})
        if draft.maybe("priority", 60):
            move["priority"] = [phrases.condition(1) for _ in range(draft.between(1, 2))]
            move["priority"] += ["male", "mild or well"]  # So that a class overlaps one that is not next to it.
        draft.events.append(name)
    return "rationed", moves


def add_entrants(draft, steps):
    phrases, population = Phrases(draft).present(), draft.model["cohort"]["population"]
    numbers = [f"{population // 5}", f"{population // 3} * (cycle != 1) * risk", f"{population // 7} * (1 + time)"]
    if draft.interacts:
        numbers.append("0.3 * count(female)")
    move = {"entrants": draft.one_of(*numbers)} | phrases.one_offs()
    if draft.maybe("entrants' levels", 70):
        move["to"] = draft.one_of("well", "mild", ["severe", "male"], "female")
    if draft.reads_age and draft.maybe("entrants' age"):
        move["age"] = draft.one_of(50, 49, 18)
    if draft.maybe("entrants beside other moves", 30):
        draft.one_of(*steps)[1]["arrival"] = move
    else:
        steps.insert(draft.between(0, len(steps)), ("arrivals", {"arrival": move}))
    draft.events.append("arrival")

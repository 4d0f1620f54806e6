"""Outcomes of every kind."""

from .phrases import Phrases


def add_to(draft):
    phrases, outcomes = Phrases(draft), draft.section("outcomes")
    for index in range(draft.between(2, 3)):
        outcome = outcomes[f"events_{index}"] = {"events": draft.some_of(draft.events, 2)} | window(draft)
        # People enter, and start the strategy's treatments, with no past and before they join the others.
        at_event = phrases.present() if {"arrival", *draft.model["treatments"]} & set(outcome["events"]) else phrases
        if draft.maybe("when", 40):
            outcome["when"] = at_event.condition()
        if draft.maybe("amount", 40):
            outcome["amount"] = at_event.amount(1, 5)
    for kind in ("years", "level"):
        reading = phrases.condition() if draft.maybe("a condition") else phrases.amount(0.5, 3)
        outcomes[f"some_{kind}"] = {kind: reading} | window(draft, can_begin_late=kind == "years")
    for outcome in outcomes.values():
        if draft.maybe("discounted", 40):
            outcome["discounted"] = draft.one_of("costs", "effects")
    if "attributes" in draft.model:
        first, second = (f"1 / (1 + ({name} / 4) ** 2)" for name in ("score", "marker"))
        outcomes["joint"] = {"level": f"({first} > 0.55) == ({second} > 0.55)", "until": "1 cycles"}
        outcomes |= {f"mean_{name}": {"level": f"1 / (1 + ({name} / 4) ** 2)"} for name in draft.model["attributes"]}
        outcomes["score_when_well"] = {"years": f"well * {first}"}

    counted = [*outcomes, "cost", "life_years", "drug_starts", *draft.model["costs"]]
    for kind in draft.some_of(["peak", "range", "cumulative"], 3):
        outcomes[f"some_{kind}"] = {kind: draft.one_of(*counted)} | window(draft)
    first, second = draft.one_of(*outcomes), draft.one_of(*counted)
    values = [
        f"{first} * risk + {second}",
        f"{first} / (1 + life_years)",
        "100 * mild + dead",
        f"comparator({first}) - {first}",
    ]
    if "utility" in draft.model:
        values.append("net_benefit - comparator(net_benefit) + qalys")
    outcomes["some_value"] = {"value": draft.one_of(*values)}
    if draft.maybe("the comparator's parameters", 30):
        outcomes["saving"] = {"value": "comparator(some_value * risk + price) - price"}


def window(draft, can_begin_late=True):
    """It always holds the second cycle."""
    limits = {}
    if can_begin_late and draft.maybe("from", 30):
        limits["from"] = draft.one_of(draft.length(1), "10 days", *["2020-01-20"] * draft.has_dates)
    if draft.maybe("until", 30):
        limits["until"] = draft.one_of(draft.length(2), draft.length(9), *["2022-02-01"] * draft.has_dates)
    return limits

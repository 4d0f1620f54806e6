"""Treatments, tests, pathways and strategies."""

from .phrases import Phrases


def add_to(draft):
    model = draft.model
    for name, treatment in model["treatments"].items():
        fill_in_treatment(draft, treatment)
        draft.events.append(name)
    pathways = [f"pathway_{index}" for index in range(draft.between(0, 1 if draft.is_slow else 2))]
    for name in pathways or ["pathway_0"] * (draft.family == "relatives"):
        draft.section("pathways")[name] = draw_pathway(draft, name)

    intervention = {"pathways": draft.one_of(list, lambda names: list(names)[::-1])(model.get("pathways", []))}
    if not pathways or draft.maybe("treatments at time 0"):
        intervention["treatments"] = draft.some_of(model["treatments"], 2)
    model["strategies"] = {"Intervention": intervention}
    if not draft.is_simulated and draft.maybe("a comparator", 30 if draft.is_slow else 70):
        model["strategies"] = {"Usual care": draft.one_of({}, {"treatments": "drug"})} | model["strategies"]


def fill_in_treatment(draft, treatment):
    phrases = Phrases(draft)
    if draft.maybe("cost", 80):
        treatment["cost"] = phrases.amount(100, 2000)
    if draft.maybe("start_cost"):
        treatment["start_cost"] = phrases.present().amount(50, 500)
    if treatment and draft.maybe("category", 30):
        treatment["category"] = draft.one_of("pharmacy", "care")
    if "utility" in draft.model and draft.maybe("utility"):
        treatment["utility"] = phrases.amount(-0.05, 0.1)
    if not draft.is_continuous and draft.maybe("duration"):
        treatment["duration"] = draft.one_of(draft.length(draft.between(1, 3)), "interval cycles")
    if draft.maybe("discontinuation", 40):
        kind = draft.one_of("probability", "rate", "annual_probability")
        treatment["discontinuation"] = {kind: Phrases(draft, others=False).amount(0.1, 0.7)}
    if draft.maybe("effects", 85):
        treatment["effects"] = {move: draw_effect(draft) for move in draft.some_of(draft.moves, 3)}
        if not draft.is_continuous and draft.maybe("waning", 40):
            treatment["waning"] = {
                "after": draft.length(draft.between(0, 1)),
                "over": draft.length(draft.between(1, 3)),
            }


def draw_effect(draft):
    """No ratio is so far above 1 that the moves of a step could total more than 1."""
    ratio = Phrases(draft).amount(0.2, 1.04, whole=not draft.maybe("an effect that leaves levels out"))
    return {draft.one_of("odds_ratio", "risk_ratio", "hazard_ratio"): ratio}


def draw_test(draft, name):
    """The test's results."""
    phrases = Phrases(draft)
    test = draft.section("tests")[name] = phrases.one_offs()
    form = draft.one_of("accuracy", "accuracy", "positive", "results")
    if form == "accuracy":
        test["detects"] = draft.one_of("mild or severe", phrases.condition(1))
        test |= {"sensitivity": phrases.amount(0.6, 1), "specificity": phrases.amount(0.5, 0.9)}
    elif form == "positive":
        test["positive"] = phrases.condition() if draft.maybe("a condition") else phrases.amount(0.2, 0.8)
        if draft.maybe("detects"):
            test["detects"] = "severe"
    else:
        by_level = {"low": "well", "high": "severe", "middle": "rest"}
        test["results"] = by_level if draft.maybe("conditions") else phrases.shares(["low", "high", "middle"])
    results = list(test.get("results", ["positive", "negative"]))
    if draft.interacts and draft.maybe("capacity"):
        test["capacity"] = f"{round(draft.model['cohort']['population'] * draft.number(0.1, 0.6))} * risk"
        results.append("unavailable")
    draft.events += [name, f"{name}.{draft.one_of(*results)}"]
    return results


def draw_pathway(draft, name):
    """Places are drawn from the last to the first, and lead only to those drawn already, so there is no circle."""
    phrases, routes = Phrases(draft, in_pathway=True), {}
    places, latest = ["stop", *draft.model["treatments"]], draft.one_of(*draft.model["treatments"])
    for index in range(draft.between(0 if draft.maybe("only a treatment", 20) else 1, 3)):
        if draft.maybe("a test", 60):
            place, results = draw_or_reuse_test(draft, f"{name}_test_{index}", routes)
            first, *others = draft.some_of(results, 3)
            routes[place] = {first: latest} | {result: draft.one_of(*places) for result in others}
        else:
            place = f"{name}_waypoint_{index}"
            routes[place] = draw_waypoint(draft, phrases, latest, places, is_last=not routes)
            draft.events.append(place)
        places.append(latest := place)

    pathway = {"start": latest, "routes": routes}
    if draft.maybe("every", 70):
        pathway["every"] = draft.one_of(draft.length(draft.between(1, 2)), "interval cycles")
    if draft.family == "relatives":
        pathway["eligible"] = f"relatives({draft.one_of('treated or severe', 'mild')}) > 0"
    elif draft.maybe("eligible"):
        pathway["eligible"] = phrases.condition()
    if draft.maybe("uptake", 60):
        pathway["uptake"] = phrases.amount(0.4, 0.95)
    if draft.maybe("rounds", 30):
        pathway["rounds"] = draft.between(2, 3)
    return pathway


def draw_or_reuse_test(draft, name, routes):
    unused = [test for test in draft.model.get("tests", {}) if test not in routes]
    if unused and draft.maybe("a test in two pathways"):
        return unused[0], list(draft.model["tests"][unused[0]].get("results", ["positive", "negative"]))
    return name, draw_test(draft, name)


def draw_waypoint(draft, phrases, latest, places, is_last):
    waypoint = phrases.one_offs()
    if is_last and draft.maybe("a fatal end", 15):
        return waypoint | {"to": "killed"}
    if draft.maybe("start", 40):
        waypoint["start"] = draft.some_of(draft.model["treatments"], 2)
    if draft.maybe("to"):
        waypoint["to"] = draft.one_of("well", "mild", *[["mild", "known-case"], "known-case"] * draft.has_history)
    if draft.maybe("split"):
        waypoint["split"] = phrases.shares([latest, *draft.some_of([each for each in places if each != latest], 2)])
    elif not (is_last and waypoint) or draft.maybe("next"):
        waypoint["next"] = latest
    return waypoint

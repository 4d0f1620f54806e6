"""What is written in the ledger: for time alive, for an event, and for where people are."""


def value_a_year(scene, page):
    """A year of life for everyone, as they are in the scene. The page says how much of a year counts."""
    model = scene.model
    yearly_outcomes = {name: outcome["years"] for name, outcome in model.outcomes.items() if "years" in outcome}
    for person, number in scene.living:
        page.add("life_years", "alive", number, 1)
        utility = scene.value(model.document.get("utility", 0), person)
        for category, cost in model.costs.items():
            page.add_cost(category, "alive", number, scene.value(cost, person))
        for name in person.courses:
            treatment = model.treatments[name]
            utility += scene.value(treatment.get("utility", 0), person)
            if "cost" in treatment:
                cost = scene.value(treatment["cost"], person)
                page.add_cost(treatment.get("category", "treatment"), name, number, cost)
        page.add("qalys", "alive", number, utility)
        for name, weight in yearly_outcomes.items():
            page.add(name, "alive", number, scene.value(weight, person))


def record_event(scene, page, names, entry, category, person, number):
    """A test or a waypoint: its one-off items, and the outcomes that count it under any of its `names`."""
    pay(scene, page, names[-1], entry, category, person, number)
    count_outcomes(scene, page, names, person, number, names[-1])


def record_move(scene, page, move, person, number):
    """A cell of a matrix pays the matrix's one-off items as well as its own."""
    for place, entry in enumerate(move.entries):
        pay(scene, page, (move, place), entry, "events", person, number)
    count_outcomes(scene, page, move.names, person, number, move)


def pay(scene, page, source, entry, category, person, number):
    if "cost" in entry:
        cost = page.one_off_weight * scene.value(entry["cost"], person)
        page.add_cost(entry.get("category", category), source, number, cost)
    if "qaly_loss" in entry:
        page.add("qalys", source, number, -page.one_off_weight * scene.value(entry["qaly_loss"], person))


def count_outcomes(scene, page, names, person, number, source):
    for name, outcome in scene.model.outcomes_counting(names).items():
        if scene.value(outcome.get("when", 1), person):
            page.add(name, (names[-1], source), number, scene.value(outcome.get("amount", 1), person))


def read_level_outcomes(scene, page):
    for name, outcome in scene.model.outcomes.items():
        if "level" in outcome:
            for person, number in scene.living:
                page.add(name, "alive", number, scene.value(outcome["level"], person))


def take_census(crowd, page, point):
    for person, number in crowd.items():
        for level in person.levels.values():
            page.add(("census", point, level), "everyone", number, 1)

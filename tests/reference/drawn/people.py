"""The cohort, its states and attributes, and the tables and definitions that read them."""

from random import Random

from . import setting
from .phrases import Phrases

FAMILY_SIZE, FAMILIES_IN_FILE = 3, 1500
CORRELATED = [("score", "marker"), ("spare", "extra")]
AGES = [
    50,
    "45 + 5 * interval",
    {49.5: 0.3, 60: "rest"},
    {"from": 48, "to": 52, "step": 4, "weight": "exp(-age / 5)"},
    {"from": 49, "to": 50},
]
# Nearly all of each lies between 0 and 10.
DISTRIBUTIONS = [
    {"family": "normal", "mean": 5, "sd": 1.5},
    {"family": "lognormal", "meanlog": 1.2, "sdlog": 0.5},
    {"family": "lognormal", "mean": 4, "sd": 3},
    {"family": "gamma", "shape": 3, "scale": 1.5},
    {"family": "gamma", "shape": 2, "rate": 0.5},
    {"family": "gamma", "mean": 4, "sd": 2},
    {"family": "beta", "alpha": 2, "beta": 3},
    {"family": "beta", "mean": 0.7, "sd": 0.2},
    {"family": "uniform", "low": 1, "high": 9},
    {"family": "triangular", "low": 0, "mode": 2, "high": 10},
    {"family": "empirical", "percentiles": {0: 1, 60: 3, 100: 9}},
]
DRAWN_AGES = [
    {"family": "uniform", "low": 45, "high": 62},
    {"family": "triangular", "low": 40, "mode": 48, "high": 70},
    {"family": "beta", "alpha": 2, "beta": 3},
    {"family": "gamma", "shape": 100, "rate": 2},
    {"family": "empirical", "percentiles": {0: 40, 70: 51, 100: 70}},
]


def add_to(draft):
    model, phrases = draft.model, Phrases(draft, memory=False, others=False)
    cohort = model["cohort"] = {
        "size": 60_000 if draft.interacts else 300_000,
        "age": draft.one_of(*AGES) if draft.reads_age else 50,
    }
    if draft.has_entrants and isinstance(cohort["age"], str):
        cohort["age"] = 50  # With entrants, the cohort solver takes only plain numbers.
    if draft.has_population:
        cohort["population"] = draft.one_of(400_000, 1_000_000, 3_217_000)
    by_age = f"age / {draft.between(110, 190)}" if draft.reads_age else "risk"
    sex = {"levels": draft.groups, "start": {"female": draft.one_of(0.45, "risk", by_age), "male": "rest"}}
    mild = draft.one_of(0.3, "derived / 2", {"female": 0.2, "male": 0.45}, f"{by_age} / 2")
    health = {"levels": [*draft.health, "dead", "killed"], "dead": ["dead", "killed"]}
    if draft.maybe("starting shares", 85):
        health["start"] = {"mild": mild, "severe": draft.number(0.1, 0.3), "well": "rest"}
        if draft.maybe("some start dead", 10):
            health["start"]["dead"] = 0.1
    elif draft.maybe("a starting level"):
        health["start"] = "mild"
    model["states"] = draft.one_of({"sex": sex, "health": health}, {"health": health, "sex": sex})
    draft.conditions += [*draft.health, *draft.groups]
    draft.has_history = draft.maybe("a third state", 20 if draft.is_slow else 40)
    if draft.has_history:
        model["states"]["history"] = {"levels": ["unknown", "known-case"]}
        draft.conditions += ["unknown", "`known-case`"]

    numbers = {"time": [round(draft.cycle_length * point, 5) for point in (0.31, 1.13, 1.77)], "cycle": [0, 1, 2]}
    if draft.reads_age:
        numbers["age"] = [49, 50, 51, 53]
    if draft.family == "relatives":
        add_families(draft)
    elif draft.family == "continuous":
        add_continuous_attributes(draft)
    elif draft.family == "attributes":
        add_listed_attributes(draft)
    if "attributes" in model:
        numbers["score"] = [1.1, 3.3, 6.2]
    setting.add_tables(draft, numbers)

    model["definitions"] = {"frail": f"severe or {phrases.condition(1)}", "burden": phrases.amount(0.1, 0.9)}
    draft.conditions.append("frail")
    draft.fractions.insert(0, "burden")
    if "attributes" in model:
        draft.fractions += [f"1 / (1 + ({name} / 4) ** 2)" for name in model["attributes"]]
        add_updates(draft)


def add_listed_attributes(draft):
    attributes = draft.section("attributes")
    if draft.maybe("a patient file", 60):
        add_patients(draft)
    else:
        attributes["score"] = {"distribution": {"family": "empirical", "values": [2, 4.5, 7]}}
        if draft.maybe("weights of values"):
            attributes["score"]["distribution"]["weights"] = [1, 5, 2]
    attributes["marker"] = {"start": draft.one_of(3, "score / 2 + male", "age / 20 + mild")}
    if draft.maybe("shares that read an attribute", 40) and "sex" not in str(draft.model["cohort"]):
        draft.model["states"]["sex"]["start"] = {"female": "score / 10", "male": "rest"}


def add_patients(draft):
    rows = [
        [draft.between(47, 61), 1 + index % 2, draft.number(1, 8), draft.number(1, 9), "north", 1] for index in range(4)
    ]
    patients = {"columns": {"age": "years_old", "score": "reading"}}
    if draft.maybe("a state from a column", 70):
        patients["columns"]["sex"] = "gender"
        patients["codes"] = {"sex": {1: "male", 2: "female"}}
        del draft.model["states"]["sex"]["start"]
    if draft.maybe("survey weights", 70):
        patients["weight"] = "survey_weight"
    if draft.maybe("rows left out", 70):
        patients |= {"keep": "visits < 3", "where": {"region": "north"}, "blanks": "drop"}
        rows += [[70, 1, 9, 20, "north", 5], [30, 2, 9, 20, "south", 1], [30, 2, "", 20, "north", 1]]
    header = ["years_old", "gender", "reading", "survey_weight", "region", "visits"]
    draft.model["cohort"]["patients"] = patients | {"file": draft.write("patients.csv", header, rows)}
    del draft.model["cohort"]["age"]
    draft.model["attributes"]["score"] = {}


def add_continuous_attributes(draft):
    model, attributes = draft.model, draft.section("attributes")
    if draft.maybe("a drawn age", 60):
        model["cohort"]["age"] = draft.one_of(*DRAWN_AGES)
    first = draft.between(0, len(DISTRIBUTIONS) - 1)
    for offset, name in enumerate(["score", "marker", "spare", "extra", "further"]):
        attributes[name] = {"distribution": dict(DISTRIBUTIONS[(first + 2 * offset) % len(DISTRIBUTIONS)])}
    if draft.maybe("correlations", 75):
        pairs = zip(draft.one_of(("rank", "normal"), ("normal", "rank")), CORRELATED, strict=True)
        model["correlations"] = [{"between": list(pair), kind: draft.one_of(0.8, -0.7)} for kind, pair in pairs]
    attributes["reserve"] = draft.one_of(
        {"start": "4 + normal() + 2 * uniform()"},
        {"distribution": {"family": "normal", "mean": "score / 2 + male", "sd": 1}},
        {"distribution": {"family": "lognormal", "meanlog": "age / 50", "sdlog": 0.4}},
    )
    if draft.maybe("ordered_by", 60):
        model["states"]["health"]["start"] = {"well": 0.4, "mild": "risk / 2", "severe": "rest"}
        several = [{"attribute": "score", "correlation": 0.4}, {"attribute": "marker", "correlation": 0.3}]
        single = {"attribute": "score", "correlation": -0.6}
        model["states"]["health"]["ordered_by"] = draft.one_of(several, single)


def add_updates(draft):
    for name, attribute in draft.model["attributes"].items():
        if name in ("score", "marker") and draft.maybe("update"):
            noise = draft.one_of(" + normal()", " * 2 * uniform()") if draft.family == "continuous" else ""
            change = Phrases(draft, others=False).fraction(1)
            attribute["update"] = {"every": draft.length(draft.between(1, 2)), "to": f"{name} + 2 * ({change}){noise}"}


def add_families(draft):
    """Many small families with no links between them, so that the families are independent."""
    random = Random(draft.between(0, 999))
    people = range(FAMILY_SIZE * FAMILIES_IN_FILE)
    rows = [[person, random.randint(45, 62)] for person in people]
    pairs = [(person, person + 1) for person in people if (person + 1) % FAMILY_SIZE and random.random() < 0.85]
    links = draft.write("relatives.csv", ["person", "relative"], [*pairs, *(pair[::-1] for pair in pairs)])
    file = draft.write("people.csv", ["person", "age"], rows)
    draft.model["cohort"] = {
        "patients": {"file": file, "columns": {"age": "age"}, "relatives": links},
    }

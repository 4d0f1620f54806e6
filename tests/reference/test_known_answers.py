"""The reference itself gives published figures and closed forms. The product is not run here."""

import math
from pathlib import Path

import pytest
from pytest import approx
from ruamel.yaml import YAML

from tests.reference.interpreter import interpret

SHIPPED = Path(__file__).parents[2] / "configs"
BASE = """
time: {cycle: 1 year, cycles: 5}
cohort: {}
states: {health: {levels: [well, sick, dead], dead: dead}}
strategies: {Only: {}}
"""


def totals(text, **options):
    """Those of the last strategy, for these keys in place of the base model's."""
    yaml = YAML(typ="safe")
    *_, results = interpret(yaml.load(BASE) | yaml.load(text), **options).values()
    return {name: figure.mean for name, figure in results.totals.items()}


def death(chance):
    return f"transitions: {{course: {{death: {{to: dead, {chance}}}}}}}\noutcomes: {{deaths: {{events: death}}}}\n"


@pytest.mark.parametrize(
    ("file", "expected"),
    [
        ("sick-sicker.yaml", [75_976.149140, 15.838847815, 141_623.028188, 16.400405589]),
        ("screening.yaml", [9_562.948212, 18.385723108, 12_012.238029, 18.822331141, 12_766.701858, 18.936304766]),
    ],
)
def test_the_textbook_models_give_their_known_costs_and_qalys(file, expected):
    found = [each.totals[name].mean for each in interpret(SHIPPED / file).values() for name in ("cost", "qalys")]
    assert found == approx(expected, rel=1e-9)


def test_sick_sicker_with_memory_gives_the_exact_figures():
    """Krijkamp et al. 2018. Each person's factor on utility is linear with a mean of 1, so it is left out."""
    memory = "(1 + 0.2 * cycles_in(sick or sicker))"
    chances = {"sick": f"1 - 0.995 ** (3 * {memory})", "sicker": f"1 - 0.995 ** (10 * {memory})"}
    model = {
        "include": str(SHIPPED / "sick-sicker.yaml"),
        "transitions": {"course": {"death": {"probability": chances}}},
        "treatments": {"drug": {"utility": {"sick": "0.2 - 0.03 * years_in(sick or sicker)"}}},
    }
    found = [each.totals[name].mean for each in interpret(model).values() for name in ("cost", "qalys")]
    assert found == approx([62_706.62, 15.297738, 117_544.57, 15.805552], rel=1e-7)


ONSET = "onset: {from: well, to: sick, probability: cycle == 0}"
FIRST_RISK = "death: {from: sick, to: dead, probability: 0.3 if cycles_in(sick) == 1 else 0}"
TWO_YEARS = "time: {cycle: 1 year, cycles: 2}\ncosts: {care: 100}\ndiscount: {costs: 10%}\n"
COURSE = "treatments: {drug: {cost: 100, duration: 1 year}}\nstrategies: {Only: {treatments: drug}}\n"
TRIAL = "time: {cycle: 1 year, cycles: 1}\nstrategies: {Only: {treatments: drug}}\n"
SCREEN = """
cohort: {population: 1000}
states: {health: {levels: [well, sick], start: {sick: 0.1, well: rest}}}
tests: {scan: {detects: sick, sensitivity: 0.8, specificity: 0.9}}
pathways: {screen: {start: scan}}
strategies: {Only: {pathways: screen}}
"""
CASES = {
    "counting at the start": (TWO_YEARS + "counting: start", "cost", 100 + 100 / 1.1),
    "counting at the end": (TWO_YEARS + "counting: end", "cost", 100 / 1.1 + 100 / 1.21),
    "a death counts for half its cycle": (death("probability: 0.5 if cycle == 0 else 1"), "life_years", 1),
    "the first cycle in a level is whole": (
        f"time: {{cycle: 1 year, cycles: 4}}\ncounting: start\ntransitions: {{course: {{{ONSET}}}}}\n"
        "costs: {care: {sick: 100 if cycles_in(sick) == 1 else 10}}",
        "cost",
        120,
    ),
    "a first risk is met once": (
        f"transitions: {{first: {{{ONSET}}}, second: {{{FIRST_RISK}}}}}\noutcomes: {{deaths: {{events: death}}}}",
        "deaths",
        0.3,
    ),
    "an odds ratio": (
        TRIAL + death("probability: 0.3") + "treatments: {drug: {effects: {death: {odds_ratio: 2}}}}",
        "deaths",
        6 / 13,
    ),
    "an effect leaves other levels alone": (
        TRIAL + death("probability: 0.2") + "treatments: {drug: {effects: {death: {risk_ratio: {sick: 0.5}}}}}",
        "deaths",
        0.2,
    ),
    "true positives": (SCREEN, "scan_true_positives", 80),
    "false positives": (SCREEN, "scan_false_positives", 90),
    "uptake is drawn each time": (
        "pathways: {screen: {every: 1 year, uptake: 0.6, start: visit, routes: {visit: {to: sick}}}}\n"
        "strategies: {Only: {pathways: screen}}\noutcomes: {seen: {level: sick}}",
        "seen",
        0.98976,
    ),
    "weights leave a course whole": (
        COURSE + "counting: {weights: 0.5 if point == 0 or point == cycles else 1}",
        "cost",
        100,
    ),
    "an entrant has a whole course": (
        COURSE + "cohort: {population: 100}\ntransitions: {arrivals: {new: {entrants: 100 * (cycle == 0)}}}",
        "cost",
        20_000,
    ),
    "an entrant's waning counts meetings with the step": (
        "cohort: {population: 1}\nstrategies: {Only: {treatments: drug}}\ntime: {cycle: 1 year, cycles: 3}\n"
        "treatments: {drug: {effects: {death: {risk_ratio: 0}}, waning: {after: 0 years, over: 2 years}}}\n"
        "transitions: {course: {death: {from: sick, to: dead, probability: 0.4}},"
        " arrivals: {new: {entrants: cycle == 0, to: sick}}}\noutcomes: {deaths: {events: death}}",
        "deaths",
        0.2,
    ),
    "stages give the Erlang distribution in cycles": (
        death("from: well, rate: 0.2, stages: 3"),
        "deaths",
        1 - math.exp(-3) * (1 + 3 + 4.5),
    ),
    "stages give the Erlang distribution in continuous time": (
        "solver: ode\n" + death("from: well, rate: 0.2, stages: 3"),
        "deaths",
        1 - math.exp(-3) * (1 + 3 + 4.5),
    ),
    "a Dirichlet set shares what is left": (
        "parameters: {a: {value: 0.6, distribution: &set {family: dirichlet, set: exits, alpha: 1}},"
        " b: {value: 0.3, distribution: *set}, c: {value: 0.1, distribution: *set}}\n"
        "set: {b: 0.5}\noutcomes: {share: {value: c}}",
        "share",
        0.5 / 7,
    ),
    "the comparator keeps its own parameters": (
        "parameters: {stay: 5}\nstrategies: {Open: {}, Keyhole: {set: {stay: 2}}}\n"
        "outcomes: {saved: {value: comparator(stay) - stay}}",
        "saved",
        3,
    ),
    "a budget serves its priority first": (
        "time: {cycle: 1 year, cycles: 1}\ncohort: {population: 100}\nbudgets: {fund: {per_year: 255, whole: true}}\n"
        "states: {health: {levels: [well, sick, cured], start: {sick: 0.2, well: rest}}}\n"
        "transitions: {care: {cure: {to: cured, cost: 10, budget: fund, priority: sick}}}\n"
        "outcomes: {others: {events: cure, when: well}}",
        "others",
        5,
    ),
    "continuous discounting of an exponential life": (
        "solver: ode\nutility: 1\ndiscount: {effects: 0.05, continuous: true}\n" + death("rate: 0.25"),
        "qalys",
        (1 - math.exp(-1.5)) / 0.3,
    ),
    "a season within a cycle": (
        "solver: ode\n" + death("rate: '0.5 if 0.35 <= mod(time, 1) < 0.75 else 0'"),
        "deaths",
        1 - math.exp(-1),
    ),
    "a short row of a table": (
        "solver: ode\ntables: {hazard: {by: [time], keys: [0, 2.55, 2.6], values: [0.02, 4, 0.02], after: hold}}\n"
        + death("rate: hazard"),
        "deaths",
        1 - math.exp(-0.299),
    ),
    "certain death is at once": (
        "solver: ode\n" + death("annual_probability: time >= 1.5"),
        "life_years",
        1.5,
    ),
    "was is the start of the cycle in continuous time": (
        "solver: ode\ntime: {cycle: 1 year, cycles: 1}\ntransitions: {course: {onset: {to: sick, rate: 1}}}\n"
        "outcomes: {new: {level: sick and was(well)}}",
        "new",
        1 - math.exp(-1),
    ),
    "infection follows the logistic curve": (
        "solver: ode\nstates: {health: {levels: [well, sick], start: {sick: 0.1, well: rest}}}\n"
        "transitions: {course: {onset: {to: sick, rate: share(sick)}}}\noutcomes: {ill: {level: sick}}",
        "ill",
        1 / (1 + 9 * math.exp(-5)),
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_a_small_model_gives_its_closed_form(case):
    text, name, expected = CASES[case]
    assert totals(text)[name] == approx(expected, rel=1e-7)


def test_simulated_attributes_have_their_correlation():
    """Two normal scores with correlation r are both positive with chance 1/4 + asin(r) / (2 pi)."""
    model = """
time: {cycle: 1 year, cycles: 1}
attributes: {first: &normal {distribution: {family: normal, mean: 0, sd: 1}}, second: *normal}
correlations: [{between: [first, second], normal: 0.5}]
outcomes: {both: {level: first > 0 and second > 0}}
"""
    assert totals(model, people=5000)["both"] == approx(1 / 3, abs=0.025)

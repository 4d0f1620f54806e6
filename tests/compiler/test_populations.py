"""People who arrive, affect one another, share a budget or are related."""

from math import exp

import pytest
from pytest import approx

from tests.language.writing import Run

both = pytest.mark.parametrize("solver", ["cohort", "individual"])
TOWN = """
    cohort: {size: 20000, population: 1000}
    states:
      health:
        levels: [well, mild, severe, cured, dead]
        dead: dead
        start: {mild: 0.2, severe: 0.1, dead: 0.2, well: rest}
"""


def near(expected, solver):
    return approx(expected, abs=1e-9) if solver == "cohort" else approx(expected, rel=0.08, abs=0.5)


@both
def test_count_total_and_share_are_of_the_living(solver):
    run = Run(TOWN + "    costs: {c: count(mild), t: total(3 * severe + mild), s: share(mild)}\n", solver)
    assert [run[name] / run.life_years for name in "ct"] == near([200, 500], solver)
    assert run["s"] / run.life_years == approx(0.25, abs=0.012)


INFECTION = """
    time: {cycle: 1 year, cycles: 4}
    cohort: {size: 100000, population: 100000, replicates: 4}
    states: {health: {levels: [well, sick], start: {sick: 0.1, well: rest}}}
    transitions: {one: {infection: {to: sick, rate: 0.8 * share(sick)}}}
"""


@pytest.mark.parametrize("solver", ["cohort", "individual", "counts"])
def test_force_of_infection_follows_the_reed_frost_recursion(solver):
    expected = [0.1]
    for _ in range(4):
        expected.append(1 - (1 - expected[-1]) * exp(-0.8 * expected[-1]))
    assert Run(INFECTION, solver).shares("sick") == approx(expected, abs=1e-12 if solver == "cohort" else 0.008)


def test_ode_gives_the_logistic_epidemic():
    assert Run(INFECTION, "ode").shares("sick") == approx([1 / (1 + 9 * exp(-0.8 * t)) for t in range(5)], rel=1e-5)


def test_counts_move_whole_people():
    model = (
        "cohort: {population: 101, replicates: 1}\ntransitions: {one: {death: {to: dead, probability: 0.5, cost: 1}}}"
    )
    deaths = Run(model, "counts").series("cost")
    assert deaths == approx([round(each) for each in deaths])
    assert 30 < deaths[0] < 70


@both
@pytest.mark.parametrize("ages", ["40", "{40: 0.5, 50.5: rest}", "{family: uniform, low: 40, high: 50}"])
def test_entrants_begin_their_first_whole_cycle_at_the_stated_age(solver, ages):
    solver = "individual" if "family" in ages else solver
    model = f"""
        time: {{cycle: 1 year, cycles: 4}}
        cohort: {{size: 100, population: 100, age: {ages}}}
        states: {{origin: {{levels: [old, new]}}}}
        transitions: {{one: {{join: {{entrants: 10, to: new, age: 18, when: cycle == 1, cost: 3}}}}}}
        costs: {{care: {{new: age}}}}
    """
    assert Run(model, solver).series("cost") == approx([0, 30, 180, 190])


def test_entrants_arrive_steadily_in_continuous_time():
    model = """
        cohort: {population: 100}
        transitions: {one: {death: {to: dead, rate: 0.5}, birth: {entrants: 20, to: well}}}
        outcomes: {alive: {level: well}}
    """
    assert Run(model, "ode")["alive"] == approx(40 + 60 * exp(-1.5), rel=1e-5)


def cures(move, solver, more=""):
    model = f"""{TOWN}
    transitions: {{care: {{cure: {{from: [mild, severe], to: cured, {move}}}}}}}
    outcomes: {{mild_cures: {{events: cure, when: mild}}, cures: {{events: cure}}}}
    {more}
    """
    return Run(model, solver)


@both
def test_number_of_people_is_shared_pro_rata_or_by_priority(solver):
    assert cures("people: 120", solver).series("mild_cures") == near([80, 80, 40], solver)
    run = cures("people: 120, priority: severe", solver)
    assert run.series("cures") == near([120, 120, 60], solver)
    assert run["mild_cures"] == near(200, solver)
    assert run.series("mild_cures")[0] == approx(20, abs=1e-9 if solver == "cohort" else 8)


@both
@pytest.mark.parametrize(
    ("move", "budget", "expected"),
    [
        ("cost: 10", "per_year: 500", [50, 50, 50]),
        ("cost: 10, reserve: 200", "per_year: 500", [30, 30, 30]),
        ("cost: 10, when: cycle == 2", "per_year: 500", [0, 0, 50]),
        ("cost: 10, when: cycle == 2", "per_year: 500, carry_over: true", [0, 0, 150]),
        ("cost: 200", "per_year: 500, whole: true, carry_over: true", [2, 3, 2]),
        ("cost: 10, people: 20", "per_year: 500", [20, 20, 20]),
        ("cost: 1, probability: 0.5", "per_year: 100", [100, 100, 50]),
    ],
)
def test_budget_limits_a_move(solver, move, budget, expected):
    run = cures(f"budget: purse, {move}", solver, f"budgets: {{purse: {{{budget}}}}}")
    assert run.series("cures") == near(expected, solver)


@both
def test_what_one_step_leaves_of_a_budget_passes_to_the_next(solver):
    model = f"""{TOWN}
    time: {{cycle: 6 months, cycles: 1}}
    budgets: {{purse: {{per_year: 4000}}}}
    transitions:
      first: {{urgent: {{from: severe, to: cured, budget: purse, cost: 10}}}}
      second: {{routine: {{from: mild, to: cured, budget: purse, cost: 20}}}}
    outcomes: {{routines: {{events: routine}}}}
    """
    run = Run(model, solver)
    assert [run["routines"], run.cost] == near([50, 2000], solver)


@both
def test_capacity_is_for_each_cycle_and_those_turned_away_have_their_own_route(solver):
    model = f"""{TOWN}
    time: {{cycle: 6 months, cycles: 2}}
    tests: {{scan: {{positive: severe, capacity: 200}}, blood: {{positive: severe}}}}
    pathways: {{screen: {{every: 1 cycle, start: scan, routes: {{scan: {{unavailable: blood}}}}}}}}
    strategies: {{A: {{pathways: screen}}}}
    """
    run = Run(model, solver)
    assert [run["scan_tests"], run["scan_unavailable"], run["blood_tests"]] == near([400, 1200, 1200], solver)


@pytest.fixture
def family(tmp_path):
    """The chain a - b - c - d, in which a is known; the pair e - f, in which no one is; and g, who is alone."""
    rows = ["c,unknown,4", "e,unknown,16", "a,known,1", "g,known,64", "d,unknown,8", "f,unknown,32", "b,unknown,2"]
    (tmp_path / "people.csv").write_text("\n".join(["person,status,mark", *rows]))
    (tmp_path / "links.csv").write_text("person,relative\na,b\nb,a\nc,b\nc,d\ne,f\n")
    model = """
        time: {cycle: 1 year, cycles: 1}
        cohort: {patients: {file: people.csv, relatives: links.csv, columns: {status: status, mark: mark}}}
        attributes: {mark: {}}
        states: {status: {levels: [unknown, known]}}
    """
    return lambda more: Run(model + more, "individual", tmp_path)


def test_relatives_counts_each_link_once_in_both_directions(family):
    run = family("    costs: {links: mark * relatives(true), near: mark * relatives(known)}")
    assert [7 * run["links"], 7 * run["near"]] == approx([1 + 2 * 2 + 2 * 4 + 8 + 16 + 32, 2])


@pytest.mark.parametrize(("rounds", "marks", "depth"), [(1, 2, 1), (2, 2 + 4, 1 + 2), (9, 2 + 4 + 8, 1 + 2 + 3)])
def test_each_round_reaches_one_step_further_along_a_family(family, rounds, marks, depth):
    run = family(f"""
        pathways:
          cascade:
            rounds: {rounds}
            eligible: unknown and relatives(known) > 0
            start: visit
            routes: {{visit: {{to: known, cost: mark}}}}
        outcomes: {{depth: {{events: visit, amount: round}}}}
        strategies: {{A: {{pathways: cascade}}}}
    """)
    assert [7 * run.cost, 7 * run["depth"]] == approx([marks, depth])

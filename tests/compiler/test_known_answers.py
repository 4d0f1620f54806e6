"""Published models, and inputs that trip up similar tools."""

from pathlib import Path

import pytest
from pytest import approx

import microsim
from tests.language.writing import Run, load, people

PUBLISHED = Path(__file__).parent / "published"
EXACT = {
    "sick-sicker": ([75976.149140, 141623.028188], [15.838847815, 16.400405589]),
    "screening": ([9562.948212, 12012.238029, 12766.701858], [18.385723108, 18.822331141, 18.936304766]),
}


def assert_within_noise(summary, costs, qalys):
    assert (abs(summary.cost - costs) < 4 * summary.cost_se).all()
    assert (abs(summary.qalys - qalys) < 4 * summary.qalys_se).all()


@pytest.mark.parametrize("name", EXACT)
def test_core_models_give_their_exact_results(name):
    costs, qalys = EXACT[name]
    summary = microsim.run(name, solver="cohort").summary
    assert summary.cost.tolist() == approx(costs, abs=1e-6)
    assert summary.qalys.tolist() == approx(qalys, abs=1e-9)
    assert_within_noise(microsim.run(name, patients=100_000).summary, costs, qalys)


def test_sick_sicker_with_memory_matches_krijkamp():
    model, costs, qalys = PUBLISHED / "sick-sicker-with-memory.yaml", [62706.62, 117544.57], [15.297738, 15.805552]
    summary = microsim.run(model, scenario="mean response", solver="cohort").summary
    assert summary.cost.tolist() == approx(costs, abs=0.005)
    assert summary.qalys.tolist() == approx(qalys, abs=5e-7)
    assert_within_noise(microsim.run(model).summary, costs, qalys)


def test_age_dependent_cohort_matches_alarid_escudero(reference_data):
    table = {"file": reference_data / "us_life_table_2015.csv", "column": "Total", "after": None}
    model = microsim.load(PUBLISHED / "age-dependent-cohort.yaml").with_changes({"tables": {"mortality": table}})
    summary = microsim.run(model).summary
    assert summary.cost.tolist() == approx([116374.45, 218789.36, 202536.46, 296300.33], abs=0.005)
    assert summary.qalys.tolist() == approx([18.879195, 19.635556, 20.198926, 21.096527], abs=5e-7)
    assert summary.icer.tolist()[2:] == approx([65288, 104461], abs=0.5)
    assert summary.status[1] == "dominated"


def test_strategy_names_come_back_unchanged():
    names = ["No screen", "No.screen", "Test & treat", "=1+1", "<b>x</b>", "1e3", "no"]
    results = Run("costs: {care: 1}\nstrategies:\n" + "".join(f"  {name}: {{}}\n" for name in names)).results
    assert all(table.strategy.unique().tolist() == names for table in results.values())


@pytest.mark.parametrize("solver", ["cohort", "individual"])
def test_draw_whose_moves_total_over_one_is_named(solver):
    model = load("""
        parameters: {p: {value: 0.1, distribution: {family: empirical, values: [0.7]}}}
        transitions: {course: {onset: {to: sick, probability: p}, death: {to: dead, probability: 0.4}}}
    """)
    with pytest.raises(microsim.InputError, match=r"model.yaml:2: .*total 1\.1,.*level well.*strategy 'A'.*draw \d"):
        microsim.psa(model, draws=3, solver=solver, patients=10)


def test_dirichlet_draws_total_one_and_have_their_means():
    members = "".join(
        f"  p{a}: {{value: {a / 10}, distribution: {{family: dirichlet, set: s, alpha: {a}}}}}\n" for a in (6, 3, 1)
    )
    moves = "a: {from: well, to: well, probability: p6}"
    moves += ", b: {to: sick, probability: p3}, c: {to: dead, probability: p1}"
    model = load(f"parameters:\n{members}transitions: {{course: {{{moves}}}}}")
    draws = microsim.psa(model, draws=2000, solver="cohort").draws[["p6", "p3", "p1"]]
    assert draws.sum(axis=1).to_numpy() == approx(1)
    assert draws.mean().tolist() == approx([0.6, 0.3, 0.1], abs=0.012)
    assert draws.p6.var() == approx(0.6 * 0.4 / 11, rel=0.1)


def test_half_cycle_life_years_of_two_people():
    model = """
        counting: half
        utility: 1
        states: {health: {levels: [well, sick, dead], dead: dead, start: {well: 0.5, sick: rest}}}
        transitions: {course: {death: {to: dead, probability: sick or cycle == 1}}}
    """
    lives = people(model, patients=50)
    assert set(zip(lives.health, lives.qalys, strict=True)) == {("sick", 0.5), ("well", 1.5)}
    assert Run(model, "individual", patients=50).life_years == approx(lives.qalys.mean())
    assert Run(model).life_years == approx(1)


@pytest.mark.parametrize(("counting", "cost"), [("start", 190.91), ("end", 173.55), ("half", 182.23)])
def test_a_hundred_a_year_for_two_years_at_ten_percent(counting, cost):
    model = f"counting: {counting}\ntime: {{cycle: 1 year, cycles: 2}}\ndiscount: {{costs: 10%}}\ncosts: {{care: 100}}"
    assert Run(model).cost == approx(cost, abs=0.005)


@pytest.mark.parametrize("solver", ["cohort", "individual"])
@pytest.mark.parametrize("counting", ["start", "end", "half"])
@pytest.mark.parametrize("entry", [0, 4])
def test_first_cycle_in_a_level_costs_more_whenever_it_is_entered(solver, counting, entry):
    model = f"""
        counting: {counting}
        time: {{cycle: 1 year, cycles: 10}}
        transitions:
          course:
            onset: {{from: well, to: sick, probability: cycle == {entry}}}
            death: {{from: sick, to: dead, probability: cycles_in(sick) == 3}}
        costs: {{care: {{sick: 100 if cycles_in(sick) == 1 else 10}}}}
    """
    assert Run(model, solver, patients=8).cost == approx(120)


@pytest.mark.parametrize("solver", ["cohort", "individual"])
def test_age_past_the_life_table_is_an_error_unless_the_table_says_what_holds(solver):
    model = """
        time: {cycle: 1 year, cycles: 5}
        cohort: {age: 99}
        tables: {life: {by: [age], values: {99: 0.25, 100: 0.5}%s}}
        transitions: {course: {death: {to: dead, probability: life}}}
    """
    with pytest.raises(microsim.InputError, match=r"model.yaml:3: age 101 is outside the table 'life'.*after: hold"):
        Run(model % "", solver)
    assert Run(model % ", after: hold", solver).shares("well")[-1] == approx(0.75 * 0.5**4, abs=0.003)


def test_each_tornado_bar_has_its_own_label():
    model = load("""
        parameters: {z: {value: 2, range: [1, 3]}, a: {value: 200, range: [100, 300]}}
        utility: 1
        willingness_to_pay: 0
        treatments: {drug: {start_cost: 10 * z + a, utility: 1 / 3}}
        strategies: {A: {}, B: {treatments: drug}}
    """)
    for solver in ("cohort", "individual"):
        bars = microsim.tornado(model, solver=solver, patients=10).tornado
        assert bars.parameter.tolist() == ["a", "z"]
        assert [*bars.icer_low, *bars.icer_high] == approx([120, 210, 320, 230])


@pytest.mark.parametrize(("uptake", "ever"), [("60%", 0.98976), ("willing", 0.6)])
def test_uptake_drawn_each_time_or_as_a_lasting_trait(uptake, ever):
    model = f"""
        time: {{cycle: 1 year, cycles: 5}}
        states:
          history: {{levels: [never, screened]}}
          trait: {{levels: [willing, unwilling], start: {{willing: 0.6, unwilling: rest}}}}
        pathways: {{invite: {{every: 1 year, uptake: {uptake}, start: visit, routes: {{visit: {{to: screened}}}}}}}}
        strategies: {{A: {{pathways: invite}}}}
    """
    assert Run(model).shares("screened")[-1] == approx(ever)
    assert Run(model, "individual").shares("screened")[-1] == approx(ever, abs=0.012)


SCREEN = """
    cohort: {population: 1000}
    states: {health: {levels: [well, sick], start: {sick: 0.1, well: rest}}}
    tests: {blood: {detects: sick, sensitivity: 0.8, specificity: 0.9}}
    treatments: {drug: {}}
    pathways: {screen: {eligible: %s, start: blood, routes: {blood: {positive: drug}}}}
    strategies: {A: {pathways: screen}}
"""


def test_true_and_false_positives_per_thousand():
    run = Run(SCREEN % "true")
    counts = [run[f"blood_{name}"] for name in ("tests", "true_positives", "false_positives", "false_negatives")]
    assert [*counts, run["drug_starts"]] == approx([1000, 80, 90, 20, 170])
    assert not run.results.notes


def test_test_or_treatment_that_reaches_nobody_draws_a_warning():
    notes = " ".join(Run(SCREEN % "sick and well").results.notes)
    assert "'blood' reaches nobody" in notes
    assert "'drug' reaches nobody" in notes


def test_budget_of_yearly_entrants():
    model = """
        counting: end
        cohort: {population: 1}
        states: {plan: {levels: [member, left], dead: left, start: left}}
        transitions:
          leaving: {leave: {to: left, probability: 0.5}}
          joining: {join: {entrants: 100, to: member}}
        costs: {care: 10}
    """
    assert Run(model).series("cost") == approx([1000, 1500, 1750])

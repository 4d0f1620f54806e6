"""Counting, discounting and outcomes."""

import pytest
from pytest import approx

import microsim
from tests.language.writing import Run

DYING = "transitions: {one: {death: {to: dead, probability: 0.5, cost: 8, qaly_loss: 0.1}}}\n"


def test_only_five_keys_are_required_and_the_defaults_are_half_and_no_discount():
    model = {
        "name": "Least",
        "time": {"cycle": "1 year", "cycles": 1},
        "cohort": {"size": 1},
        "states": {"health": {"levels": ["well", "dead"], "dead": "dead"}},
        "strategies": {"A": {}, "B": {}},
    }
    assert microsim.run(model).summary[["qalys", "icer"]].isna().all(axis=None)
    more = {"transitions": {"one": {"death": {"to": "dead", "probability": 1}}}, "costs": {"care": 10}}
    assert microsim.run(model | more).summary.cost.tolist() == [5, 5]


@pytest.mark.parametrize("solver", ["cohort", "individual"])
@pytest.mark.parametrize("counting", ["start", "end", "half"])
def test_one_off_items_are_not_halved_and_fall_at_their_own_end_of_the_cycle(solver, counting):
    model = f"""
        counting: {counting}
        discount: {{costs: 0.1, effects: 0.25}}
        utility: 0
        transitions: {{one: {{death: {{to: dead, probability: cycle == 1, cost: 121, qaly_loss: 1}}}}}}
        tests: {{blood: {{cost: 11, qaly_loss: 0.5, positive: true}}}}
        treatments: {{drug: {{start_cost: 22}}}}
        pathways:
          screen: {{every: 1 year, eligible: cycle == 1, start: blood, routes: {{blood: {{positive: drug}}}}}}
        strategies: {{A: {{pathways: screen}}}}
    """
    run = Run(model, solver, patients=4)
    assert [run["events"], run["tests"], run["treatment"], run.qalys] == approx([100, 10, 20, -0.64 - 0.4])


def test_costs_and_utility_are_per_year_and_life_years_are_not_discounted():
    run = Run(
        "time: {cycle: 3 months, cycles: 2}\ndiscount: {costs: 0.1, effects: 0.2}\ncosts: {care: 4}\nutility: 0.8"
    )
    assert (run.cost, run.qalys, run.life_years) == approx((1 + 1.1**-0.25, 0.2 * (1 + 1.2**-0.25), 0.5))


@pytest.mark.parametrize(("weigh", "events"), [("false", 7), ("true", 4 * 2 + 2 * 3 + 1 * 4)])
def test_custom_weights_apply_to_points_and_to_one_offs_only_if_asked(weigh, events):
    run = Run(f"{DYING}counting: {{weights: point + 1, weigh_one_offs: {weigh}}}\ncosts: {{care: 8}}")
    assert (run["care"], run["events"]) == approx((8 + 4 * 2 + 2 * 3 + 1 * 4, events))


def test_mapping_gives_zero_for_levels_left_out_and_adds_across_states():
    run = Run("""
        states:
          health: {levels: [well, sick], start: {well: 0.75, sick: rest}}
          sex: {levels: [female, male], start: {female: 0.5, male: rest}}
        definitions: {frail: sick and male}
        costs: {flat: {sick: 4, male: 10}, nested: {sick: {male: 8}}, grouped: {frail: 80}}
    """)
    assert [run["flat"], run["nested"], run["grouped"]] == approx([18, 3, 30])


def test_utility_by_groups_must_cover_each_person_once():
    model = (
        "utility: {well: 1, ill: 0.5}\ndefinitions: {ill: %s}\ntransitions: {one: {onset: {to: sick, probability: 1}}}"
    )
    assert Run(model % "sick").qalys == 2
    with pytest.raises(microsim.InputError, match=r"model.yaml:1: the number of utilities that apply is 2"):
        Run(model % "sick or well")


@pytest.mark.parametrize(
    ("outcome", "expected"),
    [
        ("events: death", 0.875),
        ("events: one.death, when: cycle > 0, amount: 10", 3.75),
        ("events: death, from: 1 year, until: 2 years", 0.25),
        ("events: death, from: 2021-01-01", 0.375),
        ("events: death, discounted: costs", 0.5 / 1.25 + 0.25 / 1.25**2 + 0.125 / 1.25**3),
        ("years: well", 1.75),
        ("years: well, discounted: effects", 1.75),
        ("level: well", 0.125),
        ("level: well, until: 2 years", 0.25),
        ("peak: deaths", 0.5),
        ("peak: deaths, from: 1 year", 0.25),
        ("range: deaths", 0.375),
        ("cumulative: deaths, until: 2 years", 0.75),
        ("value: deaths / life_years", 0.5),
        ("value: dead", 0.875),
        ("value: comparator(deaths) - deaths", 1 - 0.875),
    ],
)
def test_each_kind_of_outcome(outcome, expected):
    model = f"""
        time: {{cycle: 1 year, cycles: 3, start: 2020-01-01}}
        discount: {{costs: 0.25}}
        parameters: {{p: 0.5}}
        transitions: {{one: {{death: {{to: dead, probability: p}}}}}}
        outcomes: {{deaths: {{events: death}}, it: {{{outcome}}}}}
        strategies: {{A: {{set: {{p: 1}}}}, B: {{}}}}
    """
    assert Run(model)["it"] == approx(expected)
    assert Run(model, "individual")["it"] == approx(expected, rel=0.08)


def test_real_population_gives_totals():
    assert Run(f"{DYING}cohort: {{population: 1000}}").cost == approx(7000)
    assert Run(f"{DYING}cohort: {{population: 1000}}", "individual").cost == approx(7000, rel=0.01)

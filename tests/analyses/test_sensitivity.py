import numpy as np
import pytest
from pytest import approx

import microsim
from tests.language.writing import load


def test_each_tornado_bar_has_its_own_label(exact):
    parameters = {"z": {"value": 2, "range": [1, 3]}, "a": {"value": 200, "range": [100, 300]}, "p": None}
    changes = {"parameters": parameters, "costs": {"care": "10 * z + a"}, "time": {"cycles": 1}, "utility": None}
    changes |= {"transitions": {"course": {"death": {"probability": 0.2}}}, "strategies": {exact.strategies[1]: None}}
    table = microsim.tornado(exact.with_changes(changes)).tornado
    bars = table[["parameter", "incremental_cost_low", "incremental_cost_high"]].to_numpy().tolist()
    assert bars[:2] == [["a", approx(120), approx(320)], ["z", approx(210), approx(230)]]


def test_tornado_of_individuals_equals_separate_runs():
    for row in microsim.tornado("screening", patients=2000).tornado.query("strategy == 'Screening'").itertuples():
        for value, benefit in ((row.low, row.net_benefit_low), (row.high, row.net_benefit_high)):
            summary = microsim.run("screening", patients=2000, set={row.parameter: value}).summary
            assert benefit == approx(summary["incremental_net_benefit"][1], rel=1e-9)


def test_tornado_of_an_outcome(exact):
    row = microsim.tornado(exact, outcome="deaths").tornado.iloc[0]
    assert (row["parameter"], row["outcome_low"], row["outcome_high"]) == (
        "p",
        approx(1 - 0.95**5),
        approx(1 - 0.85**5),
    )


def test_two_way_matches_the_closed_form(exact, gain):
    table = microsim.two_way(exact, "p", "price", y_range=(0, 300), points=4).two_way
    drug = table[table["strategy"] == exact.strategies[1]]
    expected = np.array([gain(p=x, price=y) for x, y in zip(drug["x"], drug["y"], strict=True)])
    assert drug["incremental_net_benefit"].to_numpy() == approx(expected)
    assert drug["optimal"].tolist() == (expected > 0).tolist() and 0 < drug["optimal"].sum() < 16


def test_threshold_is_found_beyond_the_parameters_range(exact, closed_form):
    years = closed_form()[1] / 0.8
    row = microsim.threshold(exact, "price").threshold.iloc[0]
    assert row["threshold"] == approx(700 * (1 - years[0] / years[1])) and row["threshold"] > 80
    assert row["note"] == "cost-effective below this"


def test_at_the_threshold_a_run_of_individuals_has_the_icer_asked_for(toy):
    price = microsim.threshold(toy, "price").threshold["threshold"][0]
    assert microsim.run(toy, set={"price": price}).summary["icer"][1] == approx(1000, rel=1e-4)


def test_threshold_says_so_when_nothing_tips(exact):
    row = microsim.threshold(exact, "price", between=(1, 2)).threshold.iloc[0]
    assert np.isnan(row["threshold"]) and row["note"].startswith("cost-effective at every value")


def test_scenarios_match_the_closed_form_and_options_hold_in_each(exact, closed_form):
    table = microsim.scenarios(exact, set={"p": 0.3}).scenarios
    for name, values in {"base case": {}, "cheap": {"price": 10}, "short": {"cycles": 2}}.items():
        assert table[table["scenario"] == name]["cost"].to_numpy() == approx(closed_form(p=0.3, **values)[0])
    assert set(microsim.scenarios(exact, only="cheap").scenarios["scenario"]) == {"cheap"}


@pytest.mark.parametrize("population", [None, 10_000])
def test_subgroups_are_the_individuals_grouped(toy, population):
    people = microsim.run(toy, individuals=True).individuals.groupby(["sex", "strategy"])["cost"]
    model = toy.with_changes({"cohort": {"population": population}}) if population else toy
    table = microsim.subgroups(model, by="sex").subgroups.set_index(["subgroup", "strategy"]).sort_index()
    assert table["share"].to_numpy() == approx(people.size().to_numpy() / 2000)
    assert table["cost"].to_numpy() == approx((people.sum() * 5 if population else people.mean()).to_numpy())
    assert population or table["cost_se"].to_numpy() == approx(people.sem().to_numpy(), rel=5e-3)


def test_sweep_matches_the_closed_form_and_lists_a_strategy_only_by_what_moves_it(exact, closed_form):
    table = microsim.sweep(exact, {"p": [0.1, 0.2], "price": [10, 30, 30]}).sweep
    designs = ["p 0.1", "p 0.2", "p 0.1, price 10", "p 0.1, price 30", "p 0.2, price 10", "p 0.2, price 30"]
    assert table["design"].tolist() == designs
    assert table["cost"][2:].tolist() == approx([closed_form(p, price)[0][1] for p in (0.1, 0.2) for price in (10, 30)])
    assert table["design"][table["status"] == "frontier"].tolist() == ["p 0.1", "p 0.2", "p 0.1, price 10"]


def test_sweep_over_a_screening_interval_equals_a_separate_run():
    table = microsim.sweep("nafld", {"screening_interval": [1, 5]}, patients=500).sweep
    alone = microsim.run("nafld", set={"screening_interval": 5}, patients=500).summary
    assert table["cost"].iloc[-1] == approx(alone["cost"][1], rel=1e-9)


@pytest.mark.parametrize("outcome", ["qalys", "1 / (deaths - deaths)"])
def test_a_tornado_of_an_outcome_that_is_no_number_says_so_and_shows_cost(exact, outcome):
    results = microsim.tornado(exact.with_changes({"utility": None}), outcome=outcome)
    assert "is not a number in the base case" in results.notes[-1] and "Extra cost high" in repr(results)
    assert results.tornado["parameter"].tolist() == ["price", "p"]
    assert results.figure("tornado").texts[0].get_text().startswith("Added cost")


def test_a_bar_whose_ends_lie_on_one_side_of_the_base_case_has_its_whole_width(exact):
    parameters = {"p": None, "bend": {"value": 0, "range": [-1, 1]}, "slope": {"value": 0, "range": [-1, 1]}}
    changes = {"parameters": parameters, "costs": {"care": "1000 * bend ** 2 + 200 * slope + 200"}, "utility": None}
    changes |= {"transitions": {"course": {"death": {"probability": 0.2}}}, "strategies": {exact.strategies[1]: None}}
    assert microsim.tornado(exact.with_changes(changes)).tornado["parameter"][:2].tolist() == ["bend", "slope"]


def test_a_swept_parameter_named_as_an_increment_keeps_its_values(exact, closed_form):
    model = exact.with_changes({"parameters": {"incremental_cost": 1, "price": "incremental_cost"}})
    table = microsim.sweep(model, {"incremental_cost": [10, 30]}).sweep
    assert table["incremental_cost (swept)"][1:].tolist() == [10, 30]
    assert table["incremental_cost"][2] == approx(np.diff(closed_form(price=30)[0])[0])


def test_a_best_strategy_that_nothing_swept_moves_is_named_alone(exact):
    assert "the best is =1+1. " in " ".join(repr(microsim.sweep(exact, {"price": [1000, 2000]})).split())


def test_results_that_vary_the_willingness_to_pay_are_not_said_to_be_at_its_base_value(exact):
    model = exact.with_changes({"parameters": {"worth": 1000}, "willingness_to_pay": "worth"})
    assert "1,000 per QALY" not in repr(microsim.sweep(model, {"worth": [1, 2]}))
    assert "1,000 per QALY" in repr(microsim.sweep(model, {"price": [1, 2]}))


@pytest.mark.parametrize(
    ("analysis", "arguments", "message"),
    [
        ("sweep", {"over": {"p": ["high"]}}, "takes numbers"),
        ("sweep", {"over": {"p": None}}, "takes numbers"),
        ("threshold", {"parameter": "price", "between": 5}, "--between: give the low and high"),
        ("two_way", {"x": "p", "y": "price", "x_range": ("low", "high")}, "--x-range: this takes numbers"),
        ("psa", {"wtp": "a lot"}, "--wtp: this takes numbers"),
        ("budget", {"limit": "5"}, "--limit"),
        ("run", {"patients": 10**400}, "--patients: this must be a whole number"),
    ],
)
def test_an_argument_that_is_no_number_is_refused_by_name(exact, analysis, arguments, message):
    with pytest.raises(microsim.InputError, match=message):
        getattr(microsim, analysis)(exact, **arguments)


def test_a_threshold_among_individuals_is_precise_however_wide_the_search():
    """Three years of 0.1 QALYs at 1,000 each are worth 100 a year."""
    model = load("""
    discount: {costs: 0, effects: 0}
    willingness_to_pay: 1000
    parameters: {price: 50}
    utility: 0.5
    treatments: {drug: {cost: price, utility: 0.1}}
    strategies: {A: {}, B: {treatments: drug}}
    """)
    found = microsim.threshold(model, "price", between=(0, 1e8), solver="individual", patients=10).threshold
    assert found.threshold.item() == approx(100, rel=1e-4)

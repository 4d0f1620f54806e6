import numpy as np
import pytest
from pytest import approx

import microsim
from tests.faults.reading import cost, outcome, warns

BETA = {"family": "beta", "alpha": 100, "beta": 900}


def savings(results):
    costs = results.psa.pivot(index="draw", columns="strategy", values="cost")
    return costs["Usual"] - costs["Drug"]


def test_a_strategys_set_reaches_the_bar_and_the_draws_of_a_derived_parameter(fault):
    bar = microsim.tornado(fault(1)).tornado.iloc[0]
    assert [bar.incremental_cost_low, bar.incremental_cost_high] == approx([-400, -600])
    saved = savings(microsim.psa(fault(1), draws=400, sampling="latin"))
    assert (saved.mean(), saved.std()) == approx((500, 200 / 3.92), rel=0.02)


@pytest.mark.parametrize(
    "changes",
    [
        {"parameters": {"risk": {"range": [0.08, 0.12]}}},
        {"parameters": {"risk": {"range": None, "distribution": BETA}}},
        {
            "parameters": {"risk": {"range": None, "distribution": None}},
            "samples": {"s": {"values": {"risk": [0.09, 0.11]}}},
        },
    ],
)
def test_uncertainty_in_plain_numbers_is_scaled_under_the_strategy_and_that_is_said(fault, changes):
    results = microsim.psa(fault(1, **changes), draws=200, sampling="latin")
    assert savings(results).mean() == approx(500, rel=0.01) and warns(results, "'risk'", "in proportion")


def test_a_drawn_effect_that_a_strategy_sets_reaches_a_drawn_derived_parameter(fault):
    effect = {"value": 0.5, "distribution": {"family": "uniform", "low": 0.2, "high": 0.8}}
    model = fault(1, parameters={"effect": effect}, strategies={"Drug": {"set": {"rr": "effect"}}})
    results = microsim.psa(model, draws=50)
    np.testing.assert_allclose(savings(results), 1e4 * results.draws.risk * (1 - results.draws.effect), rtol=0.02)


def test_fixing_a_derived_parameter_says_that_a_strategy_no_longer_reaches_it(fault):
    assert warns(microsim.run(fault(1), set={"risk": 0.2}), "'risk'", "'Drug'")
    assert warns(microsim.sweep(fault(1), {"risk": [0.1, 0.2]}), "'risk'", "'Drug'")


def test_draws_that_a_derived_parameters_own_draws_hide_are_named(fault):
    model = fault(1, parameters={"rr": {"range": [0.5, 1.5], "distribution": "normal"}})
    assert warns(microsim.psa(model, draws=5), "'risk'", "rr", "do not reach")


def test_a_scenarios_value_takes_a_parameter_out_of_its_sample(fault):
    assert set(microsim.psa(fault(7), scenario="cheap-sampled", draws=20).draws["fee"]) == {50}


@pytest.mark.parametrize("value", [50, 99])
def test_a_new_value_that_a_distribution_does_not_follow_is_warned_of(fault, value):
    assert warns(microsim.psa(fault(7, parameters={"price": {"value": value}}), draws=5), "'price'", "does not see")
    assert not microsim.psa(fault(7), draws=5).notes


def test_a_willingness_to_pay_that_is_a_parameter_varies_in_every_deterministic_analysis(fault):
    bar = microsim.tornado(fault(8)).tornado.set_index("parameter").loc["wtp"]
    assert [bar.net_benefit_low, bar.net_benefit_high] == approx([-2000, 2000])
    found = microsim.threshold(fault(8), "wtp").threshold.iloc[0]
    assert [found.threshold, found.wtp] == approx([30_000, 30_000])
    grid = microsim.two_way(fault(8), "wtp", "price", points=2).two_way.query("strategy == 'Drug'")
    np.testing.assert_allclose(grid.incremental_net_benefit, 0.1 * grid.x - grid.y)
    designs = microsim.sweep(fault(8), {"wtp": [10_000, 50_000]}).sweep.query("strategy == 'Drug'")
    assert designs.incremental_net_benefit.tolist() == approx([-2000, 2000])
    assert warns(microsim.psa(fault(8, parameters={"wtp": {"distribution": "uniform"}}), draws=5), "base value", "wtp")


def test_comparator_reads_the_comparators_own_parameters(fault):
    assert outcome(fault(9), "days_saved") == 3
    bar = microsim.tornado(fault(9, parameters={"stay": {"range": [4, 7]}}), outcome="days_saved").tornado.iloc[0]
    assert [bar.outcome_low, bar.outcome_high] == [2, 5]


@pytest.mark.parametrize("made_from", ["2 * w", "exp(-w)"])
def test_a_correlation_reaches_a_sampled_and_a_derived_parameter(fault, made_from):
    model = fault(14, parameters={"z": made_from}, samples={"fits": {"values": {"y": [3, 1, 4, 2]}}})
    ranks = microsim.psa(model, draws=4000).draws.corr("spearman")["x"]
    assert [ranks["y"], ranks["z"]] == approx([0.6, 0.6], abs=0.06)


def test_a_correlation_that_cannot_be_had_stops_only_the_psa(fault):
    model = fault(14, parameters={"z": "w * x"})
    assert cost(model) == 4.5
    with pytest.raises(microsim.InputError, match=r"'z'.*Correlate what it is made from"):
        microsim.psa(model, draws=5)
    assert warns(microsim.psa(fault(14), set={"x": 1}, draws=5), "correlation", "no effect")


@pytest.mark.parametrize("stay", [0.6, "1 - p_sick - p_die"])
def test_the_rest_of_a_dirichlet_set_shares_what_is_left_however_one_member_is_changed(fault, stay):
    model, right = fault(21, parameters={"p_stay": {"value": stay}}), 0.1 * 0.5 / 0.7
    assert outcome(model, "deaths", set={"p_sick": 0.5}) == approx(right)
    assert outcome(model.with_changes({"strategies": {"A": {"set": {"p_sick": 0.5}}}}), "deaths") == approx(right)
    assert microsim.tornado(model, outcome="deaths").tornado.outcome_high[0] == approx(right)
    fitting = {"parameters": {"p_sick": [0.1, 0.8]}, "targets": {"deaths": {"value": right}}, "starts": 1}
    assert microsim.calibrate(model.with_changes({"calibration": fitting}), fits=2).estimates.value[0] == approx(0.5)

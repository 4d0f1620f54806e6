"""The members of a Dirichlet set total 1 under every strategy, whatever else gives one of them a value."""

import numpy as np
import pytest

import microsim

SHARES = {"kept": 0.5, "spent": 0.3, "lost": 0.2}
MODEL = {
    "name": "Three shares, whose total is the cost",
    "solver": "cohort",
    "time": {"cycle": "1 year", "cycles": 1},
    "parameters": {
        name: {
            "value": share,
            "range": [0.1, 0.6],
            "distribution": {"family": "dirichlet", "set": "uses", "alpha": 20 * share},
        }
        for name, share in SHARES.items()
    },
    "cohort": {"age": 50},
    "states": {"life": {"levels": ["alive"]}},
    "costs": {"all": "kept + spent + lost"},
    "utility": "kept",
    "strategies": {"Usual": {}, "Thrift": {"set": {"spent": 0.1}}},
}


@pytest.mark.parametrize("lost", [0.2, "1 - kept - spent"])
def test_the_others_share_what_a_strategy_leaves_in_each_draw(lost):
    results = microsim.psa(microsim.load(MODEL).with_changes({"parameters": {"lost": {"value": lost}}}), draws=5)
    draws, thrift = results.draws, results.psa.query("strategy == 'Thrift'")
    np.testing.assert_allclose(results.psa["cost"], 1)
    np.testing.assert_allclose(thrift["qalys"], 0.9 * draws["kept"] / (draws["kept"] + draws["lost"]))


@pytest.mark.parametrize("changes", [None, {"kept": 0.4}])
def test_the_total_is_one_at_both_ends_of_each_tornado_bar(changes):
    bars = microsim.tornado(MODEL, outcome="cost", set=changes).tornado
    np.testing.assert_allclose(bars[["outcome_low", "outcome_high", "outcome_base"]], 1)
    np.testing.assert_allclose(bars[["incremental_cost_low", "incremental_cost_high"]], 0, atol=1e-12)


def test_a_strategy_shares_out_what_an_option_has_set():
    summary = microsim.run(MODEL, set={"kept": 0.4}).summary  # The others are then 0.36 and 0.24.
    np.testing.assert_allclose(summary[["cost", "qalys"]], [[1, 0.4], [1, 0.9 * 0.4 / 0.64]])


def test_a_decision_leaves_the_member_that_its_strategy_sets():
    problem = {"decisions": {"kept": {"bounds": [0.2, 0.6], "step": 0.4}}, "maximize": "qalys + lost"}
    policies = microsim.optimize(MODEL | {"optimization": problem}).policies
    np.testing.assert_allclose(policies[["objective", "cost"]], [[0.9, 1]] * len(policies))

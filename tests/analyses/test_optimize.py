import itertools

import numpy as np
import pytest
from pytest import approx

import microsim
from microsim import InputError


def two_programs(step=None, **optimization):
    """Spending a on one and b on the other gives sqrt(a) + 2 sqrt(b) hundredths of a QALY a year."""
    decision = {"bounds": [0, 20]} | ({"step": step} if step else {})
    problem = {"decisions": {"a": decision, "b": decision}, "maximize": "qalys"}
    problem["constraints"] = {"money": {"each_year": "cost <= 20"}}
    return {
        "name": "Two programs",
        "solver": "cohort",
        "time": {"cycle": "1 year", "cycles": 2},
        "parameters": {"a": 0, "b": 0},
        "cohort": {"size": 10},
        "states": {"health": {"levels": ["well"], "start": "well"}},
        "costs": {"program": "a + b"},
        "utility": "(sqrt(a) + 2 * sqrt(b)) / 100",
        "strategies": {"Nothing": {}, "Everything": {"set": {"a": 20, "b": 20}}},
        "optimization": problem | optimization,
    }


def qalys(a, b):
    return 2 * (np.sqrt(a) + 2 * np.sqrt(b)) / 100


@pytest.mark.parametrize("method", ["auto", "grid", "greedy", "evolution"])
def test_a_stepped_search_equals_brute_force(method):
    within = [pair for pair in itertools.product(np.arange(0, 21, 2.5), repeat=2) if sum(pair) <= 20]
    results = microsim.optimize(two_programs(2.5), method=method)
    policies = results.policies
    assert tuple(results.decisions["value"]) == max(within, key=lambda pair: qalys(*pair))
    assert policies["objective"].to_numpy() == approx(qalys(policies["a"], policies["b"]).to_numpy())
    assert (policies["a"] + policies["b"] <= 20).all() and policies["shortfall"].is_monotonic_increasing


@pytest.mark.parametrize("method", ["gradient", "evolution"])
def test_a_continuous_search_finds_the_closed_form(method):
    results = microsim.optimize(two_programs(), method=method)  # Each gets the square of its weight: 1 to 4.
    assert results.decisions["value"].tolist() == approx([4, 16], abs=0.02)
    assert results.decisions["value"].sum() <= 20 + 1e-9 and results.constraints["met"].all()


def test_the_cheapest_policy_that_reaches_an_aim():
    problem = {"maximize": None, "minimize": "cost", "constraints": {"aim": {"total": "qalys >= 0.1"}}}
    results = microsim.optimize(two_programs(1, **problem))
    assert results.decisions["value"].tolist() == [1, 4]


@pytest.mark.parametrize(("method", "step"), [("grid", 5), ("greedy", 5), ("gradient", None), ("evolution", 5)])
def test_with_no_feasible_policy_the_constraint_is_named(method, step):
    constraints = {"money": {"total": "cost <= 1000"}, "aim": {"total": "qalys >= 1"}}
    with pytest.raises(InputError, match="meets the constraint 'aim'"):
        microsim.optimize(two_programs(step, constraints=constraints), method=method)


def test_the_method_none_evaluates_a_strategy_and_names_what_it_breaks():
    results = microsim.optimize(two_programs(5), method="none")
    assert results.policies["objective"].item() == approx(qalys(20, 20))
    assert results.constraints["used"].tolist() == approx([40, 40])
    assert results.notes == ["'Everything' breaks the constraint: money."]


def test_the_best_policy_runs_as_a_model(tmp_path):
    microsim.optimize(two_programs(4), out=tmp_path, report=False)
    best = microsim.run(tmp_path / "best-policy.yaml").summary.iloc[-1]
    assert (best["strategy"], best["cost"], best["qalys"]) == ("Best policy", approx(40), approx(qalys(4, 16)))

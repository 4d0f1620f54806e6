"""A user's name never means anything to the engine, however much it looks like one of the engine's own."""

import pytest

import microsim

BASE = {
    "name": "Names",
    "solver": "cohort",
    "time": {"cycle": "1 year", "cycles": 1},
    "cohort": {"size": 1000, "population": 1000},
    "states": {"health": {"levels": ["ill", "well"]}},
    "transitions": {"care": {"cure": {"from": "ill", "to": "well", "probability": 1}}},
    "strategies": {"A": {}},
}


def outcomes(results):
    return results.outcomes.set_index("outcome")["value"]


def test_a_budget_named_as_a_tests_capacity_is_a_budget_of_its_own():
    model = BASE | {
        "budgets": {"scan capacity": {"per_year": 900}},
        "transitions": {"care": {"cure": {"from": "ill", "to": "well", "cost": 10, "budget": "scan capacity"}}},
        "tests": {"scan": {"positive": 0.5, "capacity": 50}},
        "pathways": {"screen": {"start": "scan"}},
        "outcomes": {"cured": {"events": "cure"}},
        "strategies": {"A": {"pathways": "screen"}},
    }
    assert outcomes(microsim.run(model))[["cured", "scan_tests"]].tolist() == pytest.approx([90, 50])


def test_an_outcome_that_ends_in_starts_is_no_treatment():
    told = microsim.story(BASE | {"outcomes": {"fresh_starts": {"events": "cure"}}}).story
    assert told["event"].tolist() == ["starts in ill", "cure", "is now in well"]


def test_an_outcome_that_ends_in_gave_way_draws_no_warning():
    model = BASE | {"outcomes": {"hip_gave_way": {"events": "cure"}}, "headline": "hip_gave_way"}
    assert [note for note in microsim.psa(model, draws=2).notes if "gave way" in note] == []


@pytest.mark.parametrize("name", ["#time in 0", "#age in cycles", "#in the subgroup"])
def test_a_state_named_as_a_counter_runs_in_continuous_time(name):
    model = BASE | {
        "states": {name: {"levels": ["ill", "well"]}},
        "transitions": {"care": {"cure": {"from": "ill", "to": "well", "rate": 1}}},
        "outcomes": {"cured": {"events": "cure"}},
    }
    assert outcomes(microsim.run(model, solver="ode"))["cured"] == pytest.approx(632.120559)


def test_a_parameter_named_as_a_result_or_a_cell_is_a_parameter():
    uniform = {"value": 1, "distribution": {"family": "uniform", "low": 0, "high": 2}}
    model = BASE | {
        "willingness_to_pay": 1,
        "parameters": {"#outcome cost": 7, "beta[1]": uniform},
        "utility": "`beta[1]`",
        "outcomes": {"shown": {"value": "`#outcome cost`"}},
        "strategies": {"A": {}, "B": {"set": {"beta[1]": 1}}},
    }
    assert outcomes(microsim.run(model))["shown"].tolist() == [7, 7]
    assert microsim.psa(model, draws=50).evppi["parameters"].tolist() == ["beta[1]"]

"""Cases that drawn models meet too seldom, or hold too loosely."""

import pytest

import microsim
from tests.reference.agreement import beyond, compare, product_figures, reference_figures, rounding
from tests.reference.interpreter import interpret

BASE = {
    "name": "A settled case",
    "time": {"cycle": "1 year", "cycles": 2},
    "cohort": {"population": 100},
    "states": {"health": {"levels": ["well", "known"]}},
}
CASES = {
    "a treatment is not yet running as it starts": {
        "treatments": {"drug": {"start_cost": "100 if treated else 1"}},
        "outcomes": {"first_courses": {"events": "drug", "when": "not treated"}},
        "strategies": {"Drug": {"treatments": "drug"}},
    },
    "all strategies have one willingness to pay": {
        "parameters": {"threshold": 100},
        "willingness_to_pay": "threshold",
        "utility": 1,
        "outcomes": {"benefit": {"value": "net_benefit"}},
        "strategies": {"Usual": {}, "Other": {"set": {"threshold": 50}}},
    },
    "an entrant who is drawn dead starts no treatment": {
        "solver": "individual",
        "cohort": {"size": 10_000, "population": 10_000},
        "states": {"health": {"levels": ["well", "dead"], "dead": "dead", "start": {"well": 0.5, "dead": "rest"}}},
        "transitions": {"arrivals": {"arrival": {"entrants": 10_000}}},
        "treatments": {"drug": {"start_cost": 1}},
        "strategies": {"Drug": {"treatments": "drug"}},
    },
    "counting has no effect in continuous time": {
        "solver": "ode",
        "counting": {"weights": 2, "weigh_one_offs": True},
        "transitions": {"course": {"finding": {"to": "known", "rate": 1, "cost": 1}}},
        "strategies": {"Usual": {}},
    },
}


@pytest.mark.parametrize("case", CASES)
def test_the_product_agrees_with_the_reference(case):
    model = BASE | CASES[case]
    assert compare(model, reference_figures(interpret(model)), model.get("solver", "cohort")) == []


def test_a_cascade_with_no_chance_in_it_reaches_exactly_the_same_relatives(tmp_path):
    people = [f"{person},{'known' if person % 11 == 0 else 'well'}" for person in range(40)]
    pairs = [f"{person},{person + 1}\n{person + 1},{person}" for person in range(39) if person % 7]
    (tmp_path / "people.csv").write_text("\n".join(["person,health", *people]))
    (tmp_path / "relatives.csv").write_text("\n".join(["person,relative", *pairs]))
    files = {"file": str(tmp_path / "people.csv"), "relatives": str(tmp_path / "relatives.csv")}
    cascade = {"eligible": "well and relatives(known) > 0", "rounds": 2, "every": "1 year", "start": "visit"}
    model = BASE | {
        "cohort": {"patients": files | {"columns": {"health": "health"}}},
        "pathways": {"cascade": cascade | {"routes": {"visit": {"to": "known", "cost": "round"}}}},
        "outcomes": {"unaware_relatives": {"years": "relatives(well)"}},
        "strategies": {"Cascade": {"pathways": "cascade"}},
    }
    expected = reference_figures(interpret(model))
    assert beyond(expected, product_figures(microsim.run(model, progress=False)), rounding(expected, 1e-9)) == []

import math

import pytest
from pytest import approx
from scipy import stats

import microsim
from tests.faults.reading import cost, outcome, warns


@pytest.mark.parametrize("first", ["cycles_in(stroke) == 1", "years_in(stroke) < 1"])
@pytest.mark.parametrize(("solver", "within"), [("cohort", 1e-12), ("individual", 0.006)])
def test_a_level_entered_in_an_earlier_step_has_its_first_risk_once(fault, first, solver, within):
    model = fault(2, transitions={"mortality": {"death": {"probability": f"0.3 if {first} else 0"}}})
    assert outcome(model, "deaths", solver=solver) == approx(0.3, abs=within)


def test_entrants_have_their_first_risk_once(fault):
    assert outcome(fault(28), "deaths") == approx(50)


@pytest.mark.parametrize(
    "weights",
    [
        "0.5 if point == 0 or point == cycles else 1",
        "point < cycles",
        "(1 if point == 0 or point == cycles else 2 + 2 * mod(point, 2)) / 3",
    ],
)
def test_counting_weights_keep_spending_in_its_year_and_a_course_whole(fault, weights):
    spent = microsim.budget(fault(10, counting={"weights": weights})).budget.groupby("category")["spending"]
    assert spent.get_group("care").tolist() == approx([1000] * 4)
    assert spent.get_group("treatment").tolist() == approx([1000, 0, 0, 0])


@pytest.mark.parametrize("cycle", ["1 week", "1 day", "10 days"])
@pytest.mark.parametrize("entrants", [18, "18 + 0"])
def test_a_person_of_40_is_40_when_there_are_entrants(fault, cycle, entrants):
    model = fault(11, time={"cycle": cycle}, transitions={"arrivals": {"new": {"age": entrants}}})
    assert outcome(model, "scan_tests", solver="individual", patients=1000) == 1000


@pytest.mark.parametrize("counting", ["start", "end", "half"])
@pytest.mark.parametrize("solver", ["cohort", "individual", "counts"])
def test_an_entrants_course_lasts_as_long_as_anyones(fault, counting, solver):
    assert cost(fault(15, counting=counting), solver=solver, patients=100) == approx(20_000)


@pytest.mark.parametrize("order", [("before", "arrivals"), ("arrivals", "after")])
def test_an_entrants_course_meets_each_step_once_for_each_of_its_cycles(fault, order):
    steps = {name: {"visit": {"from": "alive", "to": "alive", "probability": 1, "when": "drug"}} for name in order}
    steps["arrivals"] = {"new": {"entrants": "100 * (cycle == 0)"}}
    model = fault(15, transitions=None).with_changes(
        {
            "transitions": steps,
            "treatments": {"drug": {"duration": "3 years"}},
            "outcomes": {"visits": {"events": "visit"}},
        }
    )
    assert outcome(model, "visits") == approx(200 * 3)


@pytest.mark.parametrize("cycle", ["1 year", "1 month"])
def test_stages_give_an_erlang_wait_at_any_cycle_length(fault, cycle):
    trace = microsim.run(fault(3), cycle_length=cycle).trace.query("level == 'dead'")
    assert trace.share.tolist() == approx(stats.gamma.cdf(trace.time, 5, scale=0.4), abs=1e-12)


def test_stages_compete_with_another_rate(fault):
    model = fault(3, time={"cycles": 2}, transitions={"course": {"other": {"to": "dead", "rate": 0.3}}})
    for solver, within in (("cohort", 1e-12), ("individual", 0.006)):
        alive = microsim.run(model, solver=solver).trace.query("level == 'ill'").share.iloc[-1]
        assert alive == approx(stats.gamma.sf(2, 5, scale=0.4) * math.exp(-0.6), abs=within)


def test_a_new_cycle_length_names_every_input_that_is_stated_for_a_cycle(fault):
    results = microsim.run(fault(6), cycle_length="1 month")
    assert warns(results, "'entrants' of birth", "'discontinuation' of drug")
    model = fault(
        6, costs={"tunnel": "100 if cycles_in(later) <= 2 else 0"}, treatments={"drug": {"duration": "3 cycles"}}
    )
    assert warns(microsim.run(model, cycle_length="6 months"), "cycles_in(later)", "'3 cycles'")
    assert warns(microsim.run(fault(6, time={"cycle": "1 month"})), "'entrants' of birth")


def test_inputs_that_follow_the_cycle_length_draw_no_warning(fault):
    births = {"arrivals": {"birth": {"entrants": "75 * cycle_length"}}}
    model = fault(6, transitions=births, treatments={"drug": {"discontinuation": {"probability": None, "rate": 0.2}}})
    assert microsim.run(model, cycle_length="1 month").notes == []

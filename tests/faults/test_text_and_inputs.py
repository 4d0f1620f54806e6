import numpy as np
import pytest
from pytest import approx

import microsim
from tests.faults.reading import cost, outcome, warns


def test_a_number_where_a_condition_should_be_is_the_level_of_that_name(fault):
    assert [outcome(fault(12), name) for name in ("in_stage_2", "scan_tests")] == approx([0.1, 0.2])
    assert warns(microsim.check(fault(12)), "`2`") and warns(microsim.run(fault(12)), "`1`", "true")
    others = {"a": {"years": "was(2) + 2 * (not 0)"}, "b": {"level": "5 if 1 or 2 else 0"}, "c": {"level": "true"}}
    assert [outcome(fault(12, outcomes=others), name) for name in "abc"] == approx([0.7, 1.5, 1])


def test_a_thousands_comma_among_arguments_is_refused_or_questioned(fault):
    with pytest.raises(microsim.InputError, match=r"17-small.yaml:13: .*splits 2,500.*Write 2500"):
        fault(17)
    assert warns(microsim.run(fault(23, costs={"programme": "min(5000,2,500)"})), "2,500 is read as two numbers")


@pytest.fixture
def small(tmp_path, request):
    text = (request.path.parent / "models" / "17-small.yaml").read_text("utf-8")
    (tmp_path / "small.yaml").write_text(text.replace("(5000, 2,500)", "(5000, 2500)"), "utf-8")
    return tmp_path / "small.yaml"


def test_an_event_that_names_two_kinds_of_thing_is_warned_of(small):
    assert warns(microsim.run(small), "'surgery' is a move and a treatment")


def test_subgroups_shares_total_1_when_there_are_entrants(small):
    assert microsim.subgroups(small, by="group").subgroups.share.tolist() == approx([0.75, 0.25])


def test_a_date_needs_no_leading_zeros(fault):
    assert cost(fault(23)) == approx(1000)
    assert cost(fault(23, costs={"programme": "1200 * (date >= '2021-3-1')"}, time={"start": "2021-1-1"})) == approx(
        1000
    )
    with pytest.raises(microsim.InputError, match="subtraction"):
        fault(23, costs={"programme": "1200 * (date >= 2021-3-1)"})


@pytest.mark.parametrize("date", ["2021/3/1", "1/3/2021", "01-03-2021", "2021-03"])
def test_a_date_in_another_form_is_questioned(fault, date):
    assert warns(microsim.run(fault(23, parameters={"opens": date})), date, "arithmetic")


def test_a_fit_whose_interval_misses_its_range_says_so(fault):
    for found in (microsim.check(fault(13)), microsim.psa(fault(13), draws=5)):
        assert all(warns(found, f"'{name}'", "fit: range") for name in ("risk", "price", "ratio"))
        assert warns(found, "'ratio'", "0.548 to 1.83")  # The root of 3 / 0.9 is 1.826.


def test_a_fit_to_the_range_has_the_range_as_its_interval(fault):
    families = {"risk": "beta", "price": "gamma", "ratio": "lognormal"}
    fits = {name: {"distribution": {"family": family, "fit": "range"}} for name, family in families.items()}
    results = microsim.psa(fault(13, parameters=fits), draws=4096, sampling="sobol")
    ends = results.draws[list(families)].quantile([0.025, 0.975]).T
    np.testing.assert_allclose(ends, [[0.001, 0.3], [5, 100], [0.9, 3]], rtol=0.03)


def test_a_member_of_a_dirichlet_set_is_used_if_any_is(fault):
    assert microsim.check(fault(19)).empty


def test_a_dirichlet_set_whose_values_do_not_total_1_is_warned_of(fault):
    for found in (microsim.check(fault(20)), microsim.run(fault(20)), microsim.psa(fault(20), draws=5)):
        assert warns(found, "'exits'", "total 0.9")


def test_an_effect_does_nothing_in_a_level_that_it_leaves_out(fault):
    assert outcome(fault(22), "deaths") == approx(0.15)
    assert warns(microsim.run(fault(22)), "leaves out 'well'")


@pytest.mark.parametrize("number", [12, 13, 20, 22])
def test_run_warns_of_all_that_check_does(fault, number):
    model = fault(number, parameters={"spare": 1}, states={"other": {"levels": ["here", "never"]}})
    found, results = microsim.check(model)["warning"], microsim.run(model)
    assert len(found) >= 3 and all(warns(results, each) for each in found)


def test_a_state_and_an_attribute_of_one_name_are_drawn_apart(fault):
    model = fault(
        23,
        states={"bmi": {"levels": ["low", "high"], "start": {"low": 0.5, "high": "rest"}}},
        attributes={"bmi": {"distribution": {"family": "normal", "mean": 0, "sd": 1}}},
        outcomes={"both": {"level": "high and bmi > 0"}},
    )
    assert outcome(model, "both", solver="individual", patients=20_000) == approx(0.25, abs=0.015)

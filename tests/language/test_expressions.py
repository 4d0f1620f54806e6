import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import microsim
from tests.language.writing import Run

SMALL = {
    "name": "Small",
    "time": {"cycle": "1 year", "cycles": 1},
    "cohort": {"age": 50},
    "states": {"health": {"levels": ["well", "sick"]}},
    "strategies": {"A": {}},
}


def value_of(expression):
    return microsim.load(SMALL | {"parameters": {"x": expression, "two": 2, "odd name": 7}}).parameters["x"]


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("1e-3", 0.001),
        ("5%", 0.05),
        ("1_000 + .5", 1000.5),
        ("1 + 2 * 3 - 4 / 8", 6.5),
        ("10 - 3 - two", 5),
        ("-two ** 2", -4),
        ("two ** 3 ** 2", 512),
        ("two ** -1", 0.5),
        ("1 < two <= 2", 1),
        ("3 > two > 2", 0),
        ("not two == 3 and two != 1 or false", 1),
        ("1 if two > 2 else 5 if two > 1 else 9", 5),
        ("log(-1) if two < 0 else 3", 3),
        ("exp(1) + log(two) + sqrt(9)", math.e + math.log(2) + 3),
        ("min(3, two, 5) + max(1, two)", 4),
        ("floor(-1.5) + ceil(1.2) + abs(-3) + mod(-1, 3)", 5),
        ("`odd name` * 2", 14),
        ("'2020-03-01' - '2020-02-01'", 29),
    ],
)
def test_expression_has_its_usual_meaning(expression, expected):
    assert value_of(expression) == approx(expected)


def test_time_cycle_and_age_are_as_at_the_start_of_the_cycle():
    run = Run(
        "counting: end\ntime: {cycle: 6 months, cycles: 2}\ncohort: {age: 50}\ncosts: {t: time, c: cycle, a: age}"
    )
    assert [run.series(name) for name in "tca"] == [[0, 0.25], [0, 0.5], [25, 25.25]]


def test_monthly_cycles_follow_the_calendar():
    run = Run("""
        time: {cycle: 1 month, cycles: 4, start: 2019-12-31}
        costs: {y: 12 * year, m: 12 * month, d: 12 * day_of_year, late: 12 * (date >= '2020-03-01')}
    """)
    assert run.series("y") == approx([2019, 2020, 2020, 2020])
    assert run.series("m") == approx([12, 1, 2, 3])
    assert run.series("d") == approx([365, 31, 60, 91])
    assert run.series("late") == approx([0, 0, 0, 1])


@pytest.mark.parametrize(
    ("cycle", "years"), [("1 day", 1 / 365.25), ("2 Weeks", 14 / 365.25), ("1/12 year", 1 / 12), ("1 quarter", 0.25)]
)
def test_length_of_a_cycle(cycle, years):
    assert Run(f"time: {{cycle: {cycle}, cycles: 1}}").life_years == approx(years)


arithmetic = st.recursive(
    st.sampled_from(["1", "two", "0.5", "3"]),
    lambda inner: (
        st.builds("{} {} {}".format, inner, st.sampled_from(["+", "-", "*", "<", ">=", "=="]), inner)
        | st.builds("({} if {} > two else {})".format, inner, inner, inner)
        | st.builds("max({}, -{})".format, inner, inner)
    ),
    max_leaves=12,
)


@settings(max_examples=150)
@given(arithmetic)
def test_precedence_agrees_with_python(expression):
    assert value_of(expression) == approx(float(eval(expression, {"two": 2})))


WORDS = (
    "( ) , + - * / ** < == % ' ` . and or not if else 0 1 2.5 1e308 '2020-01-01' age time well sick rest treated date"
)
CALLS = "min( log( mod( was( cycles_in( years_in( share( count( relatives( normal( __import__("


@settings(max_examples=400)
@given(st.text(max_size=30) | st.lists(st.sampled_from(f"{WORDS} {CALLS}".split()), max_size=9).map(" ".join))
def test_any_text_as_an_expression_gives_a_model_or_a_located_error(text):
    try:
        microsim.load(SMALL | {"costs": {"care": text}})
    except microsim.InputError as error:
        assert error.location is not None

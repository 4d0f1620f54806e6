"""The reference's curves give flexsurv's values, and its moves on curves give closed forms."""

import math

import pytest
from pytest import approx

from tests.reference.interpreter.curves import Curve
from tests.reference.interpreter.expressions import parse
from tests.reference.test_known_answers import death, totals

SPLINE = {"family": "spline", "gamma": [-2, 1.5, 0.08, -0.03], "knots": [-2, 0, 1, 2]}
STEPS = "family: kaplan_meier, times: [0.5, 1, 2], survival: [0.8, 0.5, 0.4]"
# S(1.5) and S(8). Those of the spline's other scales, and the last two, follow from the formulas.
SURVIVAL = [
    ({"family": "exp", "rate": 0.2}, 0.74081822, 0.20189652),
    ({"family": "weibull", "shape": 1.3, "scale": 5}, 0.81135175, 0.15845551),
    ({"family": "weibullPH", "shape": 1.3, "scale": 0.1}, 0.84416945, 0.22473063),
    ({"family": "gompertz", "shape": 0.15, "rate": 0.1}, 0.84517198, 0.21294005),
    ({"family": "gompertz", "shape": -0.25, "rate": 0.2}, 0.77866951, 0.50070820),
    ({"family": "lnorm", "meanlog": 1.2, "sdlog": 0.8}, 0.83968610, 0.13581820),
    ({"family": "llogis", "shape": 1.7, "scale": 4}, 0.84123017, 0.23534896),
    ({"family": "gamma", "shape": 2.5, "rate": 0.6}, 0.87606840, 0.08739565),
    ({"family": "gengamma", "mu": 1.2, "sigma": 0.8, "q": 0.6}, 0.75611925, 0.07719616),
    ({"family": "gengamma", "mu": 1.2, "sigma": 0.8, "q": -0.6}, 0.90203023, 0.21764297),
    ({"family": "gengamma", "mu": 1.2, "sigma": 0.8, "q": 0}, 0.83968610, 0.13581820),
    (SPLINE, 0.85299293, 0.51348121),
    (SPLINE | {"scale": "odds"}, *(1 / (1 - math.log(share)) for share in (0.85299293, 0.51348121))),
    (
        SPLINE | {"scale": "normal"},
        *(math.erfc(math.log(-math.log(share)) / 2**0.5) / 2 for share in (0.85299293, 0.51348121)),
    ),
    ({"family": "piecewise", "starts": [0, 2], "rates": [0.1, 0.3]}, math.exp(-0.15), math.exp(-2)),
    (
        {
            "family": "weibull",
            "shape": 2,
            "scale": 24,
            "unit": "month",
            "time_ratio": 2,
            "hazard_ratio": 3,
            "cure": 0.1,
        },
        *(0.1 + 0.9 * math.exp(-3 * (time / 4) ** 2) for time in (1.5, 8)),
    ),
]


def shape_of(entry):
    return Curve("os", {"os": {"unit": "year"} | entry}, lambda source: parse(source, None)).shape(None, None)


def on_curve(curve, time, move="clock: start", **options):
    return totals(
        f"time: {{{time}}}\ncurves: {{os: {{unit: year, {curve}}}}}\n" + death(f"curve: os, {move}"), **options
    )


@pytest.mark.parametrize(("entry", "early", "late"), SURVIVAL)
def test_each_family_gives_its_known_survival(entry, early, late):
    assert [math.exp(-shape_of(entry).cumulative(time)) for time in (1.5, 8)] == approx([early, late], abs=1e-8)


@pytest.mark.parametrize("entry", [entry for entry, *_ in SURVIVAL])
def test_each_hazard_is_the_slope_of_its_cumulative_hazard(entry):
    shape = shape_of(entry)
    assert shape.hazard(3) == approx((shape.cumulative(3.00001) - shape.cumulative(2.99999)) / 0.00002, rel=1e-7)


@pytest.mark.parametrize(
    ("curve", "time", "move", "deaths"),
    [
        ("family: weibull, shape: 0.5, scale: 4", "cycle: 1 month, horizon: 4 years", "clock: start", 0.632121),
        ("family: weibull, shape: 2, scale: 4", "cycle: 1 year, cycles: 3", "clock: entry", 0.430217),
        ("family: weibull, shape: 2, scale: 4", "cycle: 1 month, until_age: 3", "clock: age", 0.430217),
        ("family: weibull, shape: 2, scale: 4", "cycle: 1 year, cycles: 1", "elapsed: 2", 0.268384),
        ("family: lognormal, meanlog: 0.5, sdlog: exp(-0.2)", "cycle: 1 year, cycles: 2", "clock: start", 0.593249),
        ("family: gompertz, shape: -0.5, rate: 0.2", "cycle: 10 years, cycles: 20", "clock: start", 0.329680),
        ("family: exponential, rate: 0.1, at_least: 0.5", "cycle: 1 year, cycles: 2", "clock: start", 0.632121),
        (STEPS, "cycle: 1 month, cycles: 6", "clock: start", 0.2),
        (STEPS, "cycle: 1 month, cycles: 11", "clock: start", 0.2),
        (STEPS, "cycle: 1 month, cycles: 12", "clock: start", 0.5),
    ],
)
@pytest.mark.parametrize("solver", ["cohort", "ode"])
def test_a_move_on_a_curve_follows_it(curve, time, move, deaths, solver):
    assert on_curve(curve, time, move, solver=solver)["deaths"] == approx(deaths, abs=1e-6)


def test_a_hazard_that_is_infinite_at_the_start_gives_the_exact_life_years():
    found = on_curve("family: weibull, shape: 0.5, scale: 4", "cycle: 1 year, cycles: 4", solver="ode")
    assert found["life_years"] == approx(2.113929, abs=1e-6)


def test_survival_that_underflows_gives_no_nan():
    assert on_curve("family: weibull, shape: 2, scale: 1", "cycle: 1 year, cycles: 60")["deaths"] == approx(1)


def test_a_kaplan_meier_curve_ends_unless_another_carries_it_on():
    with pytest.raises(ValueError, match="past the end"):
        on_curve(STEPS, "cycle: 1 year, cycles: 3")
    curves = f"curves: {{os: {{unit: year, {STEPS}, then: tail}}, tail: {{family: exp, rate: 0.01, unit: month}}}}\n"
    assert totals(curves + death("curve: os"))["deaths"] == approx(1 - 0.4 * math.exp(-0.36))


def test_a_layer_with_a_new_family_keeps_the_unit_and_the_ratios():
    model = """
curves: {os: {family: weibull, shape: 2, scale: 9, unit: month, hazard_ratio: 2}}
scenarios: {other: {curves: {os: {family: exponential, rate: 0.01}}}}
outcomes: {alive: {value: os(1)}}
"""
    assert totals(model, scenario="other")["alive"] == approx(math.exp(-0.24))

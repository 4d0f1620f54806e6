"""Partitioned survival: the shares follow the curves exactly, under every solver."""

from math import exp

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats

import microsim
from microsim import InputError
from tests.language.writing import Run, load

CROSSING = """
time: {cycle: 1 year, cycles: 5}
counting: half
curves:
  pfs: {family: exponential, rate: 0.6, unit: year}
  os: {family: weibull, shape: 2, scale: 2.5, unit: year}
transitions: {one: {survival: {partition: {well: pfs, sick: os}, to: dead, cost: 100, gives_way: %s}}}
outcomes: {free: {years: well}, progressed: {years: sick}, progressions: {events: well_to_sick}}
"""
THREE_LINES = """
time: {cycle: 3 months, horizon: 6 years}
cohort: {size: 100000, population: 100000, replicates: 1, age: 60}
states: {health: {levels: [on, off, sick, dead], dead: dead}}
curves:
  ttd: {family: weibull, shape: 0.7, scale: 1, unit: year}
  pfs: {family: loglogistic, shape: 2, scale: 1.5, unit: year}
  os: {family: gamma, shape: 2, rate: 0.7, unit: year}
transitions: {one: {survival: {partition: {on: ttd, off: pfs, sick: os}, to: dead, gives_way: true}}}
"""
CLOSE = {"cohort": 1e-12, "ode": 1e-6, "individual": 0.007, "counts": 0.007}


@pytest.mark.parametrize("solver", CLOSE)
def test_shares_are_the_gaps_between_three_curves_that_cross(solver):
    times, run = np.arange(25) / 4, Run(THREE_LINES, solver)
    laws = stats.gamma(2, scale=1 / 0.7), stats.fisk(2, scale=1.5), stats.weibull_min(0.7)
    alive, free, on = np.minimum.accumulate([law.sf(times) for law in laws])
    for level, expected in {"on": on, "off": free - on, "sick": alive - free, "dead": 1 - alive}.items():
        assert run.shares(level) == approx(expected, abs=CLOSE[solver])


@pytest.mark.parametrize("solver", ["cohort", "individual"])
def test_curves_that_cross_are_an_error_that_names_the_time(solver):
    with pytest.raises(InputError, match=r"model.yaml:6: .*'pfs' is above 'os' at year 4\. .*gives_way"):
        Run(CROSSING % "false", solver)


def test_giving_way_caps_the_earlier_curve_and_says_by_how_much():
    run = Run(CROSSING % "true")
    assert (run["free"], run["progressed"]) == approx((1.601767, 0.601059), abs=1e-6)
    assert run["survival_gave_way"] == approx(sum(exp(-0.6 * t) - exp(-((t / 2.5) ** 2)) for t in (4, 5)))
    assert run.cost == approx(100 * (1 - exp(-4)))
    assert any("cross" in note for note in run.results.notes)


def test_deaths_come_from_the_latest_level_first():
    pfs, os = np.exp(-0.6 * np.arange(6)), np.exp(-((np.arange(6) / 2.5) ** 2))
    pfs = np.minimum(pfs, os)
    direct = np.maximum(-np.diff(os) - (os - pfs)[:-1], 0)
    assert Run(CROSSING % "true").series("progressions") == approx(-np.diff(pfs) - direct, abs=1e-12)


def test_continuous_time_gives_the_areas_under_the_capped_curves():
    free = integrate.quad(lambda t: min(exp(-0.6 * t), exp(-((t / 2.5) ** 2))), 0, 5, points=[3.75])[0]
    run = Run(CROSSING % "true", "ode")
    assert (run["free"], run["survival_gave_way"]) == approx((free, (1 - exp(-3)) / 0.6 - free), abs=1e-6)
    with pytest.raises(InputError, match="cross"):
        Run(CROSSING % "false", "ode")


DRAWN = """
time: {cycle: 1 year, cycles: 5}
parameters: {r: {value: 0.3, distribution: {family: uniform, low: 0.1, high: 0.5}}}
curves: {pfs: {family: exponential, rate: r, unit: year}, os: {family: exponential, rate: 0.2, unit: year}}
transitions: {one: {survival: {partition: {well: pfs, sick: os}, to: dead, gives_way: %s}}}
utility: 1
"""


def test_psa_says_in_how_many_draws_the_curves_cross():
    notes = microsim.psa(load(DRAWN % "true"), draws=400, sampling="latin", solver="cohort").notes
    assert any("in 100 of 400 draws: its curves crossed" in note for note in notes)
    with pytest.raises(InputError, match=r"at year 1\. .*draw \d+"):
        microsim.psa(load(DRAWN % "false"), draws=100, solver="cohort")


CHANGING = """
time: {cycle: 1 year, cycles: 6}
cohort: {size: 100000, age: %s}
curves:
  pfs: {family: exponential, rate: 0.9, unit: year}
  os: {family: exponential, rate: 0.2, unit: year, hazard_ratio: 0.5 if drug else 1, at_least: 0.3 * (age >= 64)}
transitions: {one: {survival: {partition: {well: pfs, sick: os}, to: dead}}}
treatments: {drug: %s}
strategies: {A: {treatments: drug}}
"""


@pytest.mark.parametrize("solver", ["cohort", "individual"])
def test_curve_that_changes_over_time_is_the_product_over_cycles(solver):
    run = Run(CHANGING % ("{60: 0.5, 62: 0.5}", "{duration: 1 year}"), solver)
    expected = (exp(-0.1 - 0.6 - 0.6) + exp(-0.1 - 0.2 - 1.2)) / 2
    assert 1 - run.shares("dead")[-1] == approx(expected, abs=CLOSE[solver])


def test_floor_in_continuous_time():
    assert 1 - Run(CHANGING % ("60", "{}"), "ode").shares("dead")[-1] == approx(exp(-0.4 - 0.6), abs=1e-7)


def test_curve_that_reads_what_chance_changes_needs_the_individual_solver():
    model = CHANGING % ("20", "{discontinuation: {probability: 0.5}}")
    expected = sum(0.5 ** min(n, 5) * exp(-0.1 * n - 0.2 * (6 - n)) for n in range(1, 7))
    assert 1 - Run(model, "individual").shares("dead")[-1] == approx(expected, abs=0.007)
    for solver in ("cohort", "ode"):
        with pytest.raises(InputError, match=r"chance changes.*--solver individual"):
            Run(model, solver)


def test_strategies_stay_paired():
    model = load(
        (DRAWN % "true").replace("rate: 0.2,", "rate: 0.2, hazard_ratio: r / 0.3,")
        + "strategies: {A: {}, B: {set: {r: 0.29}}}"
    )
    row = microsim.run(model).summary.iloc[1]
    assert 0 < row.incremental_qalys_se < 0.25 * row.qalys_se


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (("gives_way: true}", "gives_way: true}, other: {to: dead, rate: 0.1}"), "nothing else.*hazard_ratio"),
        (
            ("outcomes:", "treatments: {t: {effects: {survival: {hazard_ratio: 0.5}}}}\noutcomes:"),
            "no effect.*hazard_ratio",
        ),
        (
            ("outcomes:", "states: {health: {levels: [well, sick, dead], dead: dead, start: sick}}\noutcomes:"),
            "first level",
        ),
        (("cost: 100", "when: time < 2"), "takes no 'when'"),
        (("rate: 0.6", "rate: 0.6 + sick"), "cannot read them"),
        (("sick: os", "sick: oz"), "'oz' is not a curve"),
        (("to: dead, cost", "cost"), "one other level under 'to'"),
    ],
)
def test_whatever_would_take_the_shares_off_their_curves_is_refused(change, words):
    with pytest.raises(InputError, match=words):
        load((CROSSING % "true").replace(*change))

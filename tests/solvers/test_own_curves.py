"""From event to event, on survival curves that differ from person to person by more than a factor."""

import re

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import microsim
from microsim import InputError
from microsim.solvers.individual.events import chart
from microsim.solvers.individual.events.engine import EventEngine
from tests.language.writing import Run, load, people
from tests.reference.agreement import disagreements
from tests.solvers import spells
from tests.solvers.test_events import MODELS, assert_same_cycle_by_cycle, event_code, skips

WEEKS = """
time: {cycle: 1 week, cycles: 520}
attributes: {x: {distribution: {family: normal, mean: 0, sd: 1}}}
transitions: {course: {death: {from: well, to: dead, curve: life}}}
"""
WEEK = 7 / 365.25


def weekly(curve):
    return f"{WEEKS}curves: {{life: {{unit: year, {curve}}}}}"


def is_halved(model):
    return skips(model) and any(type(each).__name__ == "Halve" for each in event_code(model).instructions)


@pytest.mark.parametrize("seed", [1, 3, 4, 5, *MODELS[12:]])
def test_each_life_is_the_same_as_cycle_by_cycle(seed, monkeypatch):
    spells.always_skip(monkeypatch)
    if seed % 4 == 0:
        monkeypatch.setattr(chart, "_QUICKLY_CHARTED", 0)
        monkeypatch.setattr(chart, "_FEW_COMBINATIONS", 0)
    model = microsim.load(spells.regressed(seed, 30))
    if seed < 12:
        assert is_halved(model)
        monkeypatch.delattr(EventEngine, "_run_stepwise")
    assert_same_cycle_by_cycle(model, monkeypatch, patients=1500, individuals=True)


def test_every_figure_agrees_with_the_reference(monkeypatch):
    spells.always_skip(monkeypatch)
    monkeypatch.delattr(EventEngine, "_run_stepwise")
    assert is_halved(spells.OWN_CURVE) and disagreements(spells.OWN_CURVE, "continuous") == []


@pytest.mark.parametrize(
    ("curve", "distribution"),
    [
        ("family: lognormal, meanlog: 0.5 * x, sdlog: 0.8", lambda x: stats.lognorm(0.8, scale=np.exp(0.5 * x))),
        ("family: loglogistic, shape: 1.5, scale: exp(x)", lambda x: stats.fisk(1.5, scale=np.exp(x))),
        ("family: weibull, shape: exp(x / 3), scale: 2", lambda x: stats.weibull_min(np.exp(x / 3), scale=2)),
        ("family: gamma, shape: 3, rate: exp(-x)", lambda x: stats.gamma(3, scale=np.exp(x))),
    ],
)
def test_each_person_dies_in_the_week_in_which_their_own_curve_passes_their_threshold(curve, distribution):
    """A rate of 1 a year shows the threshold to within a week, since the move has the same name."""
    found = people(weekly(curve), patients=5000)
    weeks = people(WEEKS.replace("curve: life", "rate: 1").replace("520", "1500"), patients=5000).life_years / WEEK
    early, late = (distribution(found.x).isf(np.exp(-WEEK * each)) / WEEK for each in (weeks - 1, weeks))
    lived = (found.life_years / WEEK).round()
    assert is_halved(load(weekly(curve))) and lived.min() < 20 and (lived == 520).any()
    assert (np.ceil(early).clip(max=520) <= lived).all() and (lived <= np.ceil(late)).all()


@pytest.mark.parametrize(
    "curve",
    [
        "family: lognormal, meanlog: x + time / 3, sdlog: 1",
        "family: lognormal, meanlog: x + (cycle > 30), sdlog: 1",
        "family: lognormal, meanlog: x, sdlog: 1, hazard_ratio: 1 + time",
        "family: lognormal, meanlog: x, sdlog: 1, at_least: 0.5",
        "family: spline, gamma: [x, 1.2], knots: [-3, 2], scale: odds",
        "family: weibull, shape: 1.3, scale: exp(x)",
    ],
)
def test_no_curve_is_halved_whose_rises_might_not_sum_to_it_or_that_tables_can_hold(curve):
    assert not is_halved(load(weekly(curve)))


SEXES = """
states:
  health: {levels: [well, dead], dead: dead}
  sex: {levels: [female, male], start: {female: 0.5, male: rest}}
"""


@pytest.mark.parametrize(
    ("arguments", "when"),
    [
        ("meanlog: x, sdlog: 1, hazard_ratio: female", "true"),
        ("meanlog: x, sdlog: {female: 1}", "female"),
        ("meanlog: {female: x / 2}, sdlog: 1", "female"),
    ],
)
def test_those_who_are_not_at_risk_need_no_curve(arguments, when, monkeypatch):
    model = weekly(f"family: lognormal, {arguments}").replace("curve: life", f"curve: life, when: {when}") + SEXES
    assert is_halved(load(model))
    monkeypatch.delattr(EventEngine, "_run_stepwise")
    assert_same_cycle_by_cycle(load(model), monkeypatch, patients=500, individuals=True)


@pytest.mark.parametrize("seed", [1, 3, 4, 5, *MODELS[12:]])
def test_whether_skipping_pays_can_be_reckoned_for_any_curve(seed):
    assert re.search("goes (from event to event|cycle by cycle)", microsim.speed_notes(spells.regressed(seed, 120))[0])


def test_argument_that_is_impossible_for_someone_is_named():
    with pytest.raises(InputError, match=r"'sdlog' in the curve 'life' is -\d"):
        Run(weekly("family: lognormal, meanlog: 0, sdlog: 2 + x"), "individual", patients=2000)


@pytest.mark.parametrize("is_reached", [False, True])
def test_end_of_a_kaplan_meier_curve_is_an_error_only_if_someone_reaches_it(is_reached, monkeypatch):
    """The search looks past it in any case."""
    last = 0.4 if is_reached else 1e-12
    model = weekly(f"family: kaplan_meier, times: [1, 2, 3], survival: [0.5, {last}, {last}], time_ratio: exp(x / 9)")
    assert is_halved(load(model))
    if is_reached:
        with pytest.raises(InputError, match=re.escape("past the last of its times")):
            Run(model, "individual")
    else:
        monkeypatch.delattr(EventEngine, "_run_stepwise")
        assert Run(model, "individual").life_years == approx(1.5 * np.exp(1 / 162) + WEEK / 2, abs=0.015)


def test_two_curves_that_reach_0_at_once_share_people_as_cycle_by_cycle(monkeypatch):
    curve = "family: kaplan_meier, times: [1, 2], survival: [0.5, 0], time_ratio: exp(x / 9)"
    model = weekly(curve).replace("death: {", "onset: {from: well, to: sick, curve: life}, death: {")
    assert_same_cycle_by_cycle(load(model), monkeypatch, patients=500, individuals=True)

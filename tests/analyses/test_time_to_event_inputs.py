"""What the commands say of curves, matrices, horizons and measures, and the slips that they catch."""

from math import exp, log

import pytest
from pytest import approx
from scipy import integrate

import microsim
from microsim import InputError
from tests.language.writing import Run, load

YEARLY = "{family: exponential, rate: 0.1, unit: year}"
DYING = "transitions: {one: {death: {to: dead, curve: os}}}\n"
COUNTS = """
transitions:
  one:
    course: {matrix: {holds: counts, values: {well: [70, 20, 10]}, source: Register 2019, basis: published}}
"""
CHOOSING = """
solver: cohort
time: {cycle: 1 year, until_age: 63}
cohort: {age: start_age}
parameters: {start_age: 60, effect: 0.5}
transitions: {one: {death: {to: dead, probability: effect}}}
utility: 0.8
willingness_to_pay: 100
"""


def warnings(text):
    return [each for each in microsim.check(load(text)).warning if "no one reaches" not in each]


def test_model_with_an_outcome_made_from_others_can_be_checked():
    assert warnings("outcomes: {months: {value: 12 * life_years}}") == []


def test_only_curves_that_nothing_rests_on_are_called_unused():
    text = f"""
curves:
  os: {{curve: trial, hazard_ratio: adherence(time), observed: seen}}
  trial: {{family: kaplan_meier, times: [1], survival: [0.9], unit: year, then: tail}}
  seen: {{family: kaplan_meier, times: [1], survival: [0.9], unit: year}}
  tail: {YEARLY}
  adherence: {YEARLY}
  on_treatment: {YEARLY}
  alternative: {YEARLY}
  death: {{curve: spare}}
  spare: {YEARLY}
costs: {{drug: 100 * on_treatment(time)}}
scenarios: {{other: {{curves: {{os: {{curve: alternative}}}}}}}}
"""
    expected = [f"the curve '{name}' is never used. Use it, or remove it." for name in ("death", "spare")]
    assert warnings(text + DYING) == expected


def test_floor_of_a_curve_that_is_only_called_draws_a_warning():
    curves = "curves: {base: {family: exponential, rate: 0.1, unit: year, at_least: 1}, os: {curve: base}}\n"
    assert warnings(curves + DYING) == []
    (warning,) = warnings(curves + "costs: {drug: os(time)}")
    assert "'at_least' in 'base' has no effect" in warning


def test_probabilities_given_as_counts_draw_a_warning():
    assert warnings(COUNTS) == []
    (warning,) = warnings(COUNTS.replace("70, 20, 10", "0.7, 0.2, 0.1"))
    assert "as if one person had been seen" in warning


def test_idle_key_of_a_cell_draws_a_warning():
    (warning,) = warnings(COUNTS.replace("source:", "cells: {well_to_sick: {qaly_loss: 1}}, source:"))
    assert "the 'qaly_loss' of 'well_to_sick' has no effect" in warning


@pytest.mark.parametrize(
    "curve", ["exponential, rate: 0.1 per month", "exponential, rate: r", "piecewise, starts: [0], rates: [r]"]
)
def test_rate_a_year_is_an_argument_only_of_a_curve_in_years(curve):
    text = f"curves: {{os: {{family: {curve}, unit: UNIT}}}}\nparameters: {{r: 0.1 per month}}\n{DYING}"
    with pytest.raises(InputError, match=r"an amount a year.*plain number for one month"):
        load(text.replace("UNIT", "month"))
    assert Run(text.replace("UNIT", "year")).shares("well")[1] == approx(exp(-1.2))


def test_curve_on_the_age_clock_is_tabulated_from_the_starting_age():
    def survival(years):
        return exp(-5e-5 / 0.09 * (exp(0.09 * (60 + years)) - exp(0.09 * 60)))

    text = "cohort: {age: 60}\ncurves: {os: {family: gompertz, shape: 0.09, rate: 5e-5, unit: year}}\n"
    row = microsim.curve_table(load(text + DYING.replace("os", "os, clock: age"))).iloc[0]
    median = log(exp(0.09 * 60) + log(2) * 0.09 / 5e-5) / 0.09 - 60
    expected = [median, integrate.quad(survival, 0, 80)[0], survival(10)]
    assert row[["median", "mean", "survival_10"]].tolist() == approx(expected, rel=1e-4)


def test_report_lists_curves_and_matrices_with_their_sources(tmp_path):
    curve = "family: weibull, shape: 1.3, scale: 14, unit: month, label: Time on drug, source: Trial 7, basis: fitted"
    Run(f"{COUNTS}curves: {{os: {{{curve}}}}}\ncosts: {{drug: os(time)}}", out=tmp_path)
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    for words in ("Survival curve: Time on drug", "weibull, in months; shape 1.3; scale 14", "Trial 7", "fitted"):
        assert words in report
    assert report.count("Register 2019") == 4  # The matrix, and each of its three cells.


def test_sheet_of_a_model_with_counts_is_read_back(tmp_path):
    model = load(COUNTS + "parameters: {price: 10}\ncosts: {care: {well: price}}")
    microsim.parameter_table(model, out=tmp_path / "sheet.csv")
    assert Run(model, parameters=tmp_path / "sheet.csv").cost == approx(10 * (1 + 0.7 + 0.49))


def test_mistake_that_a_scenario_brings_about_names_the_scenario():
    text = f"curves: {{os: {YEARLY}}}\n{DYING}scenarios: {{heavy: {{curves: {{os: {{family: llogis, shape: 1}}}}}}}}"
    with pytest.raises(InputError, match=r"Add 'scale'.*scenario 'heavy'"):
        microsim.check(load(text))


@pytest.mark.parametrize(("measure", "warned"), [("life_years", True), ("qalys", False)])
def test_another_measure_at_the_same_price_draws_a_warning(measure, warned):
    notes = Run(CHOOSING, measure=measure).results.notes
    assert any("leaves the willingness to pay at 100" in note for note in notes) == warned


def test_policies_have_the_effect_beside_a_decision_of_that_name():
    model = load(CHOOSING + "optimization: {decisions: {effect: {bounds: [0.1, 0.2], step: 0.1}}}")
    results = microsim.optimize(model, measure="life_years", threads=1)
    assert results.policies["effect"].tolist() == approx([0.1, 0.2])
    assert results.policies["effect (measure)"].tolist() == approx([1 + 0.9 + 0.81, 1 + 0.8 + 0.64])
    assert not any("horizon" in note for note in results.notes)


def test_decision_that_moves_the_horizon_draws_a_warning():
    model = load(CHOOSING + "optimization: {decisions: {start_age: {bounds: [60, 62], step: 1}}}")
    results = microsim.optimize(model, threads=1)
    assert results.policies["effect"].tolist() == approx([0.8 * 1.75, 0.8 * 1.5, 0.8])
    assert any("The horizon follows the decision 'start_age'" in note for note in results.notes)

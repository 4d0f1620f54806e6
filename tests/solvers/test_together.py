"""Strategies and parameter sets go through the kernel together, and each gets what it would alone."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import integrate

import microsim
from microsim.analyses.common.job import started
from microsim.solvers.individual import crowds, engine, hazards, runs
from microsim.solvers.individual.kernel import parting
from microsim.solvers.simulation import Detail
from tests.language.writing import load
from tests.reference.test_kernels_reached import RISK_EQUATIONS

SCHEDULES = Path(__file__).parents[2] / "benchmarks/models/cancer-screening.yaml"


def test_strategies_that_take_up_a_copy_have_the_lives_that_they_would_alone(monkeypatch):
    model, roles, role_of = microsim.load(SCHEDULES), [], engine.IndividualEngine._role
    monkeypatch.setattr(engine.IndividualEngine, "_role", lambda *given: roles.append(role_of(*given)) or roles[-1])
    shared = microsim.run(model, patients=20_000)
    assert roles == [parting.ALONE, parting.LEADS, *[parting.FOLLOWS] * 18]
    monkeypatch.setattr(engine.IndividualEngine, "_role", lambda *given: parting.ALONE)
    for name, table in microsim.run(model, patients=20_000).items():
        pd.testing.assert_frame_equal(shared[name], table, check_exact=True, obj=name)


@pytest.mark.parametrize("model", ["screening", SCHEDULES])
def test_draws_that_share_a_call_give_the_same_bits_as_draws_that_do_not(model, monkeypatch):
    together = microsim.psa(model, draws=9, patients=300, solver="individual")
    monkeypatch.setattr(runs, "_FIGURES", 1)
    apart = microsim.psa(model, draws=9, patients=300, solver="individual")
    pd.testing.assert_frame_equal(together.psa, apart.psa, check_exact=True)


def test_covariances_of_increments_are_those_of_the_people():
    people = microsim.run("screening", patients=13_000, individuals=True).individuals
    rows = np.array([own[["cost", "qalys"]].to_numpy().T for _, own in people.groupby("strategy", sort=False)])
    rows[1:] -= rows[0]
    with started("run", "screening", {"patients": 13_000}, "") as job:
        paired = job.simulator(Detail()).run().paired[0]
    np.testing.assert_allclose(paired, np.cov(rows.reshape(-1, 13_000)) / 13_000, rtol=1e-9)


@pytest.mark.parametrize("model", ["nafld", SCHEDULES])
def test_errors_of_differences_are_those_of_the_people_though_strategies_count_different_things(model, monkeypatch):
    summed, start = microsim.run(model, patients=7000).outcomes.incremental_se, runs.IndividualRuns.__init__
    # With covariances, each person's totals are handed over, and numpy or another kernel does the rest.
    monkeypatch.setattr(runs.IndividualRuns, "__init__", lambda self, x: start(self, replace(x, covariances=True)))
    assert (summed > 0).sum() > 10
    np.testing.assert_allclose(summed, microsim.run(model, patients=7000).outcomes.incremental_se, rtol=1e-8)


def test_a_hazard_for_those_at_risk_alone_gives_the_same_bits_as_one_for_everyone(monkeypatch):
    found = []
    for few in (-1, 32):
        monkeypatch.setattr(hazards, "FEW_IF_COSTLY", few)
        monkeypatch.setattr(hazards, "FEW_IF_CHEAP", few)
        found.append(microsim.run(RISK_EQUATIONS, patients=5000, individuals=True))
    assert "AtRisk" in microsim.kernel_listing(RISK_EQUATIONS)
    for name, table in found[0].items():
        pd.testing.assert_frame_equal(found[1][name], table, check_exact=True, obj=name)


@pytest.mark.parametrize("model", ["transmission", "hcv-transmission"])
def test_chances_that_read_the_population_give_the_same_lives_by_row_as_one_by_one(model, monkeypatch):
    options = {"solver": "individual", "patients": 3000, "replicates": 2}
    assert "ForEachRow" in microsim.kernel_listing(model, solver="individual")
    by_row = microsim.run(model, **options)
    monkeypatch.setattr(crowds, "_MOST_ROWS", 0)
    for name, table in microsim.run(model, **options).items():
        pd.testing.assert_frame_equal(by_row[name], table, check_exact=True, obj=name)


def test_a_weibull_regression_gives_its_closed_form():
    model = RISK_EQUATIONS | {"transitions": {"course": {"onset": RISK_EQUATIONS["transitions"]["course"]["onset"]}}}
    trace = microsim.run(model, patients=400_000).trace
    well = integrate.quad(lambda lag: np.exp(-np.exp(-1 - lag / 4) * ((lag + 3) ** 1.5 - lag**1.5)), 0, 3)[0] * 0.7 / 3
    error = np.sqrt(well * (1 - well) / 400_000)
    assert trace.query("level == 'well' and cycle == 3").share.item() == pytest.approx(well, abs=4 * error)


def test_amounts_that_change_by_period_are_right_in_every_draw_and_tornado_bar():
    """No one moves and there is no discounting, so a total is a count of years times their amounts."""
    model = load("""
    time: {cycle: 1 year, cycles: 10}
    discount: {costs: 0, effects: 0}
    parameters:
      patent: {value: 4.5, range: [1.5, 8.5], distribution: uniform}
      price: {value: 100, range: [50, 150], distribution: uniform}
    states: {health: {levels: [well, sick, dead], dead: dead, start: {sick: 1}}}
    treatments: {drug: {cost: {sick: price if time < patent else 10 if time < 9 else 0}}}
    utility: {well: 1, sick: 0.5 if time < 3 else 0.25}
    willingness_to_pay: 1
    strategies: {A: {}, B: {treatments: drug}}
    """)

    def cost(patent=4.5, price=100):
        return np.ceil(patent) * price + (9 - np.ceil(patent)) * 10

    drawn = microsim.psa(model, draws=8, patients=20, solver="individual")
    treated = drawn.psa.query("strategy == 'B'")
    assert treated.cost.to_numpy() == pytest.approx(cost(drawn.draws.patent, drawn.draws.price))
    assert treated.qalys.to_numpy() == pytest.approx(3 * 0.5 + 7 * 0.25)
    bars = microsim.tornado(model, patients=20, solver="individual").tornado
    assert bars.incremental_cost_low.tolist() == pytest.approx([cost(patent=1.5), cost(price=50)])
    assert bars.incremental_cost_high.tolist() == pytest.approx([cost(patent=8.5), cost(price=150)])


def test_who_gets_what_is_rationed_does_not_depend_on_what_is_counted():
    """A run counts the two causes of death apart, and a tornado counts neither."""
    model = load("""
    time: {cycle: 1 year, cycles: 6}
    cohort: {size: 500, population: 500, replicates: 1}
    parameters: {price: {value: 100, range: [50, 150]}}
    states: {health: {levels: [well, sick, dead], dead: dead, start: {sick: 0.5, well: rest}}}
    budgets: {fund: {per_year: 20}}
    transitions:
      dying: {one: {to: dead, probability: 0.1}, other: {to: dead, probability: 0.1}}
      care: {cure: {from: sick, to: well, when: drug, cost: 1, budget: fund}}
    outcomes: {ones: {events: one}, others: {events: other}}
    treatments: {drug: {cost: price}}
    utility: {well: 1, sick: 0.5}
    willingness_to_pay: 1
    strategies: {A: {}, B: {treatments: drug}}
    """)
    gain = microsim.run(model, solver="individual").summary.incremental_qalys.iloc[1]
    assert microsim.tornado(model, solver="individual").tornado.incremental_qalys_base.item() == pytest.approx(gain)

"""Going from event to event gives the lives that going cycle by cycle does, and the reference's expected values."""

import os
import re
from math import exp

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import microsim
from microsim import InputError
from microsim.analyses.common.job import started
from microsim.solvers.individual import sampled
from microsim.solvers.individual.events import chart
from microsim.solvers.individual.events.engine import EventEngine
from microsim.solvers.individual.events.spells import Uncharted
from microsim.solvers.individual.lowering import IndividualCode
from microsim.solvers.simulation import EVERYTHING
from tests.language.writing import Run, load, people
from tests.reference.agreement import disagreements
from tests.solvers import spells

MODELS = range(int(os.environ.get("MICROSIM_DRAWN_MODELS", 12)))
_WITH_FEW_SPELLS = [1, 4, 7]  # Seeds. Such models are quick to chart.


def skips(model):
    return "goes from event to event" in microsim.speed_notes(model)[0]


def stepwise(monkeypatch):
    """From now on, the same thresholds are followed cycle by cycle."""

    def refuse(program):
        raise Uncharted("")

    monkeypatch.setattr(sampled, "Chart", refuse)


def assert_same_cycle_by_cycle(model, monkeypatch, **options):
    skipping = microsim.run(model, **options)
    stepwise(monkeypatch)
    for name, table in microsim.run(model, **options).items():
        pd.testing.assert_frame_equal(skipping[name], table, rtol=1e-8, atol=1e-8, obj=name)


@pytest.fixture
def few_cycles_are_enough(monkeypatch):
    spells.always_skip(monkeypatch)


@pytest.mark.parametrize("seed", MODELS)
def test_each_life_is_the_same_as_cycle_by_cycle(seed, monkeypatch, few_cycles_are_enough):
    """The first dozen all skip, but for two that have too many spells."""
    model = microsim.load(spells.drawn(seed, 30, personal=seed % 3 == 0))
    options = {"solver": "individual", "patients": 2500, "individuals": True}
    assert seed >= 12 or seed in (2, 9) or skips(model)
    assert_same_cycle_by_cycle(model, monkeypatch, **options)


@pytest.mark.parametrize("seed", [*_WITH_FEW_SPELLS, *MODELS[12:]])
def test_bands_change_no_life_whichever_way_it_goes(seed, monkeypatch, few_cycles_are_enough):
    """Against the same thresholds with every expression worked out as it is written, person by person."""
    model, options = microsim.load(spells.banded(seed, 30)), {"patients": 1500, "individuals": True}
    if seed in _WITH_FEW_SPELLS:
        assert skips(model)
        monkeypatch.delattr(EventEngine, "_run_stepwise")
    skipping = microsim.run(model, **options)
    stepwise(monkeypatch)
    keeping = microsim.run(model, **options)
    monkeypatch.setattr(IndividualCode, "_arranged", lambda code, cycle, keeping: cycle)
    for name, table in microsim.run(model, **options).items():
        for found in (skipping, keeping):
            pd.testing.assert_frame_equal(found[name], table, rtol=1e-8, atol=1e-8, obj=name)


@pytest.mark.parametrize("seed", [*_WITH_FEW_SPELLS, *MODELS[12:]])
def test_hazards_and_amounts_on_two_clocks_give_the_same_lives(seed, monkeypatch, few_cycles_are_enough):
    model = microsim.load(spells.clocked(seed, 40, personal=seed % 3 == 0))
    options = {"solver": "individual", "patients": 1500, "individuals": True}
    if seed in _WITH_FEW_SPELLS:
        assert skips(model)
        monkeypatch.delattr(EventEngine, "_run_stepwise")
    assert_same_cycle_by_cycle(model, monkeypatch, **options)


def test_two_clocks_agree_with_the_reference(few_cycles_are_enough):
    assert skips(spells.TWO_CLOCKS) and disagreements(spells.TWO_CLOCKS, "closed", ["individual"]) == []


def test_strategies_that_screen_on_the_same_dates_get_what_each_would_alone(few_cycles_are_enough):
    """Together they draw those dates' numbers once, whatever limits each has for them."""
    model = spells.drawn(4, 30) | {"solver": "individual"}
    tried = {f"At {x}": {"pathways": "screening", "set": {"accuracy": x}} for x in (0.8, 0.4, 0.81)}
    model["pathways"]["screening"] |= {"eligible": "not treated", "uptake": "0.3 + (accuracy > 0.5) * time / 5"}
    together = microsim.run(model | {"strategies": tried}, patients=20_000).summary.set_index("strategy")
    for name, strategy in tried.items():
        alone = microsim.run(model | {"strategies": {name: strategy}}, patients=20_000).summary
        assert (together.cost[name], together.qalys[name]) == approx((alone.cost[0], alone.qalys[0]), rel=1e-12)


def test_strategy_that_takes_up_anothers_lives_knows_which_thresholds_they_passed():
    """So few people fill only a part of each column that is copied."""
    model = (DAYS % 60) + (
        "parameters: {price: 1}\nstrategies: {A: {}, B: {set: {price: 2}}}\n"
        "transitions: {one: {fall: {from: well, to: well, rate: 0.3, cost: price}}}"
    )
    first, second = Run(model, "individual", patients=100).results.summary.cost
    assert skips(load(model)) and second == approx(2 * first)


@pytest.mark.parametrize("risk", ["1", "1 + relatives(sick)"])
def test_families_have_the_same_lives_and_errors_whichever_way_it_goes(risk, monkeypatch):
    model = load(f"""
    time: {{cycle: 1 month, cycles: 120}}
    cohort: {{size: 3000, families: {{columns: {{age: age, sex: sex, risk: health}}}}}}
    states:
      risk: {{levels: [none, nafld, advanced]}}
      sex: {{levels: [female, male]}}
      health: {{levels: [well, sick, dead], dead: dead}}
    transitions:
      course:
        onset: {{from: well, to: sick, rate: (0.05 if nafld else 0.01) * ({risk})}}
        death: {{to: dead, rate: 0.0001 * exp(0.08 * age) * (2 if male else 1)}}
    costs: {{care: {{sick: 1000}}}}
    utility: {{well: 0.9, sick: 0.6}}
    treatments: {{drug: {{cost: 50, effects: {{onset: {{hazard_ratio: 0.5}}}}}}}}
    strategies: {{A: {{}}, B: {{treatments: drug}}}}
    """)
    assert skips(model) == (risk == "1")
    assert_same_cycle_by_cycle(model, monkeypatch, individuals=True)


ONSET = """
time: {cycle: 6 months, cycles: 60}
attributes: {onset: {distribution: {family: uniform, low: 0, high: 30}}}
"""


def test_cost_that_fades_from_each_persons_own_onset_keeps_its_digits(few_cycles_are_enough):
    """It is exp(2 onset) times exp(-2 time), whose running sum has stopped rising long before a late onset."""
    found = people(ONSET + "costs: {c: exp(-2 * (time - onset)) if time >= onset else 0}", patients=50)
    since = np.arange(60) / 2 - found.onset.to_numpy()[:, None]
    assert found.cost.to_numpy() == approx((np.exp(-2 * since) * (since >= 0)).sum(axis=1) / 2)


def test_series_of_a_cost_that_grows_until_each_persons_own_onset_keeps_its_digits(few_cycles_are_enough):
    model = ONSET + "costs: {c: exp(2 * (time - onset)) if time < onset else 0}"
    run = Run(model, "individual", patients=50, individuals=True)
    since = np.arange(60) / 2 - run.results.individuals.onset.to_numpy()[:, None]
    assert run.series("cost") == approx((np.exp(2 * since) * (since < 0)).mean(axis=0) / 2)


@pytest.mark.parametrize(
    "rate",
    [
        "exp(-2 * (time - onset)) if time >= onset else 0",
        "exp(0.3 * ((2000 + time) - (2000 + onset)))",
        "exp(-0.3 * ((2000 + time) - (1990 + onset)))",
        "0.1 + 0.1 * (log(time) > onset / 10)",
    ],
)
def test_hazard_whose_parts_are_vast_or_tiny_gives_the_same_lives(rate, monkeypatch, few_cycles_are_enough):
    model = ONSET + f"transitions: {{one: {{death: {{to: dead, rate: {rate}}}}}}}"
    skipping = people(model, patients=100).life_years
    stepwise(monkeypatch)
    assert skipping.tolist() == people(model, patients=100).life_years.tolist()


def test_ordinary_factor_times_a_fading_hazard_stays_from_event_to_event(monkeypatch, few_cycles_are_enough):
    monkeypatch.delattr(EventEngine, "_run_stepwise")
    model = ONSET + "transitions: {one: {death: {to: dead, rate: onset / 30 * exp(-2 * time)}}}"
    dead = Run(model, "individual", patients=100_000).shares("dead")[-1]
    total = 0.5 / (1 - exp(-1))
    assert dead == approx(1 - (1 - exp(-total)) / total, abs=0.006)


def test_two_certain_moves_share_those_who_come_late_without_going_cycle_by_cycle(monkeypatch, few_cycles_are_enough):
    """From year 5 both are certain. One has a person's own factor, whose running sums are vast by the time of onset."""
    model = """
    time: {cycle: 6 months, cycles: 60}
    attributes: {frailty: {distribution: {family: uniform, low: 0.5, high: 1.5}}}
    states: {health: {levels: [well, sick, cured, dead], dead: dead}}
    transitions:
      first: {onset: {from: well, to: sick, when: time >= 10, rate: 2}}
      second:
        death: {from: sick, to: dead, rate: frailty * (1e9 if time >= 5 else 0.1)}
        cure: {from: sick, to: cured, rate: 1e9 if time >= 5 else 0.1}
    """
    monkeypatch.delattr(EventEngine, "_run_stepwise")
    dead = Run(model, "individual", patients=100_000).shares("dead")[-1]
    assert dead == approx(1 - np.log(2.5 / 1.5), abs=0.006)  # The mean of f / (1 + f).


def test_costly_comparison_that_lasts_for_life_can_be_a_term_beside_the_time(monkeypatch):
    stepwise(monkeypatch)
    move = "{to: sick, probability: 1, cost: 100 * (log(onset) > 2) + 5 * (time + 1)}"
    found = people(ONSET + f"transitions: {{one: {{m: {move}}}}}", patients=50)
    assert found.cost.to_numpy() == approx(100 * (np.log(found.onset) > 2) + 5)


def test_matrix_that_is_converted_can_read_the_time_in_a_level():
    model = """
time: {cycle: 1 month, cycles: 24}
transitions:
  one: {m: {matrix: {holds: rates, values: {well: {sick: 2}, sick: {dead: 4 if cycles_in(sick) > 3 else 0.1}}}}}
"""
    assert Run(model, "individual").life_years == approx(Run(model).life_years, abs=0.015)


def test_risk_score_can_read_more_combinations_of_levels_than_memory_could_hold():
    states = "".join(f", s{i}: {{levels: [n{i}, y{i}], start: {{y{i}: 0.5, n{i}: rest}}}}" for i in range(40))
    score = " + ".join(f"0.1 * y{i}" for i in range(40))
    model = (
        f"time: {{cycle: 1 year, cycles: 20}}\nstates: {{health: {{levels: [well, dead], dead: dead}}{states}}}\n"
        f"transitions: {{one: {{death: {{to: dead, rate: 0.005 * exp({score})}}}}}}"
    )
    factors = np.arange(41)
    expected = stats.binom(40, 0.5).pmf(factors) @ np.exp(-0.1 * np.exp(0.1 * factors))
    assert Run(model, "individual").shares("well")[-1] == approx(expected, abs=0.012)


def test_yearly_cycles_are_skipped_where_events_are_rare():
    assert skips("hip-replacement") and not skips("sick-sicker")


def test_life_table_at_a_continuous_age_gives_the_survival_of_its_rows():
    """Ages are spread evenly over one year, so a share u of the ten years' first and last rows is met."""
    rates = 0.01 * 1.3 ** np.arange(12)
    model = DAYS % "{family: uniform, low: 60, high: 61}" + (
        f"tables: {{risk: {{by: [age], keys: {[*range(60, 72)]}, values: {rates.tolist()}}}}}\n"
        "transitions: {one: {death: {to: dead, rate: risk}}}"
    )
    u = np.linspace(0, 1, 2001)
    expected = np.exp(-(1 - u) * rates[0] - rates[1:10].sum() - u * rates[10]).mean()
    assert skips(load(model)) and 1 - Run(model, "individual").shares("dead")[-1] == approx(expected, abs=0.005)


@pytest.mark.parametrize("cycle", ["1 day", "1 year"])
def test_age_past_the_end_of_a_table_is_an_error_only_for_those_who_read_it(cycle):
    model = DAYS.replace("1 day", cycle) % "{family: uniform, low: 60, high: 61}" + (
        "tables: {risk: {by: [age], values: {60: 0.1, 63: 0.2}}}\ntransitions: {one: {death: {to: dead, rate: %s}}}"
    )
    with pytest.raises(InputError, match=r"age 66\.\d* is outside the table 'risk'"):
        Run(model % "risk", "individual", patients=500)
    within = Run(model % "risk if age < 65 else 0", "individual", patients=500).life_years
    assert within == approx(Run(model % "0.1 * (age < 65) * (1 + (age >= 63))", "individual", patients=500).life_years)


@pytest.mark.parametrize("seed", [1, 4, *MODELS[12:]])
def test_variables_that_are_kept_loose_give_the_same_lives(seed, monkeypatch, few_cycles_are_enough):
    monkeypatch.setattr(chart, "_QUICKLY_CHARTED", 0)
    monkeypatch.setattr(chart, "_FEW_COMBINATIONS", seed % 2)
    model = microsim.load(spells.with_comorbidities(seed, 30))
    options = {"solver": "individual", "patients": 1500, "individuals": True}
    if seed < 12:
        assert "joints" in {x.payload.name for x in event_code(model).chart.loose}
        monkeypatch.delattr(EventEngine, "_run_stepwise")
    assert_same_cycle_by_cycle(model, monkeypatch, **options)


def event_code(model):
    with started("run", model, {"solver": "individual"}, "") as job:
        return job.simulator(EVERYTHING).runs.codes[-1]


def test_twelve_independent_conditions_each_follow_their_own_rate():
    states = "".join(f"s{i}: {{levels: [no_{i}, has_{i}]}}, " for i in range(12))
    steps = "".join(f"t{i}: {{m{i}: {{from: no_{i}, to: has_{i}, rate: {0.01 * (i + 1)}}}}}, " for i in range(12))
    model = DAYS % 60 + f"states: {{{states}}}\ntransitions: {{{steps}}}"
    run = Run(model, "individual")
    assert skips(load(model))
    assert [run.shares(f"has_{i}")[-1] for i in range(12)] == approx(1 - np.exp(-0.1 * np.arange(1, 13)), abs=0.006)


def test_counts_of_several_tasks_give_the_series_and_trace_of_going_cycle_by_cycle(monkeypatch, few_cycles_are_enough):
    monkeypatch.setattr(sampled, "CHUNK", sampled.BLOCK)
    model = microsim.load(spells.drawn(1, 30))
    assert skips(model)
    assert_same_cycle_by_cycle(model, monkeypatch, solver="individual", patients=30_001)


@pytest.mark.parametrize("seed", MODELS[::12])
def test_bands_agree_with_the_reference(seed, few_cycles_are_enough):
    assert disagreements(spells.banded(seed, 5), "continuous") == []


@pytest.mark.parametrize("seed", MODELS[1::4])
def test_every_figure_agrees_with_the_reference(seed, few_cycles_are_enough):
    assert disagreements(spells.drawn(seed, 7), "closed", ["individual"]) == []


DAYS = "time: {cycle: 1 day, horizon: 10 years}\ncohort: {size: 100000, age: %s}\n"


def test_competing_rates_that_are_each_certain_within_a_cycle_share_in_proportion():
    run = Run(
        DAYS % 60
        + "transitions: {one: {a: {from: well, to: sick, rate: 1e6}, b: {from: well, to: dead, rate: 3e6 + time}}}",
        "individual",
    )
    assert run.shares("sick")[1] == approx(0.25, abs=0.006)


def test_thresholds_drawn_one_after_another_give_a_poisson_count():
    model = DAYS % 60 + "transitions: {one: {fall: {from: well, to: well, rate: 0.3, cost: 1}}}"
    falls = Run(model, "individual", individuals=True).results.individuals.cost.round().value_counts()
    expected = stats.binom(3653, 1 - exp(-0.3 / 365.25)).pmf(range(10)) * 100_000
    assert (((falls[range(10)] - expected) ** 2 / expected).sum()) < stats.chi2(10).isf(1e-4)


def test_gompertz_hazard_by_continuous_age_is_a_factor_times_a_table():
    model = (
        DAYS % "{family: uniform, low: 60, high: 90}"
        + "transitions: {one: {death: {to: dead, rate: exp(-10 + 0.1 * age)}}}"
    )
    ages = np.linspace(60, 90, 3001)
    expected = np.exp(-np.exp(-10 + 0.1 * ages) * np.expm1(1) / 0.1).mean()
    assert skips(load(model)) and 1 - Run(model, "individual").shares("dead")[-1] == approx(expected, abs=0.006)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (
            "transitions: {one: {m: {from: well, to: sick, rate: 0.5 - time / 10}}}",
            r"rate of 'm' is -0\.00.*cycle 1827",
        ),
        (
            "transitions: {one: {m: {to: sick, rate: 1}}}\ncosts: {c: {sick: log(2 - time)}}",
            r"cost 'c'.*level sick.*cycle 731",
        ),
        ("transitions: {one: {m: {to: sick, rate: 1, cost: 1 / (age > 61)}}}", "cost of 'm' is inf"),
    ],
)
def test_impossible_number_is_named_if_someone_meets_it(keys, words):
    with pytest.raises(InputError, match=words):
        Run(DAYS % 60 + keys, "individual", patients=2000)


def test_impossible_number_that_no_one_meets_is_no_error():
    keys = (
        "transitions: {one: {m: {to: dead, rate: 1e6 if time > 1 and time < 2 else 3 - time}}}\ncosts: {c: sqrt(3 - "
        "time)}"
    )
    assert Run(DAYS % 60 + keys, "individual", patients=500).life_years < 1


PAIRED = """
time: {cycle: 1 week, horizon: 30 years}
parameters: {ratio: {value: 1, range: [0.9, 1.1]}}
transitions: {one: {death: {to: dead, rate: 0.2 * ratio}}}
utility: 1
willingness_to_pay: 1
strategies: {A: {}, B: {set: {ratio: 0.9}}}
"""


def test_lower_hazard_lengthens_every_life_in_proportion():
    lives = (
        microsim.run(load(PAIRED), individuals=True).individuals.pivot(index="person", columns="strategy").life_years
    )
    assert lives.B.to_numpy() == approx(np.minimum(lives.A / 0.9, lives.B.max()), abs=0.03)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (
            "attributes: {x: {start: 0, update: {every: 1 day, to: x + normal()}}}\ncosts: {c: x}",
            r"model.yaml:3: .*'x' changes",
        ),
        ("transitions: {one: {m: {to: dead, rate: count(well) / 1e6}}}", "people interact"),
        (
            "transitions: {one: {m: {to: dead, rate: 0.1}}}\ncosts: {c: (age + years_in(well)) ** 0.5}",
            r"model.yaml:4: .*time in a level",
        ),
        ("transitions: {one: {m: {to: {well: sick, sick: well}, probability: 0.3}}}", "too often"),
    ],
)
def test_check_says_what_keeps_a_model_from_skipping(keys, words):
    (note, *_) = microsim.speed_notes(load((DAYS % "60, population: 1000") + keys))
    assert re.search(words, note) and "cycle by cycle" in note


def test_results_do_not_depend_on_threads_and_a_story_tells_the_same_life(few_cycles_are_enough):
    model = microsim.load(spells.drawn(1, 120)).with_changes({"solver": "individual"})
    one, two = (microsim.run(model, patients=260_000, threads=threads) for threads in (1, 2))
    assert skips(model) and all(one[name].equals(two[name]) for name in one)
    lived = microsim.run(load(PAIRED), patients=5, individuals=True).individuals.query("person == 3").life_years
    story = microsim.story(load(PAIRED), person=3).story
    assert ((story[story.event == "death"].cycle + 1) * 7 / 365.25).tolist() == approx(lived.tolist())


def test_test_that_changes_nothing_changes_no_life_even_if_it_cannot_be_skipped():
    idle = """
attributes: {score: {start: normal(), update: {every: 4 weeks, to: score + normal()}}}
tests: {look: {positive: score > 1}}
pathways: {p: {every: 8 weeks, start: look}}
"""
    plain = Run(PAIRED, "individual", patients=2000).life_years
    assert Run(
        PAIRED.replace("B: {set", "B: {pathways: p, set") + idle, "individual", patients=2000
    ).life_years == approx(plain)

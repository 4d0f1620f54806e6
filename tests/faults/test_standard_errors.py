import numpy as np
import pytest
from pytest import approx

import microsim
from tests.faults.reading import warns


def test_first_cases_that_are_a_fraction_of_a_simulated_person_are_warned_of(fault):
    results = microsim.run(fault(5), cycles=10)
    assert warns(results, "Only 0.2 simulated people start in 'i'", "counts")


def test_a_gain_that_rests_on_few_events_or_none_is_always_warned_of(fault):
    runs = [microsim.run(fault(18), seed=seed, patients=10_000) for seed in range(12)]
    none = [results.summary.incremental_qalys[1] == 0 for results in runs]
    assert 0 < sum(none) < len(runs)
    for results, had_none in zip(runs, none, strict=True):
        assert warns(results, "QALYs", "'B'", "none of them had" if had_none else "a handful")


def test_a_common_event_draws_no_warning_and_nor_does_a_difference_that_cannot_vary(fault):
    assert microsim.run(fault(18, transitions={"s": {"onset": {"rate": 0.05}}})).notes == []
    assert microsim.run(fault(18, treatments={"d": {"effects": None, "cost": None, "start_cost": 9}})).notes == []


@pytest.mark.parametrize(("rate", "words"), [(1e-9, "No one simulated had"), (5e-6, "Fewer than about 10")])
def test_an_outcome_that_rests_on_few_events_or_none_is_warned_of(fault, rate, words):
    model = fault(18, transitions={"s": {"onset": {"rate": rate}}}, outcomes={"cases": {"events": "onset"}})
    assert warns(microsim.run(model), words, "'cases' under 'A'")


def test_an_outcome_that_cannot_happen_under_a_strategy_draws_no_warning(fault):
    model = fault(18, transitions={"s": {"onset": {"rate": 0.05, "when": "d"}}}, outcomes={"ill": {"years": "sick"}})
    assert microsim.run(model).notes == []


def test_intervals_from_five_replicates_hold_the_truth_95_times_in_100(fault):
    model = fault(24)
    runs = [microsim.run(model, seed=seed) for seed in range(300)]
    assert warns(runs[0], "5 replicates", "2.78")
    rows = [results.outcomes.set_index("outcome").loc["infections"] for results in runs]
    assert np.mean([row.low <= 159.84 <= row.high for row in rows]) == approx(0.95, abs=0.035)


@pytest.mark.parametrize("options", [{"patients": 2000}, {"solver": "counts", "replicates": 12}])
def test_the_errors_of_a_peak_a_range_a_sum_and_a_share_match_their_spread_between_seeds(fault, options):
    outcomes = {"ill": {"level": "sick"}, "share": {"value": "sick"}}
    outcomes |= {kind: {kind: "ill", "until": "6 years"} for kind in ("peak", "range", "cumulative")}
    model = fault(18, transitions={"s": {"onset": {"rate": 0.1}}}, outcomes=outcomes, cohort={"population": 500})
    model = model.with_changes({"time": {"cycles": 8}, "strategies": {"B": None}})
    tables = [microsim.run(model, seed=seed, **options).outcomes.set_index("outcome") for seed in range(50)]
    for name in ("peak", "range", "cumulative", "share"):
        spread = np.std([table.value[name] for table in tables], ddof=1)
        assert spread / np.mean([table.se[name] for table in tables]) == approx(1, abs=0.3), name

import numpy as np
import pandas as pd
import pytest

import microsim
from microsim.solvers.individual import sampled

RUNS = [
    ("nafld", {"patients": 100_001}),
    ("hcv-transmission", {"solver": "individual", "patients": 3000}),
    ("two-stage-disease", {"solver": "counts", "replicates": 9}),
]


@pytest.mark.parametrize(("model", "options"), RUNS)
def test_results_are_bit_identical_for_any_number_of_threads(model, options):
    one, three = (microsim.run(model, threads=threads, **options) for threads in (1, 3))
    for name in one:
        pd.testing.assert_frame_equal(one[name], three[name], check_exact=True)


@pytest.mark.parametrize(
    "analysis", [microsim.tornado, lambda *model, **options: microsim.psa(*model, draws=70, **options)]
)
def test_analyses_are_bit_identical_for_any_number_of_threads(analysis):
    one, three = (analysis("screening", patients=3000, threads=threads) for threads in (1, 3))
    for name in one:
        pd.testing.assert_frame_equal(one[name], three[name], check_exact=True)


def lives(model, **options):
    table = microsim.run(model, individuals=True, **options).individuals
    return table.sort_values(["strategy", "person"], ignore_index=True)


def test_a_life_does_not_depend_on_blocks_or_on_how_many_others_there_are(monkeypatch):
    many = lives("nafld", patients=9000)
    monkeypatch.setattr(sampled, "BLOCK", 37)
    few = lives("nafld", patients=500)
    pd.testing.assert_frame_equal(few, many.query("person < 500").reset_index(drop=True), check_exact=True)


def test_adding_a_test_that_changes_nothing_changes_no_ones_life():
    model = microsim.load("screening")
    idle = model.with_changes(
        {
            "tests": {"idle": {"detects": "early", "sensitivity": 0.5, "specificity": 0.5}},
            "pathways": {"idle": {"every": "1 year", "uptake": 0.5, "start": "idle"}},
            "strategies": {"Screening": {"pathways": ["idle", "two_step"]}},
        }
    )
    pd.testing.assert_frame_equal(lives(model, patients=3000), lives(idle, patients=3000), check_exact=True)


def test_a_change_to_one_move_leaves_the_deaths_of_that_step_paired():
    model = microsim.load("sick-sicker").with_changes(
        {"treatments": {"drug": {"effects": {"onset": {"risk_ratio": 0.8}}}}}
    )
    years = lives(model, patients=20_000, cycles=2).pivot(index="person", columns="strategy", values="life_years")
    assert (years < 2).any().all()
    assert (years["Treatment"] == years["No treatment"]).all()


def test_the_tornados_short_cuts_give_what_separate_runs_give():
    options = {"patients": 6000, "cycles": 25}
    model = microsim.load("nafld")
    table = microsim.tornado(model, **options).tornado.set_index("parameter")
    kinds = ["cost_f4", "utility_mild", "cost_vcte", "p_f4_dcc", "progression_factor", "mre_specificity", "prevalence"]
    for name in [*kinds, "semaglutide_resolution", "p_chance_detection"]:
        separate = microsim.run(model, set={name: table.loc[name, "high"]}, **options).summary.iloc[1]
        found = table.loc[name, ["incremental_cost_high", "incremental_qalys_high"]].to_numpy(float)
        np.testing.assert_allclose(found, [separate["incremental_cost"], separate["incremental_qalys"]], rtol=1e-9)


def test_the_tornado_names_an_impossible_end():
    model = microsim.load("sick-sicker").with_changes({"parameters": {"p_recovery": {"range": [0.4, 0.95]}}})
    with pytest.raises(microsim.InputError, match=r"total 1\.0699.*level sick.*p_recovery = 0\.95"):
        microsim.tornado(model, patients=2000)

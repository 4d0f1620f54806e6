"""Whatever is accepted takes effect: a key, a column or an option that cannot act draws a warning."""

import pandas as pd
import pytest

import microsim

MODEL = {
    "name": "One risk",
    "solver": "cohort",
    "time": {"cycle": "1 year", "cycles": 3},
    "willingness_to_pay": 1000,
    "parameters": {"risk": {"value": 0.1, "range": [0.05, 0.15], "distribution": "beta"}, "price": 10},
    "cohort": {"age": 50},
    "states": {
        "sex": {"levels": ["female", "male"], "start": {"female": 0.5, "male": 0.5}},
        "life": {"levels": ["alive", "dead"], "dead": "dead"},
    },
    "transitions": {"course": {"death": {"to": "dead", "rate": "risk"}}},
    "costs": {"care": "price"},
    "utility": 1,
    "strategies": {"Usual": {}, "New": {"set": {"risk": "risk / 2"}}},
}
FILES = {
    "long.csv": "age,value\n50,1\n60,2\n",
    "wide.csv": "age,female,male\n50,1,2\n60,2,3\n",
    "life.csv": "age,qx\n" + "".join(f"{age},{0.001 * 1.06**age:.5f}\n" for age in range(101)),
    "sample.csv": "risk\n0.1\n0.12\n",
    "sheet.csv": "parameter,value\nprice,20\n",
    "notes.csv": "parameter,value,spread\nprice,20,3\n",
    "series.csv": "place,time,dead\nnorth,1,0.1\nsouth,1,0.2\n",
    "targets.csv": "place,target,value,at\nnorth,dead,0.1,1 year\nsouth,dead,0.2,1 year\n",
    "twice.csv": "target,value,at,time\ndead,0.1,1 year,2\n",
}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    pd.read_csv("long.csv").to_parquet("long.parquet")
    pd.read_csv("long.csv").to_excel("long.xlsx", index=False)


def changed(changes):
    return microsim.load(MODEL).with_changes(changes)


def told(results, words):
    return any(words in note for note in results.notes)


def table(**keys):
    return {"tables": {"fees": {"by": ["age"], **keys}}, "costs": {"fees": "fees"}}


def rationed(**keys):
    move = {"from": "female", "to": "male", "cost": 5, "budget": "fund"} | keys
    budgets = {"fund": {"per_year": 12, "whole": True}}
    return {"cohort": {"population": 100}, "budgets": budgets, "transitions": {"care": {"change": move}}}


@pytest.mark.parametrize(
    "changes",
    [
        {},
        table(keys=[50, 60], values=[1, 2]),
        table(file="long.csv", column="value", columns={"age": "age"}),
        table(file="life.csv", life_table=True, holds="probability"),
        rationed(priority=["age > 50", "female"]),
        {"parameter_file": "sheet.csv", "set": {"risk": 0.2}},
        {"samples": {"fits": {"file": "sample.csv"}}, "strategies": {"New": {"set": None}}},
        {"strategies": {"Usual": {"set": {"risk": 0.2}}}},
    ],
)
def test_keys_that_act_draw_no_warning(changes):
    assert microsim.run(changed(changes)).notes == []


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (table(keys=[1, 2], values={50: 1, 60: 2}), "'keys' in 'fees' has no effect"),
        (table(keys=[1, 2], file="long.csv"), "'keys' in 'fees' has no effect"),
        (table(file="long.csv", holds="rate"), "'holds' in 'fees' has no effect"),
        (table(file="long.csv", sex="male"), "'sex' in 'fees' has no effect"),
        (table(file="long.csv", columns={"year": "age"}), "'year' under 'columns' has no effect"),
        (table(file="wide.csv", by=["sex", "age"], column="male"), "'column' in 'fees' has no effect"),
        (table(file="life.csv", life_table=True, columns={"age": "x"}), "'columns' in 'fees' has no effect"),
        (table(file="life.csv", life_table=True, daily={"smooth": 3}), "'daily' in 'fees' has no effect"),
        (table(file="long.parquet", header_row=2), "`header_row:` has no effect on parquet"),
        (table(file="long.xlsx", delimiter=";"), "`delimiter:` has no effect on a workbook"),
        ({"samples": {"fits": {"file": "sample.csv", "values": {"price": [1]}}}}, "'values' in 'fits' has no effect"),
        ({"samples": {"fits": {"values": {"price": [1]}, "where": {"a": 1}}}}, "'where' in 'fits' has no effect"),
        ({"parameter_file": "sheet.csv", "set": {"price": 5}}, "'set' has no effect on 'price'"),
        ({"parameter_file": "notes.csv"}, "these columns are not used: spread."),
        ({"cohort": {"replicates": 5}}, "'replicates' under 'cohort' has no effect"),
        (rationed(cost="5 + female"), "'whole' in 'fund' has no effect"),
        (rationed(priority=["female", "female"]), "the priority 'female' of 'change' has no effect"),
        (
            {"strategies": {"Usual": {"set": {"risk": 0.1}}, "New": {"set": {"risk": 0.2}}}},
            "no result follows the 'range' and 'distribution' of 'risk'",
        ),
        (
            {"parameters": {"spare": 1}, "optimization": {"decisions": {"spare": {"bounds": [0, 1]}}}},
            "the decision 'spare' has no effect",
        ),
    ],
)
def test_a_key_or_a_column_that_cannot_act_draws_a_warning(changes, words):
    assert told(microsim.run(changed(changes)), words)


@pytest.mark.parametrize(
    "vary",
    [
        lambda model, name: microsim.sweep(model, {name: [1, 2]}),
        lambda model, name: microsim.threshold(model, name, between=(1, 2)),
        lambda model, name: microsim.two_way(model, "risk", name, y_range=(1, 2), points=2),
    ],
)
def test_varying_what_reaches_no_result_draws_a_warning(vary):
    own = {"Usual": {"set": {"price": 1}}, "New": {"set": {"price": 2}}}
    model = changed({"parameters": {"spare": 1, "worth": 1}, "willingness_to_pay": "worth", "strategies": own})
    assert told(vary(model, "spare"), "Varying 'spare' has no effect, since nothing that is run reads it")
    assert told(vary(model, "price"), "Varying 'price' has no effect, since every strategy sets it")
    assert not told(vary(model, "worth"), "Varying")


def calibrated(target, calibration={}, **options):
    section = {"parameters": {"risk": [0.01, 0.5]}, "targets": {"dead": target}, "starts": 1} | calibration
    return microsim.calibrate(changed({"parameters": {"spare": 1}, "calibration": section}), fits=2, **options)


ONE, SERIES = {"value": 0.2}, {"values": {"1 year": 0.1, "2 years": 0.2}}


@pytest.mark.parametrize(
    ("target", "key"),
    [
        (SERIES | {"at": "1 year"}, "at"),
        (SERIES | {"until": "3 years"}, "until"),
        (SERIES | {"daily": {"smooth": 3}}, "daily"),
        (SERIES | {"column": "dead"}, "column"),
        (SERIES | {"where": {"place": "north"}}, "where"),
        (ONE | {"interval": [0.1, 0.3], "floor": 1}, "floor"),
        (ONE | {"per_cycle": True}, "per_cycle"),
        (ONE | {"from": "1 year"}, "from"),
        (ONE | {"until": "1 year"}, "until"),
    ],
)
def test_a_targets_key_that_cannot_act_draws_a_warning(target, key):
    assert told(calibrated(target), f"'{key}' in 'dead' has no effect")


@pytest.mark.parametrize(
    ("calibration", "options", "words"),
    [
        ({}, {"until": "1 year"}, "--until has no effect"),
        ({}, {"where": {"place": "north"}}, "--where has no effect"),
        ({"smoothing": 1}, {}, "'smoothing' has no effect"),
        ({"parameters": {"risk": [0.01, 0.5], "spare": [0, 2]}}, {}, "fitting 'spare' has no effect"),
        ({"target_file": "targets.csv"}, {}, "these columns are not used: place."),
        ({"target_file": "twice.csv"}, {}, "a row's time has no effect"),
        ({"target_file": {"sheet": "first"}}, {}, "'target_file' has no effect"),
    ],
)
def test_what_a_calibration_cannot_use_draws_a_warning(calibration, options, words):
    assert told(calibrated(ONE, calibration, **options), words)


def test_a_calibration_whose_keys_act_is_not_told_otherwise():
    assert not told(calibrated(SERIES | {"from": "1 year", "until": "2 years", "floor": 0.15}), "no effect")


def test_picking_rows_takes_no_target_away():
    beside = calibrated({"value": 0.3}, {"target_file": "targets.csv"}, where={"place": "south"})
    assert list(beside.fit["observed"]) == [0.3, 0.2]
    assert list(calibrated({"file": "series.csv"}, where={"place": "south"}).fit["observed"]) == [0.2]


@pytest.mark.parametrize(
    ("options", "idle"),
    [
        ({}, []),
        ({"years": 5, "discount": 0}, ["--years", "--discount"]),
        ({"years": 5, "discount": 0, "people_per_year": 10}, []),
        ({"trial_outcome": "count", "trial_sizes": [10], "seed": 2}, ["--trial-outcome", "--trial-sizes", "--seed"]),
        ({"trial": ["risk"], "trial_sd": 1, "trial_sizes": [10]}, ["--trial-sd"]),
        ({"trial": ["risk"], "trial_sd": 1, "trial_sizes": [10], "trial_outcome": "normal"}, []),
        ({"reading": {"decimal": ",", "sheet": None}}, ["--decimal"]),
    ],
)
def test_cea_names_the_options_that_cannot_act(options, idle):
    psa = microsim.psa(MODEL, draws=30)
    frame = psa.psa[["draw", "strategy", "cost", "qalys"]]
    for source, more in ((psa, {}), (frame, {"parameters": psa.draws, "wtp": [1000]})):
        notes = microsim.cea(source, **options, **more).notes
        assert [note.split()[0] for note in notes if "no effect" in note] == idle


def test_a_budget_for_more_years_than_are_run_says_so():
    assert told(microsim.budget(MODEL, years=4), "--years asks for 4, but the run ends after 3")
    assert microsim.budget(MODEL, years=3).notes == []


def test_a_listing_says_that_it_is_not_written(tmp_path):
    assert microsim.kernel_listing(MODEL, out="listing").startswith("Warning: 'out' has no effect")
    assert not (tmp_path / "listing").exists()

import json

import pandas as pd
import pytest
from typer.testing import CliRunner

import microsim
from microsim.cli import analyses as _commands  # noqa: F401
from microsim.cli.options import app


def size(results, name="patients"):
    return int(results._findings.settings[name].replace(",", ""))


def error(results):
    return results.summary["incremental_net_benefit_se"].max()


def assert_same(one, other):
    assert list(one) == list(other)
    for name in one:
        pd.testing.assert_frame_equal(one[name], other[name], check_exact=True)


def coin(chance, **changes):
    """One cycle, in which the second strategy risks 1,000 of net benefit: a variance of 1,000² p (1 - p)."""
    model = {
        "name": "Coin",
        "time": {"cycle": "1 year", "cycles": 1},
        "willingness_to_pay": 1000,
        "parameters": {"p": 0},
        "cohort": {"size": 100, "age": 50},
        "states": {"health": {"levels": ["well", "hurt"]}},
        "transitions": {
            "course": {"harm": {"from": "well", "to": "hurt", "probability": "p", "cost": 500, "qaly_loss": 0.5}}
        },
        "utility": 1,
        "strategies": {"Safe": {}, "Risky": {"set": {"p": chance}}},
    }
    return {key: value for key, value in (model | changes).items() if value is not None}


def test_the_size_is_a_little_over_what_the_variance_calls_for():
    results = microsim.run(coin(0.5), precision=2)
    assert error(results) < 2 and 500**2 / 2**2 < size(results) < 1.2 * 500**2 / 2**2


def test_the_result_is_a_plain_run_of_that_size_on_any_threads_and_when_repeated(toy, tmp_path):
    results = microsim.run(toy, precision=2, threads=2, out=tmp_path, report=False)
    assert error(results) < 2 and size(results) > 10_000
    assert json.loads((tmp_path / "run.json").read_text())["options"]["patients"] == size(results)
    assert_same(results, microsim.run(toy, patients=size(results)))
    assert_same(results, microsim.run(toy, precision=2, threads=1))
    assert_same(results, microsim.repeat(tmp_path))


def test_a_pilot_with_hardly_any_events_is_not_believed():
    results = microsim.run(coin(5e-5), precision=1)
    assert size(results) == 1_000_000 and not any("--precision" in note for note in results.notes)


def test_an_event_that_is_never_seen_is_warned_of():
    assert any("may not truly be met" in note for note in microsim.run(coin(1e-12), precision=1).notes)


def test_strategies_that_cannot_differ_need_only_the_pilot():
    assert size(microsim.run(coin(0), precision=1)) == 10_000


def test_patients_given_too_are_the_least_that_are_run():
    results = microsim.run(coin(0.5), precision=100, patients=25_000)
    assert size(results) == 25_000 and any("only the least" in note for note in results.notes)


def test_counts_get_more_replicates():
    model = coin(0.5, cohort={"population": 100, "age": 50})
    results = microsim.run(model, precision=500, solver="counts")
    assert error(results) < 500 and size(results, "replicates") > 30
    assert_same(results, microsim.run(model, solver="counts", replicates=size(results, "replicates")))


def test_people_who_interact_get_more_replicates_and_keep_their_number():
    harm = {"from": "well", "to": "hurt", "probability": "p * share(well)", "cost": 500, "qaly_loss": 0.5}
    results = microsim.run(coin(0.5, transitions={"course": {"harm": harm}}), precision=5)
    assert error(results) < 5 and size(results) == 100 and size(results, "replicates") > 30


@pytest.mark.parametrize(("precision", "said"), [(1, "It is not met"), (1000, "It is met")])
def test_related_people_from_a_file_are_each_run_once(precision, said, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pd.DataFrame({"person": range(200), "age": 50}).to_csv("people.csv", index=False)
    pd.DataFrame({"person": [0, 1], "relative": [1, 0]}).to_csv("relatives.csv", index=False)
    patients = {"file": "people.csv", "relatives": "relatives.csv", "columns": {"age": "age"}}
    results = microsim.run(coin(0.5, cohort={"patients": patients}), precision=precision)
    assert size(results) == 200 and any(said in note for note in results.notes)


def test_an_exact_solver_warns_that_it_has_no_noise(exact):
    assert any("--precision has no effect" in note for note in microsim.run(exact, precision=1).notes)


@pytest.mark.parametrize(
    ("changes", "precision", "message"),
    [
        *(({}, each, "above 0") for each in (0, -1, float("nan"), float("inf"), "5", True)),
        ({"willingness_to_pay": None}, 1, "no 'willingness_to_pay'"),
        ({"utility": None}, 1, "no 'utility'"),
        ({"strategies": {"Safe": {}}}, 1, "only one strategy"),
        ({}, 0.001, r"needs about 2.5e\+11 patients"),
        ({}, 1e-300, "the limit is 2,000,000,000"),
    ],
)
def test_what_cannot_be_met_is_refused(changes, precision, message):
    with pytest.raises(microsim.InputError, match=message):
        microsim.run(coin(0.5, **changes), precision=precision)


def test_the_command_line_reports_the_size(toy_file, tmp_path):
    words = ["run", str(toy_file), "--precision", "100", "--no-report", "--out", str(tmp_path)]
    output = CliRunner().invoke(app, words).output
    assert "patients: 10,000" in output and "precision: 100" in output

"""Folders and checkpoints of release 0.1.0, under random numbers that are surely not the ones that it used."""

import json
import shutil

import pandas as pd
import pytest

import microsim
from microsim.analyses.common.agreement import allowed_errors
from microsim.analyses.probabilistic import batches
from microsim.analyses.probabilistic.checkpoints import Store
from microsim.solvers.interface import Settings
from microsim.solvers.simulation import Simulation

STORED_PSA = {"patients": 500, "seed": 7, "wtp": [1000], "report": False, "out": "folders/psa-individual"}


@pytest.fixture(autouse=True)
def in_release(toy_file, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(toy_file.parents[1], tmp_path / "release"))


@pytest.fixture
def change_noise(monkeypatch):
    key = Settings.key
    return lambda by=1: monkeypatch.setattr(
        Settings, "key", lambda self, stream, replicate=0: key(self, stream + by * 10**7, replicate)
    )


@pytest.fixture
def change_costs(monkeypatch):
    cost = Simulation.cost
    return lambda factor: monkeypatch.setattr(Simulation, "cost", lambda *given: cost(*given) * factor)


def as_older(folder):
    record = json.loads((folder / "run.json").read_text("utf-8"))
    record["versions"]["microsim"] = "0.1.0"
    (folder / "run.json").write_text(json.dumps(record), "utf-8")
    return folder


def test_the_limit_grows_with_the_number_of_comparisons():
    assert [allowed_errors(1), allowed_errors(100), allowed_errors(1, 4)] == pytest.approx([3.29, 4.42, 8.61], abs=0.01)


@pytest.mark.parametrize("folder", ["run", "toy-run", "psa-individual"])
def test_other_noise_agrees_within_the_errors(folder, change_noise):
    for by in range(1, 6):
        change_noise(by)
        note = microsim.repeat(f"folders/{folder}").notes[-1]
        assert "from microsim 0.1.0" in note and "other noise" in note and "agree within their errors" in note


@pytest.mark.parametrize("folder", ["psa-cohort", "tornado", "scenarios"])
def test_an_exact_solver_is_not_said_to_have_noise(folder):
    note = microsim.repeat(f"folders/{folder}").notes[-1]
    assert "The results agree" in note and "noise" not in note


@pytest.mark.parametrize(("folder", "factor"), [("toy-run", 1.2), ("psa-individual", 1.03), ("scenarios", 1.0001)])
def test_a_changed_result_is_named(folder, factor, change_noise, change_costs):
    change_noise()
    change_costs(factor)
    note = microsim.repeat(f"folders/{folder}").notes[-1]
    assert "do not agree" in note and "which was" in note


@pytest.mark.parametrize(
    ("command", "arguments", "said"),
    [
        ("scenarios", {}, "agree within their errors"),
        ("subgroups", {"by": ["sex"]}, "agree within their errors"),
        ("run", {"solver": "counts", "replicates": 3}, "agree within their errors"),
        ("run", {"solver": "counts", "replicates": 1}, "is not known"),
        ("tornado", {}, "no standard errors to judge that by: tornado"),
        ("budget", {}, "is not known"),
        ("sweep", {"over": {"price": [10, 20]}}, "is not known"),
    ],
)
def test_each_command_is_judged_or_says_that_it_cannot_be(command, arguments, said, toy, tmp_path, change_noise):
    toy = toy.with_changes({"cohort": {"population": 2000}}) if "solver" in arguments else toy
    getattr(microsim, command)(toy, **arguments, out=tmp_path / "old", report=False)
    change_noise()
    assert said in microsim.repeat(as_older(tmp_path / "old")).notes[-1]


def test_the_verdict_is_saved_and_reported(tmp_path):
    note = microsim.repeat("folders/run", out=tmp_path / "new").notes[-1]
    saved = microsim.open_results(tmp_path / "new")
    assert note in saved.notes and len(saved.individuals)
    assert "from microsim 0.1.0" in (tmp_path / "new" / "report.html").read_text("utf-8")


def test_a_record_without_its_tables_is_still_repeated(tmp_path):
    (tmp_path / "release/folders/toy-run/summary.parquet").unlink()
    assert "were not compared" in microsim.repeat("folders/toy-run").notes[-1]


def test_a_checkpoint_keeps_its_draws(change_noise):
    before = pd.read_parquet("folders/psa-individual/psa.parquet")
    change_noise()
    results = microsim.psa("models/toy.yaml", draws=70, **STORED_PSA)
    assert results.psa["cost"].head(100).tolist() == before["cost"].tolist()
    assert any("50 draws are kept from microsim 0.1.0" in note for note in results.notes)


def test_a_checkpoint_that_disagrees_is_told_of_and_left_whole(tmp_path, change_noise, change_costs, capsys):
    files = {path: path.read_bytes() for path in tmp_path.rglob("*.batch")}
    change_noise()
    change_costs(1.05)
    results = microsim.psa("models/toy.yaml", draws=70, **STORED_PSA)
    assert any("do not agree" in note for note in results.notes) and "do not agree" in capsys.readouterr().err
    assert all(path.read_bytes() == content for path, content in files.items())


def save_as_older(monkeypatch, model, **options):
    of = Store.of
    with monkeypatch.context() as patch:
        patch.setattr(Store, "of", lambda job, sampling, release=None: of(job, sampling, "0.1.0"))
        return microsim.psa(model, **options)


@pytest.mark.parametrize("replicates", [1, 2])
def test_few_replicates_lose_no_checkpoint(replicates, toy, monkeypatch, change_noise):
    options = {"solver": "counts", "replicates": replicates, "draws": 20, "out": "few", "report": False}
    toy = toy.with_changes({"cohort": {"population": 2000}})
    before = save_as_older(monkeypatch, toy, **options)
    change_noise()
    assert microsim.psa(toy, **options).psa["cost"].tolist() == before.psa["cost"].tolist()


def test_draws_that_were_refused_are_not_taken_up_after_an_interruption(exact, monkeypatch):
    simulate, options = batches.simulate, {"out": "stopped", "report": False}
    with monkeypatch.context() as patch:
        patch.setattr(batches, "simulate", lambda *given: (x | {"cost": x["cost"] * 2} for x in simulate(*given)))
        save_as_older(monkeypatch, exact, draws=100, **options)
    save_as_older(monkeypatch, exact, draws=200, **options)  # Only the first batch is wrong.
    microsim.psa(exact, draws=100, **options)
    assert any("do not agree" in note for note in microsim.psa(exact, draws=200, **options).notes)

"""Model files, results folders and checkpoints from a release open, whole, in every later one.

They open unchanged or through tested migrations. Format version 1 is 7c0d537.
"""

import json
import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from ruamel.yaml import YAML

import microsim
from tests.promises import surface
from tests.promises.recorded import RELEASES, for_each, lost
from tests.reference.interpreter import interpret

pytestmark = pytest.mark.usefixtures("in_release")
every_release = pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)

NOISE = 5 * 2**0.5  # Five standard errors of the difference between two independent runs.
# For each command: the table that holds its answer, the columns that name a row, and the figures.
ANSWERS = {
    "run": ("summary", ["strategy"], ["cost", "qalys"]),
    "psa": ("summary", ["strategy"], ["cost", "qalys"]),
    "cea": ("evpi", ["wtp"], ["evpi"]),
    "tornado": ("tornado", ["parameter", "strategy"], ["low", "high", "net_benefit_low", "net_benefit_high"]),
    "scenarios": ("scenarios", ["scenario", "strategy"], ["cost", "qalys"]),
    "calibrate": ("estimates", ["parameter"], ["value"]),
    "optimize": ("decisions", ["decision"], ["value"]),
}


def is_psa(recorded):
    return recorded.get("call", {}).get("function") == "psa"


def record_of(name):
    return json.loads(Path("folders", name, "run.json").read_text("utf-8"))


def stored(name, table):
    """Read without microsim."""
    return pd.read_parquet(Path("folders", name, f"{table}.parquet"))


def assert_holds(table, earlier):
    pd.testing.assert_frame_equal(table[list(earlier)], earlier, check_dtype=False, check_exact=True)


@for_each("figures")
def test_a_model_file_gives_the_results_that_it_gave(release, name, recorded):
    corrected = YAML(typ="safe").load(Path("corrected.yaml")).get(name, {})
    for scenario, strategies in recorded.items():
        found = surface.figures_of(microsim.run(name, scenario=None if scenario == "base case" else scenario))
        assert list(found) == list(strategies)
        for strategy, figures in strategies.items():
            for figure, before in figures.items():
                value, error = before if isinstance(before, list) else (before, 0)
                if figure in corrected.get("figures", ()):
                    layer = None if scenario == "base case" else scenario
                    value = interpret(corrected["saved"], scenario=layer)[strategy].totals[figure].mean
                # The ode solver is exact only to its tolerance.
                tolerance = 1e-6 if name.endswith("continuous.yaml") else 1e-9
                expected = approx(value, rel=tolerance, abs=max(NOISE * error, 1e-9))
                assert np.ravel(found[strategy][figure])[0] == expected, (scenario, strategy, figure)


@every_release
def test_the_files_that_a_calibration_wrote_can_be_included(release):
    best, good = (
        microsim.load({"include": ["models/care.yaml", f"folders/calibrate/{file}.yaml"]})
        for file in ("best-fit", "good-fits")
    )
    assert best.parameters["onset_rate"] == approx(stored("calibrate", "estimates")["value"][0])
    drawn = microsim.psa(good, draws=30).draws["onset_rate"]
    assert sorted(set(drawn)) == approx(sorted(stored("calibrate", "fits")["onset_rate"]))


@for_each("folders")
def test_a_results_folder_opens_whole(release, name, recorded):
    results = microsim.open_results(f"folders/{name}")
    assert {table: len(results[table]) for table in recorded["rows"]} == recorded["rows"]
    for table in recorded["rows"]:
        assert_holds(results[table], stored(name, table))
    assert set(record_of(name)["notes"]) <= set(results.notes)
    assert record_of(name)["study"]["name"] in repr(results)


@for_each("folders")
def test_a_results_folder_is_exported_to_the_same_files(release, name, recorded):
    folder = Path("folders", name)
    written = [each.relative_to(folder).as_posix() for each in microsim.export(folder, folder)]
    assert [file for file in recorded["exports"] if file not in written or not (folder / file).is_file()] == []
    for table in set(recorded["rows"]) - {"individuals"}:
        assert len(pd.read_csv(folder / "csv" / f"{table}.csv")) == recorded["rows"][table]


@every_release
def test_the_results_folders_of_each_model_make_one_report(release):
    by_model = {}
    for folder in sorted(Path("folders").iterdir()):
        by_model.setdefault(record_of(folder.name)["fingerprint"], []).append(folder)
    for number, folders in enumerate(by_model.values()):
        page = microsim.report(folders, f"report-{number}").read_text("utf-8")
        assert record_of(folders[0].name)["study"]["name"] in page
        assert page.count("<svg") + page.count("<img") >= len(folders)


@for_each("folders")
def test_a_results_folder_is_repeated_to_the_same_answer(release, name, recorded):
    shutil.rmtree("models")  # The record alone must be enough.
    repeated, command = microsim.repeat(f"folders/{name}"), record_of(name)["command"]
    assert lost({table: list(stored(name, table)) for table in recorded["rows"]}, surface.columns_of(repeated)) == {}
    table, keys, figures = ANSWERS[command]
    before = stored(name, table).set_index(keys)
    now = repeated[table].set_index(keys).loc[before.index]
    for figure in figures:
        noise = NOISE * np.nan_to_num(before.get(f"{figure}_se", 0))
        rounding = (1e-4 if command == "calibrate" else 1e-9) * before[figure].abs()
        assert ((now[figure] - before[figure]).abs() <= noise + rounding).all(), figure


@for_each("folders", where=is_psa)
def test_cea_reads_the_draws_of_a_stored_psa(release, name, recorded):
    price, draws = recorded["call"]["wtp"][0], stored(name, "psa")
    benefit = draws.assign(net=price * draws["qalys"] - draws["cost"]).pivot(index="draw", columns="strategy")["net"]
    results = microsim.cea(f"folders/{name}", wtp=[price])
    assert results.summary.set_index("strategy")["net_benefit"].to_dict() == approx(benefit.mean().to_dict())
    assert results.evpi["evpi"][0] == approx(benefit.max(axis=1).mean() - benefit.mean().max(), abs=1e-6)


@pytest.mark.parametrize("finished", [False, True], ids=["interrupted", "finished"])
@for_each("folders", where=is_psa)
def test_a_psa_carries_on_from_its_checkpoint(release, name, recorded, finished, capsys):
    out, saved = Path("folders", name) if finished else Path("interrupted"), recorded["call"]["draws"]
    earlier = {table: stored(name, table) for table in ("psa", "draws")}
    if not finished:
        shutil.copytree(Path("folders", name, "batches"), out / "batches")
    results = surface.called(recorded["call"], draws=saved + 20, out=out, report=False)
    assert f"Carrying on from {saved} saved draws." in capsys.readouterr().err
    for table, rows in earlier.items():
        assert sorted(set(results[table]["draw"])) == list(range(saved + 20))
        assert_holds(results[table].head(len(rows)), rows)


@every_release
def test_no_stored_file_names_a_path_of_the_machine_that_made_it(release):
    files = [each for each in Path().rglob("*") if each.is_file()]
    texts = {each: pd.read_parquet(each).to_csv().encode() for each in files if each.suffix == ".parquet"}
    path = re.compile(rb"/(?:work|home|root|tmp|Users)/\w|[A-Z]:\\\\\w{3}")
    assert files and [each for each in files if path.search(texts.get(each) or each.read_bytes())] == []

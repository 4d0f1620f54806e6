"""Ordinary files that release 0.1.0 misread in silence, or refused."""

from math import exp, sqrt
from pathlib import Path

import pytest
from pytest import approx
from typer.testing import CliRunner

import microsim
from microsim.cli import tools
from tests.faults.reading import cost, warns

FILES = Path(__file__).parent / "files"


def icer(results):
    return results.summary["icer"].iloc[-1]


@pytest.mark.parametrize(
    ("name", "aside"),
    [
        ("01a_psa_summary_below.csv", ["Mean", "SD"]),
        ("01b_psa_summary_above.csv", ["Deterministic", "Mean"]),
        ("08a_amua.csv", []),
        ("08b_excel_two_row_header.csv", []),
        ("08c_underscores.csv", []),
        ("11_units_row.csv", ["$"]),
    ],
)
def test_another_tools_results_give_their_icer(name, aside):
    results = microsim.cea(FILES / name)
    assert (icer(results), list(results.summary["strategy"])) == (approx(10_000), ["A", "B"])
    assert len(results.notes) == len(aside) and all(warns(results, "set aside", label) for label in aside)


def test_costs_and_effects_may_be_two_files_and_the_run_repeats(tmp_path):
    files = [str(FILES / f"08d_savi_{name}.csv") for name in ("costs", "effects")]
    with pytest.raises(microsim.InputError, match=r"only costs.*cea costs\.csv effects\.csv"):
        microsim.cea(files[0])
    options = ["--strategies", "Old,New", "--column", "cost=costs1,costs2", "--out", str(tmp_path), "--no-report"]
    CliRunner().invoke(tools.app, ["cea", *files, *options], catch_exceptions=False)
    for results in (microsim.open_results(tmp_path), microsim.repeat(tmp_path)):
        assert (icer(results), list(results.summary["strategy"])) == (approx(10_000), ["Old", "New"])


def test_a_japanese_name_comes_back_as_written():
    path = FILES / "09_shift_jis.csv"
    assert microsim.cea(path).summary["strategy"][0] == path.read_text("shift_jis").splitlines()[1].split(",")[0]


@pytest.mark.parametrize(
    ("model", "file", "age"),
    [
        ("01c", None, 60),
        ("06a", None, 55),
        ("06b", None, 55),
        *(("07", f"07_patients.{ending}", 60) for ending in ("dta", "rds", "csv.gz")),
    ],
)
def test_patients_have_their_mean_age(model, file, age):
    changes = {"cohort": {"patients": {"file": str(FILES / file)}}} if file else {}
    assert cost(microsim.load(FILES / f"{model}.yaml").with_changes(changes)) == approx(age, abs=0.15)


@pytest.mark.parametrize(
    ("file", "name", "mean", "sd"),
    [
        ("02a_parameters_se.csv", "drug_cost", 12_000, 6_000),
        ("02b_parameters_alpha_beta.csv", "p_onset", 3 / 20, sqrt(3 * 17 / (20**2 * 21))),
    ],
)
def test_a_sheets_columns_of_uncertainty_reach_the_psa(file, name, mean, sd):
    draws = microsim.psa("sick-sicker", parameters=FILES / file, solver="cohort", draws=1000, sampling="latin").draws
    assert (draws[name].mean(), draws[name].std()) == approx((mean, sd), rel=0.03)


def test_a_sheets_bounds_reach_the_tornado():
    bars = microsim.tornado("sick-sicker", parameters=FILES / "02c_parameters_bounds.csv", solver="cohort").tornado
    assert bars.query("parameter == 'drug_cost'")[["low", "high"]].values.tolist() == [[2_000, 30_000]]


def test_the_errors_of_targets_weigh_them():
    results = microsim.calibrate(FILES / "02d.yaml", targets=FILES / "02d_targets_lb_ub.csv")
    assert (results.estimates["value"][0], results.notes) == (approx(0.138, abs=0.0005), [])


def test_the_open_age_group_lives_on_at_its_rate():
    years = (0.5 + exp(-0.2) / (1 - exp(-0.2))) * (1 - exp(-0.2 * 60))
    assert microsim.run(FILES / "03.yaml").summary["life_years"][0] == approx(years)


@pytest.mark.parametrize(
    ("model", "sex", "q"),
    [
        ("04", "male", 0.004),
        ("04", "female", 0.003),
        ("05", "male", 0.04),
        ("10", "male", 0.003),
        ("10b", "male", 0.003),
    ],
)
def test_a_life_table_gives_its_first_probability(model, sex, q):
    changed = microsim.load(FILES / f"{model}.yaml").with_changes({"states": {"sex": {"start": sex}}})
    assert microsim.run(changed).summary["life_years"][0] == approx(1 - q / 2, abs=1e-12)


def test_advice_on_an_encoding_can_be_followed(tmp_path):
    with pytest.raises(microsim.InputError, match=r"Save it as UTF-8\.$"):
        microsim.load(FILES / "13_model_cp1251.yaml")
    sheet = tmp_path / "sheet.csv"
    sheet.write_bytes("parameter,value,label\ndrug_cost,1,Цена\n".encode("cp1251"))
    with pytest.raises(microsim.InputError, match=r"`parameter_file: \{file: \.\.\., encoding: \.\.\.\}`"):
        microsim.run("sick-sicker", parameters=sheet)
    model = microsim.load("sick-sicker").with_changes({"parameter_file": {"file": str(sheet), "encoding": "cp1251"}})
    assert "Цена" in set(microsim.parameter_table(model)["label"])
    with pytest.raises(microsim.InputError, match=r"or set --encoding\.$"):
        microsim.cea(sheet)


def test_a_sheets_standard_error_goes_with_the_family_that_the_model_names(tmp_path):
    (sheet := tmp_path / "sheet.csv").write_text("parameter,value,se\ndrug_cost,12000,6000\n")
    results = microsim.psa("sick-sicker", parameters=sheet, draws=2000, solver="cohort")
    assert results.draws.drug_cost.std() == pytest.approx(6000, rel=0.06) and not results.notes

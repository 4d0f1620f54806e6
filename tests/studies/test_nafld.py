import pandas as pd
import pytest

from studies import nafld
from studies.tables import missed, recipe, run


def test_every_outcome_is_within_its_aim():
    assert not missed(nafld.outcomes())


def test_both_scores_tell_advanced_fibrosis_as_well_as_they_do_in_patients():
    areas = {row["Test"]: float(row["Simulated"]) for row in nafld.accuracy(people=30_000) if row["Figure"] == "AUROC"}
    assert areas == pytest.approx({"FIB-4": 0.76, "VCTE": 0.85}, abs=0.025)


def test_the_six_scenarios_are_within_their_aims():
    assert not missed(nafld.scenarios())


def test_the_tornado_leads_with_the_published_four_in_order():
    assert [row["Parameter"].strip("`") for row in nafld.tornado()[:4]] == nafld.TOP_FOUR


def test_nearly_all_draws_are_cost_effective():
    assert nafld.share_cost_effective(draws=200) == pytest.approx(0.98, abs=0.03)


def test_the_general_population_is_within_the_simulators_intervals():
    assert not missed(nafld.general_population())


def test_a_cap_on_scans_is_reached_and_never_passed():
    scans = run("nafld", scenario="vcte-cap", patients=20_000, cycles=9).series
    assert scans.query("outcome == 'vcte_tests'").value.max() == pytest.approx(150_000, rel=0.001)


def test_the_patient_file_is_resampled_by_its_weights(reference_data):
    file = pd.read_csv(reference_data / "nhanes_2017_2020_diabetes_fib4_lsm.csv")
    kept = file.query("50 <= age < 80 and viral_hepatitis == 0 and heavy_alcohol == 0").dropna(
        subset=["fib4", "lsm_kpa"]
    )
    people = run(recipe("nafld-how-to", "nhanes.yaml"), patients=50_000, cycles=1, individuals=True).individuals
    for name, column in (("age", "age"), ("fib4", "fib4"), ("lsm", "lsm_kpa")):
        weighted = (kept[column] * kept.weight_mec).sum() / kept.weight_mec.sum()
        assert people[name].mean() == pytest.approx(weighted, abs=4 * kept[column].std() / 50_000**0.5)

import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("targets.prevalence", {0: 22.43}, "write 25% as 0.25"),
        ("targets.prevalence", {0: float("nan")}, "finite number|from 0 to 1"),
        ("targets.prevalence", {40: 0.2}, "first age must be 0"),
        ("targets.prevalence", {}, "at least one age"),
        ("targets.levels", ["well", "ill", "ill"], "three different names"),
        ("targets.prevalance", {0: 0.2}, "Extra inputs"),
        ("demography.largest_family", 2001, "less than or equal to 2000"),
        ("demography.mother_age_at_birth", {"youngest": 40, "oldest": 20}, "must be below oldest"),
        ("demography.age_at_first_birth.mean", 55, "within mother_age_at_birth"),
        ("demography.partner_age_gap.mean", -20, "within father_age_at_birth"),
        ("demography.birth_interval.mean", 0.5, "more than 0.75 years"),
        ("demography.survival.male", {0: 1, 50: 0.5, 100: 0.6}, "from 50 to 100"),
        ("demography.survival", {"female": {0: 1, 80: 0}, "male": {0: 1, 80: 0}}, "beyond age 90"),
        ("demography.population", {0: {"share": 0.5, "female": 0.5}}, "must total 1, not 0.5"),
    ],
)
def test_impossible_settings_are_refused(changed, path, value, message):
    with pytest.raises(ValidationError, match=message):
        changed({path: value})


def test_ages_may_be_listed_in_any_order(changed):
    prevalence = changed({"targets.prevalence": {50: 0.3, 0: 0.1}}).targets.prevalence
    assert list(prevalence.items()) == [(0, 0.1), (50, 0.3)]


def test_shipped_survival_follows_the_life_table(demography, reference_data):
    rates = pd.read_csv(reference_data / "us_life_table_2015.csv")
    for alive, column in ((demography.survival.female, "Female"), (demography.survival.male, "Male")):
        assert alive == pytest.approx({age: np.exp(-rates[column][:age].sum()) for age in alive}, abs=6e-4)


def test_shipped_population_follows_the_census(demography, reference_data):
    census = pd.read_csv(reference_data / "us_population_age_sex_2020_2024.csv").query("year == 2021")
    for start, band in demography.population.items():
        rows = census[census["age"].clip(upper=99) // 10 == start // 10]
        total, women = rows["population"].sum(), rows.query("sex == 'female'")["population"].sum()
        assert (band.share, band.female) == pytest.approx((total / census["population"].sum(), women / total), abs=6e-4)

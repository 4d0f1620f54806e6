import numpy as np
import pytest

from microsim.cohorts.families.lives import Lives


@pytest.fixture
def lives(demography):
    return Lives(demography, np.random.default_rng(1))


# Current Population Survey, June 2018.
@pytest.mark.parametrize(("age", "childless", "mean"), [(22.5, 0.786, 0.31), (32.5, 0.336, 1.40), (47.5, 0.154, 2.01)])
def test_women_have_the_surveyed_number_of_children(lives, age, childless, mean):
    children = np.array([len(lives.children(age, age + 3)) for _ in range(10_000)])
    assert (children == 0).mean() == pytest.approx(childless, abs=0.015)
    assert children.mean() == pytest.approx(mean, abs=0.05)


# National Survey of Family Growth 2013-2015, by the mother's present age.
@pytest.mark.parametrize(("age", "mean"), [(22.5, 19.2), (32.5, 23.4), (42.5, 25.5)])
def test_first_births_come_within_about_a_year_of_the_surveyed_age(lives, age, mean):
    families = [lives.children(age, age + 3) for _ in range(10_000)]
    assert np.mean([age - max(ages) for ages in families if ages]) == pytest.approx(mean, abs=1.2)


def test_survival_depends_on_sex_and_ends_with_the_table(lives):
    assert np.mean([lives.survives(80, True) for _ in range(10_000)]) == pytest.approx(0.63, abs=0.02)
    assert np.mean([lives.survives(80, False) for _ in range(10_000)]) == pytest.approx(0.50, abs=0.02)
    assert not any(lives.survives(age) for age in [-0.5, 100] * 500)

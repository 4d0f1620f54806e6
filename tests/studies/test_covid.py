import pytest

from studies import covid as study
from studies.tables import figures, missed, run


def test_peaks_and_ranges_are_within_their_aims_of_table_3_2():
    assert not missed(study.booster_paces())


def test_slower_is_better_only_while_some_refuse_boosters():
    assert figures(run("covid-boosters")).peak_daily_deaths.is_monotonic_increasing
    assert figures(run("covid-boosters", scenario="no-refusers")).peak_daily_deaths.is_monotonic_decreasing


@pytest.mark.parametrize("place", [study.NATION, "California"])
def test_lifting_brings_a_rebound_that_a_months_delay_lowers(place):
    low, march, april = study.after_lifting(place)
    assert low < april < march


@pytest.mark.parametrize("place", [study.NATION, "California"])
def test_shipped_fits_are_within_a_tenth_of_reported_deaths(place, reference_data):
    totals = study.fit_of(place).sum()
    assert totals.fitted == pytest.approx(totals.reported, rel=0.1)

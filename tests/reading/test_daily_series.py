import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from pytest import approx

from microsim.reading.daily_series import centred_mean, daily_counts

START = np.datetime64("2021-03-01")


def series(values, cumulative):
    return daily_counts(START + np.arange(len(values)), values, cumulative=cumulative)


def test_clean_series_is_unchanged():
    for result in (series([0, 3, 4], False), series([0, 3, 7], True)):
        assert (result.counts.tolist(), result.changes) == ([0, 3, 4], [])


def test_running_total_is_interpolated_over_blank_and_absent_days_in_any_order():
    result = daily_counts(START + np.array([4, 0, 1, 2]), [40, 0, 10, np.nan], cumulative=True)
    assert result.counts == approx([0, 10, 10, 10, 10])
    assert result.dates.tolist() == (START + np.arange(5)).tolist()
    assert result.changes == ["Interpolated the total over 2 days with no value, moving 20 onto them."]


def test_revision_comes_off_earlier_days_in_proportion():
    for result in (series([0, 10, 30, -8, 5], False), series([0, 10, 40, 32, 37], True)):
        assert result.counts == approx([0, 8, 24, 0, 5])
        assert "fall of 8 off 2 days in proportion, at most 6" in result.changes[0]


def test_blanks_at_the_ends_and_a_first_total_are_reported():
    result = series([np.nan, 100, 110, np.nan], True)
    assert (result.dates[0], result.counts.tolist()) == (START + 1, [100, 10])
    assert "Left out 2 days" in result.changes[0]
    assert "first total, 100," in result.changes[1]


def test_blank_daily_count_is_zero_and_reported():
    result = series([1, np.nan, 2], False)
    assert (result.counts.tolist(), result.changes) == ([1, 0, 2], ["Counted 0 on 1 day with no value."])


@given(st.lists(st.integers(-50, 100), min_size=1))
def test_final_total_is_kept_and_no_day_is_negative(values):
    assume(sum(values) >= 0)
    counts = series(values, False).counts
    assert counts.min() >= 0
    assert counts.sum() == approx(sum(values), abs=1e-9)


def test_repeated_date_is_refused():
    with pytest.raises(ValueError, match="2021-03-01 appears more than once"):
        daily_counts([START, START], [1, 2], cumulative=False)


@pytest.mark.parametrize("values", [[np.nan], [1, -2], [np.inf], []])
def test_series_with_no_possible_total_is_refused(values):
    with pytest.raises(ValueError):
        series(values, False)


def test_centred_mean_does_not_shift_a_series():
    assert centred_mean([0, 0, 6, 0, 0], 3) == approx([0, 2, 2, 2, 0])
    assert centred_mean([0, 0, 8, 0, 0], 2) == approx([0, 2, 4, 2, 0])
    assert centred_mean([1, 3], 7) == approx([2, 2])


def test_every_state_keeps_its_reported_total(reference_data):
    doses = pd.read_csv(reference_data / "covid_vaccinations_states_cumulative.csv")
    for _, state in doses.groupby("location"):
        counts = daily_counts(state.date.to_numpy(), state.cum_booster, cumulative=True).counts
        assert counts.min() >= 0
        assert counts.sum() == approx(state.cum_booster.dropna().iloc[-1])
